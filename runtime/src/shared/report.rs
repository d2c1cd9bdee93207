//! What a running program has to say on standard error.

use alloc::{borrow::Cow, string::String};
use core::fmt::{Display, Formatter, Result};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Report {
    pub kind: ReportKind,
    pub position: Option<Position>,
    pub text: Cow<'static, str>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum ReportKind {
    Error,
    Note,
    /// An error whose text is written with nothing before it.
    Verbatim,
}

/// A place in a source.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Position {
    /// The name of the source.
    pub file: String,
    /// Counted from 1.
    pub line: usize,
    /// Counted from 1, in characters.
    pub column: usize,
}

impl Report {
    pub fn error(text: impl Into<Cow<'static, str>>) -> Self {
        Self { kind: ReportKind::Error, position: None, text: text.into() }
    }

    pub fn note(text: impl Into<Cow<'static, str>>) -> Self {
        Self { kind: ReportKind::Note, position: None, text: text.into() }
    }

    /// An error that needs no allocation.
    pub const fn constant(text: &'static str) -> Self {
        Self { kind: ReportKind::Error, position: None, text: Cow::Borrowed(text) }
    }
}

impl Display for Report {
    fn fmt(&self, f: &mut Formatter) -> Result {
        if let Some(Position { file, line, column }) = &self.position {
            write!(f, "{file}:{line}:{column}: ")?;
        }
        match self.kind {
            ReportKind::Error => write!(f, "error: {}", self.text),
            ReportKind::Note => write!(f, "note: {}", self.text),
            ReportKind::Verbatim => f.write_str(&self.text),
        }
    }
}
