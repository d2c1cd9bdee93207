//! What an object file tells the runtime about its program.

use super::layout::Version;
use super::words::RootKind;
use crate::shared::notation::Notation;
use crate::shared::signature::Signature;
use alloc::vec::Vec;
use serde::{Deserialize, Serialize};

/// What the runtime needs of a program. `lamp_exports` holds their addresses, in this order.
#[derive(Clone, Copy)]
pub enum Export {
    /// The address of the function that runs each version.
    Entries,
    Interface,
    Sites,
}

pub const EXPORTS: [(Export, &str); 3] = [
    (Export::Entries, "lamp_entries"),
    (Export::Interface, "lamp_interface"),
    (Export::Sites, "lamp_sites"),
];

/// The compiler serialises this into the object file.
#[derive(Serialize, Deserialize)]
pub struct Interface {
    pub notations: Vec<Notation>,
    pub signature: Signature,
    /// The versions, in the order they are tried.
    pub versions: Vec<Version>,
    /// The data of the compact version, which the runtime copies to `COMPACT_START`.
    pub compact_data: Vec<u8>,
    pub checked_heap: bool,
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
    /// The site's distance in bytes from the first version's `start`.
    pub offset: i32,
    /// The functions of the source that it belongs to: the inner one, and the outer.
    pub origins: [u32; 2],
    /// Where the roots of its frame start and end in the table.
    pub roots: [u32; 2],
}

/// A word of a frame that the arena's collector must look at.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Root {
    pub bytes_below_frame: u32,
    pub kind: RootKind,
}
