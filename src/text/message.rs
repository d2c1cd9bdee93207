//! Messages are what users are told: diagnostics and run-time reports, with their places in lines
//! and columns and their text rendered. This is the one place that renders a diagnostic.

use super::diagnostic::{Diagnostic, MOST_SHOWN, Related, Severity};
use super::source::{Source, Span};
use crate::shared::report::{Position, Report, ReportKind};
use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

/// An error, a warning or a note.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Message {
    /// How grave it is.
    pub severity: Severity,
    /// The cause alone.
    pub text: String,
    /// The whole message, as a person would see it in a terminal without colour.
    pub rendered: String,
    /// Where in the source it points, if anywhere.
    pub start: Option<Position>,
    /// Just past the end of that. A run-time error has only a start.
    pub end: Option<Position>,
    /// A few words to put beside the place.
    pub label: Option<String>,
    /// What to do about it.
    pub help: Option<String>,
    /// Notes on other places that bear on it.
    pub related: Vec<Message>,
}

impl Message {
    fn new(severity: Severity, text: &str, rendered: String) -> Self {
        Self {
            severity,
            text: text.into(),
            rendered,
            start: None,
            end: None,
            label: None,
            help: None,
            related: Vec::new(),
        }
    }

    fn at(self, source: &Source, span: Span) -> Self {
        let (source, span) = source.locate(span);
        let (start, end) = (source.position(span.start), source.position(span.end));
        Self { start: Some(start), end: Some(end), ..self }
    }
}

pub fn of_report(report: Report) -> Message {
    let severity = match report.kind {
        ReportKind::Error | ReportKind::Verbatim => Severity::Error,
        ReportKind::Note => Severity::Note,
    };
    let message = Message::new(severity, &report.text, report.to_string());
    Message { start: report.position, ..message }
}

/// In source order. If there are too many, errors come before warnings, and a note ends the list.
pub fn of_diagnostics(
    source: &Source,
    mut diagnostics: Vec<Diagnostic>,
    renderer: &Renderer,
) -> Vec<Message> {
    let left_out = diagnostics.len().saturating_sub(MOST_SHOWN);
    diagnostics.sort_by_key(|diagnostic| (diagnostic.severity, diagnostic.span.start));
    diagnostics.truncate(MOST_SHOWN);
    diagnostics.sort_by_key(|diagnostic| diagnostic.span.start);

    let mut messages = Vec::new();
    for diagnostic in diagnostics {
        let rendered = render(&diagnostic, source, renderer);
        let mut message = Message::new(diagnostic.severity, &diagnostic.message, rendered);
        message.label = diagnostic.label;
        message.help = diagnostic.help;
        for Related { span, text } in diagnostic.related {
            message.related.push(of_report(Report::note(text)).at(source, span));
        }
        messages.push(message.at(source, diagnostic.span));
    }
    if left_out > 0 {
        messages.push(of_report(Report::note(format!("{left_out} more are not shown"))));
    }
    messages
}

fn render(diagnostic: &Diagnostic, joined: &Source, renderer: &Renderer) -> String {
    let level = if diagnostic.is_error() { Level::ERROR } else { Level::WARNING };
    let (source, span) = joined.locate(diagnostic.span);
    let primary = AnnotationKind::Primary.span(span.range()).label(diagnostic.label.as_deref());
    let mut snippet = Snippet::source(&source.text).path(&source.name).annotation(primary);
    let mut elsewhere = Vec::new();
    for related in &diagnostic.related {
        let (other, span) = joined.locate(related.span);
        let context = AnnotationKind::Context.span(span.range()).label(&related.text);
        if std::ptr::eq(other, source) {
            snippet = snippet.annotation(context);
        } else {
            elsewhere.push(Snippet::source(&other.text).path(&other.name).annotation(context));
        }
    }
    let help = diagnostic.help.iter().map(|text| Level::HELP.message(text));
    let title = level.primary_title(&diagnostic.message);
    renderer.render(&[title.element(snippet).elements(elsewhere).elements(help)])
}

/// The system's words for an error, without its number or a path.
#[cfg(feature = "native")]
pub fn reason(error: &std::io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or(&text).into()
}
