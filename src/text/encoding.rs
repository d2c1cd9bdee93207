//! How a source was saved: its units, its byte-order mark and its line ends. The rest of lampc sees
//! UTF-8 with `\n`, and the formatter writes a file back as it found it.

const MARK: char = '\u{feff}';

#[derive(Clone, Copy)]
enum Units {
    Utf8,
    Utf16Little,
    Utf16Big,
}

pub struct Encoding {
    units: Units,
    has_mark: bool,
    /// That of the first line.
    line_end: &'static str,
    /// The bytes that each U+FFFD of the text stands for, in order.
    replaced: Vec<Vec<u8>>,
}

/// Bytes of a legacy encoding become U+FFFD, which does no harm in a comment and is an error
/// anywhere else. UTF-16 without a mark shows itself by the zero half of its first character.
pub fn decode(bytes: &[u8]) -> (String, Encoding) {
    let units = match bytes {
        [0xff, 0xfe, ..] | [1..=127, 0, ..] => Units::Utf16Little,
        [0xfe, 0xff, ..] | [0, 1..=127, ..] => Units::Utf16Big,
        _ => Units::Utf8,
    };
    let mut decoder = Decoder { units, text: String::new(), replaced: Vec::new() };
    match units {
        Units::Utf8 => decoder.utf8(bytes),
        Units::Utf16Little => decoder.utf16(bytes, u16::from_le_bytes),
        Units::Utf16Big => decoder.utf16(bytes, u16::from_be_bytes),
    }
    let Decoder { text, replaced, .. } = decoder;
    let encoding = Encoding {
        units,
        has_mark: text.starts_with(MARK),
        line_end: line_end_of(&text),
        replaced,
    };
    (normalise(&text), encoding)
}

/// Without a byte-order mark, and with every line ending in `\n` alone.
pub fn normalise(text: &str) -> String {
    text.trim_start_matches(MARK).replace("\r\n", "\n").replace('\r', "\n")
}

pub fn line_end_of(text: &str) -> &'static str {
    match text.find(['\r', '\n']).map(|end| &text.as_bytes()[end..]) {
        Some([b'\r', b'\n', ..]) => "\r\n",
        Some([b'\r', ..]) => "\r",
        _ => "\n",
    }
}

impl Encoding {
    /// `text` has the same U+FFFDs as the one that was decoded.
    pub fn encode(&self, text: &str) -> Vec<u8> {
        let mut bytes =
            if self.has_mark { self.units.encode(&MARK.to_string()) } else { Vec::new() };
        let mut replaced = self.replaced.iter();
        for piece in text.replace('\n', self.line_end).split(char::REPLACEMENT_CHARACTER) {
            bytes.extend(self.units.encode(piece));
            bytes.extend(replaced.next().into_iter().flatten());
        }
        bytes
    }
}

impl Units {
    fn encode(self, text: &str) -> Vec<u8> {
        match self {
            Units::Utf8 => text.into(),
            Units::Utf16Little => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            Units::Utf16Big => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        }
    }
}

struct Decoder {
    units: Units,
    text: String,
    replaced: Vec<Vec<u8>>,
}

impl Decoder {
    fn utf8(&mut self, bytes: &[u8]) {
        for chunk in bytes.utf8_chunks() {
            self.valid(chunk.valid());
            self.invalid(chunk.invalid());
        }
    }

    fn utf16(&mut self, bytes: &[u8], unit: fn([u8; 2]) -> u16) {
        let (pairs, odd_byte) = bytes.as_chunks();
        let mut position = 0;
        for decoded in char::decode_utf16(pairs.iter().map(|&pair| unit(pair))) {
            match decoded {
                Ok(character) => self.valid(character.encode_utf8(&mut [0; 4])),
                Err(_) => self.invalid(&pairs[position]),
            }
            position += decoded.map_or(1, char::len_utf16);
        }
        self.invalid(odd_byte);
    }

    fn valid(&mut self, text: &str) {
        self.text += text;
        for itself in text.matches(char::REPLACEMENT_CHARACTER) {
            self.replaced.push(self.units.encode(itself));
        }
    }

    fn invalid(&mut self, bytes: &[u8]) {
        if !bytes.is_empty() {
            self.text.push(char::REPLACEMENT_CHARACTER);
            self.replaced.push(bytes.into());
        }
    }
}
