//! Cheney's copying algorithm (CACM 1970), on the top of the arena. The live cells are copied to
//! spare room, with the addresses that they will have, and then moved back as one block.

use crate::abi::arena::START;
use crate::abi::heap::{FORM_BITS, NOT_A_CELL};
use crate::abi::words::{Form, Header, WORD_BYTES};
use core::ops::Range;
use core::ptr::copy_nonoverlapping;

const HALF_BYTES: usize = WORD_BYTES / 2;

struct Evacuation {
    cells: Range<usize>,
    spare: usize,
    copied_bytes: usize,
}

/// Moves what `roots` can reach among `cells` to the start of that range, and gives where it ends.
///
/// # Safety
/// The range is filled with complete cells, and as many bytes are free at `spare`.
pub unsafe fn evacuate(roots: &mut [u64], cells: Range<usize>, spare: usize) -> usize {
    let base = cells.start;
    let mut evacuation = Evacuation { cells, spare, copied_bytes: 0 };
    // SAFETY: the caller's promise. Each cell is copied once, so the copies fit.
    unsafe {
        for root in roots {
            *root = evacuation.forward(*root);
        }
        let mut scanned_bytes = 0;
        while scanned_bytes < evacuation.copied_bytes {
            scanned_bytes += evacuation.forward_fields(spare + scanned_bytes);
        }
        copy_nonoverlapping(spare as *const u8, base as *mut u8, scanned_bytes);
    }
    base + evacuation.copied_bytes
}

/// From the first half word of a cell that has not been copied.
fn size_in_bytes(first: u32) -> usize {
    (first >> FORM_BITS) as usize * WORD_BYTES
}

impl Evacuation {
    /// Gives what a word will be. A cell that has been copied starts with its new address, which is
    /// greater than any size.
    ///
    /// # Safety
    /// The word is a root, or a counted field.
    unsafe fn forward(&mut self, word: u64) -> u64 {
        if word & NOT_A_CELL != 0 || !self.cells.contains(&(word as usize)) {
            return word;
        }
        let first = word as *mut u32;
        // SAFETY: it is one of the cells.
        unsafe {
            if (*first as usize) < START {
                let bytes = size_in_bytes(*first);
                let copy = (self.spare + self.copied_bytes) as *mut u8;
                copy_nonoverlapping(word as *const u8, copy, bytes);
                *first = (self.cells.start + self.copied_bytes) as u32;
                self.copied_bytes += bytes;
            }
            u64::from(*first)
        }
    }

    /// Gives the size of the cell.
    ///
    /// # Safety
    /// It is a copy, whose fields have not been forwarded.
    unsafe fn forward_fields(&mut self, cell: usize) -> usize {
        // SAFETY: the caller's promise; and a cell's form says where its counted fields are.
        unsafe {
            let Header { count: first, counted_fields, .. } = *(cell as *const Header);
            let has = |form: Form| first % (1 << FORM_BITS) == form as u32;
            let (start, fields) = if has(Form::OneHalf) {
                (cell + HALF_BYTES, 1)
            } else if has(Form::TwoHalves) {
                (cell + HALF_BYTES, 2)
            } else {
                (cell + WORD_BYTES, usize::from(counted_fields))
            };
            for index in 0..fields {
                if has(Form::Words) {
                    let field = (start as *mut u64).add(index);
                    *field = self.forward(*field);
                } else {
                    let field = (start as *mut u32).add(index);
                    *field = self.forward(u64::from(*field)) as u32;
                }
            }
            size_in_bytes(first)
        }
    }
}
