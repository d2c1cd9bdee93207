//! How values and the heap look in memory.
//!
//! A word that may point to a cell ends in `00` if it does, in `1` if it is a small number, and in
//! `10` if it is a label without a payload.

use serde::{Deserialize, Serialize};

/// An executable holds its program twice. It starts in `Words` and begins again in `Exact` when a
/// number outgrows a machine word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Numbers {
    /// A number is a raw 64-bit word, and overflow traps.
    Words,
    /// A number is a tagged 63-bit integer or a counted cell.
    Exact,
}

pub const NOT_A_CELL: u64 = 0b11;

pub const fn small_number(value: i64) -> u64 {
    (value as u64) << 1 | 1
}

pub const fn fits_small(value: i64) -> bool {
    value << 1 >> 1 == value
}

pub const fn immediate(tag: u32) -> u64 {
    (tag as u64) << 2 | 0b10
}

/// The first word of a cell. The counted fields follow it, then the others.
#[repr(C)]
pub struct Header {
    pub count: u32,
    /// Which variant this is. A type that needs no tag keeps small fields here.
    pub tag: u16,
    pub counted_fields: u16,
}

impl Header {
    pub const fn unique(tag: u16, counted_fields: u16) -> u64 {
        1 | (tag as u64) << 32 | (counted_fields as u64) << 48
    }
}

/// Both the `tag` and the `counted_fields` of a big number's cell.
pub const BIG_NUMBER: u16 = u16::MAX;
/// Closures take their tags from here up, so a sum can hold one without a cell of its own.
pub const FIRST_CLOSURE_TAG: u32 = 10_000;

pub const PAGE_BYTES: usize = 32 << 10;

/// The start of a page, whose cells all have one size.
#[repr(C, align(64))]
pub struct Page {
    /// Cells freed since the allocator last emptied this list.
    pub freed: usize,
    /// Falls with each free. At zero the page is worth revisiting, and goes on `Heap::ready`.
    pub countdown: isize,
    pub next_ready: usize,
    pub class: usize,
}

const EXACT_CLASSES: usize = 32;
pub const CLASSES: usize = 48;

/// Cells of up to 32 words have a class for each size; larger ones round up to a power of two.
pub const fn size_class(words: usize) -> usize {
    if words <= EXACT_CLASSES {
        words
    } else {
        EXACT_CLASSES + (words.next_power_of_two() / EXACT_CLASSES).ilog2() as usize
    }
}

pub const fn class_words(class: usize) -> usize {
    if class <= EXACT_CLASSES { class } else { EXACT_CLASSES << (class - EXACT_CLASSES) }
}

/// The most words that one value takes when it is not in a cell.
pub const MAX_FLAT_WORDS: usize = 6;

/// The runtime's state that generated code reads and writes in line.
#[repr(C)]
pub struct Heap {
    /// For each size class, the list of cells to allocate from.
    pub available: [usize; CLASSES],
    pub ready: usize,
    /// Big numbers that generated code has freed, waiting for their digits to be freed too.
    pub dead_numbers: usize,
    /// How many rounds a loop may make when it stands in for recursion.
    pub depth_limit: usize,
    /// Values on their way to or from a runtime function.
    pub transfer: [u64; MAX_FLAT_WORDS],
}

/// What `lamp_arithmetic` is asked to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(u64)]
pub enum Operator {
    Add,
    /// On naturals, only where the result is known not to be negative.
    Subtract,
    /// Subtraction of naturals that stops at zero.
    Monus,
    Multiply,
    /// On naturals, with a divisor that is not zero. So is `Remainder`.
    Divide,
    Remainder,
    Equal,
    Less,
}

impl Operator {
    pub const fn is_comparison(self) -> bool {
        matches!(self, Self::Equal | Self::Less)
    }
}
