//! The command line: flags, commands, files and the REPL. All of lampc's own input and output is
//! here.

mod commands;
mod failure;
mod files;
mod flags;
mod repl;
mod reporter;

use clap::Parser;
use std::process::ExitCode;

/// The `lampc` command itself, for this process's arguments.
pub fn run_command_line() -> ExitCode {
    let flags = flags::Flags::parse();
    let reporter = flags.message_format;
    match commands::run(flags) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => reporter.failure(failure).into(),
    }
}
