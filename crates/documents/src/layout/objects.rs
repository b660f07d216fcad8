//! Drawn objects and simulations.

use crate::block::{Block, Cell, Grid};
use luo_session::answer::{Drawn, Simulation};
use std::borrow::Cow;

pub(super) fn drawn(drawn: &Drawn) -> Vec<Block<'_>> {
    let objects = match &drawn.picture {
        Some(picture) if drawn.objects[0].len() < 4000 => Block::Picture { text: &drawn.objects[0], svg: &picture.svg },
        _ => Block::Lines(drawn.objects.iter().map(Cow::from).collect()),
    };
    [objects]
        .into_iter()
        .chain(drawn.letters_drawn.map(|letters| Block::Remark(format!("{letters} letters were drawn"))))
        .collect()
}

pub(super) fn simulation(run: &Simulation) -> Vec<Block<'_>> {
    let header =
        ["n", "runs", &format!("sample mean {}", run.noun), "standard error", "true mean"].map(String::from).into();
    let cells = vec![
        Cell::Count(run.size),
        Cell::Count(run.times),
        Cell::Decimal(&run.mean),
        run.standard_error.as_ref().map_or(Cell::Missing, Cell::Decimal),
        run.exact.as_ref().map_or(Cell::Missing, Cell::Decimal),
    ];
    let unknown = run.exact.as_ref().err().map(|reason| Block::Remark(format!("the true mean is not known: {reason}")));
    [Block::Table(Grid { header, rows: vec![cells], ..Grid::default() })].into_iter().chain(unknown).collect()
}
