//! The big-step rules of the manual. The operators that it lacks get rules named in its style.

use super::term::{self, Condition, Term, TermKind, bindings};
use crate::derive::evaluation::{self, Rules};
use crate::derive::tree::DEFAULT_WIDTH;
use crate::front::lamp::ast::{Binary, Item, Pattern};
use dashu_int::UBig;
use dashu_int::ops::BitTest;
use rustc_hash::FxHashMap;

type Attempt<'r, 'a> = evaluation::Attempt<'r, TermKind<'a>>;

pub struct Definitions<'a> {
    bodies: FxHashMap<&'a str, Term<'a>>,
}

impl<'a> Definitions<'a> {
    pub fn of(items: &'a [Item<'a>]) -> Self {
        let mut bodies = FxHashMap::default();
        for item in items {
            if let Item::Definition(name, _, body) = item
                && let Some(body) = term::convert(body, 0)
            {
                bodies.insert(name.text, body);
            }
        }
        Self { bodies }
    }

    pub fn body(&self, name: &str) -> Option<&Term<'a>> {
        self.bodies.get(name)
    }
}

impl<'a> Rules<TermKind<'a>> for Definitions<'a> {
    fn apply(&self, term: &Term<'a>, attempt: &mut Attempt<'_, 'a>) -> Option<Term<'a>> {
        let children = term.children();
        let next = match term.form() {
            TermKind::Variable(name) => {
                return attempt.stop(format!("stuck: {name} is not bound"));
            }
            TermKind::Global(name) => match self.body(name) {
                Some(body) => body.clone(),
                None => return attempt.stop(format!("stuck: {name} is not defined")),
            },
            TermKind::Binary(operator @ (Binary::And | Binary::Or)) => {
                let left = boolean(attempt, &children[0])?;
                let (rule, is_decided) = match (operator, left) {
                    (Binary::And, false) => ("AndFalse", true),
                    (Binary::And, true) => ("AndTrue", false),
                    (_, false) => ("OrFalse", false),
                    (_, true) => ("OrTrue", true),
                };
                attempt.rule = rule;
                let result = if is_decided { left } else { boolean(attempt, &children[1])? };
                return Some(Term::new(TermKind::Boolean(result), Vec::new()));
            }
            TermKind::Binary(operator) => return arithmetic(*operator, children, attempt),
            TermKind::If => {
                let holds = boolean(attempt, &children[0])?;
                attempt.rule = if holds { "IfTrue" } else { "IfFalse" };
                children[if holds { 1 } else { 2 }].clone()
            }
            TermKind::Let(name) => {
                let value = attempt.premise(&children[0])?;
                attempt.substitute(&children[1], name, &value)
            }
            TermKind::Apply => {
                let (function, argument) =
                    (attempt.premise(&children[0])?, attempt.premise(&children[1])?);
                match function.form() {
                    TermKind::Lambda(name) => {
                        attempt.substitute(&function.children()[0], name, &argument)
                    }
                    TermKind::MatchLambda(patterns) => Term::new(
                        TermKind::Match(patterns.clone()),
                        [&[argument], function.children()].concat(),
                    ),
                    _ => {
                        return attempt.stuck_on(&function, "a function");
                    }
                }
            }
            TermKind::Match(patterns) => branch(patterns, children, attempt)?,
            _ => return attempt.construct(term),
        };
        attempt.premise(&next)
    }
}

fn boolean<'a>(attempt: &mut Attempt<'_, 'a>, term: &Term<'a>) -> Option<bool> {
    let value = attempt.premise(term)?;
    match value.form() {
        TermKind::Boolean(holds) => Some(*holds),
        _ => attempt.stuck_on(&value, "a boolean"),
    }
}

fn arithmetic<'a>(
    operator: Binary,
    operands: &[Term<'a>],
    attempt: &mut Attempt<'_, 'a>,
) -> Option<Term<'a>> {
    let values = vec![attempt.premise(&operands[0])?, attempt.premise(&operands[1])?];
    let (TermKind::Number(a), TermKind::Number(b)) = (values[0].form(), values[1].form()) else {
        let other = values.iter().find(|value| !matches!(value.form(), TermKind::Number(_)))?;
        return attempt.stuck_on(other, "a number");
    };
    attempt.limit_number(a.bit_len().max(b.bit_len()))?;
    let result = match operator {
        Binary::Divide | Binary::Remainder if b.is_zero() => {
            return attempt.stop("stuck: division by zero".into());
        }
        Binary::Add => TermKind::Number(a + b),
        Binary::Subtract => TermKind::Number(if a < b { UBig::ZERO } else { a - b }),
        Binary::Multiply => TermKind::Number(a * b),
        Binary::Divide => TermKind::Number(a / b),
        Binary::Remainder => TermKind::Number(a % b),
        Binary::Equal => TermKind::Boolean(a == b),
        Binary::NotEqual => TermKind::Boolean(a != b),
        Binary::Less => TermKind::Boolean(a < b),
        Binary::LessEqual => TermKind::Boolean(a <= b),
        Binary::Greater => TermKind::Boolean(a > b),
        Binary::GreaterEqual => TermKind::Boolean(a >= b),
        Binary::And | Binary::Or => unreachable!("these take booleans"),
    };
    if let TermKind::Boolean(holds) = result {
        attempt.rule = match (operator, holds) {
            (Binary::Equal, false) => "EqFalse",
            (Binary::Equal, true) => "EqTrue",
            (_, false) => "CmpFalse",
            (_, true) => "CmpTrue",
        };
    }
    let result = Term::new(result, Vec::new());
    attempt
        .condition(Condition::Gives(Term::new(TermKind::Binary(operator), values), result.clone()));
    Some(result)
}

/// The body of the first branch that matches, with its variables replaced.
fn branch<'a>(
    patterns: &[&'a Pattern<'a>],
    children: &[Term<'a>],
    attempt: &mut Attempt<'_, 'a>,
) -> Option<Term<'a>> {
    let subject = attempt.premise(&children[0])?;
    for (&pattern, body) in patterns.iter().zip(&children[1..]) {
        if let Some(bindings) = bindings(&subject, pattern) {
            attempt.condition(Condition::Matches(subject, pattern));
            // From the right, because the rightmost of two bindings wins.
            let mut body = body.clone();
            for (name, value) in bindings.iter().rev() {
                body = attempt.substitute(&body, name, value);
            }
            return Some(body);
        }
    }
    attempt.stop(format!("stuck: no branch matches {}", subject.text(DEFAULT_WIDTH)))
}
