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
use crate::abi::heap::{FORM_BITS, Heap};
use crate::abi::layout::{Encoding, Slot, Width};
use crate::abi::words::{BIG_NUMBER, Form, Header, Numbers};
use crate::back::low::Program;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use std::collections::BTreeSet;
use std::mem::offset_of;

const FORM_MASK: u64 = (1 << FORM_BITS) - 1;

/// The dead cells that are still to be done. Either is zero if there is none.
#[derive(Clone, Copy)]
struct Agenda {
    next: Value,
    waiting: Value,
}

/// Where a waiting cell links to the next: in the bits of its header that do not say where its
/// fields are.
struct Link {
    slot: Slot,
    bits: u64,
}

/// Of the cells that generated code builds, and of those that the runtime does.
fn forms(program: &Program) -> BTreeSet<Form> {
    let mut shapes: Vec<_> = program.shapes.values().map(|cell| &cell.shape).collect();
    for variant in program.version.layouts.iter().flatten().flat_map(|layout| &layout.variants) {
        if let Encoding::Cell(shape) = &variant.encoding {
            shapes.push(shape);
        }
    }
    shapes.into_iter().filter_map(|shape| shape.form).collect()
}

impl Emitter<'_> {
    pub fn destroy(&mut self, first: Value, program: &Program) {
        let (next_cell, free, resume) = (self.block(2), self.block(2), self.block(2));
        let none = self.word(0);
        self.jump(next_cell, &[first, none]);

        let [cell, waiting] = self.enter_with(next_cell);
        let agenda = Agenda { next: none, waiting };
        if program.version.numbers == Numbers::Exact {
            let (big, fields) = (self.cold_block(), self.counted_fields(cell));
            let is_other = self.compare(IntCC::NotEqual, fields, BIG_NUMBER.into());
            let other = self.block(0);
            self.branch(is_other, other, big);
            self.enter(big);
            self.push_on(offset_of!(Heap, dead_numbers), cell, 0);
            self.jump(resume, &[none, waiting]);
            self.enter(other);
        }
        // Only a compact version has forms. The cells of any other are like those of `Form::Words`.
        let mut forms = forms(program);
        let last = forms.pop_last().unwrap_or(Form::Words);
        let count = self.load_slot(cell, Slot { offset: 0, width: Width::Half });
        let found = self.mask(count, FORM_MASK);
        for form in forms {
            let (has_form, otherwise) =
                (self.compare(IntCC::Equal, found, form as u64), self.block(0));
            self.require(has_form, otherwise);
            self.drop_fields(cell, form, agenda, free);
            self.enter(otherwise);
        }
        self.drop_fields(cell, last, agenda, free);

        let [next, waiting] = self.enter_with(free);
        self.free(cell);
        self.jump(resume, &[next, waiting]);

        let [next, waiting] = self.enter_with(resume);
        let (no_next, more, done) = (self.block(0), self.block(0), self.block(0));
        self.branch_with(next, (next_cell, &[next, waiting]), (no_next, &[]));
        self.enter(no_next);
        self.branch(waiting, more, done);
        self.enter(more);
        let link = self.link();
        let header = self.load_slot(waiting, link.slot);
        let rest = self.mask(header, link.bits);
        self.jump(next_cell, &[waiting, rest]);
        self.enter(done);
    }

    /// Ends by taking the new agenda to `done`.
    fn drop_fields(&mut self, cell: Value, form: Form, agenda: Agenda, done: Block) {
        let (header, width) = match form {
            Form::OneHalf | Form::TwoHalves => (Width::Half, Width::Half),
            Form::Halves => (Width::Word, Width::Half),
            Form::Words => (Width::Word, Width::Word),
        };
        let first = Slot { offset: header as u32, width };
        if header == Width::Half {
            let fields = if form == Form::OneHalf { 1 } else { 2 };
            self.drop_in_line(cell, first, fields, agenda, done);
            return;
        }
        // Most cells have two, and are spared the loop.
        let (fields, otherwise) = (self.counted_fields(cell), self.block(0));
        let has_two = self.compare(IntCC::Equal, fields, 2);
        self.require(has_two, otherwise);
        self.drop_in_line(cell, first, 2, agenda, done);
        self.enter(otherwise);
        self.drop_in_loop(cell, first, fields, agenda, done);
    }

    fn drop_in_line(
        &mut self,
        cell: Value,
        first: Slot,
        fields: u32,
        mut agenda: Agenda,
        done: Block,
    ) {
        for index in (0..fields).rev() {
            let offset = first.offset + index * first.width as u32;
            let field = self.load_slot(cell, Slot { offset, ..first });
            agenda = self.drop_field(field, agenda, index + 1 < fields);
        }
        self.jump(done, &[agenda.next, agenda.waiting]);
    }

    fn drop_in_loop(
        &mut self,
        cell: Value,
        first: Slot,
        fields: Value,
        agenda: Agenda,
        done: Block,
    ) {
        let (next_field, width) = (self.block(3), first.width);
        let Agenda { next, waiting } = agenda;
        self.branch_with(fields, (next_field, &[fields, next, waiting]), (done, &[next, waiting]));

        let [number, next, waiting] = self.enter_with(next_field);
        let stride = self.word(width as u64);
        let offset = self.ins().imul(number, stride);
        let address = self.ins().iadd(cell, offset);
        let before_first = first.offset - width as u32;
        let field = self.load_slot(address, Slot { offset: before_first, width });
        let Agenda { next, waiting } = self.drop_field(field, Agenda { next, waiting }, true);
        let number = self.add(number, -1);
        self.branch_with(number, (next_field, &[number, next, waiting]), (done, &[next, waiting]));
    }

    fn drop_field(&mut self, field: Value, agenda: Agenda, may_have_next: bool) -> Agenda {
        let Agenda { next, waiting } = agenda;
        let (look, unique, shared) = (self.block(0), self.block(0), self.block(0));
        let (is_cell, done) = (self.is_cell(field), self.block(2));
        self.branch_with(is_cell, (look, &[]), (done, &[next, waiting]));
        self.enter(look);
        let count = self.branch_on_unique(field, unique, shared);
        self.enter(shared);
        self.set_count(field, count, -1);
        self.jump(done, &[next, waiting]);

        self.enter(unique);
        if may_have_next {
            let postpone = self.block(0);
            self.branch_with(next, (postpone, &[]), (done, &[field, waiting]));
            self.enter(postpone);
            let link = self.link();
            let header = self.load_slot(next, link.slot);
            let header = self.mask(header, !link.bits);
            let header = self.ins().bor(header, waiting);
            self.store_slot(next, link.slot, header);
            self.jump(done, &[field, next]);
        } else {
            self.jump(done, &[field, waiting]);
        }
        let [next, waiting] = self.enter_with(done);
        Agenda { next, waiting }
    }

    fn counted_fields(&mut self, cell: Value) -> Value {
        self.ins().uload16(I64, MEMORY, cell, offset_of!(Header, counted_fields) as i32)
    }

    fn link(&self) -> Link {
        if self.symbols.version.is_compact {
            return Link { slot: Slot { offset: 0, width: Width::Half }, bits: !FORM_MASK };
        }
        let bits = (1 << (u8::BITS as usize * offset_of!(Header, counted_fields))) - 1;
        Link { slot: Slot { offset: 0, width: Width::Word }, bits }
    }
}
