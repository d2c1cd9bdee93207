//! From `main` to exit: reads the arguments, runs the first version of the program, starts again
//! in a later one if it must, and prints what the program asks to have printed.

use crate::Global;
use crate::abi::{heap::COMPACT_START, interface::Interface, layout::Version};
use crate::arena;
use crate::heap::checked;
use crate::heap::space::{Space, Window};
use crate::heap::{self, HEAP};
use crate::io::reporting::{self, Status, exit, fail};
use crate::io::streams;
use crate::memory::limit;
use crate::memory::stack;
use crate::numbers::exact;
use crate::program::exports;
use crate::program::sites;
use crate::program::value::{self, Value};
use crate::shared::arguments::{self, Instruction};
use crate::shared::notation::print;
use crate::shared::process::Trace;
use crate::shared::process::{self, MEMORY_VARIABLE, OWN_FILE_VARIABLE, STACK_VARIABLE};
use crate::shared::report::{Report, ReportKind};
use crate::system;
use alloc::{boxed::Box, format, string::String, vec::Vec};

/// With less than this in heap and stack together, no 32-bit reference count can overflow.
const MAX_MEMORY: usize = 32 << 30;
/// Past these limits a compact version gives way to the next.
const COMPACT_HEAP: usize = 3 << 30;
const COMPACT_STACK: usize = 6 << 30;
/// Its counts have 30 bits, and a reference takes at least 4 bytes of heap or 8 of stack. So no
/// count can overflow while the heap and half the stack together stay below this.
const COMPACT_MEMORY: usize = 4 << 30;
/// What a round of a loop that replaces recursion is charged against the stack limit.
const SMALLEST_FRAME: usize = 32;

type Argument = &'static [Instruction<'static>];

struct Run {
    interface: &'static Interface,
    arguments: Vec<Argument>,
    stack_bytes: usize,
    /// A further limit on a compact version's stack, and on its heap.
    compact_bytes: usize,
    version: usize,
    /// Why this is not the first version.
    cause: Option<Cause>,
    lines_printed: usize,
    /// Lines that this version has reached. An earlier one may have printed them already.
    lines_reached: usize,
}

static RUN: Global<Option<Run>> = Global::new(None);

fn with_run<R>(work: impl FnOnce(&mut Run) -> R) -> R {
    RUN.with(|run| work(run.as_mut().expect("`main` has begun")))
}

impl Run {
    fn version(&self) -> &'static Version {
        &self.interface.versions[self.version]
    }

    fn transferred(&self) -> Value {
        Value { version: self.version(), words: HEAP.with(|heap| heap.transfer) }
    }
}

/// # Safety
/// Only `_start` calls it, with the stack that the kernel made.
#[cfg_attr(not(test), unsafe(no_mangle))] // SAFETY: generated code defines no `main`.
#[cfg_attr(test, unsafe(export_name = "lamp_main"))] // SAFETY: the tests have a `main` already.
unsafe extern "C" fn main(first_stack: *const usize) -> ! {
    // SAFETY: the caller's promise.
    let words = unsafe { system::begin(first_stack) };
    let interface: &Interface = Box::leak(Box::new(exports::interface()));
    if interface.serialises_reports {
        reporting::serialise_from_now_on();
    }
    if let Some(parent) = interface.parent {
        begin_as_child_of(parent);
    }
    let stack_bytes = take_resources();
    let arguments = read_arguments(interface, words);
    if interface.checked_heap {
        checked::turn_on();
    }
    let run = Run {
        interface,
        arguments,
        stack_bytes,
        compact_bytes: compact_bytes(),
        version: 0,
        cause: None,
        lines_printed: 0,
        lines_reached: 0,
    };
    RUN.with(|slot| *slot = Some(run));
    begin_version()
}

/// Ties a program that lampc runs itself to that lampc. Neither the program nor its file may outlast
/// a lampc that is killed.
fn begin_as_child_of(parent: u32) {
    // Only the program knows when an emulator has finished loading it.
    if let Some(path) = system::environment(OWN_FILE_VARIABLE) {
        system::remove_file(&path);
    }
    if !system::end_with(parent) {
        exit(Status::Error);
    }
}

/// Gives the size of the stack.
fn take_resources() -> usize {
    let setting = system::environment(MEMORY_VARIABLE);
    let bytes = or_wrong_call(process::memory_bytes(
        setting.as_deref(),
        system::physical_memory(),
        system::read_file,
    ));
    limit::set_limit(limit::Limit { bytes, shrink_stack: stack::shrink_to });
    let setting = system::environment(STACK_VARIABLE);
    let wanted =
        or_wrong_call(process::stack_bytes(setting.as_deref(), system::address_space_limit()));
    let remedies = stack::Remedies { on_trap, on_outgrown: || restart(Cause::FullStack) };
    stack::prepare(wanted, remedies).unwrap_or_else(|| limit::out_of_memory())
}

fn begin_version() -> ! {
    let most_bytes = with_run(|run| {
        if run.version().is_compact { COMPACT_STACK.min(run.compact_bytes) } else { usize::MAX }
    });
    stack::run_afresh(run_version, most_bytes)
}

/// A test may lower the limits of a compact version, to reach them without gigabytes of memory.
fn compact_bytes() -> usize {
    let mebibytes = system::environment(c"LAMP_COMPACT_MB").and_then(|it| it.parse::<u16>().ok());
    mebibytes.map_or(usize::MAX, |mebibytes| usize::from(mebibytes.max(2)) << 20)
}

fn or_wrong_call<T>(result: Result<T, Report>) -> T {
    result.unwrap_or_else(|report| fail(Status::WrongCall, &report))
}

fn read_arguments(interface: &Interface, words: Vec<String>) -> Vec<Argument> {
    let signature = &interface.signature;
    let program = words.first().map_or("", String::as_str);
    let given = words.get(1..).unwrap_or_default();
    if given.iter().any(|word| word == "--help") {
        streams::print_line(|out| out.write_str(&process::help(program, signature)));
        exit(Status::Success);
    }
    or_wrong_call(arguments::check_count(signature, given.len()));
    if let Some(note) = arguments::reminder(signature, given.len()) {
        reporting::tell(&note);
    }
    let mut values = Vec::new();
    for (position, word) in given.iter().enumerate() {
        let text = if word == "-" { streams::read_standard_input() } else { word.clone() };
        values.push(&*or_wrong_call(arguments::read(signature, position, text.leak())).leak());
    }
    values
}

extern "C" fn run_version() -> ! {
    let (version, cause) = with_run(|run| (run.version, run.cause));
    prepare_heap();
    limit::fit_stack();
    if let Some(cause) = cause {
        trace_restart(cause);
    }
    // SAFETY: the heap and the stack are ready, which is all that generated code assumes.
    unsafe { exports::start(version)() };
    exact::free_dead();
    arena::trace_summary(with_run(|run| run.version()));
    checked::report_leaks();
    if checked::is_on() && system::environment(c"LAMP_HEAP_REPORT").is_some() {
        checked::report_usage(stack::top());
    }
    exit(Status::Success)
}

fn prepare_heap() {
    let (interface, version, stack_bytes) =
        with_run(|run| (run.interface, run.version, run.stack_bytes));
    let about = &interface.versions[version];
    heap::set_on_full(|| restart(Cause::FullHeap));
    let limit = MAX_MEMORY - stack_bytes;
    let depth_limit = stack_bytes / SMALLEST_FRAME;
    if !about.is_compact {
        heap::reset(Space::new(limit, None), depth_limit);
        return;
    }
    let bytes = COMPACT_HEAP.min(COMPACT_MEMORY - stack_bytes.min(COMPACT_STACK) / 2);
    let window =
        Window { start: COMPACT_START, bytes: bytes.min(with_run(|run| run.compact_bytes)) };
    heap::reset(Space::new(limit, Some(window)), depth_limit);
    heap::place_data(&interface.compact_data);
}

/// Why the version on machine words cannot go on.
#[derive(Clone, Copy)]
enum Cause {
    /// A number has overflowed in this function of the source.
    Overflow(u32),
    LargeArgument,
    FullHeap,
    FullStack,
}

fn on_trap(address: usize) {
    match sites::at(address) {
        Some(site) => restart(Cause::Overflow(site.origins[0])),
        None => reporting::fault("internal error in the compiled code; please report this program"),
    }
}

/// Starts again in the exact version, which has none of these limits.
fn restart(cause: Cause) -> ! {
    // SAFETY: the version that used it is not returned to.
    unsafe { arena::abandon() };
    with_run(|run| {
        run.version += 1;
        run.cause = Some(cause);
        run.lines_reached = 0;
    });
    begin_version()
}

fn trace_restart(cause: Cause) {
    reporting::trace(Trace::Losses, || {
        let cause = match cause {
            Cause::Overflow(origin) => {
                format!("a number passed 64 bits in {}", sites::name_of(origin))
            }
            Cause::LargeArgument => "a number passed 64 bits in an argument of `main`".into(),
            Cause::FullHeap => "the heap outgrew its 32-bit addresses".into(),
            Cause::FullStack => "the stack passed 6 GiB".into(),
        };
        format!("{cause}, so the program starts again with exact numbers")
    });
}

#[unsafe(no_mangle)] // SAFETY: only the runtime defines `lamp_` symbols.
extern "C" fn lamp_has_arguments() {
    let given = with_run(|run| !run.arguments.is_empty());
    HEAP.with(|heap| heap.transfer[0] = u64::from(given));
}

#[unsafe(no_mangle)] // SAFETY: only the runtime defines `lamp_` symbols.
extern "C" fn lamp_argument(position: usize) {
    // Building it can fill the heap and so restart, which needs the `Run` too.
    let (version, instructions) = with_run(|run| (run.version(), run.arguments[position]));
    match value::build(version, instructions) {
        Some(words) => HEAP.with(|heap| heap.transfer = words),
        None => restart(Cause::LargeArgument),
    }
}

/// Prints the transferred value on a line of its own.
#[unsafe(no_mangle)] // SAFETY: only the runtime defines `lamp_` symbols.
extern "C" fn lamp_print(notation: u32) {
    with_run(|run| {
        run.lines_reached += 1;
        if run.lines_reached > run.lines_printed {
            run.lines_printed += 1;
            let notations = &run.interface.notations;
            streams::print_line(|out| print(notations, notation, run.transferred(), out));
        }
    });
}

/// Ends the program with a report that goes on to show the transferred value. The report comes
/// in the form that it is to be written in.
#[unsafe(no_mangle)] // SAFETY: only the runtime defines `lamp_` symbols.
unsafe extern "C" fn lamp_fail(notation: u32, report: *const u8, length: usize) -> ! {
    // SAFETY: generated code passes static data and its length.
    let bytes = unsafe { core::slice::from_raw_parts(report, length) };
    with_run(|run| {
        let mut report = if run.interface.serialises_reports {
            postcard::from_bytes(bytes).expect("a report")
        } else {
            let text = String::from_utf8_lossy(bytes).into_owned().into();
            Report { kind: ReportKind::Verbatim, position: None, text }
        };
        print(&run.interface.notations, notation, run.transferred(), report.text.to_mut())
            .expect("a string takes any text");
        fail(Status::Error, &report)
    })
}
