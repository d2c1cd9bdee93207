//! The bound on what a program builds past the arena's limit. The compiler works it out and verifies
//! it, and the runtime sets so much memory aside and checks it at each collection.

use super::words::WORD_BYTES;
use serde::{Deserialize, Serialize};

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
