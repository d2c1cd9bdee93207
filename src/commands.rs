//! What each command does: reads the source, calls the stages, and reports the outcome.

use crate::cli::{Cli, Command, Invocation};
use crate::diagnostic::{self, tell};
use crate::driver::{self, Stage};
use crate::front::{self, Dialect};
use crate::settings::Settings;
use crate::shared::{arguments, limits as run_limits};
use crate::source::Source;
use crate::{interp, kernel, limits, link};
use clap::CommandFactory;
use std::io::{self, Read, Write};
use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

pub struct Failure {
    status: u8,
    /// Empty if all has been said already.
    message: String,
}

type Outcome<T = ()> = Result<T, Failure>;

impl Failure {
    fn error(message: impl std::fmt::Display) -> Self {
        Self { status: 1, message: format!("error: {message}") }
    }

    fn wrong_call(message: impl std::fmt::Display) -> Self {
        Self { status: 2, ..Self::error(message) }
    }

    fn silent(status: u8) -> Self {
        Self { status, message: String::new() }
    }

    /// A reader that has closed its pipe has all it wants.
    fn of_output(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::silent(0),
            _ => Self::error(format!("cannot write the result: {}", link::reason(&error))),
        }
    }

    pub fn report(self) -> ExitCode {
        if !self.message.is_empty() {
            tell(&self.message);
        }
        self.status.into()
    }
}

pub fn run(cli: Cli) -> Outcome {
    let Cli { command, file, output, emit, dialect, back_end } = cli;
    let settings = back_end.settings();
    match (command, file) {
        (None, Some(file)) => build(&file, output, emit, dialect, &settings),
        (Some(command), None) if output.is_none() && emit.is_none() => match command {
            Command::Run(call) => {
                compile_and_run(source_of(&call, "run")?, &call, dialect, &settings)
            }
            Command::Eval { show_functions, call } => {
                let dialect = Dialect { show_functions, ..dialect };
                with_program(source_of(&call, "eval")?, dialect, |it| evaluate(it, &call))
            }
            Command::Check { files } => check(&files, dialect),
        },
        _ => Err(Failure::wrong_call("FILE comes after a command, and -o and --emit go with none")),
    }
}

fn build(
    file: &Path,
    output: Option<PathBuf>,
    emit: Option<Stage>,
    dialect: Dialect,
    settings: &Settings,
) -> Outcome {
    let stem = file.file_stem().filter(|&stem| stem != "-").unwrap_or("main".as_ref());
    let output = match emit {
        None => output.or(Some(stem.into())),
        Some(Stage::Obj) => output.or(Some(Path::new(stem).with_added_extension("o"))),
        Some(_) => output.filter(|path| path != "-"),
    };
    let bytes = compile(file, emit.unwrap_or(Stage::Obj), dialect, settings)?;
    let Some(output) = output else { return print(&bytes) };
    let source =
        if file == "-" { same_file::Handle::stdin() } else { same_file::Handle::from_path(file) };
    if output.is_file()
        && source
            .is_ok_and(|source| same_file::Handle::from_path(&output).is_ok_and(|it| it == source))
    {
        let output = output.display();
        return Err(Failure::wrong_call(format!(
            "`{output}` is the source file; name another output with -o"
        )));
    }
    match emit {
        None => link::executable(&bytes, &output),
        Some(_) => link::write(&bytes, &output),
    }
    .map_err(Failure::error)
}

fn compile(file: &Path, stop: Stage, dialect: Dialect, settings: &Settings) -> Outcome<Vec<u8>> {
    with_program(file, dialect, |program| {
        let too_large =
            |limit: crate::ir::TooLarge| format!("`{}` is too large: {}", file.display(), limit.0);
        driver::compile(program, stop, settings).map_err(too_large).map_err(Failure::error)
    })
}

fn compile_and_run(
    file: &Path,
    call: &Invocation,
    dialect: Dialect,
    settings: &Settings,
) -> Outcome {
    let object = compile(file, Stage::Obj, dialect, settings)?;
    let arguments = call.arguments.iter().cloned().chain(call.help.then(|| "--help".into()));
    let status = link::run(&object, file.as_os_str(), arguments).map_err(Failure::error)?;
    match (status.code(), status.signal()) {
        (Some(0), _) => Ok(()),
        (Some(code), _) => Err(Failure::silent(code as u8)),
        (_, signal) => {
            Err(Failure::error(format!("the program was killed by signal {}", signal.unwrap_or(0))))
        }
    }
}

fn evaluate(program: &kernel::Program, call: &Invocation) -> Outcome {
    let (signature, wrong_call) = (&program.signature, |message| Failure { status: 2, message });
    if call.help {
        let name = call.file.as_deref().unwrap_or("".as_ref()).to_string_lossy();
        return print((arguments::help(&name, signature) + "\n").as_bytes());
    }
    let setting = std::env::var_os(&*run_limits::STACK_VARIABLE.to_string_lossy());
    let address_space = rustix::process::getrlimit(rustix::process::Resource::As).current;
    // The interpreter's stacks grow by doubling, so they get a smaller share of a capped space.
    let address_space = address_space.map_or(u64::MAX, |bytes| bytes / 2);
    let stack_bytes = run_limits::stack_bytes(
        setting.map(|it| it.to_string_lossy().into_owned()).as_deref(),
        address_space,
    )
    .ok_or_else(|| wrong_call(run_limits::BAD_STACK_SETTING.into()))?;

    arguments::check_count(signature, call.arguments.len()).map_err(wrong_call)?;
    arguments::reminder(signature, call.arguments.len()).inspect(|note| tell(note));
    let text = |word: &std::ffi::OsString| match word == "-" {
        true => {
            read("-".as_ref(), u64::MAX).map(|bytes| String::from_utf8_lossy(&bytes).into_owned())
        }
        false => Ok(word.to_string_lossy().into_owned()),
    };
    let texts = call.arguments.iter().map(text).collect::<Outcome<Vec<_>>>()?;
    let steps =
        texts.iter().enumerate().map(|(position, text)| arguments::read(signature, position, text));
    let steps = steps.collect::<Result<Vec<_>, _>>().map_err(wrong_call)?;

    let mut out = io::BufWriter::new(io::stdout().lock());
    interp::run(program, &steps, interp::Resources { stack_bytes }, &mut out).map_err(|stop| {
        match stop {
            interp::Stop::Error(message) => Failure { status: 1, message },
            interp::Stop::Output(error) => Failure::of_output(error),
        }
    })
}

fn check(files: &[PathBuf], dialect: Dialect) -> Outcome {
    let mut worst = 0;
    for failure in files.iter().filter_map(|file| with_program(file, dialect, |_| Ok(())).err()) {
        worst = worst.max(failure.status);
        failure.report();
    }
    Err(Failure::silent(worst))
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

/// Checks a file and, if it is a program, works on it. Passes recurse as deep as the source
/// nests, so this happens on a thread with a stack to suit.
fn with_program<T: Send>(
    file: &Path,
    dialect: Dialect,
    work: impl FnOnce(&kernel::Program) -> Outcome<T> + Send,
) -> Outcome<T> {
    let bytes = read(file, limits::SOURCE_BYTES as u64 + 1)?;
    let name = if file == "-" { "<stdin>".into() } else { file.to_string_lossy() };
    if bytes.len() > limits::SOURCE_BYTES {
        let limit = limits::SOURCE_BYTES >> 20;
        return Err(Failure::error(format!("`{name}` is too large: the limit is {limit} MiB")));
    }
    let source = Source::new(&name, &bytes);
    let elaborate_and_work = || {
        let (program, diagnostics) = front::elaborate(&source, dialect);
        diagnostic::report(&source, diagnostics);
        work(&program.ok_or(Failure::silent(1))?)
    };
    std::thread::scope(|scope| {
        let thread =
            std::thread::Builder::new().stack_size(limits::compiler_stack(source.text.len()));
        let thread = thread
            .spawn_scoped(scope, elaborate_and_work)
            .map_err(|_| Failure::error("out of memory"))?;
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

fn read(file: &Path, most: u64) -> Outcome<Vec<u8>> {
    let mut bytes = Vec::new();
    let result = match file == "-" {
        true => io::stdin().take(most).read_to_end(&mut bytes),
        false => std::fs::File::open(file).and_then(|it| it.take(most).read_to_end(&mut bytes)),
    };
    result.map_err(|error| {
        Failure::wrong_call(format!("cannot read `{}`: {}", file.display(), link::reason(&error)))
    })?;
    Ok(bytes)
}

fn print(bytes: &[u8]) -> Outcome {
    let mut out = io::stdout().lock();
    out.write_all(bytes).and_then(|()| out.flush()).map_err(Failure::of_output)
}
