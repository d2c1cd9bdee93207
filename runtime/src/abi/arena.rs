//! Where the arena lies, and the rates of a region's account. A cell in the arena starts on a word,
//! and has its size in place of a count.
//!
//! ```text
//! | arena | overrun | not mapped | `State`, static cells, and the pages of the heap
//!         ^ LIMIT                ^ COMPACT_START
//! ```

use super::heap::COMPACT_START;
use super::overrun::Overrun;
use super::words::{Unsigned, immediate};

/// The arena is small enough to stay in the processor's cache.
pub const BYTES: usize = 1 << 20;
/// A collection that finds more frames than this closes the arena.
pub const MOST_FRAMES: usize = 8192;
const GAP_BYTES: usize = 1 << 20;
pub const LIMIT: usize = COMPACT_START - GAP_BYTES - Overrun::MOST.bytes(BYTES, MOST_FRAMES);

/// The rates of a region's account, which is kept in bytes promoted.
pub mod rates {
    use super::BYTES;

    /// Enough to move a table of moderate size out of the way.
    pub const FIRST_CREDIT: usize = BYTES / 4 * 3;
    pub const MOST_CREDIT: usize = 2 * BYTES;
    pub const BUILT_PER_CREDIT: usize = 12;
    pub const COST_OF_FRAME: usize = 32;
    pub const COST_OF_COLLECTION: usize = 256;
    /// The penalty, in bytes built, for each byte that `reuse` would have updated in place.
    pub const COST_OF_DEBIT: usize = 2;
    /// A closed arena opens again after one call of counted code has allocated this much, as what
    /// follows may be another kind of work. Each time, it takes a longer call.
    pub const FIRST_LONG_CALL: usize = 4 * BYTES;
    pub const LONGER_BY: usize = 4;
}

/// What generated code and the collector tell each other. It lies at the start of a compact
/// version's data, as a constant address ties up no register.
#[repr(C)]
pub struct State {
    /// Where the runtime wants generated code to go on building.
    pub top: Unsigned,
    /// The bytes that have been rewound since the last collection.
    pub rewound: Unsigned,
    /// The bytes, since then, of cells that counting would have updated in place.
    pub debited: Unsigned,
    /// The bytes that the collection under way has promoted.
    pub promoted: Unsigned,
}

/// What a hole holds during a collection, unless it is being followed.
pub const BLANK: u32 = immediate(0) as u32;
