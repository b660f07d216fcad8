//! `limits`.

use luo_numbers::Limits;
use luo_parser::syntax::{Name, Size};
use luo_parser::{Diagnostic, Kind};
use luo_session::answer::Content;

const NAMES: [(&str, &str); 4] = [
    ("time", "seconds of one core, for one question"),
    ("memory", "MiB, for one question"),
    ("states", "cases that the tests of a program may split its inputs into"),
    ("listed", "objects that `all` lists"),
];

pub(super) fn values(limits: Limits) -> [u64; 4] {
    [limits.seconds, (limits.memory >> 20) as u64, limits.states as u64, limits.listed]
}

pub(super) fn listed(limits: Limits) -> Content {
    Content::Names(
        NAMES
            .iter()
            .zip(values(limits))
            .map(|((name, unit), value)| (name.to_string(), format!("{value} {unit}")))
            .collect(),
    )
}

/// The new limits, and whether one is higher than before.
pub(super) fn changed(limits: Limits, changes: &[(Name, Size)]) -> Result<(Limits, bool), Diagnostic> {
    let mut all = values(limits);
    for (name, value) in changes {
        let Some(position) = NAMES.iter().position(|(own, _)| own.eq_ignore_ascii_case(&name.value)) else {
            let unknown = Diagnostic::new(Kind::Name, format!("there is no limit `{}`", name.value)).at(name.span);
            return Err(unknown.help("the limits are time, memory, states and listed"));
        };
        all[position] = value.value;
    }
    let narrow = |value: u64| usize::try_from(value).unwrap_or(usize::MAX);
    let new = Limits {
        seconds: all[0],
        memory: narrow(all[1]).saturating_mul(1 << 20),
        states: narrow(all[2]),
        listed: all[3],
    };
    Ok((new, all.into_iter().zip(values(limits)).any(|(new, old)| new > old)))
}
