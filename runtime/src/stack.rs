//! The program's stack: large, committed as it is used, and with a guard below it. Signal
//! handlers turn a touch of the guard into "stack overflow", and pass on an overflow trap.
//!
//! ```text
//! | guard, and what the heap has taken |   free   |  frames  | not for this version |
//!         ^ low                        ^ floor               ^ top                  ^ low + bytes
//! ```

use crate::system::{self, HUGE_PAGE};
use crate::{Global, overflow};
use core::ffi::{c_int, c_void};
use core::{mem, ptr};

const GUARD: usize = 1 << 20;
/// Of the page size, on any system.
const PAGE_MULTIPLE: usize = 64 << 10;
const SIGNAL_STACK: usize = 1 << 17;
/// With less than this, not even the runtime has room.
const LEAST_BYTES: usize = 1 << 18;

#[derive(Clone, Copy)]
struct Stack {
    low: usize,
    bytes: usize,
    floor: usize,
    top: usize,
    remedies: Remedies,
}

/// Each returns only if it can do nothing about the matter.
#[derive(Clone, Copy)]
pub struct Remedies {
    /// For when generated code traps at this address.
    pub on_trap: fn(usize),
    /// For when it outgrows the part of the stack that it was kept to.
    pub on_outgrown: fn(),
}

const NO_REMEDIES: Remedies = Remedies { on_trap: |_| {}, on_outgrown: || {} };

static STACK: Global<Stack> =
    Global::new(Stack { low: 0, bytes: 0, floor: 0, top: 0, remedies: NO_REMEDIES });

/// Takes as much of `wanted` as can be had, and gives that.
pub fn prepare(wanted: usize, remedies: Remedies) -> Option<usize> {
    let signal_stack = system::map(SIGNAL_STACK)? as *mut c_void;
    let mut bytes = wanted.max(LEAST_BYTES);
    let low = loop {
        match system::map(GUARD + bytes) {
            Some(guard) => break guard + GUARD,
            None if bytes > LEAST_BYTES => bytes = (bytes / 2).next_multiple_of(LEAST_BYTES),
            None => return None,
        }
    };
    STACK.with(|stack| *stack = Stack { low, bytes, floor: low, top: 0, remedies });
    // SAFETY: the guard and the signal stack are our own mappings.
    unsafe {
        libc::mprotect((low - GUARD) as *mut c_void, GUARD, libc::PROT_NONE);
        let stack = libc::stack_t { ss_sp: signal_stack, ss_flags: 0, ss_size: SIGNAL_STACK };
        libc::sigaltstack(&stack, ptr::null_mut());
        libc::signal(libc::SIGPIPE, libc::SIG_IGN);
    }
    // The top stays in small pages, so that shallow programs stay small.
    system::prefer_huge_pages(low, bytes.saturating_sub(HUGE_PAGE));
    Some(bytes)
}

/// Each signal is handled once in each version, even if the parent has blocked it.
fn install_handlers() {
    // SAFETY: all zeroes is a valid `sigaction` and an empty set, and the handler has the signature
    // that SA_SIGINFO calls for.
    unsafe {
        let mut action: libc::sigaction = mem::zeroed();
        action.sa_sigaction = on_signal as *const () as usize;
        action.sa_flags =
            libc::SA_SIGINFO | libc::SA_ONSTACK | libc::SA_RESETHAND | libc::SA_NODEFER;
        let mut signals: libc::sigset_t = mem::zeroed();
        for signal in [libc::SIGSEGV, libc::SIGILL] {
            libc::sigaction(signal, &action, ptr::null_mut());
            libc::sigaddset(&mut signals, signal);
        }
        libc::sigprocmask(libc::SIG_UNBLOCK, &signals, ptr::null_mut());
    }
}

/// Returning repeats the fault, which then has its default effect.
extern "C" fn on_signal(signal: c_int, info: *mut libc::siginfo_t, _: *mut c_void) {
    let Stack { low, bytes, floor, top, remedies } = STACK.with(|stack| *stack);
    // SAFETY: the kernel passes valid details, which for both signals hold an address.
    let address = unsafe { (*info).si_addr() } as usize;
    if signal == libc::SIGILL {
        (remedies.on_trap)(address);
    } else if (floor - GUARD..floor).contains(&address) {
        if floor == low && top < low + bytes {
            (remedies.on_outgrown)();
        }
        // SAFETY: that is the part of the stack which is in use.
        unsafe { overflow::report_full_stack(floor..top) };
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
            unsafe { overflow::report_full_stack(here..top) };
        }
        return false;
    }
    if top.saturating_sub(bytes) > floor {
        move_floor((top - bytes).next_multiple_of(PAGE_MULTIPLE));
    }
    true
}

/// Nothing below the new floor may be in use.
fn move_floor(new: usize) {
    let (low, old) = STACK.with(|stack| (stack.low, mem::replace(&mut stack.floor, new)));
    let (start, usable) = ((low - GUARD) as *mut c_void, libc::PROT_READ | libc::PROT_WRITE);
    // SAFETY: all of this is the stack's own mapping, and holds no frame.
    unsafe {
        if new > old {
            libc::madvise(old as *mut c_void, new - old, libc::MADV_DONTNEED);
            libc::mprotect(start, GUARD + new - low, libc::PROT_NONE);
        } else if new < old {
            libc::mprotect(new as *mut c_void, old - new, usable);
        }
    }
}

/// Abandons whatever is running, and calls `work` with at most so many bytes of stack below it.
pub fn run_afresh(work: extern "C" fn(), most_bytes: usize) -> ! {
    // Not a local: the stack that this call runs on may be the one about to be overwritten.
    // SAFETY: all zeroes is a valid `ucontext_t`.
    static CONTEXT: Global<libc::ucontext_t> = Global::new(unsafe { mem::zeroed() });
    let (low, bytes) = STACK.with(|stack| {
        stack.top = stack.low + stack.bytes.min(most_bytes);
        (stack.low, stack.top - stack.low)
    });
    move_floor(low);
    install_handlers();
    let context = CONTEXT.as_ptr();
    // SAFETY: the context is filled in before use, `work` never returns, and no frame that is
    // abandoned has anything to drop but memory.
    unsafe {
        libc::getcontext(context);
        (*context).uc_stack = libc::stack_t { ss_sp: low as *mut _, ss_flags: 0, ss_size: bytes };
        libc::makecontext(context, work, 0);
        libc::setcontext(context);
    }
    unreachable!("setcontext does not return")
}
