//! What an object file tells the runtime about its program, and the codes that it calls it with.

use super::layout::Version;
use super::words::RootKind;
use crate::shared::notation::Notation;
use crate::shared::signature::Signature;
use alloc::vec::Vec;
use serde::{Deserialize, Serialize};

/// What the runtime needs of a program. `lamp_exports` holds their addresses, in this order.
#[derive(Clone, Copy)]
pub enum Export {
    Run,
    Drop,
    Interface,
    Sites,
}

pub const EXPORTS: [(Export, &str); 4] = [
    (Export::Run, "lamp_run"),
    (Export::Drop, "lamp_drop"),
    (Export::Interface, "lamp_interface"),
    (Export::Sites, "lamp_sites"),
];

/// The compiler serialises this into the object file.
#[derive(Serialize, Deserialize)]
pub struct Interface {
    pub notations: Vec<Notation>,
    pub signature: Signature,
    /// In the order they are tried.
    pub versions: Vec<Version>,
    /// Those of the compact versions, which the runtime copies to `COMPACT_START`.
    pub static_cells: Vec<u8>,
    pub checked_heap: bool,
    /// Whether what the arena frees is poisoned, and it is emptied or closed at random.
    pub checked_arena: bool,
    /// Whether lampc reads standard error, and wants each `Report` serialised instead of as text.
    pub serialises_reports: bool,
    /// The process of the lampc that runs it, which it must not outlive.
    pub parent: Option<u32>,
}

/// The start of `lamp_sites`. So many sites follow it, in order of address, and then so many roots.
/// Last come two texts for each function of the source: the note that it was recursing, and its
/// name. A zero byte ends each.
#[repr(C)]
pub struct SiteCounts {
    pub sites: u32,
    pub roots: u32,
}

/// The last byte of a call, or the first of a trap that stands for an overflow.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Site {
    /// In bytes from `lamp_run`.
    pub offset: i32,
    /// The functions of the source that it belongs to: the inner one, and the outer.
    pub origins: [u32; 2],
    /// Where those of its frame start and end among the roots.
    pub roots: [u32; 2],
}

/// A word of a frame that the arena's collector must look at.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Root {
    pub bytes_below_frame: u32,
    pub kind: RootKind,
}

/// Stands for a function that is not known.
pub const NO_ORIGIN: u32 = u32::MAX;

/// What `lamp_arithmetic` is asked to do.
pub mod operator {
    pub const ADD: u64 = 0;
    pub const SUBTRACT: u64 = 1;
    pub const MONUS: u64 = 2;
    pub const MULTIPLY: u64 = 3;
    pub const DIVIDE: u64 = 4;
    pub const REMAINDER: u64 = 5;
    pub const EQUAL: u64 = 6;
    pub const LESS: u64 = 7;
}

/// The bits that tell `lamp_arithmetic` which of its operands to release.
pub const CONSUMES_LEFT: u64 = 1;
pub const CONSUMES_RIGHT: u64 = 2;
