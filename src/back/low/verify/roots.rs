//! Checks that nothing is used after the collector may have moved it. Like `arena`, this shares no
//! analysis with the pass that it checks.

use super::Subject;
use super::arena::Callees;
use crate::abi::words::RootKind;
use crate::back::cfg::{BlockId, Var};
use crate::back::low::{Kind, Op, Root};
use cranelift_entity::SecondaryMap;
use std::collections::{BTreeMap, BTreeSet};

/// What is up to date on every path to a point.
#[derive(Clone, Default)]
struct Current {
    vars: BTreeSet<Var>,
    /// The variables that no collection can move or free.
    fixed: BTreeSet<Var>,
    /// A variable of the kind that each slot holds.
    slots: BTreeMap<u32, Var>,
}

pub(super) fn verify(subject: Subject, callees: &Callees) {
    let body = &subject.function.body;
    let is_held_as = |var: Var, root: RootKind| {
        use RootKind::{Hole, Mark, Value};
        matches!(
            (body.vars[var], root),
            (Kind::Counted, Value) | (Kind::Hole, Hole) | (Kind::Mark, Mark)
        )
    };
    let check = |current: &Current, used: &[Var]| {
        for &var in used {
            let is_safe = body.vars[var] == Kind::Scalar || current.fixed.contains(&var);
            if !is_safe && !current.vars.contains(&var) {
                subject.fault(format!("{var} is used when it may have moved"));
            }
        }
    };
    let in_slot = |current: &Current, slot, is_right: &dyn Fn(Var) -> bool| {
        let held = current.slots.get(&slot).copied().filter(|&var| is_right(var));
        held.unwrap_or_else(|| subject.fault(format!("slot {slot} may be out of date")))
    };
    let mut on_entry: SecondaryMap<BlockId, Option<Current>> = SecondaryMap::new();
    for (id, block) in &body.blocks {
        let mut current = on_entry[id].take().unwrap_or_default();
        current.vars.extend(&block.params);
        for (position, statement) in block.statements.iter().enumerate() {
            check(&current, &statement.args);
            match statement.op {
                Op::Save(slot) => _ = current.slots.insert(slot, statement.args[0]),
                Op::Restore(slot) => {
                    in_slot(&current, slot, &|var| {
                        body.vars[var] == body.vars[statement.results[0]]
                    });
                }
                // A cache holds its value for the whole run, and so do these cells their fields.
                Op::Constant(_) | Op::Cached(_) => current.fixed.extend(&statement.results),
                Op::Unpack(_) => {
                    let cell = statement.args[0];
                    if body.vars[cell] == Kind::Scalar || current.fixed.contains(&cell) {
                        current.fixed.extend(&statement.results);
                    }
                }
                _ if callees.may_collect_during(block, statement) => {
                    let before = block.statements[..position].last().map(|last| &last.op);
                    let Some(Op::Roots(roots)) = before else {
                        subject.fault("a safepoint has no roots")
                    };
                    let listed = |&Root { slot, kind }| {
                        (slot, in_slot(&current, slot, &|var| is_held_as(var, kind)))
                    };
                    current.slots = roots.iter().map(listed).collect();
                    current.vars.clear();
                }
                _ => {}
            }
            current.vars.extend(&statement.results);
        }
        check(&current, block.end.args());
        for next in block.end.successors() {
            let there = on_entry[next].get_or_insert_with(|| current.clone());
            there.vars.retain(|var| current.vars.contains(var));
            there.slots.retain(|slot, var| {
                current.slots.get(slot).is_some_and(|&other| body.vars[other] == body.vars[*var])
            });
        }
    }
}
