//! The big-step rules of the manual, applied by substitution, with a record of every step.
//! The operators that the manual lacks get rules named in its style.

use super::step::{Step, bindings, rule_for};
use super::term::{Form, Term};
use crate::front::lamp::ast::{Binary, Pattern};
use crate::proof::DEFAULT_WIDTH;
use dashu_int::UBig;
use dashu_int::ops::BitTest;
use rustc_hash::FxHashMap;

const DEEPEST: usize = 50_000;
const LARGEST_NUMBER_BITS: usize = 1 << 16;
/// Substitution is not a rule, so it gets an allowance of its own for each step of fuel.
const NODES_PER_STEP: u64 = 20;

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
    premises: Vec<Step<'a>>,
}

impl<'a> Evaluator<'a> {
    pub fn new(definitions: FxHashMap<&'a str, Term<'a>>, fuel: u64) -> Self {
        Self { definitions, fuel, steps: 0, substituted: 0, depth: 0, failure: None }
    }

    pub fn definition(&mut self, name: &str) -> Option<Step<'a>> {
        let body = self.definitions.get(name)?.clone();
        Some(self.evaluate(&body))
    }

    fn evaluate(&mut self, term: &Term<'a>) -> Step<'a> {
        if term.is_value() {
            return Step::Value(term.clone());
        }
        let mut attempt = Attempt::default();
        (self.steps, self.depth) = (self.steps + 1, self.depth + 1);
        let result =
            if self.steps > self.fuel || self.substituted / NODES_PER_STEP > self.fuel.max(1000) {
                self.stop(&mut attempt, format!("out of fuel: --fuel is {}", self.fuel))
            } else if self.depth > DEEPEST {
                self.stop(&mut attempt, format!("the limit on a derivation's depth is {DEEPEST}"))
            } else {
                self.apply_rule(term, &mut attempt)
            };
        self.depth -= 1;
        Step::Evaluates {
            term: term.clone(),
            result,
            rule: attempt.rule,
            premises: attempt.premises.into(),
        }
    }

    fn premise(&mut self, attempt: &mut Attempt<'a>, term: &Term<'a>) -> Option<Term<'a>> {
        attempt.premises.push(self.evaluate(term));
        match attempt.premises.last()? {
            Step::Evaluates { result, .. } => result.clone(),
            _ => Some(term.clone()),
        }
    }

    fn stop<T>(&mut self, attempt: &mut Attempt<'a>, reason: String) -> Option<T> {
        attempt.premises.push(Step::Stuck(reason.clone()));
        self.failure = Some(reason);
        None
    }

    fn apply_rule(&mut self, term: &Term<'a>, attempt: &mut Attempt<'a>) -> Option<Term<'a>> {
        let children = term.children();
        attempt.rule = rule_for(term.form());
        let next = match term.form() {
            Form::Variable(name) => {
                return self.stop(attempt, format!("stuck: {name} is not bound"));
            }
            Form::Global(name) => match self.definitions.get(name) {
                Some(body) => body.clone(),
                None => return self.stop(attempt, format!("stuck: {name} is not defined")),
            },
            Form::Binary(operator @ (Binary::And | Binary::Or)) => {
                let left = self.boolean(attempt, &children[0])?;
                let is_or = *operator == Binary::Or;
                attempt.rule = [["AndFalse", "AndTrue"], ["OrFalse", "OrTrue"]][usize::from(is_or)]
                    [usize::from(left)];
                let result =
                    if left == is_or { left } else { self.boolean(attempt, &children[1])? };
                return Some(Term::new(Form::Boolean(result), Vec::new()));
            }
            Form::Binary(operator) => return self.arithmetic(*operator, children, attempt),
            Form::If => {
                let holds = self.boolean(attempt, &children[0])?;
                attempt.rule = if holds { "IfTrue" } else { "IfFalse" };
                children[if holds { 1 } else { 2 }].clone()
            }
            Form::Let(name) => {
                let value = self.premise(attempt, &children[0])?;
                children[1].substitute(name, &value, &mut self.substituted)
            }
            Form::Apply => {
                let (function, argument) =
                    (self.premise(attempt, &children[0])?, self.premise(attempt, &children[1])?);
                match function.form() {
                    Form::Lambda(name) => {
                        function.children()[0].substitute(name, &argument, &mut self.substituted)
                    }
                    Form::MatchLambda(patterns) => Term::new(
                        Form::Match(patterns.clone()),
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
            Form::Match(patterns) => self.branch(patterns, children, attempt)?,
            form => {
                let values = children
                    .iter()
                    .map(|child| self.premise(attempt, child))
                    .collect::<Option<_>>()?;
                return Some(Term::new(form.clone(), values));
            }
        };
        self.premise(attempt, &next)
    }

    fn boolean(&mut self, attempt: &mut Attempt<'a>, term: &Term<'a>) -> Option<bool> {
        let value = self.premise(attempt, term)?;
        match value.form() {
            Form::Boolean(holds) => Some(*holds),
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
        let (Form::Number(a), Form::Number(b)) = (values[0].form(), values[1].form()) else {
            let other = values.iter().find(|it| !matches!(it.form(), Form::Number(_)))?;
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
            Binary::Add => Form::Number(a + b),
            Binary::Subtract => Form::Number(if a < b { UBig::ZERO } else { a - b }),
            Binary::Multiply => Form::Number(a * b),
            Binary::Divide => Form::Number(a / b),
            Binary::Remainder => Form::Number(a % b),
            Binary::Equal => Form::Boolean(a == b),
            Binary::NotEqual => Form::Boolean(a != b),
            Binary::Less => Form::Boolean(a < b),
            Binary::LessEqual => Form::Boolean(a <= b),
            Binary::Greater => Form::Boolean(a > b),
            Binary::GreaterEqual => Form::Boolean(a >= b),
            Binary::And | Binary::Or => unreachable!("these take booleans"),
        };
        if let Form::Boolean(holds) = result {
            let names = if operator == Binary::Equal {
                ["EqFalse", "EqTrue"]
            } else {
                ["CmpFalse", "CmpTrue"]
            };
            attempt.rule = names[usize::from(holds)];
        }
        let result = Term::new(result, Vec::new());
        attempt
            .premises
            .push(Step::Gives(Term::new(Form::Binary(operator), values), result.clone()));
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
                attempt.premises.push(Step::Matches(subject, pattern));
                // From the right, because the rightmost of two bindings wins.
                let replace = |body: Term<'a>, (name, value): &(&str, Term<'a>)| {
                    body.substitute(name, value, &mut self.substituted)
                };
                return Some(bindings.iter().rfold(body.clone(), replace));
            }
        }
        self.stop(attempt, format!("stuck: no branch matches {}", subject.text(DEFAULT_WIDTH)))
    }
}
