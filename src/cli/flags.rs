//! The flags and commands, as clap reads them.

use super::reporter::Reporter;
use crate::back::settings::{Pass, Settings};
use crate::derive::{self, Bounds, Format};
use crate::front::{Dialect, Language, Strictness};
use crate::pipeline::{Goal, Native};
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Arg, Args, CommandFactory, FromArgMatches, Parser, Subcommand, value_parser};
use std::ffi::OsString;
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  lampc fib.lamp -o fib && ./fib 40    Build an executable and run it
  lampc run fib.lamp 40                The same in one step
  lampc eval fib.lamp 25               Use the interpreter
  lampc check --strict *.lamp          Check against the course's rules
  lampc fmt *.lamp                     Lay files out in the one style
  lampc repl fib.lamp                  Try its definitions out
  lampc derive hw.lamp -o tree.svg     Draw the evaluation tree of main
  lampc fib.lamp --emit anf            See what the optimiser made of it";

/// An optimising native compiler for LAMP and four sibling teaching languages
#[derive(Parser)]
#[command(name = "lampc", version, after_help = EXAMPLES)]
#[command(arg_required_else_help = true, subcommand_negates_reqs = true)]
#[command(override_usage = "lampc [OPTIONS] FILE [-o PROG]\n       lampc [OPTIONS] COMMAND ...")]
pub struct Flags {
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
    #[arg(long, value_name = "STAGE", value_parser = one_of(stages()))]
    pub emit: Option<Goal>,
    #[arg(long, value_name = "PASS", value_parser = one_of(passes(|_| true)))]
    #[arg(conflicts_with = "emit", help = dump_after_help(), hide_possible_values = true)]
    pub dump_after: Option<Pass>,
    /// Print the manual page, for `man`
    #[arg(long, exclusive = true)]
    pub man_page: bool,
    #[command(flatten)]
    pub front_end: FrontEnd,
    /// How errors and warnings are written to standard error
    #[arg(long, global = true, value_name = "FORMAT", default_value = "human")]
    pub message_format: Reporter,
    #[command(flatten)]
    pub back_end: BackEnd,
}

impl Flags {
    pub fn of_this_process() -> Result<Self, clap::Error> {
        Self::from_arg_matches(&Self::definition().try_get_matches()?)
    }

    /// Every command accepts the global flags, but its help shows only those that it uses.
    pub fn definition() -> clap::Command {
        let all = Self::command();
        let globals: Vec<Arg> =
            all.get_arguments().filter(|flag| flag.is_global_set()).cloned().collect();
        all.mut_subcommands(|mut command| {
            for flag in &globals {
                if !uses(command.get_name(), flag.get_id().as_str()) {
                    command = command.arg(flag.clone().hide(true));
                }
            }
            command
        })
    }
}

fn uses(command: &str, global_flag: &str) -> bool {
    match command {
        "run" | "repl" => true,
        "eval" | "check" | "derive" => matches!(global_flag, "strict" | "lang" | "message_format"),
        "fmt" => matches!(global_flag, "lang" | "message_format"),
        "lsp" => matches!(global_flag, "strict" | "lang"),
        _ => false,
    }
}

fn dump_after_help() -> String {
    let fixed: Vec<_> =
        Pass::ALL.into_iter().filter(|pass| !pass.is_optional()).map(Pass::name).collect();
    format!(
        "Stop after a pass, and print the program as it left it: {}, or one that --without takes",
        fixed.join(", ")
    )
}

#[derive(Subcommand)]
pub enum Command {
    /// Compile and run, leaving nothing behind
    Run(Invocation),
    /// Run in the interpreter
    Eval {
        /// Print a function as its source, with the values that it has captured
        #[arg(long)]
        show_functions: bool,
        /// Run typed LAMP without its type checker, and report where it gets stuck
        #[arg(long)]
        unchecked: bool,
        /// End with an error after this many calls
        #[arg(long, value_name = "N")]
        fuel: Option<u64>,
        #[command(flatten)]
        call: Invocation,
    },
    /// Only report errors and warnings
    Check {
        /// Also print each program's type. In lambda-plus-2026, which runs without one, infer it
        #[arg(long)]
        types: bool,
        #[arg(required = true, value_name = "FILE")]
        files: Vec<PathBuf>,
    },
    /// Lay out LAMP files in the one style
    Fmt {
        /// Change nothing, but list the files that would change, with status 1
        #[arg(long)]
        check: bool,
        /// The files to rewrite, or - to filter standard input
        #[arg(required = true, value_name = "FILE")]
        files: Vec<PathBuf>,
    },
    /// Serve an editor by the Language Server Protocol, on standard input and output
    Lsp {
        /// Some editors pass this, and it is what lampc does anyway
        #[arg(long, hide = true)]
        stdio: bool,
        /// End when this process does
        #[arg(long = "clientProcessId", value_name = "PID")]
        client_process: Option<i32>,
    },
    /// Evaluate expressions and definitions as they are typed
    Repl {
        /// Definitions to load first
        file: Option<PathBuf>,
        /// End each evaluation with an error after this many calls
        #[arg(long, value_name = "N")]
        fuel: Option<u64>,
    },
    /// Draw the evaluation tree or the typing derivation of LAMP or lambda-plus-2026
    Derive(Derive),
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub struct Derive {
    /// The source, or - for standard input
    pub file: PathBuf,
    /// Values to apply the definition to. The argument - reads one from standard input
    #[arg(value_name = "ARG", conflicts_with = "typing")]
    pub arguments: Vec<OsString>,
    /// Draw the typing derivation, not the evaluation tree
    #[arg(long)]
    pub typing: bool,
    /// The definition to draw
    #[arg(long, value_name = "NAME", default_value = derive::DEFAULT_DEFINITION)]
    pub def: String,
    /// Where to write [default: standard output]
    #[arg(short, long, value_name = "PATH")]
    pub output: Option<PathBuf>,
    /// [default: latex for a PATH in .tex, svg for one in .svg, else text]
    #[arg(long, value_parser = one_of(formats()))]
    pub format: Option<Format>,
    /// Cut the tree below this many levels
    #[arg(long, value_name = "N", default_value_t = Bounds::DEFAULT.depth)]
    #[arg(value_parser = value_parser!(u32).range(1..=10_000))]
    pub depth: u32,
    /// Cut the tree at about this many lines
    #[arg(long, value_name = "N", default_value_t = Bounds::DEFAULT.size)]
    #[arg(value_parser = value_parser!(u32).range(1..=100_000))]
    pub size: u32,
    /// Cut each term at this many characters
    #[arg(long, value_name = "N", default_value_t = Bounds::DEFAULT.width)]
    #[arg(value_parser = value_parser!(u16).range(8..=900))]
    pub width: u16,
    /// Stop evaluating after this many uses of a rule
    #[arg(long, value_name = "N", default_value_t = derive::DEFAULT_FUEL)]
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
    #[arg(short = 'O', global = true, value_name = "LEVEL", default_value_t = 1)]
    #[arg(value_parser = value_parser!(u8).range(0..=3))]
    level: u8,
    /// Turn single optimisations off
    #[arg(long, global = true, value_name = "PASS", value_delimiter = ',')]
    #[arg(value_parser = one_of(passes(Pass::is_optional)))]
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
        Settings { optimise: level > 0, without, verify, checked_heap, ..Settings::default() }
    }
}

#[derive(Args)]
pub struct FrontEnd {
    /// Accept only what the course's own tools accept
    #[arg(long, global = true)]
    strict: bool,
    /// The language of the source [default: judged from the file]
    #[arg(long, global = true, value_name = "LANGUAGE", value_parser = one_of(languages()))]
    lang: Option<Language>,
}

impl FrontEnd {
    pub fn dialect(self) -> Dialect {
        let strictness = if self.strict { Strictness::Strict } else { Strictness::Lenient };
        Dialect { language: self.lang, strictness, ..Dialect::default() }
    }
}

/// The words that a flag takes, each with what it means.
type Choices<T> = Vec<(PossibleValue, T)>;

fn one_of<T: Copy + Send + Sync + 'static>(
    choices: Choices<T>,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(choices.iter().map(|(word, _)| word.clone())).map(move |given| {
        let chosen = choices.iter().find(|(word, _)| word.matches(&given, false));
        chosen.map(|&(_, meaning)| meaning).expect("clap has checked it")
    })
}

fn choice<T>(word: &'static str, help: &'static str, meaning: T) -> (PossibleValue, T) {
    (PossibleValue::new(word).help(help), meaning)
}

pub fn languages() -> Choices<Language> {
    let help = |language| match language {
        Language::Lamp => "Typed LAMP",
        Language::LampUntyped => "LAMP without types",
        Language::LambdaPlus => "Lambda-plus, as its 2022 manual has it",
        Language::LambdaPlus2026 => "Lambda-plus, as taught since 2025",
        Language::Toy => "The toy calculus",
        Language::Stlc => "The simply typed calculus with subtyping",
    };
    Language::ALL.map(|language| choice(language.name(), help(language), language)).into()
}

fn stages() -> Choices<Goal> {
    vec![
        choice("kernel", "Checked and without sugar", Goal::Kernel),
        choice("anf", "A-normal form, optimised, before closure conversion", Goal::Anf),
        choice("ir", "First-order, with reference counting", Goal::After(Pass::LAST_ON_LOW_IR)),
        choice("machine", "Loads, stores and loops", Goal::Machine),
        choice("clif", "Cranelift's input", Goal::Native(Native::Clif)),
        choice("asm", "Cranelift's output", Goal::Native(Native::Assembly)),
        choice("obj", "The object file, not linked", Goal::Native(Native::Object)),
    ]
}

fn passes(is_wanted: fn(Pass) -> bool) -> Choices<Pass> {
    let mut choices = Vec::new();
    for pass in Pass::ALL.into_iter().chain(Pass::REMOVED).filter(|&pass| is_wanted(pass)) {
        let word = PossibleValue::new(pass.name()).aliases(pass.alias()).help(pass.summary());
        choices.push((word.hide(matches!(pass, Pass::Removed(_))), pass));
    }
    choices
}

fn formats() -> Choices<Format> {
    let formats = [("text", Format::Text), ("latex", Format::Latex), ("svg", Format::Svg)];
    formats.map(|(word, format)| (PossibleValue::new(word), format)).into()
}
