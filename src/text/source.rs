//! Source text, and positions within it.

use super::encoding;
use super::limits::SOURCE_BYTES;
use crate::shared::report::{Position, Report};
use std::ops::Range;
use std::sync::Arc;

/// A range of bytes in `Source::text`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Self {
        Self { start: start as u32, end: end as u32 }
    }

    pub fn to(self, last: Span) -> Self {
        Self { end: last.end, ..self }
    }

    /// Its end counts, as a cursor just after a word is at that word.
    pub fn touches(self, offset: u32) -> bool {
        (self.start..=self.end).contains(&offset)
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

pub struct Source {
    pub name: String,
    /// Without a byte-order mark, and with every line ending in `\n` alone.
    pub text: String,
    line_starts: Vec<u32>,
    /// The offsets of bytes that do not start a character, so that a column takes no scan.
    continuation_bytes: Vec<u32>,
    /// If it was joined from other sources: where each part is from.
    excerpts: Vec<Excerpt>,
}

/// A part of a source, and the text to put around it when it is joined with others.
#[cfg(feature = "native")]
pub struct Glued<'a> {
    pub before: &'a str,
    pub origin: &'a Arc<Source>,
    pub span: Span,
    pub after: &'a str,
}

struct Excerpt {
    /// Where its glue begins in the joined text, and where it begins itself.
    glue_start: u32,
    start: u32,
    origin: Arc<Source>,
    span: Span,
}

impl Source {
    pub fn new(name: &str, bytes: &[u8]) -> Self {
        Self::of_text(name, encoding::decode(bytes).0)
    }

    /// Like `new`, for a whole program, which must not be too large.
    pub fn within_limit(name: &str, bytes: &[u8]) -> Result<Self, Report> {
        check_size(name, bytes)?;
        Ok(Self::new(name, bytes))
    }

    /// The text must be as `encoding::normalise` leaves it.
    pub fn of_text(name: &str, text: String) -> Self {
        let mut line_starts = vec![0];
        let mut continuation_bytes = Vec::new();
        for (offset, byte) in (0..).zip(text.bytes()) {
            if byte == b'\n' {
                line_starts.push(offset + 1);
            } else if !text.is_char_boundary(offset as usize) {
                continuation_bytes.push(offset);
            }
        }
        Self { name: name.into(), text, line_starts, continuation_bytes, excerpts: Vec::new() }
    }

    /// Joins parts of other sources. Positions in the result lead back to where the parts came
    /// from.
    #[cfg(feature = "native")]
    pub fn join(parts: &[Glued], ending: &str) -> Self {
        let mut text = String::new();
        let mut excerpts = Vec::new();
        for &Glued { before, origin, span, after } in parts {
            let (glue_start, start) = (text.len() as u32, (text.len() + before.len()) as u32);
            excerpts.push(Excerpt { glue_start, start, origin: Arc::clone(origin), span });
            text.extend([before, &origin.text[span.range()], after]);
        }
        Self { excerpts, ..Self::of_text("", text + ending) }
    }

    /// Where the user wrote something. Glue counts as the nearer end of its part.
    pub fn locate(&self, span: Span) -> (&Source, Span) {
        let begun = self.excerpts.partition_point(|excerpt| excerpt.glue_start <= span.start);
        let Some(excerpt) = self.excerpts[..begun].last() else { return (self, span) };
        let moved = |offset: u32| {
            (excerpt.span.start + offset.saturating_sub(excerpt.start)).min(excerpt.span.end)
        };
        (&excerpt.origin, Span { start: moved(span.start), end: moved(span.end) })
    }

    /// `offset` must have been through `locate`.
    pub fn position(&self, offset: u32) -> Position {
        let line = self.line_starts.partition_point(|&start| start <= offset);
        let characters =
            |end: u32| end as usize - self.continuation_bytes.partition_point(|&at| at < end);
        let column = characters(offset) - characters(self.line_starts[line - 1]) + 1;
        Position { file: self.name.clone(), line, column }
    }

    /// The text of a line, counted from 0, with its `\n`. Past the last line it is empty.
    pub fn line(&self, line: usize) -> Span {
        let start_of = |line| self.line_starts.get(line).copied().unwrap_or(self.text.len() as u32);
        Span { start: start_of(line), end: start_of(line.saturating_add(1)) }
    }

    /// What a run reports if it fails at `span`.
    pub fn run_time_error(&self, span: Span, cause: &str) -> Report {
        let (source, span) = self.locate(span);
        Report { position: Some(source.position(span.start)), ..Report::error(cause.to_string()) }
    }
}

pub fn check_size(name: &str, bytes: &[u8]) -> Result<(), Report> {
    if bytes.len() > SOURCE_BYTES {
        let limit = SOURCE_BYTES >> 20;
        return Err(Report::error(format!("`{name}` is too large: the limit is {limit} MiB")));
    }
    Ok(())
}
