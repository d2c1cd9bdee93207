//! Decides when each field of an unpacked cell is loaded. A back end loads wherever it is told to,
//! and a field that is loaded at its `unpack` holds a register, or a stack slot, across every call
//! until its use. One that waits in its cell costs nothing, and may not be needed at all.
//!
//! ```text
//! let l, k, r = unpack t                  load l
//! let l2 = call Insert l                  let l2 = call Insert l
//! switch .. | A: (uses k, r) | B: ..      switch .. | A: load k; load r; .. | B: ..
//! ```
//!
//! So each load *waits*, and goes down into the arms, until one of these makes it due:
//!
//! - A statement reads the field.
//! - A statement consumes the cell, or one that holds it, which may free it. A cell that becomes a
//!   token keeps its fields, so their loads go on waiting in the token.
//! - The arena frees cells, or moves them.
//! - The block ends, and a join point below needs the field, which must have one name there.
//!
//! Only the place of a load changes. What is alive, and for how long, is `counting`'s decision.

use crate::abi::layout::Slot;
use crate::back::cfg::{BlockId, Dominators, Var};
use crate::back::low::parents::Parents;
use crate::back::low::{Body, Function, Kind, Op, Program, Statement};
use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

/// How many loads may wait. Beyond that, fields are loaded at once, which keeps the planning linear.
const MOST_WAITING: usize = 32;

#[derive(Clone, Copy)]
pub struct Load {
    pub field: Var,
    pub cell: Var,
    pub slot: Slot,
}

/// The place just before the statement at a position in a block, or before its end.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Point {
    pub block: BlockId,
    pub position: usize,
}

pub type Plan = FxHashMap<Point, Vec<Load>>;

pub fn plan(program: &Program, function: &Function) -> Plan {
    let body = &function.body;
    let (uses, parents) = (&Uses::new(body), &Parents::of(body));
    let mut planner =
        Planner { program, function, uses, parents, plan: Plan::default(), waiting: Vec::new() };
    let mut on_entry: SecondaryMap<BlockId, Vec<Load>> = SecondaryMap::new();
    for (id, block) in &body.blocks {
        planner.waiting = std::mem::take(&mut on_entry[id]);
        for (position, statement) in block.statements.iter().enumerate() {
            planner.statement(statement, Point { block: id, position });
        }
        planner.load(Point { block: id, position: block.statements.len() }, |load| {
            block.end.args().contains(&load.field) || uses.is_used_in_joins_of(load.field, id)
        });
        for arm in block.end.successors().filter(|&arm| uses.dominators.parent(arm) == Some(id)) {
            let is_used =
                |load: &Load| uses.is_used_from(load.field, Point { block: arm, position: 0 });
            on_entry[arm] = planner.waiting.iter().copied().filter(is_used).collect();
        }
    }
    planner.plan
}

struct Planner<'a> {
    program: &'a Program,
    function: &'a Function,
    uses: &'a Uses,
    parents: &'a Parents,
    plan: Plan,
    waiting: Vec<Load>,
}

impl Planner<'_> {
    fn statement(&mut self, statement: &Statement, point: Point) {
        let (program, parents) = (self.program, self.parents);
        // A token still holds its cell's fields, but what they point to may go.
        if let (Op::Release { .. }, &[token]) = (&statement.op, &statement.results[..]) {
            let cell = statement.args[0];
            self.load(point, |load| {
                load.field == cell || parents.chain(load.cell).skip(1).any(|outer| outer == cell)
            });
            for load in self.waiting.iter_mut().filter(|load| load.cell == cell) {
                load.cell = token;
            }
            return;
        }
        let is_consumed = |var| {
            let mut operands = statement.args.iter().enumerate();
            operands.any(|(position, &arg)| arg == var && program.consumes(&statement.op, position))
        };
        let function = self.function;
        let may_lose = |cell: Var| match statement.op {
            Op::Rewind | Op::Roots(_) => function.body.vars[cell] == Kind::Counted,
            _ => function.counts() && parents.chain(cell).any(is_consumed),
        };
        self.load(point, |load| {
            may_lose(load.cell) || reads(statement).any(|var| var == load.field)
        });
        if let Op::Unpack(shape) = statement.op {
            let cell = statement.args[0];
            for (&field, &slot) in statement.results.iter().zip(&program.shape(shape).slots) {
                self.waiting.push(Load { field, cell, slot });
            }
            if self.waiting.len() > MOST_WAITING || parents.chain(cell).nth(MOST_WAITING).is_some()
            {
                self.load(Point { position: point.position + 1, ..point }, |_| true);
            }
        }
    }

    /// Ends the wait of the loads that are due, and plans those whose fields are still to be used.
    fn load(&mut self, point: Point, is_due: impl Fn(&Load) -> bool) {
        for load in self.waiting.extract_if(.., |load| is_due(load)) {
            if self.uses.is_used_from(load.field, point) {
                self.plan.entry(point).or_default().push(load);
            }
        }
    }
}

/// The operands whose values a statement's code needs.
pub fn reads(statement: &Statement) -> impl Iterator<Item = Var> {
    let is_read = |position: &usize| match &statement.op {
        Op::Rebuild { unchanged, .. } => *position == 0 || !unchanged[position - 1],
        Op::Immediate => false,
        _ => true,
    };
    (0..statement.args.len()).filter(is_read).map(|position| statement.args[position])
}

struct Uses {
    dominators: Dominators,
    /// The uses of each variable. They are in order, which makes those in any one scope consecutive.
    points: SecondaryMap<Var, Vec<Point>>,
    /// The join points that each block is the immediate dominator of.
    joins: SecondaryMap<BlockId, Vec<BlockId>>,
}

impl Uses {
    fn new(body: &Body) -> Self {
        let dominators = Dominators::of(body);
        let mut this = Self { dominators, points: SecondaryMap::new(), joins: SecondaryMap::new() };
        let predecessors = body.predecessors();
        for (id, block) in &body.blocks {
            for (position, statement) in block.statements.iter().enumerate() {
                for var in reads(statement) {
                    this.points[var].push(Point { block: id, position });
                }
            }
            for &var in block.end.args() {
                this.points[var].push(Point { block: id, position: block.statements.len() });
            }
            if predecessors[id].len() > 1
                && let Some(parent) = this.dominators.parent(id)
            {
                this.joins[parent].push(id);
            }
        }
        this
    }

    /// Whether a variable is used in the rest of a block, or in the blocks that it dominates.
    fn is_used_from(&self, var: Var, start: Point) -> bool {
        let next = self.points[var].partition_point(|&point| point < start);
        self.points[var]
            .get(next)
            .is_some_and(|point| self.dominators.dominates(start.block, point.block))
    }

    fn is_used_in_joins_of(&self, var: Var, block: BlockId) -> bool {
        self.joins[block]
            .iter()
            .any(|&join| self.is_used_from(var, Point { block: join, position: 0 }))
    }
}
