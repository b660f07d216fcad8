//! An object as a tree, for Graphviz or as SVG.

mod layout;

use luo_objects::Object;
use luo_program::{Collection, Type, TypeId, Types};

/// The fill of each name in turn: pale, so that black text reads on all.
const COLOURS: [&str; 8] = ["#cfe3f7", "#fde0b8", "#cdebc9", "#f7cfd6", "#e0d4f2", "#f7f0b2", "#c4ebe8", "#e8d8c8"];
const STRUCTURE: &str = "#eeeeee";
const LINE: &str = "#666666";

/// In pixels.
const CHARACTER: i64 = 7;
const HEIGHT: i64 = 18;
const MARGIN: i64 = 12;

struct Vertex {
    /// Empty for a product or the empty object, which are drawn as points.
    text: String,
    fill: &'static str,
    /// Always later in the list.
    children: Vec<usize>,
}

impl Vertex {
    fn radius(&self) -> i64 {
        if self.text.is_empty() { 3 } else { HEIGHT / 2 }
    }

    fn width(&self) -> i64 {
        // Scripts of East Asia are twice as wide.
        let columns: i64 = self.text.chars().map(|character| if character >= '\u{2e80}' { 2 } else { 1 }).sum();
        if columns == 0 { 6 } else { HEIGHT.max(CHARACTER * columns + 8) }
    }
}

/// A product is named by an atom that it always has, first or alone, and then adopts the elements of a lone set or
/// sequence: `z multiset(T)` is one vertex, as it is usually drawn.
fn vertices(types: &Types, place: TypeId, object: &Object) -> Vec<Vertex> {
    let is_atom =
        |place: TypeId| matches!(types.variants(place), [only] if matches!(types[only.core], Type::Atom { .. }));
    let (mut queue, mut vertices, mut names) = (vec![(object, place)], Vec::new(), Vec::new());
    while let Some(&(object, place)) = queue.get(vertices.len()) {
        let (mut parts, mut title): (Vec<_>, _) = (object.placed_parts(types, place).collect(), (object, place));
        if let Type::Product(places, _) = object.core(types, place) {
            let atoms: Vec<usize> = (0..places.len()).filter(|&index| is_atom(places[index])).collect();
            if let [index] | [index @ 0, ..] = atoms[..] {
                title = parts.remove(index);
                if let [(only, place)] = parts[..]
                    && types.variants(place).len() == 1
                    && let Type::Collection(Collection::Sequence | Collection::Set | Collection::Multiset, ..) =
                        only.core(types, place)
                {
                    parts = only.placed_parts(types, place).collect();
                }
            }
        }
        let (text, fill) = match title.0.core(types, title.1) {
            Type::Atom { name, .. } => {
                let colour = names.iter().position(|known| *known == name).unwrap_or_else(|| {
                    names.push(name);
                    names.len() - 1
                });
                let labels: Vec<String> = title.0.labels().iter().map(u32::to_string).collect();
                let text = if labels.is_empty() { name.clone() } else { format!("{name}[{}]", labels.join(",")) };
                (text, COLOURS[colour % COLOURS.len()])
            }
            Type::Collection(kind, ..) => (kind.to_string(), STRUCTURE),
            _ => (String::new(), if parts.is_empty() { "#ffffff" } else { LINE }),
        };
        vertices.push(Vertex { text, fill, children: (queue.len()..queue.len() + parts.len()).collect() });
        queue.extend(parts);
    }
    vertices
}

pub fn dot(types: &Types, place: TypeId, object: &Object) -> String {
    let mut text = format!(
        "digraph object {{\n  graph [ordering=out, nodesep=0.08, ranksep=0.25];\n  edge [arrowhead=none, color=\"{LINE}\"];\n  \
         node [shape=box, style=\"rounded,filled\", color=\"{LINE}\", fontname=monospace, fontsize=10, \
         width=0.25, height=0.25, margin=\"0.05,0.02\"];\n"
    );
    for (index, vertex) in vertices(types, place, object).iter().enumerate() {
        let look = match vertex.text.as_str() {
            "" => "shape=point, width=0.08, height=0.08".into(),
            name => format!("label=\"{}\"", name.replace('\\', "\\\\").replace('"', "\\\"")),
        };
        text += &format!("  n{index} [{look}, fillcolor=\"{}\"];\n", vertex.fill);
        text.extend(vertex.children.iter().map(|child| format!("  n{index} -> n{child};\n")));
    }
    text + "}\n"
}

pub fn svg(types: &Types, place: TypeId, object: &Object) -> String {
    let vertices = vertices(types, place, object);
    let layout::Layout { centres, depths, width } = layout::tidy(&vertices);
    // A wide, shallow tree gets taller levels, so that its edges do not lie flat.
    let deepest = depths.iter().copied().max().unwrap_or(0);
    let level = (width / (4 * deepest.max(1))).clamp(36, 120);
    let at = |index: usize| (MARGIN + centres[index], MARGIN + HEIGHT / 2 + level * depths[index]);
    let (width, height) = (width + 2 * MARGIN, level * deepest + HEIGHT + 2 * MARGIN);
    let (mut edges, mut shapes, mut names) = (String::new(), String::new(), String::new());
    for (index, vertex) in vertices.iter().enumerate() {
        let ((x, y), Vertex { text, fill, children }, wide) = (at(index), vertex, vertex.width());
        // From the bottom of a vertex to the top of the next, so that an edge passes behind no other.
        for &child in children {
            let (y, to_x, to_y) = (y + vertex.radius(), at(child).0, at(child).1 - vertices[child].radius());
            edges += &format!("<path d=\"M{x} {y}L{to_x} {to_y}\"/>\n");
        }
        if text.is_empty() {
            shapes += &format!("<circle cx=\"{x}\" cy=\"{y}\" r=\"3\" fill=\"{fill}\"/>\n");
            continue;
        }
        let (left, top) = (x - wide / 2, y - HEIGHT / 2);
        shapes += &format!(
            "<rect x=\"{left}\" y=\"{top}\" width=\"{wide}\" height=\"{HEIGHT}\" rx=\"9\" fill=\"{fill}\"/>\n"
        );
        let escaped = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
        names += &format!("<text x=\"{x}\" y=\"{}\">{escaped}</text>\n", y + 4);
    }
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\">\n\
         <rect width=\"{width}\" height=\"{height}\" fill=\"#ffffff\"/>\n<g stroke=\"{LINE}\">\n{edges}{shapes}</g>\n\
         <g font-family=\"monospace\" font-size=\"11\" text-anchor=\"middle\">\n{names}</g>\n</svg>\n"
    )
}
