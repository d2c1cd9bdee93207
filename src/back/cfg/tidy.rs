//! Restores the order of blocks after a pass, and removes what nothing needs: unreachable blocks,
//! impossible arms, jumps that only one block makes, and unused statements and join parameters.

use super::{BlockId, Blocks, Body, Dominators, ENTRY, End, Operation, Statement, Var};
use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};
use std::mem::{replace, take};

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
        let mut children: SecondaryMap<BlockId, Blocks> = SecondaryMap::new();
        for &block in &topological {
            if let Some(parent) = dominators.parent(block) {
                children[parent].push(block);
            }
        }
        let mut renamed = SecondaryMap::new();
        let mut old = replace(&mut self.blocks, PrimaryMap::with_capacity(topological.len()));
        let mut pending = vec![ENTRY];
        while let Some(block) = pending.pop() {
            renamed[block] = self.blocks.push(take(&mut old[block]));
            pending.extend(children[block].iter().rev());
        }
        for next in self.blocks.values_mut().flat_map(|block| block.end.successors_mut()) {
            *next = renamed[*next];
        }
    }

    fn reverse_postorder(&self) -> Vec<BlockId> {
        enum Visit {
            Enter(BlockId),
            Leave(BlockId),
        }
        let mut order = Vec::new();
        let mut seen = SecondaryMap::<BlockId, bool>::new();
        let mut pending = vec![Visit::Enter(ENTRY)];
        while let Some(visit) = pending.pop() {
            match visit {
                Visit::Enter(block) if seen[block] => {}
                Visit::Enter(block) => {
                    seen[block] = true;
                    pending.push(Visit::Leave(block));
                    pending.extend(self.blocks[block].end.successors().map(Visit::Enter));
                }
                Visit::Leave(block) => order.push(block),
            }
        }
        order.reverse();
        order
    }

    /// One sweep from the end suffices, as every use comes after its definition, and a loop keeps all
    /// its parameters. Tells whether an arm was removed.
    fn remove_dead_code(&mut self) -> bool {
        let mut used = SecondaryMap::<Var, bool>::new();
        let mut has_removed_arm = false;
        for id in self.blocks.keys().rev() {
            let mut block = take(&mut self.blocks[id]);
            has_removed_arm |= self.remove_impossible_arms(&mut block.end);
            if let End::Jump(target, _) = block.end
                && target <= id
            {
                // The uses of a loop's parameters are yet to be seen, so all are kept.
                let header = if target == id { &block } else { &self.blocks[target] };
                for &param in &header.params {
                    used[param] = true;
                }
            } else if let End::Jump(target, args) = &mut block.end {
                let passed = self.blocks[*target].params.iter().zip(&*args);
                *args = passed.filter(|&(&param, _)| used[param]).map(|(_, &arg)| arg).collect();
            }
            for &var in block.end.args() {
                used[var] = true;
            }
            remove_unused(&mut block.statements, &mut used);
            self.blocks[id] = block;
        }
        for block in self.blocks.values_mut().skip(ENTRY.index() + 1) {
            block.params.retain(|param| used[*param]);
        }
        has_removed_arm
    }

    fn remove_impossible_arms(&self, end: &mut End) -> bool {
        let is_possible = |arm: &BlockId| {
            let arm = &self.blocks[*arm];
            !arm.statements.is_empty() || arm.end != End::Unreachable
        };
        let all_possible = end.successors().all(|arm| is_possible(&arm));
        let End::Switch { cases, default, .. } = end else { return false };
        cases.retain(|case| is_possible(&case.arm));
        *default = default.filter(is_possible);
        if cases.is_empty() {
            *end = default.map_or(End::Unreachable, End::goto);
        }
        !all_possible
    }

    fn merge_blocks(&mut self) -> bool {
        let mut ways_in = SecondaryMap::<BlockId, u32>::with_capacity(self.blocks.len());
        for next in self.blocks.values().flat_map(|block| block.end.successors()) {
            ways_in[next] += 1;
        }
        let mut renamed = SecondaryMap::<Var, Option<Var>>::new();
        let mut merged = false;
        for id in self.blocks.keys() {
            while let End::Jump(target, ref args) = self.blocks[id].end
                && ways_in[target] == 1
            {
                for (&param, &arg) in self.blocks[target].params.iter().zip(args) {
                    renamed[param] = renamed[arg].or(Some(arg));
                }
                let next = take(&mut self.blocks[target]);
                self.blocks[id].statements.extend(next.statements);
                self.blocks[id].end = next.end;
                merged = true;
            }
            if merged {
                for var in self.blocks[id].uses_mut() {
                    *var = renamed[*var].unwrap_or(*var);
                }
            }
        }
        merged
    }
}

fn remove_unused<Op: Operation>(
    statements: &mut Vec<Statement<Op>>,
    used: &mut SecondaryMap<Var, bool>,
) {
    let is_needed = |statement: &Statement<Op>, used: &SecondaryMap<Var, bool>| {
        !statement.op.is_pure() || statement.results.iter().any(|&var| used[var])
    };
    for statement in statements.iter().rev() {
        if is_needed(statement, used) {
            for &var in &statement.args {
                used[var] = true;
            }
        }
    }
    statements.retain(|statement| is_needed(statement, used));
}
