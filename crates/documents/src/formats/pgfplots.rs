//! A plot as pgfplots draws it, so that a LaTeX document needs no file beside it.

use crate::plot::{shown as bulk, x_title};
use luo_notation::escape_latex;
use luo_session::answer::Plot;

/// TeX's memory holds a few thousand points, so longer curves are thinned.
const MOST_POINTS: usize = 1500;

const COLOURS: [&str; 7] = ["blue!70!black", "orange!90!black", "teal", "purple", "olive", "cyan!80!black", "black"];

const MARKS: [&str; 6] = ["*", "square*", "triangle*", "diamond*", "x", "+"];
const DASHES: [&str; 4] = ["solid", "dashed", "dotted", "dashdotted"];

/// A legend with a name longer than this stands below the plot, and not beside it.
const SHORT_NAME: usize = 14;

/// pgfplots computes with about 7 digits. Values that agree in their first 4 are drawn less a round number.
fn offset(values: impl Iterator<Item = f64>) -> f64 {
    let (low, high) = values.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), own| (low.min(own), high.max(own)));
    if !(1e-14 * high.abs()..1e-4 * high.abs()).contains(&(high - low)) {
        return 0.0;
    }
    let digits = (high.abs().log10().floor() - (high - low).log10().floor() - 1.0) as usize;
    format!("{low:.digits$e}").parse().unwrap_or(0.0)
}

fn coordinates(points: &[(f64, f64)], most: usize, origin: (f64, f64)) -> String {
    let step = points.len().div_ceil(most).max(1);
    let point = |(x, y): &(f64, f64)| {
        let whole = if origin == (0.0, 0.0) { String::new() } else { format!(" % ({x:e},{y:e})") };
        format!("({:e},{:e}){whole}\n", x - origin.0, y - origin.1)
    };
    points.iter().step_by(step).map(point).collect()
}

pub(super) fn picture(plot: &Plot) -> String {
    let heights = || plot.curves.iter().flat_map(|curve| &curve.points).map(|point| point.1);
    let (low, high) = (heights().fold(f64::INFINITY, f64::min), heights().fold(f64::NEG_INFINITY, f64::max));
    // An expansion can be far off at small sizes, and must not stretch the axis.
    let shown = low - (high - low) / 10.0..=high + (high - low) / 10.0;
    let places = plot.curves.iter().flat_map(|curve| bulk(plot, &curve.points)).map(|point| point.0);
    let origin = (offset(places), if plot.bars.is_some() { 0.0 } else { offset(heights()) });
    let coordinates = |points: &[(f64, f64)], most| coordinates(points, most, origin);
    let axis = |letter: char, label: &str, log: bool, offset: f64| {
        let (label, ticks) = match (escape_latex(label), log) {
            (label, true) if offset == 0.0 => {
                (label, format!(", {letter}ticklabel={{$10^{{\\pgfmathprintnumber{{\\tick}}}}$}}"))
            }
            (label, false) if offset == 0.0 => (label, String::new()),
            (label, _) => {
                let (of, sign) = (if log { "log10 of " } else { "" }, if offset > 0.0 { '-' } else { '+' });
                (format!("({of}{label}) ${sign}$ {:?}", offset.abs()), String::new())
            }
        };
        format!("{letter}label={{{label}}}{ticks}")
    };
    let legend = match plot.curves.iter().all(|curve| curve.label.chars().count() <= SHORT_NAME) {
        true => "legend pos=outer north east",
        false => r"legend style={at={(0.5,-0.3)}, anchor=north, nodes={text width=0.55\linewidth}}",
    };
    let mut out = format!(
        "\\begin{{center}}\n\\begin{{tikzpicture}}\n\\begin{{axis}}[width=0.7\\linewidth, height=0.48\\linewidth, grid=major,\n  \
         {legend}, legend cell align=left, legend style={{draw=none, font=\\small}},\n  {}{},\n  {}]\n",
        plot.title.as_ref().map_or(String::new(), |title| format!("title={{{}}}, ", escape_latex(title))),
        axis('x', &x_title(plot), plot.scale.log_x, origin.0),
        axis('y', &plot.y_label, plot.scale.log_y, origin.1)
    );
    let most = (MOST_POINTS / plot.curves.len().max(1)).max(2);
    for (index, (curve, colour)) in plot.curves.iter().zip(COLOURS.iter().cycle()).enumerate() {
        let (mark, dashes) = (MARKS[index % MARKS.len()], DASHES[index % DASHES.len()]);
        let listed = if curve.points.is_empty() { "" } else { ", forget plot" };
        for line in &curve.lines {
            let points = coordinates(
                &Vec::from_iter(bulk(plot, line).iter().copied().filter(|point| shown.contains(&point.1))),
                most.div_ceil(curve.lines.len()),
            );
            out += &format!("\\addplot[{colour}, {dashes}, no marks{listed}] coordinates {{\n{points}}};\n");
        }
        for edge in curve.band.iter().filter(|edge| !edge.is_empty()) {
            out += &format!(
                "\\addplot[{colour}, dashed, no marks, forget plot] coordinates {{\n{}}};\n",
                coordinates(edge, most)
            );
        }
        if !curve.points.is_empty() {
            let style = match plot.bars {
                Some(_) if plot.scale.log_y => "const plot mark mid".into(),
                Some(_) => format!("{dashes}, const plot mark mid, fill, fill opacity=0.3, area legend"),
                None => format!(
                    "{}, mark={mark}, mark size=1.2pt",
                    if plot.is_joined { "sharp plot" } else { "only marks" }
                ),
            };
            let end = if plot.bars.is_some() && !plot.scale.log_y { " \\closedcycle" } else { "" };
            out += &format!(
                "\\addplot[{colour}, {style}] coordinates {{\n{}}}{end};\n",
                coordinates(bulk(plot, &curve.points), most)
            );
        }
        if !curve.points.is_empty() || !curve.lines.is_empty() {
            out += &format!("\\addlegendentry{{{}}}\n", escape_latex(&curve.label));
        }
    }
    out + "\\end{axis}\n\\end{tikzpicture}\n\\end{center}\n"
}
