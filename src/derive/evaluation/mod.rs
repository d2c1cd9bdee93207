//! The big-step rules of the manual, applied by substitution, with a record of every step.
//! The operators that the manual lacks get rules named in its style.

mod judgment;
mod syntax;
mod term;

use super::tree::DEFAULT_WIDTH;
use crate::front::lamp::ast::{Binary, Item, Pattern};
use dashu_int::UBig;
use dashu_int::ops::BitTest;
use judgment::{Evaluation, bindings, rule_for};
use rustc_hash::FxHashMap;
use term::{Term, TermKind};

/// A browser's stack is small, and cannot be made larger.
const DEEPEST: usize = if cfg!(target_family = "wasm") { 500 } else { 50_000 };
const LARGEST_NUMBER_BITS: usize = 1 << 16;
/// Substitution is not a rule, so it gets an allowance of its own for each step of fuel.
const NODES_PER_STEP: u64 = 20;
/// With little fuel, one large function should still be allowed its call.
const LEAST_STEPS_OF_SUBSTITUTION: u64 = 1000;

pub struct Evaluator<'a> {
    definitions: FxHashMap<&'a str, Term<'a>>,
    fuel: u64,
    steps: u64,
    substituted: u64,
    depth: usize,
    pub failure: Option<String>,
}

/// A rule while its premises are being derived.
#[derive(Default)]
struct Attempt<'a> {
    rule: &'static str,
    premises: Vec<Evaluation<'a>>,
}

impl<'a> Evaluator<'a> {
    pub fn new(items: &'a [Item<'a>], fuel: u64) -> Self {
        let mut definitions = FxHashMap::default();
        for item in items {
            if let Item::Definition(name, _, body) = item
                && let Some(body) = term::convert(body, 0)
            {
                definitions.insert(name.text, body);
            }
        }
        Self { definitions, fuel, steps: 0, substituted: 0, depth: 0, failure: None }
    }

    pub fn definition(&mut self, name: &str) -> Option<Evaluation<'a>> {
        let body = self.definitions.get(name)?.clone();
        Some(self.evaluate(&body))
    }

    fn evaluate(&mut self, term: &Term<'a>) -> Evaluation<'a> {
        if term.is_value() {
            return Evaluation::Value(term.clone());
        }
        let mut attempt = Attempt::default();
        (self.steps, self.depth) = (self.steps + 1, self.depth + 1);
        let result = if self.steps > self.fuel
            || self.substituted / NODES_PER_STEP > self.fuel.max(LEAST_STEPS_OF_SUBSTITUTION)
        {
            self.stop(&mut attempt, format!("out of fuel: --fuel is {}", self.fuel))
        } else if self.depth > DEEPEST {
            self.stop(&mut attempt, format!("the limit on a derivation's depth is {DEEPEST}"))
        } else {
            self.apply_rule(term, &mut attempt)
        };
        self.depth -= 1;
        Evaluation::Evaluates {
            term: term.clone(),
            result,
            rule: attempt.rule,
            premises: attempt.premises.into(),
        }
    }

    fn premise(&mut self, attempt: &mut Attempt<'a>, term: &Term<'a>) -> Option<Term<'a>> {
        attempt.premises.push(self.evaluate(term));
        match attempt.premises.last()? {
            Evaluation::Evaluates { result, .. } => result.clone(),
            _ => Some(term.clone()),
        }
    }

    fn stop<T>(&mut self, attempt: &mut Attempt<'a>, reason: String) -> Option<T> {
        attempt.premises.push(Evaluation::Stuck(reason.clone()));
        self.failure = Some(reason);
        None
    }

    fn apply_rule(&mut self, term: &Term<'a>, attempt: &mut Attempt<'a>) -> Option<Term<'a>> {
        let children = term.children();
        attempt.rule = rule_for(term.kind());
        let next = match term.kind() {
            TermKind::Variable(name) => {
                return self.stop(attempt, format!("stuck: {name} is not bound"));
            }
            TermKind::Global(name) => match self.definitions.get(name) {
                Some(body) => body.clone(),
                None => return self.stop(attempt, format!("stuck: {name} is not defined")),
            },
            TermKind::Binary(operator @ (Binary::And | Binary::Or)) => {
                let left = self.boolean(attempt, &children[0])?;
                let (rule, is_decided) = match (operator, left) {
                    (Binary::And, false) => ("AndFalse", true),
                    (Binary::And, true) => ("AndTrue", false),
                    (_, false) => ("OrFalse", false),
                    (_, true) => ("OrTrue", true),
                };
                attempt.rule = rule;
                let result = if is_decided { left } else { self.boolean(attempt, &children[1])? };
                return Some(Term::new(TermKind::Boolean(result), Vec::new()));
            }
            TermKind::Binary(operator) => return self.arithmetic(*operator, children, attempt),
            TermKind::If => {
                let holds = self.boolean(attempt, &children[0])?;
                attempt.rule = if holds { "IfTrue" } else { "IfFalse" };
                children[if holds { 1 } else { 2 }].clone()
            }
            TermKind::Let(name) => {
                let value = self.premise(attempt, &children[0])?;
                children[1].substitute(name, &value, &mut self.substituted)
            }
            TermKind::Apply => {
                let (function, argument) =
                    (self.premise(attempt, &children[0])?, self.premise(attempt, &children[1])?);
                match function.kind() {
                    TermKind::Lambda(name) => {
                        function.children()[0].substitute(name, &argument, &mut self.substituted)
                    }
                    TermKind::MatchLambda(patterns) => Term::new(
                        TermKind::Match(patterns.clone()),
                        [&[argument], function.children()].concat(),
                    ),
                    _ => {
                        return self.stop(
                            attempt,
                            format!("stuck: {} is not a function", function.text(DEFAULT_WIDTH)),
                        );
                    }
                }
            }
            TermKind::Match(patterns) => self.branch(patterns, children, attempt)?,
            kind => {
                let values = children
                    .iter()
                    .map(|child| self.premise(attempt, child))
                    .collect::<Option<_>>()?;
                return Some(Term::new(kind.clone(), values));
            }
        };
        self.premise(attempt, &next)
    }

    fn boolean(&mut self, attempt: &mut Attempt<'a>, term: &Term<'a>) -> Option<bool> {
        let value = self.premise(attempt, term)?;
        match value.kind() {
            TermKind::Boolean(holds) => Some(*holds),
            _ => {
                self.stop(attempt, format!("stuck: {} is not a boolean", value.text(DEFAULT_WIDTH)))
            }
        }
    }

    fn arithmetic(
        &mut self,
        operator: Binary,
        operands: &[Term<'a>],
        attempt: &mut Attempt<'a>,
    ) -> Option<Term<'a>> {
        let values =
            vec![self.premise(attempt, &operands[0])?, self.premise(attempt, &operands[1])?];
        let (TermKind::Number(a), TermKind::Number(b)) = (values[0].kind(), values[1].kind())
        else {
            let other = values.iter().find(|value| !matches!(value.kind(), TermKind::Number(_)))?;
            return self
                .stop(attempt, format!("stuck: {} is not a number", other.text(DEFAULT_WIDTH)));
        };
        let result = match operator {
            _ if a.bit_len().max(b.bit_len()) > LARGEST_NUMBER_BITS => {
                return self.stop(
                    attempt,
                    format!("the limit on a derivation's numbers is {LARGEST_NUMBER_BITS} bits"),
                );
            }
            Binary::Divide | Binary::Remainder if b.is_zero() => {
                return self.stop(attempt, "stuck: division by zero".into());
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
            .premises
            .push(Evaluation::Gives(Term::new(TermKind::Binary(operator), values), result.clone()));
        Some(result)
    }

    /// The body of the first branch that matches, with its variables replaced.
    fn branch(
        &mut self,
        patterns: &[&'a Pattern<'a>],
        children: &[Term<'a>],
        attempt: &mut Attempt<'a>,
    ) -> Option<Term<'a>> {
        let subject = self.premise(attempt, &children[0])?;
        for (&pattern, body) in patterns.iter().zip(&children[1..]) {
            if let Some(bindings) = bindings(&subject, pattern) {
                attempt.premises.push(Evaluation::Matches(subject, pattern));
                // From the right, because the rightmost of two bindings wins.
                let mut body = body.clone();
                for (name, value) in bindings.iter().rev() {
                    body = body.substitute(name, value, &mut self.substituted);
                }
                return Some(body);
            }
        }
        self.stop(attempt, format!("stuck: no branch matches {}", subject.text(DEFAULT_WIDTH)))
    }
}
