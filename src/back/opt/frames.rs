//! Keeps inlining from bloating the frames of a recursion. A frame is as large as its function's
//! greediest path needs, so a helper that only the base case calls would be paid for at every level.

use crate::back::anf::{Body, Op, Program};
use crate::back::cfg::FunctionId;
use cranelift_entity::SecondaryMap;
use petgraph::graphmap::DiGraphMap;

/// The strongly connected components of the call graph.
#[derive(Clone, Default)]
pub struct Recursions {
    groups: SecondaryMap<FunctionId, Option<FunctionId>>,
}

impl Recursions {
    pub fn of(program: &Program) -> Self {
        let mut calls = DiGraphMap::<FunctionId, ()>::new();
        for id in program.live_functions() {
            calls.extend(program.callees(id).map(|callee| (id, callee)));
        }
        let mut groups = SecondaryMap::new();
        for group in petgraph::algo::kosaraju_scc(&calls) {
            for &member in &group {
                groups[member] = Some(group[0]);
            }
        }
        Self { groups }
    }

    pub fn are_together(&self, one: FunctionId, other: FunctionId) -> bool {
        one == other || (self.groups[one].is_some() && self.groups[one] == self.groups[other])
    }

    /// Whether any number of its frames may be on the stack at once.
    pub fn may_pile_up(&self, id: FunctionId, body: &Body) -> bool {
        body.blocks.values().any(|block| {
            let mut waiting = block.statements.iter().filter(|statement| !block.is_tail(statement));
            waiting.any(|statement| match statement.op {
                Op::Call(callee) => self.are_together(id, callee),
                Op::Apply => true,
                _ => false,
            })
        })
    }
}
