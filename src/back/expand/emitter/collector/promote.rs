//! Promotion: copies the live cells of the arena into the counted heap. A collection calls this
//! for each of its roots.
//!
//! Every address is below 4 GiB, so only the lower half of a word need be looked at. What that holds
//! is told by where it lies:
//!
//! | The half word is | It stands for |
//! | --- | --- |
//! | Below the arena | A hole that a frame points to. The word at that offset in `holes` gets its address. |
//! | In the arena | A cell to copy. Its first half word is its size or, once it is copied, its new address. |
//! | Above the arena | A counted cell, which gains a reference |
//!
//! The copies whose fields are yet to be promoted are listed through their dead originals.

use super::BLANK;
use crate::abi::arena::{self, State};
use crate::abi::heap::{FORM_BITS, FORM_MASK, NOT_A_CELL};
use crate::abi::words::{Form, WORD_BYTES};
use crate::back::cfg::Var;
use crate::back::expand::emitter::Emitter;
use crate::back::expand::emitter::heap::{COUNT, COUNTED_FIELDS, HALF};
use crate::back::machine::Comparison::{AtLeast, Below};
use crate::back::machine::{Place, Size};
use std::mem::offset_of;

const HALF_BYTES: usize = WORD_BYTES / 2;
/// Where a cell that has been copied links to the next whose copy is unscanned.
const NEXT_UNSCANNED: Place = Place { offset: HALF_BYTES as u32, size: Size::Four };

impl Emitter<'_> {
    /// Makes the place `root` own a counted reference to what it holds, and likewise each field of
    /// each cell that this copies.
    pub fn promote(&mut self, root: Var, holes: Var) {
        let [one, none] = [1, 0].map(|number| self.constant(number));
        let (again, [place, places, stride, unscanned]) = self.begin_loop([root, one, none, none]);
        let [has_place, has_none] = self.branch_likely(places);
        self.enter(has_place);
        let unscanned_now = self.forward(place, holes, unscanned);
        let next = [self.add(place, stride), self.add(places, -1), stride, unscanned_now];
        self.jump(again, &next);

        self.enter(has_none);
        let [more, done] = self.branch_likely(unscanned);
        self.enter(more);
        let (copy, rest) = (self.load(unscanned, HALF), self.load(unscanned, NEXT_UNSCANNED));
        let count = self.load(copy, COUNT);
        let form = self.mask(count, FORM_MASK);
        let half = self.constant(HALF_BYTES as u64);
        for (short_form, fields) in [(Form::OneHalf, 1), (Form::TwoHalves, 2)] {
            let fields = [self.add(copy, half), self.constant(fields), half, rest];
            let has_form = self.equals(form, short_form as u64);
            self.jump_if(has_form, again, &fields);
        }
        let has_words = self.equals(form, Form::Words as u64);
        let stride = self.select(has_words, WORD_BYTES, half);
        let fields = [self.add(copy, WORD_BYTES), self.load(copy, COUNTED_FIELDS), stride, rest];
        self.jump(again, &fields);
        self.enter(done);
    }

    /// Deals with one place, and returns the list of unscanned cells.
    fn forward(&mut self, place: Var, holes: Var, unscanned: Var) -> Var {
        let (counted, done) = (self.join(2), self.join(1));
        let (word, state) = (self.load(place, HALF), self.arena_state());
        let is_immediate = self.mask(word, NOT_A_CELL);
        self.jump_if(is_immediate, done, &[unscanned]);
        let is_counted = self.compare(word, AtLeast, state);
        self.jump_if(is_counted, counted, &[word, unscanned]);
        let is_hole = self.compare(word, Below, self.target.arena_limit - arena::BYTES as u64);
        let [hole, cell] = self.branch(is_hole);

        self.enter(hole);
        self.mark_rare();
        let entry = self.add(holes, word);
        self.store(entry, 0, place);
        self.store(place, HALF, BLANK);
        self.jump(done, &[unscanned]);

        self.enter(cell);
        let first = self.load(word, HALF);
        let is_copied = self.compare(first, AtLeast, state);
        let [copied, uncopied] = self.branch(is_copied);
        self.enter(copied);
        self.store(place, HALF, first);
        self.jump(counted, &[first, unscanned]);
        self.enter(uncopied);
        let copy = self.copy_out(word, first);
        self.store(word, HALF, copy);
        self.store(word, NEXT_UNSCANNED, unscanned);
        self.store(place, HALF, copy);
        self.jump(counted, &[copy, word]);

        let [cell, unscanned] = self.enter_with(counted);
        self.add_to(cell, COUNT, 1 << FORM_BITS);
        self.jump(done, &[unscanned]);
        self.enter(done)[0]
    }

    /// Returns a copy whose count is zero. `first` is the cell's first half word.
    fn copy_out(&mut self, cell: Var, first: Var) -> Var {
        let (bytes, form) = (self.mask(first, !FORM_MASK), self.mask(first, FORM_MASK));
        let copy = self.allocate_any(bytes);
        // From the last word down. The first may overlap the second.
        let (last, start) = (self.add(bytes, -(WORD_BYTES as i64)), self.join(0));
        let (again, [offset]) = self.begin_loop([last]);
        let [from, to] = [cell, copy].map(|base| self.add(base, offset));
        let word = self.load(from, 0);
        self.store(to, 0, word);
        let is_last = self.compare(WORD_BYTES, AtLeast, offset);
        self.jump_if(is_last, start, &[]);
        let offset = self.add(offset, -(WORD_BYTES as i64));
        self.jump(again, &[offset]);

        self.enter(start);
        let second_half = self.load(cell, NEXT_UNSCANNED);
        self.store(copy, NEXT_UNSCANNED, second_half);
        self.store(copy, COUNT, form);
        let (rounded_up, state) = (self.add(bytes, WORD_BYTES - 1), self.arena_state());
        let in_arena = self.mask(rounded_up, !(WORD_BYTES as u64 - 1));
        self.add_to(state, offset_of!(State, promoted), in_arena);
        copy
    }
}
