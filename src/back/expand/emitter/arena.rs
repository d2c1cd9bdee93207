//! Allocation in the arena, whose top is in the pinned register. All code that does not pin that
//! register preserves it, so the top survives any call.

use super::{Emitter, Helper, Service};
use crate::abi::arena::State;
use crate::abi::heap::FORM_BITS;
use crate::abi::layout::{Shape, Slot};
use crate::back::cfg::Var;
use crate::back::machine::{Binary, Comparison, Op};
use std::mem::offset_of;

impl Emitter<'_> {
    /// The address of the next cell.
    pub fn arena_top(&mut self) -> Var {
        let top = self.known_top.unwrap_or_else(|| self.compute(Op::ReadPinned, &[]));
        self.known_top = Some(top);
        top
    }

    fn set_arena_top(&mut self, top: Var) {
        self.emit(Op::WritePinned, &[top], 0);
        self.known_top = Some(top);
    }

    /// The address of the arena's `State`. The arena lies below it, and all counted cells above.
    pub fn arena_state(&mut self) -> Var {
        self.data(0)
    }

    /// Returns what the caller had in the register.
    pub fn enter_region(&mut self) -> Var {
        let (saved, frame) = (self.arena_top(), self.compute(Op::Frame, &[]));
        self.call_for_top(Helper::Enter, &[frame]);
        saved
    }

    pub fn leave_region(&mut self, saved: Var) {
        self.call_helper(Helper::Leave, &[]);
        self.set_arena_top(saved);
    }

    pub fn is_arena_full(&mut self, charge: u32) -> Var {
        let mut top = self.arena_top();
        if charge > 0 {
            top = self.add(top, charge);
            self.set_arena_top(top);
        }
        let is_full = self.compare(top, Comparison::AtLeast, self.target.arena_limit);
        let Some(deepest) = self.target.deepest_frame.filter(|_| charge > 0) else {
            return is_full;
        };
        let frame = self.compute(Op::Frame, &[]);
        let is_deep = self.compare(frame, Comparison::Below, deepest);
        self.binary(Binary::Or, is_full, is_deep)
    }

    pub fn is_promoted(&mut self, cell: Var) -> Var {
        let state = self.arena_state();
        self.compare(cell, Comparison::AtLeast, state)
    }

    pub fn collect(&mut self) {
        // An executable's collector finds this frame from its own, and the address would tie up a
        // register. A shadow stack has no such links.
        let has_shadow_stack = self.target.deepest_frame.is_some();
        let frame = if has_shadow_stack { self.compute(Op::Frame, &[]) } else { self.constant(0) };
        let args = [self.arena_top(), frame];
        self.call_for_top(Helper::Collect, &args);
    }

    /// Calls the collector, and takes the new top that it has left in the `State`.
    fn call_for_top(&mut self, helper: Helper, args: &[Var]) {
        self.call_helper(helper, args);
        let state = self.arena_state();
        let top = self.load(state, offset_of!(State, top));
        self.set_arena_top(top);
    }

    /// Returns a cell with its header written.
    pub fn allocate_in_arena(&mut self, shape: &Shape) -> Var {
        let cell = self.arena_top();
        let top = self.add(cell, shape.bytes_in_arena());
        self.set_arena_top(top);
        // The usual header has a count of one, and a cell of the arena has its size there.
        let header = shape.header() - (1 << FORM_BITS) + u64::from(shape.bytes);
        self.store(cell, Slot { offset: 0, width: shape.header_width() }, header);
        cell
    }

    pub fn rewind(&mut self, mark: Var) {
        let top = self.arena_top();
        if self.target.checks.arena {
            self.request(Service::Poison, &[mark, top], 0);
        }
        let (freed, state) = (self.subtract(top, mark), self.arena_state());
        self.add_to(state, offset_of!(State, rewound), freed);
        self.set_arena_top(mark);
    }

    pub fn debit(&mut self, bytes: u32) {
        let state = self.arena_state();
        self.add_to(state, offset_of!(State, debited), bytes);
    }
}
