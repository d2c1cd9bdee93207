//! The big-step rules of lambda-plus.

use super::term::{Gives, Term, TermKind};
use crate::derive::evaluation::{self, Rules};
use crate::front::common::operators::Binary;
use crate::front::lambda_plus_2026::ast::Side;
use dashu_int::ops::BitTest;

type Attempt<'r, 'a> = evaluation::Attempt<'r, TermKind<'a>>;

pub struct BigStep;

impl<'a> Rules<TermKind<'a>> for BigStep {
    fn apply(&self, term: &Term<'a>, attempt: &mut Attempt<'_, 'a>) -> Option<Term<'a>> {
        let children = term.children();
        let last_premise = match *term.form() {
            TermKind::Variable(name) => return attempt.stop(format!("stuck: {name} is not bound")),
            TermKind::Binary(operator) => return operate(operator, term, attempt),
            TermKind::Cons | TermKind::Choose(_) => return attempt.construct(term),
            TermKind::Fix(name) => attempt.substitute(&children[0], name, term),
            TermKind::Apply => {
                let function = attempt.premise(&children[0])?;
                let argument = attempt.premise(&children[1])?;
                let TermKind::Lambda(name) = function.form() else {
                    return attempt.stuck_on(&function, "a function");
                };
                attempt.substitute(&function.children()[0], name, &argument)
            }
            _ => {
                let subject = attempt.premise(&children[0])?;
                continuation(term, &subject, attempt)?
            }
        };
        attempt.premise(&last_premise)
    }
}

/// What is left to evaluate of a term whose first child has given this value.
fn continuation<'a>(
    term: &Term<'a>,
    value: &Term<'a>,
    attempt: &mut Attempt<'_, 'a>,
) -> Option<Term<'a>> {
    let (children, parts) = (term.children(), value.children());
    let (rule, next) = match (term.form(), value.form()) {
        (TermKind::Let(name), _) => ("Let", attempt.substitute(&children[1], name, value)),
        (TermKind::If, TermKind::Boolean(true)) => ("IfTrue", children[1].clone()),
        (TermKind::If, TermKind::Boolean(false)) => ("IfFalse", children[2].clone()),
        (TermKind::If, _) => return attempt.stuck_on(value, "a boolean"),
        (TermKind::MatchList(_), TermKind::Nil) => ("MatchNil", children[1].clone()),
        (TermKind::MatchList([head, tail]), TermKind::Cons) => {
            // The head goes first, and so wins if both have one name.
            let body = attempt.substitute(&children[2], head, &parts[0]);
            ("MatchCons", attempt.substitute(&body, tail, &parts[1]))
        }
        (TermKind::MatchList(_), _) => return attempt.stuck_on(value, "a list"),
        (TermKind::MatchChoice([x, _]), TermKind::Choose(Side::First)) => {
            ("MatchChoice1", attempt.substitute(&children[1], x, &parts[0]))
        }
        (TermKind::MatchChoice([_, y]), TermKind::Choose(Side::Second)) => {
            ("MatchChoice2", attempt.substitute(&children[2], y, &parts[0]))
        }
        (TermKind::MatchChoice(_), _) => return attempt.stuck_on(value, "a choice"),
        (TermKind::Project(side), TermKind::Pair) => (attempt.rule, parts[*side as usize].clone()),
        (TermKind::Project(_), _) => return attempt.stuck_on(value, "a pair"),
        _ => return attempt.stop("stuck: the match has no branches".into()),
    };
    attempt.rule = rule;
    Some(next)
}

fn operate<'a>(
    operator: Binary,
    term: &Term<'a>,
    attempt: &mut Attempt<'_, 'a>,
) -> Option<Term<'a>> {
    let operation = attempt.construct(term)?;
    let [left, right] = [0, 1].map(|index| &operation.children()[index]);
    let TermKind::Number(a) = left.form() else { return attempt.stuck_on(left, "a number") };
    let TermKind::Number(b) = right.form() else { return attempt.stuck_on(right, "a number") };
    attempt.limit_number(a.bit_len().max(b.bit_len()))?;
    let result = match operator {
        Binary::Add => TermKind::Number(a + b),
        Binary::Subtract => TermKind::Number(a - b),
        Binary::Multiply => TermKind::Number(a * b),
        Binary::Equal => TermKind::Boolean(a == b),
        Binary::Less => TermKind::Boolean(a < b),
        Binary::Greater => TermKind::Boolean(a > b),
        _ => unreachable!("lambda-plus has no other operators"),
    };
    if let TermKind::Boolean(holds) = result {
        attempt.rule = if holds { "PredTrue" } else { "PredFalse" };
    }
    let result = Term::new(result, Vec::new());
    attempt.condition(Gives { operation, result: result.clone() });
    Some(result)
}
