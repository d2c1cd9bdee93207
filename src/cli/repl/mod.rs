//! `lampc repl`: reads input, over several lines if need be, and carries out commands.

mod attempt;
mod commands;
mod editor;
mod entry;
mod evaluation;
mod paste;
mod paths;
mod session;

use super::failure::{Failure, Outcome};
use super::{files, reporter::Reporter};
use crate::back::settings::Settings;
use crate::front::Dialect;
use crate::interp::resources::Resources;
use crate::text::diagnostic::count;
use commands::Command;
use editor::{Editor, FIRST_PROMPT, LATER_PROMPT, Line};
use evaluation::Evaluator;
use session::{IfUnfinished, Progress, Session};
use signal_hook::consts::SIGINT;
use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

struct Repl {
    session: Session,
    reporter: Reporter,
    loaded: Option<PathBuf>,
    /// What `#save` has written.
    saved: Vec<String>,
}

pub fn run(
    file: Option<PathBuf>,
    dialect: Dialect,
    resources: Resources,
    settings: &Settings,
    reporter: Reporter,
) -> Outcome {
    let interrupted = resources.interrupted.clone();
    signal_hook::flag::register(SIGINT, interrupted.clone()).map_err(Failure::error)?;
    // At a terminal the editor sees Ctrl-C as a key. Otherwise it has its usual effect while
    // nothing is being evaluated.
    let awaits_pipe = Arc::new(AtomicBool::new(false));
    signal_hook::flag::register_conditional_default(SIGINT, awaits_pipe.clone())
        .map_err(Failure::error)?;
    let evaluator = Evaluator { resources, settings: settings.clone() };
    let mut editor = Editor::new().map_err(Failure::error)?;
    let mut repl = Repl {
        session: Session::new(dialect, evaluator, reporter),
        reporter,
        loaded: None,
        saved: Vec::new(),
    };
    if let Some(file) = file {
        // A file with errors is there to be mended and reloaded, but a missing one is a wrong call.
        if file != Path::new("-") {
            std::fs::metadata(&file).map_err(|error| Failure::of_input(&file, &error))?;
        }
        repl.survive(|repl| repl.load(&file))?;
    }
    editor.greet(repl.session.language())?;

    let mut input = String::new();
    let mut pasted = VecDeque::new();
    loop {
        let commands: Vec<_> =
            commands::all(repl.session.language()).map(|(name, _)| name).collect();
        editor.offer(repl.session.names().chain(commands.iter().map(|name| name.to_string())));
        let prompt = if input.is_empty() { FIRST_PROMPT } else { LATER_PROMPT };
        if interrupted.load(Ordering::Relaxed) {
            pasted.clear();
        }
        awaits_pipe.store(!editor.is_interactive, Ordering::Relaxed);
        let line = match pasted.pop_front() {
            Some(text) => Line::Text(text),
            None => match editor.read(prompt).map_err(Failure::error)? {
                Line::Text(text) if text.contains('\n') => {
                    let text = std::mem::take(&mut input) + &text;
                    repl.survive(|repl| {
                        pasted = repl.session.split_paste(&text).into();
                        Ok(Progress::Done)
                    })?;
                    interrupted.store(false, Ordering::Relaxed);
                    continue;
                }
                line => line,
            },
        };
        awaits_pipe.store(false, Ordering::Relaxed);
        let if_unfinished = match &line {
            Line::Text(line) => {
                // A command ends whatever input was left unfinished.
                if line.split_whitespace().next().is_some_and(|word| commands.contains(&word)) {
                    let unfinished = std::mem::take(&mut input);
                    repl.survive(|repl| repl.obey(&unfinished, IfUnfinished::Report))?;
                }
                input += &format!("{line}\n");
                if line.trim().is_empty() && editor.is_interactive {
                    IfUnfinished::Report
                } else {
                    IfUnfinished::Wait
                }
            }
            Line::Interrupted => {
                input.clear();
                continue;
            }
            Line::Garbled => {
                reporter.failure(Failure::error("that line is not UTF-8, and has been dropped"));
                continue;
            }
            Line::End => IfUnfinished::Report,
        };
        interrupted.store(false, Ordering::Relaxed);
        let progress = repl.survive(|repl| repl.obey(&input, if_unfinished))?;
        if progress != Progress::Unfinished {
            editor.remember(std::mem::take(&mut input).trim());
        }
        if progress == Progress::Quit || matches!(line, Line::End) {
            return Ok(());
        }
    }
}

impl Repl {
    fn obey(&mut self, input: &str, if_unfinished: IfUnfinished) -> Outcome<Progress> {
        let (line, language) = (input.trim_start(), self.session.language());
        if !commands::is_attempted(language, line) {
            return self.session.enter(input, if_unfinished);
        }
        let (word, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        let Some(command) = commands::named(language, word) else {
            return Err(Failure::error(format!("there is no command `{word}`; try `:help`")));
        };
        match (command, rest.trim()) {
            (Command::Type, "") => return Err(Failure::error("`:type` needs an expression")),
            (Command::Type, _) => {
                return self.session.show_type(input, input.len() - rest.len(), if_unfinished);
            }
            (Command::Let, _) => return self.session.enter(input, if_unfinished),
            (Command::Load | Command::Save, "") => {
                return Err(Failure::error(format!("`{word}` needs a file")));
            }
            (Command::Load, file) => return self.load(&paths::read(file)),
            (Command::Reload, _) => {
                let file = self.loaded.clone().ok_or(Failure::error("no file has been loaded"))?;
                return self.load(&file);
            }
            (Command::Quit, _) => return Ok(Progress::Quit),
            (Command::Help, _) => files::print(commands::help(language).as_bytes())?,
            (Command::Print, _) => files::print(self.session.script().as_bytes())?,
            (Command::Clear, _) => self.session.clear(),
            (Command::Save, file) => self.save(&paths::read(file))?,
        }
        Ok(Progress::Done)
    }

    /// A file is replaced only if this session wrote it, or if the new text only adds to it.
    fn save(&mut self, file: &Path) -> Outcome {
        // Even `-` names a file here.
        let (script, path) = (self.session.script(), Path::new(".").join(file));
        if file.is_file() {
            let old = files::read_source(&path)?.text;
            if !self.saved.contains(&old) && !script.starts_with(&old) {
                return Err(Failure::error(format!(
                    "`{}` holds text that would be lost; remove it, or name another file",
                    file.display()
                )));
            }
        }
        files::deliver(script.as_bytes(), Some(&path), files::PLAIN, Path::new(""))?;
        self.saved.push(script);
        let definitions = count(self.session.names().count(), "definition");
        files::print(format!("Saved {definitions} in {}\n", file.display()).as_bytes())
    }

    fn load(&mut self, file: &Path) -> Outcome<Progress> {
        let source = files::read_source(file)?;
        self.loaded = Some(file.into());
        self.session.load(source).map(|()| Progress::Done)
    }

    /// Only a failure to write ends the session. Even a panic leaves its definitions whole, as they
    /// are replaced only once all is checked.
    fn survive(&mut self, work: impl FnOnce(&mut Self) -> Outcome<Progress>) -> Outcome<Progress> {
        let outcome = catch_unwind(AssertUnwindSafe(|| work(self))).unwrap_or_else(|_| {
            Err(Failure::error("lampc failed; this is a bug. Your definitions are kept"))
        });
        match outcome {
            Ok(_) | Err(Failure::Output(_)) => outcome,
            Err(failure) => {
                self.reporter.failure(failure);
                Ok(Progress::Done)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_loses_no_definition() {
        let resources = crate::cli::resources::for_interpreter(None).ok().unwrap();
        let evaluator = Evaluator { resources, settings: Settings::default() };
        let session = Session::new(Dialect::default(), evaluator, Reporter::Human);
        let mut repl = Repl { session, reporter: Reporter::Human, loaded: None, saved: Vec::new() };
        let define = |repl: &mut Repl, text| repl.obey(text, IfUnfinished::Report);

        assert!(repl.survive(|repl| define(repl, "def A: Nat = 1")).is_ok());
        // The front ends run on a stack of their own.
        let fail = |_: &mut Repl| crate::text::stack::with_stack_for(0, || panic!("a fault"))?;
        assert!(matches!(repl.survive(fail), Ok(Progress::Done)));
        assert!(repl.survive(|repl| define(repl, "def B: Nat = A")).is_ok());
        assert_eq!(repl.session.names().collect::<Vec<_>>(), ["A", "B"]);
    }
}
