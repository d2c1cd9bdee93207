//! Derivations in LAMP, with the rule names of its manual. `evaluation` and `typing` find one,
//! `cut` makes a `tree` of the part that fits, and `draw` writes that out.

mod cut;
mod draw;
mod evaluation;
mod tree;
mod typing;

pub use cut::Bounds;
pub use draw::{Format, draw};

use crate::front::lamp::{check::check, parse::parse};
use crate::front::{self, Checking, Dialect, Language, Purpose};
use crate::shared::report::Report;
use crate::text::{diagnostic::Diagnostic, source::Source};
use cut::cut;
use evaluation::Evaluator;
use tree::Tree;

pub const DEFAULT_FUEL: u64 = 1_000_000;
/// Evaluation by substitution recurses as deep as a source of this size can nest.
pub const DEEPEST_AS_SOURCE_BYTES: usize = 200_000;

#[derive(Clone, Copy)]
pub enum Judgments {
    /// By substitution, which needs no types. It stops after `fuel` uses of a rule.
    Evaluation { fuel: u64 },
    /// As the real checker finds them.
    Typing,
}

pub struct Request<'a> {
    pub judgments: Judgments,
    pub definition: &'a str,
    pub bounds: Bounds,
}

pub struct Outcome {
    /// A program with errors still has one, as far as that goes.
    pub tree: Option<Tree>,
    /// Why the tree is missing or not whole, unless the diagnostics say so.
    pub failure: Option<Report>,
}

impl Request<'_> {
    pub fn check_language(&self, source: &Source, dialect: Dialect) -> Result<(), Report> {
        match (front::language_of(source, dialect), self.judgments) {
            (Language::Lamp, _) | (Language::LampUntyped, Judgments::Evaluation { .. }) => Ok(()),
            (_, Judgments::Typing) => Err(Report::error("`derive --typing` is for typed LAMP")),
            _ => Err(Report::error("`derive` is for LAMP, typed or untyped")),
        }
    }

    pub fn derive(
        &self,
        source: &Source,
        dialect: Dialect,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Outcome {
        let checking = match self.judgments {
            Judgments::Evaluation { .. } => Checking::Inference,
            Judgments::Typing => Checking::Bidirectional,
        };
        let dialect = Dialect { purpose: Purpose::Check, checking, ..dialect };
        let is_accepted = front::elaborate(source, dialect, diagnostics).is_some();
        // The same errors come up again from here on.
        let repeated = &mut Vec::new();
        let items =
            parse(&source.text, front::language_of(source, dialect), dialect.strictness, repeated);
        let mut outcome = Outcome { tree: None, failure: None };
        match self.judgments {
            Judgments::Evaluation { fuel } => {
                let mut evaluator = Evaluator::new(&items, fuel);
                outcome.tree =
                    evaluator.definition(self.definition).map(|root| cut(root, self.bounds));
                outcome.failure = evaluator.failure.map(Report::error);
            }
            Judgments::Typing => {
                let record = typing::Record::new(&source.text, check(&items, dialect, repeated));
                outcome.tree = record.root(self.definition).map(|root| cut(root, self.bounds));
            }
        }
        if outcome.tree.is_none() && is_accepted {
            let message = format!("`{}` does not define `{}`", source.name, self.definition);
            outcome.failure = Some(Report::error(message));
        }
        outcome
    }
}
