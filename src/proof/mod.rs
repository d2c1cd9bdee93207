//! Derivation trees: cutting one down to a size that can be drawn, and drawing it.

mod cut;
mod latex;
mod pieces;
mod svg;
mod text;

pub use cut::{Bounds, Step, cut};

pub const DEFAULT_WIDTH: u16 = 64;

pub struct Proof {
    pub line: Line,
    pub premises: Vec<Proof>,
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

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    Text,
    Latex,
    Svg,
}

impl Proof {
    pub fn leaf(line: Line) -> Self {
        Self { line, premises: Vec::new() }
    }

    pub fn draw(self, format: Format) -> String {
        match format {
            Format::Text => text::draw(&self),
            Format::Latex => latex::draw(&pieces::split(self)),
            Format::Svg => svg::draw(&pieces::split(self)),
        }
    }
}

impl Line {
    fn text(&self) -> String {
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
