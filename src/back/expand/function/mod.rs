//! Expands one function of the low IR, block for block. A tail call of the function itself becomes
//! a jump back to its first block.

mod control;
mod statement;

use super::emitter::Emitter;
use super::loads;
use super::outlook::{Outlook, outlooks};
use crate::back::cfg::{BlockId, Dominators, ENTRY, FunctionId, Scoped, Var};
use crate::back::low::{self, Constant, Inspection, Op, Statement};
use crate::back::machine::StackMap;
use cranelift_entity::SecondaryMap;
use std::mem::take;

/// Returns how many slots the function's frame needs.
pub fn expand(out: &mut Emitter, id: FunctionId) -> u32 {
    let function = &out.program.functions[id];
    let mut expander = Expander {
        id,
        function,
        block: ENTRY,
        blocks: SecondaryMap::new(),
        rounds_left: None,
        loads: loads::plan(out.program, function),
        outlooks: outlooks(&function.body),
        dominators: Dominators::of(&function.body),
        values: SecondaryMap::new(),
        cells: Scoped::default(),
        immediates: Scoped::default(),
        loaded: Scoped::default(),
        known_tops: SecondaryMap::new(),
        roots: StackMap::new(),
        slots: 0,
        out,
    };
    expander.begin();
    for (id, block) in &function.body.blocks {
        expander.block(id, block);
    }
    expander.slots
}

/// What stands for a variable of the low IR.
#[derive(Clone, Copy)]
enum Binding {
    Value(Var),
    /// The address of a static cell is made afresh at each use, so that it holds no register.
    Constant(Constant),
    Blank,
}

/// The keys of its maps are of the low IR, and the values of the machine IR.
struct Expander<'a, 'b> {
    out: &'a mut Emitter<'b>,
    id: FunctionId,
    function: &'b low::Function,
    /// The block of the low IR that is being expanded.
    block: BlockId,
    blocks: SecondaryMap<BlockId, Option<BlockId>>,
    /// Counts down to the next fresh call, if the target asks for those.
    rounds_left: Option<Var>,
    loads: loads::Plan,
    outlooks: SecondaryMap<BlockId, Outlook>,
    dominators: Dominators,
    values: SecondaryMap<Var, Option<Binding>>,
    /// The variables that are known to be cells, and so are counted without a test.
    cells: Scoped<Var, ()>,
    /// The variables that are known to be no cells.
    immediates: Scoped<Var, ()>,
    /// The fields that are in registers, by their cell and offset.
    loaded: Scoped<(Var, u32), Var>,
    /// The arena's top at the start of each arm that follows a test for room.
    known_tops: SecondaryMap<BlockId, Option<Var>>,
    /// The roots of the next statement, if that is a safepoint.
    roots: StackMap,
    slots: u32,
}

impl Expander<'_, '_> {
    fn block(&mut self, id: BlockId, block: &low::Block) {
        self.block = id;
        if id != ENTRY {
            let expanded = self.expanded(id);
            let params = self.out.enter(expanded);
            self.bind(&block.params, &params);
        }
        self.out.known_top = self.known_tops[id];
        if self.outlooks[id].is_rare() {
            self.out.mark_rare();
        }
        for (position, statement) in block.statements.iter().enumerate() {
            self.out.provenance = statement.provenance;
            self.load_fields(position);
            let result = statement.results.first().copied().unwrap_or_default();
            match statement.op {
                Op::Constant(constant) => self.values[result] = Some(Binding::Constant(constant)),
                Op::Blank => self.values[result] = Some(Binding::Blank),
                Op::Drop | Op::Free(_) if self.outlooks[id] == Outlook::FailsAtOnce => {}
                Op::Call(callee) if block.is_tail(statement) => {
                    self.tail_call(callee, statement);
                    return;
                }
                _ => {
                    if matches!(statement.op, Op::Call(_) | Op::Cached(_) | Op::Collect(_)) {
                        self.out.stack_map = Some(take(&mut self.roots));
                    }
                    let results = self.statement(statement);
                    self.out.stack_map = None;
                    self.bind(&statement.results, &results);
                    self.note_kind_of_word(statement);
                }
            }
        }
        self.load_fields(block.statements.len());
        self.end(block);
    }

    /// The block of the machine IR where a block of the low IR begins.
    fn expanded(&mut self, id: BlockId) -> BlockId {
        let params = self.function.body.blocks[id].params.len();
        *self.blocks[id].get_or_insert_with(|| self.out.join(params))
    }

    fn load_fields(&mut self, position: usize) {
        let point = loads::Point { block: self.block, position };
        for load in self.loads.remove(&point).unwrap_or_default() {
            let cell = self.value(load.cell);
            self.out.touch(cell);
            let value = self.out.load(cell, load.slot);
            self.bind(&[load.field], &[value]);
            self.loaded.insert((load.cell, load.slot.offset), value, self.block);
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

    fn bind(&mut self, vars: &[Var], values: &[Var]) {
        for (&var, &value) in vars.iter().zip(values) {
            self.values[var] = Some(Binding::Value(value));
            self.out.body.give_name(value, self.function.body.names[var].as_ref());
        }
    }

    fn value(&mut self, var: Var) -> Var {
        match self.values[var].expect("bound before it is used") {
            Binding::Value(value) => value,
            Binding::Blank => self.out.constant(0),
            Binding::Constant(Constant::Word(word)) => self.out.constant(word),
            Binding::Constant(Constant::Static(id)) => {
                self.out.data(self.out.symbols.static_cells[id])
            }
        }
    }
}
