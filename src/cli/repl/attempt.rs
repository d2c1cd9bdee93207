//! Joins entries into one program, and checks it with the ordinary front end.

use super::entry::{Entry, is_in_name};
use crate::front::outline::language::reads_in_both_editions;
use crate::front::outline::parts::{self as outline, Arrangement, Role};
use crate::front::{self, Dialect, Elaborated, Language, Purpose};
use crate::text::diagnostic::Diagnostic;
use crate::text::source::{Glued, Source};

pub struct Attempt {
    pub source: Source,
    pub dialect: Dialect,
    pub elaborated: Option<Elaborated>,
    pub diagnostics: Vec<Diagnostic>,
}

impl Attempt {
    /// `query` is the expression to end with, if there is one.
    pub fn new(
        language: Language,
        dialect: Dialect,
        entries: &[Entry],
        query: Option<&Entry>,
    ) -> Self {
        let mut parts = Vec::new();
        for entry in entries.iter().filter(|entry| entry.set_aside.is_none()).chain(query) {
            let [before, after] = outline::glue(language, &entry.part.role);
            parts.push(Glued { before, origin: &entry.origin, span: entry.part.span, after });
        }
        let needs_body = query.is_none() && outline::arrangement(language) == Arrangement::Chain;
        let source = Source::join(&parts, if needs_body { "0" } else { "" });
        // A language that is left open gets the warning of where the editions differ.
        let is_open = language == Language::LambdaPlus && reads_in_both_editions(&source, dialect);
        let dialect = Dialect {
            language: if is_open { None } else { Some(language) },
            show_functions: true,
            purpose: Purpose::Interact,
            ..dialect
        };
        let mut diagnostics = Vec::new();
        let elaborated = front::elaborate(&source, dialect, &mut diagnostics);
        Self { source, dialect, elaborated, diagnostics }
    }

    pub fn has_error_in(&self, entry: &Entry) -> bool {
        self.errors().any(|error| entry.holds(&self.source, error.span))
    }

    /// The first error in an entry, if all of them are definitions or types that it lacks.
    pub fn only_lack_in(&self, entry: &Entry) -> Option<&Diagnostic> {
        let errors = || self.errors().filter(|error| entry.holds(&self.source, error.span));
        let is_lack = |error: &Diagnostic| {
            error.is_undefined && self.text_of(error).starts_with(char::is_uppercase)
        };
        if errors().all(is_lack) { errors().next() } else { None }
    }

    pub fn text_of(&self, diagnostic: &Diagnostic) -> &str {
        self.source.text[diagnostic.span.range()].trim_matches(|character| !is_in_name(character))
    }

    fn errors(&self) -> impl Iterator<Item = &Diagnostic> {
        self.diagnostics.iter().filter(|diagnostic| diagnostic.is_error())
    }
}

/// Whether the input ends where more must come.
pub fn is_unfinished(language: Language, dialect: Dialect, input: &[Entry]) -> bool {
    let Some(last) = input.last().filter(|last| last.part.role != Role::Quit) else { return false };
    if outline::ends_in_open_comment_or_string(language, &last.origin.text) {
        return true;
    }
    let attempt = match last.name() {
        Some(_) => Attempt::new(language, dialect, std::slice::from_ref(last), None),
        None => Attempt::new(language, dialect, &[], Some(last)),
    };
    attempt.errors().any(|error| {
        let (_, span) = attempt.source.locate(error.span);
        span.start >= last.part.span.end
    })
}
