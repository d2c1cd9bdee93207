//! Big-step evaluation by substitution, with a record of every step. A language gives its `Form`s
//! and its `Rules`, and a rule derives its premises through an `Attempt`.

mod judgment;
pub mod syntax;
mod term;

pub use term::{Form, Role, Term};

use super::Outcome;
use super::cut::{Bounds, cut};
use super::tree::DEFAULT_WIDTH;
use crate::shared::report::Report;
use judgment::Evaluation;

/// A browser's stack is small, and cannot be made larger.
const DEEPEST: usize = if cfg!(target_family = "wasm") { 500 } else { 50_000 };
const LARGEST_NUMBER_BITS: usize = 1 << 16;
/// Substitution is not a rule, so it gets an allowance of its own for each step of fuel.
const NODES_PER_STEP: u64 = 20;
/// With little fuel, one large function should still be allowed its call.
const LEAST_STEPS_OF_SUBSTITUTION: u64 = 1000;

pub trait Rules<F: Form> {
    /// For a term that is no value. Gives `None` if a premise fails.
    fn apply(&self, term: &Term<F>, attempt: &mut Attempt<F>) -> Option<Term<F>>;
}

/// A rule while its premises are being derived.
pub struct Attempt<'r, F: Form> {
    pub rule: &'static str,
    premises: Vec<Evaluation<F>>,
    rules: &'r dyn Rules<F>,
    effort: &'r mut Effort,
    depth: usize,
}

#[derive(Default)]
struct Effort {
    fuel: u64,
    steps: u64,
    substituted: u64,
    failure: Option<String>,
}

pub fn derive<F: Form>(term: &Term<F>, rules: &dyn Rules<F>, fuel: u64, bounds: Bounds) -> Outcome {
    let mut effort = Effort { fuel, ..Effort::default() };
    let root = evaluate(term, rules, &mut effort, 1);
    Outcome { tree: Some(cut(root, bounds)), failure: effort.failure.map(Report::error) }
}

fn evaluate<F: Form>(
    term: &Term<F>,
    rules: &dyn Rules<F>,
    effort: &mut Effort,
    depth: usize,
) -> Evaluation<F> {
    if term.is_value() {
        return Evaluation::Value(term.clone());
    }
    effort.steps += 1;
    let Effort { fuel, steps, substituted, .. } = *effort;
    let mut attempt = Attempt { rule: "", premises: Vec::new(), rules, effort, depth };
    let result =
        if steps > fuel || substituted / NODES_PER_STEP > fuel.max(LEAST_STEPS_OF_SUBSTITUTION) {
            attempt.stop(format!("out of fuel: --fuel is {fuel}"))
        } else if depth > DEEPEST {
            attempt.stop(format!("the limit on a derivation's depth is {DEEPEST}"))
        } else {
            attempt.rule = term.form().rule();
            rules.apply(term, &mut attempt)
        };
    let Attempt { rule, premises, .. } = attempt;
    Evaluation::Evaluates { term: term.clone(), result, rule, premises: premises.into() }
}

impl<F: Form> Attempt<'_, F> {
    pub fn premise(&mut self, term: &Term<F>) -> Option<Term<F>> {
        self.premises.push(evaluate(term, self.rules, self.effort, self.depth + 1));
        match self.premises.last()? {
            Evaluation::Evaluates { result, .. } => result.clone(),
            _ => Some(term.clone()),
        }
    }

    /// The rule for a constructor: a premise for each child.
    pub fn construct(&mut self, term: &Term<F>) -> Option<Term<F>> {
        let mut values = Vec::new();
        for child in term.children() {
            values.push(self.premise(child)?);
        }
        Some(Term::new(term.form().clone(), values))
    }

    pub fn condition(&mut self, condition: F::Condition) {
        self.premises.push(Evaluation::Condition(condition));
    }

    pub fn substitute(&mut self, body: &Term<F>, name: &str, value: &Term<F>) -> Term<F> {
        body.substitute(name, value, &mut self.effort.substituted)
    }

    /// Stops if an operand has too many bits.
    pub fn limit_number(&mut self, bits: usize) -> Option<()> {
        if bits <= LARGEST_NUMBER_BITS {
            return Some(());
        }
        self.stop(format!("the limit on a derivation's numbers is {LARGEST_NUMBER_BITS} bits"))
    }

    pub fn stuck_on<T>(&mut self, value: &Term<F>, wanted: &str) -> Option<T> {
        self.stop(format!("stuck: {} is not {wanted}", value.text(DEFAULT_WIDTH)))
    }

    pub fn stop<T>(&mut self, reason: String) -> Option<T> {
        self.premises.push(Evaluation::Stuck(reason.clone()));
        self.effort.failure = Some(reason);
        None
    }
}
