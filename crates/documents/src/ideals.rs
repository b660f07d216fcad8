//! The ideals of a forest: laid out, written to a file, and streamed.

use crate::block::Block;
use luo_numbers::Budget;
use luo_parser::{Diagnostic, Kind};
use luo_session::answer::Ideals;
use std::borrow::Cow;
use std::io::Write;

/// The digits of ideals that a document holds, and that a file does.
const KEPT_DIGITS: usize = 20_000;
const FILE_DIGITS: usize = 1 << 28;

/// The first ideals, one to a line, and whether they are all that were asked for.
fn lines(ideals: &Ideals, most: usize) -> (Vec<u8>, bool) {
    let mut text = Vec::new();
    let add = |digits: &[u8]| (text.len() < most).then(|| text.extend(digits.iter().chain(b"\n"))).ok_or(());
    let is_whole = ideals.each(add).is_ok();
    (text, is_whole)
}

fn summary(ideals: &Ideals, shown: u64) -> String {
    match ideals.is_whole && shown == ideals.listed {
        true => format!("{} ideals", ideals.count),
        false => format!("the first {shown} of {} ideals", ideals.count),
    }
}

pub(crate) fn blocks(ideals: &Ideals) -> Vec<Block<'_>> {
    let (text, is_whole) = lines(ideals, KEPT_DIGITS);
    let shown: Vec<Cow<str>> = String::from_utf8_lossy(&text).lines().map(|line| line.to_owned().into()).collect();
    let remark =
        summary(ideals, shown.len() as u64) + if is_whole { "" } else { "; a pipe or `to FILE` takes them all" };
    vec![Block::Lines(shown), Block::Remark(remark)]
}

pub(crate) fn file(ideals: &Ideals) -> Result<Vec<u8>, Diagnostic> {
    let (text, is_whole) = lines(ideals, FILE_DIGITS);
    is_whole.then_some(text).ok_or_else(|| {
        Diagnostic::new(Kind::Limit, "these ideals would fill more than 256 MiB")
            .help("add `limit K`, or send the output of `luo run` to a file")
    })
}

/// Writes the ideals as they are made. After an interruption, the output still ends well.
pub(crate) fn stream(ideals: &Ideals, json: bool, out: &mut dyn Write, budget: &Budget) -> std::io::Result<()> {
    // The pieces are a few bytes each, and a call through `dyn` for each would take longer than making them.
    let mut out = std::io::BufWriter::with_capacity(1 << 16, out);
    if json {
        write!(out, "{{\"command\":\"ideals\",\"count\":\"{}\",\"objects\":[", ideals.count)?;
    }
    let mut shown = 0;
    let written = ideals.each(|digits| {
        budget.check().map_err(|_| None)?;
        let (before, after): (&[u8], &[u8]) = if !json {
            (b"", b"\n")
        } else if shown > 0 {
            (b",\"", b"\"")
        } else {
            (b"\"", b"\"")
        };
        shown += 1;
        [before, digits, after].into_iter().try_for_each(|bytes| out.write_all(bytes)).map_err(Some)
    });
    match written {
        Err(Some(error)) => Err(error),
        _ if json => writeln!(out, "]}}"),
        _ => writeln!(out, "{}", summary(ideals, shown)),
    }?;
    out.flush()
}
