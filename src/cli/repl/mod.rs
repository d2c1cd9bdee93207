//! `lampc repl`: reads input, over several lines if need be, and carries out commands.

mod attempt;
mod editor;
mod entry;
mod session;

use super::failure::{Failure, Outcome};
use super::{files, reporter::Reporter};
use crate::front::Dialect;
use crate::interp::resources::Resources;
use editor::{Editor, FIRST_PROMPT, LATER_PROMPT, Line};
use session::{IfUnfinished, Progress, Session};
use signal_hook::consts::SIGINT;
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;

const COMMANDS: [&str; 5] = [":type", ":load", ":reload", ":help", ":quit"];
const HELP: &str = "\
Enter an expression to evaluate it, or a definition to keep it. Input that is not finished goes on
over further lines, until it is or until an empty line. Tab completes names.

  :type EXPRESSION   Show its type, without evaluating it
  :load FILE         Add the file's definitions
  :reload            Load that file again
  :help              Show this
  :quit              Leave, as does Ctrl-D

Ctrl-C stops an evaluation, or drops what you have typed. Definitions are kept.
";

struct Repl {
    session: Session,
    reporter: Reporter,
    loaded: Option<PathBuf>,
}

pub fn run(
    file: Option<PathBuf>,
    dialect: Dialect,
    resources: Resources,
    reporter: Reporter,
) -> Outcome {
    let interrupted = resources.interrupted.clone();
    signal_hook::flag::register(SIGINT, interrupted.clone()).map_err(Failure::error)?;
    let mut editor = Editor::new().map_err(Failure::error)?;
    let mut repl =
        Repl { session: Session::new(dialect, resources, reporter), reporter, loaded: None };
    if let Some(file) = file {
        // A file with errors is there to be mended and reloaded, but a missing one is a wrong call.
        if file != Path::new("-") {
            std::fs::metadata(&file).map_err(|error| Failure::of_input(&file, &error))?;
        }
        let outcome = repl.load(&file);
        repl.go_on_after(outcome)?;
    }
    editor.greet(repl.session.language())?;

    let mut input = String::new();
    loop {
        editor.offer(repl.session.names().chain(COMMANDS.map(String::from)));
        let prompt = if input.is_empty() { FIRST_PROMPT } else { LATER_PROMPT };
        let line = editor.read(prompt).map_err(Failure::error)?;
        let if_unfinished = match &line {
            Line::Text(line) => {
                // A command ends whatever input was left unfinished.
                if line.split_whitespace().next().is_some_and(|word| COMMANDS.contains(&word)) {
                    let outcome = repl.obey(&std::mem::take(&mut input), IfUnfinished::Report);
                    repl.go_on_after(outcome)?;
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
            Line::End => IfUnfinished::Report,
        };
        interrupted.store(false, Ordering::Relaxed);
        let outcome = repl.obey(&input, if_unfinished);
        let progress = repl.go_on_after(outcome)?;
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
        let line = input.trim_start();
        if !line.starts_with(':') {
            return self.session.enter(input, if_unfinished);
        }
        let (word, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        let command =
            COMMANDS.into_iter().find(|command| word.len() > 1 && command.starts_with(word));
        match (command, rest.trim()) {
            (Some(":type"), "") => Err(Failure::error("`:type` needs an expression")),
            (Some(":type"), _) => {
                self.session.show_type(input, input.len() - rest.len(), if_unfinished)
            }
            (Some(":load"), "") => Err(Failure::error("`:load` needs a file")),
            (Some(":load"), file) => self.load(file.trim_matches('"').as_ref()),
            (Some(":reload"), _) => match self.loaded.clone() {
                Some(file) => self.load(&file),
                None => Err(Failure::error("no file has been loaded")),
            },
            (Some(":help"), _) => files::print(HELP.as_bytes()).map(|()| Progress::Done),
            (Some(_), _) => Ok(Progress::Quit),
            (None, _) => Err(Failure::error(format!("there is no command `{word}`; try `:help`"))),
        }
    }

    fn load(&mut self, file: &Path) -> Outcome<Progress> {
        let source = files::read_source(file)?;
        self.loaded = Some(file.into());
        self.session.load(source).map(|()| Progress::Done)
    }

    /// Only a failure to write ends the session.
    fn go_on_after(&self, outcome: Outcome<Progress>) -> Outcome<Progress> {
        match outcome {
            Ok(_) | Err(Failure::Output(_)) => outcome,
            Err(failure) => {
                self.reporter.failure(failure);
                Ok(Progress::Done)
            }
        }
    }
}
