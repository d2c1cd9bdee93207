//! The code of each operation.

use super::{Binding, Expander};
use crate::abi::heap::Heap;
use crate::abi::layout::{BOXED_NUMBER, Shape, Slot, Width};
use crate::abi::words::KIND_BITS;
use crate::back::cfg::{Var, Vars};
use crate::back::expand::emitter::{Emitter, Field, Helper, Memory, Operand, Service};
use crate::back::expand::{loads, outlook::Outlook};
use crate::back::low::{CellType, Inspection, Kind, Management, Op, ShapeId, Statement, Trigger};
use crate::back::machine::{self, Binary, Comparison, Trap};
use smallvec::smallvec;
use std::mem::offset_of;

impl Expander<'_, '_> {
    /// Returns the statement's results.
    pub(super) fn statement(&mut self, statement: &Statement) -> Vars {
        let args: Vars = loads::reads(statement).map(|var| self.value(var)).collect();
        let (program, management) = (self.out.program, self.function.management);
        let is_exact = program.version.numbers.are_counted();
        let is_known_cell = |first| self.cells.get(first, self.block, &self.dominators).is_some();
        let is_cell = statement.args.first().is_some_and(is_known_cell);
        let out = &mut *self.out;
        match statement.op {
            Op::Literal(ref value) if is_exact => return smallvec![out.literal(value)],
            // It is too big for a word, so the run must start again in the exact version.
            Op::Literal(_) => {
                out.trap_if(1, Trap::Overflow);
                return smallvec![out.constant(1)];
            }
            Op::Arithmetic { operator, signedness, consumes } if is_exact => {
                let operands = [0, 1].map(|at| self.operand(statement.args[at], args[at]));
                return smallvec![
                    self.out.exact_arithmetic(operator, signedness, operands, consumes)
                ];
            }
            Op::Arithmetic { operator, signedness, .. } => {
                return smallvec![out.word_arithmetic(operator, signedness, [args[0], args[1]])];
            }
            Op::Wide { operator, divisor } => return smallvec![out.wide(operator, divisor, &args)],
            Op::Guarded { operator, signedness } => {
                return smallvec![out.guarded(operator, signedness, [args[0], args[1], args[2]])];
            }
            Op::Select { if_value } => {
                let holds = out.equals(args[0], if_value);
                return smallvec![out.select(holds, args[1], args[2])];
            }
            Op::Tag { signedness, shape } => {
                return smallvec![
                    out.tag_or_box(args[0], signedness, |out| new_cell(out, shape, management))
                ];
            }
            Op::Untag => return smallvec![out.untag(args[0])],
            Op::Unbox => {
                out.touch(args[0]);
                return smallvec![out.load(args[0], BOXED_NUMBER)];
            }
            Op::Inspect(Inspection::IsCell) => return smallvec![out.is_cell(args[0])],
            Op::Inspect(Inspection::IsSmallNumber) => return smallvec![out.mask(args[0], 1)],
            Op::Inspect(Inspection::CellTag) => return smallvec![out.cell_tag(args[0])],
            Op::Inspect(Inspection::ImmediateTag) => {
                return smallvec![out.binary(Binary::ShiftRight, args[0], KIND_BITS)];
            }
            Op::Construct { shape, .. } => {
                let cell = new_cell(out, shape, management);
                self.write_fields(cell, program.shape(shape), &statement.args, &[]);
                return smallvec![cell];
            }
            Op::Rebuild { shape, was, ref unchanged } => {
                out.touch(args[0]);
                if shape != was {
                    out.write_header(args[0], program.shape(shape));
                }
                self.write_fields(args[0], program.shape(shape), &statement.args[1..], unchanged);
                return smallvec![args[0]];
            }
            Op::Hole { offset } => return smallvec![out.add(args[0], offset)],
            Op::DepthLimit => {
                let heap = out.heap();
                return smallvec![out.load(heap, offset_of!(Heap, depth_limit))];
            }
            Op::Descend => return smallvec![descend(out, args[0])],
            Op::Mark => return smallvec![out.arena_top()],
            Op::IsFull { charge } => return smallvec![out.is_arena_full(charge)],
            Op::Enter => return smallvec![out.enter_region()],
            Op::Restore(slot) => return smallvec![out.compute(machine::Op::Restore(slot), &[])],

            Op::Call(callee) => return out.call_function(callee, &args),
            Op::Cached(definition) => return out.cached(definition),
            Op::Effect(ref effect) => {
                return out.target.runtime.perform(out, effect, &args, statement.results.len());
            }
            Op::Release { shape, ref kept } => return self.release(statement, shape, kept),
            Op::Unpack(shape) if out.target.checks.facts => {
                if let Some(tag) = program.shape(shape).tag {
                    let found = out.cell_tag(args[0]);
                    let is_other = out.compare(found, Comparison::NotEqual, u64::from(tag));
                    out.trap_if(is_other, Trap::Fault);
                }
            }
            // `loads` has planned when the fields are loaded.
            Op::Unpack(_) => {}
            Op::Constant(_) | Op::Blank | Op::Immediate => {}
            Op::Fill(width) => out.store(args[0], Slot { offset: 0, width }, args[1]),
            // Such code is all over an untyped program, and hardly ever runs.
            Op::Drop if self.outlooks[self.block] == Outlook::Unusual => {
                out.call_helper(Helper::Drop, &args);
            }
            Op::Dup if is_cell => out.dup_cell(args[0]),
            Op::Drop if is_cell => out.drop_cell(args[0]),
            Op::Dup => out.dup(args[0]),
            Op::Drop => out.drop(args[0]),
            Op::Free(shape) if self.function.recycles(&program.shapes[shape]) => {
                out.recycle(args[0], program.shape(shape));
            }
            Op::Free(_) => out.free(args[0]),
            Op::Rewind => out.rewind(args[0]),
            Op::Collect(Trigger::Always) => out.collect(),
            Op::Collect(Trigger::IfPromoted) => {
                let is_promoted = out.is_promoted(args[0]);
                out.rarely(is_promoted, Emitter::collect);
            }
            Op::Collect(Trigger::IfUncached(definition)) => {
                let is_uncached = out.is_uncached(definition);
                out.rarely(is_uncached, Emitter::collect);
            }
            Op::Debit { bytes } => out.debit(bytes),
            Op::Leave => out.leave_region(args[0]),
            Op::Give => _ = out.call_helper(Helper::Give, &args),
            Op::Take => _ = out.call_helper(Helper::Take, &args),
            Op::Save(slot) => {
                self.slots = self.slots.max(slot + 1);
                out.emit(machine::Op::Save(slot), &args, 0);
            }
            Op::Roots(ref roots) => self.roots.clone_from(roots),
        }
        Vars::new()
    }

    fn operand(&mut self, var: Var, word: Var) -> Operand {
        let is_small = self.function.body.vars[var] == Kind::Scalar
            || self.immediates.get(&var, self.block, &self.dominators).is_some();
        Operand { word, is_small }
    }

    fn release(&mut self, statement: &Statement, shape: ShapeId, kept: &[bool]) -> Vars {
        let (cell, ty) = (statement.args[0], &self.out.program.shapes[shape]);
        let memory = if !statement.results.is_empty() {
            Memory::KeptAsToken
        } else if self.function.recycles(ty) {
            Memory::Recycled
        } else {
            Memory::Freed
        };
        let mut fields = Vec::new();
        for (&slot, &is_kept) in ty.shape.slots.iter().zip(kept) {
            if ty.shape.is_counted(slot) {
                let loaded = self.loaded.get(&(cell, slot.offset), self.block, &self.dominators);
                fields.push(Field { slot, is_kept, loaded });
            }
        }
        let cell = self.value(cell);
        self.out.release(cell, &ty.shape, &fields, memory)
    }

    fn write_fields(&mut self, cell: Var, shape: &Shape, fields: &[Var], unchanged: &[bool]) {
        for (index, (&slot, &field)) in shape.slots.iter().zip(fields).enumerate() {
            if unchanged.get(index) != Some(&true)
                && !matches!(self.values[field], Some(Binding::Blank))
            {
                let value = self.value(field);
                if self.out.target.checks.facts && slot.width == Width::Half {
                    let is_cut = self.out.compare(u32::MAX, Comparison::Below, value);
                    self.out.trap_if(is_cut, Trap::Fault);
                }
                self.out.store(cell, slot, value);
            }
        }
    }
}

/// Returns a cell whose fields are yet to be written.
fn new_cell(out: &mut Emitter, shape: ShapeId, management: Management) -> Var {
    let CellType { shape, is_permanent, .. } = &out.program.shapes[shape];
    if management == Management::Arena && !is_permanent {
        return out.allocate_in_arena(shape);
    }
    let cell = out.allocate(shape.bytes);
    if *is_permanent && out.target.checks.heap {
        let most = out.constant(out.program.most_permanent_cells() as u64);
        out.request(Service::CheckedPermanent, &[most], 0);
    }
    out.write_header(cell, shape);
    cell
}

fn descend(out: &mut Emitter, rounds: Var) -> Var {
    let rounds = out.add(rounds, -1);
    let is_too_deep = out.is_zero(rounds);
    out.rarely(is_too_deep, |out| {
        let origins = out.provenance.numbers().map(|origin| out.constant(origin.into()));
        out.request(Service::StackOverflow, &origins, 0);
    });
    rounds
}
