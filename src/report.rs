//! The one place where diagnostics and failures are written out, for people or as JSON.

use crate::diagnostic::{Diagnostic, MOST_SHOWN};
use crate::failure::Failure;
use crate::source::{Source, Span};
use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use serde_json::{Value, json};
use std::io::Write;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Reporter {
    /// With a snippet of the source
    Human,
    /// One object a line
    Json,
}

impl Reporter {
    /// In source order. If there are too many, errors come before warnings.
    pub fn diagnostics(self, source: &Source, mut diagnostics: Vec<Diagnostic>) {
        let left_out = diagnostics.len().saturating_sub(MOST_SHOWN);
        diagnostics.sort_by_key(|it| (!it.is_error, it.span.start));
        diagnostics.truncate(MOST_SHOWN);
        diagnostics.sort_by_key(|it| it.span.start);
        for diagnostic in &diagnostics {
            match self {
                Reporter::Human => tell(&(render(diagnostic, source, Renderer::styled()) + "\n")),
                Reporter::Json => tell(&to_json(diagnostic, source).to_string()),
            }
        }
        if left_out > 0 {
            self.message(&format!("note: {left_out} more are not shown"));
        }
    }

    pub fn failure(self, failure: &Failure) {
        if !failure.message.is_empty() {
            self.message(&failure.message);
        }
    }

    /// For text of the form `error: ...`, `note: ...` or `FILE:LINE:COLUMN: error: ...`.
    pub fn message(self, text: &str) {
        match self {
            Reporter::Human => tell(text),
            Reporter::Json => tell(&message_to_json(text).to_string()),
        }
    }
}

/// `anstream` keeps colour for the terminals that want it. If standard error fails, there is
/// nowhere left to say so.
fn tell(text: &str) {
    let _ = writeln!(anstream::stderr(), "{text}");
}

pub fn render(diagnostic: &Diagnostic, joined: &Source, renderer: Renderer) -> String {
    let level = if diagnostic.is_error { Level::ERROR } else { Level::WARNING };
    let (source, span) = joined.locate(diagnostic.span);
    let primary = AnnotationKind::Primary.span(span.range()).label(diagnostic.label.as_deref());
    let mut snippets = vec![Snippet::source(&source.text).path(&source.name).annotation(primary)];
    if let Some((span, text)) = &diagnostic.related {
        let (other, span) = joined.locate(*span);
        let shared = snippets.pop_if(|_| std::ptr::eq(other, source));
        let snippet = shared.unwrap_or_else(|| Snippet::source(&other.text).path(&other.name));
        snippets.push(snippet.annotation(AnnotationKind::Context.span(span.range()).label(text)));
    }
    let help = diagnostic.help.iter().map(|text| Level::HELP.message(text));
    renderer.render(&[level.primary_title(&diagnostic.message).elements(snippets).elements(help)])
}

fn to_json(diagnostic: &Diagnostic, source: &Source) -> Value {
    let related = diagnostic
        .related
        .iter()
        .map(|(span, text)| place(source, *span, json!({ "message": text })));
    let details = json!({
        "severity": if diagnostic.is_error { "error" } else { "warning" },
        "message": diagnostic.message,
        "label": diagnostic.label,
        "help": diagnostic.help,
        "related": related.collect::<Vec<_>>(),
        "rendered": render(diagnostic, source, Renderer::plain()),
    });
    place(source, diagnostic.span, details)
}

fn place(joined: &Source, span: Span, mut object: Value) -> Value {
    let (source, span) = joined.locate(span);
    object["file"] = json!(source.name);
    for (offset, [line, column]) in
        [(span.start, ["line", "column"]), (span.end, ["end_line", "end_column"])]
    {
        let position = source.line_and_column(offset);
        (object[line], object[column]) = (json!(position.0), json!(position.1));
    }
    object
}

/// A run-time error comes as text, the same from the interpreter and from an executable.
fn message_to_json(text: &str) -> Value {
    let (severity, message) = match text.strip_prefix("note: ") {
        Some(note) => ("note", note),
        None => ("error", text.strip_prefix("error: ").unwrap_or(text)),
    };
    let mut object = json!({ "severity": severity, "message": message, "rendered": text });
    if let Some((position, cause)) = text.split_once(": error: ")
        && let [column, line, file] = position.rsplitn(3, ':').collect::<Vec<_>>()[..]
        && let (Ok(line), Ok(column)) = (line.parse::<usize>(), column.parse::<usize>())
    {
        (object["message"], object["file"]) = (json!(cause), json!(file));
        (object["line"], object["column"]) = (json!(line), json!(column));
    }
    object
}
