//! Checks ownership by running each function abstractly. On every path:
//!
//! - each reference that the function owns, tokens included, is consumed exactly once;
//! - a variable is used only while it is owned, or is a part of something that is still alive;
//! - all the jumps to a join point own the same references;
//! - a call that was a tail call within a recursive group has no release after it.

use super::borrow::recursive_groups;
use super::parents::{Parents, lineage};
use super::{Block, Function, Kind, Op, Program, Statement};
use crate::cfg::{BlockId, ENTRY, End, Var, Vars};
use cranelift_entity::{EntitySet, SecondaryMap};
use std::collections::{BTreeMap, BTreeSet};

#[derive(Clone, Default)]
struct Path {
    owned: BTreeMap<Var, u32>,
    /// Those in `owned` or alive that turned out to be no cell, and need no balancing.
    immediate: BTreeSet<Var>,
}

struct Verifier<'a> {
    program: &'a Program,
    function: &'a Function,
    parents: Parents,
    permanent: EntitySet<Var>,
    /// Of each cell, as last unpacked.
    fields: SecondaryMap<Var, Vec<(BlockId, Vars)>>,
    path: Path,
}

impl Program {
    /// Panics at a fault.
    pub fn verify(&self) {
        let groups = recursive_groups(self);
        for (id, function) in &self.functions {
            function.body.verify_structure();
            let (parents, permanent, fields, path) = Default::default();
            Verifier { program: self, function, parents, permanent, fields, path }.run();
            for callee in function.body.blocks.values().filter_map(spoilt_tail_call) {
                assert!(groups[callee] != groups[id], "{} has lost a tail call", function.name);
            }
        }
    }
}

fn spoilt_tail_call(block: &Block) -> Option<crate::cfg::FunctionId> {
    let mut earlier = block.statements.iter().rev();
    let call = earlier
        .find(|it| !matches!(it.op, Op::Drop | Op::Release { .. } | Op::Free | Op::KeepAlive))?;
    match (&call.op, &block.end) {
        (Op::Call(callee), End::Return(vars))
            if *vars == call.results && block.tail() != Some(call) =>
        {
            Some(*callee)
        }
        _ => None,
    }
}

impl Verifier<'_> {
    fn run(mut self) {
        let body = &self.function.body;
        let dominators = crate::cfg::Dominators::of(body);
        let mut on_entry: SecondaryMap<BlockId, Option<Path>> = SecondaryMap::new();
        for (id, block) in &body.blocks {
            self.path = on_entry[id].take().unwrap_or_default();
            for (position, &param) in block.params.iter().enumerate() {
                if id == ENTRY && self.function.borrowed[position] {
                    self.permanent.insert(param);
                } else {
                    self.gain(param);
                }
            }
            for statement in &block.statements {
                self.statement(statement, id, &dominators);
            }
            block.end.args().iter().for_each(|&var| self.consume(var));
            if let End::Return(vars) = &block.end {
                assert_eq!(
                    vars.len(),
                    self.function.results.len(),
                    "results of {}",
                    self.function.name
                );
                self.path.owned.keys().for_each(|&var| self.fault(var, "leaks"));
            }
            for next in block.end.successors() {
                let merged = on_entry[next]
                    .take()
                    .map_or_else(|| self.path.clone(), |other| self.merge(other));
                on_entry[next] = Some(merged);
            }
        }
    }

    fn statement(
        &mut self,
        statement: &Statement,
        block: BlockId,
        dominators: &crate::cfg::Dominators,
    ) {
        let Statement { results, op, args } = statement;
        let (consumed, borrowed): (Vec<_>, Vec<_>) =
            args.iter().enumerate().partition(|(position, _)| self.program.consumes(op, *position));
        borrowed.iter().for_each(|&(_, &var)| self.look_at(var));
        consumed.iter().for_each(|&(_, &var)| self.consume(var));
        match op {
            Op::Call(callee) => {
                let callee = &self.program.functions[*callee];
                assert_eq!(
                    (args.len(), results.len()),
                    (callee.borrowed.len(), callee.results.len())
                );
                // What the callee borrows must outlive what it may free.
                borrowed.iter().for_each(|&(_, &var)| self.look_at(var));
            }
            Op::Dup => self.gain(args[0]),
            Op::Immediate => {
                self.path.owned.remove(&args[0]);
                self.path.immediate.insert(args[0]);
            }
            Op::Unpack(_) => {
                self.fields[args[0]].push((block, results.clone()));
                return results.iter().for_each(|&field| self.parents[field] = Some(args[0]));
            }
            Op::Release { kept, .. } => {
                let in_scope =
                    self.fields[args[0]].iter().rfind(|it| dominators.dominates(it.0, block));
                let (_, fields) = in_scope.expect("a released cell is unpacked").clone();
                fields
                    .into_iter()
                    .zip(kept)
                    .filter(|it| *it.1)
                    .for_each(|(field, _)| self.gain(field));
            }
            _ => {}
        }
        if op.gives_permanent() {
            self.permanent.extend(results.iter().copied());
        } else {
            results.iter().for_each(|&result| self.gain(result));
        }
    }

    fn merge(&self, mut other: Path) -> Path {
        for &var in self.path.owned.keys().chain(&other.owned.keys().copied().collect::<Vec<_>>()) {
            if other.immediate.contains(&var) {
                other.owned.extend(self.path.owned.get_key_value(&var));
            } else if !self.path.immediate.contains(&var)
                && other.owned.get(&var) != self.path.owned.get(&var)
            {
                self.fault(var, "is owned on only some paths to a join point");
            }
        }
        other.immediate.retain(|var| self.path.immediate.contains(var));
        other
    }

    fn is_counted(&self, var: Var) -> bool {
        self.function.body.vars[var] != Kind::Scalar && !self.path.immediate.contains(&var)
    }

    fn gain(&mut self, var: Var) {
        if self.is_counted(var) {
            *self.path.owned.entry(var).or_default() += 1;
        }
    }

    fn consume(&mut self, var: Var) {
        match self.path.owned.remove(&var) {
            Some(count @ 2..) => _ = self.path.owned.insert(var, count - 1),
            None if self.is_counted(var) => self.fault(var, "is consumed without being owned"),
            _ => {}
        }
    }

    fn look_at(&self, var: Var) {
        let is_alive = |it| {
            !self.is_counted(it) || self.permanent.contains(it) || self.path.owned.contains_key(&it)
        };
        if !lineage(var, &self.parents).any(is_alive) {
            self.fault(var, "is used when it may have been freed");
        }
    }

    fn fault(&self, var: Var, what: &str) {
        panic!("{var} {what} in\n{}", self.program.show(self.function));
    }
}
