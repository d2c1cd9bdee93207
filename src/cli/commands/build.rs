//! `lampc FILE` and `lampc run`.

use super::Options;
use crate::cli::failure::{Failure, Outcome};
use crate::cli::{files, flags::Invocation, reporter::Reporter, running};
use crate::pipeline::{self, Goal, Native, Product, Refusal};
use crate::text::{message::reason, stack::with_stack_for};
use std::ffi::OsString;
use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::Stdio;

const EXECUTABLE: Goal = Goal::Native(Native::Executable);

impl Options {
    pub fn build(&self, file: &Path, output: Option<PathBuf>, goal: Option<Goal>) -> Outcome {
        let stem =
            Path::new(file.file_stem().filter(|&stem| stem != "-").unwrap_or("main".as_ref()));
        match self.compile(file, goal.unwrap_or(EXECUTABLE))? {
            Product::Text(text, _) => {
                files::deliver(text.as_bytes(), output.as_deref(), files::PLAIN, file)
            }
            Product::Object(bytes) => {
                let output = output.unwrap_or_else(|| stem.with_added_extension("o"));
                files::deliver(&bytes, Some(&output), files::PLAIN, file)
            }
            Product::Executable(bytes) => files::deliver(
                &bytes,
                Some(output.as_deref().unwrap_or(stem)),
                files::EXECUTABLE,
                file,
            ),
        }
    }

    pub fn compile_and_run(mut self, file: &Path, call: &Invocation) -> Outcome {
        self.settings = running::as_child(&self.settings, self.reporter == Reporter::Json);
        let Product::Executable(executable) = self.compile(file, EXECUTABLE)? else {
            unreachable!("that was the goal")
        };
        let mut words = vec![file.as_os_str()];
        words.extend(call.arguments.iter().map(OsString::as_os_str));
        if call.help {
            words.push("--help".as_ref());
        }
        let running = running::start(&executable, &words, |command| {
            if self.settings.serialises_reports {
                command.stderr(Stdio::piped());
            }
            Ok(())
        })?;
        let ended = running.child.wait_with_output().map_err(|error| {
            Failure::error(format!("cannot wait for the program: {}", reason(&error)))
        })?;
        for report in running::reports(&ended.stderr) {
            self.reporter.report(report);
        }
        match ended.status.code() {
            Some(0) => Ok(()),
            Some(status) => Err(Failure::Reported(status as u8)),
            None => {
                let signal = ended.status.signal().unwrap_or(0);
                Err(Failure::error(format!("the program was killed by signal {signal}")))
            }
        }
    }

    fn compile(&self, file: &Path, goal: Goal) -> Outcome<Product> {
        let source = files::read_source(file)?;
        let mut diagnostics = Vec::new();
        let product = with_stack_for(source.text.len(), || {
            self.reporter.mention_edition(&source, self.dialect);
            pipeline::compile(&source, self.dialect, &self.settings, goal, &mut diagnostics)
        })?;
        self.reporter.diagnostics(&source, diagnostics);
        product.map_err(|refusal| match refusal {
            Refusal::Rejected => Failure::REJECTED,
            Refusal::Failed(report) => Failure::Error(report),
        })
    }
}
