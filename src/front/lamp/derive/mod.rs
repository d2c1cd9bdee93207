//! Derivations in LAMP, with the rule names of its manual.

mod evaluation;
mod step;
mod term;
mod typing;

use super::ast::Item;
use super::{items, parse::parse};
use crate::diagnostic::Diagnostic;
use crate::front::Dialect;
use crate::proof::{Bounds, Proof, cut};
use crate::source::Source;

pub struct Derivation {
    pub proof: Proof,
    /// Why the proof is not whole, if it is not.
    pub failure: Option<String>,
}

/// By substitution, which needs no types. `None` if `name` has no definition that parses.
pub fn evaluation(source: &Source, name: &str, fuel: u64, bounds: Bounds) -> Option<Derivation> {
    let items = parse(&source.text, false, &mut Vec::new());
    let bodies = items.iter().filter_map(|item| match item {
        Item::Definition(name, _, body) => Some((name.text, term::convert(body, 0)?)),
        _ => None,
    });
    let mut evaluator = evaluation::Evaluator::new(bodies.collect(), fuel);
    let root = evaluator.definition(name)?;
    Some(Derivation { proof: cut(root, bounds), failure: evaluator.failure })
}

/// As the real checker finds it. `None` if `name` has no definition that can be checked.
pub fn typing(source: &Source, name: &str, dialect: Dialect, bounds: Bounds) -> Option<Derivation> {
    let mut diagnostics: Vec<Diagnostic> = Vec::new();
    let items = parse(&source.text, dialect.strict, &mut diagnostics);
    let checker = items::check_items(source, &items, dialect, Some(name), &mut diagnostics);
    let root = typing::root(&checker)?;
    Some(Derivation { proof: cut(root, bounds), failure: None })
}
