//! The code of each operation.

use super::{Binding, Translator};
use crate::abi::words::{Header, KIND_BITS};
use crate::abi::{heap::Heap, layout::BOXED_NUMBER, layout::Shape, layout::Slot, layout::Width};
use crate::back::anf::Effect;
use crate::back::cfg::{Provenance, Var};
use crate::back::codegen::emitter::{Emitter, Field, MEMORY, Memory, Operand, UNREACHABLE};
use crate::back::codegen::helper::{Helper, RuntimeFunction};
use crate::back::codegen::sites::OVERFLOW;
use crate::back::codegen::sites::origin_numbers;
use crate::back::codegen::{loads, outlook::Outlook};
use crate::back::low::{self, Constant, Inspection, Kind, Management, Op, Statement, Trigger};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};
use std::mem::offset_of;

impl Translator<'_, '_> {
    pub(super) fn statement(&mut self, statement: &Statement) -> Vec<Value> {
        let args = self.all(&loads::reads(statement).collect::<Vec<_>>());
        let (program, results) = (self.program, statement.results.len());
        let is_exact = program.version.numbers.are_counted();
        let management = program.functions[self.id].management;
        let is_cell = statement.args.first().is_some_and(|&first| self.is_cell(first));
        let mut operands = Vec::new();
        if matches!(statement.op, Op::Arithmetic { .. } | Op::Guarded { .. } | Op::Wide { .. }) {
            for (&var, &word) in statement.args.iter().zip(&args) {
                operands.push(self.operand(var, word));
            }
        }
        let out = &mut *self.out;
        match &statement.op {
            Op::Unpack(shape) if out.symbols.checks_facts => {
                if let Some(tag) = program.shape(*shape).tag {
                    let found = inspect(out, Inspection::CellTag, args[0]);
                    let is_other = out.compare(IntCC::NotEqual, found, tag.into());
                    out.ins().trapnz(is_other, UNREACHABLE);
                }
            }
            Op::Constant(_) | Op::Blank | Op::Unpack(_) | Op::Immediate => {}
            Op::Literal(value) if is_exact => return vec![out.literal(value)],
            // It is too big for a word, so the run must start again in the exact version.
            Op::Literal(_) => {
                let always = out.word(1);
                out.ins().trapnz(always, OVERFLOW);
                return vec![always];
            }
            &Op::Arithmetic { operator, signedness, consumes } => {
                let pair = [operands[0], operands[1]];
                if is_exact {
                    return vec![out.exact_arithmetic(operator, signedness, pair, consumes)];
                }
                return vec![out.word_arithmetic(operator, signedness, pair[0], pair[1])];
            }
            &Op::Wide { operator, divisor } => {
                return vec![out.wide(operator, divisor, &operands)];
            }
            &Op::Guarded { operator, signedness } => {
                let pair = [operands[0], operands[1]];
                return vec![out.guarded(operator, signedness, pair, args[2])];
            }
            &Op::Select { if_value } => {
                let holds = out.compare(IntCC::Equal, args[0], if_value.into());
                return vec![out.ins().select(holds, args[1], args[2])];
            }
            &Op::Tag { signedness, shape } => {
                let new_box = |out: &mut Emitter| new_cell(out, program, shape, management);
                return vec![out.tag_or_box(args[0], signedness, new_box)];
            }
            Op::Unbox => {
                out.touch(args[0]);
                return vec![out.load_slot(args[0], BOXED_NUMBER)];
            }
            Op::Untag => return vec![out.untag(args[0])],
            Op::Inspect(inspection) => return vec![inspect(out, *inspection, args[0])],
            Op::Construct { shape, .. } => {
                let cell = new_cell(out, program, *shape, management);
                self.write_fields(cell, program.shape(*shape), &statement.args, &[]);
                return vec![cell];
            }
            Op::Rebuild { shape, was, unchanged } => {
                out.touch(args[0]);
                if shape != was {
                    out.write_header(args[0], program.shape(*shape));
                }
                self.write_fields(args[0], program.shape(*shape), &statement.args[1..], unchanged);
                return vec![args[0]];
            }
            Op::Call(callee) => return self.call(*callee, &args),
            Op::Cached(definition) => return out.cached(*definition, results),
            Op::Effect(effect) => return request(out, effect, &args, results),
            Op::Hole { offset } => return vec![out.add(args[0], i64::from(*offset))],
            &Op::Fill(width) => out.store_slot(args[0], Slot { offset: 0, width }, args[1]),
            Op::DepthLimit => {
                let heap = out.heap();
                return vec![out.load(heap, offset_of!(Heap, depth_limit))];
            }
            Op::Descend => return vec![descend(out, args[0], statement.provenance)],
            // Such code is all over an untyped program, and hardly ever runs.
            Op::Drop if self.outlooks[self.block] == Outlook::Unusual => {
                out.call_helper(Helper::Drop, &args);
            }
            Op::Dup if is_cell => out.dup_cell(args[0]),
            Op::Drop if is_cell => out.drop_cell(args[0]),
            Op::Dup => out.dup(args[0]),
            Op::Drop => out.drop(args[0]),
            Op::Release { shape, kept } => {
                let memory = if results > 0 {
                    Memory::KeptAsToken
                } else if program.functions[self.id].recycles(&program.shapes[*shape]) {
                    Memory::Recycled
                } else {
                    Memory::Freed
                };
                let (cell, shape) = (statement.args[0], program.shape(*shape));
                let mut fields = Vec::new();
                for (&slot, &is_kept) in shape.slots.iter().zip(kept) {
                    if shape.is_counted(slot) {
                        let loaded =
                            self.loaded.get(&(cell, slot.offset), self.block, &self.dominators);
                        fields.push(Field { slot, is_kept, loaded });
                    }
                }
                return out.release(args[0], shape, &fields, memory);
            }
            &Op::Free(shape) if program.functions[self.id].recycles(&program.shapes[shape]) => {
                out.recycle(args[0], program.shape(shape))
            }
            Op::Free(_) => out.free(args[0]),
            Op::Mark => return vec![out.arena_top()],
            Op::Rewind => out.rewind(args[0]),
            Op::IsFull { charge } => return vec![out.is_arena_full(*charge)],
            Op::Collect(Trigger::Always) => out.collect(),
            Op::Collect(Trigger::IfPromoted) => {
                let is_promoted = out.is_promoted(args[0]);
                out.rarely(is_promoted, Emitter::collect);
            }
            Op::Collect(Trigger::IfUncached(definition)) => {
                let is_uncached = out.is_uncached(*definition);
                out.rarely(is_uncached, Emitter::collect);
            }
            Op::Debit { bytes } => out.debit(*bytes),
            Op::Enter => return vec![out.enter_region()],
            Op::Leave => out.leave_region(args[0]),
            Op::Give => return out.request(RuntimeFunction::Give, &args, 0),
            Op::Take => return out.request(RuntimeFunction::Take, &args, 0),
            Op::Save(slot) => self.roots.save(out, *slot, args[0]),
            Op::Restore(slot) => return vec![self.roots.restore(out, *slot)],
            Op::Roots(roots) => self.roots.announce(roots),
        }
        Vec::new()
    }

    fn operand(&mut self, var: Var, word: Value) -> Operand {
        let known = match self.values[var] {
            Some(Binding::Constant(Constant::Word(known))) => Some(known),
            _ => None,
        };
        let is_small = self.program.functions[self.id].body.vars[var] == Kind::Scalar
            || self.immediates.get(&var, self.block, &self.dominators).is_some();
        Operand { word, known, is_small }
    }

    fn write_fields(&mut self, cell: Value, shape: &Shape, fields: &[Var], unchanged: &[bool]) {
        for (index, (&slot, &field)) in shape.slots.iter().zip(fields).enumerate() {
            if unchanged.get(index) != Some(&true)
                && !matches!(self.values[field], Some(Binding::Blank))
            {
                let value = self.value(field);
                if self.out.symbols.checks_facts && slot.width == Width::Half {
                    let is_cut =
                        self.out.compare(IntCC::UnsignedGreaterThan, value, u32::MAX.into());
                    self.out.ins().trapnz(is_cut, UNREACHABLE);
                }
                self.out.store_slot(cell, slot, value);
            }
        }
    }
}

/// Its fields are yet to be written.
fn new_cell(
    out: &mut Emitter,
    program: &low::Program,
    shape: low::ShapeId,
    management: Management,
) -> Value {
    let low::CellType { shape, is_permanent, .. } = &program.shapes[shape];
    if management == Management::Arena && !is_permanent {
        return out.allocate_in_arena(shape);
    }
    let cell = out.allocate(shape.bytes);
    if *is_permanent && out.symbols.checked_heap {
        let most = out.word(program.most_permanent_cells() as u64);
        out.request(RuntimeFunction::CheckedPermanent, &[most], 0);
    }
    out.write_header(cell, shape);
    cell
}

fn inspect(out: &mut Emitter, inspection: Inspection, word: Value) -> Value {
    match inspection {
        Inspection::IsCell => {
            let is_cell = out.is_cell(word);
            out.ins().uextend(I64, is_cell)
        }
        Inspection::IsSmallNumber => out.mask(word, 1),
        Inspection::CellTag => {
            out.touch(word);
            out.ins().uload16(I64, MEMORY, word, offset_of!(Header, tag) as i32)
        }
        Inspection::ImmediateTag => {
            let shift = out.word(KIND_BITS.into());
            out.ins().ushr(word, shift)
        }
    }
}

fn descend(out: &mut Emitter, rounds: Value, provenance: Provenance) -> Value {
    let rounds = out.add(rounds, -1);
    let is_too_deep = out.compare(IntCC::Equal, rounds, 0);
    out.rarely(is_too_deep, |out| {
        let origins = origin_numbers(provenance).map(|origin| out.word(origin.into()));
        out.request(RuntimeFunction::StackOverflow, &origins, 0);
    });
    rounds
}

fn request(out: &mut Emitter, effect: &Effect, operand: &[Value], results: usize) -> Vec<Value> {
    out.transfer(operand);
    let (function, args) = match effect {
        Effect::HasArguments => (RuntimeFunction::HasArguments, Vec::new()),
        Effect::Argument(position) => {
            (RuntimeFunction::Argument, vec![out.word((*position).into())])
        }
        Effect::Print(notation) => (RuntimeFunction::Print, vec![out.word((*notation).into())]),
        Effect::Fail(notation, report) => {
            let [text, length] = if out.symbols.serialises_reports {
                out.text(&postcard::to_allocvec(&**report).expect("plain data"))
            } else {
                out.text(report.to_string().as_bytes())
            };
            (RuntimeFunction::Fail, vec![out.word((*notation).into()), text, length])
        }
    };
    out.request(function, &args, results)
}
