//! Which functions can call each other, and which can allocate.

use super::{Block, Op, Program};
use crate::abi::words::Numbers;
use crate::back::cfg::FunctionId;
use cranelift_entity::{EntitySet, SecondaryMap};
use petgraph::graphmap::DiGraphMap;

/// The strongly connected components of the call graph. A call out of its group cannot come back,
/// so it may lose its tail position at the cost of one frame.
pub struct RecursiveGroups {
    numbers: SecondaryMap<FunctionId, usize>,
}

impl RecursiveGroups {
    pub fn of(program: &Program) -> Self {
        let mut calls = DiGraphMap::<FunctionId, ()>::new();
        for (id, function) in &program.functions {
            calls.add_node(id);
            for statement in function.body.statements() {
                if let Op::Call(callee) = statement.op {
                    calls.add_edge(id, callee, ());
                }
            }
        }
        let mut numbers = SecondaryMap::new();
        for (number, members) in petgraph::algo::kosaraju_scc(&calls).into_iter().enumerate() {
            for member in members {
                numbers[member] = number;
            }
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

pub fn callers(program: &Program) -> SecondaryMap<FunctionId, Vec<FunctionId>> {
    let mut callers: SecondaryMap<FunctionId, Vec<FunctionId>> = SecondaryMap::new();
    for (id, function) in &program.functions {
        for statement in function.body.statements() {
            if let Op::Call(callee) | Op::Cached(callee) = statement.op {
                callers[callee].push(id);
            }
        }
    }
    callers
}

/// The functions that are recursive, and all that those call.
pub fn repeated(program: &Program) -> EntitySet<FunctionId> {
    let groups = RecursiveGroups::of(program);
    let mut pending = Vec::new();
    for (id, function) in &program.functions {
        if function.count_calls().into_keys().any(|callee| groups.are_together(id, callee)) {
            pending.push(id);
        }
    }
    let mut repeated = EntitySet::new();
    while let Some(id) = pending.pop() {
        if repeated.insert(id) {
            pending.extend(program.functions[id].count_calls().into_keys());
        }
    }
    repeated
}

/// The functions that may allocate, themselves or through others. While any other runs, the heap
/// cannot grow, so it does no harm to keep a dead value meanwhile.
pub fn allocating(program: &Program) -> EntitySet<FunctionId> {
    let callers = callers(program);
    let mut pending = Vec::new();
    for (id, function) in &program.functions {
        for statement in function.body.statements() {
            match statement.op {
                Op::Construct { .. } | Op::Rebuild { .. } => pending.push(id),
                Op::Arithmetic { operator, .. }
                    if program.version.numbers == Numbers::Exact && !operator.is_comparison() =>
                {
                    pending.push(id);
                }
                _ => {}
            }
        }
    }
    let mut allocating = EntitySet::new();
    while let Some(id) = pending.pop() {
        if allocating.insert(id) {
            pending.extend(&callers[id]);
        }
    }
    allocating
}
