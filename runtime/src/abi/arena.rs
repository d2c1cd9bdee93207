//! Where the arena lies, how far code may overrun it, and the rates of a region's account. A cell
//! in the arena starts on a word, and has its size in place of a count.
//!
//! ```text
//! | arena | overrun | not mapped | `State`, static cells, and the pages of the heap
//!         ^ LIMIT                ^ COMPACT_START
//! ```

use super::heap::COMPACT_START;
use super::words::{Unsigned, WORD_BYTES};
use serde::{Deserialize, Serialize};

/// Few enough to stay in the processor's cache.
pub const BYTES: usize = 1 << 20;
/// A collection that finds more frames than this closes the arena.
pub const MOST_FRAMES: usize = 8192;
const GAP_BYTES: usize = 1 << 20;
pub const LIMIT: usize = COMPACT_START - GAP_BYTES - Overrun::MOST.bytes(BYTES, MOST_FRAMES);

/// How much a program may build past the limit. Code tests for room only as a function begins, so
/// nothing stops a recursion that builds cells as it returns.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Overrun {
    /// The most that a function builds after a recursive call has returned to it.
    pub per_frame: usize,
    /// The most that is built in any other way, which is what all functions build in one call each.
    pub once: usize,
}

/// On its way down, a recursion sets aside this part of what it will build on its way back.
const CHARGED_PART: usize = 4;
const LEAST_CHARGE: usize = 16;

/// How much of the arena a call sets aside, if its frame may build so much as it returns.
#[allow(dead_code, reason = "only the compiler asks")]
pub fn frame_charge(bytes_on_return: usize) -> usize {
    bytes_on_return.div_ceil(CHARGED_PART).max(LEAST_CHARGE).next_multiple_of(WORD_BYTES)
}

impl Overrun {
    /// The compiler gives no program an arena that could exceed this.
    pub const MOST: Self = Self { per_frame: 512, once: 4 << 20 };

    /// The bound for an arena of `room` bytes that closes at so many frames. Up to `frames` are from
    /// before the last collection, and each later one has set a `frame_charge` aside.
    pub const fn bytes(self, room: usize, frames: usize) -> usize {
        let of_least_charges = room / LEAST_CHARGE * self.per_frame;
        let of_any_charges = room * CHARGED_PART;
        let later =
            if of_least_charges < of_any_charges { of_least_charges } else { of_any_charges };
        self.once + frames * self.per_frame + later
    }
}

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

/// It lies at the start of a compact version's data. A constant address ties up no register.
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
pub const BLANK: u32 = super::words::immediate(0) as u32;
