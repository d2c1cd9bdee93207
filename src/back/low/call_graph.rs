//! Which functions can call each other.

use super::{Block, Op, Program};
use crate::back::cfg::FunctionId;
use cranelift_entity::SecondaryMap;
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
