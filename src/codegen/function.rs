//! Translates one function of the low IR, block for block. A tail call of the function itself
//! becomes a jump back to its first block.

use super::emitter::{self, Emitter, MEMORY, TRAP};
use super::helpers::{self, Service};
use super::loads;
use super::symbols::Symbols;
use crate::anf::Effect;
use crate::cfg::{BlockId, ENTRY, End, FunctionId, Var};
use crate::ir::{self, Constant, Inspection, Op, Statement};
use crate::shared::abi::{self, Header, Heap, Numbers};
use crate::shared::interface::Shape;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{
    Block, Function, InstBuilder, StackSlot, StackSlotData, StackSlotKind, Value,
};
use cranelift_entity::{PrimaryMap, SecondaryMap};
use cranelift_module::FuncId;
use std::mem::offset_of;

const LONGEST_CHAIN: usize = 3;
const SMALLEST_TABLE: usize = 12;

pub fn translate(
    symbols: &mut Symbols,
    program: &ir::Program,
    id: FunctionId,
    is_compact: bool,
) -> (FuncId, Function) {
    let (body, symbol) = (&program.functions[id].body, symbols.version.functions[id]);
    let function = emitter::build(symbols, symbol, |out, params| {
        out.is_compact = is_compact;
        let join_slot = is_compact.then(|| {
            let words = body.blocks.values().skip(1).map(|block| block.params.len() as u32).max();
            let slot = StackSlotData::new(StackSlotKind::ExplicitSlot, 8 * words.unwrap_or(0), 3);
            out.builder.create_sized_stack_slot(slot)
        });
        let block = |(id, block): (_, &ir::Block)| {
            out.block(if is_compact && id != ENTRY { 0 } else { block.params.len() })
        };
        let blocks: PrimaryMap<_, _> = body.blocks.iter().map(block).collect();
        out.jump(blocks[ENTRY], params);
        let loads = loads::plan(program, body);
        let mut is_doomed = SecondaryMap::new();
        for (id, block) in body.blocks.iter().rev() {
            is_doomed[id] = !matches!(block.end, End::Return(_))
                && block.end.successors().all(|next| is_doomed[next]);
        }
        let values = SecondaryMap::new();
        let mut translator =
            Translator { out, program, id, blocks, join_slot, loads, is_doomed, values };
        body.blocks.iter().for_each(|(id, block)| translator.block(id, block));
    });
    (symbol, function)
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
    program: &'a ir::Program,
    id: FunctionId,
    blocks: PrimaryMap<BlockId, Block>,
    /// Where a compact function passes the arguments of jumps. As block parameters they would form
    /// one long chain, which takes the register allocator quadratic time.
    join_slot: Option<StackSlot>,
    loads: loads::Plan,
    /// The blocks from which every path ends in a run-time error.
    is_doomed: SecondaryMap<BlockId, bool>,
    values: SecondaryMap<Var, Option<Binding>>,
}

impl Translator<'_, '_> {
    fn block(&mut self, id: BlockId, block: &ir::Block) {
        let mut params = self.out.enter(self.blocks[id]);
        if let Some(slot) = self.join_slot.filter(|_| id != ENTRY) {
            let load = |index| self.out.ins().stack_load(I64, I64, slot, 8 * index as i32);
            params = (0..block.params.len()).map(load).collect();
        }
        self.bind(&block.params, params);
        self.out.set_cold(self.is_doomed[id]);
        for (position, statement) in block.statements.iter().enumerate() {
            self.load_fields(id, position);
            match statement.op {
                Op::Constant(constant) => {
                    self.values[statement.results[0]] = Some(Binding::Constant(constant))
                }
                Op::Blank => self.values[statement.results[0]] = Some(Binding::Blank),
                Op::Call(callee)
                    if position + 1 == block.statements.len() && block.tail().is_some() =>
                {
                    return self.tail_call(callee, &statement.args);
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
            End::Return(_) => _ = self.out.ins().return_(&args),
            End::Jump(target, _) => self.jump(*target, &args),
            End::Switch { cases, default, .. } => self.switch(args[0], cases, *default),
            End::Unreachable => _ = self.out.ins().trap(TRAP),
        }
    }

    fn load_fields(&mut self, block: BlockId, position: usize) {
        for load in self.loads.remove(&(block, position)).unwrap_or_default() {
            let cell = self.all(&[load.cell])[0];
            self.out.touch(cell);
            self.values[load.field] = Some(Binding::Value(self.out.load_slot(cell, load.slot)));
        }
    }

    fn jump(&mut self, target: BlockId, args: &[Value]) {
        let Some(slot) = self.join_slot.filter(|_| target != ENTRY) else {
            return self.out.jump(self.blocks[target], args);
        };
        for (index, &arg) in (0..).zip(args) {
            self.out.ins().stack_store(I64, arg, slot, 8 * index);
        }
        self.out.jump(self.blocks[target], &[]);
    }

    fn tail_call(&mut self, callee: FunctionId, args: &[Var]) {
        let args = self.all(args);
        if callee == self.id {
            return self.out.jump(self.blocks[ENTRY], &args);
        }
        let callee = self.out.function(self.out.symbols.version.functions[callee]);
        self.out.ins().return_call(callee, &args);
    }

    fn switch(&mut self, on: Value, cases: &[(u32, BlockId)], default: Option<BlockId>) {
        let (cases, default) = match (default, cases) {
            (Some(default), _) => (cases, default),
            (None, [others @ .., last]) => (others, last.1),
            (None, []) => unreachable!("`tidy` removes a switch without arms"),
        };
        let default = self.blocks[default];
        self.choose(on, cases, default);
    }

    /// A jump table is an indirect branch, which costs as much as several comparisons.
    fn choose(&mut self, on: Value, cases: &[(u32, BlockId)], default: Block) {
        if cases.len() <= LONGEST_CHAIN {
            for &(value, arm) in cases {
                let differs = self.out.compare(IntCC::NotEqual, on, value.into());
                self.out.require(differs, self.blocks[arm]);
            }
            return self.out.jump(default, &[]);
        }
        let (first, span) = (cases[0].0, (cases[cases.len() - 1].0 - cases[0].0) as usize);
        if cases.len() >= SMALLEST_TABLE && span <= 8 * cases.len() {
            let index = self.out.add(on, -i64::from(first));
            let index = self.out.ins().ireduce(I32, index);
            let mut targets = vec![default; span + 1];
            cases
                .iter()
                .for_each(|&(value, arm)| targets[(value - first) as usize] = self.blocks[arm]);
            return self.out.jump_through_table(index, &targets, default);
        }
        let (lower, upper) = cases.split_at(cases.len() / 2);
        let (is_lower, rest) =
            (self.out.compare(IntCC::UnsignedLessThan, on, upper[0].0.into()), self.out.block(0));
        self.out.require(is_lower, rest);
        self.choose(on, lower, default);
        self.out.enter(rest);
        self.choose(on, upper, default);
    }

    fn statement(&mut self, statement: &Statement) -> Vec<Value> {
        let args = self.all(&loads::reads(statement).collect::<Vec<_>>());
        let (program, results) = (self.program, statement.results.len());
        let is_exact = program.version.numbers == Numbers::Exact;
        let known = |position: usize| match self.values[statement.args[position]] {
            Some(Binding::Constant(Constant::Word(word))) => Some(word),
            _ => None,
        };
        let out = &mut *self.out;
        match &statement.op {
            Op::Constant(_) | Op::Blank | Op::Unpack(_) | Op::Immediate | Op::KeepAlive => {}
            Op::Literal(value) if is_exact => {
                let bytes = out.text(&value.to_le_bytes());
                return out.request(Service::Literal, &bytes, 1);
            }
            Op::Literal(_) => {
                let always = out.word(1);
                out.ins().trapnz(always, TRAP);
                return vec![always];
            }
            &Op::Arithmetic { operator, signed, consumes } => {
                let (left, right) = ((args[0], known(0)), (args[1], known(1)));
                return vec![match is_exact {
                    true => out.exact_arithmetic(operator, left, right, consumes),
                    false => out.word_arithmetic(operator, signed, left, right),
                }];
            }
            Op::Tag { signed } => return vec![out.checked_tag(args[0], *signed)],
            Op::Untag => return vec![out.untag(args[0])],
            Op::Inspect(inspection) => return vec![inspect(out, *inspection, args[0])],
            Op::Construct { shape, .. } => {
                let shape = program.shape(*shape);
                let cell = out.allocate(shape.words);
                out.write_header(cell, shape);
                self.write_fields(cell, shape, &statement.args, &[]);
                return vec![cell];
            }
            Op::Rebuild { shape, was, unchanged } => {
                out.touch(args[0]);
                (shape != was).then(|| out.write_header(args[0], program.shape(*shape)));
                self.write_fields(args[0], program.shape(*shape), &statement.args[1..], unchanged);
                return vec![args[0]];
            }
            Op::Call(callee) => return out.call(out.symbols.version.functions[*callee], &args),
            Op::Cached(definition) => return helpers::cached(out, *definition, results),
            Op::Effect(effect) => return request(out, effect, &args, results),
            Op::Hole { offset } => return vec![out.add(args[0], i64::from(*offset))],
            Op::Fill => out.store(args[0], 0, args[1]),
            Op::DepthLimit => {
                let heap = out.heap();
                return vec![out.load(heap, offset_of!(Heap, depth_limit))];
            }
            Op::Descend => return vec![descend(out, args[0])],
            Op::Dup => out.dup(args[0]),
            Op::Drop => out.drop(args[0]),
            Op::Release { shape, kept } => {
                return out.release(args[0], program.shape(*shape), kept, results == 1);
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
                let value = self.all(&[field])[0];
                self.out.store_slot(cell, slot, value);
            }
        }
    }

    fn bind(&mut self, vars: &[Var], values: Vec<Value>) {
        vars.iter()
            .zip(values)
            .for_each(|(&var, value)| self.values[var] = Some(Binding::Value(value)));
    }

    fn all(&mut self, vars: &[Var]) -> Vec<Value> {
        let value = |&var: &Var| match self.values[var].expect("bound before it is used") {
            Binding::Value(value) => value,
            Binding::Blank => self.out.word(0),
            Binding::Constant(Constant::Word(word)) => self.out.word(word),
            Binding::Constant(Constant::Static(id)) => self.out.static_cell(id),
        };
        vars.iter().map(value).collect()
    }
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
            let shift = out.word(abi::NOT_A_CELL.count_ones().into());
            out.ins().ushr(word, shift)
        }
    }
}

fn descend(out: &mut Emitter, rounds: Value) -> Value {
    let rounds = out.add(rounds, -1);
    let is_too_deep = out.compare(IntCC::Equal, rounds, 0);
    out.rarely(is_too_deep, |out| _ = out.request(Service::StackOverflow, &[], 0));
    rounds
}

fn request(out: &mut Emitter, effect: &Effect, operand: &[Value], results: usize) -> Vec<Value> {
    out.transfer(operand);
    let (service, args) = match effect {
        Effect::HasArguments => (Service::HasArguments, Vec::new()),
        Effect::Argument(position) => (Service::Argument, vec![out.word((*position).into())]),
        Effect::Print(notation) => (Service::Print, vec![out.word((*notation).into())]),
        Effect::Fail(notation, message) => {
            let [text, length] = out.text(message.as_bytes());
            (Service::Fail, vec![out.word((*notation).into()), text, length])
        }
    };
    out.request(service, &args, results)
}
