//! What each command does: reads the source, calls the stages, and reports the outcome.

mod build;
mod check;
mod derive;
mod eval;
mod fmt;

use super::failure::{Failure, Outcome};
use super::flags::{Command, Flags, Invocation};
use super::reporter::Reporter;
use super::{files, lsp, repl, resources, streams};
use crate::back::settings::Settings;
use crate::front::{self, Checking, Dialect, Elaborated, Language, Purpose};
use crate::pipeline::Goal;
use crate::text::{source::Source, stack::with_stack_for};
use clap_mangen::Man;
use std::path::{Path, PathBuf};

/// What goes with every command.
struct Options {
    dialect: Dialect,
    reporter: Reporter,
    settings: Settings,
}

pub fn run(flags: Flags) -> Outcome {
    if flags.man_page {
        return print_manual();
    }
    let mut options = Options {
        dialect: flags.front_end.dialect(),
        reporter: flags.message_format,
        settings: flags.back_end.settings(),
    };
    let goal = flags.emit.or(flags.dump_after.map(Goal::After));
    let command = match (flags.command, flags.file) {
        (None, Some(file)) if !flags.surplus.is_empty() => {
            let commands = "run, eval, check, fmt, lsp, repl, derive or completions";
            return Err(Failure::wrong_call(format!(
                "`{}` is no command ({commands}), and a FILE to compile takes no arguments",
                file.display()
            )));
        }
        (None, Some(file)) => return options.build(&file, flags.output, goal),
        (Some(command), None) if flags.output.is_none() && goal.is_none() => command,
        _ => return Err(Failure::wrong_call("a command comes before FILE, -o and --emit")),
    };
    match command {
        Command::Run(call) => match &call.file {
            Some(file) => options.compile_and_run(file, &call),
            None => without_file(&call, "run"),
        },
        Command::Eval { show_functions, unchecked, fuel, call } => {
            options.dialect.show_functions = show_functions;
            if unchecked {
                options.dialect.checking = Checking::Unchecked;
            }
            match &call.file {
                Some(file) => options.evaluate(file, &call, fuel),
                None => without_file(&call, "eval"),
            }
        }
        Command::Check { types, files } => {
            options.dialect.purpose = Purpose::Check;
            if types {
                return options.for_each(&files, |file| options.show_type(file, files.len()));
            }
            options.for_each(&files, |file| options.with_program(file, |_| Ok(())))
        }
        Command::Fmt { check, files } => {
            let action = if check { fmt::Action::Check } else { fmt::Action::Rewrite };
            options.for_each(&files, |file| options.format(file, action))
        }
        Command::Lsp { stdio: _, client_process } => lsp::serve(options.dialect, client_process),
        Command::Repl { file, fuel } => repl::run(
            file,
            options.dialect,
            resources::for_interpreter(fuel)?,
            &options.settings,
            options.reporter,
        ),
        Command::Derive(request) => options.derive(&request),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Flags::definition(), "lampc", &mut script);
            files::print(&script)
        }
    }
}

impl Options {
    /// Checks a file and, if it is a program, works on it.
    fn with_program(&self, file: &Path, work: impl FnOnce(&Elaborated) -> Outcome) -> Outcome {
        let source = files::read_source(file)?;
        if self.dialect.checking == Checking::Unchecked
            && front::language_of(&source, self.dialect) == Language::Stlc
        {
            return Err(Failure::wrong_call(
                "--unchecked is for LAMP; stlc needs its types to run",
            ));
        }
        self.elaborate(&source, self.dialect, work)
    }

    fn elaborate(
        &self,
        source: &Source,
        dialect: Dialect,
        work: impl FnOnce(&Elaborated) -> Outcome,
    ) -> Outcome {
        with_stack_for(source.text.len(), || {
            if dialect.purpose == Purpose::Run {
                self.reporter.mention_edition(source, dialect);
            }
            let mut diagnostics = Vec::new();
            let elaborated = front::elaborate(source, dialect, &mut diagnostics);
            self.reporter.diagnostics(source, diagnostics);
            work(&elaborated.ok_or(Failure::REJECTED)?)
        })?
    }

    fn preferring_2026(&self, source: &Source) -> Dialect {
        let mut dialect = self.dialect;
        if let Some(note) = front::prefer_2026(source, &mut dialect) {
            self.reporter.report(note);
        }
        dialect
    }

    /// A failure with one file does not stop the work on the others.
    fn for_each(&self, files: &[PathBuf], work: impl Fn(&Path) -> Outcome) -> Outcome {
        let mut worst_status = 0;
        for file in files {
            if let Err(failure) = work(file) {
                worst_status = worst_status.max(self.reporter.failure(failure));
            }
        }
        if worst_status == 0 { Ok(()) } else { Err(Failure::Reported(worst_status)) }
    }
}

/// One page, with a section for the flags of each command.
fn print_manual() -> Outcome {
    let mut all = Flags::definition().disable_help_subcommand(true);
    all.build();
    let mut page = Vec::new();
    Man::new(all.clone()).render(&mut page).map_err(Failure::Output)?;
    for command in all.get_subcommands() {
        let mut flags = Vec::new();
        Man::new(command.clone()).render_options_section(&mut flags).map_err(Failure::Output)?;
        let heading = format!(".SH \"LAMPC {}\"", command.get_name().to_uppercase());
        let section = String::from_utf8_lossy(&flags).replace(".SH ", ".SS ");
        page.extend(format!("{heading}\n{section}").into_bytes());
    }
    files::print(&page)
}

/// Without a file, `--help` is about the command itself.
fn without_file(call: &Invocation, command: &str) -> Outcome {
    if !call.help {
        return Err(Failure::wrong_call(format!("`lampc {command}` needs a FILE")));
    }
    let mut all = Flags::definition();
    all.build();
    let help = all.find_subcommand_mut(command).expect("a command").render_help();
    streams::write_styled(std::io::stdout(), &help.ansi().to_string()).map_err(Failure::Output)
}
