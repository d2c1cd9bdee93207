//! The derivation of one judgment about evaluation, and how it reads.

use super::term::{Form, Role, Term};
use crate::derive::cut::Derivation;
use crate::derive::tree::Line;
use std::rc::Rc;

#[derive(Clone)]
pub enum Evaluation<F: Form> {
    /// It has no result if a premise fails.
    Evaluates {
        term: Term<F>,
        result: Option<Term<F>>,
        rule: &'static str,
        premises: Rc<[Evaluation<F>]>,
    },
    /// A value evaluates to itself. The premises can be worked out when they are wanted.
    Value(Term<F>),
    Condition(F::Condition),
    Stuck(String),
}

impl<F: Form> Derivation for Evaluation<F> {
    fn conclusion(&self, width: u16) -> Line {
        let (rule, term, result) = match self {
            Evaluation::Evaluates { term, result, rule, .. } => (*rule, term, result.as_ref()),
            Evaluation::Value(value) => (value.form().rule(), value, Some(value)),
            Evaluation::Condition(condition) => return condition.conclusion(width),
            Evaluation::Stuck(reason) => return Line::Failure(reason.clone()),
        };
        let result = result.map_or("?".into(), |result| result.text(width));
        Line::Judgment { rule, text: format!("{} {} {result}", term.text(width), F::EVALUATES_TO) }
    }

    fn premises(&self) -> Vec<Self> {
        match self {
            Evaluation::Evaluates { premises, .. } => premises.to_vec(),
            Evaluation::Value(value) if value.form().role() == Role::Constructor => {
                value.children().iter().cloned().map(Evaluation::Value).collect()
            }
            Evaluation::Condition(condition) => {
                condition.premises().into_iter().map(Evaluation::Condition).collect()
            }
            Evaluation::Value(_) | Evaluation::Stuck(_) => Vec::new(),
        }
    }

    fn fails(&self) -> bool {
        matches!(self, Evaluation::Evaluates { result: None, .. } | Evaluation::Stuck(_))
    }
}
