//! Errors and warnings as data, and the one place that renders them.

use crate::source::{Source, Span};
use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

/// More than this many in one run would only bury the first.
pub const MOST_SHOWN: usize = 40;

#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub is_error: bool,
    pub message: String,
    pub span: Span,
    /// Written under the span.
    pub label: Option<String>,
    pub related: Option<(Span, String)>,
    pub help: Option<String>,
}

impl Diagnostic {
    pub fn error(span: Span, message: impl Into<String>) -> Self {
        let message = message.into();
        Self { is_error: true, message, span, label: None, related: None, help: None }
    }

    pub fn warning(span: Span, message: impl Into<String>) -> Self {
        Self { is_error: false, ..Self::error(span, message) }
    }

    pub fn label(self, text: impl Into<String>) -> Self {
        Self { label: Some(text.into()), ..self }
    }

    pub fn related(self, span: Span, text: impl Into<String>) -> Self {
        Self { related: Some((span, text.into())), ..self }
    }

    pub fn help(self, text: impl Into<String>) -> Self {
        Self { help: Some(text.into()), ..self }
    }

    /// Adds "did you mean" if one of the candidates is close to `name`.
    pub fn suggest<'a>(self, name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Self {
        let lowercase = name.to_lowercase();
        let closest = candidates
            .into_iter()
            .filter(|it| {
                name.len() <= 100 && it.len().abs_diff(name.len()) <= name.len().div_ceil(3)
            })
            .map(|it| (strsim::osa_distance(&lowercase, &it.to_lowercase()), it))
            .min();
        match closest {
            Some((distance, it)) if distance <= name.trim_start_matches('\'').len() / 3 => {
                self.help(format!("did you mean `{it}`?"))
            }
            _ => self,
        }
    }

    pub fn render(&self, source: &Source) -> String {
        let level = if self.is_error { Level::ERROR } else { Level::WARNING };
        let snippet = Snippet::source(&source.text)
            .path(&source.name)
            .annotation(
                AnnotationKind::Primary.span(self.span.range()).label(self.label.as_deref()),
            )
            .annotations(
                self.related
                    .iter()
                    .map(|(at, text)| AnnotationKind::Context.span(at.range()).label(text)),
            );
        let help = self.help.iter().map(|text| Level::HELP.message(text));
        let group = level.primary_title(&self.message).element(snippet).elements(help);
        Renderer::styled().render(&[group])
    }
}

/// Writes to standard error, in source order. `anstream` keeps colour for terminals that want it.
pub fn report(source: &Source, mut diagnostics: Vec<Diagnostic>) {
    let left_out = diagnostics.len().saturating_sub(MOST_SHOWN);
    diagnostics.sort_by_key(|it| (!it.is_error, it.span.start));
    diagnostics.truncate(MOST_SHOWN);
    diagnostics.sort_by_key(|it| it.span.start);
    for diagnostic in diagnostics {
        tell(&(diagnostic.render(source) + "\n"));
    }
    if left_out > 0 {
        tell(&format!("note: {left_out} more are not shown"));
    }
}

/// Writes a line to standard error. If that fails, there is nowhere left to say so.
pub fn tell(text: &str) {
    use std::io::Write;
    let _ = writeln!(anstream::stderr(), "{text}");
}

pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
