//! The command line.

use crate::driver::Stage;
use crate::front::Dialect;
use crate::proof::{Bounds, Format};
use crate::report::Reporter;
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
  lampc repl fib.lamp                  Try its definitions out
  lampc derive hw.lamp -o tree.svg     Draw the evaluation tree of main
  lampc fib.lamp --emit anf            See what the optimiser made of it";

/// An optimising native compiler for LAMP and four sibling teaching languages
#[derive(Parser)]
#[command(version, after_help = EXAMPLES, arg_required_else_help = true, subcommand_negates_reqs = true)]
#[command(override_usage = "lampc [OPTIONS] FILE [-o PROG]\n       lampc [OPTIONS] COMMAND ...")]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    /// The source to compile, or - for standard input
    #[arg(required = true)]
    pub file: Option<PathBuf>,
    #[arg(hide = true)]
    pub surplus: Vec<OsString>,
    /// Where to write [default: FILE's stem, in the current folder]
    #[arg(short, long, value_name = "PROG")]
    pub output: Option<PathBuf>,
    /// Stop at a stage. Text goes to standard output unless -o is given
    #[arg(long, value_name = "STAGE")]
    pub emit: Option<Stage>,
    #[command(flatten)]
    pub dialect: Dialect,
    /// How errors and warnings are written to standard error
    #[arg(long, global = true, value_name = "FORMAT", default_value = "human")]
    pub message_format: Reporter,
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
        /// End with an error after this many calls
        #[arg(long, value_name = "N")]
        fuel: Option<u64>,
        #[command(flatten)]
        call: Invocation,
    },
    /// Only report errors and warnings
    Check {
        #[arg(required = true, value_name = "FILE")]
        files: Vec<PathBuf>,
    },
    /// Evaluate expressions and definitions as they are typed
    Repl {
        /// Definitions to load first
        file: Option<PathBuf>,
        /// End each evaluation with an error after this many calls
        #[arg(long, value_name = "N")]
        fuel: Option<u64>,
    },
    /// Draw the evaluation tree or the typing derivation of a LAMP program
    Derive(Derive),
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub struct Derive {
    /// The source, or - for standard input
    pub file: PathBuf,
    /// Draw the typing derivation, not the evaluation tree
    #[arg(long)]
    pub typing: bool,
    /// The definition to draw
    #[arg(long, value_name = "NAME", default_value = "main")]
    pub def: String,
    /// Where to write [default: standard output]
    #[arg(short, long, value_name = "PATH")]
    pub output: Option<PathBuf>,
    /// [default: latex for a PATH in .tex, svg for one in .svg, else text]
    #[arg(long)]
    pub format: Option<Format>,
    #[command(flatten)]
    pub bounds: Bounds,
    /// Stop evaluating after this many uses of a rule
    #[arg(long, value_name = "N", default_value_t = 1_000_000)]
    pub fuel: u64,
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
