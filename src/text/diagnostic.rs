//! Errors and warnings about a source, as data. `message` gives them lines and columns.

use super::source::Span;

/// More than this many in one run would only bury the first.
pub const MOST_SHOWN: usize = 40;
/// Comparing two names takes quadratic time.
const LONGEST_SUGGESTED: usize = 100;

/// How grave a message is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Severity {
    /// The program was rejected, or its run failed.
    Error,
    /// The program is accepted, but is probably not what was meant.
    Warning,
    /// Advice.
    Note,
}

#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub severity: Severity,
    pub message: String,
    pub span: Span,
    /// Written under the span.
    pub label: Option<String>,
    pub related: Vec<Related>,
    pub help: Option<String>,
    /// Whether its span is a name that has no definition.
    pub is_undefined: bool,
    pub remedy: Option<Remedy>,
}

/// What an editor can do about a diagnostic.
#[derive(Clone, Debug)]
pub enum Remedy {
    /// Write this in place of the name at its span.
    Respell(String),
    /// Give this type to the variable of a `let`, or else to the expression at its span.
    Annotate { ty: String, variable: Option<Span> },
    /// Add the branches that the match at this span lacks.
    Cover(Span),
}

/// Another place that bears on a diagnostic.
#[derive(Clone, Debug)]
pub struct Related {
    pub span: Span,
    pub text: String,
}

impl Diagnostic {
    pub fn error(span: Span, message: impl Into<String>) -> Self {
        let message = message.into();
        Self {
            severity: Severity::Error,
            message,
            span,
            label: None,
            related: Vec::new(),
            help: None,
            is_undefined: false,
            remedy: None,
        }
    }

    pub fn warning(span: Span, message: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, ..Self::error(span, message) }
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    pub fn label(self, text: impl Into<String>) -> Self {
        Self { label: Some(text.into()), ..self }
    }

    pub fn undefined(self) -> Self {
        Self { is_undefined: true, ..self.label("not defined") }
    }

    pub fn related(mut self, span: Span, text: impl Into<String>) -> Self {
        self.related.push(Related { span, text: text.into() });
        self
    }

    pub fn help(self, text: impl Into<String>) -> Self {
        Self { help: Some(text.into()), ..self }
    }

    pub fn remedy(self, remedy: Remedy) -> Self {
        Self { remedy: Some(remedy), ..self }
    }

    /// Replaces a guess at a misspelling with advice that is more to the point.
    pub fn advise(self, advice: Option<impl Into<String>>) -> Self {
        match advice {
            Some(text) => Self { remedy: None, ..self.help(text) },
            None => self,
        }
    }

    /// Adds "did you mean", if one of the candidates is close enough.
    pub fn suggest<'a>(self, name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Self {
        let Some(closest) = closest_name(name, candidates) else { return self };
        self.help(format!("did you mean `{closest}`?")).remedy(Remedy::Respell(closest.into()))
    }
}

/// A search for advice on each of thousands of errors would take too long, and few are shown.
pub fn is_worth_a_search(earlier: &[Diagnostic]) -> bool {
    earlier.len() <= 10 * MOST_SHOWN
}

pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// It must differ from `name` in at most a third of its letters.
pub fn closest_name<'a>(
    name: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    if name.len() > LONGEST_SUGGESTED {
        return None;
    }
    let lowercase = name.to_lowercase();
    let (distance, closest) = candidates
        .into_iter()
        .filter(|candidate| candidate.len().abs_diff(name.len()) <= name.len().div_ceil(3))
        .map(|candidate| (strsim::osa_distance(&lowercase, &candidate.to_lowercase()), candidate))
        .min()?;
    if distance <= name.trim_start_matches('\'').len() / 3 { Some(closest) } else { None }
}
