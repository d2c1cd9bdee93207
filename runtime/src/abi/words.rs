//! How one word holds a value.
//!
//! A word that may point to a cell ends in `00` if it does, in `1` if it is a small number, and in
//! `10` if it is a label without a payload.

use serde::{Deserialize, Serialize};

/// An executable starts in `Words`, and begins again in `Exact` when a number outgrows a machine
/// word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Numbers {
    /// A number is a raw 64-bit word, and overflow traps.
    Words,
    /// A number is a tagged 63-bit integer or a counted cell.
    Exact,
}

/// The two questions that a pass may ask of them.
impl Numbers {
    /// Whether a number is held like any other value: as an immediate, or in a counted cell.
    pub fn are_counted(self) -> bool {
        self == Numbers::Exact
    }

    /// Whether one number can take any amount of memory, so that it must not be kept for longer
    /// than the source keeps it.
    #[allow(dead_code, reason = "only the compiler asks")]
    pub fn may_be_large(self) -> bool {
        self == Numbers::Exact
    }
}

/// Whole words in the runtime's structures. The compiler may itself run as WebAssembly, where a
/// `usize` is only half of one.
#[cfg(target_pointer_width = "64")]
pub type Unsigned = usize;
#[cfg(not(target_pointer_width = "64"))]
pub type Unsigned = u64;

pub const WORD_BYTES: usize = 8;
/// Every cell's size and address is a multiple of this, and of a word unless it is compact.
pub const GRAIN_BYTES: usize = 4;
/// The most words that one value takes when it is not in a cell.
pub const MAX_FLAT_WORDS: usize = 6;
/// The low bits that tell a cell from a number or a label.
pub const KIND_BITS: u32 = 2;

pub const fn small_number(value: i64) -> u64 {
    (value as u64) << 1 | 1
}

pub const fn fits_small(value: i64) -> bool {
    value << 1 >> 1 == value
}

/// The small number for a machine word, if it fits.
pub const fn tagged(word: u64, is_signed: bool) -> Option<u64> {
    let value = word as i64;
    if fits_small(value) && (is_signed || value >= 0) { Some(small_number(value)) } else { None }
}

pub const fn immediate(tag: u32) -> u64 {
    (tag as u64) << KIND_BITS | 0b10
}

/// The first word of a cell. The counted fields follow it, then the others.
#[repr(C)]
pub struct Header {
    pub count: u32,
    /// Which variant this is. A type that needs no tag keeps small fields here.
    pub tag: u16,
    pub counted_fields: u16,
}

/// In a compact version, the lowest bits of a cell's `count` say where its counted fields are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Form {
    /// The header ends after `count`, and two half words follow it.
    TwoHalves,
    /// The header ends after `count`, and one half word follows it.
    OneHalf,
    /// `counted_fields` half words follow a whole header.
    Halves,
    /// `counted_fields` whole words follow a whole header, because one of them may be a number.
    Words,
}

/// What a word in a frame is to the arena's collector.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(u32)]
#[allow(dead_code, reason = "only the compiler makes one")]
pub enum RootKind {
    /// A cell or an immediate.
    Value,
    /// The address of a field that is yet to be filled.
    Hole,
    /// An earlier top of the arena.
    Mark,
}

/// Both the `tag` and the `counted_fields` of a big number's cell, and the `tag` of a box.
pub const BIG_NUMBER: u16 = u16::MAX;
/// Closures take their tags from here up, so a sum can hold one without a cell of its own.
pub const FIRST_CLOSURE_TAG: u32 = 10_000;
