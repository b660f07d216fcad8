//! Drawn objects, simulations and ideals: laid out, written to files, and streamed.

use super::document::Block;
use luo_numbers::Budget;
use luo_parser::{Diagnostic, Kind};
use luo_session::answer::{Drawn, Ideals, Simulation};
use std::borrow::Cow;
use std::io::Write;
use std::path::Path;

/// The digits of ideals that a document holds, and that a file does.
const KEPT_DIGITS: usize = 20_000;
const FILE_DIGITS: usize = 1 << 28;

pub(super) fn drawn(drawn: &Drawn) -> Vec<Block<'_>> {
    let objects = match &drawn.picture {
        Some(picture) if drawn.objects[0].len() < 4000 => {
            Block::Picture { text: drawn.objects[0].clone(), svg: picture.svg.clone() }
        }
        _ => Block::Lines(drawn.objects.iter().map(Cow::from).collect()),
    };
    [objects]
        .into_iter()
        .chain(drawn.letters_drawn.map(|letters| Block::Remark(format!("{letters} letters were drawn"))))
        .collect()
}

pub(super) fn drawn_file(drawn: &Drawn, path: &Path) -> Result<Vec<u8>, Diagnostic> {
    let extension = path.extension().and_then(|extension| extension.to_str()).map(str::to_lowercase);
    match (extension.as_deref(), &drawn.picture) {
        (Some("svg"), Some(picture)) => Ok(picture.svg.clone().into_bytes()),
        (Some("dot"), Some(picture)) => Ok(picture.dot.clone().into_bytes()),
        (Some("png"), _) => {
            Err(Diagnostic::new(Kind::Io, "an object is pictured in a file whose name ends in `.svg` or `.dot`"))
        }
        (Some("svg" | "dot"), None) => {
            Err(Diagnostic::new(Kind::Limit, "a picture shows one object of size at most 5000, not drawn by rejection"))
        }
        _ => Ok(drawn.objects.iter().flat_map(|object| object.bytes().chain(*b"\n")).collect()),
    }
}

pub(super) fn simulation(run: &Simulation) -> Vec<Block<'_>> {
    let header =
        ["n", "runs", &format!("sample mean {}", run.noun), "standard error", "true mean"].map(String::from).into();
    let cells = [
        run.size.to_string(),
        run.times.to_string(),
        run.mean.clone(),
        run.standard_error.clone().unwrap_or("-".into()),
        run.exact.clone().unwrap_or("-".into()),
    ];
    let unknown = run.exact.as_ref().err().map(|reason| Block::Remark(format!("the true mean is not known: {reason}")));
    [Block::Table { header, rows: vec![cells.map(Cow::from).into()] }].into_iter().chain(unknown).collect()
}

/// The first ideals, one to a line, and whether they are all that were asked for.
fn lines(ideals: &Ideals, most: usize) -> (Vec<u8>, bool) {
    let mut text = Vec::new();
    let add = |digits: &[u8]| (text.len() < most).then(|| text.extend(digits.iter().chain(b"\n"))).ok_or(());
    let is_whole = ideals.each(add).is_ok();
    (text, is_whole)
}

fn summary(ideals: &Ideals, shown: u64) -> String {
    match shown.to_string() == ideals.count {
        true => format!("{} ideals", ideals.count),
        false => format!("the first {shown} of {} ideals", ideals.count),
    }
}

pub(super) fn ideals(ideals: &Ideals) -> Vec<Block<'_>> {
    let (text, is_whole) = lines(ideals, KEPT_DIGITS);
    let shown: Vec<Cow<str>> = String::from_utf8_lossy(&text).lines().map(|line| line.to_owned().into()).collect();
    let remark =
        summary(ideals, shown.len() as u64) + if is_whole { "" } else { "; a pipe or `to FILE` takes them all" };
    vec![Block::Lines(shown), Block::Remark(remark)]
}

pub(super) fn ideals_file(ideals: &Ideals) -> Result<Vec<u8>, Diagnostic> {
    let (text, is_whole) = lines(ideals, FILE_DIGITS);
    is_whole.then_some(text).ok_or_else(|| {
        Diagnostic::new(Kind::Limit, "these ideals would fill more than 256 MiB")
            .help("add `limit K`, or send the output of `luo run` to a file")
    })
}

/// Writes the ideals as they are made. After an interruption, the output still ends well.
pub(crate) fn stream(ideals: &Ideals, json: bool, out: &mut impl Write, budget: &Budget) -> std::io::Result<()> {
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
    }
}
