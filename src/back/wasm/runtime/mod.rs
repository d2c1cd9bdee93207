//! What an executable gets from its runtime, written in the machine IR for a module. A module's
//! host knows nothing of values, and only takes text and numbers. Its memory is laid out like this:
//!
//! ```text
//! | the runtime's state | shadow stack | arena | overrun | data | stack of trampolines | heap ..
//! ```

pub mod boundary;
mod checked;
mod heap;
mod numbers;
mod roots;

use super::host::{self, HostFunction, PAGE_BYTES, Stop};
use super::{shadow, stack::ROUNDS_PER_CALL};
use crate::abi::arena::{BYTES, MOST_FRAMES};
use crate::abi::{heap::Heap, layout::Version, words::WORD_BYTES};
use crate::back::anf::Effect;
use crate::back::cfg::{Var, Vars};
use crate::back::expand::{Callee, Checks, Emitter, Import, Runtime, Service, Target};
use crate::back::expand::{FoundRoot, Walk};
use crate::back::machine::{Convention, Trap};
use crate::back::settings::{Numbers, Pass, Settings};
use boundary::Fragment;
use std::mem::offset_of;

/// How many rounds a loop may make when it stands in for recursion.
const DEPTH_LIMIT: u64 = 32_000_000;
/// An engine may refuse a function with over 1,000.
const MOST_PARAMETERS: usize = 256;

#[allow(clippy::needless_update, reason = "the feature `native` adds fields")]
pub fn settings(numbers: Numbers, checked_heap: bool) -> Settings {
    // An exact module is made only when it is needed, so it gets the effort of a first version.
    let without = if numbers == Numbers::Exact { vec![Pass::Words] } else { Vec::new() };
    let verify = cfg!(debug_assertions);
    Settings { optimise: true, without, verify, checked_heap, ..Settings::default() }
}

pub fn target<'a>(version: &Version, fragments: &'a [Fragment], settings: &Settings) -> Target<'a> {
    let arena_limit = (shadow::DEEPEST + shadow::MOST_ROOM) as usize + BYTES;
    let arena_end = version.overrun.map(|it| arena_limit + it.bytes(BYTES, MOST_FRAMES));
    let data_address = arena_end.unwrap_or(1).next_multiple_of(PAGE_BYTES as usize);
    Target {
        heap_address: Some(heap::HEAP as u64),
        data_address: Some(data_address as u64),
        arena_limit: arena_limit as u64,
        deepest_frame: Some(shadow::DEEPEST.into()),
        most_parameters: MOST_PARAMETERS,
        rounds_per_call: Some(ROUNDS_PER_CALL.into()),
        checks: Checks { arena: settings.checked_heap, ..Checks::of(settings) },
        runtime: Box::new(Generated { fragments }),
    }
}

struct Generated<'a> {
    fragments: &'a [Fragment],
}

impl Runtime for Generated<'_> {
    fn start(&self, out: &mut Emitter) {
        out.store(heap::HEAP, offset_of!(Heap, depth_limit), DEPTH_LIMIT);
        let room = call_host(out, &host::ROOM, &[])[0];
        let room = out.minimum(room, shadow::MOST_ROOM);
        // A slot's address marks a hole, and must not be taken for an immediate.
        let room = out.mask(room, !(WORD_BYTES as u64 - 1));
        let top = out.add(room, shadow::DEEPEST);
        out.store(shadow::TOP, 0, top);
        out.run_program();
        if out.target.checks.heap {
            if out.program.version.numbers.are_counted() {
                numbers::free_dead(out);
            }
            checked::report_leaks(out);
        }
    }

    fn perform(&self, out: &mut Emitter, effect: &Effect, operand: &[Var], _: usize) -> Vars {
        match effect {
            Effect::Print(fragment) => match &self.fragments[*fragment as usize] {
                Fragment::EndOfLine => call_host(out, &host::END_LINE, &[]),
                Fragment::Natural | Fragment::Integer
                    if out.program.version.numbers.are_counted() =>
                {
                    let number = numbers::for_host(out, operand[0]);
                    call_host(out, &host::WRITE_NUMBER, &[number])
                }
                Fragment::Natural => call_host(out, &host::WRITE_NATURAL, operand),
                Fragment::Integer => call_host(out, &host::WRITE_INTEGER, operand),
                Fragment::Text(text) => {
                    let text = out.text(text.as_bytes());
                    call_host(out, &host::WRITE_TEXT, &text)
                }
            },
            Effect::Fail(_, report) => {
                let text = out.text(report.to_string().as_bytes());
                call_host(out, &host::FAIL, &text)
            }
            Effect::HasArguments | Effect::Argument(_) => unreachable!("`boundary` removes these"),
        }
    }

    fn serve(&self, out: &mut Emitter, service: Service, params: &[Var]) {
        match service {
            Service::Refill => heap::refill(out, params[0]),
            Service::Arithmetic => {
                numbers::arithmetic(out, params[0], [params[1], params[2]], params[3])
            }
            Service::WideDivision => numbers::divide_wide(out, params[0], params[1], params[2]),
            Service::Literal => numbers::literal(out, params),
            Service::StackOverflow => stop(out, Stop::StackFull),
            Service::CheckedAllocate => checked::allocate(out, params[0]),
            Service::CheckedFree => checked::free(out, params[0]),
            Service::CheckedUse => checked::check_use(out, params[0]),
            Service::CheckedPermanent => checked::excuse_permanent(out, params[0]),
            Service::Poison => checked::poison(out, params[0], params[1]),
            Service::Other(name, _) => unreachable!("`{name}` is only in an executable"),
        }
    }

    fn prepare_arena(&self, out: &mut Emitter, frame: Var) -> Var {
        roots::check_depth(out, frame);
        out.constant(1)
    }

    fn leave_frame(&self, out: &mut Emitter, frame: Var) {
        roots::leave_frame(out, frame);
    }

    fn walk(&self, out: &mut Emitter, frames: [Var; 2], most: Var) -> Walk {
        roots::walk(out, frames, most)
    }

    fn for_each_root(&self, out: &mut Emitter, walk: Walk, work: &dyn Fn(&mut Emitter, FoundRoot)) {
        roots::for_each(out, walk, work);
    }
}

fn call_host(out: &mut Emitter, function: &HostFunction, args: &[Var]) -> Vars {
    let (name, params, results) = (function.name, args.len(), function.results.len());
    out.call(Callee::Import(Import { name, params, results, convention: Convention::C }), args)
}

fn stop(out: &mut Emitter, reason: Stop) {
    let reason = out.constant(reason as u64);
    call_host(out, &host::STOP, &[reason]);
    out.trap_if(1, Trap::Fault);
}
