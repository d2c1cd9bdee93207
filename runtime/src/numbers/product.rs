//! Multiplies long numbers with `fast_product.rs`, on a processor that can run it.

use crate::Global;
use core::arch::x86_64::{__cpuid, __cpuid_count, _xgetbv};
use dashu_int::{IBig, Word};

/// Shorter factors gain less than it costs to copy them.
const LEAST_WORDS: usize = 100;

unsafe extern "C" {
    fn lamp_fast_product(
        left: *const Word,
        left_words: usize,
        right: *const Word,
        right_words: usize,
        product: *mut Word,
    );
}

static HAS_LEVEL_3: Global<Option<bool>> = Global::new(None);

/// `None` if the usual multiplication must do.
pub fn fast(left: &IBig, right: &IBig) -> Option<IBig> {
    let ((left_sign, left), (right_sign, right)) = (left.as_sign_words(), right.as_sign_words());
    if left.len().min(right.len()) < LEAST_WORDS
        || !HAS_LEVEL_3.with(|known| *known.get_or_insert_with(has_level_3))
    {
        return None;
    }
    let mut product = alloc::vec![0; left.len() + right.len()];
    // SAFETY: the processor has the instructions, and the three slices have these lengths.
    unsafe {
        lamp_fast_product(
            left.as_ptr(),
            left.len(),
            right.as_ptr(),
            right.len(),
            product.as_mut_ptr(),
        );
    }
    Some(IBig::from_sign_words(left_sign * right_sign, &product))
}

/// Whether the processor has all of `x86-64-v3`, and the system saves its vector registers.
fn has_level_3() -> bool {
    let has = |register: u32, bits: &[u32]| bits.iter().all(|bit| register >> bit & 1 == 1);
    // SSE3, SSSE3, FMA, CMPXCHG16B, SSE4.1, SSE4.2, MOVBE, POPCNT, XSAVE, OSXSAVE, AVX and F16C.
    has(__cpuid(1).ecx, &[0, 9, 12, 13, 19, 20, 22, 23, 26, 27, 28, 29])
        // BMI1, AVX2 and BMI2. A processor with XSAVE has this leaf.
        && has(__cpuid_count(7, 0).ebx, &[3, 5, 8])
        // LAHF and LZCNT.
        && has(__cpuid(0x8000_0001).ecx, &[0, 5])
        // SAFETY: OSXSAVE says that this instruction is there.
        && has(unsafe { _xgetbv(0) } as u32, &[1, 2])
}
