//! Numbers and formulas in JSON, where they are strings.

use luo_notation::Formula;
use luo_numbers::Numeral;
use serde::{Serialize, Serializer};
use std::fmt::Display;
use std::io::Write;

pub(super) struct Shown<T>(pub(super) T);

impl<T: Display> Serialize for Shown<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&self.0)
    }
}

/// A formula, and the most digits of its decimals.
pub(super) struct Written<'a>(pub(super) &'a Formula, pub(super) usize);

impl Serialize for Written<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.0.text(self.1))
    }
}

/// Numerals can run to hundreds of megabytes, in which no byte needs an escape. They go as bytes, which `Verbatim`
/// copies.
pub(super) struct Digits<'a>(pub(super) &'a Numeral);

impl Serialize for Digits<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_bytes(self.0.as_str().as_bytes())
    }
}

struct Verbatim;

impl serde_json::ser::Formatter for Verbatim {
    fn write_byte_array<W: Write + ?Sized>(&mut self, out: &mut W, digits: &[u8]) -> std::io::Result<()> {
        [b"\"", digits, b"\""].into_iter().try_for_each(|bytes| out.write_all(bytes))
    }
}

pub(super) fn write_line(value: &impl Serialize, out: &mut dyn Write) -> std::io::Result<()> {
    value.serialize(&mut serde_json::Serializer::with_formatter(&mut *out, Verbatim))?;
    writeln!(out)
}
