//! Handlers of faults, and the stack that they run on.

use super::mapping;
use super::processor::{SignalHandler, enter_signal_handler, return_from_signal, system_call};
use core::ffi::c_int;
use linux_raw_sys::general::{__NR_rt_sigaction, __NR_rt_sigprocmask, __NR_sigaltstack};
use linux_raw_sys::general::{SA_NODEFER, SA_ONSTACK, SA_RESETHAND, SA_RESTORER, SA_SIGINFO};
use linux_raw_sys::general::{SIG_UNBLOCK, SIGPIPE, SIGXFSZ, stack_t};
pub use linux_raw_sys::general::{SIGILL, SIGSEGV};

const STACK_BYTES: usize = 1 << 17;
/// The value that ignores a signal, in place of a handler's address.
const IGNORE: usize = 1;

/// A bit for each signal.
type Signals = u64;

/// The kernel's `struct sigaction`.
#[repr(C)]
struct Action {
    handler: usize,
    flags: u64,
    restorer: unsafe extern "C" fn(),
    blocked: Signals,
}

/// The start of the kernel's `siginfo_t`, for a fault.
#[repr(C)]
pub struct Fault {
    _codes: [c_int; 3],
    pub address: usize,
}

/// A closed pipe and a file past `ulimit -f` become errors of the write, and handlers get a stack
/// of their own.
pub fn prepare() -> Option<()> {
    set_action(SIGPIPE, IGNORE, 0);
    set_action(SIGXFSZ, IGNORE, 0);
    let start = mapping::map(STACK_BYTES)?;
    let stack = stack_t { ss_sp: start as *mut _, ss_flags: 0, ss_size: STACK_BYTES as u64 };
    // SAFETY: the stack is a mapping of our own, which nothing else uses.
    unsafe { system_call(__NR_sigaltstack, [(&raw const stack) as usize, 0, 0, 0]) };
    Some(())
}

/// Even if the parent has blocked the signal. The next one after it has its default effect.
pub fn handle_once<Handler: SignalHandler<Details = Fault>>(signal: u32) {
    let entry: unsafe extern "C" fn() = enter_signal_handler::<Handler>;
    set_action(signal, entry as usize, SA_SIGINFO | SA_ONSTACK | SA_RESETHAND | SA_NODEFER);
    let signals: Signals = 1 << (signal - 1);
    let arguments = [SIG_UNBLOCK as usize, (&raw const signals) as usize, 0, size_of::<Signals>()];
    // SAFETY: the kernel only reads the set.
    unsafe { system_call(__NR_rt_sigprocmask, arguments) };
}

fn set_action(signal: u32, handler: usize, flags: u32) {
    let flags = (flags | SA_RESTORER).into();
    let action = Action { handler, flags, restorer: return_from_signal, blocked: 0 };
    let arguments = [signal as usize, (&raw const action) as usize, 0, size_of::<Signals>()];
    // SAFETY: the kernel only reads the action, whose handler has the type that its flags call for.
    unsafe { system_call(__NR_rt_sigaction, arguments) };
}
