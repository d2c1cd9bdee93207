//! Where the arena lies. A cell there starts on a word, and has its size in place of a count.
//!
//! ```text
//! | arena | overrun | not mapped | static cells, and the pages of the heap
//!         ^ LIMIT   ^ END        ^ COMPACT_START
//! ```
//!
//! Generated code compares the top with `LIMIT` only as a function begins, so it can build a
//! bounded amount beyond that.

use super::heap::COMPACT_START;
use super::words::Unsigned;

const OVERRUN_BYTES: usize = 14 << 20;
const GAP_BYTES: usize = 1 << 20;

pub const END: usize = COMPACT_START - GAP_BYTES;
pub const LIMIT: usize = END - OVERRUN_BYTES;

/// It lies at `COMPACT_START`, before the static cells. A constant address ties up no register.
#[repr(C)]
pub struct State {
    /// Where the runtime wants generated code to go on building.
    pub top: Unsigned,
    /// The bytes that have been rewound since the last collection.
    pub rewound: Unsigned,
    /// Likewise, those of cells that counting would have updated in place.
    pub debited: Unsigned,
}
