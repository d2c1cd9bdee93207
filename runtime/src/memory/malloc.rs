//! The allocator for all that is not a cell, which is mostly the digits of big numbers.
//!
//! dlmalloc does the work. Arithmetic frees a small block and at once wants another like it, so a
//! few of each size are kept at hand. A very large block is a mapping of its own, and leaves no hole.

use crate::Global;
use crate::memory::limit::{self, out_of_memory};
use crate::system::mapping::{self, PAGE_MULTIPLE};
use core::alloc::{GlobalAlloc, Layout};
use core::cell::Cell;
use core::ptr;
use dlmalloc::Dlmalloc;

/// Every block is aligned to this, and a small one's size is rounded up to it.
const UNIT: usize = 16;
const LARGEST_SMALL: usize = 1 << 10;
const MOST_AT_HAND: usize = 8;
const LEAST_MAPPED: usize = 8 << 20;
const LEAST_GROWTH: usize = 256 << 10;
/// Where dlmalloc's memory begins. It is far from all else, so that it can grow and shrink as one
/// piece.
const START: usize = 16 << 30;

struct Blocks {
    dlmalloc: Dlmalloc<Source>,
    /// The free blocks that are kept at hand, by their size in units.
    at_hand: [AtHand; LARGEST_SMALL / UNIT + 1],
}

/// Free blocks of one size. The first word of each leads to the next.
#[derive(Clone, Copy)]
struct AtHand {
    first: *mut u8,
    count: usize,
}

static BLOCKS: Global<Blocks> = Global::new({
    let source = Source { end: Cell::new(START), is_trimming: false };
    let mut dlmalloc = Dlmalloc::new_with_allocator(source);
    assert!(dlmalloc.set_granularity(LEAST_GROWTH));
    Blocks { dlmalloc, at_hand: [AtHand { first: ptr::null_mut(), count: 0 }; _] }
});

#[unsafe(no_mangle)] // SAFETY: only the runtime defines `lamp_` symbols.
extern "C" fn lamp_allocate(bytes: usize, alignment: usize) -> *mut u8 {
    let bytes = bytes.next_multiple_of(UNIT);
    BLOCKS.with(|blocks| match blocks.at_hand.get_mut(bytes / UNIT) {
        Some(at_hand) if at_hand.count > 0 && alignment <= UNIT => {
            let block = at_hand.first;
            // SAFETY: `lamp_deallocate` wrote the link.
            *at_hand = AtHand { first: unsafe { *block.cast() }, count: at_hand.count - 1 };
            block
        }
        _ => blocks.new_block(bytes, alignment),
    })
}

/// # Safety
/// The block came from `lamp_allocate`, for so many bytes.
#[unsafe(no_mangle)] // SAFETY: only the runtime defines `lamp_` symbols.
unsafe extern "C" fn lamp_deallocate(block: *mut u8, bytes: usize) {
    let bytes = bytes.next_multiple_of(UNIT);
    // SAFETY: the caller's promise, and a block has room for a link.
    BLOCKS.with(|blocks| unsafe {
        match blocks.at_hand.get_mut(bytes / UNIT) {
            Some(at_hand) if at_hand.count < MOST_AT_HAND => {
                *block.cast() = at_hand.first;
                *at_hand = AtHand { first: block, count: at_hand.count + 1 };
            }
            _ => blocks.give_back(block, bytes),
        }
    });
}

/// Returns free memory to the kernel. Doing so at each free would have a long calculation fault the
/// same pages in over and over, so it waits until the cells need more.
pub fn trim() {
    BLOCKS.with(|Blocks { dlmalloc, .. }| {
        dlmalloc.allocator_mut().is_trimming = true;
        // SAFETY: it touches only free blocks.
        unsafe { dlmalloc.trim(LEAST_GROWTH) };
        dlmalloc.allocator_mut().is_trimming = false;
    });
}

impl Blocks {
    #[inline(never)]
    fn new_block(&mut self, bytes: usize, alignment: usize) -> *mut u8 {
        if bytes >= LEAST_MAPPED {
            let start = take_memory(0, bytes);
            mapping::prefer_huge_pages(start..start + bytes);
            return start as *mut u8;
        }
        // SAFETY: it takes any size, and an alignment is a power of two.
        unsafe { self.dlmalloc.malloc(bytes, alignment) }
    }

    /// # Safety
    /// The block came from `new_block`, for so many bytes.
    #[inline(never)]
    unsafe fn give_back(&mut self, block: *mut u8, bytes: usize) {
        // SAFETY: the caller's promise.
        unsafe {
            if bytes >= LEAST_MAPPED {
                return_memory(block, bytes);
            } else {
                self.dlmalloc.c_free(block);
            }
        }
    }
}

fn take_memory(hint: usize, bytes: usize) -> usize {
    limit::claim(bytes);
    mapping::map_near(hint, bytes).unwrap_or_else(|| out_of_memory())
}

/// # Safety
/// It came from `take_memory`, and is not in use.
unsafe fn return_memory(start: *mut u8, bytes: usize) {
    limit::release(bytes);
    // SAFETY: the caller's promise.
    unsafe { mapping::unmap(start as usize..start as usize + bytes) };
}

/// Where dlmalloc gets its memory.
struct Source {
    end: Cell<usize>,
    is_trimming: bool,
}

// SAFETY: each piece is a fresh mapping, and is unmapped only when dlmalloc says so.
unsafe impl dlmalloc::Allocator for Source {
    fn alloc(&self, bytes: usize) -> (*mut u8, usize, u32) {
        let start = take_memory(self.end.get(), bytes);
        self.end.set(start + bytes);
        (start as *mut u8, bytes, 0)
    }

    fn remap(&self, _: *mut u8, _: usize, _: usize, _: bool) -> *mut u8 {
        ptr::null_mut()
    }

    fn free_part(&self, start: *mut u8, bytes: usize, kept: usize) -> bool {
        self.end.set(start as usize + kept);
        self.free(start.wrapping_add(kept), bytes - kept)
    }

    #[allow(clippy::not_unsafe_ptr_arg_deref, reason = "the trait has it so")]
    fn free(&self, start: *mut u8, bytes: usize) -> bool {
        // SAFETY: dlmalloc passes memory from `alloc` that holds no block.
        unsafe { return_memory(start, bytes) };
        true
    }

    fn can_release_part(&self, _: u32) -> bool {
        self.is_trimming
    }

    fn allocates_zeros(&self) -> bool {
        true
    }

    fn page_size(&self) -> usize {
        PAGE_MULTIPLE
    }
}

struct Malloc;

// The tests have threads, which the globals are not made for.
#[cfg_attr(not(test), global_allocator)]
#[cfg_attr(test, expect(dead_code))]
static ALLOCATOR: Malloc = Malloc;

// SAFETY: each block has the size and alignment that was asked for.
unsafe impl GlobalAlloc for Malloc {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        lamp_allocate(layout.size(), layout.align())
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller passes a block from this allocator.
        unsafe { lamp_deallocate(block, layout.size()) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        let [old, new] = [layout.size(), size].map(|bytes| bytes.next_multiple_of(UNIT));
        // SAFETY: the caller passes a block from this allocator.
        unsafe {
            if old.min(new) >= LEAST_MAPPED {
                limit::release(old);
                limit::claim(new);
                let start = mapping::resize(block as usize..block as usize + old, new);
                return start.unwrap_or_else(|| out_of_memory()) as *mut u8;
            }
            // dlmalloc can often resize a block where it is.
            if old.min(new) > LARGEST_SMALL && old.max(new) < LEAST_MAPPED {
                return BLOCKS
                    .with(|blocks| blocks.dlmalloc.realloc(block, old, layout.align(), new));
            }
            let moved = lamp_allocate(size, layout.align());
            ptr::copy_nonoverlapping(block, moved, layout.size().min(size));
            lamp_deallocate(block, layout.size());
            moved
        }
    }
}
