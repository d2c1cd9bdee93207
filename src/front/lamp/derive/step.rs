//! One step of an evaluation, and how it reads in a derivation.

use super::term::{Form, Term};
use crate::front::lamp::ast::{Binary, Pattern, PatternKind};
use crate::front::lamp::print;
use crate::proof::{self, Line, abridged};
use std::rc::Rc;

#[derive(Clone)]
pub enum Step<'a> {
    /// `term ⇒ result`. It has no result if a premise fails.
    Evaluates {
        term: Term<'a>,
        result: Option<Term<'a>>,
        rule: &'static str,
        premises: Rc<[Step<'a>]>,
    },
    /// `value ⇒ value`, whose premises can be worked out when they are wanted.
    Value(Term<'a>),
    Matches(Term<'a>, &'a Pattern<'a>),
    /// The term is a sum or a comparison of two numbers.
    Gives(Term<'a>, Term<'a>),
    Stuck(String),
}

pub fn rule_for(form: &Form) -> &'static str {
    match form {
        Form::Number(_) => "Nat",
        Form::Boolean(_) => "Bool",
        Form::Variable(_) => "",
        Form::Global(_) => "Abbrev",
        Form::Binary(
            Binary::Add | Binary::Subtract | Binary::Multiply | Binary::Divide | Binary::Remainder,
        ) => "Arith",
        Form::Binary(Binary::Equal) => "Eq",
        Form::Binary(Binary::And) => "And",
        Form::Binary(Binary::Or) => "Or",
        Form::Binary(_) => "Cmp",
        Form::If => "If",
        Form::Let(_) => "Let",
        Form::Lambda(_) | Form::MatchLambda(_) => "Lambda",
        Form::Apply => "App",
        Form::Tuple => "Pack",
        Form::Inject(_) => "Inj",
        Form::Match(_) => "Match",
    }
}

/// The parts of a value, each with the part of the pattern that it must match.
fn pair_up<'a>(
    value: &Term<'a>,
    pattern: &'a Pattern<'a>,
) -> Option<Vec<(Term<'a>, &'a Pattern<'a>)>> {
    let inner = match (&*pattern.kind, value.form()) {
        (PatternKind::Wildcard | PatternKind::Variable(_), _) => &[],
        (PatternKind::Tuple(fields), Form::Tuple) if fields.len() == value.children().len() => {
            &fields[..]
        }
        (PatternKind::Inject(label, payload), Form::Inject(name)) if label.text == *name => {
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

impl proof::Step for Step<'_> {
    fn line(&self, width: u16) -> Line {
        let (rule, text) = match self {
            Step::Evaluates { term, result, rule, .. } => (
                *rule,
                format!(
                    "{} ⇒ {}",
                    term.text(width),
                    result.as_ref().map_or("?".into(), |it| it.text(width))
                ),
            ),
            Step::Value(value) => (rule_for(value.form()), format!("{0} ⇒ {0}", value.text(width))),
            Step::Matches(value, pattern) => {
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
            Step::Gives(operation, result) => {
                let [left, right] = [0, 1].map(|index| operation.children()[index].text(width));
                return Line::Remark(match (operation.form(), result.form()) {
                    (Form::Binary(Binary::Equal), Form::Boolean(true)) => {
                        format!("({left} = {right})")
                    }
                    (Form::Binary(Binary::Equal), _) => format!("({left} ≠ {right})"),
                    _ => format!("({} = {})", operation.text(width), result.text(width)),
                });
            }
            Step::Stuck(reason) => return Line::Failure(reason.clone()),
        };
        Line::Judgment { rule, text }
    }

    fn premises(&self) -> Vec<Self> {
        match self {
            Step::Evaluates { premises, .. } => premises.to_vec(),
            Step::Value(value) if matches!(value.form(), Form::Tuple | Form::Inject(_)) => {
                value.children().iter().cloned().map(Step::Value).collect()
            }
            Step::Matches(value, pattern) => pair_up(value, pattern)
                .into_iter()
                .flatten()
                .map(|(value, pattern)| Step::Matches(value, pattern))
                .collect(),
            Step::Value(_) | Step::Gives(..) | Step::Stuck(_) => Vec::new(),
        }
    }

    fn fails(&self) -> bool {
        matches!(self, Step::Evaluates { result: None, .. } | Step::Stuck(_))
    }
}
