//! `lampc fmt`.

use super::Options;
use crate::analysis::format::{Refusal, format};
use crate::cli::failure::{Failure, Outcome};
use crate::cli::files;
use crate::text::encoding;
use std::path::Path;

#[derive(Clone, Copy, PartialEq)]
pub enum Action {
    Rewrite,
    /// Only name the file, and fail.
    Check,
}

impl Options {
    pub fn format(&self, file: &Path, action: Action) -> Outcome {
        let (source, old) = files::read_source_and_bytes(file)?;
        let text = match format(&source, self.dialect) {
            Ok(text) => text,
            Err(Refusal::Failed(report)) => return Err(report.into()),
            Err(Refusal::SyntaxErrors(errors)) => {
                self.reporter.diagnostics(&source, errors);
                return Err(Failure::REJECTED);
            }
        };
        let new = encoding::decode(&old).1.encode(&text);
        if encoding::decode(&new).0 != text {
            return Err(Failure::error(format!(
                "`{}` is damaged, and cannot be written back as it is encoded",
                source.name
            )));
        }
        match action {
            Action::Rewrite if file == "-" => files::print(&new),
            _ if new == old => Ok(()),
            Action::Rewrite => files::rewrite(file, &new),
            Action::Check => {
                files::print(format!("{}\n", source.name).as_bytes())?;
                Err(Failure::REJECTED)
            }
        }
    }
}
