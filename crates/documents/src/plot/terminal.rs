//! A plot in characters: a marker for each exact value, and braille dots for the expansion.

use super::axis::{axes, line_name, pitch, shown, title, x_title};
use crate::style::{Style, columns};
use crate::wrap::prose;
use anstyle::AnsiColor;
use luo_session::answer::{Curve, Plot};

/// The columns and rows of a plot that does not go to a screen.
const PAGE: (usize, usize) = (64, 16);

const MARKERS: &[u8] = b"ox+*#@%&=$abcdefghijklmnpqrstuvwyzABCDEFGH";
const COLOURS: [AnsiColor; 6] =
    [AnsiColor::Blue, AnsiColor::Red, AnsiColor::Green, AnsiColor::Magenta, AnsiColor::Yellow, AnsiColor::Cyan];

const BLOCKS: &str = "▁▂▃▄▅▆▇█";

/// The bit of each dot of a braille cell, by row and column.
const DOTS: [[u32; 2]; 4] = [[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]];

/// A curve's markers stand at least this many columns apart, so that the line shows between them.
const SPACING: usize = 3;

#[derive(Clone, Copy, Default)]
struct Spot {
    dots: u32,
    marker: Option<char>,
    curve: usize,
}

pub(crate) fn drawing(plot: &Plot, style: Style) -> String {
    let (width, height) = style.screen.map_or(PAGE, |(columns, rows)| {
        (columns.saturating_sub(16).clamp(20, 100), rows.saturating_sub(8).clamp(8, 22))
    });
    let [x, y] = axes(plot, [width / 9, height / 3], 0.0);
    let mut grid = vec![vec![Spot::default(); width]; height];
    // The position of a point in dots, of which a cell has 2 by 4.
    let dot = |(a, b): (f64, f64)| (x.share(a) * (2 * width - 1) as f64, (1.0 - y.share(b)) * (4 * height - 1) as f64);
    let has_bars = plot.bars.is_some() && plot.curves.iter().filter(|curve| !curve.points.is_empty()).count() == 1;
    for (index, curve) in plot.curves.iter().enumerate() {
        let joined = plot.is_joined.then_some(&curve.points);
        for pair in curve.lines.iter().chain(&curve.band).chain(joined).flat_map(|line| shown(plot, line).windows(2)) {
            let (from, to) = (dot(pair[0]), dot(pair[1]));
            let steps = (to.0 - from.0).abs().max((to.1 - from.1).abs()).ceil().clamp(1.0, 2000.0);
            for share in (0..=steps as usize).map(|step| step as f64 / steps) {
                let (column, row) =
                    ((from.0 + (to.0 - from.0) * share).round(), (from.1 + (to.1 - from.1) * share).round());
                if let Some(cell) = grid
                    .get_mut(row as usize / 4)
                    .and_then(|line| line.get_mut(column as usize / 2))
                    .filter(|_| row >= 0.0)
                {
                    cell.dots |= DOTS[row as usize % 4][column as usize % 2];
                    cell.curve = if cell.marker.is_none() { index } else { cell.curve };
                }
            }
        }
        if has_bars {
            let half = pitch(plot, curve) * (width as f64 / (x.high - x.low)) / 2.0;
            let mut eighths = vec![0; width];
            for &(value, chance) in shown(plot, &curve.points) {
                let (middle, half) = (x.share(value) * width as f64, if half > 1.5 { half - 0.5 } else { half });
                let first = ((middle - half).round() as usize).min(width - 1);
                for own in &mut eighths[first..((middle + half).round() as usize).clamp(first + 1, width)] {
                    *own = (*own).max((y.share(chance) * (8 * height) as f64).round() as usize);
                }
            }
            for (row, cells) in grid.iter_mut().rev().enumerate() {
                for (cell, own) in cells.iter_mut().zip(&eighths).filter(|(_, own)| **own > 8 * row) {
                    cell.marker = BLOCKS.chars().nth((own - 8 * row).min(8) - 1);
                }
            }
            continue;
        }
        let mut last: Option<(usize, usize)> = None;
        for (column, row) in shown(plot, &curve.points)
            .iter()
            .map(|&point| dot(point))
            .map(|(a, b)| (a.round() as usize / 2, b.round() as usize / 4))
        {
            if (curve.lines.is_empty() && !plot.is_joined)
                || last.is_none_or(|(c, r)| column >= c + SPACING || row.abs_diff(r) > 1)
            {
                grid[row][column] = Spot { dots: 0, marker: Some(MARKERS[index % MARKERS.len()].into()), curve: index };
                last = Some((column, row));
            }
        }
    }

    let paint = |text: String, curve: usize| style.paint(&text, COLOURS[curve % COLOURS.len()].on_default());
    let margin = y.ticks.iter().map(|(_, label)| label.len()).max().unwrap_or(0);
    let room = margin + 2 + width;
    let mut lines =
        Vec::from_iter(plot.title.iter().chain([&title(&plot.y_label, plot.scale.log_y)]).map(|own| prose(own, room)));
    for (row, cells) in grid.iter().enumerate() {
        let tick = y.ticks.iter().find(|(value, _)| dot((x.low, *value)).1.round() as usize / 4 == row);
        let symbol = |cell: &Spot| match cell.marker.or(char::from_u32(0x2800 + cell.dots).filter(|_| cell.dots > 0)) {
            Some(symbol) => paint(symbol.into(), cell.curve),
            None => " ".into(),
        };
        let (label, edge) = tick.map_or(("", '│'), |(_, label)| (label, '┤'));
        lines.push(format!("{label:>margin$} {edge}{}", cells.iter().map(symbol).collect::<String>()));
    }
    let (mut rule, mut labels) = (vec!['─'; width], String::new());
    for (value, label) in &x.ticks {
        let column = (dot((*value, y.low)).0.round() as usize / 2).min(width - 1);
        rule[column] = '┬';
        let start = (margin + 2 + column).saturating_sub(label.len() / 2);
        if start > labels.len() {
            labels += &format!("{}{label}", " ".repeat(start - labels.len()));
        }
    }
    lines.extend([format!("{:margin$} └{}", "", String::from_iter(rule)), labels]);
    let x_title = title(&x_title(plot), plot.scale.log_x);
    lines.push(" ".repeat((margin + 2 + width).saturating_sub(columns(&x_title))) + &prose(&x_title, room));
    let sample = |(index, curve): (usize, &Curve)| {
        let sample = match () {
            _ if curve.points.is_empty() => "⠒⠒".into(),
            _ if has_bars => "█".into(),
            _ => char::from(MARKERS[index % MARKERS.len()]).to_string(),
        };
        (columns(&sample) + 1 + columns(&curve.label), format!("{} {}", paint(sample, index), curve.label))
    };
    let line = line_name(plot).map(|name| (3 + name.len(), format!("⠒⠒ {name}")));
    let mut taken = usize::MAX / 2;
    for (length, entry) in plot.curves.iter().enumerate().map(sample).chain(line) {
        match lines.last_mut().filter(|_| taken + 3 + length <= width) {
            Some(last) => (*last, taken) = (format!("{last}   {entry}"), taken + 3 + length),
            None => {
                lines.push(format!("{:margin$}  {entry}", ""));
                taken = length;
            }
        }
    }
    lines.iter().map(|line| format!("{}\n", line.trim_end())).collect()
}
