//! Allocation and reference counting. The runtime's `abi` folder has the layouts.

use super::{Emitter, Helper, Service, Style};
use crate::abi::heap::{EXACT_CLASSES, Heap, NOT_A_CELL, PAGE_BYTES, Page, size_class};
use crate::abi::layout::{Shape, Slot};
use crate::abi::words::{GRAIN_BYTES, Header, WORD_BYTES};
use crate::back::cfg::{BlockId, Var, Vars};
use crate::back::machine::{Binary, Comparison, Place, Size};
use std::mem::offset_of;

pub(super) const COUNT: Place =
    Place { offset: offset_of!(Header, count) as u32, size: Size::Four };
pub(super) const COUNTED_FIELDS: Place =
    Place { offset: offset_of!(Header, counted_fields) as u32, size: Size::Two };
/// The lower half of a word, which is all of an address below 4 GiB.
pub const HALF: Place = Place { offset: 0, size: Size::Four };
const TAG: Place = Place { offset: offset_of!(Header, tag) as u32, size: Size::Two };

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
    pub loaded: Option<Var>,
}

/// The offset in the `Heap` of the list of free cells that have this size.
fn available_list(bytes: u32) -> usize {
    offset_of!(Heap, available) + WORD_BYTES * size_class(bytes as usize)
}

impl Emitter<'_> {
    pub fn allocate(&mut self, bytes: u32) -> Var {
        if self.style == Style::Outlined {
            return self.call_helper(Helper::Allocate(bytes), &[])[0];
        }
        let [size, class] =
            [bytes as usize, size_class(bytes as usize)].map(|it| self.constant(it as u64));
        let heap = self.heap();
        self.pop_available(size, class, heap, available_list(bytes))
    }

    /// Allocates a cell whose size is known only at run time. It works out the `size_class` there.
    pub(super) fn allocate_any(&mut self, bytes: Var) -> Var {
        let (grains, done) = (self.binary(Binary::Divide, bytes, GRAIN_BYTES), self.join(1));
        let is_large = self.compare(EXACT_CLASSES, Comparison::Below, grains);
        self.jump_unless(is_large, done, &[grains]);
        self.mark_rare();
        let (again, [class, most]) = self.begin_loop([EXACT_CLASSES + 1, 2 * EXACT_CLASSES]);
        let (next, is_larger) = (
            [self.add(class, 1), self.add(most, most)],
            self.compare(most, Comparison::Below, grains),
        );
        self.jump_if(is_larger, again, &next);
        self.jump(done, &[class]);

        let [class] = self.enter_with(done);
        let (heap, offset) = (self.heap(), self.multiply(class, WORD_BYTES));
        let base = self.add(heap, offset);
        self.pop_available(bytes, class, base, offset_of!(Heap, available))
    }

    /// Pops a size class's list, which is at the offset `list` from `base`. The runtime refills it
    /// when it is empty.
    fn pop_available(&mut self, bytes: Var, class: Var, base: Var, list: usize) -> Var {
        if self.target.checks.heap {
            return self.request(Service::CheckedAllocate, &[bytes], 1)[0];
        }
        let (first, done) = (self.load(base, list), self.join(1));
        self.jump_if(first, done, &[first]);

        self.mark_rare();
        self.request(Service::Refill, &[class], 0);
        let first = self.load(base, list);
        self.jump(done, &[first]);

        let [cell] = self.enter_with(done);
        let next = self.load(cell, 0);
        self.store(base, list, next);
        cell
    }

    pub fn write_header(&mut self, cell: Var, shape: &Shape) {
        self.store(cell, Slot { offset: 0, width: shape.header_width() }, shape.header());
    }

    /// Pushes the cell on its own page's list, and counts down to the page's next use.
    pub fn free(&mut self, cell: Var) {
        if self.style == Style::Outlined {
            self.call_helper(Helper::Free, &[cell]);
            return;
        }
        if self.target.checks.heap {
            self.request(Service::CheckedFree, &[cell], 0);
            return;
        }
        let page = self.mask(cell, !(PAGE_BYTES as u64 - 1));
        self.push_on(page, offset_of!(Page, freed), cell, 0);
        let countdown = self.load(page, offset_of!(Page, countdown));
        let countdown = self.add(countdown, -1);
        self.store(page, offset_of!(Page, countdown), countdown);
        let is_ready = self.is_zero(countdown);
        self.rarely(is_ready, |out| {
            out.call_helper(Helper::PageReady, &[page]);
        });
    }

    pub fn recycle(&mut self, cell: Var, shape: &Shape) {
        if self.target.checks.heap {
            self.free(cell);
        } else {
            let heap = self.heap();
            self.push_on(heap, available_list(shape.bytes), cell, 0);
        }
    }

    pub(super) fn page_ready(&mut self, page: Var) {
        let heap = self.heap();
        self.push_on(heap, offset_of!(Heap, ready), page, offset_of!(Page, next_ready));
    }

    /// The list starts at the offset `list` in its owner, and goes on at the offset `link` in an item.
    pub fn push_on(&mut self, owner: Var, list: usize, item: Var, link: usize) {
        let rest = self.load(owner, list);
        self.store(item, link, rest);
        self.store(owner, list, item);
    }

    /// Under the checked heap, makes sure that a cell has not been freed.
    pub fn touch(&mut self, cell: Var) {
        if self.target.checks.heap {
            self.request(Service::CheckedUse, &[cell], 0);
        }
    }

    pub fn is_cell(&mut self, word: Var) -> Var {
        let bits = self.mask(word, NOT_A_CELL);
        self.is_zero(bits)
    }

    pub fn cell_tag(&mut self, cell: Var) -> Var {
        self.touch(cell);
        self.load(cell, TAG)
    }

    /// Branches on whether this is the only reference to a cell. Returns the arms
    /// `[unique, shared]`, and the count.
    pub(super) fn branch_on_unique(&mut self, cell: Var) -> ([BlockId; 2], Var) {
        self.touch(cell);
        let count = self.load(cell, COUNT);
        let is_unique =
            self.compare(count, Comparison::Below, 2 * self.program.version.count_unit());
        (self.branch(is_unique), count)
    }

    pub(super) fn decrement(&mut self, cell: Var, count: Var) {
        let count = self.add(count, -i64::from(self.program.version.count_unit()));
        self.store(cell, COUNT, count);
    }

    pub fn dup(&mut self, word: Var) {
        if self.style == Style::Outlined {
            self.call_helper(Helper::Dup, &[word]);
        } else {
            let is_cell = self.is_cell(word);
            self.when(is_cell, |out| out.dup_cell(word));
        }
    }

    pub fn dup_cell(&mut self, cell: Var) {
        self.touch(cell);
        self.add_to(cell, COUNT, self.program.version.count_unit());
    }

    pub fn drop(&mut self, word: Var) {
        if self.style == Style::Outlined {
            self.call_helper(Helper::Drop, &[word]);
        } else {
            let is_cell = self.is_cell(word);
            self.when(is_cell, |out| out.drop_cell(word));
        }
    }

    pub fn drop_cell(&mut self, cell: Var) {
        if self.style == Style::Outlined {
            self.call_helper(Helper::Drop, &[cell]);
            return;
        }
        let (([unique, shared], count), done) = (self.branch_on_unique(cell), self.join(0));
        self.enter(shared);
        self.decrement(cell, count);
        self.jump(done, &[]);
        self.enter(unique);
        self.call_helper(Helper::Destroy, &[cell]);
        self.jump(done, &[]);
        self.enter(done);
    }

    /// `low::Op::Release`. Returns the token, if one is wanted.
    pub fn release(&mut self, cell: Var, shape: &Shape, fields: &[Field], memory: Memory) -> Vars {
        let tokens = usize::from(memory == Memory::KeptAsToken);
        let (([unique, shared], count), done) = (self.branch_on_unique(cell), self.join(tokens));

        self.enter(unique);
        for &field in fields.iter().filter(|field| !field.is_kept) {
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
        self.decrement(cell, count);
        let mut token = Vars::new();
        if memory == Memory::KeptAsToken {
            self.mark_rare();
            token.push(self.copy(cell, shape));
        }
        for &field in fields.iter().filter(|field| field.is_kept) {
            let value = self.field_value(cell, field);
            self.dup(value);
        }
        self.jump(done, &token);
        self.enter(done)
    }

    fn field_value(&mut self, cell: Var, field: Field) -> Var {
        field.loaded.unwrap_or_else(|| self.load(cell, field.slot))
    }

    fn copy(&mut self, cell: Var, shape: &Shape) -> Var {
        let copy = self.allocate(shape.bytes);
        self.write_header(copy, shape);
        for &slot in &shape.slots {
            let field = self.load(cell, slot);
            self.store(copy, slot, field);
        }
        copy
    }
}
