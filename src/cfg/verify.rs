//! Checks the invariants that the module's header states, and that every use is in scope.

use super::{BlockId, Body, Dominators, ENTRY, End, Var};
use cranelift_entity::SecondaryMap;

impl<Op, Ty> Body<Op, Ty> {
    /// Panics at a fault.
    pub fn verify_structure(&self) {
        let dominators = Dominators::of(self);
        let predecessors = self.predecessors();
        let mut homes: SecondaryMap<Var, Option<BlockId>> = SecondaryMap::new();
        let mut previous = ENTRY;
        for (id, block) in &self.blocks {
            assert_eq!(predecessors[id].is_empty(), id == ENTRY, "{id} is unreachable");
            let parent = dominators.parent(id).unwrap_or(ENTRY);
            assert!(dominators.dominates(parent, previous), "{id} is apart from its scope");
            previous = id;

            let mut step = |used: &[Var], bound: &[Var]| {
                for &var in used {
                    let in_scope = homes[var].is_some_and(|home| dominators.dominates(home, id));
                    assert!(in_scope, "{var} is not in scope in {id}");
                }
                for &var in bound {
                    assert!(homes[var].replace(id).is_none(), "{var} is bound twice");
                }
            };
            step(&[], &block.params);
            block.statements.iter().for_each(|statement| step(&statement.args, &statement.results));
            step(block.end.args(), &[]);

            for next in block.end.successors() {
                assert!(next > id, "{next} comes before its predecessor {id}");
                let params = self.blocks[next].params.len();
                match &block.end {
                    End::Jump(_, args) => assert_eq!(args.len(), params, "arguments of {next}"),
                    _ => assert_eq!((params, predecessors[next].len()), (0, 1), "{next} is no arm"),
                }
            }
        }
    }
}
