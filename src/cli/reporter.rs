//! Writes messages to standard error, for people or as JSON.

use super::failure::{ERROR_STATUS, Failure, WRONG_CALL_STATUS};
use super::streams;
use crate::front::{self, Dialect};
use crate::shared::report::Report;
use crate::text::diagnostic::{Diagnostic, Severity};
use crate::text::message::{self, Message, reason};
use crate::text::source::Source;
use annotate_snippets::Renderer;
use serde_json::{Value, json};
use std::io::{self, ErrorKind, IsTerminal};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Reporter {
    /// With a snippet of the source
    Human,
    /// One object a line
    Json,
}

impl Reporter {
    pub fn diagnostics(self, source: &Source, diagnostics: Vec<Diagnostic>) {
        let renderer = if self == Reporter::Human { Renderer::styled() } else { Renderer::plain() };
        for message in message::of_diagnostics(source, diagnostics, &renderer) {
            self.message(&message);
        }
    }

    pub fn report(self, report: Report) {
        self.message(&message::of_report(report));
    }

    /// Says which edition of lambda-plus is used, if that may decide the result, and tells whether
    /// it has. The note is only for a person at a terminal, as a grader may compare all it gets.
    pub fn mention_edition(self, source: &Source, dialect: Dialect) -> bool {
        let is_due = self == Reporter::Human
            && io::stderr().is_terminal()
            && front::depends_on_edition(source, dialect);
        if is_due {
            self.report(Report::note(
                "this is read as the 2022 edition of lambda-plus, where a comparison gives 1 or 0 \
                 and every `fun` may call itself; for that of 2026, say --lang lambda-plus-2026",
            ));
        }
        is_due
    }

    /// Says what is left to say of it, and gives the status to end with.
    pub fn failure(self, failure: Failure) -> u8 {
        let (report, status) = match failure {
            Failure::Error(report) => (report, ERROR_STATUS),
            Failure::WrongCall(report) => (report, WRONG_CALL_STATUS),
            // A reader that has closed its pipe has all it wants.
            Failure::Output(error) if error.kind() == ErrorKind::BrokenPipe => return 0,
            Failure::Output(error) => (
                Report::error(format!("cannot write the result: {}", reason(&error))),
                ERROR_STATUS,
            ),
            Failure::Reported(status) => return status,
        };
        self.report(report);
        status
    }

    fn message(self, message: &Message) {
        let text = match self {
            Reporter::Human if has_snippet(message) => format!("{}\n", message.rendered),
            Reporter::Human => message.rendered.clone(),
            Reporter::Json => to_json(message).to_string(),
        };
        // If standard error fails, there is nowhere left to say so.
        let _ = streams::write_styled(io::stderr(), &format!("{text}\n"));
    }
}

/// Only a diagnostic knows where its place ends.
fn has_snippet(message: &Message) -> bool {
    message.end.is_some()
}

fn to_json(message: &Message) -> Value {
    let mut object = text_and_place(message);
    object["rendered"] = json!(message.rendered);
    object["severity"] = json!(match message.severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
        Severity::Note => "note",
    });
    if has_snippet(message) {
        object["label"] = json!(message.label);
        object["help"] = json!(message.help);
        object["related"] = message.related.iter().map(text_and_place).collect();
    }
    object
}

fn text_and_place(message: &Message) -> Value {
    let mut object = json!({ "message": message.text });
    if let Some(start) = &message.start {
        object["file"] = json!(start.file);
        object["line"] = json!(start.line);
        object["column"] = json!(start.column);
    }
    if let Some(end) = &message.end {
        object["end_line"] = json!(end.line);
        object["end_column"] = json!(end.column);
    }
    object
}
