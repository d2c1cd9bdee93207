//! A module's side of the arena. It keeps regions, and their accounts, as `runtime/src/arena/` does
//! for an executable, but finds its roots on the shadow stack. Its own records are cells of the heap.

use super::heap::{REFILLED, REGION};
use super::stop;
use crate::abi::arena::rates::{self, BUILT_PER_CREDIT};
use crate::abi::arena::{BLANK, BYTES, State};
use crate::abi::words::{RootKind, Unsigned, WORD_BYTES};
use crate::back::cfg::Var;
use crate::back::expand::{Emitter, Helper};
use crate::back::machine::Comparison::{AtLeast, Below, NotEqual};
use crate::back::machine::{Binary, Place, Size};
use crate::back::wasm::{host::Stop, shadow};
use std::mem::offset_of;

#[repr(C)]
struct Region {
    outer: Unsigned,
    outer_shadow_top: Unsigned,
    outermost_frame: Unsigned,
    /// The list of `Held` records. Those of inner frames come first.
    held: Unsigned,
    /// The bytes that may be built before the next collection. It is zero if the arena is closed.
    room: Unsigned,
    credit: Unsigned,
    long_call: Unsigned,
    /// What the heap had handed out at the last collection.
    refilled: Unsigned,
}

/// A counted cell, or a hole in one, that a frame had at the last collection.
#[repr(C)]
struct Held {
    next: Unsigned,
    frame: Unsigned,
    word: Unsigned,
    kind: Unsigned,
}

const HALF: Place = Place { offset: 0, size: Size::Four };
const HELD: usize = offset_of!(Region, held);
const ROOM: usize = offset_of!(Region, room);
const CREDIT: usize = offset_of!(Region, credit);
const NEXT: usize = offset_of!(Held, next);
/// What a frame of the shadow stack takes, about.
const FRAME_BYTES: usize = 256;
/// A checked arena has at most so many words, and is closed after one in so many collections.
const MOST_CHECKED_WORDS: usize = 61;
const ODDS_OF_CLOSING: usize = 8;
/// It opens again whenever the count of bytes allocated has this bit, which is as good as at random.
const CHECKED_OPENING_BIT: usize = 1 << 5;

pub fn enter(out: &mut Emitter, frame: Var) {
    let is_too_deep = out.compare(frame, Below, shadow::DEEPEST / 2);
    out.rarely(is_too_deep, |out| stop(out, Stop::StackFull));
    let region = out.allocate(size_of::<Region>() as u32);
    out.store(region, HELD, 0);
    out.store(region, CREDIT, rates::FIRST_CREDIT);
    out.store(region, offset_of!(Region, long_call), rates::FIRST_LONG_CALL);
    out.store(region, offset_of!(Region, outermost_frame), frame);
    let (shadow_top, all_regions) = (out.load(shadow::TOP, 0), out.constant(REGION as u64));
    out.store(region, offset_of!(Region, outer_shadow_top), shadow_top);
    out.push_on(all_regions, 0, region, offset_of!(Region, outer));
    out.store(region, ROOM, if out.target.checks.arena { WORD_BYTES } else { BYTES });
    let (bottom, state) = (bottom(out, region), out.arena_state());
    out.store(state, offset_of!(State, top), bottom);
}

pub fn leave(out: &mut Emitter) {
    let region = out.load(REGION, 0);
    let shadow_top = out.load(region, offset_of!(Region, outer_shadow_top));
    let outer = out.load(region, offset_of!(Region, outer));
    out.store(shadow::TOP, 0, shadow_top);
    out.store(REGION, 0, outer);
    out.free(region);
}

pub fn give(out: &mut Emitter, word: Var) {
    let is_cell = out.is_cell(word);
    out.when(is_cell, |out| {
        let [frame, kind] = [0, RootKind::Value as u64].map(|number| out.constant(number));
        let (held, region) = (new_held(out, frame, word, kind), out.load(REGION, 0));
        out.push_on(region, HELD, held, NEXT);
    });
}

pub fn take(out: &mut Emitter, word: Var) {
    let is_cell = out.is_cell(word);
    out.when(is_cell, |out| {
        let region = out.load(REGION, 0);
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

pub fn collect(out: &mut Emitter, top: Var, innermost: Var) {
    let (region, state) = (out.load(REGION, 0), out.arena_state());
    out.store(shadow::TOP, 0, innermost);
    let (old_bottom, is_in_use) = (bottom(out, region), try_to_reopen(out, region));
    // While the arena is closed, every call hands over as it begins. So only the innermost frame and
    // its caller can have changed since the last collection.
    let outermost = out.load(region, offset_of!(Region, outermost_frame));
    let caller = caller_of(out, innermost);
    let caller_is_outside = out.compare(outermost, Below, caller);
    let needs_all = out.binary(Binary::Or, is_in_use, caller_is_outside);
    let frames = [innermost, out.select(needs_all, outermost, caller)];

    let released = detach_held(out, region, frames[1]);
    promote_roots(out, frames, released);
    out.when(is_in_use, |out| {
        let built = out.subtract(top, old_bottom);
        settle_account(out, region, built, frames);
    });
    let new_bottom = bottom(out, region);
    hold_roots(out, region, frames, new_bottom);
    // Only now are the cells counted that were reached through these alone.
    out.walk_list(released, NEXT, |out, held| {
        if_held_is(out, held, RootKind::Value, |out, cell| out.drop(cell));
        out.free(held);
    });
    if out.target.checks.arena {
        super::checked::poison(out, old_bottom, top);
    }
    out.store(state, offset_of!(State, top), new_bottom);
    for tally in
        [offset_of!(State, rewound), offset_of!(State, debited), offset_of!(State, promoted)]
    {
        out.store(state, tally, 0);
    }
}

/// The top of the empty arena. A closed one looks full.
fn bottom(out: &mut Emitter, region: Var) -> Var {
    let room = out.load(region, ROOM);
    out.subtract(out.target.arena_limit, room)
}

/// Returns whether the arena is open, or is to be tried again.
fn try_to_reopen(out: &mut Emitter, region: Var) -> Var {
    let [refilled, long_call] = [offset_of!(Region, refilled), offset_of!(Region, long_call)];
    let (room, done) = (out.load(region, ROOM), out.join(1));
    out.jump_if(room, done, &[room]);
    let (now, before) = (out.load(REFILLED, 0), out.load(region, refilled));
    out.store(region, refilled, now);
    let (allocated, least) = (out.subtract(now, before), out.load(region, long_call));
    let was_long = if out.target.checks.arena {
        out.mask(now, CHECKED_OPENING_BIT)
    } else {
        out.compare(allocated, AtLeast, least)
    };
    out.when(was_long, |out| {
        let longer = out.multiply(least, rates::LONGER_BY);
        out.store(region, long_call, longer);
        out.store(region, CREDIT, rates::FIRST_CREDIT);
    });
    out.jump(done, &[was_long]);
    out.enter(done)[0]
}

/// Pays for a collection, and decides whether the arena stays open.
fn settle_account(out: &mut Emitter, region: Var, built: Var, [innermost, last]: [Var; 2]) {
    let state = out.arena_state();
    let [rewound, debited, promoted] =
        [offset_of!(State, rewound), offset_of!(State, debited), offset_of!(State, promoted)]
            .map(|tally| out.load(state, tally));
    // What is rewound never leaves the cache, so it earns twice.
    let (twice_rewound, penalty) =
        (out.add(rewound, rewound), out.multiply(debited, rates::COST_OF_DEBIT));
    let (all_built, stack_bytes) = (out.add(built, twice_rewound), out.subtract(last, innermost));
    let [earned, penalty] =
        [all_built, penalty].map(|it| out.binary(Binary::Divide, it, BUILT_PER_CREDIT));
    let of_frames = out.binary(Binary::Divide, stack_bytes, FRAME_BYTES / rates::COST_OF_FRAME);
    let mut cost = out.add(promoted, rates::COST_OF_COLLECTION);
    for part in [of_frames, penalty] {
        cost = out.add(cost, part);
    }
    let credit = out.load(region, CREDIT);
    let credit = out.add(credit, earned);
    let left = out.monus(credit, cost);
    let (excess, refilled) = (out.monus(left, rates::MOST_CREDIT), out.load(REFILLED, 0));
    let kept = out.subtract(left, excess);
    out.store(region, CREDIT, kept);
    out.store(region, offset_of!(Region, refilled), refilled);

    let room = if out.target.checks.arena {
        let words = out.binary(Binary::Remainder, refilled, MOST_CHECKED_WORDS);
        let (stays_open, bytes) =
            (out.mask(words, ODDS_OF_CLOSING - 1), out.multiply(words, WORD_BYTES));
        out.select(stays_open, bytes, 0)
    } else {
        out.select(left, BYTES, 0)
    };
    let is_too_deep = out.compare(innermost, Below, shadow::DEEPEST);
    let room = out.select(is_too_deep, 0, room);
    out.store(region, ROOM, room);
}

/// Takes from a region what the frames up to `last` held, and returns that list.
fn detach_held(out: &mut Emitter, region: Var, last: Var) -> Var {
    let ((again, [detached]), done) = (out.begin_loop([0]), out.join(0));
    let held = out.load(region, HELD);
    out.jump_unless(held, done, &[]);
    let frame = out.load(held, offset_of!(Held, frame));
    let is_unchanged = out.compare(last, Below, frame);
    out.jump_if(is_unchanged, done, &[]);
    let rest = out.load(held, NEXT);
    out.store(region, HELD, rest);
    out.store(held, NEXT, detached);
    out.jump(again, &[held]);
    out.enter(done);
    detached
}

fn promote_roots(out: &mut Emitter, frames: [Var; 2], released: Var) {
    // A hole in the arena is marked with the address of its slot, which is all that `holes` need be.
    let holes = out.constant(0);
    for_each_root(out, frames, |out, _, slot, kind| {
        let is_hole = out.equals(kind, RootKind::Hole as u32);
        out.when(is_hole, |out| {
            let hole = out.load(slot, 0);
            let is_promoted = out.is_promoted(hole);
            let marker = out.select(is_promoted, BLANK, slot);
            out.store(hole, HALF, marker);
        });
    });
    // These holes may have been filled since, with cells of the arena.
    out.walk_list(released, NEXT, |out, held| {
        if_held_is(out, held, RootKind::Hole, |out, hole| {
            out.call_helper(Helper::Promote, &[hole, holes]);
        });
    });
    for_each_root(out, frames, |out, _, slot, kind| {
        let is_value = out.equals(kind, RootKind::Value as u32);
        out.when(is_value, |out| _ = out.call_helper(Helper::Promote, &[slot, holes]));
    });
}

/// Notes the cells and holes that the frames now have. Whatever is built from now on is younger than
/// every mark.
fn hold_roots(out: &mut Emitter, region: Var, frames: [Var; 2], bottom: Var) {
    // The new records are listed in reverse at first, from the empty arena's `top`.
    let (state, reversed) = (out.arena_state(), offset_of!(State, top));
    out.store(state, reversed, 0);
    for_each_root(out, frames, |out, frame, slot, kind| {
        let is_mark = out.equals(kind, RootKind::Mark as u32);
        let ([mark, other], done) = (out.branch(is_mark), out.join(0));
        out.enter(mark);
        out.store(slot, 0, bottom);
        out.jump(done, &[]);
        out.enter(other);
        let word = out.load(slot, 0);
        let is_cell = out.is_cell(word);
        out.jump_unless(is_cell, done, &[]);
        let held = new_held(out, frame, word, kind);
        out.push_on(state, reversed, held, NEXT);
        out.jump(done, &[]);
        out.enter(done);
    });
    let first = out.load(state, reversed);
    out.walk_list(first, NEXT, |out, held| out.push_on(region, HELD, held, NEXT));
}

fn new_held(out: &mut Emitter, frame: Var, word: Var, kind: Var) -> Var {
    let held = out.allocate(size_of::<Held>() as u32);
    out.store(held, offset_of!(Held, frame), frame);
    out.store(held, offset_of!(Held, word), word);
    out.store(held, offset_of!(Held, kind), kind);
    held
}

/// `work` is given the record's word.
fn if_held_is(out: &mut Emitter, held: Var, kind: RootKind, work: impl FnOnce(&mut Emitter, Var)) {
    let (its_kind, word) =
        (out.load(held, offset_of!(Held, kind)), out.load(held, offset_of!(Held, word)));
    let is_of_kind = out.equals(its_kind, kind as u32);
    out.when(is_of_kind, |out| work(out, word));
}

fn caller_of(out: &mut Emitter, frame: Var) -> Var {
    let stack_map = out.load(frame, HALF);
    let bytes = out.load(stack_map, 0);
    out.add(frame, bytes)
}

/// `work` is given each root's frame, the address of its slot, and its kind.
fn for_each_root(
    out: &mut Emitter,
    [innermost, last]: [Var; 2],
    work: impl FnOnce(&mut Emitter, Var, Var, Var),
) {
    let (next_frame, [frame]) = out.begin_loop([innermost]);
    let stack_map = out.load(frame, HALF);
    let (next_root, [entry]) = out.begin_loop([stack_map]);
    let offset = out.load(entry, WORD_BYTES);
    let [more, done] = out.branch(offset);
    out.enter(more);
    let (slot, kind) = (out.add(frame, offset), out.load(entry, 2 * WORD_BYTES));
    work(out, frame, slot, kind);
    let entry = out.add(entry, 2 * WORD_BYTES);
    out.jump(next_root, &[entry]);

    out.enter(done);
    let (caller, has_more) = (caller_of(out, frame), out.compare(frame, Below, last));
    out.jump_if(has_more, next_frame, &[caller]);
}
