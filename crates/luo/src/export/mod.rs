//! `luo export`: runs a session again, and sets its comments, inputs and answers as a document.

mod html;
mod latex;
mod notebook;
mod prose;

use crate::console::{Console, Event};
use crate::files;
use crate::render::Reply;
use crate::workbench::{Mode, Workbench};
use luo_numbers::Budget;
use prose::Paragraph;
use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::rc::Rc;

/// A kind of document, which is given the parts of a session in order.
trait Document {
    fn paragraph(&mut self, paragraph: &Paragraph);
    fn code(&mut self, code: &str);
    fn reply(&mut self, reply: &Reply);
    fn finish(&mut self, title: &str) -> String;
}

#[derive(Clone)]
pub(crate) struct Target {
    path: PathBuf,
    start: fn() -> Box<dyn Document>,
}

pub(crate) fn target(written: &str) -> Result<Target, &'static str> {
    let path = PathBuf::from(written);
    let start: fn() -> Box<dyn Document> = match path.extension().map(|own| own.to_ascii_lowercase()) {
        Some(own) if own == "html" || own == "htm" => || Box::<html::Page>::default(),
        Some(own) if own == "tex" => || Box::<latex::Article>::default(),
        Some(own) if own == "ipynb" => || Box::<notebook::Notebook>::default(),
        _ => return Err("the name must end in `.html`, `.tex` or `.ipynb`"),
    };
    Ok(Target { path, start })
}

/// Gathers inputs into runs of code, between the paragraphs and the answers.
struct Composer {
    document: Box<dyn Document>,
    code: String,
    title: Option<String>,
    is_empty: bool,
}

impl Composer {
    fn end_code(&mut self) {
        let code = std::mem::take(&mut self.code);
        if let Some(first) = code.find(|c: char| !c.is_whitespace()) {
            self.document.code(code[code[..first].rfind('\n').map_or(0, |end| end + 1)..].trim_end());
            self.is_empty = false;
        }
    }

    fn between(&mut self, text: &str) {
        // A comment in the middle of a line of code is part of that code.
        let is_mid_line = !self.code.trim().is_empty() && !self.code.ends_with('\n') && !text.contains('\n');
        if text.trim().is_empty() || is_mid_line {
            return self.code += text;
        }
        self.end_code();
        for paragraph in prose::paragraphs(text) {
            match paragraph {
                Paragraph::Text(lines) if self.is_empty && lines.len() == 1 => self.title = lines.into_iter().next(),
                _ => self.document.paragraph(&paragraph),
            }
            self.is_empty = false;
        }
        self.code = text.rsplit('\n').next().filter(|indent| indent.trim().is_empty()).unwrap_or_default().into();
    }
}

/// Returns whether every input succeeded. Nothing is written after a failure, unless the mode keeps going.
pub(crate) fn run(session: &Path, target: &Target, mut console: Console, budget: &Budget, mode: Mode) -> bool {
    let composer = Composer { document: (target.start)(), code: String::new(), title: None, is_empty: true };
    let composer = Rc::new(RefCell::new(composer));
    let shared = composer.clone();
    let listener = move |event: Event| {
        let mut composer = shared.borrow_mut();
        match event {
            Event::Prose(text) => composer.between(text),
            Event::Input(typed) => composer.code += typed,
            Event::Reply(reply) => {
                composer.end_code();
                composer.document.reply(reply);
            }
            Event::Report(diagnostic, sources) => console.report(diagnostic, sources),
        }
    };
    let mut bench = Workbench::new(Console::redirected(listener), budget.clone(), false);
    let succeeded = bench.run_file(session, Mode { echo: true, dry: true, foreign: true, ..mode });
    let text = {
        let mut composer = composer.borrow_mut();
        composer.end_code();
        if !succeeded && (!mode.keep_going || composer.is_empty || budget.check().is_err()) {
            return false;
        }
        let stem = || files::shown(Path::new(session.file_stem().unwrap_or_default()));
        let title = composer.title.take().unwrap_or_else(stem);
        composer.document.finish(&title)
    };
    files::write(&target.path, text.as_bytes()).map_or_else(|error| bench.fail(&error), |()| succeeded)
}
