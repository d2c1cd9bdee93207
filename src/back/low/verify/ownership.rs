//! Checks ownership by running a function abstractly. On every path:
//!
//! - each reference that the function owns, tokens included, is consumed exactly once;
//! - a variable is used only while it is owned, or is a part of something that is still alive;
//! - all the jumps to a join point own the same references;
//! - a call that was a tail call within a recursive group has no release after it.

use super::Subject;
use crate::back::cfg::{BlockId, Dominators, ENTRY, End, FunctionId, Scoped, Var, Vars};
use crate::back::low::call_graph::RecursiveGroups;
use crate::back::low::parents::Parents;
use crate::back::low::{Block, Kind, Op, Statement};
use cranelift_entity::{EntitySet, SecondaryMap};
use std::collections::{BTreeMap, BTreeSet};

#[derive(Clone, Default)]
struct Path {
    /// How many references each variable stands for.
    owned: BTreeMap<Var, u32>,
    /// The variables that turned out to be no cell, and need no balancing.
    immediate: BTreeSet<Var>,
}

struct Verifier<'a> {
    subject: Subject<'a>,
    dominators: Dominators,
    parents: Parents,
    lasting: EntitySet<Var>,
    /// The fields of each cell, as it was last unpacked.
    fields: Scoped<Var, Vars>,
    path: Path,
}

pub(super) fn verify(subject: Subject, id: FunctionId, groups: &RecursiveGroups) {
    let body = &subject.function.body;
    let mut verifier = Verifier {
        subject,
        dominators: Dominators::of(body),
        parents: Parents::of(body),
        lasting: EntitySet::new(),
        fields: Scoped::default(),
        path: Path::default(),
    };
    verifier.run();
    for block in body.blocks.values() {
        if verifier.spoilt_tail_call(block).is_some_and(|callee| groups.are_together(id, callee)) {
            subject.fault("a tail call is lost");
        }
    }
}

impl Verifier<'_> {
    fn run(&mut self) {
        let function = self.subject.function;
        let mut on_entry: SecondaryMap<BlockId, Option<Path>> = SecondaryMap::new();
        for (id, block) in &function.body.blocks {
            self.path = on_entry[id].take().unwrap_or_default();
            for (position, &param) in block.params.iter().enumerate() {
                if id == ENTRY && function.borrowed[position] {
                    self.lasting.insert(param);
                } else {
                    self.gain(param);
                }
            }
            for statement in &block.statements {
                self.statement(statement, id);
            }
            for &var in block.end.args() {
                self.consume(var);
            }
            if let (End::Return(_), Some(var)) = (&block.end, self.path.owned.keys().next()) {
                self.subject.fault(format!("{var} leaks"));
            }
            for next in block.end.successors() {
                on_entry[next] = Some(match on_entry[next].take() {
                    Some(other) => self.merge(other),
                    None => self.path.clone(),
                });
            }
        }
    }

    fn statement(&mut self, statement: &Statement, block: BlockId) {
        let Statement { results, op, args, .. } = statement;
        let (consumed, inspected) = self.subject.program.consumed_and_inspected(statement);
        self.inspect(&inspected);
        for var in consumed {
            self.consume(var);
        }
        match op {
            // What the callee borrows must outlive what it may free.
            Op::Call(_) => self.inspect(&inspected),
            Op::Dup => self.gain(args[0]),
            Op::Immediate => {
                self.path.owned.remove(&args[0]);
                self.path.immediate.insert(args[0]);
            }
            Op::Unpack(_) => {
                self.fields.insert(args[0], results.clone(), block);
                return;
            }
            Op::Release { kept, .. } => {
                let Some(fields) = self.fields.get(&args[0], block, &self.dominators) else {
                    self.subject.fault(format!("{} is released without being unpacked", args[0]));
                };
                for (field, &is_kept) in fields.into_iter().zip(kept) {
                    if is_kept {
                        self.gain(field);
                    }
                }
            }
            _ => {}
        }
        for &result in results {
            if op.gives_lasting() {
                self.lasting.insert(result);
            } else {
                self.gain(result);
            }
        }
    }

    /// The callee of a call that only counting keeps from being a tail call. A loan that must be
    /// released afterwards is for `lending` to judge, as `select` may since have removed a test that
    /// came after the call.
    fn spoilt_tail_call(&self, block: &Block) -> Option<FunctionId> {
        let only_counts = |op: &Op| matches!(op, Op::Drop | Op::Release { .. } | Op::Free(_));
        let position = block.statements.iter().rposition(|it| !only_counts(&it.op))?;
        let (call, after) = block.statements[position..].split_first()?;
        let (Op::Call(callee), End::Return(returned)) = (&call.op, &block.end) else { return None };
        let (_, inspected) = self.subject.program.consumed_and_inspected(call);
        let lent: Vars = inspected.iter().flat_map(|&arg| self.parents.chain(arg)).collect();
        let is_spoilt = after.iter().any(|statement| !lent.contains(&statement.args[0]));
        (*returned == call.results && is_spoilt).then_some(*callee)
    }

    fn merge(&self, mut other: Path) -> Path {
        let owned_by_either: Vec<Var> =
            self.path.owned.keys().chain(other.owned.keys()).copied().collect();
        for var in owned_by_either {
            if other.immediate.contains(&var) {
                other.owned.extend(self.path.owned.get_key_value(&var));
            } else if !self.path.immediate.contains(&var)
                && other.owned.get(&var) != self.path.owned.get(&var)
            {
                self.subject.fault(format!("{var} is owned on only some paths to a join point"));
            }
        }
        other.immediate.retain(|var| self.path.immediate.contains(var));
        other
    }

    fn is_counted(&self, var: Var) -> bool {
        matches!(self.subject.function.body.vars[var], Kind::Counted | Kind::Token)
            && !self.path.immediate.contains(&var)
    }

    fn gain(&mut self, var: Var) {
        if self.is_counted(var) {
            *self.path.owned.entry(var).or_default() += 1;
        }
    }

    fn consume(&mut self, var: Var) {
        match self.path.owned.remove(&var) {
            Some(count @ 2..) => {
                self.path.owned.insert(var, count - 1);
            }
            None if self.is_counted(var) => {
                self.subject.fault(format!("{var} is consumed without being owned"));
            }
            _ => {}
        }
    }

    fn inspect(&self, vars: &[Var]) {
        let is_alive = |var| {
            !self.is_counted(var)
                || self.lasting.contains(var)
                || self.path.owned.contains_key(&var)
        };
        for &var in vars {
            if !self.parents.chain(var).any(is_alive) {
                self.subject.fault(format!("{var} is used when it may have been freed"));
            }
        }
    }
}
