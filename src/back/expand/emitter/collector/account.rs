//! Decides whether a region's arena is open, or its calls hand over to counted code.
//!
//! A region starts with some credit. Each cell that is built in the arena earns a little, for the
//! counting that it saves, and each collection spends. When the credit is gone the arena *closes*.
//! So collections cost at most the first credit more than the arena has saved. No clock is read,
//! so every run of a program decides alike.
//!
//! A checked arena is tiny instead, and closes and opens at random. That makes even a small program
//! cross every boundary.

use crate::abi::arena::{BYTES, MOST_FRAMES, State, Totals};
use crate::abi::heap::Heap;
use crate::abi::words::{Unsigned, WORD_BYTES};
use crate::back::cfg::Var;
use crate::back::expand::emitter::Emitter;
use crate::back::machine::Comparison::{AtLeast, Below};
use crate::back::machine::{Binary, Trap};
use std::mem::offset_of;

/// Credit is in bytes promoted. The first is enough to move a table of moderate size out of the way.
const FIRST_CREDIT: usize = BYTES / 4 * 3;
const MOST_CREDIT: usize = 2 * BYTES;
const BUILT_PER_CREDIT: usize = 12;
const COST_OF_FRAME: usize = 32;
const COST_OF_COLLECTION: usize = 256;
/// The penalty, in bytes built, for each byte that `reuse` would have updated in place.
const COST_OF_DEBIT: usize = 2;
/// A closed arena opens again after one call of counted code has allocated this much, as what
/// follows may be another kind of work. Each time, it takes a longer call.
const FIRST_LONG_CALL: usize = 4 * BYTES;
const LONGER_BY: usize = 4;

const MOST_CHECKED_WORDS: usize = 64;
const MOST_CHECKED_FRAMES: usize = 100;
/// A checked arena closes, or opens, at one in so many collections.
const ODDS_OF_CLOSING: usize = 24;
const ODDS_OF_OPENING: usize = 3;

#[repr(C)]
pub struct Account {
    /// The bytes that may be built before the next collection. It is zero if the arena is closed.
    room: Unsigned,
    may_open: Unsigned,
    credit: Unsigned,
    long_call: Unsigned,
    /// What the heap had handed out at the last collection.
    refilled: Unsigned,
}

const ROOM: usize = offset_of!(Account, room);
const MAY_OPEN: usize = offset_of!(Account, may_open);
const CREDIT: usize = offset_of!(Account, credit);
const LONG_CALL: usize = offset_of!(Account, long_call);
const REFILLED: usize = offset_of!(Account, refilled);

/// What has been done since the collection before. `rewound` and `debited` are parts of `built`.
#[derive(Clone, Copy)]
pub struct Work {
    built: Var,
    rewound: Var,
    debited: Var,
    promoted: Var,
    frames: Var,
}

impl Emitter<'_> {
    pub(super) fn open_account(&mut self, account: Var, may_open: Var) {
        let room = self.fresh_room();
        let room = self.select(may_open, room, 0);
        self.store(account, ROOM, room);
        self.store(account, MAY_OPEN, may_open);
        self.store(account, CREDIT, FIRST_CREDIT);
        self.store(account, LONG_CALL, FIRST_LONG_CALL);
        self.store(account, REFILLED, 0);
    }

    /// The top of the empty arena. A closed one looks full.
    pub(super) fn bottom(&mut self, account: Var) -> Var {
        let room = self.load(account, ROOM);
        self.subtract(self.target.arena_limit, room)
    }

    /// Faults if more has been built past the limit than the compiler has worked out.
    pub(super) fn check_overrun(&mut self, top: Var) {
        let most_room =
            if self.target.checks.arena { MOST_CHECKED_WORDS * WORD_BYTES } else { BYTES };
        let overrun = self.program.version.overrun.unwrap_or_default();
        let end = self.target.arena_limit + overrun.bytes(most_room, self.most_frames()) as u64;
        let is_past_end = self.compare(end, Below, top);
        self.trap_if(is_past_end, Trap::Fault);
    }

    /// Whether the arena is open, or is to be tried again at the collection that is about to begin.
    pub(super) fn is_open_or_reopens(&mut self, account: Var) -> Var {
        let (room, done) = (self.load(account, ROOM), self.join(1));
        self.jump_if(room, done, &[room]);
        let may_open = self.load(account, MAY_OPEN);
        self.jump_unless(may_open, done, &[may_open]);
        let reopens = if self.target.checks.arena {
            let draw = self.random_below(ODDS_OF_OPENING);
            self.is_zero(draw)
        } else {
            self.renew_after_long_call(account)
        };
        self.jump(done, &[reopens]);
        self.enter(done)[0]
    }

    fn renew_after_long_call(&mut self, account: Var) -> Var {
        let (before, now) = (self.load(account, REFILLED), self.note_refilled(account));
        let (allocated, least) = (self.subtract(now, before), self.load(account, LONG_CALL));
        let was_long = self.compare(allocated, AtLeast, least);
        self.when(was_long, |out| {
            let longer = out.multiply(least, LONGER_BY);
            out.store(account, LONG_CALL, longer);
            out.store(account, CREDIT, FIRST_CREDIT);
        });
        was_long
    }

    /// Resets the tallies in the `State`, and adds to its totals. `bytes` of the arena were in use.
    pub(super) fn take_tallies(&mut self, bytes: Var, frames: Var) -> Work {
        let state = self.arena_state();
        let tallies =
            [offset_of!(State, rewound), offset_of!(State, debited), offset_of!(State, promoted)];
        let [rewound, debited, promoted] = tallies.map(|tally| self.load(state, tally));
        for tally in tallies {
            self.store(state, tally, 0);
        }
        let (built, totals) =
            (self.add(bytes, rewound), self.add(state, offset_of!(State, totals)));
        self.add_to(totals, offset_of!(Totals, built), built);
        self.add_to(totals, offset_of!(Totals, promoted), promoted);
        self.add_to(totals, offset_of!(Totals, frames), frames);
        self.add_to(totals, offset_of!(Totals, collections), 1);
        Work { built, rewound, debited, promoted, frames }
    }

    /// Decides whether the arena stays open, after a collection of all the region's frames.
    pub(super) fn settle_account(&mut self, account: Var, work: Work, innermost_frame: Var) {
        let mut is_too_deep = self.compare(self.most_frames(), Below, work.frames);
        if let Some(deepest) = self.target.deepest_frame {
            let has_no_room = self.compare(innermost_frame, Below, deepest);
            is_too_deep = self.binary(Binary::Or, is_too_deep, has_no_room);
        }
        let pays = if self.target.checks.arena {
            // To reopen would be to walk all those frames again and again.
            self.when(is_too_deep, |out| out.store(account, MAY_OPEN, 0));
            self.random_below(ODDS_OF_CLOSING)
        } else {
            self.pay_for(account, work)
        };
        let (was_open, room) = (self.load(account, ROOM), self.fresh_room());
        let room = self.select(pays, room, 0);
        let room = self.select(is_too_deep, 0, room);
        self.store(account, ROOM, room);
        let (is_closed, state) = (self.is_zero(room), self.arena_state());
        let has_closed = self.select(was_open, is_closed, 0);
        self.add_to(state, offset_of!(State, totals.closings), has_closed);
    }

    /// Returns the credit that is left.
    fn pay_for(&mut self, account: Var, work: Work) -> Var {
        // What is rewound never leaves the cache, so it earns twice.
        let earning = self.add(work.built, work.rewound);
        let penalty = self.multiply(work.debited, COST_OF_DEBIT);
        let [earned, penalty] =
            [earning, penalty].map(|it| self.binary(Binary::Divide, it, BUILT_PER_CREDIT));
        let mut cost = self.multiply(work.frames, COST_OF_FRAME);
        for part in [work.promoted, penalty, self.constant(COST_OF_COLLECTION as u64)] {
            cost = self.add(cost, part);
        }
        let credit = self.load(account, CREDIT);
        let credit = self.add(credit, earned);
        let left = self.monus(credit, cost);
        let kept = self.minimum(left, MOST_CREDIT);
        self.store(account, CREDIT, kept);
        self.note_refilled(account);
        left
    }

    fn note_refilled(&mut self, account: Var) -> Var {
        let heap = self.heap();
        let refilled = self.load(heap, offset_of!(Heap, refilled));
        self.store(account, REFILLED, refilled);
        refilled
    }

    fn most_frames(&self) -> usize {
        if self.target.checks.arena { MOST_CHECKED_FRAMES } else { MOST_FRAMES }
    }

    fn fresh_room(&mut self) -> Var {
        if !self.target.checks.arena {
            return self.constant(BYTES as u64);
        }
        let draw = self.random_below(MOST_CHECKED_WORDS);
        let words = self.add(draw, 1);
        self.multiply(words, WORD_BYTES)
    }

    /// A linear congruential generator, with Knuth's constants. The bytes built so far are mixed in,
    /// so that each program has a sequence of its own.
    fn random_below(&mut self, bound: usize) -> Var {
        let state = self.arena_state();
        let seed = self.load(state, offset_of!(State, seed));
        let built = self.load(state, offset_of!(State, totals.built));
        let seed = self.add(seed, built);
        let seed = self.multiply(seed, 6_364_136_223_846_793_005_u64);
        let seed = self.add(seed, 1_442_695_040_888_963_407_u64);
        self.store(state, offset_of!(State, seed), seed);
        let high_bits = self.binary(Binary::ShiftRight, seed, 33);
        self.binary(Binary::Remainder, high_bits, bound)
    }
}
