//! Allocation in the arena. Its top is in Cranelift's pinned register. Nothing tests whether it is
//! full, as a guard follows it.

use super::Emitter;
use crate::abi::arena::{self, Loop};
use crate::abi::heap::{FORM_BITS, Heap};
use crate::abi::layout::{Shape, Slot};
use crate::abi::words::WORD_BYTES;
use crate::back::cfg::FunctionId;
use crate::back::codegen::helper::RuntimeFunction;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};
use std::mem::offset_of;

impl Emitter<'_> {
    /// The address of the next cell.
    pub fn arena_top(&mut self) -> Value {
        self.ins().get_pinned_reg(I64)
    }

    fn set_arena_top(&mut self, top: Value) {
        self.ins().set_pinned_reg(top);
    }

    /// Runs `work` with an empty arena. C expects the pinned register to be preserved.
    pub fn with_arena(&mut self, work: impl FnOnce(&mut Self)) {
        let (saved, start) = (self.arena_top(), self.word(arena::START as u64));
        self.set_arena_top(start);
        work(self);
        self.set_arena_top(saved);
    }

    /// Gives a cell with its header written.
    pub fn allocate_in_arena(&mut self, shape: &Shape) -> Value {
        let cell = self.arena_top();
        let top = self.add(cell, i64::from(shape.words) * WORD_BYTES as i64);
        self.set_arena_top(top);
        // The usual header has a count of one, and this needs the size there.
        let header = self.word(shape.header() + (u64::from(shape.words - 1) << FORM_BITS));
        self.store_slot(cell, Slot { offset: 0, width: shape.header_width() }, header);
        cell
    }

    pub fn rewind(&mut self, mark: Value) {
        let mut top = mark;
        if self.symbols.version.caches_cells {
            let heap = self.heap();
            let floor = self.load(heap, offset_of!(Heap, arena_floor));
            top = self.ins().umax(mark, floor);
        }
        if self.symbols.checked_arena {
            let end = self.arena_top();
            self.request(RuntimeFunction::Poison, &[top, end], 0);
        }
        self.set_arena_top(top);
    }

    /// Nothing will free the cells that are in the arena now.
    pub fn keep_arena(&mut self) {
        let (heap, top) = (self.heap(), self.arena_top());
        self.store(heap, offset_of!(Heap, arena_floor), top);
    }

    pub fn begin_loop(&mut self, name: FunctionId) {
        let (state, top) = (self.address(self.symbols.version.loops[&name]), self.arena_top());
        self.store(state, offset_of!(Loop, base), top);
    }

    /// Gives the roots as they are afterwards.
    pub fn evacuate(&mut self, name: FunctionId, roots: &[Value]) -> Vec<Value> {
        let (state, top) = (self.address(self.symbols.version.loops[&name]), self.arena_top());
        let limit = self.load(state, offset_of!(Loop, limit));
        let has_room = self.ins().icmp(IntCC::UnsignedLessThan, top, limit);
        let (crowded, done) = (self.cold_block(), self.block(roots.len()));
        self.branch_with(has_room, (done, roots), (crowded, &[]));

        self.enter(crowded);
        self.transfer(roots);
        let (count, top) = (self.word(roots.len() as u64), self.arena_top());
        let moved = self.request(RuntimeFunction::Evacuate, &[state, count, top], roots.len());
        let top = self.load(state, offset_of!(Loop, top));
        self.set_arena_top(top);
        self.jump(done, &moved);
        self.enter(done)
    }
}
