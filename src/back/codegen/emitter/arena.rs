//! Allocation in the arena. Its top is in Cranelift's pinned register. That is
//! callee-saved for all code that does not pin it, so the top survives any call.

use super::Emitter;
use crate::abi::arena::{LIMIT, State};
use crate::abi::heap::{COMPACT_START, FORM_BITS};
use crate::abi::layout::{Shape, Slot};
use crate::back::codegen::helper::RuntimeFunction;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};
use std::mem::offset_of;

impl Emitter<'_> {
    /// The address of the next cell.
    pub fn arena_top(&mut self) -> Value {
        let top = self.known_top.unwrap_or_else(|| self.ins().get_pinned_reg(I64));
        self.known_top = Some(top);
        top
    }

    fn set_arena_top(&mut self, top: Value) {
        self.ins().set_pinned_reg(top);
        self.known_top = Some(top);
    }

    /// Gives what the caller had in the register.
    pub fn enter_region(&mut self) -> Value {
        let (saved, frame) = (self.arena_top(), self.frame());
        self.request_top(RuntimeFunction::Enter, frame);
        saved
    }

    pub fn leave_region(&mut self, saved: Value) {
        self.request(RuntimeFunction::Leave, &[], 0);
        self.set_arena_top(saved);
    }

    pub fn is_arena_full(&mut self, charge: u32) -> Value {
        let mut top = self.arena_top();
        if charge > 0 {
            top = self.add(top, charge.into());
            self.set_arena_top(top);
        }
        let is_full = self.compare(IntCC::UnsignedGreaterThanOrEqual, top, LIMIT as u64);
        self.ins().uextend(I64, is_full)
    }

    pub fn is_promoted(&mut self, cell: Value) -> Value {
        self.compare(IntCC::UnsignedGreaterThanOrEqual, cell, COMPACT_START as u64)
    }

    pub fn collect(&mut self) {
        let top = self.arena_top();
        self.request_top(RuntimeFunction::Collect, top);
    }

    fn request_top(&mut self, function: RuntimeFunction, argument: Value) {
        self.request(function, &[argument], 0);
        let state = self.word(COMPACT_START as u64);
        let top = self.load(state, offset_of!(State, top));
        self.set_arena_top(top);
    }

    /// Gives a cell with its header written.
    pub fn allocate_in_arena(&mut self, shape: &Shape) -> Value {
        let cell = self.arena_top();
        let top = self.add(cell, shape.bytes_in_arena().into());
        self.set_arena_top(top);
        // The usual header has a count of one, and this needs the size there.
        let header = self.word(shape.header() - (1 << FORM_BITS) + u64::from(shape.bytes));
        self.store_slot(cell, Slot { offset: 0, width: shape.header_width() }, header);
        cell
    }

    pub fn rewind(&mut self, mark: Value) {
        let top = self.arena_top();
        if self.symbols.checked_arena {
            self.request(RuntimeFunction::Poison, &[mark, top], 0);
        }
        let freed = self.ins().isub(top, mark);
        self.add_to_tally(offset_of!(State, rewound), freed);
        self.set_arena_top(mark);
    }

    pub fn debit(&mut self, bytes: u32) {
        let bytes = self.word(bytes.into());
        self.add_to_tally(offset_of!(State, debited), bytes);
    }

    fn add_to_tally(&mut self, tally: usize, amount: Value) {
        let state = self.word(COMPACT_START as u64);
        let before = self.load(state, tally);
        let after = self.ins().iadd(before, amount);
        self.store(state, tally, after);
    }
}
