//! What an object file tells the runtime about its program, and the codes that it calls it with.

use super::layout::Version;
use crate::shared::notation::Notation;
use crate::shared::signature::Signature;
use alloc::vec::Vec;
use serde::{Deserialize, Serialize};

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
    /// Whether what the arena frees is poisoned, and loops evacuate long before they need to.
    pub checked_arena: bool,
    /// Whether lampc reads standard error, and wants each `Report` serialised instead of as text.
    pub serialises_reports: bool,
    /// The process of the lampc that runs it, which it must not outlive.
    pub parent: Option<u32>,
}

/// The code of a call, and the functions of the source that make it. `lamp_calls` holds their
/// number, then all of them in order of address, then a line of text for each function. A zero byte
/// ends each line.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct CallSite {
    /// In bytes from `lamp_run`.
    pub start: i32,
    pub end: i32,
    pub origins: [u32; 2],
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
