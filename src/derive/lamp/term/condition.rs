//! The premises that are not evaluations: that a pattern matches, and what an operator gives.

use super::{Term, TermKind};
use crate::derive::cut::Derivation;
use crate::derive::tree::{Line, abridged};
use crate::front::lamp::ast::{Binary, Pattern, PatternKind};
use crate::front::lamp::print;

#[derive(Clone)]
pub enum Condition<'a> {
    Matches(Term<'a>, &'a Pattern<'a>),
    /// The term is a sum or a comparison of two numbers.
    Gives(Term<'a>, Term<'a>),
}

/// The parts of a value, each with the part of the pattern that it must match.
fn pair_up<'a>(
    value: &Term<'a>,
    pattern: &'a Pattern<'a>,
) -> Option<Vec<(Term<'a>, &'a Pattern<'a>)>> {
    let inner = match (&*pattern.kind, value.form()) {
        (PatternKind::Wildcard | PatternKind::Variable(_), _) => &[],
        (PatternKind::Tuple(fields), TermKind::Tuple) if fields.len() == value.children().len() => {
            &fields[..]
        }
        (PatternKind::Inject(label, payload), TermKind::Inject(name)) if label.text == *name => {
            std::slice::from_ref(payload)
        }
        _ => return None,
    };
    Some(value.children().iter().cloned().zip(inner).collect())
}

pub fn bindings<'a>(
    value: &Term<'a>,
    pattern: &'a Pattern<'a>,
) -> Option<Vec<(&'a str, Term<'a>)>> {
    if let PatternKind::Variable(name) = *pattern.kind {
        return Some(vec![(name, value.clone())]);
    }
    let parts =
        pair_up(value, pattern)?.into_iter().map(|(value, pattern)| bindings(&value, pattern));
    Some(parts.collect::<Option<Vec<_>>>()?.concat())
}

impl Derivation for Condition<'_> {
    fn conclusion(&self, width: u16) -> Line {
        match self {
            Condition::Matches(value, pattern) => {
                let bound = bindings(value, pattern).unwrap_or_default();
                let bound: Vec<_> = bound
                    .iter()
                    .map(|(name, value)| format!("{}/{name}", value.text(width)))
                    .collect();
                let bound =
                    if bound.is_empty() { "·".into() } else { abridged(&bound.join(", "), width) };
                let rule = match *pattern.kind {
                    PatternKind::Wildcard => "Match-Wildcard",
                    PatternKind::Variable(_) => "Match-Var",
                    PatternKind::Tuple(_) => "Match-Tuple",
                    PatternKind::Inject(..) => "Match-Inj",
                };
                let pattern = abridged(&print::pattern_text(pattern), width);
                Line::Judgment {
                    rule,
                    text: format!("{} ⋈ {pattern} ↪ {bound}", value.text(width)),
                }
            }
            Condition::Gives(operation, result) => {
                let [left, right] = [0, 1].map(|index| operation.children()[index].text(width));
                Line::Remark(match (operation.form(), result.form()) {
                    (TermKind::Binary(Binary::Equal), TermKind::Boolean(true)) => {
                        format!("({left} = {right})")
                    }
                    (TermKind::Binary(Binary::Equal), _) => format!("({left} ≠ {right})"),
                    _ => format!("({} = {})", operation.text(width), result.text(width)),
                })
            }
        }
    }

    fn premises(&self) -> Vec<Self> {
        let Condition::Matches(value, pattern) = self else { return Vec::new() };
        let parts = pair_up(value, pattern).unwrap_or_default();
        parts.into_iter().map(|(value, pattern)| Condition::Matches(value, pattern)).collect()
    }

    fn fails(&self) -> bool {
        false
    }
}
