//! Translates one function of the low IR, block for block. A tail call of the function itself
//! becomes a jump back to its first block.

mod control;
mod roots;
mod statement;

use super::emitter::{self, Emitter, Style, UNREACHABLE};
use super::loads;
use super::outlook::{Outlook, outlooks};
use super::sites::SlotRoot;
use super::symbols::Symbols;
use crate::abi::words::WORD_BYTES;
use crate::back::cfg::{BlockId, Dominators, ENTRY, End, FunctionId, Scoped, Var};
use crate::back::low::{self, Constant, Inspection, Op, Statement};
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{
    Block, Function, InstBuilder, SourceLoc, StackSlot, StackSlotData, StackSlotKind, Value,
};
use cranelift_entity::{PrimaryMap, SecondaryMap};
use cranelift_module::FuncId;
use roots::Roots;

pub fn translate(
    symbols: &mut Symbols,
    program: &low::Program,
    id: FunctionId,
    symbol: FuncId,
    style: Style,
) -> Function {
    emitter::build(symbols, symbol, |out, params| {
        out.style = style;
        translate_body(out, program, id, params, Exit::Return, Vec::new());
    })
}

/// Where a body's results go.
#[derive(Clone, Copy)]
enum Exit {
    Return,
    /// It is in line, and its caller goes on here.
    Jump(Block),
}

fn translate_body(
    out: &mut Emitter,
    program: &low::Program,
    id: FunctionId,
    args: &[Value],
    exit: Exit,
    roots_of_callers: Vec<SlotRoot>,
) {
    let body = &program.functions[id].body;
    let join_slot = if out.style == Style::Outlined { Some(join_slot(out, body)) } else { None };
    let roots = Roots::new(out, body, roots_of_callers);
    let mut blocks = PrimaryMap::new();
    for (id, block) in &body.blocks {
        let is_passed_in_slot = join_slot.is_some() && id != ENTRY;
        blocks.push(out.block(if is_passed_in_slot { 0 } else { block.params.len() }));
    }
    out.jump(blocks[ENTRY], args);
    let mut translator = Translator {
        out,
        program,
        id,
        exit,
        blocks,
        block: ENTRY,
        join_slot,
        roots,
        loads: loads::plan(program, &program.functions[id]),
        outlooks: outlooks(body),
        dominators: Dominators::of(body),
        values: SecondaryMap::new(),
        cells: Scoped::default(),
        immediates: Scoped::default(),
        loaded: Scoped::default(),
        known_tops: SecondaryMap::new(),
    };
    for (id, block) in &body.blocks {
        translator.block(id, block);
    }
}

fn join_slot(out: &mut Emitter, body: &low::Body) -> StackSlot {
    let words = body.blocks.values().skip(1).map(|block| block.params.len()).max().unwrap_or(0);
    word_slot(out, words)
}

fn word_slot(out: &mut Emitter, words: usize) -> StackSlot {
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
    exit: Exit,
    blocks: PrimaryMap<BlockId, Block>,
    block: BlockId,
    /// Where an outlined function passes the arguments of jumps. As block parameters they would
    /// form one long chain, which takes the register allocator quadratic time.
    join_slot: Option<StackSlot>,
    roots: Roots,
    loads: loads::Plan,
    outlooks: SecondaryMap<BlockId, Outlook>,
    dominators: Dominators,
    values: SecondaryMap<Var, Option<Binding>>,
    /// The variables that are known to be cells, and so are counted without a test.
    cells: Scoped<Var, ()>,
    /// Those that are known not to be.
    immediates: Scoped<Var, ()>,
    /// The fields that are in registers, by their cell and offset.
    loaded: Scoped<(Var, u32), Value>,
    /// The arena's top at the start of each arm that follows a test for room.
    known_tops: SecondaryMap<BlockId, Option<Value>>,
}

impl Translator<'_, '_> {
    fn block(&mut self, id: BlockId, block: &low::Block) {
        self.block = id;
        let mut params = self.out.enter(self.blocks[id]);
        if id != ENTRY
            && let Some(slot) = self.join_slot
        {
            let load =
                |index| self.out.ins().stack_load(I64, I64, slot, (WORD_BYTES * index) as i32);
            params = (0..block.params.len()).map(load).collect();
        }
        self.bind(&block.params, params);
        self.out.known_top = self.known_tops[id];
        self.out.set_frequency(self.outlooks[id].frequency());
        for (position, statement) in block.statements.iter().enumerate() {
            self.load_fields(id, position);
            match statement.op {
                Op::Constant(constant) => {
                    self.values[statement.results[0]] = Some(Binding::Constant(constant))
                }
                Op::Drop | Op::Free(_) if self.outlooks[id] == Outlook::FailsAtOnce => {}
                Op::Blank => self.values[statement.results[0]] = Some(Binding::Blank),
                Op::Call(callee)
                    if position + 1 == block.statements.len() && block.tail().is_some() =>
                {
                    self.tail_call(callee, statement);
                    return;
                }
                _ => {
                    let is_site = self.is_site(&statement.op);
                    if is_site {
                        let sites = &mut self.out.symbols.sites;
                        let location = sites.location(statement.provenance, self.roots.current());
                        self.out.builder.set_srcloc(location);
                    }
                    let results = self.statement(statement);
                    if is_site {
                        self.roots.end_safepoint();
                    }
                    self.out.builder.set_srcloc(SourceLoc::default());
                    self.bind(&statement.results, results);
                    self.note_kind_of_word(statement);
                }
            }
        }
        self.load_fields(id, block.statements.len());
        let args = self.all(block.end.args());
        if let (End::Switch { cases, .. }, Some(last)) = (&block.end, block.statements.last())
            && matches!(last.op, Op::IsFull { .. })
        {
            self.known_tops[cases[0].arm] = self.out.known_top;
        }
        match &block.end {
            End::Return(_) => self.leave(&args),
            End::Jump(target, _) => self.jump(*target, &args),
            End::Switch { cases, .. } if block.end.successors().count() == 2 => {
                self.branch(block, args[0], cases[0])
            }
            End::Switch { cases, default, .. } => self.switch(args[0], cases, *default),
            End::Unreachable => {
                self.out.ins().trap(UNREACHABLE);
            }
        }
    }

    /// Whether the runtime may ask about its code.
    fn is_site(&self, op: &Op) -> bool {
        match op {
            Op::Call(_) | Op::Cached(_) | Op::Collect(_) => true,
            Op::Arithmetic { .. } | Op::Guarded { .. } | Op::Wide { .. } | Op::Literal(_) => {
                !self.program.version.numbers.are_counted()
            }
            _ => false,
        }
    }

    fn load_fields(&mut self, block: BlockId, position: usize) {
        for load in self.loads.remove(&loads::Point { block, position }).unwrap_or_default() {
            let cell = self.value(load.cell);
            self.out.touch(cell);
            let value = self.out.load_slot(cell, load.slot);
            self.values[load.field] = Some(Binding::Value(value));
            self.loaded.insert((load.cell, load.slot.offset), value, block);
        }
    }

    fn note_kind_of_word(&mut self, Statement { results, op, args, .. }: &Statement) {
        match op {
            Op::Unpack(_) | Op::Inspect(Inspection::CellTag) => {
                self.cells.insert(args[0], (), self.block)
            }
            Op::Immediate => self.immediates.insert(args[0], (), self.block),
            Op::Construct { .. } | Op::Rebuild { .. } => {
                self.cells.insert(results[0], (), self.block)
            }
            _ => {}
        }
    }

    fn is_cell(&mut self, var: Var) -> bool {
        self.cells.get(&var, self.block, &self.dominators).is_some()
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
