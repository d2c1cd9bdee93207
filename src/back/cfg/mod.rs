//! The control structure that A-normal form, the low IR and the machine IR share.
//!
//! A body is a graph of blocks. It has no cycles, as loops are tail calls, until the machine IR
//! adds jumps that go back. Every variable is bound once.
//! A block is an arm, reached from one `Switch`, or a join point, reached by several `Jump`s.
//! Between passes, blocks are stored so that only a loop's jump goes back, and each block is
//! followed by those that it dominates. Printed with that nesting, a body reads as ordinary nested `let`s.

mod dominators;
mod pressure;
mod print;
pub mod runs;
mod tidy;
mod verify;

pub use dominators::{Dominators, Scoped};
pub use print::{Naming, OpPrinter, source_order};
pub use verify::Loops;

use crate::abi::services::NO_ORIGIN;
use crate::kernel::origins::Origin;
use cranelift_entity::packed_option::PackedOption;
use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};
use smallvec::SmallVec;
use std::sync::Arc;

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var(u32);
entity_impl!(Var, "v");

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct BlockId(u32);
entity_impl!(BlockId, "j");

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FunctionId(u32);
entity_impl!(FunctionId, "f");

/// A body's first block. Its parameters are the function's.
pub const ENTRY: BlockId = BlockId(0);

pub type Vars = SmallVec<[Var; 4]>;
pub type Blocks = SmallVec<[BlockId; 4]>;

pub trait Operation: Clone {
    /// Whether it always ends, and matters only for its results.
    fn is_pure(&self) -> bool;

    /// What it adds to a body's size. A constant is folded into its uses, and adds nothing.
    fn size(&self) -> usize;
}

#[derive(Clone)]
pub struct Body<Op, Ty> {
    pub vars: PrimaryMap<Var, Ty>,
    /// What listings call them, mostly after the source. No pass goes by these.
    pub names: SecondaryMap<Var, Option<Arc<str>>>,
    pub blocks: PrimaryMap<BlockId, Block<Op>>,
}

#[derive(Clone, PartialEq)]
pub struct Block<Op> {
    pub params: Vars,
    pub statements: Vec<Statement<Op>>,
    pub end: End,
}

#[derive(Clone, PartialEq)]
pub struct Statement<Op> {
    pub results: Vars,
    pub op: Op,
    pub args: Vars,
    pub provenance: Provenance,
}

/// The functions of the source that a call belongs to, for a stack overflow to name: the one that
/// it was written in, and the outermost that it has been inlined into.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Provenance {
    pub inner: PackedOption<Origin>,
    pub outer: PackedOption<Origin>,
}

impl Provenance {
    pub fn of(origin: Option<Origin>) -> Self {
        Self { inner: origin.into(), outer: origin.into() }
    }

    /// The inner origin and the outer, as the runtime knows them.
    pub fn numbers(self) -> [u32; 2] {
        [self.inner, self.outer].map(|origin| origin.expand().map_or(NO_ORIGIN, Origin::as_u32))
    }

    pub fn inlined_at(self, site: Self) -> Self {
        Self {
            inner: if self.inner.is_some() { self.inner } else { site.inner },
            outer: if site.outer.is_some() { site.outer } else { self.outer },
        }
    }
}

#[derive(Clone, Default, PartialEq)]
pub enum End {
    Return(Vars),
    Jump(BlockId, Vars),
    /// Without a default, the cases that are left out cannot happen. So a switch with one arm
    /// costs nothing, and records a fact.
    Switch {
        on: Var,
        cases: Vec<Case>,
        default: Option<BlockId>,
    },
    #[default]
    Unreachable,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Case {
    pub value: u32,
    pub arm: BlockId,
}

impl<Op> Default for Block<Op> {
    fn default() -> Self {
        Self { params: Vars::new(), statements: Vec::new(), end: End::Unreachable }
    }
}

impl<Op> Statement<Op> {
    pub fn new(results: &[Var], op: Op, args: &[Var]) -> Self {
        Self { results: results.into(), op, args: args.into(), provenance: Provenance::default() }
    }
}

impl<Op> Block<Op> {
    /// The last statement, if the block does nothing more than return its results.
    pub fn tail(&self) -> Option<&Statement<Op>> {
        self.statements
            .last()
            .filter(|last| matches!(&self.end, End::Return(vars) if *vars == last.results))
    }

    /// Whether a statement is the block's `tail`. This goes by identity, as two calls without
    /// results can be equal.
    pub fn is_tail(&self, statement: &Statement<Op>) -> bool {
        self.tail().is_some_and(|last| std::ptr::eq(last, statement))
    }

    pub fn uses(&self) -> impl Iterator<Item = Var> {
        self.statements.iter().flat_map(|statement| &statement.args).chain(self.end.args()).copied()
    }

    pub fn uses_mut(&mut self) -> impl Iterator<Item = &mut Var> {
        let end = self.end.args_mut();
        self.statements.iter_mut().flat_map(|statement| &mut statement.args).chain(end)
    }

    pub fn bindings_mut(&mut self) -> impl Iterator<Item = &mut Var> {
        let results = self.statements.iter_mut().flat_map(|statement| &mut statement.results);
        self.params.iter_mut().chain(results)
    }
}

impl End {
    pub fn returning(var: Var) -> Self {
        End::Return(Vars::from_slice(&[var]))
    }

    /// A jump that passes nothing.
    pub fn goto(target: BlockId) -> Self {
        End::Jump(target, Vars::new())
    }

    pub fn args(&self) -> &[Var] {
        match self {
            End::Return(vars) | End::Jump(_, vars) => vars,
            End::Switch { on, .. } => std::slice::from_ref(on),
            End::Unreachable => &[],
        }
    }

    pub fn args_mut(&mut self) -> &mut [Var] {
        match self {
            End::Return(vars) | End::Jump(_, vars) => vars,
            End::Switch { on, .. } => std::slice::from_mut(on),
            End::Unreachable => &mut [],
        }
    }

    pub fn successors(&self) -> impl DoubleEndedIterator<Item = BlockId> {
        let (cases, last) = match self {
            End::Jump(target, _) => (&[][..], Some(*target)),
            End::Switch { cases, default, .. } => (&cases[..], *default),
            End::Return(_) | End::Unreachable => (&[][..], None),
        };
        cases.iter().map(|case| case.arm).chain(last)
    }

    pub fn successors_mut(&mut self) -> impl Iterator<Item = &mut BlockId> {
        let (cases, last) = match self {
            End::Jump(target, _) => (&mut [][..], Some(target)),
            End::Switch { cases, default, .. } => (&mut cases[..], default.as_mut()),
            End::Return(_) | End::Unreachable => (&mut [][..], None),
        };
        cases.iter_mut().map(|case| &mut case.arm).chain(last)
    }
}

/// So many operands add one to a statement's size, so that a wide tuple or call is not taken for a
/// small one.
const OPERANDS_PER_UNIT: usize = 8;

impl<Op: Operation> Statement<Op> {
    pub fn size(&self) -> usize {
        self.op.size().max(self.args.len().min(1)) + self.args.len() / OPERANDS_PER_UNIT
    }
}

impl<Op: Operation, Ty> Body<Op, Ty> {
    /// How much code it is: about one for each block and statement.
    pub fn size(&self) -> usize {
        let blocks =
            self.blocks.values().map(|block| 1 + block.end.args().len() / OPERANDS_PER_UNIT);
        blocks.sum::<usize>() + self.statements().map(Statement::size).sum::<usize>()
    }
}

impl<Op, Ty> Body<Op, Ty> {
    pub fn new() -> Self {
        let blocks = [Block::default()].into_iter().collect();
        Self { vars: PrimaryMap::new(), names: SecondaryMap::new(), blocks }
    }

    /// A variable keeps the first name that it gets.
    pub fn give_name(&mut self, var: Var, name: Option<&Arc<str>>) {
        if name.is_some() && self.names[var].is_none() {
            self.names[var] = name.cloned();
        }
    }

    /// Gives the parameters the names of another body's.
    pub fn name_params_after<OtherOp, OtherTy>(&mut self, other: &Body<OtherOp, OtherTy>) {
        for (param, &model) in Vars::from(self.params()).into_iter().zip(other.params()) {
            self.give_name(param, other.names[model].as_ref());
        }
    }

    pub fn params(&self) -> &[Var] {
        &self.blocks[ENTRY].params
    }

    pub fn new_block(&mut self) -> BlockId {
        self.blocks.push(Block::default())
    }

    pub fn new_param(&mut self, block: BlockId, ty: Ty) -> Var {
        let var = self.vars.push(ty);
        self.blocks[block].params.push(var);
        var
    }

    /// Appends a statement with one result.
    pub fn push(&mut self, block: BlockId, op: Op, args: &[Var], ty: Ty) -> Var {
        let result = self.vars.push(ty);
        self.blocks[block].statements.push(Statement::new(&[result], op, args));
        result
    }

    /// Appends a statement with any number of results.
    pub fn append(&mut self, block: BlockId, results: &[Var], op: Op, args: &[Var]) {
        self.blocks[block].statements.push(Statement::new(results, op, args));
    }

    /// Sets the provenance of the statement that was appended last.
    pub fn set_provenance(&mut self, block: BlockId, provenance: Provenance) {
        if let Some(last) = self.blocks[block].statements.last_mut() {
            last.provenance = provenance;
        }
    }

    pub fn statements(&self) -> impl Iterator<Item = &Statement<Op>> {
        self.blocks.values().flat_map(|block| &block.statements)
    }

    pub fn use_counts(&self) -> SecondaryMap<Var, u32> {
        let mut counts = SecondaryMap::new();
        for var in self.blocks.values().flat_map(Block::uses) {
            counts[var] += 1;
        }
        counts
    }

    pub fn predecessors(&self) -> SecondaryMap<BlockId, Blocks> {
        let mut predecessors: SecondaryMap<_, Blocks> = SecondaryMap::new();
        predecessors.resize(self.blocks.len());
        for (id, block) in &self.blocks {
            for next in block.end.successors() {
                predecessors[next].push(id);
            }
        }
        predecessors
    }
}
