//! How a command fails: a status, and a message.

use std::fmt::Display;
use std::io;
use std::path::Path;

pub struct Failure {
    pub status: u8,
    /// Empty if all has been said already.
    pub message: String,
    /// Standard output is lost, so there is no use in going on.
    pub is_of_output: bool,
}

pub type Outcome<T = ()> = Result<T, Failure>;

impl Failure {
    pub fn new(status: u8, message: String) -> Self {
        Self { status, message, is_of_output: false }
    }

    pub fn error(message: impl Display) -> Self {
        Self::new(1, format!("error: {message}"))
    }

    pub fn wrong_call(message: impl Display) -> Self {
        Self { status: 2, ..Self::error(message) }
    }

    pub fn silent(status: u8) -> Self {
        Self::new(status, String::new())
    }

    pub fn of_input(file: &Path, error: &io::Error) -> Self {
        Self::wrong_call(format!("cannot read `{}`: {}", file.display(), reason(error)))
    }

    /// A reader that has closed its pipe has all it wants.
    pub fn of_output(error: io::Error) -> Self {
        let failure = match error.kind() {
            io::ErrorKind::BrokenPipe => Self::silent(0),
            _ => Self::error(format!("cannot write the result: {}", reason(&error))),
        };
        Self { is_of_output: true, ..failure }
    }
}

/// The system's words for an error, without its number or a path.
pub fn reason(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or(&text).into()
}
