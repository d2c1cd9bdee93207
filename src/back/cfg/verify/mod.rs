//! Checks the invariants that the module's header states, and that every use is in scope.

#[cfg(test)]
mod tests;

use super::{BlockId, Body, Dominators, ENTRY, End, Var};
use cranelift_entity::SecondaryMap;

#[derive(Clone, Copy, PartialEq)]
pub enum Loops {
    Forbidden,
    Allowed,
}

impl<Op, Ty> Body<Op, Ty> {
    /// Panics at a fault.
    pub fn verify_structure(&self, loops: Loops) {
        self.verify_edges(loops);
        let mut scopes = Scopes { dominators: Dominators::of(self), homes: SecondaryMap::new() };
        let mut previous = ENTRY;
        for (id, block) in &self.blocks {
            let parent = scopes.dominators.parent(id).unwrap_or(ENTRY);
            assert!(scopes.dominators.dominates(parent, previous), "{id} is apart from its scope");
            previous = id;

            scopes.bind(&block.params, id);
            for statement in &block.statements {
                scopes.check_uses(&statement.args, id);
                scopes.bind(&statement.results, id);
            }
            scopes.check_uses(block.end.args(), id);
            for header in block.end.successors().filter(|&next| next <= id) {
                let has_one_entry = header != ENTRY && scopes.dominators.dominates(header, id);
                assert!(has_one_entry, "the loop at {header} is entered in two places");
            }
        }
    }

    fn verify_edges(&self, loops: Loops) {
        let predecessors = self.predecessors();
        for (id, block) in &self.blocks {
            assert!(id == ENTRY || !predecessors[id].is_empty(), "{id} is unreachable");
            for next in block.end.successors() {
                assert!(
                    next > id || loops == Loops::Allowed,
                    "{next} comes before its predecessor {id}"
                );
                let params = self.blocks[next].params.len();
                if let End::Jump(_, args) = &block.end {
                    assert_eq!(args.len(), params, "{next} takes another number of arguments");
                } else {
                    assert!(params == 0 && predecessors[next].len() == 1, "{next} is no arm");
                }
            }
        }
    }
}

struct Scopes {
    dominators: Dominators,
    /// Where each variable is bound, of those seen so far.
    homes: SecondaryMap<Var, Option<BlockId>>,
}

impl Scopes {
    fn bind(&mut self, vars: &[Var], block: BlockId) {
        for &var in vars {
            assert!(self.homes[var].is_none(), "{var} is bound twice");
            self.homes[var] = Some(block);
        }
    }

    fn check_uses(&self, vars: &[Var], block: BlockId) {
        for &var in vars {
            let home = self.homes[var].filter(|&home| self.dominators.dominates(home, block));
            assert!(home.is_some(), "{var} is not in scope in {block}");
        }
    }
}
