//! Drawn objects and simulations: laid out, and written to files.

use super::document::Block;
use luo_parser::{Diagnostic, Kind};
use luo_session::answer::{Drawn, Simulation};
use std::borrow::Cow;
use std::path::Path;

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
