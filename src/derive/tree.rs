//! A derivation as it is drawn: only text, and only as much as fits.

pub const DEFAULT_WIDTH: u16 = 64;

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
