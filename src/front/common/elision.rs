//! Writes one part of a type in its place, and leaves the rest out: `... -> (_, Bool)`.

/// A part that lies deeper is shown with only its nearest surroundings.
const MOST_LEVELS: usize = 6;
/// More fields than this are counted, and not shown one by one.
const MOST_BLANKS: usize = 4;

/// Where a part stands in the type directly around it.
#[derive(Clone)]
pub enum Place {
    Parameter,
    Result,
    /// Between these two texts.
    Between(String, String),
}

impl Place {
    pub fn field([open, close]: [&str; 2], index: usize, size: usize) -> Self {
        let before = match index {
            0..=MOST_BLANKS => "_, ".repeat(index),
            _ => format!("...{index} fields..., "),
        };
        let after = match size - index - 1 {
            later @ 0..=MOST_BLANKS => ", _".repeat(later),
            _ => ", ...".into(),
        };
        Self::Between(format!("{open}{before}"), format!("{after}{close}"))
    }

    /// After a label, in a sum or a record of `size` labels.
    pub fn labelled([open, close]: [&str; 2], label: &str, size: usize) -> Self {
        let others = if size > 1 { ", ..." } else { "" };
        Self::Between(format!("{open}{label}"), format!("{others}{close}"))
    }
}

/// `places` go from the part outwards.
pub fn in_place(part: String, places: &[Place]) -> String {
    let mut text = part;
    for place in places.iter().take(MOST_LEVELS) {
        text = match place {
            Place::Parameter if text.contains("->") => format!("({text}) -> ..."),
            Place::Parameter => format!("{text} -> ..."),
            Place::Result => format!("... -> {text}"),
            Place::Between(before, after) => format!("{before}{text}{after}"),
        };
    }
    if places.len() > MOST_LEVELS { format!("... {text} ...") } else { text }
}
