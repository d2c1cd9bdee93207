//! The arena's collector, for both targets. Only the search for roots is left to a `Runtime`.
//!
//! A *region* is one call from counted code into the arena. Its frames count nothing, so the region
//! holds a reference for each counted cell that they had at the last collection, until the next one.
//! That is deferred reference counting (Deutsch and Bobrow, CACM 1976).
//!
//! A collection has `promote` copy what is live into the counted heap, asks `account` whether the
//! arena still pays, holds what the frames have now, and releases what they had before. The
//! collector's own records are cells of the heap.

mod account;
mod promote;

use super::heap::HALF;
use super::{Emitter, FoundRoot, Helper, Service, Walk};
use crate::abi::arena::State;
use crate::abi::words::{RootKind, Unsigned, immediate};
use crate::back::cfg::Var;
use crate::back::machine::Comparison::{AtLeast, NotEqual};
use account::Account;
use std::mem::offset_of;

#[repr(C)]
struct Region {
    /// It comes first, so that a region's address is that of its account.
    account: Account,
    /// Only the innermost region can have cells in the arena. The others have called counted code.
    outer: Unsigned,
    outermost_frame: Unsigned,
    /// The list of `Held` records. Those of inner frames come first.
    held: Unsigned,
}

/// A counted cell, or a hole in one, that a frame had at the last collection.
#[repr(C)]
struct Held {
    next: Unsigned,
    frame: Unsigned,
    word: Unsigned,
    kind: Unsigned,
}

const HELD: usize = offset_of!(Region, held);
const NEXT: usize = offset_of!(Held, next);
/// What a hole holds during a collection, unless it is being followed.
const BLANK: u64 = immediate(0);
/// While the arena is closed, every call in the region hands over as it begins. So only the innermost
/// frame and its caller can have changed since the last collection.
const FRAMES_THAT_CHANGE: u64 = 2;

impl Emitter<'_> {
    /// Begins a region whose outermost frame is this one, and leaves the top in the `State`.
    pub(super) fn begin_region(&mut self, frame: Var) {
        let may_open = self.target.runtime.prepare_arena(self, frame);
        let (region, state) = (self.allocate(size_of::<Region>() as u32), self.arena_state());
        self.store(region, offset_of!(Region, outermost_frame), frame);
        self.store(region, HELD, 0);
        self.push_on(state, offset_of!(State, region), region, offset_of!(Region, outer));
        self.open_account(region, may_open);
        let bottom = self.bottom(region);
        self.store(state, offset_of!(State, top), bottom);
    }

    /// Ends a region, once it has been collected and its results taken.
    pub(super) fn end_region(&mut self) {
        let (region, state) = (self.region(), self.arena_state());
        let frame = self.load(region, offset_of!(Region, outermost_frame));
        self.target.runtime.leave_frame(self, frame);
        let outer = self.load(region, offset_of!(Region, outer));
        self.store(state, offset_of!(State, region), outer);
        self.free(region);
    }

    pub(super) fn give(&mut self, word: Var) {
        let is_cell = self.is_cell(word);
        self.when(is_cell, |out| {
            let [frame, kind] = [0, RootKind::Value as u64].map(|number| out.constant(number));
            let (held, region) = (out.new_held(frame, word, kind), out.region());
            out.push_on(region, HELD, held, NEXT);
        });
    }

    pub(super) fn take(&mut self, word: Var) {
        let is_cell = self.is_cell(word);
        self.when(is_cell, |out| {
            let region = out.region();
            let list = out.add(region, HELD);
            let (again, [link]) = out.begin_loop([list]);
            let held = out.load(link, NEXT);
            let its_word = out.load(held, offset_of!(Held, word));
            let is_other = out.compare(its_word, NotEqual, word);
            out.jump_if(is_other, again, &[held]);
            let rest = out.load(held, NEXT);
            out.store(link, NEXT, rest);
            out.free(held);
        });
    }

    /// Empties the arena, and leaves the new top in the `State`.
    pub(super) fn empty_arena(&mut self, top: Var, frame: Var) {
        let (region, state) = (self.region(), self.arena_state());
        self.check_overrun(top);
        let (old_bottom, is_in_use) = (self.bottom(region), self.is_open_or_reopens(region));
        let outermost = self.load(region, offset_of!(Region, outermost_frame));
        let most_frames = self.select(is_in_use, u64::MAX, FRAMES_THAT_CHANGE);
        let walk = self.target.runtime.walk(self, [frame, outermost], most_frames);

        let released = self.detach_held(region, walk.end);
        self.promote_roots(walk, released);
        let bytes = self.subtract(top, old_bottom);
        let work = self.take_tallies(bytes, walk.frames);
        self.when(is_in_use, |out| out.settle_account(region, work, frame));
        let bottom = self.bottom(region);
        self.hold_roots(region, walk, bottom);
        // Only now are the cells counted that were reached through these alone.
        self.walk_list(released, NEXT, |out, held| {
            out.if_held_is(held, RootKind::Value, |out, cell| out.drop_cell(cell));
            out.free(held);
        });
        if self.target.checks.arena {
            self.request(Service::Poison, &[old_bottom, top], 0);
        }
        self.store(state, offset_of!(State, top), bottom);
    }

    fn region(&mut self) -> Var {
        let state = self.arena_state();
        self.load(state, offset_of!(State, region))
    }

    /// Takes from a region what the frames below `end` held, and returns that list.
    fn detach_held(&mut self, region: Var, end: Var) -> Var {
        let ((again, [detached]), done) = (self.begin_loop([0]), self.join(0));
        let held = self.load(region, HELD);
        self.jump_unless(held, done, &[]);
        let frame = self.load(held, offset_of!(Held, frame));
        let is_unchanged = self.compare(frame, AtLeast, end);
        self.jump_if(is_unchanged, done, &[]);
        let rest = self.load(held, NEXT);
        self.store(region, HELD, rest);
        self.store(held, NEXT, detached);
        self.jump(again, &[held]);
        self.enter(done);
        detached
    }

    fn promote_roots(&mut self, walk: Walk, released: Var) {
        // A hole must not be taken for a cell. One in the arena is marked, to learn where it goes.
        self.for_each_root_of(walk, RootKind::Hole, |out, FoundRoot { slot, marker, .. }| {
            let hole = out.load(slot, 0);
            let is_promoted = out.is_promoted(hole);
            let contents = out.select(is_promoted, BLANK, marker);
            out.store(hole, HALF, contents);
        });
        // These holes may have been filled since, with cells of the arena.
        self.walk_list(released, NEXT, |out, held| {
            out.if_held_is(held, RootKind::Hole, |out, hole| {
                out.call_helper(Helper::Promote, &[hole, walk.holes]);
            });
        });
        self.for_each_root_of(walk, RootKind::Value, |out, FoundRoot { slot, .. }| {
            out.call_helper(Helper::Promote, &[slot, walk.holes]);
        });
    }

    /// Notes the cells and holes that the frames have now.
    fn hold_roots(&mut self, region: Var, walk: Walk, bottom: Var) {
        // The roots come innermost first, so each record goes after the one before.
        let (state, list) = (self.arena_state(), self.add(region, HELD));
        self.store(state, offset_of!(State, last_held), list);
        self.target.runtime.for_each_root(
            self,
            walk,
            &|out, FoundRoot { frame, slot, kind, marker }| {
                let (is_hole, done) = (out.equals(kind, RootKind::Hole as u32), out.join(0));
                out.when(is_hole, |out| {
                    let entry = out.add(walk.holes, marker);
                    let hole = out.load(entry, 0);
                    out.store(slot, 0, hole);
                });
                let is_mark = out.equals(kind, RootKind::Mark as u32);
                let [mark, other] = out.branch(is_mark);
                out.enter(mark);
                // Whatever is built from now on is younger than every mark.
                out.store(slot, 0, bottom);
                out.jump(done, &[]);

                out.enter(other);
                let word = out.load(slot, 0);
                let is_cell = out.is_cell(word);
                out.jump_unless(is_cell, done, &[]);
                let (held, last) = (
                    out.new_held(frame, word, kind),
                    out.load(state, offset_of!(State, last_held)),
                );
                out.push_on(last, NEXT, held, NEXT);
                out.store(state, offset_of!(State, last_held), held);
                out.jump(done, &[]);
                out.enter(done);
            },
        );
    }

    fn new_held(&mut self, frame: Var, word: Var, kind: Var) -> Var {
        let held = self.allocate(size_of::<Held>() as u32);
        self.store(held, offset_of!(Held, frame), frame);
        self.store(held, offset_of!(Held, word), word);
        self.store(held, offset_of!(Held, kind), kind);
        held
    }

    /// `work` is given the record's word.
    fn if_held_is(&mut self, held: Var, kind: RootKind, work: impl FnOnce(&mut Self, Var)) {
        let its_kind = self.load(held, offset_of!(Held, kind));
        let is_of_kind = self.equals(its_kind, kind as u32);
        self.when(is_of_kind, |out| {
            let word = out.load(held, offset_of!(Held, word));
            work(out, word);
        });
    }

    fn for_each_root_of(
        &mut self,
        walk: Walk,
        kind: RootKind,
        work: impl Fn(&mut Emitter, FoundRoot),
    ) {
        self.target.runtime.for_each_root(self, walk, &|out, root| {
            let is_of_kind = out.equals(root.kind, kind as u32);
            out.when(is_of_kind, |out| work(out, root));
        });
    }
}
