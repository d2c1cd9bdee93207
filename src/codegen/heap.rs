//! Allocation and reference counting, in line. The layouts are in the runtime's `shared/abi.rs`.

use super::emitter::{Emitter, MEMORY};
use super::helpers::{Helper, Service};
use crate::shared::abi::{self, BIG_NUMBER, Header, Heap, Page};
use crate::shared::interface::Shape;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use std::mem::offset_of;

/// An address fits in the part of a dead cell's header that is not `counted_fields`.
const LINK_BITS: u64 = (1 << (8 * offset_of!(Header, counted_fields))) - 1;

impl Emitter<'_> {
    pub fn allocate(&mut self, words: u32) -> Value {
        if self.is_compact {
            return self.call_helper(Helper::Allocate(words), &[])[0];
        }
        if self.symbols.checked_heap {
            let words = self.word(words.into());
            return self.request(Service::CheckedAllocate, &[words], 1)[0];
        }
        let class = abi::size_class(words as usize);
        let list = offset_of!(Heap, available) + 8 * class;
        let heap = self.heap();
        let first = self.load(heap, list);
        let (refill, done) = (self.cold_block(), self.block(1));
        self.branch_with(first, (done, &[first]), (refill, &[]));

        self.enter(refill);
        let class = self.word(class as u64);
        self.request(Service::Refill, &[class], 0);
        let first = self.load(heap, list);
        self.jump(done, &[first]);

        let cell = self.enter(done)[0];
        let next = self.load(cell, 0);
        self.store(heap, list, next);
        cell
    }

    pub fn write_header(&mut self, cell: Value, shape: &Shape) {
        let header = self.word(Header::unique(shape.tag.unwrap_or(0), shape.counted_fields));
        self.store(cell, 0, header);
    }

    pub fn free(&mut self, cell: Value) {
        if self.is_compact {
            self.call_helper(Helper::Free, &[cell]);
            return;
        }
        if self.symbols.checked_heap {
            self.request(Service::CheckedFree, &[cell], 0);
            return;
        }
        let page = self.mask(cell, !(abi::PAGE_BYTES as u64 - 1));
        let freed = self.load(page, offset_of!(Page, freed));
        self.store(cell, 0, freed);
        self.store(page, offset_of!(Page, freed), cell);
        let countdown = self.load(page, offset_of!(Page, countdown));
        let countdown = self.add(countdown, -1);
        self.store(page, offset_of!(Page, countdown), countdown);
        let is_ready = self.compare(IntCC::Equal, countdown, 0);
        self.rarely(is_ready, |this| _ = this.call_helper(Helper::PageReady, &[page]));
    }

    pub fn page_ready(&mut self, page: Value) {
        self.push_on(offset_of!(Heap, ready), page, offset_of!(Page, next_ready));
    }

    fn push_on(&mut self, list: usize, item: Value, link: usize) {
        let heap = self.heap();
        let rest = self.load(heap, list);
        self.store(item, link, rest);
        self.store(heap, list, item);
    }

    /// Under the checked heap, makes sure that a cell has not been freed.
    pub fn touch(&mut self, cell: Value) {
        if self.symbols.checked_heap {
            self.request(Service::CheckedUse, &[cell], 0);
        }
    }

    pub fn is_cell(&mut self, word: Value) -> Value {
        let bits = self.mask(word, abi::NOT_A_CELL);
        self.compare(IntCC::Equal, bits, 0)
    }

    fn count(&mut self, cell: Value) -> Value {
        self.touch(cell);
        self.ins().load(I32, MEMORY, cell, 0)
    }

    fn set_count(&mut self, cell: Value, count: Value, change: i32) {
        let change = self.ins().iconst(I32, i64::from(change.cast_unsigned()));
        let count = self.ins().iadd(count, change);
        self.store(cell, 0, count);
    }

    /// Branches on whether this is the only reference to a cell, and gives its count.
    fn branch_on_unique(&mut self, cell: Value, unique: Block, shared: Block) -> Value {
        let (count, one) = (self.count(cell), self.ins().iconst(I32, 1));
        let is_unique = self.ins().icmp(IntCC::Equal, count, one);
        self.branch(is_unique, unique, shared);
        count
    }

    pub fn dup(&mut self, word: Value) {
        if self.is_compact {
            self.call_helper(Helper::Dup, &[word]);
            return;
        }
        let (is_cell, done) = (self.is_cell(word), self.block(0));
        self.require(is_cell, done);
        let count = self.count(word);
        self.set_count(word, count, 1);
        self.jump(done, &[]);
        self.enter(done);
    }

    pub fn drop(&mut self, word: Value) {
        if self.is_compact {
            self.call_helper(Helper::Drop, &[word]);
            return;
        }
        let (is_cell, [unique, shared, done]) =
            (self.is_cell(word), [0; 3].map(|it| self.block(it)));
        self.require(is_cell, done);
        let count = self.branch_on_unique(word, unique, shared);
        self.enter(shared);
        self.set_count(word, count, -1);
        self.jump(done, &[]);
        self.enter(unique);
        self.call_helper(Helper::Destroy, &[word]);
        self.jump(done, &[]);
        self.enter(done);
    }

    /// `Op::Release`. Gives the token, if one is wanted.
    pub fn release(
        &mut self,
        cell: Value,
        shape: &Shape,
        kept: &[bool],
        wants_token: bool,
    ) -> Vec<Value> {
        let counted_end = 8 * (1 + u32::from(shape.counted_fields));
        let counted =
            shape.slots.iter().zip(kept).filter(|it| (8..counted_end).contains(&it.0.offset));
        let (kept, abandoned): (Vec<_>, Vec<_>) = counted.partition(|it| *it.1);
        let [unique, shared, done] = [0, 0, usize::from(wants_token)].map(|it| self.block(it));
        let count = self.branch_on_unique(cell, unique, shared);

        self.enter(unique);
        for (&slot, _) in abandoned {
            let field = self.load_slot(cell, slot);
            self.drop(field);
        }
        if !wants_token {
            self.free(cell);
        }
        self.jump(done, wants_token.then_some(cell).as_slice());

        self.enter(shared);
        let copy = self.coldly(|this| {
            let copy = wants_token.then(|| this.copy(cell, shape));
            this.set_count(cell, count, -1);
            for (&slot, _) in kept {
                let field = this.load_slot(cell, slot);
                this.dup(field);
            }
            copy
        });
        self.jump(done, copy.as_slice());
        self.enter(done)
    }

    fn copy(&mut self, cell: Value, shape: &Shape) -> Value {
        let copy = self.allocate(shape.words);
        self.write_header(copy, shape);
        for &slot in &shape.slots {
            let field = self.load_slot(cell, slot);
            self.store_slot(copy, slot, field);
        }
        copy
    }

    /// Frees a dead cell and all that dies with it. One dead field is done next, and any others
    /// wait in a list linked through their headers. So this takes no stack, whatever the depth.
    pub fn destroy(&mut self, first: Value, has_big_numbers: bool) {
        let [next_cell, next_field, free, resume] = [2, 3, 2, 2].map(|params| self.block(params));
        let none = self.word(0);
        self.jump(next_cell, &[first, none]);

        let [cell, waiting] = self.enter_with(next_cell);
        let fields =
            self.ins().uload16(I64, MEMORY, cell, offset_of!(Header, counted_fields) as i32);
        if has_big_numbers {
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
        let eight = self.word(8);
        let offset = self.ins().imul(index, eight);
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
