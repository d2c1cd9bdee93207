//! `lampc derive`.

use super::Context;
use crate::cli::Derive;
use crate::failure::{Failure, Outcome};
use crate::files::{self, with_stack_for};
use crate::front::{Language, derive};
use crate::proof::Format;

/// Evaluation by substitution recurses as deep as a source of this size can nest.
const LEAST_SIZE: usize = 200_000;

impl Context {
    /// A program with errors still gets its tree, as far as that goes.
    pub fn derive(&self, request: &Derive) -> Outcome {
        let source = files::read_source(&request.file)?;
        match (self.dialect.lang.unwrap_or_else(|| Language::of(&source)), request.typing) {
            (Language::Lamp, _) | (Language::LampUntyped, false) => {}
            (_, true) => return Err(Failure::wrong_call("`derive --typing` is for typed LAMP")),
            (_, false) => {
                return Err(Failure::wrong_call("`derive` is for LAMP, typed or untyped"));
            }
        }
        let extension =
            request.output.as_ref().and_then(|it| it.extension()?.to_str()).map(str::to_lowercase);
        let format = match (request.format, extension.as_deref()) {
            (Some(format), _) => format,
            (None, Some("tex")) => Format::Latex,
            (None, Some("svg")) => Format::Svg,
            (None, Some(other @ ("pdf" | "png" | "jpg"))) => {
                return Err(Failure::wrong_call(format!(
                    "`derive` cannot write {other}; write .svg, or .tex for pdflatex"
                )));
            }
            (None, _) => Format::Text,
        };
        with_stack_for(source.text.len().max(LEAST_SIZE), || {
            let (checked, name) = (self.elaborate(&source).map(drop), &request.def);
            let derivation = match request.typing {
                true => derive::typing(&source, name, self.dialect, request.bounds),
                false => derive::evaluation(&source, name, request.fuel, request.bounds),
            };
            let Some(derive::Derivation { proof, failure }) = derivation else {
                return checked.and(Err(Failure::error(format!(
                    "`{}` does not define `{name}`",
                    source.name
                ))));
            };
            files::deliver(
                proof.draw(format).as_bytes(),
                request.output.as_deref(),
                files::PLAIN,
                &request.file,
            )?;
            failure.map_or(checked, |reason| Err(Failure::error(reason)))
        })
    }
}
