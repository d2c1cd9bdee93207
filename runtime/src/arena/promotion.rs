//! Copies the live cells of the arena into the counted heap, and counts the references to them and
//! to the counted cells that they hold.
//!
//! Every address is below 4 GiB, so only the lower half of a word need be looked at.

use super::START;
use crate::abi::heap::{COMPACT_START, FORM_BITS, NOT_A_CELL};
use crate::abi::words::{Form, Header, WORD_BYTES, immediate};
use crate::heap;
use alloc::vec::Vec;

const HALF_BYTES: usize = WORD_BYTES / 2;
const ONE_REFERENCE: u32 = 1 << FORM_BITS;
/// What a hole holds until it is filled.
const BLANK: u32 = immediate(0) as u32;

#[derive(Default)]
pub struct Promotion {
    /// Copies whose fields have yet to be forwarded.
    unscanned: Vec<*mut u64>,
    /// The slots that point to holes in the arena. Each of those holes holds its position here.
    holes: Vec<*mut u64>,
    bytes: usize,
}

impl Promotion {
    /// Sees that a slot goes on pointing to its hole, and that the hole is not taken for a cell.
    ///
    /// # Safety
    /// The slot holds a hole in a live cell, and nothing has been forwarded yet.
    pub unsafe fn follow_hole(&mut self, slot: *mut u64) {
        // SAFETY: the caller's promise.
        unsafe {
            let hole = *slot as *mut u32;
            if hole as usize >= COMPACT_START {
                *hole = BLANK;
            } else {
                *hole = (self.holes.len() * HALF_BYTES) as u32;
                self.holes.push(slot);
            }
        }
    }

    /// Makes a place own a counted reference to what it holds.
    ///
    /// # Safety
    /// It holds an immediate or a live cell, for which it has no reference yet.
    #[inline]
    pub unsafe fn forward(&mut self, place: *mut u32) {
        // SAFETY: the caller's promise. A cell of the arena starts with its size or, once it has
        // been copied, with its new address, which is greater than any size.
        unsafe {
            let mut cell = *place as usize;
            if cell as u64 & NOT_A_CELL != 0 {
                return;
            }
            if cell < START {
                *self.holes[cell / HALF_BYTES] = place as u64;
                *place = BLANK;
                return;
            }
            if cell < COMPACT_START {
                let first = cell as *mut u32;
                if (*first as usize) < COMPACT_START {
                    *first = self.copy(first.cast()) as u32;
                }
                *place = *first;
                cell = *first as usize;
            }
            *(cell as *mut u32) += ONE_REFERENCE;
        }
    }

    /// Promotes all that the copies lead to. Gives the bytes of the arena that have been copied.
    ///
    /// # Safety
    /// Every hole in the arena has been followed.
    pub unsafe fn finish(&mut self) -> usize {
        while let Some(cell) = self.unscanned.pop() {
            // SAFETY: it is a fresh copy, so its fields own nothing yet.
            unsafe { self.forward_fields(cell) };
        }
        self.holes.clear();
        core::mem::take(&mut self.bytes)
    }

    /// The copy has a count of zero.
    ///
    /// # Safety
    /// It is a cell of the arena that has not been copied.
    #[inline]
    unsafe fn copy(&mut self, cell: *const u64) -> *mut u64 {
        // SAFETY: the caller's promise, and the copy is as large.
        unsafe {
            let bytes = (*cell.cast::<u32>() & !(ONE_REFERENCE - 1)) as usize;
            let (copy, last) = (heap::allocate(bytes), bytes - WORD_BYTES);
            let mut offset = 0;
            while offset < last {
                // Most cells are far too short for a call of `memcpy` to pay.
                copy.byte_add(offset).write_unaligned(cell.byte_add(offset).read_volatile());
                offset += WORD_BYTES;
            }
            copy.byte_add(last).write_unaligned(cell.byte_add(last).read_unaligned());
            *copy.cast::<u32>() -= bytes as u32;
            self.bytes += offset + WORD_BYTES;
            self.unscanned.push(copy);
            copy
        }
    }

    /// # Safety
    /// As for `forward`, of each counted field.
    unsafe fn forward_fields(&mut self, cell: *mut u64) {
        // SAFETY: the caller's promise; and a cell's form says where its counted fields are.
        unsafe {
            let Header { count, counted_fields, .. } = *cell.cast::<Header>();
            let has = |form: Form| count % ONE_REFERENCE == form as u32;
            let (start, fields) = if has(Form::OneHalf) {
                (HALF_BYTES, 1)
            } else if has(Form::TwoHalves) {
                (HALF_BYTES, 2)
            } else {
                (WORD_BYTES, usize::from(counted_fields))
            };
            let stride = if has(Form::Words) { WORD_BYTES } else { HALF_BYTES };
            for index in 0..fields {
                self.forward(cell.byte_add(start + index * stride).cast());
            }
        }
    }
}
