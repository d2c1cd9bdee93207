//! The derivation of one judgment about evaluation, and how it reads.

use super::term::{Term, TermKind};
use crate::derive::cut::Derivation;
use crate::derive::tree::{Line, abridged};
use crate::front::lamp::ast::{Binary, Pattern, PatternKind};
use crate::front::lamp::print;
use std::rc::Rc;

#[derive(Clone)]
pub enum Evaluation<'a> {
    /// `term ⇒ result`. It has no result if a premise fails.
    Evaluates {
        term: Term<'a>,
        result: Option<Term<'a>>,
        rule: &'static str,
        premises: Rc<[Evaluation<'a>]>,
    },
    /// `value ⇒ value`, whose premises can be worked out when they are wanted.
    Value(Term<'a>),
    Matches(Term<'a>, &'a Pattern<'a>),
    /// The term is a sum or a comparison of two numbers.
    Gives(Term<'a>, Term<'a>),
    Stuck(String),
}

pub fn rule_for(kind: &TermKind) -> &'static str {
    match kind {
        TermKind::Number(_) => "Nat",
        TermKind::Boolean(_) => "Bool",
        TermKind::Variable(_) => "",
        TermKind::Global(_) => "Abbrev",
        TermKind::Binary(operator) if operator.is_arithmetic() => "Arith",
        TermKind::Binary(Binary::Equal) => "Eq",
        TermKind::Binary(Binary::And) => "And",
        TermKind::Binary(Binary::Or) => "Or",
        TermKind::Binary(_) => "Cmp",
        TermKind::If => "If",
        TermKind::Let(_) => "Let",
        TermKind::Lambda(_) | TermKind::MatchLambda(_) => "Lambda",
        TermKind::Apply => "App",
        TermKind::Tuple => "Pack",
        TermKind::Inject(_) => "Inj",
        TermKind::Match(_) => "Match",
    }
}

/// The parts of a value, each with the part of the pattern that it must match.
fn pair_up<'a>(
    value: &Term<'a>,
    pattern: &'a Pattern<'a>,
) -> Option<Vec<(Term<'a>, &'a Pattern<'a>)>> {
    let inner = match (&*pattern.kind, value.kind()) {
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

impl Derivation for Evaluation<'_> {
    fn conclusion(&self, width: u16) -> Line {
        let (rule, text) = match self {
            Evaluation::Evaluates { term, result, rule, .. } => (
                *rule,
                format!(
                    "{} ⇒ {}",
                    term.text(width),
                    result.as_ref().map_or("?".into(), |result| result.text(width))
                ),
            ),
            Evaluation::Value(value) => {
                (rule_for(value.kind()), format!("{0} ⇒ {0}", value.text(width)))
            }
            Evaluation::Matches(value, pattern) => {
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
                (
                    rule,
                    format!(
                        "{} ⋈ {} ↪ {bound}",
                        value.text(width),
                        abridged(&print::pattern_text(pattern), width)
                    ),
                )
            }
            Evaluation::Gives(operation, result) => {
                let [left, right] = [0, 1].map(|index| operation.children()[index].text(width));
                return Line::Remark(match (operation.kind(), result.kind()) {
                    (TermKind::Binary(Binary::Equal), TermKind::Boolean(true)) => {
                        format!("({left} = {right})")
                    }
                    (TermKind::Binary(Binary::Equal), _) => format!("({left} ≠ {right})"),
                    _ => format!("({} = {})", operation.text(width), result.text(width)),
                });
            }
            Evaluation::Stuck(reason) => return Line::Failure(reason.clone()),
        };
        Line::Judgment { rule, text }
    }

    fn premises(&self) -> Vec<Self> {
        match self {
            Evaluation::Evaluates { premises, .. } => premises.to_vec(),
            Evaluation::Value(value)
                if matches!(value.kind(), TermKind::Tuple | TermKind::Inject(_)) =>
            {
                value.children().iter().cloned().map(Evaluation::Value).collect()
            }
            Evaluation::Matches(value, pattern) => pair_up(value, pattern)
                .into_iter()
                .flatten()
                .map(|(value, pattern)| Evaluation::Matches(value, pattern))
                .collect(),
            Evaluation::Value(_) | Evaluation::Gives(..) | Evaluation::Stuck(_) => Vec::new(),
        }
    }

    fn fails(&self) -> bool {
        matches!(self, Evaluation::Evaluates { result: None, .. } | Evaluation::Stuck(_))
    }
}
