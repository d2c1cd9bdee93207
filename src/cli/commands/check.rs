//! `lampc check --types`.

use super::Options;
use crate::cli::failure::{Failure, Outcome};
use crate::cli::files;
use crate::front::{self, Dialect};
use std::path::Path;

impl Options {
    /// Among several files, each type follows its file's name.
    pub fn show_type(&self, file: &Path, file_count: usize) -> Outcome {
        let source = files::read_source(file)?;
        let dialect = Dialect { infer_types: true, ..self.preferring_2026(&source) };
        if !front::language_of(&source, dialect).has_types() {
            let message = format!(
                "`{}` is in a language that has no types, unlike lamp, stlc and lambda-plus-2026",
                source.name
            );
            return Err(Failure::wrong_call(message));
        }
        self.elaborate(&source, dialect, |elaborated| {
            let line = match (elaborated.result_type.as_str(), file_count) {
                // It has only definitions.
                ("", _) => String::new(),
                (ty, 1) => format!("{ty}\n"),
                (ty, _) => format!("{}: {ty}\n", source.name),
            };
            files::print(line.as_bytes())
        })
    }
}
