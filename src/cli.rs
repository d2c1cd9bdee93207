//! The command line.

use crate::driver::Stage;
use crate::front::Dialect;
use crate::settings::{Pass, Settings};
use clap::{Args, Parser, Subcommand};
use std::ffi::OsString;
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  lampc fib.lamp -o fib && ./fib 40    Build an executable and run it
  lampc run fib.lamp 40                The same in one step
  lampc eval fib.lamp 25               Use the interpreter
  lampc check --strict *.lamp          Check against the course's rules
  lampc fib.lamp --emit anf            See what the optimiser made of it";

/// An optimising native compiler for LAMP and its sibling languages
#[derive(Parser)]
#[command(version, after_help = EXAMPLES, arg_required_else_help = true, subcommand_negates_reqs = true)]
#[command(override_usage = "lampc [OPTIONS] FILE [-o PROG]\n       lampc [OPTIONS] COMMAND ...")]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    /// The source to compile, or - for standard input
    #[arg(required = true)]
    pub file: Option<PathBuf>,
    /// Where to write [default: FILE's stem, in the current folder]
    #[arg(short, long, value_name = "PROG")]
    pub output: Option<PathBuf>,
    /// Stop at a stage. Text goes to standard output unless -o is given
    #[arg(long, value_name = "STAGE")]
    pub emit: Option<Stage>,
    #[command(flatten)]
    pub dialect: Dialect,
    #[command(flatten)]
    pub back_end: BackEnd,
}

#[derive(Subcommand)]
pub enum Command {
    /// Compile and run, leaving nothing behind
    Run(Invocation),
    /// Run in the interpreter, which needs no linker
    Eval {
        /// Print a function as its source, with the values that it has captured
        #[arg(long)]
        show_functions: bool,
        #[command(flatten)]
        call: Invocation,
    },
    /// Only report errors and warnings
    Check {
        #[arg(required = true, value_name = "FILE")]
        files: Vec<PathBuf>,
    },
}

#[derive(Args)]
#[command(disable_help_flag = true)]
pub struct Invocation {
    /// The source to run, or - for standard input
    pub file: Option<PathBuf>,
    /// Values for the parameters of `main`. The argument - reads one from standard input
    #[arg(value_name = "ARG", allow_negative_numbers = true)]
    pub arguments: Vec<OsString>,
    /// Print help. After FILE, show the type of its `main`
    #[arg(short, long)]
    pub help: bool,
}

#[derive(Args)]
#[command(next_help_heading = "Code generation")]
pub struct BackEnd {
    /// -O0 turns the optimiser off
    #[arg(short = 'O', global = true, value_name = "LEVEL", default_value_t = 1, value_parser = clap::value_parser!(u8).range(0..=3))]
    level: u8,
    /// Turn single optimisations off
    #[arg(long, global = true, value_name = "PASS", value_delimiter = ',')]
    without: Vec<Pass>,
    /// Verify the compiler's work after every pass
    #[arg(long, global = true)]
    verify: bool,
    /// Make the executable report a leak, a double free or a use after free
    #[arg(long, global = true)]
    checked_heap: bool,
}

impl BackEnd {
    pub fn settings(self) -> Settings {
        let Self { level, without, verify, checked_heap } = self;
        Settings { optimise: level > 0, without, verify, checked_heap }
    }
}
