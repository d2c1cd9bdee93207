//! `lampc FILE` and `lampc run`.

use super::Context;
use crate::cli::Invocation;
use crate::driver::{self, Stage};
use crate::failure::{Failure, Outcome, reason};
use crate::report::Reporter;
use crate::{files, link};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

impl Context {
    pub fn build(&self, file: &Path, output: Option<PathBuf>, emit: Option<Stage>) -> Outcome {
        let stem =
            Path::new(file.file_stem().filter(|&stem| stem != "-").unwrap_or("main".as_ref()));
        let bytes = self.compile(file, emit.unwrap_or(Stage::Obj))?;
        let (bytes, default_output, mode) = match emit {
            None => (link::link(&bytes)?.read()?, Some(stem.into()), files::EXECUTABLE),
            Some(Stage::Obj) => (bytes, Some(stem.with_added_extension("o")), files::PLAIN),
            Some(_) => (bytes, None, files::PLAIN),
        };
        files::deliver(&bytes, output.or(default_output).as_deref(), mode, file)
    }

    pub fn compile_and_run(&self, file: &Path, call: &Invocation) -> Outcome {
        let executable = link::link(&self.compile(file, Stage::Obj)?)?;
        let child = Command::new(executable.path())
            .arg0(file)
            .args(&call.arguments)
            .args(call.help.then_some("--help"))
            .stderr(if self.reporter == Reporter::Json { Stdio::piped() } else { Stdio::inherit() })
            .spawn();
        // It is removed as soon as it has started, so that not even Ctrl-C leaves it behind.
        drop(executable);
        let ended = child.and_then(|child| child.wait_with_output());
        let ended = ended.map_err(|error| {
            Failure::error(format!("cannot run the program: {}", reason(&error)))
        })?;
        match ended.status.code() {
            Some(status) => Err(Failure::new(
                status as u8,
                String::from_utf8_lossy(&ended.stderr).trim_end().into(),
            )),
            None => Err(Failure::error(format!(
                "the program was killed by signal {}",
                ended.status.signal().unwrap_or(0)
            ))),
        }
    }

    fn compile(&self, file: &Path, stop: Stage) -> Outcome<Vec<u8>> {
        self.with_program(file, |program| {
            driver::compile(program, stop, &self.settings).map_err(|limit| {
                Failure::error(format!("`{}` is too large: {}", file.display(), limit.0))
            })
        })
    }
}
