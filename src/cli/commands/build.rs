//! `lampc FILE` and `lampc run`.

use super::Options;
use crate::cli::failure::{Failure, Outcome};
use crate::cli::{files, flags::Invocation, reporter::Reporter};
use crate::pipeline::{self, Goal, Native, Product, Refusal};
use crate::shared::report::Report;
use crate::text::{message::reason, stack::with_stack_for};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

const EXECUTABLE: Goal = Goal::Native(Native::Executable);

impl Options {
    pub fn build(&self, file: &Path, output: Option<PathBuf>, goal: Option<Goal>) -> Outcome {
        let stem =
            Path::new(file.file_stem().filter(|&stem| stem != "-").unwrap_or("main".as_ref()));
        match self.compile(file, goal.unwrap_or(EXECUTABLE))? {
            Product::Text(text) => {
                files::deliver(text.as_bytes(), output.as_deref(), files::PLAIN, file)
            }
            Product::Object(bytes) => {
                let output = output.unwrap_or_else(|| stem.with_added_extension("o"));
                files::deliver(&bytes, Some(&output), files::PLAIN, file)
            }
            Product::Executable(executable) => {
                let bytes = std::fs::read(executable.path())
                    .map_err(|_| Failure::error("the linker wrote no executable"))?;
                files::deliver(
                    &bytes,
                    Some(output.as_deref().unwrap_or(stem)),
                    files::EXECUTABLE,
                    file,
                )
            }
        }
    }

    pub fn compile_and_run(mut self, file: &Path, call: &Invocation) -> Outcome {
        self.settings.serialises_reports = self.reporter == Reporter::Json;
        let Product::Executable(executable) = self.compile(file, EXECUTABLE)? else {
            unreachable!("that was the goal")
        };
        let mut command = Command::new(executable.path());
        command.arg0(file).args(&call.arguments);
        if call.help {
            command.arg("--help");
        }
        if self.settings.serialises_reports {
            command.stderr(Stdio::piped());
        }
        let child = command.spawn();
        // It is removed as soon as it has started, so that not even Ctrl-C leaves it behind.
        drop(executable);
        let ended = child.and_then(|child| child.wait_with_output()).map_err(|error| {
            Failure::error(format!("cannot run the program: {}", reason(&error)))
        })?;
        self.relay(&ended.stderr);
        match ended.status.code() {
            Some(0) => Ok(()),
            Some(status) => Err(Failure::Reported(status as u8)),
            None => {
                let signal = ended.status.signal().unwrap_or(0);
                Err(Failure::error(format!("the program was killed by signal {signal}")))
            }
        }
    }

    /// Passes on the reports that an executable has serialised.
    fn relay(&self, mut bytes: &[u8]) {
        while let Ok((report, rest)) = postcard::take_from_bytes(bytes) {
            self.reporter.report(report);
            bytes = rest;
        }
        // The loader, for one, writes plain text.
        if !bytes.is_empty() {
            self.reporter
                .report(Report::error(String::from_utf8_lossy(bytes).trim_end().to_string()));
        }
    }

    fn compile(&self, file: &Path, goal: Goal) -> Outcome<Product> {
        let source = files::read_source(file)?;
        let mut diagnostics = Vec::new();
        let product = with_stack_for(source.text.len(), || {
            pipeline::compile(&source, self.dialect, &self.settings, goal, &mut diagnostics)
        })?;
        self.reporter.diagnostics(&source, diagnostics);
        product.map_err(|refusal| match refusal {
            Refusal::Rejected => Failure::REJECTED,
            Refusal::Failed(report) => Failure::Error(report),
        })
    }
}
