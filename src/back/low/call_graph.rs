//! Which functions can call each other, and which can allocate.

use super::{Block, Op, Program};
use crate::back::cfg::FunctionId;
use crate::back::cfg::runs::{self, Mention, Mentions};
use crate::back::graph::reachable;
use cranelift_entity::{EntitySet, SecondaryMap};
use petgraph::graphmap::DiGraphMap;

/// The strongly connected components of the call graph. A call out of its group cannot come back,
/// so it may lose its tail position at the cost of one frame.
pub struct RecursiveGroups {
    numbers: SecondaryMap<FunctionId, usize>,
}

impl RecursiveGroups {
    pub fn of(program: &Program) -> Self {
        Self::of_nodes(program, |id| id)
    }

    /// Takes each copy that `borrow` has made for its original.
    pub fn of_originals(program: &Program) -> Self {
        Self::of_nodes(program, |id| program.original(id))
    }

    fn of_nodes(program: &Program, node: impl Fn(FunctionId) -> FunctionId) -> Self {
        let mut calls = DiGraphMap::<FunctionId, ()>::new();
        for (id, function) in &program.functions {
            calls.add_node(node(id));
            for statement in function.body.statements() {
                if let Op::Call(callee) = statement.op {
                    calls.add_edge(node(id), node(callee), ());
                }
            }
        }
        let mut numbers = SecondaryMap::new();
        for (number, members) in petgraph::algo::kosaraju_scc(&calls).into_iter().enumerate() {
            for member in members {
                numbers[member] = number;
            }
        }
        for id in program.functions.keys() {
            numbers[id] = numbers[node(id)];
        }
        Self { numbers }
    }

    pub fn are_together(&self, one: FunctionId, other: FunctionId) -> bool {
        self.numbers[one] == self.numbers[other]
    }

    /// The callee, if a block of `caller` ends in a tail call that must stay one.
    pub fn tail_callee(&self, caller: FunctionId, block: &Block) -> Option<FunctionId> {
        match block.tail()?.op {
            Op::Call(callee) if self.are_together(caller, callee) => Some(callee),
            _ => None,
        }
    }
}

pub type Callers = SecondaryMap<FunctionId, Vec<FunctionId>>;

/// Using a cached definition counts as calling it.
pub fn callers(program: &Program) -> Callers {
    let mut callers = Callers::new();
    for (id, function) in &program.functions {
        for statement in function.body.statements() {
            if let Op::Call(callee) | Op::Cached(callee) = statement.op {
                callers[callee].push(id);
            }
        }
    }
    callers
}

/// How often each function can run, together with the copies that `borrow` has made of it.
pub fn most_runs(program: &Program) -> SecondaryMap<FunctionId, usize> {
    let mut mentions = Mentions::new();
    for (id, function) in program.functions.iter().filter(|(_, it)| it.copy_of.is_none()) {
        for statement in function.body.statements() {
            match statement.op {
                Op::Call(callee) => mentions[id].push((Mention::Call, program.original(callee))),
                Op::Cached(definition) => mentions[id].push((Mention::Cached, definition)),
                _ => {}
            }
        }
    }
    let mut runs = runs::most_runs(program.entry, &mentions);
    for id in program.functions.keys() {
        runs[id] = runs[program.original(id)];
    }
    runs
}

/// The functions that may allocate, themselves or through others. While any other runs, the heap
/// cannot grow, so it does no harm to keep a dead value meanwhile.
pub fn allocating(program: &Program) -> EntitySet<FunctionId> {
    let allocates = |op: &Op| match op {
        Op::Construct { .. } | Op::Rebuild { .. } => true,
        Op::Arithmetic { operator, .. } => {
            program.version.numbers.may_be_large() && !operator.is_comparison()
        }
        _ => false,
    };
    reachable(doing(program, allocates), &callers(program))
}

/// The functions that have such an operation themselves.
pub fn doing(program: &Program, is_wanted: impl Fn(&Op) -> bool) -> Vec<FunctionId> {
    let does = |&id: &FunctionId| {
        program.functions[id].body.statements().any(|statement| is_wanted(&statement.op))
    };
    program.functions.keys().filter(does).collect()
}
