//! The allocator's state, which generated code reads and writes in line.

use super::layout::{Shape, Version, Width};
use super::words::{GRAIN_BYTES, KIND_BITS, MAX_FLAT_WORDS, Unsigned};

/// A word is the address of a cell if it has none of these bits.
pub const NOT_A_CELL: u64 = (1 << KIND_BITS) - 1;

impl Version {
    /// What one reference adds to the word that holds a count.
    #[allow(dead_code, reason = "only generated code counts a compact cell")]
    pub fn count_unit(&self) -> u32 {
        if self.is_compact { 1 << FORM_BITS } else { 1 }
    }
}

impl Shape {
    /// The `Header` of a new cell, whose count is 1.
    pub fn header(&self) -> u64 {
        let count = self.form.map_or(1, |form| 1 << FORM_BITS | form as u64);
        if self.header_width() == Width::Half {
            return count;
        }
        count | u64::from(self.tag.unwrap_or(0)) << 32 | u64::from(self.counted_fields) << 48
    }
}

/// The bits that a `Form` takes from a count.
pub const FORM_BITS: u32 = 2;
#[allow(dead_code, reason = "only generated code reads a form")]
pub const FORM_MASK: u64 = (1 << FORM_BITS) - 1;
/// Where a compact version has its static cells. Its heap follows them.
pub const COMPACT_START: usize = 256 << 20;

pub const PAGE_BYTES: usize = 32 << 10;

/// A page is used again when one of so many of its cells are free. More would waste less memory,
/// but what is built in the gaps of a well-filled page is slow to walk.
pub const REVISITED_PART: usize = 3;

/// The start of a page.
#[repr(C, align(64))]
pub struct Page {
    /// Cells freed since the allocator last emptied this list.
    pub freed: Unsigned,
    /// Falls with each free. At zero the page is worth revisiting, and goes on `Heap::ready`.
    pub countdown: i64,
    pub next_ready: Unsigned,
    pub class: Unsigned,
    /// What `countdown` started from.
    pub threshold: i64,
    /// The address of the map of a page whose cells differ in size, or else zero.
    pub map: Unsigned,
}

pub const EXACT_CLASSES: usize = 64;
pub const CLASSES: usize = 80;

/// Cells of up to 64 grains have a class for each size; larger ones round up to a power of two.
pub const fn size_class(bytes: usize) -> usize {
    let grains = bytes / GRAIN_BYTES;
    if grains <= EXACT_CLASSES {
        grains
    } else {
        EXACT_CLASSES + (grains.next_power_of_two() / EXACT_CLASSES).ilog2() as usize
    }
}

#[repr(C)]
pub struct Heap {
    /// For each size class, the list of cells to allocate from.
    pub available: [Unsigned; CLASSES],
    pub ready: Unsigned,
    /// Big numbers that generated code has freed, waiting for their digits to be freed too.
    pub dead_numbers: Unsigned,
    /// How many rounds a loop may make when it stands in for recursion.
    pub depth_limit: Unsigned,
    /// A measure of how much has been allocated so far.
    pub refilled: Unsigned,
    /// Values on their way to or from a runtime function.
    pub transfer: [u64; MAX_FLAT_WORDS],
}

/// What the checked heap fills a free cell with. It and each of its halves end in `00`, so that code
/// which takes one for an address crashes.
pub const POISON: u64 = 0xdead_dea0_dead_dea0;
pub const LIVE: u64 = 0x11fe_11fe_11fe_11fe;
/// Before each cell of the checked heap are a word for its size, and then `LIVE` or `POISON`.
pub const CHECKED_PREFIX_BYTES: usize = 16;
