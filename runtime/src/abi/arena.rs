//! Where the arena lies, and what generated code keeps about it. A cell there has its number of
//! words in place of a count.
//!
//! ```text
//! | arena | guard | room to evacuate through | static cells, and the pages of the heap
//! ^ START                                    ^ COMPACT_START
//! ```

use super::heap::COMPACT_START;

/// Few enough to stay in the cache, and to be filled in a millisecond or two.
pub const BYTES: usize = 2 << 20;
/// No cell is as large as this, so none can reach past it.
pub const GUARD_BYTES: usize = 1 << 20;
pub const START: usize = COMPACT_START - BYTES - GUARD_BYTES - BYTES;

/// The state of a loop that evacuates.
#[repr(C)]
pub struct Loop {
    /// The top when the loop began. Only cells from here up are moved.
    pub base: usize,
    /// The runtime is called when a round ends with the top at this or above.
    pub limit: usize,
    /// The top that the runtime leaves.
    pub top: usize,
}
