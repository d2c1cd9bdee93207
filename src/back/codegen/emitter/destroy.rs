//! The one loop that frees a dead cell and all that dies with it. It takes no stack, whatever the
//! depth: one dead field is done `next`, and any others are `waiting` in a list that is linked
//! through their headers.
//!
//! ```text
//! next_cell(cell, waiting):   for each counted field: drop it, and note it if it dies
//! free(next, waiting):        free the cell
//! resume(next, waiting):      go on with `next`, or else with the first that is waiting
//! ```

use super::{Emitter, MEMORY};
use crate::abi::heap::Heap;
use crate::abi::words::{BIG_NUMBER, Header, Numbers, WORD_BYTES};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};
use std::mem::offset_of;

/// An address fits in the part of a dead cell's header that is not `counted_fields`.
const LINK_BITS: u64 = (1 << (u8::BITS as usize * offset_of!(Header, counted_fields))) - 1;

impl Emitter<'_> {
    pub fn destroy(&mut self, first: Value, numbers: Numbers) {
        let [next_cell, next_field, free, resume] = [2, 3, 2, 2].map(|params| self.block(params));
        let none = self.word(0);
        self.jump(next_cell, &[first, none]);

        let [cell, waiting] = self.enter_with(next_cell);
        let fields =
            self.ins().uload16(I64, MEMORY, cell, offset_of!(Header, counted_fields) as i32);
        if numbers == Numbers::Exact {
            let is_big = self.compare(IntCC::Equal, fields, BIG_NUMBER.into());
            let (big, other) = (self.cold_block(), self.block(0));
            self.branch(is_big, big, other);
            self.enter(big);
            self.push_on(offset_of!(Heap, dead_numbers), cell, 0);
            self.jump(resume, &[none, waiting]);
            self.enter(other);
        }
        self.branch_with(fields, (next_field, &[fields, none, waiting]), (free, &[none, waiting]));

        let [index, next, waiting] = self.enter_with(next_field);
        let word_bytes = self.word(WORD_BYTES as u64);
        let offset = self.ins().imul(index, word_bytes);
        let address = self.ins().iadd(cell, offset);
        let field = self.load(address, 0);
        let [next, waiting] = self.drop_field(field, next, waiting);
        let index = self.add(index, -1);
        self.branch_with(index, (next_field, &[index, next, waiting]), (free, &[next, waiting]));

        let [next, waiting] = self.enter_with(free);
        self.free(cell);
        self.jump(resume, &[next, waiting]);

        let [next, waiting] = self.enter_with(resume);
        let [no_next, more, done] = [0; 3].map(|params| self.block(params));
        self.branch_with(next, (next_cell, &[next, waiting]), (no_next, &[]));
        self.enter(no_next);
        self.branch(waiting, more, done);
        self.enter(more);
        let header = self.load(waiting, 0);
        let rest = self.mask(header, LINK_BITS);
        self.jump(next_cell, &[waiting, rest]);
        self.enter(done);
    }

    /// Gives the new `next` and `waiting` of `destroy`.
    fn drop_field(&mut self, field: Value, next: Value, waiting: Value) -> [Value; 2] {
        let [look, unique, shared, postpone, done] =
            [0, 0, 0, 0, 2].map(|params| self.block(params));
        let is_cell = self.is_cell(field);
        self.branch_with(is_cell, (look, &[]), (done, &[next, waiting]));
        self.enter(look);
        let count = self.branch_on_unique(field, unique, shared);
        self.enter(shared);
        self.set_count(field, count, -1);
        self.jump(done, &[next, waiting]);
        self.enter(unique);
        self.branch_with(next, (postpone, &[]), (done, &[field, waiting]));

        self.enter(postpone);
        let fields =
            self.ins().uload16(I64, MEMORY, next, offset_of!(Header, counted_fields) as i32);
        let shift = self.word(LINK_BITS.count_ones().into());
        let header = self.ins().ishl(fields, shift);
        let header = self.ins().bor(header, waiting);
        self.store(next, 0, header);
        self.jump(done, &[field, next]);
        self.enter_with(done)
    }
}
