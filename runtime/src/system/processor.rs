//! The few steps that only assembly language can take, for x86-64 and aarch64.

use core::arch::{asm, naked_asm};
use linux_raw_sys::general::__NR_rt_sigreturn;

/// Where the kernel starts the process. It hands the stack to `main`, with no frame before it.
#[cfg(not(test))]
#[unsafe(no_mangle)] // SAFETY: there is no C library to define it.
#[unsafe(naked)] // SAFETY: the kernel aligns the stack as a call needs, and `main` never returns.
extern "C" fn _start() -> ! {
    #[cfg(target_arch = "x86_64")]
    naked_asm!("xor ebp, ebp", "mov rdi, rsp", "call main", "ud2");
    #[cfg(target_arch = "aarch64")]
    naked_asm!("mov x29, xzr", "mov x0, sp", "bl main", "udf 0");
}

/// Assembly language can only call a function that it is given as a type.
pub trait SignalHandler {
    /// What the kernel tells of the signal.
    type Details;
    extern "C" fn handle(signal: u32, details: &Self::Details);
}

/// Where the kernel enters a signal's handler. It aligns the stack, which qemu-x86_64 7.2 does not.
#[unsafe(naked)] // SAFETY: it passes the arguments on, and restores the registers that it changes.
pub unsafe extern "C" fn enter_signal_handler<Handler: SignalHandler>() {
    #[cfg(target_arch = "x86_64")]
    naked_asm!(
        "push rbp", "mov rbp, rsp", "and rsp, -16", "call {}", "leave", "ret",
        sym Handler::handle,
    );
    #[cfg(target_arch = "aarch64")]
    naked_asm!("b {}", sym Handler::handle);
}

/// Where a signal's handler returns to.
#[unsafe(naked)] // SAFETY: the kernel's record of the signal is on top of the stack.
pub unsafe extern "C" fn return_from_signal() {
    #[cfg(target_arch = "x86_64")]
    naked_asm!("mov rax, {}", "syscall", const __NR_rt_sigreturn);
    #[cfg(target_arch = "aarch64")]
    naked_asm!("mov x8, {}", "svc 0", const __NR_rt_sigreturn);
}

/// Abandons the frames in use, and calls `work` on the stack below `top`.
///
/// # Safety
/// That memory is free and aligned, and no abandoned frame has anything to drop but memory.
pub unsafe fn call_on_stack(top: usize, work: extern "C" fn() -> !) -> ! {
    // SAFETY: the caller's promise.
    unsafe {
        #[cfg(target_arch = "x86_64")]
        asm!(
            "mov rsp, rdi", "xor ebp, ebp", "call rsi",
            in("rdi") top, in("rsi") work, options(noreturn),
        );
        #[cfg(target_arch = "aarch64")]
        asm!(
            "mov sp, x0", "mov x29, xzr", "blr x1",
            in("x0") top, in("x1") work, options(noreturn),
        );
    }
}

/// Makes one of the system calls that rustix cannot without a C library's help or an unstable
/// interface. None can fail as it is used here.
///
/// # Safety
/// The call's own conditions hold.
pub unsafe fn system_call(number: u32, [first, second, third, fourth]: [usize; 4]) {
    // SAFETY: the caller's promise, and the kernel changes only these registers.
    unsafe {
        #[cfg(target_arch = "x86_64")]
        asm!(
            "syscall",
            inout("rax") number as usize => _,
            in("rdi") first, in("rsi") second, in("rdx") third, in("r10") fourth,
            out("rcx") _, out("r11") _, options(nostack),
        );
        #[cfg(target_arch = "aarch64")]
        asm!(
            "svc 0",
            in("x8") number as usize,
            inout("x0") first => _, in("x1") second, in("x2") third, in("x3") fourth,
            options(nostack),
        );
    }
}
