//! A plot as pgfplots draws it, so that a LaTeX document needs no file beside it.

use crate::plot::{shown as bulk, x_title};
use luo_notation::escape_latex;
use luo_session::answer::Plot;

/// TeX's memory holds a few thousand points, so longer curves are thinned.
const MOST_POINTS: usize = 1500;

const COLOURS: [&str; 7] = ["blue!70!black", "orange!90!black", "teal", "purple", "olive", "cyan!80!black", "black"];

const MARKS: [&str; 6] = ["*", "square*", "triangle*", "diamond*", "x", "+"];
const DASHES: [&str; 4] = ["solid", "dashed", "dotted", "dashdotted"];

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
         legend pos=outer north east, legend cell align=left, legend style={{draw=none, font=\\small}},\n  {}{},\n  {}]\n",
        plot.title.as_ref().map_or(String::new(), |title| format!("title={{{}}}, ", escape_latex(title))),
        axis('x', &x_title(plot), plot.scale.log_x),
        axis('y', &plot.y_label, plot.scale.log_y)
    );
    let most = (MOST_POINTS / plot.curves.len().max(1)).max(2);
    for (index, (curve, colour)) in plot.curves.iter().zip(COLOURS.iter().cycle()).enumerate() {
        let (mark, dashes) = (MARKS[index % MARKS.len()], DASHES[index % DASHES.len()]);
        let listed = if curve.points.is_empty() { "" } else { ", forget plot" };
        for line in &curve.lines {
            let points = coordinates(
                bulk(plot, line).iter().filter(|point| shown.contains(&point.1)),
                most.div_ceil(curve.lines.len()),
            );
            out += &format!("\\addplot[{colour}, {dashes}, no marks{listed}] coordinates {{\n{points}}};\n");
        }
        for edge in curve.band.iter().filter(|edge| !edge.is_empty()) {
            out += &format!(
                "\\addplot[{colour}, dashed, no marks, forget plot] coordinates {{\n{}}};\n",
                coordinates(edge.iter(), most)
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
                coordinates(bulk(plot, &curve.points).iter(), most)
            );
        }
        if !curve.points.is_empty() || !curve.lines.is_empty() {
            out += &format!("\\addlegendentry{{{}}}\n", escape_latex(&curve.label));
        }
    }
    out + "\\end{axis}\n\\end{tikzpicture}\n\\end{center}\n"
}
