//! Errors and warnings as data. `report` writes them out.

use crate::source::Span;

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
}

pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
