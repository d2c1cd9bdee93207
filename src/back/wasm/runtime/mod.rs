//! What an executable gets from its runtime, written in the machine IR for a module. A module's
//! host knows nothing of values, and only takes text and numbers.
//!
//! ```text
//! | the allocator's state | the program's data | the stack, if there is recursion | the heap ..
//! ```

pub mod boundary;
mod heap;

use super::host::{self, HostFunction, PAGE_BYTES, Stop};
use super::stack::ROUNDS_PER_CALL;
use crate::abi::heap::Heap;
use crate::back::anf::Effect;
use crate::back::cfg::{Var, Vars};
use crate::back::expand::{Callee, Checks, Emitter, Helper, Import, Runtime, Service, Target};
use crate::back::machine::{Binary, Comparison, Convention, Trap};
use crate::back::settings::{Pass, Settings};
use boundary::Fragment;
use std::mem::offset_of;

/// How many rounds a loop may make when it stands in for recursion.
const DEPTH_LIMIT: u64 = 32_000_000;
/// An engine may refuse a function with over 1,000.
const MOST_PARAMETERS: usize = 256;

/// Without the passes that need an executable's runtime, or that an engine does for itself.
#[allow(clippy::needless_update, reason = "the feature `native` adds fields")]
pub fn settings() -> Settings {
    let without = vec![Pass::InlineLoops, Pass::Arena];
    Settings { optimise: true, without, verify: cfg!(debug_assertions), ..Settings::default() }
}

pub fn target<'a>(fragments: &'a [Fragment], settings: &Settings) -> Target<'a> {
    Target {
        heap_address: Some(heap::HEAP as u64),
        data_address: Some(PAGE_BYTES.into()),
        arena_limit: 0,
        most_parameters: MOST_PARAMETERS,
        rounds_per_call: Some(ROUNDS_PER_CALL.into()),
        checks: Checks::of(settings),
        runtime: Box::new(Generated { fragments }),
    }
}

struct Generated<'a> {
    fragments: &'a [Fragment],
}

impl Runtime for Generated<'_> {
    fn exports(&self) -> &[Helper] {
        &[Helper::Start]
    }

    fn start(&self, out: &mut Emitter) {
        out.store(heap::HEAP, offset_of!(Heap, depth_limit), DEPTH_LIMIT);
        out.run_program();
    }

    fn perform(&self, out: &mut Emitter, effect: &Effect, operand: &[Var], _: usize) -> Vars {
        match effect {
            Effect::Print(fragment) => match &self.fragments[*fragment as usize] {
                Fragment::EndOfLine => call_host(out, &host::END_LINE, &[]),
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
            Service::WideDivision => divide_wide(out, params[0], params[1], params[2]),
            Service::StackOverflow => stop(out, Stop::StackFull),
            _ => unreachable!("a module has no big numbers, checked heap or arena"),
        }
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

/// Long division, a bit at a time. The quotient grows in the room that the dividend leaves.
fn divide_wide(out: &mut Emitter, high: Var, low: Var, divisor: Var) {
    let (high, bits) =
        (out.binary(Binary::Remainder, high, divisor), out.constant(u64::BITS.into()));
    let (next_bit, [high, low, bits_left]) = out.begin_loop([high, low, bits]);
    let [fallen, carried] = [high, low].map(|word| out.binary(Binary::ShiftRight, word, 63));
    let [high, low] = [high, low].map(|word| out.add(word, word));
    let high = out.add(high, carried);
    // The divisor fits if a bit has fallen off the top, or if the rest is as large.
    let is_as_large = out.compare(high, Comparison::AtLeast, divisor);
    let fits = out.binary(Binary::Or, fallen, is_as_large);
    let taken = out.multiply(divisor, fits);
    let (high, low, bits_left) =
        (out.subtract(high, taken), out.add(low, fits), out.add(bits_left, -1));
    out.jump_if(bits_left, next_bit, &[high, low, bits_left]);
    out.transfer(&[low, high]);
}
