//! What each command does: reads the source, calls the stages, and reports the outcome.

mod build;
mod derive;
mod eval;

use crate::cli::{Cli, Command, Invocation};
use crate::failure::{Failure, Outcome};
use crate::files::{self, with_stack_for};
use crate::front::{self, Dialect, Purpose};
use crate::report::Reporter;
use crate::settings::Settings;
use crate::source::Source;
use crate::{kernel, repl};
use clap::CommandFactory;
use std::path::{Path, PathBuf};

/// The options that go with every command.
struct Context {
    dialect: Dialect,
    reporter: Reporter,
    settings: Settings,
}

pub fn run(cli: Cli) -> Outcome {
    let Cli { command, file, surplus, output, emit, dialect, message_format: reporter, back_end } =
        cli;
    let mut context = Context { dialect, reporter, settings: back_end.settings() };
    let command = match (command, file) {
        (None, Some(file)) if !surplus.is_empty() => {
            let (file, commands) =
                (file.display(), "run, eval, check, repl, derive or completions");
            return Err(Failure::wrong_call(format!(
                "`{file}` is no command ({commands}), and a FILE to compile takes no arguments"
            )));
        }
        (None, Some(file)) => return context.build(&file, output, emit),
        (Some(command), None) if output.is_none() && emit.is_none() => command,
        _ => return Err(Failure::wrong_call("a command comes before FILE, -o and --emit")),
    };
    match command {
        Command::Run(call) => context.compile_and_run(source_of(&call, "run")?, &call),
        Command::Eval { show_functions, fuel, call } => {
            context.dialect.show_functions = show_functions;
            context.evaluate(source_of(&call, "eval")?, &call, fuel)
        }
        Command::Check { files } => {
            context.dialect.purpose = Purpose::Check;
            context.check(&files)
        }
        Command::Repl { file, fuel } => repl::run(file, dialect, eval::resources(fuel)?, reporter),
        Command::Derive(request) => {
            context.dialect.purpose = Purpose::Check;
            context.derive(&request)
        }
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "lampc", &mut script);
            files::print(&script)
        }
    }
}

impl Context {
    /// Checks a file and, if it is a program, works on it.
    fn with_program<T: Send>(
        &self,
        file: &Path,
        work: impl FnOnce(&kernel::Program) -> Outcome<T> + Send,
    ) -> Outcome<T> {
        let source = files::read_source(file)?;
        with_stack_for(source.text.len(), || work(&self.elaborate(&source)?))
    }

    fn elaborate(&self, source: &Source) -> Outcome<kernel::Program> {
        let (program, diagnostics) = front::elaborate(source, self.dialect);
        self.reporter.diagnostics(source, diagnostics);
        program.ok_or(Failure::silent(1))
    }

    fn check(&self, files: &[PathBuf]) -> Outcome {
        let failures = files.iter().filter_map(|file| self.with_program(file, |_| Ok(())).err());
        let worst =
            failures.inspect(|failure| self.reporter.failure(failure)).map(|it| it.status).max();
        worst.map_or(Ok(()), |status| Err(Failure::silent(status)))
    }
}

/// Without a file, `--help` is about the command itself.
fn source_of<'a>(call: &'a Invocation, command: &str) -> Outcome<&'a Path> {
    if let Some(file) = &call.file {
        return Ok(file);
    }
    if !call.help {
        return Err(Failure::wrong_call(format!("`lampc {command}` needs a FILE")));
    }
    let mut cli = Cli::command();
    cli.build();
    cli.find_subcommand_mut(command)
        .map_or(Ok(()), |it| it.print_help())
        .map_err(Failure::of_output)?;
    Err(Failure::silent(0))
}
