//! The command line: flags, commands, files, the REPL and the language server. All of lampc's own
//! input and output is here.

mod commands;
mod failure;
mod files;
mod flags;
mod lsp;
mod repl;
mod reporter;
mod resources;
mod running;
mod streams;

use failure::{Failure, WRONG_CALL_STATUS};
use reporter::Reporter;
use signal_hook::consts::{SIGCHLD, SIGXFSZ};
use std::io;
use std::process::ExitCode;
use std::sync::Arc;

/// The `lampc` command itself, for this process's arguments.
pub fn run_command_line() -> ExitCode {
    // With any handler, a write past `ulimit -f` fails as other writes do, and does not kill.
    let _ = signal_hook::flag::register(SIGXFSZ, Arc::default());
    let flags = match flags::Flags::of_this_process() {
        Ok(flags) => flags,
        Err(answer) => return answer_about_flags(&answer).into(),
    };
    // While this signal is ignored, as a parent may have left it, no child can be waited for. Any
    // handler ends that, and if there can be none the wait will say so.
    let _ = signal_hook::flag::register(SIGCHLD, Arc::default());
    let reporter = flags.message_format;
    match commands::run(flags) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => reporter.failure(failure).into(),
    }
}

/// Writes the help, the version or a complaint, and gives the status.
fn answer_about_flags(answer: &clap::Error) -> u8 {
    let text = answer.render().ansi().to_string();
    if answer.use_stderr() {
        let _ = streams::write_styled(io::stderr(), &text);
        return WRONG_CALL_STATUS;
    }
    match streams::write_styled(io::stdout(), &text) {
        Ok(()) => 0,
        Err(error) => Reporter::Human.failure(Failure::Output(error)),
    }
}
