//! A derivation as it is drawn: only text, and only as much as fits.

pub const DEFAULT_WIDTH: u16 = 64;
/// The words of a reason are whole at any width.
const LONGEST_WORD: u16 = 16;
/// Older assumptions are shown as `…`.
const LONGEST_CONTEXT: usize = 4;

pub struct Tree {
    pub line: Line,
    pub premises: Vec<Tree>,
}

pub enum Line {
    /// A judgment, and the rule that concludes it.
    Judgment { rule: &'static str, text: String },
    /// A side condition, or the name of a part that is drawn elsewhere.
    Remark(String),
    /// Why the judgment below cannot be derived.
    Failure(String),
    /// Stands for premises that are left out, and says why.
    Cut(String),
}

impl Tree {
    pub fn leaf(line: Line) -> Self {
        Self { line, premises: Vec::new() }
    }

    pub fn rule(&self) -> Option<&str> {
        if let Line::Judgment { rule, .. } = self.line { Some(rule) } else { None }
    }
}

impl Line {
    /// Terms are cut to the width already, but a name can also stand in a type, a context or a
    /// reason.
    pub fn abridge_names(&mut self, width: u16) {
        let (Line::Judgment { text, .. }
        | Line::Remark(text)
        | Line::Failure(text)
        | Line::Cut(text)) = self;
        let is_in_name = |character: char| character.is_ascii_alphanumeric() || character == '_';
        let mut short = String::new();
        for piece in text.split_inclusive(|character| !is_in_name(character)) {
            let name = piece.trim_end_matches(|character| !is_in_name(character));
            short += &abridged(name, width.max(LONGEST_WORD));
            short += &piece[name.len()..];
        }
        *text = short;
    }
    pub fn text(&self) -> String {
        match self {
            Line::Judgment { text, .. } | Line::Remark(text) => text.clone(),
            Line::Failure(reason) => format!("✗ {reason}"),
            Line::Cut(reason) => format!("⋮ ({reason})"),
        }
    }
}

pub fn abridged(text: &str, width: u16) -> String {
    match text.char_indices().nth(width.into()) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.into(),
    }
}

/// The left side of a typing judgment, given its assumptions from the newest back.
pub fn context_text(assumptions: impl Iterator<Item = String>) -> String {
    let mut shown: Vec<String> = assumptions.take(LONGEST_CONTEXT + 1).collect();
    if let Some(older) = shown.get_mut(LONGEST_CONTEXT) {
        *older = "…".into();
    }
    shown.reverse();
    if shown.is_empty() { "·".into() } else { shown.join(", ") }
}
