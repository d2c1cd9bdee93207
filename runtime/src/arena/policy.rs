//! Decides whether a region's arena is open, or its calls hand over to counted code.
//!
//! A region starts with some credit. Each cell that is built in the arena earns a little, for the
//! counting that it saves, and each collection spends. When the credit is gone the arena *closes*.
//! So collections cost at most the first credit more than the arena has saved. No clock is read,
//! so every run of a program decides alike.

use crate::abi::arena::rates::{
    BUILT_PER_CREDIT, FIRST_CREDIT, FIRST_LONG_CALL, LONGER_BY, MOST_CREDIT,
};
use crate::abi::arena::rates::{COST_OF_COLLECTION, COST_OF_DEBIT, COST_OF_FRAME};
use crate::abi::arena::{BYTES, MOST_FRAMES};
use crate::abi::overrun::Overrun;
use crate::abi::words::WORD_BYTES;
use core::ops::AddAssign;

/// A checked arena is tiny, and closes and opens at one in so many collections.
const MOST_CHECKED_WORDS: u64 = 64;
const ODDS_OF_CLOSING: u64 = 48;
const ODDS_OF_OPENING: u64 = 3;
const MOST_CHECKED_FRAMES: usize = 100;

/// How far a program can build past the limit, if all its regions are checked or none is.
pub fn most_overrun(overrun: Overrun, is_checked: bool) -> usize {
    if is_checked {
        overrun.bytes(MOST_CHECKED_WORDS as usize * WORD_BYTES, MOST_CHECKED_FRAMES)
    } else {
        overrun.bytes(BYTES, MOST_FRAMES)
    }
}

#[derive(Clone, Copy, Default)]
pub struct Work {
    pub built: usize,
    /// `rewound` and `debited` are parts of `built`.
    pub rewound: usize,
    pub debited: usize,
    pub promoted: usize,
    pub frames: usize,
    pub collections: usize,
}

impl AddAssign for Work {
    fn add_assign(&mut self, other: Self) {
        self.built += other.built;
        self.rewound += other.rewound;
        self.debited += other.debited;
        self.promoted += other.promoted;
        self.frames += other.frames;
        self.collections += other.collections;
    }
}

pub struct Policy {
    /// The bytes that may be built before the next collection.
    room: usize,
    rule: Rule,
}

enum Rule {
    /// `refilled` is what the heap had handed out at the last collection.
    Thrifty {
        credit: usize,
        long_call: usize,
        refilled: usize,
    },
    Random {
        state: u64,
    },
    StayClosed,
}

impl Policy {
    pub fn thrifty() -> Self {
        let rule = Rule::Thrifty { credit: FIRST_CREDIT, long_call: FIRST_LONG_CALL, refilled: 0 };
        Self { room: BYTES, rule }
    }

    /// Makes even a small program cross every boundary.
    pub fn random(mut seed: u64) -> Self {
        Self { room: random_room(&mut seed), rule: Rule::Random { state: seed } }
    }

    pub fn never_open() -> Self {
        Self { room: 0, rule: Rule::StayClosed }
    }

    pub fn room(&self) -> usize {
        self.room
    }

    /// Tells whether a closed arena is to be tried again, at the collection that is about to begin.
    pub fn reopen(&mut self, refilled_now: usize) -> bool {
        match &mut self.rule {
            Rule::Thrifty { credit, long_call, refilled } => {
                let was_long =
                    refilled_now - core::mem::replace(refilled, refilled_now) >= *long_call;
                if was_long {
                    *credit = FIRST_CREDIT;
                    *long_call *= LONGER_BY;
                }
                was_long
            }
            Rule::Random { state } => random_below(state, ODDS_OF_OPENING) == 0,
            Rule::StayClosed => false,
        }
    }

    /// Charges the account for a collection of all the region's frames, and decides whether the
    /// arena stays open.
    pub fn judge(&mut self, work: Work, refilled_now: usize) {
        match &mut self.rule {
            Rule::Thrifty { credit, refilled, .. } => {
                let cost = work.promoted
                    + COST_OF_FRAME * work.frames
                    + COST_OF_COLLECTION
                    + COST_OF_DEBIT * work.debited / BUILT_PER_CREDIT;
                // What is rewound never leaves the cache, so it earns twice.
                let earned = (work.built + work.rewound) / BUILT_PER_CREDIT;
                let left = (*credit + earned).saturating_sub(cost);
                (*credit, *refilled) = (left.min(MOST_CREDIT), refilled_now);
                self.room = if left > 0 && work.frames <= MOST_FRAMES { BYTES } else { 0 };
            }
            Rule::Random { .. } if work.frames > MOST_CHECKED_FRAMES => *self = Self::never_open(),
            Rule::Random { state } => {
                let closes = random_below(state, ODDS_OF_CLOSING) == 0;
                self.room = if closes { 0 } else { random_room(state) };
            }
            Rule::StayClosed => {}
        }
    }
}

fn random_room(state: &mut u64) -> usize {
    (1 + random_below(state, MOST_CHECKED_WORDS)) as usize * WORD_BYTES
}

/// A linear congruential generator, with Knuth's constants.
fn random_below(state: &mut u64, bound: u64) -> u64 {
    *state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
    (*state >> 33) % bound
}
