//! Restores the order of blocks after a pass, and removes what nothing needs: unreachable blocks,
//! impossible arms, jumps that only one block makes, and unused statements and join parameters.

use super::{BlockId, Body, Dominators, ENTRY, End, Operation, Var};
use cranelift_entity::{EntityRef, SecondaryMap};
use std::mem::take;

impl<Op: Operation, Ty> Body<Op, Ty> {
    pub fn tidy(&mut self) {
        self.put_in_order();
        if self.remove_dead_code() {
            self.put_in_order();
        }
        if self.merge_blocks() {
            self.put_in_order();
        }
    }

    fn put_in_order(&mut self) {
        let topological = self.reverse_postorder();
        let dominators = Dominators::in_order(self, topological.iter().copied());
        let mut children: SecondaryMap<BlockId, Vec<BlockId>> = SecondaryMap::new();
        for &block in &topological {
            dominators.parent(block).inspect(|&parent| children[parent].push(block));
        }
        let mut renamed = SecondaryMap::new();
        let mut old = take(&mut self.blocks);
        let mut pending = vec![ENTRY];
        while let Some(block) = pending.pop() {
            renamed[block] = self.blocks.push(take(&mut old[block]));
            pending.extend(children[block].iter().rev());
        }
        for block in self.blocks.values_mut() {
            match &mut block.end {
                End::Jump(target, _) => *target = renamed[*target],
                End::Switch { cases, default, .. } => {
                    let arms = cases.iter_mut().map(|case| &mut case.1).chain(default);
                    arms.for_each(|arm| *arm = renamed[*arm]);
                }
                End::Return(_) | End::Unreachable => {}
            }
        }
    }

    fn reverse_postorder(&self) -> Vec<BlockId> {
        let mut order = Vec::new();
        let mut seen = SecondaryMap::<BlockId, bool>::new();
        let mut pending = vec![(ENTRY, false)];
        while let Some((block, is_finished)) = pending.pop() {
            if is_finished {
                order.push(block);
            } else if !std::mem::replace(&mut seen[block], true) {
                pending.push((block, true));
                pending.extend(self.blocks[block].end.successors().map(|next| (next, false)));
            }
        }
        order.reverse();
        order
    }

    /// One sweep from the end suffices, as every use comes after its definition. Tells whether an
    /// arm was removed.
    fn remove_dead_code(&mut self) -> bool {
        let mut used = SecondaryMap::<Var, bool>::new();
        let mut pruned = false;
        for id in self.blocks.keys().rev() {
            let mut block = take(&mut self.blocks[id]);
            match &mut block.end {
                End::Jump(target, args) => {
                    let mut params = self.blocks[*target].params.iter();
                    args.retain(|_| params.next().is_some_and(|&param| used[param]));
                }
                End::Switch { cases, default, .. } => {
                    let mut is_possible = |arm: &BlockId| {
                        let arm = &self.blocks[*arm];
                        let possible = !arm.statements.is_empty() || arm.end != End::Unreachable;
                        pruned |= !possible;
                        possible
                    };
                    cases.retain(|(_, arm)| is_possible(arm));
                    *default = default.filter(is_possible);
                    if cases.is_empty() {
                        block.end = default
                            .map_or(End::Unreachable, |arm| End::Jump(arm, [].as_slice().into()));
                    }
                }
                End::Return(_) | End::Unreachable => {}
            }
            block.end.args().iter().for_each(|&var| used[var] = true);
            block.statements.reverse();
            block.statements.retain(|statement| {
                let needed =
                    !statement.op.is_pure() || statement.results.iter().any(|&var| used[var]);
                statement.args.iter().for_each(|&var| used[var] |= needed);
                needed
            });
            block.statements.reverse();
            self.blocks[id] = block;
        }
        for block in self.blocks.values_mut().skip(ENTRY.index() + 1) {
            block.params.retain(|param| used[*param]);
        }
        pruned
    }

    fn merge_blocks(&mut self) -> bool {
        let predecessors = self.predecessors();
        let mut renamed = SecondaryMap::<Var, Option<Var>>::new();
        let mut merged = false;
        for id in self.blocks.keys() {
            while let End::Jump(target, ref args) = self.blocks[id].end
                && predecessors[target].len() == 1
            {
                for (&param, &arg) in self.blocks[target].params.iter().zip(args) {
                    renamed[param] = renamed[arg].or(Some(arg));
                }
                let next = take(&mut self.blocks[target]);
                self.blocks[id].statements.extend(next.statements);
                self.blocks[id].end = next.end;
                merged = true;
            }
            self.blocks[id].uses_mut().for_each(|var| *var = renamed[*var].unwrap_or(*var));
        }
        merged
    }
}
