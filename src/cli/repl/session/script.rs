//! A session of the 2026 lambda-plus as the `#let` commands that would make it again.

use super::Session;
use crate::cli::failure::Outcome;
use crate::cli::repl::entry::Entry;
use crate::shared::report::Report;

impl Session {
    /// Later lines of a definition are indented, so that they cannot be taken for other inputs.
    pub fn script(&self) -> String {
        let mut script = String::new();
        for entry in &self.entries {
            let (name, text) = (entry.name().unwrap_or_default(), entry.text());
            let command = if text.starts_with("let") {
                format!("#{text}")
            } else {
                format!("#let {name} = {text} in {name}")
            };
            for (number, line) in command.lines().enumerate() {
                if number > 0 && line.starts_with(|first: char| !first.is_whitespace()) {
                    script += "  ";
                }
                script += &format!("{line}\n");
            }
        }
        script
    }

    /// Enters the definitions as if they were typed. As in the course, nothing else is repeated.
    pub(super) fn replay(&mut self, inputs: &[Entry]) -> Outcome {
        self.set_aside_what_fails()?;
        for input in inputs {
            if input.name().is_none() {
                let position = Some(input.origin.position(input.part.span.start));
                let note = Report::note("this is no `#let`, and is left out");
                self.reporter.report(Report { position, ..note });
                continue;
            }
            let outcome = self.define(std::slice::from_ref(input));
            self.go_on_after(outcome)?;
        }
        Ok(())
    }

    pub fn clear(&mut self) {
        self.entries.clear();
        self.files.clear();
    }
}
