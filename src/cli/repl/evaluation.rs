//! Evaluates an input. The interpreter starts at once, and most inputs never need more. One that
//! outlasts a moment is compiled and run again as native code.

use super::attempt::Attempt;
use crate::back::settings::Settings;
use crate::cli::failure::ERROR_STATUS;
use crate::cli::running;
use crate::front::common::notation::{DELAYED, FUNCTION};
use crate::front::{Dialect, Elaborated};
use crate::interp::resources::{INTERRUPTED, MemoryLimit, PAST_DEADLINE, Resources};
use crate::interp::{self, Stop};
use crate::launch;
use crate::pipeline::{self, Goal, Native, Product};
use crate::shared::{limits::OUT_OF_MEMORY, report::Report};
use rustix::fs::MemfdFlags;
use std::fmt;
use std::fs::File;
use std::io::{Read, Seek};
use std::process::{Child, ExitStatus};
use std::sync::Arc;
use std::time::{Duration, Instant};

const MOMENT: Duration = Duration::from_millis(150);
const TIME_BETWEEN_CHECKS: Duration = Duration::from_millis(5);
/// An evaluation that ran out of memory may have left the process at its limit.
const LEAST_ROOM: usize = 1 << 20;

pub struct Evaluator {
    pub resources: Resources,
    pub settings: Settings,
}

/// All that the program has printed, or why it did not finish.
type Printed = Result<String, Report>;

impl Evaluator {
    pub fn run(&self, attempt: &Attempt, elaborated: &Elaborated) -> Printed {
        // Native code does not count its calls.
        if self.resources.fuel.is_some() {
            return self.interpret(elaborated, None);
        }
        let printed = self.interpret(elaborated, Some(Instant::now() + MOMENT));
        if printed != Err(PAST_DEADLINE) {
            return printed;
        }
        match self.run_natively(attempt) {
            _ if self.resources.is_interrupted() => Err(INTERRUPTED),
            // Only the interpreter has the source of functions.
            Some(Ok(text)) if text.contains(FUNCTION) || text.contains(DELAYED) => {
                self.interpret(elaborated, None)
            }
            Some(printed) => printed,
            None => self.interpret(elaborated, None),
        }
    }

    /// Why the program fails, if it does. After Ctrl-C, to outlast a moment is to fail.
    pub fn failure(&self, attempt: &Attempt, elaborated: &Elaborated) -> Option<Report> {
        if !self.resources.is_interrupted() {
            let failure = self.run(attempt, elaborated).err();
            if failure != Some(INTERRUPTED) {
                return failure;
            }
        }
        let resources = Resources { interrupted: Arc::default(), ..self.resources.clone() };
        let brief = Self { resources, settings: self.settings.clone() };
        brief.interpret(elaborated, Some(Instant::now() + MOMENT)).err()
    }

    fn interpret(&self, elaborated: &Elaborated, deadline: Option<Instant>) -> Printed {
        let memory = self.resources.memory.map(|limit| MemoryLimit {
            bytes: limit.bytes.max((limit.in_use)() + LEAST_ROOM),
            ..limit
        });
        let resources = Resources { deadline, memory, ..self.resources.clone() };
        let mut lines = Interruptible { text: String::new(), resources: &self.resources };
        match interp::run(elaborated, &[], resources, &mut lines) {
            Ok(()) => Ok(lines.text),
            Err(Stop::Error(report)) => Err(report),
            Err(Stop::Output) if self.resources.is_interrupted() => Err(INTERRUPTED),
            Err(Stop::Output) => Err(OUT_OF_MEMORY),
        }
    }

    /// `None` if the program cannot be built or run, for whatever reason.
    fn run_natively(&self, attempt: &Attempt) -> Option<Printed> {
        let dialect = Dialect { show_functions: false, ..attempt.dialect };
        let (settings, goal) =
            (running::as_child(&self.settings, true), Goal::Native(Native::Executable));
        let Ok(Product::Executable(executable)) =
            pipeline::compile(&attempt.source, dialect, &settings, goal, &mut Vec::new())
        else {
            return None;
        };
        let (input, output, errors) = (empty_file()?, empty_file()?, empty_file()?);
        let running = running::start(&executable, &["repl".as_ref()], |command| {
            command
                .stdin(input.try_clone()?)
                .stdout(output.try_clone()?)
                .stderr(errors.try_clone()?);
            Ok(())
        });
        let status = self.wait_for(&mut running.ok()?.child)?;
        if status.success() {
            return Some(Ok(String::from_utf8(contents(output)?).ok()?));
        }
        let report = running::reports(&contents(errors)?).pop()?;
        if status.code() == Some(ERROR_STATUS.into()) { Some(Err(report)) } else { None }
    }

    fn wait_for(&self, child: &mut Child) -> Option<ExitStatus> {
        while !self.resources.is_interrupted()
            && let Ok(None) = child.try_wait()
        {
            std::thread::sleep(TIME_BETWEEN_CHECKS);
        }
        child.kill().and_then(|()| child.wait()).ok()
    }
}

fn empty_file() -> Option<File> {
    launch::memory_file(MemfdFlags::empty()).or_else(|_| tempfile::tempfile()).ok()
}

fn contents(mut file: File) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    file.rewind().and_then(|()| file.read_to_end(&mut bytes)).ok()?;
    Some(bytes)
}

/// Collects a result, so that an error leaves no half of a line, and heeds Ctrl-C meanwhile.
struct Interruptible<'a> {
    text: String,
    resources: &'a Resources,
}

impl fmt::Write for Interruptible<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        if self.resources.is_interrupted() || self.text.try_reserve(text.len()).is_err() {
            return Err(fmt::Error);
        }
        self.text.push_str(text);
        Ok(())
    }
}
