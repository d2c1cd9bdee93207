//! Line editing, history and completion, from rustyline. Piped input is read without prompts.

use super::entry::is_in_name;
use super::paths;
use crate::cli::{failure::Outcome, files, flags, streams};
use crate::front::Language;
use rustyline::completion::{Completer, Pair};
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Context, Helper, highlight, hint, validate};
use std::collections::BTreeSet;
use std::io::{ErrorKind, IsTerminal};
use std::path::PathBuf;

const MOST_REMEMBERED: usize = 1000;

pub const FIRST_PROMPT: &str = "> ";
pub const LATER_PROMPT: &str = "| ";

pub struct Editor {
    lines: rustyline::Editor<Completions, FileHistory>,
    pub is_interactive: bool,
    history: Option<PathBuf>,
}

pub enum Line {
    Text(String),
    Interrupted,
    /// It was not UTF-8, and has been dropped.
    Garbled,
    End,
}

impl Editor {
    pub fn new() -> rustyline::Result<Self> {
        let config = Config::builder()
            .completion_type(CompletionType::List)
            .max_history_size(MOST_REMEMBERED)?;
        let mut lines = rustyline::Editor::with_config(config.build())?;
        let is_interactive = std::io::stdin().is_terminal();
        let history = history_file().filter(|_| is_interactive);
        // History is a convenience, so a file that is missing or cannot be written is no error.
        if let Some(file) = &history {
            let _ = lines.load_history(file);
        }
        Ok(Self { lines, is_interactive, history })
    }

    pub fn greet(&self, language: Language) -> Outcome {
        if !self.is_interactive {
            return Ok(());
        }
        let named = flags::languages().into_iter().find(|&(_, named)| named == language);
        let (word, _) = named.expect("every language has a name");
        let (version, language) = (env!("CARGO_PKG_VERSION"), word.get_name());
        files::print(
            format!("lampc {version}, reading {language}. Enter :help for help.\n").as_bytes(),
        )
    }

    pub fn offer(&mut self, names: impl Iterator<Item = String>) {
        if self.is_interactive {
            self.lines.set_helper(Some(Completions { names: names.collect() }));
        }
    }

    pub fn read(&mut self, prompt: &str) -> rustyline::Result<Line> {
        if !self.is_interactive {
            let bytes = streams::read_line()?;
            let line =
                String::from_utf8_lossy(&bytes).trim_matches(['\n', '\r', '\u{feff}']).into();
            return Ok(if bytes.is_empty() { Line::End } else { Line::Text(line) });
        }
        // Some earlier program may have left the terminal non-blocking.
        rustix::io::ioctl_fionbio(std::io::stdin(), false).map_err(std::io::Error::from)?;
        match self.lines.readline(prompt) {
            Err(ReadlineError::Io(error)) if error.kind() == ErrorKind::InvalidData => {
                Ok(Line::Garbled)
            }
            Err(ReadlineError::Interrupted) => Ok(Line::Interrupted),
            Err(ReadlineError::Eof) => Ok(Line::End),
            line => line.map(Line::Text),
        }
    }

    pub fn remember(&mut self, input: &str) {
        if self.lines.add_history_entry(input).unwrap_or(false)
            && let Some(file) = &self.history
        {
            if let Some(folder) = file.parent() {
                let _ = std::fs::create_dir_all(folder);
            }
            let _ = self.lines.append_history(file);
        }
    }
}

fn history_file() -> Option<PathBuf> {
    let state =
        std::env::var_os("XDG_STATE_HOME").map(PathBuf::from).filter(|path| path.is_absolute());
    Some(state.or_else(|| Some(std::env::home_dir()?.join(".local/state")))?.join("lampc/history"))
}

struct Completions {
    names: BTreeSet<String>,
}

impl Completer for Completions {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &Context,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        let before = &line[..cursor];
        if let Some((command, path)) = before.trim_start().split_once(' ')
            && (command.starts_with(":l") || ["#load", "#save"].contains(&command))
        {
            let path = path.trim_start();
            let (start, names) = paths::complete(path);
            return Ok((cursor - path.len() + start, names));
        }
        let rest = before.trim_end_matches(is_in_name);
        let is_command = rest == ":" || (rest == "#" && self.names.contains("#let"));
        let start = if is_command { 0 } else { rest.len() };
        let names = self.names.iter().filter(|name| name.starts_with(&before[start..]));
        Ok((
            start,
            names.map(|name| Pair { display: name.clone(), replacement: name.clone() }).collect(),
        ))
    }
}

impl hint::Hinter for Completions {
    type Hint = String;
}

impl highlight::Highlighter for Completions {}
impl validate::Validator for Completions {}
impl Helper for Completions {}
