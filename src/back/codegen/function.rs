//! Translates one function of the low IR, block for block. A tail call of the function itself
//! becomes a jump back to its first block.

use super::emitter::{self, Emitter, MEMORY, Memory, Operand, Style, TRAP};
use super::error_paths::{Outlook, outlooks};
use super::helper::RuntimeFunction;
use super::loads;
use super::switch::{Target, choose};
use super::symbols::Symbols;
use crate::abi::words::{Header, KIND_BITS, Numbers, WORD_BYTES};
use crate::abi::{heap::Heap, layout::Shape, layout::Slot};
use crate::back::anf::Effect;
use crate::back::cfg::{BlockId, Case, ENTRY, End, FunctionId, Var};
use crate::back::low::{self, Constant, Inspection, Op, Statement};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{
    Block, Function, InstBuilder, StackSlot, StackSlotData, StackSlotKind, Value,
};
use cranelift_entity::{PrimaryMap, SecondaryMap};
use cranelift_module::FuncId;
use std::mem::offset_of;

pub fn translate(
    symbols: &mut Symbols,
    program: &low::Program,
    id: FunctionId,
    style: Style,
) -> (FuncId, Function) {
    let (body, symbol) = (&program.functions[id].body, symbols.version.functions[id]);
    let function = emitter::build(symbols, symbol, |out, params| {
        out.style = style;
        let join_slot = if style == Style::Outlined { Some(join_slot(out, body)) } else { None };
        let mut blocks = PrimaryMap::new();
        for (id, block) in &body.blocks {
            blocks.push(out.block(if join_slot.is_some() && id != ENTRY {
                0
            } else {
                block.params.len()
            }));
        }
        out.jump(blocks[ENTRY], params);
        let mut translator = Translator {
            out,
            program,
            id,
            blocks,
            join_slot,
            loads: loads::plan(program, body),
            outlooks: outlooks(body),
            values: SecondaryMap::new(),
        };
        for (id, block) in &body.blocks {
            translator.block(id, block);
        }
    });
    (symbol, function)
}

fn join_slot(out: &mut Emitter, body: &low::Body) -> StackSlot {
    let words = body.blocks.values().skip(1).map(|block| block.params.len()).max().unwrap_or(0);
    let (bytes, alignment) = ((WORD_BYTES * words) as u32, WORD_BYTES.ilog2() as u8);
    out.builder.create_sized_stack_slot(StackSlotData::new(
        StackSlotKind::ExplicitSlot,
        bytes,
        alignment,
    ))
}

#[derive(Clone, Copy)]
enum Binding {
    Value(Value),
    /// Made afresh at each use, so that it never occupies a register for long.
    Constant(Constant),
    Blank,
}

struct Translator<'a, 'b> {
    out: &'a mut Emitter<'b>,
    program: &'a low::Program,
    id: FunctionId,
    blocks: PrimaryMap<BlockId, Block>,
    /// Where an outlined function passes the arguments of jumps. As block parameters they would
    /// form one long chain, which takes the register allocator quadratic time.
    join_slot: Option<StackSlot>,
    loads: loads::Plan,
    outlooks: SecondaryMap<BlockId, Outlook>,
    values: SecondaryMap<Var, Option<Binding>>,
}

impl Translator<'_, '_> {
    fn block(&mut self, id: BlockId, block: &low::Block) {
        let mut params = self.out.enter(self.blocks[id]);
        if id != ENTRY
            && let Some(slot) = self.join_slot
        {
            let load =
                |index| self.out.ins().stack_load(I64, I64, slot, (WORD_BYTES * index) as i32);
            params = (0..block.params.len()).map(load).collect();
        }
        self.bind(&block.params, params);
        self.out.set_frequency(self.outlooks[id].frequency());
        for (position, statement) in block.statements.iter().enumerate() {
            self.load_fields(id, position);
            match statement.op {
                Op::Constant(constant) => {
                    self.values[statement.results[0]] = Some(Binding::Constant(constant))
                }
                Op::Drop | Op::Free if self.outlooks[id] == Outlook::FailsAtOnce => {}
                Op::Blank => self.values[statement.results[0]] = Some(Binding::Blank),
                Op::Call(callee)
                    if position + 1 == block.statements.len() && block.tail().is_some() =>
                {
                    self.tail_call(callee, &statement.args);
                    return;
                }
                _ => {
                    let results = self.statement(statement);
                    self.bind(&statement.results, results);
                }
            }
        }
        self.load_fields(id, block.statements.len());
        let args = self.all(block.end.args());
        match &block.end {
            End::Return(_) => {
                self.out.ins().return_(&args);
            }
            End::Jump(target, _) => self.jump(*target, &args),
            // Testing a bit for zero takes one instruction, and comparing it with one takes three.
            End::Switch { cases, default: Some(default), .. } if is_small_number_test(block) => {
                self.out.branch(args[0], self.blocks[cases[0].arm], self.blocks[*default]);
            }
            End::Switch { cases, default, .. } => self.switch(args[0], cases, *default),
            End::Unreachable => {
                self.out.ins().trap(TRAP);
            }
        }
    }

    fn load_fields(&mut self, block: BlockId, position: usize) {
        for load in self.loads.remove(&loads::Point { block, position }).unwrap_or_default() {
            let cell = self.value(load.cell);
            self.out.touch(cell);
            self.values[load.field] = Some(Binding::Value(self.out.load_slot(cell, load.slot)));
        }
    }

    fn jump(&mut self, target: BlockId, args: &[Value]) {
        if let Some(slot) = self.join_slot {
            for (index, &arg) in args.iter().enumerate() {
                self.out.ins().stack_store(I64, arg, slot, (WORD_BYTES * index) as i32);
            }
            self.out.jump(self.blocks[target], &[]);
        } else {
            self.out.jump(self.blocks[target], args);
        }
    }

    fn tail_call(&mut self, callee: FunctionId, args: &[Var]) {
        let args = self.all(args);
        if callee == self.id {
            self.out.jump(self.blocks[ENTRY], &args);
        } else {
            let callee = self.out.function(self.out.symbols.version.functions[callee]);
            self.out.ins().return_call(callee, &args);
        }
    }

    fn switch(&mut self, on: Value, cases: &[Case], default: Option<BlockId>) {
        let target = |case: &Case| Target { value: case.value, block: self.blocks[case.arm] };
        let mut targets: Vec<Target> = cases.iter().map(target).collect();
        let default = match default {
            Some(default) => self.blocks[default],
            None => targets.pop().expect("`tidy` removes a switch without arms").block,
        };
        choose(self.out, on, &targets, default);
    }

    fn statement(&mut self, statement: &Statement) -> Vec<Value> {
        let args = self.all(&loads::reads(statement).collect::<Vec<_>>());
        let (program, results) = (self.program, statement.results.len());
        let is_exact = program.version.numbers == Numbers::Exact;
        let operand = |position: usize| match self.values[statement.args[position]] {
            Some(Binding::Constant(Constant::Word(known))) => {
                Operand { word: args[position], known: Some(known) }
            }
            _ => Operand::unknown(args[position]),
        };
        let out = &mut *self.out;
        match &statement.op {
            Op::Constant(_) | Op::Blank | Op::Unpack(_) | Op::Immediate => {}
            Op::Literal(value) if is_exact => return vec![out.literal(value)],
            // It is too big for a word, so the run must start again in the exact version.
            Op::Literal(_) => {
                let always = out.word(1);
                out.ins().trapnz(always, TRAP);
                return vec![always];
            }
            &Op::Arithmetic { operator, signedness, consumes } => {
                let (left, right) = (operand(0), operand(1));
                if is_exact {
                    return vec![out.exact_arithmetic(operator, left, right, consumes)];
                }
                return vec![out.word_arithmetic(operator, signedness, left, right)];
            }
            &Op::Wide { operator, divisor } => {
                let operands: Vec<_> = (0..args.len()).map(operand).collect();
                return vec![out.wide(operator, divisor, &operands)];
            }
            &Op::Select { if_value } => {
                let holds = out.compare(IntCC::Equal, args[0], if_value.into());
                return vec![out.ins().select(holds, args[1], args[2])];
            }
            Op::Tag(signedness) => return vec![out.checked_tag(args[0], *signedness)],
            Op::Untag => return vec![out.untag(args[0])],
            Op::Inspect(inspection) => return vec![inspect(out, *inspection, args[0])],
            Op::Construct { shape, .. } => {
                let low::CellType { shape, is_permanent, .. } = &program.shapes[*shape];
                let cell = out.allocate(shape.words);
                if *is_permanent && out.symbols.checked_heap {
                    let most = out.word(program.most_permanent_cells() as u64);
                    out.request(RuntimeFunction::CheckedPermanent, &[most], 0);
                }
                out.write_header(cell, shape);
                self.write_fields(cell, shape, &statement.args, &[]);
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
            Op::Call(callee) => return out.call(out.symbols.version.functions[*callee], &args),
            Op::Cached(definition) => return out.cached(*definition, results),
            Op::Effect(effect) => return request(out, effect, &args, results),
            Op::Hole { offset } => return vec![out.add(args[0], i64::from(*offset))],
            &Op::Fill(width) => out.store_slot(args[0], Slot { offset: 0, width }, args[1]),
            Op::DepthLimit => {
                let heap = out.heap();
                return vec![out.load(heap, offset_of!(Heap, depth_limit))];
            }
            Op::Descend => return vec![descend(out, args[0])],
            Op::Dup => out.dup(args[0]),
            Op::Drop => out.drop(args[0]),
            Op::Release { shape, kept } => {
                let memory = if results > 0 {
                    Memory::KeptAsToken
                } else if program.functions[self.id].recycled.contains(&program.shapes[*shape].ty) {
                    Memory::Recycled
                } else {
                    Memory::Freed
                };
                return out.release(args[0], program.shape(*shape), kept, memory);
            }
            Op::Free => out.free(args[0]),
        }
        Vec::new()
    }

    fn write_fields(&mut self, cell: Value, shape: &Shape, fields: &[Var], unchanged: &[bool]) {
        for (index, (&slot, &field)) in shape.slots.iter().zip(fields).enumerate() {
            if unchanged.get(index) != Some(&true)
                && !matches!(self.values[field], Some(Binding::Blank))
            {
                let value = self.value(field);
                self.out.store_slot(cell, slot, value);
            }
        }
    }

    fn bind(&mut self, vars: &[Var], values: Vec<Value>) {
        for (&var, value) in vars.iter().zip(values) {
            self.values[var] = Some(Binding::Value(value));
        }
    }

    fn value(&mut self, var: Var) -> Value {
        match self.values[var].expect("bound before it is used") {
            Binding::Value(value) => value,
            Binding::Blank => self.out.word(0),
            Binding::Constant(Constant::Word(word)) => self.out.word(word),
            Binding::Constant(Constant::Static(id)) => self.out.static_cell(id),
        }
    }

    fn all(&mut self, vars: &[Var]) -> Vec<Value> {
        vars.iter().map(|&var| self.value(var)).collect()
    }
}

fn is_small_number_test(block: &low::Block) -> bool {
    let End::Switch { on, cases, .. } = &block.end else { return false };
    matches!(cases[..], [Case { value: 1, .. }])
        && block.statements.last().is_some_and(|last| {
            last.op == Op::Inspect(Inspection::IsSmallNumber) && last.results[0] == *on
        })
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

fn descend(out: &mut Emitter, rounds: Value) -> Value {
    let rounds = out.add(rounds, -1);
    let is_too_deep = out.compare(IntCC::Equal, rounds, 0);
    out.rarely(is_too_deep, |out| {
        out.request(RuntimeFunction::StackOverflow, &[], 0);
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
