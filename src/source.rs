//! Source text: decoding it however it was saved, and positions within it.

use std::ops::Range;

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
}

impl Source {
    pub fn new(name: &str, bytes: &[u8]) -> Self {
        let text = decode(bytes).trim_start_matches('\u{feff}').replace("\r\n", "\n");
        let text = text.replace('\r', "\n");
        let offsets = |wanted: fn(u8) -> bool| {
            (0..).zip(text.bytes()).filter(move |&(_, byte)| wanted(byte)).map(|(offset, _)| offset)
        };
        let line_starts = [0].into_iter().chain(offsets(|byte| byte == b'\n').map(|at| at + 1));
        Self {
            name: name.into(),
            line_starts: line_starts.collect(),
            continuation_bytes: offsets(|byte| byte & 0xc0 == 0x80).collect(),
            text,
        }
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
        let (line, column) = self.line_and_column(span.start);
        format!("{}:{line}:{column}: error: {cause}", self.name)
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
