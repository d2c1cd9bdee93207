//! Big multiplication once more, for processors with AVX2, FMA and BMI2. The library picks its
//! algorithms when it is compiled, so this is a crate of its own, built for `x86-64-v3`.
//! `product.rs` calls it only after asking the processor.

#![no_std]

use core::alloc::{GlobalAlloc, Layout};
use core::slice;
use dashu_int::{UBig, Word};

unsafe extern "C" {
    safe fn lamp_allocate(bytes: usize, alignment: usize) -> *mut u8;
    fn lamp_deallocate(block: *mut u8, bytes: usize);
    safe fn lamp_panic() -> !;
}

/// Writes the low words of a product, and leaves any high ones that are zero unwritten.
///
/// # Safety
/// Each factor has so many words, and `product` has room for those of both.
#[unsafe(no_mangle)] // SAFETY: only the runtime defines `lamp_` symbols.
unsafe extern "C" fn lamp_fast_product(
    left: *const Word,
    left_words: usize,
    right: *const Word,
    right_words: usize,
    product: *mut Word,
) {
    // SAFETY: the caller's promise.
    let number = |start, words| UBig::from_words(unsafe { slice::from_raw_parts(start, words) });
    let result = if left == right {
        number(left, left_words).sqr()
    } else {
        number(left, left_words) * number(right, right_words)
    };
    // SAFETY: the caller's promise.
    let product = unsafe { slice::from_raw_parts_mut(product, left_words + right_words) };
    product[..result.as_words().len()].copy_from_slice(result.as_words());
}

struct RuntimeAllocator;

#[global_allocator]
static ALLOCATOR: RuntimeAllocator = RuntimeAllocator;

// SAFETY: each block has the size and alignment that was asked for.
unsafe impl GlobalAlloc for RuntimeAllocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        lamp_allocate(layout.size(), layout.align())
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller passes a block from this allocator.
        unsafe { lamp_deallocate(block, layout.size()) }
    }
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    lamp_panic()
}
