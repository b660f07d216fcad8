//! Where text goes, and how much room it takes there.

use unicode_width::UnicodeWidthStr;

#[derive(Clone, Copy)]
pub struct Style {
    /// The columns and rows of the terminal, if the text goes to one.
    pub screen: Option<(usize, usize)>,
    pub colour: bool,
}

pub(crate) const BOLD: anstyle::Style = anstyle::Style::new().bold();
pub(crate) const DIM: anstyle::Style = anstyle::Style::new().dimmed();

impl Style {
    pub const PLAIN: Self = Self { screen: None, colour: false };

    pub(crate) fn paint(self, text: &str, paint: anstyle::Style) -> String {
        if self.colour { format!("{paint}{text}{paint:#}") } else { text.into() }
    }
}

/// The columns of a terminal that a text fills. A Chinese character takes two, and an accent none.
pub(crate) fn columns(text: &str) -> usize {
    if text.is_ascii() { text.len() } else { text.width() }
}
