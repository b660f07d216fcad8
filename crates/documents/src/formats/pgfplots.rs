//! A plot as pgfplots draws it, so that a LaTeX document needs no file beside it.

use luo_notation::escape_latex;
use luo_session::answer::Plot;

/// TeX's memory holds a few thousand points, so longer curves are thinned.
const MOST_POINTS: usize = 1500;

const COLOURS: [&str; 7] = ["blue!70!black", "orange!90!black", "teal", "purple", "olive", "cyan!80!black", "black"];

fn coordinates<'a>(points: impl Iterator<Item = &'a (f64, f64)> + Clone, most: usize) -> String {
    let step = points.clone().count().div_ceil(most).max(1);
    points.step_by(step).map(|(x, y)| format!("({x:.6e},{y:.6e})\n")).collect()
}

pub(super) fn picture(plot: &Plot) -> String {
    let heights = || plot.curves.iter().flat_map(|curve| &curve.points).map(|point| point.1);
    let (low, high) = (heights().fold(f64::INFINITY, f64::min), heights().fold(f64::NEG_INFINITY, f64::max));
    // An expansion can be far off at small sizes, and must not stretch the axis.
    let shown = low - (high - low) / 10.0..=high + (high - low) / 10.0;
    let axis = |letter: char, label: &str, log: bool| {
        let ticks = format!(", {letter}ticklabel={{$10^{{\\pgfmathprintnumber{{\\tick}}}}$}}");
        format!("{letter}label={{{}}}{}", escape_latex(label), if log { &ticks } else { "" })
    };
    let mut out = format!(
        "\\begin{{center}}\n\\begin{{tikzpicture}}\n\\begin{{axis}}[width=0.7\\linewidth, height=0.48\\linewidth, grid=major,\n  \
         legend pos=outer north east, legend cell align=left, legend style={{draw=none, font=\\small}},\n  {},\n  {}]\n",
        axis('x', &plot.x_label, plot.scale.log_x),
        axis('y', &plot.y_label, plot.scale.log_y)
    );
    let most = (MOST_POINTS / plot.curves.len().max(1)).max(2);
    for (curve, colour) in plot.curves.iter().zip(COLOURS.iter().cycle()) {
        for line in &curve.lines {
            let points =
                coordinates(line.iter().filter(|point| shown.contains(&point.1)), most.div_ceil(curve.lines.len()));
            out += &format!("\\addplot[{colour}, opacity=0.6, no marks, forget plot] coordinates {{\n{points}}};\n");
        }
        for edge in curve.band.iter().filter(|edge| !edge.is_empty()) {
            out += &format!(
                "\\addplot[{colour}, dashed, no marks, forget plot] coordinates {{\n{}}};\n",
                coordinates(edge.iter(), most)
            );
        }
        if !curve.points.is_empty() {
            let points = coordinates(curve.points.iter(), most);
            out += &format!("\\addplot[{colour}, only marks, mark size=1pt] coordinates {{\n{points}}};\n");
            out += &format!("\\addlegendentry{{{}}}\n", escape_latex(&curve.label));
        }
    }
    out + "\\end{axis}\n\\end{tikzpicture}\n\\end{center}\n"
}
