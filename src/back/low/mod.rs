//! The low IR: first-order, in machine words, and in the end with every count and free explicit.
//!
//! `lower` makes it, following `layout`. `wide` and `select` pick better operations, and
//! `tail_loops` turns some recursion into loops. `borrow` and `reuse` prepare the work of
//! `counting`, which is right whatever they decide. `arena` adds copies that count nothing.

pub mod arena;
pub mod borrow;
mod call_graph;
pub mod counting;
mod layout;
mod liveness;
mod lower;
pub mod parents;
mod print;
pub mod recycle;
pub mod reuse;
#[cfg(test)]
pub mod sample;
pub mod select;
pub mod tail_loops;
mod verify;
pub mod wide;

pub use layout::TooLarge;
pub use lower::lower;

use super::anf::Effect;
use super::cfg::{self, FunctionId, Operation, Var, Vars};
use crate::abi::layout::{Shape, Version, Width};
use crate::abi::words::RootKind;
use crate::kernel::types::Type;
use crate::kernel::{Operator, origins::Origin};
use cranelift_entity::{EntitySet, PrimaryMap, entity_impl};
use dashu_int::IBig;
use std::collections::BTreeMap;

pub type Body = cfg::Body<Op, Kind>;
pub type Block = cfg::Block<Op>;
pub type Statement = cfg::Statement<Op>;

#[derive(Clone)]
pub struct Program {
    pub version: Version,
    pub functions: PrimaryMap<FunctionId, Function>,
    pub entry: FunctionId,
    pub shapes: PrimaryMap<ShapeId, CellType>,
    /// The static cells. Each refers only to earlier ones.
    pub statics: PrimaryMap<StaticId, StaticCell>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct StaticCell {
    pub shape: ShapeId,
    pub fields: Vec<Constant>,
}

/// The cells that hold one variant of one type.
#[derive(Clone)]
pub struct CellType {
    /// `label` and `type_name` are for listings.
    pub label: String,
    pub type_name: String,
    pub ty: Type,
    pub shape: Shape,
    /// If the type is a list, the field that holds the rest of it.
    pub rest_field: Option<usize>,
    /// Permanent cells are never counted or freed.
    pub is_permanent: bool,
}

impl CellType {
    fn kind(&self) -> Kind {
        if self.is_permanent { Kind::Scalar } else { Kind::Counted }
    }
}

#[derive(Clone)]
pub struct Function {
    pub name: String,
    pub origin: Option<Origin>,
    pub body: Body,
    pub management: Management,
    /// The function that `borrow` has made this a copy of.
    pub copy_of: Option<FunctionId>,
    /// For each parameter, whether the caller keeps it alive instead of handing it over.
    pub borrowed: Vec<bool>,
    pub results: Vec<Kind>,
    /// The types whose dead cells it hands straight back to the next allocation.
    pub recycled: Vec<Type>,
    /// How many counted variables are in play at once, as `counting` finds.
    pub most_live: usize,
}

/// How a function looks after cells.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Management {
    Counting,
    /// The function builds cells in the arena, whose collector may run before it returns.
    Arena,
    /// The function neither counts nor builds any cell.
    Reading,
}

impl Function {
    /// A function that owns all its parameters.
    pub fn new(name: String, origin: Option<Origin>, body: Body, results: Vec<Kind>) -> Self {
        let borrowed = vec![false; body.params().len()];
        Self {
            name,
            origin,
            body,
            management: Management::Counting,
            copy_of: None,
            borrowed,
            results,
            recycled: Vec::new(),
            most_live: 0,
        }
    }

    pub fn counts(&self) -> bool {
        self.management == Management::Counting
    }

    pub fn recycles(&self, cell: &CellType) -> bool {
        self.recycled.contains(&cell.ty)
    }

    /// Each function that it calls, and in how many places.
    fn count_calls(&self) -> BTreeMap<FunctionId, usize> {
        let mut counts = BTreeMap::new();
        for statement in self.body.statements() {
            if let Op::Call(callee) = statement.op {
                *counts.entry(callee).or_default() += 1;
            }
        }
        counts
    }

    /// Borrowed parameters, constants, and all their parts.
    fn outliving_its_frame(&self) -> EntitySet<Var> {
        let mut outliving = EntitySet::new();
        for (&param, &is_borrowed) in self.body.params().iter().zip(&self.borrowed) {
            if is_borrowed {
                outliving.insert(param);
            }
        }
        for statement in self.body.statements() {
            let is_part =
                matches!(statement.op, Op::Unpack(_)) && outliving.contains(statement.args[0]);
            if is_part || statement.op.gives_lasting() {
                outliving.extend(statement.results.iter().copied());
            }
        }
        outliving
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Never counted. Unless it is a permanent cell, it may go where a counted word is expected.
    Scalar,
    /// A cell or an immediate.
    Counted,
    /// The memory of a dead cell, held for reuse.
    Token,
    /// The address of a field that is yet to be filled.
    Hole,
    /// How far the arena was filled.
    Mark,
}

/// Whether a machine word is a `Nat` or an `Int`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Signedness {
    Unsigned,
    Signed,
}

/// One variant's kind of cell.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ShapeId(u32);
entity_impl!(ShapeId, "shape");

/// A cell in the executable's data. It holds a reference to itself, so it is never freed or reused.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct StaticId(u32);
entity_impl!(StaticId, "static");

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Constant {
    Word(u64),
    Static(StaticId),
}

#[derive(Clone, PartialEq)]
pub enum Op {
    Constant(Constant),
    /// A number too large for `Constant`. It is built once or, with machine words, overflows.
    Literal(IBig),
    /// Releases the operands marked `consumes`, which costs nothing when they are small.
    Arithmetic {
        operator: Operator,
        signedness: Signedness,
        consumes: [bool; 2],
    },
    /// Makes a machine word a value of a sum: a small number if it fits, or else a cell, its *box*.
    Tag {
        signedness: Signedness,
        shape: ShapeId,
    },
    Untag,
    Unbox,
    Inspect(Inspection),
    /// Marks an arm where its operand is known to be no cell, and so needs no counting.
    Immediate,
    /// Names every field of a cell, and changes no count.
    Unpack(ShapeId),
    /// `reuse` names a cell that will be dead by now. `counting` makes `Rebuild` of it.
    Construct {
        shape: ShapeId,
        reuse: Option<Var>,
    },
    Call(FunctionId),
    /// Gives a definition's value, which is computed only once. The cache stays its owner.
    Cached(FunctionId),
    Effect(Effect),

    // From `wide`.
    /// Divides a sum of products, or takes its remainder. The operands are the factors, in pairs.
    Wide {
        operator: Operator,
        divisor: Divisor,
    },

    // From `tail_loops`.
    /// In a construction, a field to leave unwritten.
    Blank,
    /// The address of a field that is yet to be filled.
    Hole {
        offset: u32,
    },
    /// Stores its second operand in a hole.
    Fill(Width),
    /// How many rounds a loop may make that stands in for recursion.
    DepthLimit,
    /// Counts one round off, and ends in "stack overflow" at zero.
    Descend,

    // From `select`.
    /// Gives its second operand if the first has this value, or else its third. Neither is owned.
    Select {
        if_value: u32,
    },
    /// Arithmetic on its first two operands. If the third is zero it cannot overflow: a sum or a
    /// difference is then the first operand, and a product means nothing.
    Guarded {
        operator: Operator,
        signedness: Signedness,
    },

    // From `counting`.
    /// Adds one to a cell's count.
    Dup,
    /// Takes one from a cell's count, and at zero frees it and drops its fields.
    Drop,
    /// Gives up an unpacked cell, and takes over the fields marked `kept`. For a unique cell that
    /// changes none of their counts. With a result, the cell's memory is kept as a token; a shared
    /// cell is copied to make one.
    Release {
        shape: ShapeId,
        kept: Vec<bool>,
    },
    /// Constructs in a token, its first operand. `unchanged` fields are there already.
    Rebuild {
        shape: ShapeId,
        was: ShapeId,
        unchanged: Vec<bool>,
    },
    /// Frees a token that no construction will use.
    Free(ShapeId),

    // From `arena`.
    /// How far the arena is filled.
    Mark,
    /// Frees every cell that was built since a mark.
    Rewind,
    /// Whether the arena is full, once so many more bytes of it are set aside.
    IsFull {
        charge: u32,
    },
    /// Counts against the arena so many bytes of cells that counting would update in place.
    Debit {
        bytes: u32,
    },
    /// Empties the arena, by promoting its live cells to counted ones.
    Collect(Trigger),
    /// Begins a region. Gives what `Leave` needs to end it.
    Enter,
    Leave,
    /// Gives the region a reference, to release when no frame needs the cell any more.
    Give,
    /// Takes a reference, or a hole, back from the region.
    Take,

    // From `roots`.
    /// Writes its operand in this slot of the frame.
    Save(u32),
    Restore(u32),
    /// Lists the slots that the collector must look at, if it runs during the next statement.
    Roots(Vec<Root>),
}

/// When a `Collect` does anything.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Trigger {
    Always,
    /// If the operand, a cell, has been promoted.
    IfPromoted,
    /// If this definition is yet to be computed.
    IfUncached(FunctionId),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Root {
    pub slot: u32,
    pub kind: RootKind,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Divisor {
    LastOperand,
    /// Two to the 64, which no word can hold.
    WordSize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Inspection {
    IsCell,
    IsSmallNumber,
    /// Reads the tag of a cell.
    CellTag,
    /// Reads the tag of a label, or of a closure that captures nothing.
    ImmediateTag,
}

impl Operation for Op {
    /// Purity is asked only before `counting`. `Unpack` and `Immediate` must stay, for what they
    /// tell that pass.
    fn is_pure(&self) -> bool {
        use Op::{Arithmetic, Constant, Construct, Hole, Inspect, Literal, Tag, Untag, Wide};
        matches!(
            self,
            Constant(_)
                | Literal(_)
                | Arithmetic { .. }
                | Wide { .. }
                | Op::Select { .. }
                | Op::Guarded { .. }
                | Tag { .. }
                | Op::Unbox
                | Untag
                | Inspect(_)
                | Construct { .. }
                | Hole { .. }
        )
    }

    fn size(&self) -> usize {
        usize::from(!matches!(self, Op::Constant(_)))
    }
}

impl Program {
    /// A bound on the permanent cells that it builds at run time.
    pub fn most_permanent_cells(&self) -> usize {
        let shapes = self.shapes.values().filter(|cell| cell.is_permanent).count();
        shapes * layout::permanent::MOST_FIELDS
    }

    /// The function as it was before `borrow`.
    pub fn original(&self, id: FunctionId) -> FunctionId {
        self.functions[id].copy_of.unwrap_or(id)
    }

    pub fn shape(&self, id: ShapeId) -> &Shape {
        &self.shapes[id].shape
    }

    /// The cell that an operation may build, unless that is permanent.
    fn built_by(&self, op: &Op) -> Option<&Shape> {
        let (Op::Construct { shape, .. } | Op::Rebuild { shape, .. } | Op::Tag { shape, .. }) = *op
        else {
            return None;
        };
        if self.shapes[shape].is_permanent { None } else { Some(self.shape(shape)) }
    }

    /// Whether a statement of a function that counts takes over its operand at `position`, or only looks at it.
    pub fn consumes(&self, op: &Op, position: usize) -> bool {
        match op {
            Op::Call(callee) => !self.functions[*callee].borrowed[position],
            Op::Arithmetic { consumes, .. } => consumes[position],
            Op::Construct { .. }
            | Op::Rebuild { .. }
            | Op::Fill(_)
            | Op::Drop
            | Op::Release { .. }
            | Op::Free(_) => true,
            _ => false,
        }
    }

    /// The operands that a statement `consumes`, and then the others.
    fn consumed_and_inspected(&self, statement: &Statement) -> (Vars, Vars) {
        let (mut consumed, mut inspected) = (Vars::new(), Vars::new());
        for (position, &arg) in statement.args.iter().enumerate() {
            if self.consumes(&statement.op, position) {
                consumed.push(arg);
            } else {
                inspected.push(arg);
            }
        }
        (consumed, inspected)
    }
}

impl Op {
    /// Whether its results outlive the function's frame, so that nobody here owns them.
    pub fn gives_lasting(&self) -> bool {
        matches!(self, Op::Constant(_) | Op::Literal(_) | Op::Cached(_) | Op::Select { .. })
    }
}
