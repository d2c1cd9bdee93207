//! Where the arena lies. A cell there starts on a word, and has its size in place of a count.
//!
//! ```text
//! | arena | overrun | not mapped | `State`, static cells, and the pages of the heap
//!         ^ LIMIT                ^ COMPACT_START
//! ```

use super::heap::COMPACT_START;
use super::overrun::Overrun;
use super::words::Unsigned;

/// The arena is small enough to stay in the processor's cache.
pub const BYTES: usize = 1 << 20;
/// A collection that finds more frames than this closes the arena.
pub const MOST_FRAMES: usize = 8192;
const GAP_BYTES: usize = 1 << 20;
pub const LIMIT: usize = COMPACT_START - GAP_BYTES - Overrun::MOST.bytes(BYTES, MOST_FRAMES);

/// The collector's state. It lies at the start of a compact version's data, as a constant address ties
/// up no register.
#[repr(C)]
pub struct State {
    /// Where the collector wants the program to go on building.
    pub top: Unsigned,
    /// The bytes that have been rewound since the last collection.
    pub rewound: Unsigned,
    /// The bytes, since then, of cells that counting would have updated in place.
    pub debited: Unsigned,
    /// The bytes that the collection under way has promoted.
    pub promoted: Unsigned,
    /// The record of the innermost region.
    pub region: Unsigned,
    /// Where the collection under way links in the next thing that the region is to hold.
    pub last_held: Unsigned,
    /// The state of a checked arena's random numbers.
    pub seed: Unsigned,
    pub totals: Totals,
}

/// What `LAMP_TRACE=2` tells of all collections.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct Totals {
    pub built: Unsigned,
    pub promoted: Unsigned,
    pub frames: Unsigned,
    pub collections: Unsigned,
    pub closings: Unsigned,
}

/// A root, as the runtime of an executable lists it for the collector.
#[repr(C)]
pub struct ListedRoot {
    pub frame: Unsigned,
    pub slot: Unsigned,
    /// A `RootKind`.
    pub kind: Unsigned,
    /// For a hole, its offset in the list of holes.
    pub marker: Unsigned,
}
