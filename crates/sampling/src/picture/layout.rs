//! Reingold and Tilford's tidy layout: subtrees are pushed together until their outlines touch. It takes linear time.

use super::Vertex;

/// The least space between neighbours, in pixels.
const GAP: i64 = 6;

pub(super) struct Layout {
    /// From the left edge.
    pub(super) centres: Vec<i64>,
    pub(super) depths: Vec<i64>,
    pub(super) width: i64,
}

#[derive(Clone, Default)]
struct Outline {
    /// The left and right edges of each level, the deepest first, before the shift.
    levels: Vec<[i64; 2]>,
    shift: i64,
}

impl Outline {
    /// Sets another outline as near as it fits on the right, and gives how far that moved it. The work is that of the
    /// shallower of the two.
    fn append(&mut self, mut other: Self) -> i64 {
        let facing = self.levels.iter().rev().zip(other.levels.iter().rev());
        let moved = facing.map(|(left, right)| left[1] + self.shift + GAP - right[0] - other.shift).max().unwrap_or(0);
        other.shift += moved;
        let side = usize::from(other.levels.len() <= self.levels.len());
        if side == 0 {
            std::mem::swap(self, &mut other);
        }
        for (kept, shallow) in self.levels.iter_mut().rev().zip(other.levels.iter().rev()) {
            kept[side] = shallow[side] + other.shift - self.shift;
        }
        moved
    }
}

pub(super) fn tidy(vertices: &[Vertex]) -> Layout {
    // Each centre is first relative to that of the parent.
    let (mut outlines, mut centres) = (vec![Outline::default(); vertices.len()], vec![0; vertices.len()]);
    for (index, vertex) in vertices.iter().enumerate().rev() {
        let mut outline = Outline::default();
        for &child in &vertex.children {
            centres[child] = outline.append(std::mem::take(&mut outlines[child]));
        }
        let middle = vertex.children.last().map_or(0, |&last| centres[last] / 2);
        vertex.children.iter().for_each(|&child| centres[child] -= middle);
        outline.shift -= middle;
        let half = (vertex.width() + 1) / 2;
        outline.levels.push([-half - outline.shift, half - outline.shift]);
        outlines[index] = outline;
    }
    let Outline { levels, shift } = &outlines[0];
    let (left, right) = levels.iter().fold((0, 0), |(l, r), level| (l.min(level[0] + shift), r.max(level[1] + shift)));
    let mut depths = vec![0; vertices.len()];
    centres[0] = -left;
    for (index, vertex) in vertices.iter().enumerate() {
        for &child in &vertex.children {
            centres[child] += centres[index];
            depths[child] = depths[index] + 1;
        }
    }
    Layout { centres, depths, width: right - left }
}
