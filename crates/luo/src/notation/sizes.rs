//! The condition in `[f; size <= 3]`.

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Sizes {
    /// As it was written, after `size`.
    text: String,
    /// Whether the even sizes, and the odd ones, are in to start with.
    pub(super) parities: [bool; 2],
    /// Ranges that are then added, or taken out if the flag is set.
    pub(super) ranges: Vec<(bool, u64, u64)>,
}

fn list(text: &str, removed: bool) -> Option<Vec<(bool, u64, u64)>> {
    let items = text.trim_matches(['{', '}', ' ']).split(',').filter(|item| !item.is_empty());
    let range = |item: &str| {
        let (low, high) = item.split_once("..").unwrap_or((item, item));
        Some((removed, low.trim().parse().ok()?, high.trim().parse().ok()?))
    };
    items.map(range).collect()
}

impl Sizes {
    pub(super) fn typeset(&self) -> String {
        self.text.replace("<=", "≤").replace(">=", "≥")
    }

    pub(super) fn parse(text: &str) -> Option<Self> {
        let (word, rest) = text.split_once(' ').unwrap_or((text, ""));
        let (parities, ranges) = match word {
            "=" | "in" => ([false; 2], list(rest, false)?),
            "<=" => ([false; 2], vec![(false, 0, rest.parse().ok()?)]),
            ">=" => {
                ([true; 2], rest.parse::<u64>().ok()?.checked_sub(1).map(|last| (true, 0, last)).into_iter().collect())
            }
            "not" => ([true; 2], list(rest.strip_prefix("in")?, true)?),
            "even" | "odd" => {
                let (missing, extra) = rest.split_once("or").unwrap_or((rest, ""));
                let ranges = [list(missing.trim_start_matches("except"), true)?, list(extra, false)?];
                ([word == "even", word == "odd"], ranges.concat())
            }
            _ => return None,
        };
        Some(Self { text: text.into(), parities, ranges })
    }
}
