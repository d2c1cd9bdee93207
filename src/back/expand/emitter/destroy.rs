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

use super::Emitter;
use super::heap::{COUNT, COUNTED_FIELDS};
use crate::abi::heap::{FORM_MASK, Heap};
use crate::abi::layout::{Encoding, Shape, Slot, Width};
use crate::abi::words::{BIG_NUMBER, Form, Header};
use crate::back::cfg::{BlockId, Var};
use crate::back::low::Program;
use crate::back::machine::Binary;
use std::collections::{BTreeMap, BTreeSet};
use std::mem::offset_of;

/// The numbers of counted fields that are dropped without a loop, the commonest first.
const UNROLLED: [u16; 3] = [2, 1, 3];

/// The two ways to go on after a cell.
#[derive(Clone, Copy)]
struct Exits {
    next_cell: BlockId,
    resume: BlockId,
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
    pub(super) fn destroy(&mut self, first: Var) {
        let none = self.constant(0);
        let (next_cell, [cell, waiting]) = self.begin_loop([first, none]);
        let exits = Exits { next_cell, resume: self.join(1) };
        if self.program.version.numbers.are_counted() {
            let fields = self.load(cell, COUNTED_FIELDS);
            self.in_case(fields, BIG_NUMBER.into(), |out| {
                out.mark_rare();
                let heap = out.heap();
                out.push_on(heap, offset_of!(Heap, dead_numbers), cell, 0);
                out.jump(exits.resume, &[waiting]);
            });
        }
        let mut kinds = kinds_of_cell(self.program);
        let (last_form, last_counts) = kinds.pop_last().unwrap_or((Form::Words, BTreeSet::new()));
        let count = self.load(cell, COUNT);
        let found = self.mask(count, FORM_MASK);
        for (form, counts) in kinds {
            self.in_case(found, form as u64, |out| {
                out.free_of_form(cell, form, counts, waiting, exits);
            });
        }
        self.free_of_form(cell, last_form, last_counts, waiting, exits);

        let [waiting] = self.enter_with(exits.resume);
        let [more, done] = self.branch(waiting);
        self.enter(more);
        let link = self.link();
        let header = self.load(waiting, link.slot);
        let rest = self.mask(header, link.bits);
        self.jump(exits.next_cell, &[waiting, rest]);
        self.enter(done);
    }

    /// Runs `work`, which must end its block, if `value` is `wanted`. Otherwise goes on.
    fn in_case(&mut self, value: Var, wanted: u64, work: impl FnOnce(&mut Self)) {
        let is_wanted = self.equals(value, wanted);
        let [then, otherwise] = self.branch(is_wanted);
        self.enter(then);
        work(self);
        self.enter(otherwise);
    }

    fn free_of_form(
        &mut self,
        cell: Var,
        form: Form,
        mut counts: BTreeSet<u16>,
        waiting: Var,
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
            let found = self.load(cell, COUNTED_FIELDS);
            self.in_case(found, count.into(), |out| {
                out.free_unrolled(cell, form, count, waiting, exits);
            });
        }
        self.free_in_loop(cell, form, waiting, exits);
    }

    /// Two tracks run through the fields: one while none has died, and one that holds the latest
    /// that has.
    fn free_unrolled(&mut self, cell: Var, form: Form, count: u16, waiting: Var, exits: Exits) {
        let slots = (0..count.into()).rev().map(|index| field_slot(form, index));
        let fields: Vec<Var> = slots.map(|slot| self.load(cell, slot)).collect();
        self.free(cell);
        let mut one_has_died = None;
        for field in fields {
            let (none_after, one_after) = (self.join(0), self.join(2));
            self.drop_or_die(field, none_after, &[]);
            self.jump(one_after, &[field, waiting]);
            if let Some(block) = one_has_died {
                let [next, waiting] = self.enter_with(block);
                self.drop_or_die(field, one_after, &[next, waiting]);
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
    fn free_in_loop(&mut self, cell: Var, form: Form, waiting: Var, exits: Exits) {
        let (advance, done) = (self.join(1), self.join(1));
        let fields = self.load(cell, COUNTED_FIELDS);
        self.jump_unless(fields, done, &[waiting]);

        let (next_field, [left, waiting]) = self.begin_loop([fields, waiting]);
        let (index, first) = (self.add(left, -1), field_slot(form, 0));
        let offset = self.multiply(index, first.width as u64);
        let address = self.add(cell, offset);
        let field = self.load(address, first);
        self.drop_or_die(field, advance, &[waiting]);
        self.make_wait(field, waiting);
        self.jump(advance, &[field]);

        let [waiting] = self.enter_with(advance);
        self.jump_if(index, next_field, &[index, waiting]);
        self.jump(done, &[waiting]);

        let [waiting] = self.enter_with(done);
        self.free(cell);
        self.jump(exits.resume, &[waiting]);
    }

    /// Goes on here if this was the last reference to a cell, and otherwise jumps to `survived`.
    fn drop_or_die(&mut self, field: Var, survived: BlockId, args: &[Var]) {
        let is_cell = self.is_cell(field);
        self.jump_unless(is_cell, survived, args);
        let ([unique, shared], count) = self.branch_on_unique(field);
        self.enter(shared);
        self.decrement(field, count);
        self.jump(survived, args);
        self.enter(unique);
    }

    fn make_wait(&mut self, cell: Var, waiting: Var) {
        let link = self.link();
        let header = self.load(cell, link.slot);
        let header = self.mask(header, !link.bits);
        let header = self.binary(Binary::Or, header, waiting);
        self.store(cell, link.slot, header);
    }

    fn link(&self) -> Link {
        // The header of a compact cell may be only half a word.
        if self.program.version.is_compact {
            return Link { slot: Slot { offset: 0, width: Width::Half }, bits: !FORM_MASK };
        }
        let bits = (1_u64 << (u8::BITS as usize * offset_of!(Header, counted_fields))) - 1;
        Link { slot: Slot { offset: 0, width: Width::Word }, bits }
    }
}
