//! One call from counted code into the arena. Its frames count nothing, so the region holds a
//! reference for each counted cell that they had at the last collection, until the next one. That is
//! deferred reference counting (Deutsch and Bobrow, CACM 1976).

use super::frames::{self, Slot};
use super::policy::{Policy, Work};
use super::with_state;
use crate::abi::arena::{BLANK, LIMIT};
use crate::abi::heap::{COMPACT_START, NOT_A_CELL};
use crate::abi::words::{RootKind, WORD_BYTES};
use crate::heap;
use crate::program::sites::FrameRecord;
use alloc::vec::Vec;

/// While the arena is closed, every call in the region hands over as it begins. So only the
/// innermost frame and its caller can have changed since the last collection.
const FRAMES_THAT_CHANGE: usize = 2;

/// A counted cell, or a hole in one, that a frame had.
#[derive(Clone, Copy)]
struct Held {
    frame: usize,
    word: u64,
    kind: RootKind,
}

pub struct Region {
    outermost_frame: usize,
    policy: Policy,
    /// What the frames had at the last collection, with the outer frames first.
    held: Vec<Held>,
    /// Room to work in, which is kept from one collection to the next.
    slots: Vec<Slot>,
    released: Vec<Held>,
}

impl Region {
    pub fn new(outermost_frame: usize, policy: Policy) -> Self {
        Self { outermost_frame, policy, held: Vec::new(), slots: Vec::new(), released: Vec::new() }
    }

    /// The top of the empty arena. A closed one looks full.
    pub fn bottom(&self) -> usize {
        LIMIT - self.policy.room()
    }

    pub fn is_open(&self) -> bool {
        self.policy.room() > 0
    }

    pub fn holds_nothing(&self) -> bool {
        self.held.is_empty()
    }

    pub fn give(&mut self, word: u64) {
        if word & NOT_A_CELL == 0 {
            self.held.push(Held { frame: 0, word, kind: RootKind::Value });
        }
    }

    pub fn take(&mut self, word: u64) {
        if word & NOT_A_CELL == 0 {
            self.held.remove(self.held.iter().rposition(|held| held.word == word).expect("a root"));
        }
    }

    /// Adds its own work to what generated code has `used` of the arena.
    ///
    /// # Safety
    /// As for `lamp_collect`.
    pub unsafe fn collect(&mut self, used: Work, helper: *const FrameRecord) -> Work {
        let stays_closed = !self.is_open() && !self.policy.reopen(heap::bytes_refilled());
        let most_frames = if stays_closed { FRAMES_THAT_CHANGE } else { usize::MAX };
        self.slots.clear();
        // SAFETY: the caller's promise.
        let walk =
            unsafe { frames::walk(helper, self.outermost_frame, most_frames, &mut self.slots) };
        self.slots.reverse();
        let unchanged = self.held.partition_point(|held| held.frame >= walk.end);
        self.released.clear();
        self.released.extend(self.held.drain(unchanged..));

        // SAFETY: the caller's promise, and the walk has found every root that may be in the arena.
        let promoted = unsafe { self.promote() };
        // Only now are the cells counted that were reached through these alone.
        for held in self.released.iter().filter(|held| held.kind == RootKind::Value) {
            // SAFETY: the region owned this reference.
            unsafe { (heap::entries().release)(held.word) };
        }

        let work = Work { promoted, frames: walk.frames, collections: 1, ..used };
        if !stays_closed {
            self.policy.judge(work, heap::bytes_refilled());
        }
        // Whatever is built from now on is younger than every mark.
        for slot in self.slots.iter().filter(|slot| slot.kind == RootKind::Mark) {
            // SAFETY: the slot is in a live frame.
            unsafe { *slot.word = self.bottom() as u64 };
        }
        work
    }

    /// Gives how many bytes it has promoted.
    ///
    /// # Safety
    /// `slots` and the holes among `released` are all that lead into the arena.
    unsafe fn promote(&mut self) -> usize {
        let of_kind = |kind| self.slots.iter().filter(move |slot| slot.kind == kind);
        let promote = heap::entries().promote;
        // SAFETY: the slots are in live frames. The cell of a hole that was held is still held too.
        unsafe {
            // A hole in the arena is marked with its offset in a table, which learns where it goes.
            let mut holes: Vec<u64> = of_kind(RootKind::Hole).map(|slot| *slot.word).collect();
            for (position, &hole) in holes.iter().enumerate() {
                let is_promoted = hole as usize >= COMPACT_START;
                *(hole as *mut u32) =
                    if is_promoted { BLANK } else { (position * WORD_BYTES) as u32 };
            }
            // These holes may have been filled since, with cells of the arena.
            for held in self.released.iter().filter(|held| held.kind == RootKind::Hole) {
                promote(held.word as *mut u32, holes.as_mut_ptr());
            }
            for slot in of_kind(RootKind::Value) {
                promote(slot.word.cast(), holes.as_mut_ptr());
            }
            for (slot, hole) in of_kind(RootKind::Hole).zip(holes) {
                *slot.word = hole;
            }
            for &Slot { frame, word, kind } in &self.slots {
                if kind != RootKind::Mark && *word & NOT_A_CELL == 0 {
                    self.held.push(Held { frame, word: *word, kind });
                }
            }
        }
        with_state(|state| core::mem::take(&mut state.promoted))
    }
}
