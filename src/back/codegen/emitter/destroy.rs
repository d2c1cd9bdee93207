//! The one loop that frees a dead cell and all that dies with it. It takes no stack, whatever the
//! depth: one dead field is done next, and any others are `waiting` in a list that is linked
//! through their headers.
//!
//! ```text
//! next_cell(cell, waiting):   find where its counted fields are, read them and free it
//!                             drop each; go on with one that dies, and let the others wait
//! resume(waiting):            go on with the first that is waiting, or return
//! ```
//!
//! The commonest kinds of cell in the program each get code of their own, without a loop.

use super::{Emitter, MEMORY};
use crate::abi::heap::{FORM_BITS, Heap};
use crate::abi::layout::{Encoding, Shape, Slot, Width};
use crate::abi::words::{BIG_NUMBER, Form, Header};
use crate::back::low::Program;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use std::collections::{BTreeMap, BTreeSet};
use std::mem::offset_of;

const FORM_MASK: u64 = (1 << FORM_BITS) - 1;
/// The numbers of counted fields that are dropped without a loop, the commonest first.
const UNROLLED: [u16; 3] = [2, 1, 3];

/// The two ways to go on after a cell.
#[derive(Clone, Copy)]
struct Exits {
    next_cell: Block,
    resume: Block,
}

/// Where a waiting cell links to the next: in the bits of its header that do not say where its
/// fields are.
struct Link {
    slot: Slot,
    bits: u64,
}

/// For each form, how many counted fields the cells have that generated code or the runtime builds.
/// Only a compact version has forms. The cells of any other are like those of `Form::Words`.
fn kinds_of_cell(program: &Program) -> BTreeMap<Form, BTreeSet<u16>> {
    let counted = program.shapes.values().filter(|cell| !cell.is_permanent);
    let number_box = Shape::number_box(program.version.is_compact);
    let mut shapes: Vec<_> = counted.map(|cell| &cell.shape).collect();
    for variant in program.version.layouts.iter().flatten().flat_map(|layout| &layout.variants) {
        match &variant.encoding {
            Encoding::Cell(shape) => shapes.push(shape),
            Encoding::Number if !program.version.numbers.are_counted() => shapes.push(&number_box),
            _ => {}
        }
    }
    let mut kinds: BTreeMap<Form, BTreeSet<u16>> = BTreeMap::new();
    for shape in shapes {
        kinds.entry(shape.form.unwrap_or(Form::Words)).or_default().insert(shape.counted_fields);
    }
    kinds
}

/// The slot of a cell's counted field.
fn field_slot(form: Form, index: u32) -> Slot {
    let (header, width) = match form {
        Form::OneHalf | Form::TwoHalves => (Width::Half, Width::Half),
        Form::Halves => (Width::Word, Width::Half),
        Form::Words => (Width::Word, Width::Word),
    };
    Slot { offset: header as u32 + index * width as u32, width }
}

impl Emitter<'_> {
    pub fn destroy(&mut self, first: Value, program: &Program) {
        let exits = Exits { next_cell: self.block(2), resume: self.block(1) };
        let none = self.word(0);
        self.jump(exits.next_cell, &[first, none]);

        let [cell, waiting] = self.enter_with(exits.next_cell);
        if program.version.numbers.are_counted() {
            let (big, other) = (self.cold_block(), self.block(0));
            let fields = self.counted_fields(cell);
            let is_big = self.compare(IntCC::Equal, fields, BIG_NUMBER.into());
            self.branch(is_big, big, other);
            self.enter(big);
            self.push_on(offset_of!(Heap, dead_numbers), cell, 0);
            self.jump(exits.resume, &[waiting]);
            self.enter(other);
        }
        let mut kinds = kinds_of_cell(program);
        let (last_form, last_counts) = kinds.pop_last().unwrap_or((Form::Words, BTreeSet::new()));
        let count = self.load_slot(cell, Slot { offset: 0, width: Width::Half });
        let found = self.mask(count, FORM_MASK);
        for (form, counts) in kinds {
            self.in_case(found, form as u64, |this| {
                this.free_of_form(cell, form, counts, waiting, exits);
            });
        }
        self.free_of_form(cell, last_form, last_counts, waiting, exits);

        let [waiting] = self.enter_with(exits.resume);
        let (more, done) = (self.block(0), self.block(0));
        self.branch(waiting, more, done);
        self.enter(more);
        let link = self.link();
        let header = self.load_slot(waiting, link.slot);
        let rest = self.mask(header, link.bits);
        self.jump(exits.next_cell, &[waiting, rest]);
        self.enter(done);
    }

    /// Runs `work`, which must end its block, if `value` is `wanted`. Otherwise goes on.
    fn in_case(&mut self, value: Value, wanted: u64, work: impl FnOnce(&mut Self)) {
        let (is_wanted, otherwise) = (self.compare(IntCC::Equal, value, wanted), self.block(0));
        self.require(is_wanted, otherwise);
        work(self);
        self.enter(otherwise);
    }

    fn free_of_form(
        &mut self,
        cell: Value,
        form: Form,
        mut counts: BTreeSet<u16>,
        waiting: Value,
        exits: Exits,
    ) {
        for count in UNROLLED {
            if !counts.remove(&count) {
                continue;
            }
            if counts.is_empty() {
                self.free_unrolled(cell, form, count, waiting, exits);
                return;
            }
            let found = self.counted_fields(cell);
            self.in_case(found, count.into(), |this| {
                this.free_unrolled(cell, form, count, waiting, exits);
            });
        }
        self.free_in_loop(cell, form, waiting, exits);
    }

    /// Two tracks run through the fields: one while none has died, and one that holds the latest
    /// that has.
    fn free_unrolled(&mut self, cell: Value, form: Form, count: u16, waiting: Value, exits: Exits) {
        let slots = (0..count.into()).rev().map(|index| field_slot(form, index));
        let fields: Vec<Value> = slots.map(|slot| self.load_slot(cell, slot)).collect();
        self.free(cell);
        let mut one_has_died = None;
        for field in fields {
            let (none_after, one_after) = (self.block(0), self.block(2));
            self.drop_or_die(field, (none_after, &[]));
            self.jump(one_after, &[field, waiting]);
            if let Some(block) = one_has_died {
                let [next, waiting] = self.enter_with(block);
                self.drop_or_die(field, (one_after, &[next, waiting]));
                self.make_wait(next, waiting);
                self.jump(one_after, &[field, next]);
            }
            one_has_died = Some(one_after);
            self.enter(none_after);
        }
        self.jump(exits.resume, &[waiting]);
        if let Some(block) = one_has_died {
            let next_and_waiting = self.enter(block);
            self.jump(exits.next_cell, &next_and_waiting);
        }
    }

    /// Every field that dies waits.
    fn free_in_loop(&mut self, cell: Value, form: Form, waiting: Value, exits: Exits) {
        let (next_field, advance, done) = (self.block(2), self.block(1), self.block(1));
        let fields = self.counted_fields(cell);
        self.branch_with(fields, (next_field, &[fields, waiting]), (done, &[waiting]));

        let [left, waiting] = self.enter_with(next_field);
        let (index, first) = (self.add(left, -1), field_slot(form, 0));
        let stride = self.word(first.width as u64);
        let offset = self.ins().imul(index, stride);
        let address = self.ins().iadd(cell, offset);
        let field = self.load_slot(address, first);
        self.drop_or_die(field, (advance, &[waiting]));
        self.make_wait(field, waiting);
        self.jump(advance, &[field]);

        let [waiting] = self.enter_with(advance);
        self.branch_with(index, (next_field, &[index, waiting]), (done, &[waiting]));

        let [waiting] = self.enter_with(done);
        self.free(cell);
        self.jump(exits.resume, &[waiting]);
    }

    /// Goes on here if this was the last reference to a cell, and otherwise to `survived`.
    fn drop_or_die(&mut self, field: Value, survived: (Block, &[Value])) {
        let (look, unique, shared) = (self.block(0), self.block(0), self.block(0));
        let is_cell = self.is_cell(field);
        self.branch_with(is_cell, (look, &[]), survived);
        self.enter(look);
        let count = self.branch_on_unique(field, unique, shared);
        self.enter(shared);
        self.set_count(field, count, -1);
        self.jump(survived.0, survived.1);
        self.enter(unique);
    }

    fn make_wait(&mut self, cell: Value, waiting: Value) {
        let link = self.link();
        let header = self.load_slot(cell, link.slot);
        let header = self.mask(header, !link.bits);
        let header = self.ins().bor(header, waiting);
        self.store_slot(cell, link.slot, header);
    }

    fn counted_fields(&mut self, cell: Value) -> Value {
        self.ins().uload16(I64, MEMORY, cell, offset_of!(Header, counted_fields) as i32)
    }

    fn link(&self) -> Link {
        // Where a count leaves room for the form, the header may be only half a word.
        if self.symbols.version.count_unit > 1 {
            return Link { slot: Slot { offset: 0, width: Width::Half }, bits: !FORM_MASK };
        }
        let bits = (1 << (u8::BITS as usize * offset_of!(Header, counted_fields))) - 1;
        Link { slot: Slot { offset: 0, width: Width::Word }, bits }
    }
}
