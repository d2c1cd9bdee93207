//! How a command fails.

use crate::shared::report::Report;
use crate::text::message::reason;
use std::fmt::Display;
use std::io;
use std::path::Path;

pub const ERROR_STATUS: u8 = 1;
pub const WRONG_CALL_STATUS: u8 = 2;

pub enum Failure {
    /// A run-time error or a failed build.
    Error(Report),
    /// A bad flag, an unreadable file or a wrong argument to `main`.
    WrongCall(Report),
    /// Standard output is lost, so there is no use in going on.
    Output(io::Error),
    /// All has been said already, and only the status is left.
    Reported(u8),
}

pub type Outcome<T = ()> = Result<T, Failure>;

impl Failure {
    /// The diagnostics have said why.
    pub const REJECTED: Self = Self::Reported(ERROR_STATUS);

    pub fn error(text: impl Display) -> Self {
        Self::Error(Report::error(text.to_string()))
    }

    pub fn wrong_call(text: impl Display) -> Self {
        Self::WrongCall(Report::error(text.to_string()))
    }

    pub fn of_input(file: &Path, error: &io::Error) -> Self {
        Self::wrong_call(format!("cannot read `{}`: {}", file.display(), reason(error)))
    }
}

impl From<Report> for Failure {
    fn from(report: Report) -> Self {
        Self::Error(report)
    }
}
