//! Source text: decoding it however it was saved, and positions within it.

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

struct Excerpt {
    /// Where its glue begins in the joined text, and where it begins itself.
    glue_start: u32,
    start: u32,
    origin: Arc<Source>,
    span: Span,
}

impl Source {
    pub fn new(name: &str, bytes: &[u8]) -> Self {
        let text = decode(bytes).trim_start_matches('\u{feff}').replace("\r\n", "\n");
        Self::of_text(name, text.replace('\r', "\n"))
    }

    fn of_text(name: &str, text: String) -> Self {
        let offsets = |wanted: fn(u8) -> bool| {
            (0..).zip(text.bytes()).filter(move |&(_, byte)| wanted(byte)).map(|(offset, _)| offset)
        };
        let line_starts = [0].into_iter().chain(offsets(|byte| byte == b'\n').map(|at| at + 1));
        Self {
            name: name.into(),
            line_starts: line_starts.collect(),
            continuation_bytes: offsets(|byte| byte & 0xc0 == 0x80).collect(),
            text,
            excerpts: Vec::new(),
        }
    }

    /// Joins parts of other sources, each between two strings of glue. Positions in the result
    /// lead back to where the parts came from.
    pub fn join<'a>(
        parts: impl Iterator<Item = ([&'a str; 2], &'a Arc<Source>, Span)>,
        ending: &str,
    ) -> Self {
        let (mut text, mut excerpts) = (String::new(), Vec::new());
        for ([before, after], origin, span) in parts {
            let (glue_start, start) = (text.len() as u32, (text.len() + before.len()) as u32);
            excerpts.push(Excerpt { glue_start, start, origin: Arc::clone(origin), span });
            text.extend([before, &origin.text[span.range()], after]);
        }
        Self { excerpts, ..Self::of_text("", text + ending) }
    }

    /// Where the user wrote something. Glue counts as the nearer end of its part.
    pub fn locate(&self, span: Span) -> (&Source, Span) {
        let begun = self.excerpts.partition_point(|it| it.glue_start <= span.start);
        let Some(excerpt) = self.excerpts[..begun].last() else { return (self, span) };
        let moved = |offset: u32| {
            (excerpt.span.start + offset.saturating_sub(excerpt.start)).min(excerpt.span.end)
        };
        (&excerpt.origin, Span { start: moved(span.start), end: moved(span.end) })
    }

    /// Both count from 1, and the column counts characters.
    pub fn line_and_column(&self, offset: u32) -> (usize, usize) {
        let line = self.line_starts.partition_point(|&start| start <= offset);
        let characters =
            |end: u32| end as usize - self.continuation_bytes.partition_point(|&at| at < end);
        (line, characters(offset) - characters(self.line_starts[line - 1]) + 1)
    }

    /// The text of a run-time error at `span`.
    pub fn run_time_error(&self, span: Span, cause: &str) -> String {
        let (source, span) = self.locate(span);
        let (line, column) = source.line_and_column(span.start);
        format!("{}:{line}:{column}: error: {cause}", source.name)
    }
}

/// Bytes of a legacy encoding become U+FFFD, which does no harm in a comment and is an error
/// anywhere else. UTF-16 without a mark shows itself by the zero half of its first character.
fn decode(bytes: &[u8]) -> String {
    let unit = match bytes {
        [0xff, 0xfe, ..] | [1..=127, 0, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] | [0, 1..=127, ..] => u16::from_be_bytes,
        _ => return String::from_utf8_lossy(bytes).into_owned(),
    };
    let (pairs, odd_byte) = bytes.as_chunks();
    let units = pairs.iter().map(|&pair| unit(pair)).chain(odd_byte.iter().map(|_| 0xfffd));
    String::from_utf16_lossy(&units.collect::<Vec<_>>())
}
