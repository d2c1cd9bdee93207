//! Derivations in LAMP, with the rule names of its manual.

mod rules;
mod term;
mod typing;

use super::cut::cut;
use super::{Judgments, Outcome, Request, evaluation};
use crate::front::lamp::{check::check, parse::parse};
use crate::front::{self, Dialect};
use crate::text::source::Source;
use rules::Definitions;

/// `None` if there is no such definition. The source's errors have been reported already.
pub fn derive(request: &Request, source: &Source, dialect: Dialect) -> Option<Outcome> {
    let repeated = &mut Vec::new();
    let language = front::language_of(source, dialect);
    let items = parse(&source.text, language, dialect.strictness, repeated);
    match request.judgments {
        Judgments::Evaluation { fuel } => {
            let definitions = Definitions::of(&items);
            let body = definitions.body(request.definition)?;
            Some(evaluation::derive(body, &definitions, fuel, request.bounds))
        }
        Judgments::Typing => {
            let record = typing::Record::new(&source.text, check(&items, dialect, repeated));
            let tree = cut(record.root(request.definition)?, request.bounds);
            Some(Outcome { tree: Some(tree), failure: None })
        }
    }
}
