//! Derivations, with the rule names of the courses' manuals. `lamp` and `lambda_plus` find one,
//! `cut` makes a `tree` of the part that fits, and `draw` writes that out.

mod cut;
mod draw;
mod evaluation;
mod lambda_plus;
mod lamp;
mod tree;

pub use cut::Bounds;
pub use draw::{Format, draw};

use crate::front::{self, Checking, Dialect, Language, Purpose};
use crate::shared::report::Report;
use crate::text::{diagnostic::Diagnostic, source::Source};
use tree::Tree;

pub const DEFAULT_DEFINITION: &str = "main";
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
            (Language::LambdaPlus2026, _) if self.definition == DEFAULT_DEFINITION => Ok(()),
            (Language::LambdaPlus2026, _) => Err(Report::error(
                "a program of lambda-plus is one expression, so only `main`, which is all of it, can be drawn",
            )),
            (_, Judgments::Typing) => {
                Err(Report::error("`derive --typing` is for typed LAMP and lambda-plus-2026"))
            }
            _ => Err(Report::error("`derive` is for LAMP, typed or untyped, and lambda-plus-2026")),
        }
    }

    pub fn derive(
        &self,
        source: &Source,
        dialect: Dialect,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Outcome {
        let (checking, infer_types) = match self.judgments {
            Judgments::Evaluation { .. } => (Checking::Inference, false),
            Judgments::Typing => (Checking::Bidirectional, true),
        };
        let dialect = Dialect { purpose: Purpose::Check, checking, infer_types, ..dialect };
        let is_accepted = front::elaborate(source, dialect, diagnostics).is_some();
        let outcome = match front::language_of(source, dialect) {
            Language::LambdaPlus2026 => lambda_plus::derive(self, &source.text),
            _ => lamp::derive(self, source, dialect),
        };
        outcome.unwrap_or_else(|| {
            let message = format!("`{}` does not define `{}`", source.name, self.definition);
            Outcome {
                tree: None,
                failure: if is_accepted { Some(Report::error(message)) } else { None },
            }
        })
    }
}
