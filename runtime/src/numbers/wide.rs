//! Divides a number of two words by one of a single word, which Cranelift cannot.
//!
//! `lamp_wide_division(high, low, divisor)` transfers the low word of the quotient, and the
//! remainder. The divisor is not zero.

use crate::heap::HEAP;

/// It preserves every register, so generated code calls it without a wrapper that saves them.
#[cfg(target_arch = "x86_64")]
#[unsafe(no_mangle)]
// SAFETY: only the runtime defines `lamp_` symbols.
// SAFETY: it restores what it changes and writes only `transfer`. `div` cannot overflow, because
// the high word has been reduced below the divisor.
#[unsafe(naked)]
extern "C" fn lamp_wide_division(high: u64, low: u64, divisor: u64) {
    core::arch::naked_asm!(
        "push rax",
        "push rcx",
        "mov rcx, rdx",
        "mov rdx, rdi",
        "cmp rdi, rcx",
        "jb 2f",
        "mov rax, rdi",
        "xor edx, edx",
        "div rcx",
        "2:",
        "mov rax, rsi",
        "div rcx",
        "mov [rip + {heap} + {transfer}], rax",
        "mov [rip + {heap} + {transfer} + 8], rdx",
        "mov rdx, rcx",
        "pop rcx",
        "pop rax",
        "ret",
        heap = sym HEAP,
        transfer = const core::mem::offset_of!(crate::abi::heap::Heap, transfer),
    )
}

#[cfg(not(target_arch = "x86_64"))]
#[unsafe(no_mangle)] // SAFETY: only the runtime defines `lamp_` symbols.
extern "C" fn lamp_wide_division(high: u64, low: u64, divisor: u64) {
    let (dividend, divisor) =
        (u128::from(high) << u64::BITS | u128::from(low), u128::from(divisor));
    let results = [(dividend / divisor) as u64, (dividend % divisor) as u64];
    HEAP.with(|heap| heap.transfer[..2].copy_from_slice(&results));
}
