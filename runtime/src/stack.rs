//! The program's stack: large, committed as it is used, and with a guard below it. Signal
//! handlers turn a touch of the guard into "stack overflow", and pass on an overflow trap.

use crate::Global;
use crate::reporting::{Status, fail};
use crate::shared::limits::STACK_OVERFLOW;
use crate::system::{self, HUGE_PAGE};
use core::ffi::{c_int, c_void};
use core::{mem, ptr};

const GUARD: usize = 1 << 20;
const SIGNAL_STACK: usize = 1 << 17;

#[derive(Clone, Copy)]
struct Stack {
    /// The lowest address above the guard.
    low: usize,
    bytes: usize,
    /// How much of it the current run may use.
    allowed: usize,
    on_trap: fn(),
}

static STACK: Global<Stack> = Global::new(Stack { low: 0, bytes: 0, allowed: 0, on_trap: || {} });

/// `on_trap` is called when generated code traps, or outgrows a part of the stack that it was kept
/// to. It returns only if it can do nothing about that.
pub fn prepare(bytes: usize, on_trap: fn()) {
    let guard = system::map(GUARD + bytes);
    // The top stays in small pages, so that shallow programs stay small.
    system::prefer_huge_pages(guard + GUARD, bytes.saturating_sub(HUGE_PAGE));
    STACK.with(|stack| *stack = Stack { low: guard + GUARD, bytes, allowed: bytes, on_trap });
    let signal_stack = system::map(SIGNAL_STACK) as *mut c_void;
    // SAFETY: the guard and the signal stack are our own mappings.
    unsafe {
        libc::mprotect(guard as *mut c_void, GUARD, libc::PROT_NONE);
        let stack = libc::stack_t { ss_sp: signal_stack, ss_flags: 0, ss_size: SIGNAL_STACK };
        libc::sigaltstack(&stack, ptr::null_mut());
        libc::signal(libc::SIGPIPE, libc::SIG_IGN);
    }
}

/// Each signal is handled once in a run.
fn install_handlers() {
    // SAFETY: all zeroes is a valid `sigaction`, and the handler has the signature that SA_SIGINFO
    // calls for.
    unsafe {
        let mut action: libc::sigaction = mem::zeroed();
        action.sa_sigaction = on_signal as *const () as usize;
        action.sa_flags =
            libc::SA_SIGINFO | libc::SA_ONSTACK | libc::SA_RESETHAND | libc::SA_NODEFER;
        libc::sigaction(libc::SIGSEGV, &action, ptr::null_mut());
        libc::sigaction(libc::SIGILL, &action, ptr::null_mut());
    }
}

/// Returning repeats the fault, which then has its default effect.
extern "C" fn on_signal(signal: c_int, info: *mut libc::siginfo_t, _: *mut c_void) {
    let Stack { low, bytes, allowed, on_trap } = STACK.with(|stack| *stack);
    if signal == libc::SIGILL {
        on_trap();
        return;
    }
    // SAFETY: the kernel passes valid details, which for SIGSEGV hold an address.
    let address = unsafe { (*info).si_addr() } as usize;
    if (low - GUARD..low).contains(&address) {
        if allowed < bytes {
            on_trap();
        }
        lamp_stack_overflow();
    }
}

#[unsafe(no_mangle)] // SAFETY: only the runtime defines `lamp_` symbols.
extern "C" fn lamp_stack_overflow() -> ! {
    fail(Status::Error, &STACK_OVERFLOW)
}

pub fn top() -> usize {
    STACK.with(|stack| stack.low + stack.allowed)
}

/// Abandons whatever is running, and calls `work` with at most so many bytes of stack below it.
pub fn run_afresh(work: extern "C" fn(), most_bytes: usize) -> ! {
    // Not a local: the stack that this call runs on may be the one about to be overwritten.
    // SAFETY: all zeroes is a valid `ucontext_t`.
    static CONTEXT: Global<libc::ucontext_t> = Global::new(unsafe { mem::zeroed() });
    let (low, bytes) = STACK.with(|stack| {
        stack.allowed = stack.bytes.min(most_bytes);
        (stack.low, stack.allowed)
    });
    install_handlers();
    let context = CONTEXT.with(ptr::from_mut);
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
