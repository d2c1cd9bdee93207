//! The program's stack: large, committed as it is used, and with a guard below it. Signal
//! handlers turn a touch of the guard into "stack overflow", and pass on an overflow trap.
//!
//! ```text
//! | guard, and what the heap has taken |  free  |  usable  |  frames  | not for this version |
//!         ^ low                        ^ floor  ^ usable              ^ top       low + bytes ^
//! ```
//!
//! Usually all that is free is usable too. Under strict overcommit the kernel would set memory aside
//! for it, so there it is made usable a step at a time, as it is touched.

use crate::Global;
use crate::memory::limit::out_of_memory;
use crate::memory::stack_overflow;
use crate::system::mapping::{self, HUGE_PAGE, PAGE_MULTIPLE};
use crate::system::signals::{self, Fault, SIGILL, SIGSEGV};
use crate::system::{self, processor, processor::SignalHandler};
use core::{mem, ptr};

const GUARD: usize = 1 << 20;
/// The smallest stack. With less, not even the runtime has room.
const LEAST_BYTES: usize = 1 << 18;
const STRICT_STEP: usize = 8 << 20;

#[derive(Clone, Copy)]
struct Stack {
    low: usize,
    bytes: usize,
    floor: usize,
    usable: usize,
    top: usize,
    /// How much is made usable at once.
    step: usize,
    remedies: Remedies,
}

/// What the signal handler may do about a fault. Each function returns only if it can do nothing.
#[derive(Clone, Copy)]
pub struct Remedies {
    /// Is given the address at which generated code has trapped.
    pub on_trap: fn(usize),
    /// Is called when a version outgrows the part of the stack that it was kept to.
    pub on_outgrown: fn(),
}

static STACK: Global<Stack> = Global::new({
    let remedies = Remedies { on_trap: |_| {}, on_outgrown: || {} };
    Stack { low: 0, bytes: 0, floor: 0, usable: 0, top: 0, step: 0, remedies }
});

/// Takes as much of `wanted` as can be had, and gives that.
pub fn prepare(wanted: usize, remedies: Remedies) -> Option<usize> {
    signals::prepare()?;
    let step = if system::has_strict_overcommit() { STRICT_STEP } else { usize::MAX };
    let mut bytes = wanted.max(LEAST_BYTES);
    while !reserve(bytes, step, remedies) {
        if bytes == LEAST_BYTES {
            return None;
        }
        bytes = (bytes / 2).next_multiple_of(LEAST_BYTES);
    }
    Some(bytes)
}

fn reserve(bytes: usize, step: usize, remedies: Remedies) -> bool {
    let Some(guard) = mapping::reserve(GUARD + bytes) else { return false };
    let (low, end) = (guard + GUARD, guard + GUARD + bytes);
    let usable = end - bytes.min(step);
    if !mapping::allow(usable..end) {
        // SAFETY: the mapping is new, and nothing refers to it.
        unsafe { mapping::unmap(guard..end) };
        return false;
    }
    // The top stays in small pages, so that shallow programs stay small.
    mapping::prefer_huge_pages(low..low + bytes.saturating_sub(HUGE_PAGE));
    STACK.with(|stack| *stack = Stack { low, bytes, floor: low, usable, top: 0, step, remedies });
    true
}

struct OnFault;

impl SignalHandler for OnFault {
    type Details = Fault;

    /// Returning repeats the fault, which has its default effect unless it has been mended.
    extern "C" fn handle(signal: u32, &Fault { address, .. }: &Fault) {
        let Stack { low, bytes, floor, usable, top, remedies, .. } = STACK.with(|stack| *stack);
        if signal == SIGILL {
            (remedies.on_trap)(address);
        } else if (floor..usable).contains(&address) {
            extend_below(address / PAGE_MULTIPLE * PAGE_MULTIPLE);
            signals::handle_once::<OnFault>(SIGSEGV);
        } else if (floor - GUARD..floor).contains(&address) {
            if floor == low && top < low + bytes {
                (remedies.on_outgrown)();
            }
            // SAFETY: that is the part of the stack which is in use.
            unsafe { stack_overflow::report_full_stack(usable..top) };
        }
    }
}

/// Makes the stack usable for a step below this address, or as far as its floor.
fn extend_below(address: usize) {
    let Stack { floor, usable, step, .. } = STACK.with(|stack| *stack);
    let lowest = address.saturating_sub(step).max(floor);
    if lowest < usable {
        if !mapping::allow(lowest..usable) {
            out_of_memory();
        }
        STACK.with(|stack| stack.usable = lowest);
    }
}

pub fn top() -> usize {
    STACK.with(|stack| stack.top)
}

/// Gives back all but so many bytes. Fails if more are in use, or reports an overflow if the stack
/// is then larger than the heap.
pub fn shrink_to(bytes: usize, heap_bytes: usize) -> bool {
    let Stack { floor, top, .. } = STACK.with(|stack| *stack);
    let here = ptr::from_ref(&floor) as usize;
    let used = if (floor..top).contains(&here) { top - here } else { 0 };
    if used + LEAST_BYTES > bytes {
        if used > heap_bytes {
            // SAFETY: that is the part of the stack which is in use.
            unsafe { stack_overflow::report_full_stack(here..top) };
        }
        return false;
    }
    if top.saturating_sub(bytes) > floor {
        raise_floor((top - bytes).next_multiple_of(PAGE_MULTIPLE));
    }
    true
}

/// Nothing below the new floor may be in use.
fn raise_floor(floor: usize) {
    let was_usable = STACK.with(|stack| {
        stack.floor = floor;
        let usable = stack.usable.max(floor);
        mem::replace(&mut stack.usable, usable)
    });
    if was_usable < floor {
        // SAFETY: this is the stack's own mapping, and holds no frame.
        unsafe { mapping::forbid(was_usable..floor) };
    }
}

/// Abandons whatever is running, and calls `work` with at most so many bytes of stack below it.
pub fn run_afresh(work: extern "C" fn() -> !, most_bytes: usize) -> ! {
    let top = STACK.with(|stack| {
        (stack.floor, stack.top) = (stack.low, stack.low + stack.bytes.min(most_bytes));
        stack.top
    });
    extend_below(top);
    for signal in [SIGSEGV, SIGILL] {
        signals::handle_once::<OnFault>(signal);
    }
    // SAFETY: the stack is ours, and no frame that is abandoned has anything to drop but memory.
    unsafe { processor::call_on_stack(top, work) }
}
