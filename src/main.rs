//! lampc, an optimising native compiler for LAMP. docs/architecture.md has the map; `commands`
//! and `driver` are the places to start reading.

#![forbid(unsafe_code)]

extern crate alloc;

mod anf;
mod cfg;
mod cli;
mod closures;
mod codegen;
mod commands;
mod diagnostic;
mod driver;
mod failure;
mod files;
mod front;
mod interp;
mod ir;
mod kernel;
mod limits;
mod link;
#[cfg(test)]
mod mutation_test;
mod opt;
mod proof;
mod repl;
mod report;
mod settings;
#[path = "../runtime/src/shared/mod.rs"]
#[allow(dead_code, reason = "some of it is only for the runtime")]
mod shared;
mod source;

use clap::Parser;
use std::process::ExitCode;

fn main() -> ExitCode {
    let cli = cli::Cli::parse();
    let reporter = cli.message_format;
    commands::run(cli).map_or_else(
        |failure| {
            reporter.failure(&failure);
            failure.status.into()
        },
        |()| ExitCode::SUCCESS,
    )
}
