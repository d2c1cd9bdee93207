//! The commands, and how a line names one.

use crate::front::Language;

#[derive(Clone, Copy, PartialEq)]
pub enum Command {
    Type,
    Load,
    Reload,
    Help,
    Quit,
    /// It is entered as a `let` is.
    Let,
    Print,
    Clear,
    Save,
}

const OWN: [(&str, Command); 5] = [
    (":type", Command::Type),
    (":load", Command::Load),
    (":reload", Command::Reload),
    (":help", Command::Help),
    (":quit", Command::Quit),
];

/// Only for the 2026 lambda-plus. Elsewhere, a `#` starts a comment or takes a list's tail.
const OF_COURSE: [(&str, Command); 5] = [
    ("#let", Command::Let),
    ("#print", Command::Print),
    ("#clear", Command::Clear),
    ("#load", Command::Load),
    ("#save", Command::Save),
];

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

const HELP_OF_COURSE: &str = "
The course's commands work too:

  #let NAME = EXPRESSION   Keep a definition
  #print                   List the definitions
  #clear                   Drop them all
  #save FILE               Write them as #let commands
  #load FILE               Enter those of such a file
";

pub fn all(language: Language) -> impl Iterator<Item = (&'static str, Command)> {
    let of_course = if language == Language::LambdaPlus2026 { &OF_COURSE[..] } else { &[] };
    OWN.iter().chain(of_course).copied()
}

/// Whether it starts as a command does, even if there is none of that name.
pub fn is_attempted(language: Language, input: &str) -> bool {
    all(language).any(|(name, _)| input.trim_start().starts_with(&name[..1]))
}

/// One that starts with `:` may be shortened.
pub fn named(language: Language, word: &str) -> Option<Command> {
    let is_short_for =
        |name: &str| name.starts_with(':') && word.len() > 1 && name.starts_with(word);
    let (_, command) = all(language).find(|&(name, _)| name == word || is_short_for(name))?;
    Some(command)
}

pub fn help(language: Language) -> String {
    if language == Language::LambdaPlus2026 {
        format!("{HELP}{HELP_OF_COURSE}")
    } else {
        HELP.into()
    }
}
