//! The machine IR: words, loads and stores, checked arithmetic, calls and loops. It knows nothing of
//! cells or counts. `expand` makes it, and `codegen` and `wasm` only choose instructions for it.
//!
//! A body is a `cfg::Body` in which a jump may also go back, to a join point that dominates it.
//! A switch always has a default. If it has one case, that is zero, and its code is laid out next.

pub mod inline;
mod print;
pub mod thread;
mod verify;

pub use super::low::Root;

use super::cfg::{self, BlockId, ENTRY, End, FunctionId, Operation, Var};
use crate::abi::layout::Version;
use crate::kernel::origins::Origin;
use cranelift_entity::{EntitySet, PrimaryMap};
use petgraph::graphmap::DiGraphMap;

pub type Body = cfg::Body<Op, Word>;
pub type Block = cfg::Block<Op>;
pub type Statement = cfg::Statement<Op>;

/// One version of a program.
pub struct Program {
    /// What the runtime must know of this version's values.
    pub version: Version,
    pub functions: PrimaryMap<FunctionId, Function>,
    /// The function that runs the program.
    pub entry: FunctionId,
    pub data: Data,
}

/// What the program's own memory holds at the start.
pub struct Data {
    pub bytes: Vec<u8>,
    /// Where the bytes must go. Otherwise the linker chooses, and fills in the `pointers`.
    pub address: Option<u64>,
    pub pointers: Vec<Pointer>,
}

/// Puts at one offset in the data the address of another.
pub struct Pointer {
    pub at: usize,
    pub target: usize,
}

pub struct Function {
    pub name: String,
    pub origin: Option<Origin>,
    /// An import's body has only its parameters.
    pub body: Body,
    pub results: usize,
    pub convention: Convention,
    /// Whether the runtime or the host defines it.
    pub is_import: bool,
    /// How many slots its frame has, for `Save` and `Restore`.
    pub slots: u32,
    /// Whether it may use the pinned register. Every other function leaves that unchanged.
    pub pins_register: bool,
    /// Whether its compile time matters more than its speed.
    pub is_outlined: bool,
}

/// A calling convention.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Convention {
    /// The convention that allows tail calls.
    Tail,
    /// The callee saves every register, and gives no results.
    PreserveAll,
    C,
}

/// What is known of a variable. A back end makes a constant afresh at each use.
#[derive(Clone, Copy, PartialEq)]
pub enum Word {
    Computed,
    Constant(u64),
}

#[derive(Clone, PartialEq)]
pub enum Op {
    /// Binds a `Word::Constant`.
    Constant,
    Address(Symbol),
    /// Arithmetic that wraps around. A divisor is never zero.
    Binary(Binary),
    /// Gives 1 or 0.
    Compare(Comparison),
    /// Gives its second operand unless the first is zero, and otherwise its third.
    Select,
    /// Adds unsigned numbers, and traps if the sum overflows.
    AddOrTrap,
    /// Gives a signed result, and whether that has overflowed.
    Overflowing(Signed),
    /// Gives the low and the high word of an unsigned product.
    WideProduct,
    /// Gives what is at a place, extended with zeros.
    Load(Place),
    Store(Place),
    /// Adds its second operand to what is at a place.
    AddTo(Place),
    /// Writes a slot of the frame.
    Save(u32),
    Restore(u32),
    /// Gives the frame's address.
    Frame,
    ReadPinned,
    WritePinned,
    /// Touches the stack so many bytes below the frame, so that a full stack faults here.
    Probe(u32),
    /// A call has a stack map if the runtime may look at the caller's frame before it returns.
    Call(FunctionId, Option<StackMap>),
    /// A tail call is the last statement of a block that returns its results.
    TailCall(FunctionId),
    /// Stops the run unless its operand is zero.
    TrapIf(Trap),
    /// Marks its block as one that seldom runs.
    Rare,
}

/// An address that only the linker knows.
#[derive(Clone, Copy, PartialEq)]
pub enum Symbol {
    Data,
    /// The allocator's state, which is in the runtime.
    Heap,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Maximum,
    And,
    Or,
    ShiftRight,
    SignedShiftRight,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Signed {
    Add,
    Subtract,
    Multiply,
}

/// `Below` and `AtLeast` are unsigned.
#[derive(Clone, Copy, PartialEq)]
pub enum Comparison {
    Equal,
    NotEqual,
    Below,
    AtLeast,
    SignedLess,
    SignedAtLeast,
}

/// So many bytes, at an offset from the first operand. They need not be aligned.
#[derive(Clone, Copy, PartialEq)]
pub struct Place {
    pub offset: u32,
    pub size: Size,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Size {
    One = 1,
    Two = 2,
    Four = 4,
    Eight = 8,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Trap {
    /// A number does not fit a word, so the exact version must take over.
    Overflow,
    /// The compiler has made a mistake.
    Fault,
}

/// The slots of a frame that the collector reads and updates.
pub type StackMap = Vec<Root>;

impl Function {
    pub fn new(name: String, body: Body, results: usize, convention: Convention) -> Self {
        Self {
            name,
            origin: None,
            body,
            results,
            convention,
            is_import: false,
            slots: 0,
            pins_register: false,
            is_outlined: false,
        }
    }
}

impl Comparison {
    pub fn negated(self) -> Self {
        match self {
            Self::Equal => Self::NotEqual,
            Self::NotEqual => Self::Equal,
            Self::Below => Self::AtLeast,
            Self::AtLeast => Self::Below,
            Self::SignedLess => Self::SignedAtLeast,
            Self::SignedAtLeast => Self::SignedLess,
        }
    }
}

impl Operation for Op {
    fn is_pure(&self) -> bool {
        use Op::{Address, Binary, Compare, Constant, Load, Overflowing, Select, WideProduct};
        matches!(
            self,
            Constant | Address(_) | Binary(_) | Compare(_) | Select | Overflowing(_) | WideProduct
        ) || matches!(self, Load(_) | Op::Restore(_) | Op::Frame | Op::ReadPinned)
    }

    fn size(&self) -> usize {
        usize::from(*self != Op::Constant)
    }
}

impl Op {
    pub fn callee(&self) -> Option<FunctionId> {
        if let Op::Call(callee, _) | Op::TailCall(callee) = *self { Some(callee) } else { None }
    }
}

/// Functions that can call each other.
pub struct CallGroup {
    pub members: Vec<FunctionId>,
    /// Whether they do so by more than tail calls, so that any number of frames may be on the stack.
    pub may_pile_up: bool,
}

impl Program {
    /// The functions that the entry leads to, callers first. `inline` leaves others behind.
    pub fn called_functions(&self) -> Vec<FunctionId> {
        let mut found = vec![self.entry];
        let mut seen: EntitySet<FunctionId> = EntitySet::new();
        seen.insert(self.entry);
        let mut next = 0;
        while let Some(&id) = found.get(next) {
            let callees = self.functions[id].body.statements().filter_map(|it| it.op.callee());
            found.extend(callees.filter(|&callee| seen.insert(callee)));
            next += 1;
        }
        found
    }

    /// The strongly connected components of the call graph, callees first.
    pub fn call_groups(&self) -> Vec<CallGroup> {
        let mut calls = DiGraphMap::<FunctionId, ()>::new();
        for id in self.called_functions() {
            calls.add_node(id);
            for callee in self.functions[id].body.statements().filter_map(|it| it.op.callee()) {
                calls.add_edge(id, callee, ());
            }
        }
        let mut groups = Vec::new();
        for mut members in petgraph::algo::kosaraju_scc(&calls) {
            members.sort();
            let is_member = |id| members.binary_search(&id).is_ok();
            let may_pile_up = members.iter().any(|&id| {
                let mut statements = self.functions[id].body.statements();
                statements.any(|it| matches!(it.op, Op::Call(callee, _) if is_member(callee)))
            });
            groups.push(CallGroup { members, may_pile_up });
        }
        groups
    }
}

impl Body {
    pub fn known(&self, var: Var) -> Option<u64> {
        if let Word::Constant(value) = self.vars[var] { Some(value) } else { None }
    }

    /// The blocks that are marked `Rare` or jump to one that is, and all that only they lead to.
    pub fn rare_blocks(&self) -> EntitySet<BlockId> {
        let (mut usual, mut rare) = (EntitySet::new(), EntitySet::new());
        usual.insert(ENTRY);
        for (id, block) in &self.blocks {
            let leads_to_rare =
                matches!(block.end, End::Jump(next, _) if self.blocks[next].is_marked_rare());
            if usual.contains(id) && !block.is_marked_rare() && !leads_to_rare {
                usual.extend(block.end.successors());
            } else {
                rare.insert(id);
            }
        }
        rare
    }

    /// Ends a block in a test of a word. Returns the arms `[nonzero, zero]`.
    pub fn branch(&mut self, block: BlockId, on: Var) -> [BlockId; 2] {
        let [nonzero, zero] = [self.new_block(), self.new_block()];
        let cases = vec![cfg::Case { value: 0, arm: zero }];
        self.blocks[block].end = End::Switch { on, cases, default: Some(nonzero) };
        [nonzero, zero]
    }
}

impl Block {
    fn is_marked_rare(&self) -> bool {
        self.statements.iter().any(|statement| statement.op == Op::Rare)
    }
}
