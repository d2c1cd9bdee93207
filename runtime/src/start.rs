//! From `main` to exit: reads the arguments, runs the first version of the program, starts again
//! in the exact one if it must, and prints what the program asks to have printed.

use crate::heap::{self, HEAP};
use crate::shared::arguments::{self, Step};
use crate::shared::interface::{Interface, Version};
use crate::shared::{limits, print::print};
use crate::value::{self, Value};
use crate::{Global, checked, number, stack, system};
use alloc::{boxed::Box, string::String, vec::Vec};
use core::ffi::{c_char, c_int};

unsafe extern "C" {
    /// The length of the serialised `Interface`, which follows it.
    static lamp_interface: usize;
    /// Runs the version at this position in the `Interface`.
    fn lamp_run(version: usize);
}

/// With less than this in heap and stack together, no 32-bit reference count can overflow.
const MAX_MEMORY: usize = 32 << 30;
/// What a round of a loop that replaces recursion is charged against the stack limit.
const SMALLEST_FRAME: usize = 32;

struct Run {
    interface: &'static Interface,
    arguments: Vec<Vec<Step<'static>>>,
    stack_bytes: usize,
    version: usize,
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

#[cfg_attr(not(test), unsafe(no_mangle))] // SAFETY: generated code defines no `main`.
unsafe extern "C" fn main(count: c_int, words: *const *const c_char) -> c_int {
    // SAFETY: libc passes `count` C strings, and the compiler wrote that many bytes of interface.
    let (words, interface) = unsafe {
        let start = &raw const lamp_interface;
        (
            (0..count as usize).map(|index| system::string(*words.add(index))).collect(),
            core::slice::from_raw_parts(start.add(1).cast::<u8>(), *start),
        )
    };
    let interface: &Interface = Box::leak(postcard::from_bytes(interface).expect("an interface"));
    let setting = system::environment(limits::STACK_VARIABLE);
    let stack_bytes = limits::stack_bytes(setting.as_deref(), system::address_space_limit())
        .unwrap_or_else(|| system::fail(2, limits::BAD_STACK_SETTING));
    stack::prepare(stack_bytes);
    let arguments = read_arguments(interface, words);
    if interface.checked_heap {
        checked::turn_on();
    }
    let (version, lines_printed, lines_reached) = (0, 0, 0);
    let run = Run { interface, arguments, stack_bytes, version, lines_printed, lines_reached };
    RUN.with(|slot| *slot = Some(run));
    stack::run_afresh(run_version)
}

fn read_arguments(interface: &Interface, words: Vec<String>) -> Vec<Vec<Step<'static>>> {
    let signature = &interface.signature;
    let (program, given) = words.split_first().map_or(("", &[][..]), |(name, rest)| (name, rest));
    if given.iter().any(|word| word == "--help") {
        system::print_line(|out| out.write_str(&arguments::help(program, signature)));
        system::exit(0);
    }
    arguments::check_count(signature, given.len()).unwrap_or_else(|why| system::fail(2, &why));
    arguments::reminder(signature, given.len()).inspect(|note| system::warn(note));
    let read = |(position, word): (usize, &String)| {
        let text = if word == "-" { system::read_standard_input() } else { word.clone() };
        arguments::read(signature, position, text.leak())
            .unwrap_or_else(|why| system::fail(2, &why))
    };
    given.iter().enumerate().map(read).collect()
}

extern "C" fn run_version() {
    let (version, stack_bytes) = with_run(|run| (run.version, run.stack_bytes));
    let limit = (MAX_MEMORY - stack_bytes).min(system::physical_memory() / 8 * 7);
    heap::reset(limit, stack_bytes / SMALLEST_FRAME);
    // SAFETY: the heap and the stack are ready, which is all that generated code assumes.
    unsafe { lamp_run(version) };
    number::free_dead();
    checked::report_leaks();
    system::exit(0)
}

/// Moves on to the next version of the program. Returns only if there is none.
pub fn restart() {
    let another = with_run(|run| {
        run.version += 1;
        run.lines_reached = 0;
        run.version < run.interface.versions.len()
    });
    if another {
        stack::run_afresh(run_version);
    }
}

#[unsafe(no_mangle)] // SAFETY: only the runtime defines `lamp_` symbols.
extern "C" fn lamp_has_arguments() {
    let given = with_run(|run| !run.arguments.is_empty());
    HEAP.with(|heap| heap.transfer[0] = u64::from(given));
}

#[unsafe(no_mangle)] // SAFETY: only the runtime defines `lamp_` symbols.
extern "C" fn lamp_argument(position: usize) {
    match with_run(|run| value::build(run.version(), &run.arguments[position])) {
        Some(words) => HEAP.with(|heap| heap.transfer = words),
        None => restart(),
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
            system::print_line(|out| print(notations, notation, run.transferred(), out));
        }
    });
}

/// Ends the program with a message that goes on to show the transferred value.
#[unsafe(no_mangle)] // SAFETY: only the runtime defines `lamp_` symbols.
unsafe extern "C" fn lamp_fail(notation: u32, text: *const u8, length: usize) -> ! {
    // SAFETY: generated code passes static data and its length.
    let text = unsafe { core::slice::from_raw_parts(text, length) };
    let mut message = String::from_utf8_lossy(text).into_owned();
    with_run(|run| print(&run.interface.notations, notation, run.transferred(), &mut message))
        .expect("a string takes any text");
    system::fail(1, &message)
}
