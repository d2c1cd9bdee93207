//! Reads the protocol's messages from a stream. lsp-server's own reader ends at the first one that
//! is malformed, and this one finds the next.

use lsp_server::{ErrorCode, Message, Notification};
use lsp_types::notification::{LogMessage, Notification as _};
use lsp_types::{LogMessageParams, MessageType};
use serde_json::{Value, json};
use std::io::{self, BufRead, Read, Write};

const LENGTH_HEADER: &str = "content-length:";
/// Far more than the largest source takes. A longer length is taken for a mistake.
const LONGEST_BODY: u64 = 256 << 20;
const LONGEST_LINE: u64 = 1 << 20;

pub enum Incoming {
    Message(Message),
    /// With the id of the request, if it has one.
    Malformed(Value, ErrorCode, String),
}

/// `None` at the end of the stream.
pub fn read(input: &mut impl BufRead) -> Option<Incoming> {
    let length = read_headers(input)?;
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body).ok()?;
    let mut value: Value =
        match serde_json::from_str(&without_lone_surrogates(&String::from_utf8_lossy(&body))) {
            Ok(value) => value,
            Err(error) => {
                return Some(Incoming::Malformed(
                    Value::Null,
                    ErrorCode::ParseError,
                    error.to_string(),
                ));
            }
        };
    if let Some(Value::String(uri)) = value.pointer_mut("/params/textDocument/uri") {
        *uri = percent_encoded(uri);
    }
    let id = value.get("id").cloned();
    Some(match (serde_json::from_value(value), id) {
        (Ok(Message::Notification(_)), Some(id)) => Incoming::Malformed(
            id,
            ErrorCode::InvalidRequest,
            "an id is a string or a 32-bit integer".into(),
        ),
        (Ok(message), _) => Incoming::Message(message),
        (Err(_), id) => Incoming::Malformed(
            id.unwrap_or_default(),
            ErrorCode::InvalidRequest,
            "this is no request".into(),
        ),
    })
}

/// An editor's text may hold half of a surrogate pair, and Rust's may not. It becomes U+FFFD.
fn without_lone_surrogates(mut json: &str) -> String {
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let mut mended = String::with_capacity(json.len());
    while let Some(start) = json.find('\\') {
        let (before, escape) = json.split_at(start);
        let (kept, rest) = match (unit(escape), escape.get(6..).and_then(unit)) {
            (Some(0xd800..0xdc00), Some(0xdc00..0xe000)) => escape.split_at(12),
            (Some(0xd800..0xe000), _) => ("\\ufffd", &escape[6..]),
            _ => escape.split_at(escape.floor_char_boundary(2)),
        };
        mended.extend([before, kept]);
        json = rest;
    }
    mended + json
}

/// Some editors leave characters in a URI that lsp-types refuses, such as `[`.
fn percent_encoded(uri: &str) -> String {
    let mut encoded = String::new();
    for byte in uri.bytes() {
        if byte.is_ascii_graphic() && !b"\"<>[\\]^`{|}".contains(&byte) {
            encoded.push(byte.into());
        } else {
            encoded += &format!("%{byte:02X}");
        }
    }
    encoded
}

/// Gives the length of the body. Whatever comes before the header that tells it is skipped.
fn read_headers(input: &mut impl BufRead) -> Option<u64> {
    let mut length = None;
    loop {
        let mut line = Vec::new();
        if input.take(LONGEST_LINE).read_until(b'\n', &mut line).ok()? == 0 {
            return None;
        }
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        if let Some((_, value)) = line.rsplit_once(LENGTH_HEADER) {
            length = value.trim().parse().ok().filter(|&length| length <= LONGEST_BODY);
        } else if line.trim().is_empty() && length.is_some() {
            return length;
        }
    }
}

/// lsp-server's responses cannot have the id `null`.
pub fn write_complaint(
    output: &mut impl Write,
    id: &Value,
    code: ErrorCode,
    message: &str,
) -> io::Result<()> {
    let body =
        json!({ "jsonrpc": "2.0", "id": id, "error": { "code": code as i32, "message": message } })
            .to_string();
    write!(output, "Content-Length: {}\r\n\r\n{body}", body.len())?;
    output.flush()
}

pub fn log(output: &mut impl Write, message: &str) -> io::Result<()> {
    let params = LogMessageParams { typ: MessageType::WARNING, message: message.into() };
    Message::from(Notification::new(LogMessage::METHOD.into(), params)).write(output)
}
