//! `lampc repl`: reads input, over several lines if need be, and carries out commands.

mod editor;
mod entry;
mod session;

use crate::failure::{Failure, Outcome};
use crate::front::{Dialect, Language};
use crate::interp::Resources;
use crate::report::Reporter;
use editor::{Editor, Line};
use session::{Progress, Session};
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
        let (is_final, has_ended) = match editor.read(input.is_empty()).map_err(Failure::error)? {
            Line::Text(line) => {
                // A command ends whatever input was left unfinished.
                if line.split_whitespace().next().is_some_and(|word| COMMANDS.contains(&word)) {
                    let outcome = repl.obey(&std::mem::take(&mut input), true);
                    repl.go_on_after(outcome)?;
                }
                input += &format!("{line}\n");
                (line.trim().is_empty() && editor.is_interactive, false)
            }
            Line::Interrupted => {
                input.clear();
                continue;
            }
            Line::End => (true, true),
        };
        interrupted.store(false, Ordering::Relaxed);
        let outcome = repl.obey(&input, is_final);
        match repl.go_on_after(outcome)? {
            Progress::Unfinished if !has_ended => continue,
            progress => {
                editor.remember(std::mem::take(&mut input).trim());
                if has_ended || progress == Progress::Quit {
                    return Ok(());
                }
            }
        }
    }
}

impl Repl {
    fn obey(&mut self, input: &str, is_final: bool) -> Outcome<Progress> {
        let line = input.trim_start();
        if !line.starts_with(':') {
            return self.session.enter(input, is_final);
        }
        let (word, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        let command =
            COMMANDS.into_iter().find(|command| word.len() > 1 && command.starts_with(word));
        match (command, rest.trim()) {
            (Some(":type"), "") => Err(Failure::error("`:type` needs an expression")),
            (Some(":type"), _) => self.session.show_type(input, input.len() - rest.len(), is_final),
            (Some(":load"), "") => Err(Failure::error("`:load` needs a file")),
            (Some(":load"), file) => self.load(file.trim_matches('"').as_ref()),
            (Some(":reload"), _) => match self.loaded.clone() {
                Some(file) => self.load(&file),
                None => Err(Failure::error("no file has been loaded")),
            },
            (Some(":help"), _) => crate::files::print(HELP.as_bytes()).map(|()| Progress::Done),
            (Some(_), _) => Ok(Progress::Quit),
            (None, _) => Err(Failure::error(format!("there is no command `{word}`; try `:help`"))),
        }
    }

    fn load(&mut self, file: &Path) -> Outcome<Progress> {
        let source = crate::files::read_source(file)?;
        self.loaded = Some(file.into());
        let language = self.session.named_language().unwrap_or_else(|| Language::of(&source));
        self.session.load(source, language).map(|()| Progress::Done)
    }

    /// Only a failure to write ends the session.
    fn go_on_after(&self, outcome: Outcome<Progress>) -> Outcome<Progress> {
        outcome.or_else(|failure| {
            if failure.is_of_output {
                return Err(failure);
            }
            self.reporter.failure(&failure);
            Ok(Progress::Done)
        })
    }
}
