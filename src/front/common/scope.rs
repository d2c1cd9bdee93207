//! What each name means at a point in a program.

use super::syntax::Name;
use crate::text::diagnostic::{Diagnostic, is_worth_a_search};
use crate::text::source::Span;
use rustc_hash::FxHashMap;

/// For each name, its bindings from the outermost in.
pub struct Scope<'a, Meaning> {
    bindings: FxHashMap<&'a str, Vec<Meaning>>,
}

impl<Meaning> Default for Scope<'_, Meaning> {
    fn default() -> Self {
        Self { bindings: FxHashMap::default() }
    }
}

impl<'a, Meaning: Copy> Scope<'a, Meaning> {
    pub fn bind(&mut self, name: &'a str, meaning: Meaning) {
        self.bindings.entry(name).or_default().push(meaning);
    }

    pub fn unbind(&mut self, name: &'a str) {
        self.bindings.entry(name).or_default().pop();
    }

    pub fn get(&self, name: &str) -> Option<Meaning> {
        self.bindings.get(name)?.last().copied()
    }

    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        self.bindings.iter().filter(|(_, bindings)| !bindings.is_empty()).map(|(name, _)| *name)
    }
}

/// Completes the diagnostic of a name that means nothing, given those reported so far.
pub fn not_defined<'a>(
    diagnostic: Diagnostic,
    name: &str,
    candidates: impl Iterator<Item = &'a str>,
    earlier: &[Diagnostic],
) -> Diagnostic {
    let diagnostic = diagnostic.undefined();
    if is_worth_a_search(earlier) { diagnostic.suggest(name, candidates) } else { diagnostic }
}

/// The warning about a pattern that has one name in two places.
pub fn bound_twice(winner: Name, hidden: Span) -> Diagnostic {
    Diagnostic::warning(winner.span, format!("`{}` is bound twice in this pattern", winner.text))
        .label("this binding wins")
        .related(hidden, "this one is hidden")
}

/// The name with the least number after it that is not taken.
pub fn fresh_name(name: &str, is_taken: impl Fn(&str) -> bool) -> String {
    // In LAMP, `_` is a variable and `_1` is not.
    let stem = if name == "_" { "x" } else { name };
    let mut candidates = (1_u64..).map(|number| format!("{stem}{number}"));
    candidates.find(|candidate| !is_taken(candidate)).expect("there is no end of numbers")
}
