//! Plots as data and as files.

use crate::support::{TREES, ask, luo_in};

#[test]
fn points_are_exact_and_the_line_is_the_expansion() {
    let curve = &ask(TREES, "plot left 2..10")["curves"][0];
    assert_eq!(curve["points"][0], serde_json::json!([2.0, 1.5]));
    assert!((curve["expansion"][0][8][1].as_f64().unwrap() - 2.52).abs() < 1e-12);
}

#[test]
fn counts_beyond_floating_point_get_a_log_scale() {
    let plot = ask("type W = sequence(a | a | a | a | a | a | a | a | a | a);  a = atom(1);", "plot W 1..1000");
    assert_eq!(plot["log_y"], true);
    let last = plot["curves"][0]["points"].as_array().unwrap().last().unwrap().clone();
    assert!(last[0] == 1000.0 && (last[1].as_f64().unwrap() - 1000.0).abs() < 1e-9);
}

#[test]
fn files_have_axes_a_legend_and_text() {
    let directory = tempfile::tempdir().unwrap();
    let ran = luo_in(
        directory.path(),
        &["run", "-e", TREES, "-e", "plot left, Tree 1..30 log to a b.svg\nplot left 1..30 to a.png"],
    );
    assert_eq!(ran.status, 0, "{}", ran.err);
    let svg = std::fs::read_to_string(directory.path().join("a b.svg")).unwrap();
    assert!(
        ["size n", "log scale", "left", "Tree", "expansion", "<circle", "<polyline"]
            .iter()
            .all(|part| svg.contains(part))
    );

    let file = std::io::BufReader::new(std::fs::File::open(directory.path().join("a.png")).unwrap());
    let mut reader = png::Decoder::new(file).read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    let frame = reader.next_frame(&mut pixels).unwrap();
    // Nothing but the title of the x axis is drawn in the bottom strip.
    let strip = &pixels[frame.line_size * (frame.height as usize - 75)..];
    assert!(strip.iter().filter(|&&level| level < 100).count() > 300);
}

#[test]
fn a_parameter_may_be_the_axis() {
    let program = "const p = 0;  procedure f(n : integer);  charge n * (p - 1/2)^2;";
    let curves = &ask(program, "plot f 16 with p = 0..1 step 1/4 over n * p")["curves"];
    assert_eq!(curves[0]["points"], serde_json::json!([[0.0, 4.0], [0.25, 1.0], [0.5, 0.0], [0.75, 1.0], [1.0, 4.0]]));
    assert_eq!(curves[0]["label"], "f (least at p = 1/2)");
    assert_eq!(curves[1]["expansion"][0][1], serde_json::json!([0.25, 4.0]));
}

#[test]
fn a_figure_tells_estimates_and_shows_the_bulk_of_a_law() {
    let directory = tempfile::tempdir().unwrap();
    let questions = "plot left 1..10^6 logx title 'a < b' to a.svg\nplot distribution left 200 to b.svg\nplot variance left to c.pdf";
    assert_eq!(luo_in(directory.path(), &["run", "-e", TREES, "-e", questions]).status, 0);
    let [far, law] = ["a.svg", "b.svg"].map(|name| std::fs::read_to_string(directory.path().join(name)).unwrap());
    assert!(
        ["a &lt; b", "points from the expansion", ">10⁶<"].iter().all(|part| far.contains(part))
            && !far.contains("exact")
    );
    // Its values go up to 200, and all but a thousandth of its chance is below 15.
    assert!(law.contains(">12<") && !law.contains(">50<") && law.contains("limit law"));
    assert!(std::fs::read(directory.path().join("c.pdf")).unwrap().starts_with(b"%PDF-1.4"));
}

#[test]
fn a_legend_has_every_name_within_the_figure() {
    let directory = tempfile::tempdir().unwrap();
    let (program, question) = ("const M = 0;  seq f(n) = M n;", "plot f 1..9 with M = 1..40 to a.svg");
    assert_eq!(luo_in(directory.path(), &["run", "-e", program, "-e", question]).status, 0);
    let svg = std::fs::read_to_string(directory.path().join("a.svg")).unwrap();
    let number = |text: &str, name: &str| -> f64 {
        text.split_once(&format!(" {name}=\"")).unwrap().1.split('"').next().unwrap().parse().unwrap()
    };
    let names = svg.lines().filter(|line| line.starts_with("<text") && line.contains("M = "));
    let places = Vec::from_iter(names.map(|line| (number(line, "x"), number(line, "y"))));
    assert_eq!(places.len(), 40);
    for (at, &(x, y)) in places.iter().enumerate() {
        assert!(x + 45.0 < number(&svg, "width") && y < number(&svg, "height"));
        assert!(places[..at].iter().all(|other| (other.0 - x).abs() > 75.0 || (other.1 - y).abs() > 15.0));
    }
}
