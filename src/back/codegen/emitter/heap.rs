//! Allocation and reference counting, in line. The runtime's `abi` folder has the layouts.

use super::{Emitter, MEMORY, Style};
use crate::abi::heap::{Heap, NOT_A_CELL, PAGE_BYTES, Page, size_class};
use crate::abi::layout::{Shape, Slot};
use crate::abi::words::WORD_BYTES;
use crate::back::codegen::helper::{Helper, RuntimeFunction};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I32;
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use std::mem::offset_of;

/// What becomes of the memory of a cell that is released.
#[derive(Clone, Copy, PartialEq)]
pub enum Memory {
    Freed,
    /// Freed, and the next of its size to be allocated.
    Recycled,
    KeptAsToken,
}

/// A counted field of a cell that is released.
#[derive(Clone, Copy)]
pub struct Field {
    pub slot: Slot,
    pub is_kept: bool,
    pub loaded: Option<Value>,
}

/// Its offset in the `Heap`.
fn available_list(bytes: u32) -> usize {
    offset_of!(Heap, available) + WORD_BYTES * size_class(bytes as usize)
}

impl Emitter<'_> {
    /// Pops the list of the size class, which the runtime refills when it is empty.
    pub fn allocate(&mut self, bytes: u32) -> Value {
        if self.style == Style::Outlined {
            return self.call_helper(Helper::Allocate(bytes), &[])[0];
        }
        if self.symbols.checked_heap {
            let bytes = self.word(bytes.into());
            return self.request(RuntimeFunction::CheckedAllocate, &[bytes], 1)[0];
        }
        let list = available_list(bytes);
        let heap = self.heap();
        let first = self.load(heap, list);
        let (refill, done) = (self.cold_block(), self.block(1));
        self.branch_with(first, (done, &[first]), (refill, &[]));

        self.enter(refill);
        let class = self.word(size_class(bytes as usize) as u64);
        self.request(RuntimeFunction::Refill, &[class], 0);
        let first = self.load(heap, list);
        self.jump(done, &[first]);

        let cell = self.enter(done)[0];
        let next = self.load(cell, 0);
        self.store(heap, list, next);
        cell
    }

    pub fn write_header(&mut self, cell: Value, shape: &Shape) {
        let header = self.word(shape.header());
        self.store_slot(cell, Slot { offset: 0, width: shape.header_width() }, header);
    }

    /// Pushes the cell on its own page's list, and counts down to the page's next use.
    pub fn free(&mut self, cell: Value) {
        if self.style == Style::Outlined {
            self.call_helper(Helper::Free, &[cell]);
            return;
        }
        if self.symbols.checked_heap {
            self.request(RuntimeFunction::CheckedFree, &[cell], 0);
            return;
        }
        let page = self.mask(cell, !(PAGE_BYTES as u64 - 1));
        let freed = self.load(page, offset_of!(Page, freed));
        self.store(cell, 0, freed);
        self.store(page, offset_of!(Page, freed), cell);
        let countdown = self.load(page, offset_of!(Page, countdown));
        let countdown = self.add(countdown, -1);
        self.store(page, offset_of!(Page, countdown), countdown);
        let is_ready = self.compare(IntCC::Equal, countdown, 0);
        self.rarely(is_ready, |this| {
            this.call_helper(Helper::PageReady, &[page]);
        });
    }

    pub fn recycle(&mut self, cell: Value, shape: &Shape) {
        if self.symbols.checked_heap {
            self.free(cell);
        } else {
            self.push_on(available_list(shape.bytes), cell, 0);
        }
    }

    pub fn page_ready(&mut self, page: Value) {
        self.push_on(offset_of!(Heap, ready), page, offset_of!(Page, next_ready));
    }

    pub(super) fn push_on(&mut self, list: usize, item: Value, link: usize) {
        let heap = self.heap();
        let rest = self.load(heap, list);
        self.store(item, link, rest);
        self.store(heap, list, item);
    }

    /// Under the checked heap, makes sure that a cell has not been freed.
    pub fn touch(&mut self, cell: Value) {
        if self.symbols.checked_heap {
            self.request(RuntimeFunction::CheckedUse, &[cell], 0);
        }
    }

    pub fn is_cell(&mut self, word: Value) -> Value {
        let bits = self.mask(word, NOT_A_CELL);
        self.compare(IntCC::Equal, bits, 0)
    }

    fn count(&mut self, cell: Value) -> Value {
        self.touch(cell);
        self.ins().load(I32, MEMORY, cell, 0)
    }

    pub(super) fn set_count(&mut self, cell: Value, count: Value, change: i32) {
        let change = change * self.symbols.version.count_unit;
        let change = self.ins().iconst(I32, i64::from(change.cast_unsigned()));
        let count = self.ins().iadd(count, change);
        self.store(cell, 0, count);
    }

    /// Branches on whether this is the only reference to a cell, and gives its count.
    pub(super) fn branch_on_unique(&mut self, cell: Value, unique: Block, shared: Block) -> Value {
        let (count, unit) = (self.count(cell), self.symbols.version.count_unit);
        let two = self.ins().iconst(I32, i64::from(2 * unit));
        let is_unique = self.ins().icmp(IntCC::UnsignedLessThan, count, two);
        self.branch(is_unique, unique, shared);
        count
    }

    pub fn dup(&mut self, word: Value) {
        if self.style == Style::Outlined {
            self.call_helper(Helper::Dup, &[word]);
        } else {
            self.if_cell(word, Self::dup_cell);
        }
    }

    pub fn dup_cell(&mut self, cell: Value) {
        let count = self.count(cell);
        self.set_count(cell, count, 1);
    }

    fn if_cell(&mut self, word: Value, work: fn(&mut Self, Value)) {
        let (is_cell, done) = (self.is_cell(word), self.block(0));
        self.require(is_cell, done);
        work(self, word);
        self.jump(done, &[]);
        self.enter(done);
    }

    pub fn drop(&mut self, word: Value) {
        if self.style == Style::Outlined {
            self.call_helper(Helper::Drop, &[word]);
        } else {
            self.if_cell(word, Self::drop_cell);
        }
    }

    pub fn drop_cell(&mut self, cell: Value) {
        if self.style == Style::Outlined {
            self.call_helper(Helper::Drop, &[cell]);
            return;
        }
        let (unique, shared, done) = (self.block(0), self.block(0), self.block(0));
        let count = self.branch_on_unique(cell, unique, shared);
        self.enter(shared);
        self.set_count(cell, count, -1);
        self.jump(done, &[]);
        self.enter(unique);
        self.call_helper(Helper::Destroy, &[cell]);
        self.jump(done, &[]);
        self.enter(done);
    }

    /// `Op::Release`. Gives the token, if one is wanted.
    pub fn release(
        &mut self,
        cell: Value,
        shape: &Shape,
        fields: &[Field],
        memory: Memory,
    ) -> Vec<Value> {
        let (kept, abandoned): (Vec<Field>, Vec<Field>) =
            fields.iter().partition(|field| field.is_kept);
        let tokens = usize::from(memory == Memory::KeptAsToken);
        let [unique, shared, done] = [0, 0, tokens].map(|params| self.block(params));
        let count = self.branch_on_unique(cell, unique, shared);

        self.enter(unique);
        for field in abandoned {
            let value = self.field_value(cell, field);
            self.drop(value);
        }
        match memory {
            Memory::Recycled => self.recycle(cell, shape),
            Memory::Freed => self.free(cell),
            Memory::KeptAsToken => {}
        }
        self.jump(done, &[cell][..tokens]);

        self.enter(shared);
        let mut token = Vec::new();
        match memory {
            Memory::Freed | Memory::Recycled => {
                self.set_count(cell, count, -1);
                self.dup_fields(cell, &kept);
            }
            Memory::KeptAsToken => self.out_of_line(|this| {
                token.push(this.copy(cell, shape));
                this.dup_fields(cell, &kept);
                // While it made room for the copy, the runtime may have given up the other reference.
                this.drop_cell(cell);
            }),
        }
        self.jump(done, &token);
        self.enter(done)
    }

    fn dup_fields(&mut self, cell: Value, fields: &[Field]) {
        for &field in fields {
            let value = self.field_value(cell, field);
            self.dup(value);
        }
    }

    fn field_value(&mut self, cell: Value, field: Field) -> Value {
        field.loaded.unwrap_or_else(|| self.load_slot(cell, field.slot))
    }

    fn copy(&mut self, cell: Value, shape: &Shape) -> Value {
        let copy = self.allocate(shape.bytes);
        self.write_header(copy, shape);
        for &slot in &shape.slots {
            let field = self.load_slot(cell, slot);
            self.store_slot(copy, slot, field);
        }
        copy
    }
}
