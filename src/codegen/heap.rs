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
        self.ins().brif(first, done, &[first.into()], refill, &[]);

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
        self.set_count(cell, count, -1);
        for (&slot, _) in kept {
            let field = self.load_slot(cell, slot);
            self.dup(field);
        }
        let copy = wants_token.then(|| self.copy(cell, shape.words));
        self.jump(done, copy.as_slice());
        self.enter(done)
    }

    fn copy(&mut self, cell: Value, words: u32) -> Value {
        let copy = self.allocate(words);
        for offset in (0..8 * words as usize).step_by(8) {
            let word = self.load(cell, offset);
            self.store(copy, offset, word);
        }
        let one = self.ins().iconst(I32, 1);
        self.store(copy, 0, one);
        copy
    }

    /// Frees a dead cell and all that dies with it. The cells still to do are linked through their
    /// headers, so this takes no stack, whatever their depth.
    pub fn destroy(&mut self, first: Value, has_big_numbers: bool) {
        let [next_cell, next_field, free, resume] = [2, 2, 1, 1].map(|it| self.block(it));
        let none = self.word(0);
        self.jump(next_cell, &[first, none]);

        let [cell, pending] = self.enter(next_cell)[..] else { unreachable!("two parameters") };
        let fields =
            self.ins().uload16(I64, MEMORY, cell, offset_of!(Header, counted_fields) as i32);
        if has_big_numbers {
            let (is_plain, big) =
                (self.compare(IntCC::NotEqual, fields, BIG_NUMBER.into()), self.block(0));
            let plain = self.block(0);
            self.branch(is_plain, plain, big);
            self.enter(big);
            self.push_on(offset_of!(Heap, dead_numbers), cell, 0);
            self.jump(resume, &[pending]);
            self.enter(plain);
        }
        self.ins().brif(
            fields,
            next_field,
            &[fields.into(), pending.into()],
            free,
            &[pending.into()],
        );

        let [index, pending] = self.enter(next_field)[..] else { unreachable!("two parameters") };
        let eight = self.word(8);
        let offset = self.ins().imul(index, eight);
        let address = self.ins().iadd(cell, offset);
        let field = self.load(address, 0);
        let (is_cell, [look, unique, shared, visited]) =
            (self.is_cell(field), [0, 0, 0, 1].map(|it| self.block(it)));
        self.ins().brif(is_cell, look, &[], visited, &[pending.into()]);
        self.enter(look);
        let count = self.branch_on_unique(field, unique, shared);
        self.enter(shared);
        self.set_count(field, count, -1);
        self.jump(visited, &[pending]);
        self.enter(unique);
        let header = self.load(field, 0);
        let header = self.mask(header, !LINK_BITS);
        let header = self.ins().bor(header, pending);
        self.store(field, 0, header);
        self.jump(visited, &[field]);
        let pending = self.enter(visited)[0];
        let index = self.add(index, -1);
        self.ins().brif(
            index,
            next_field,
            &[index.into(), pending.into()],
            free,
            &[pending.into()],
        );

        let pending = self.enter(free)[0];
        self.free(cell);
        self.jump(resume, &[pending]);

        let (cell, [more, done]) = (self.enter(resume)[0], [0; 2].map(|it| self.block(it)));
        self.branch(cell, more, done);
        self.enter(more);
        let header = self.load(cell, 0);
        let pending = self.mask(header, LINK_BITS);
        self.jump(next_cell, &[cell, pending]);
        self.enter(done);
    }
}
