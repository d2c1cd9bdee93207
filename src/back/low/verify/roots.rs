//! Checks that nothing is used after the collector may have moved it.

use super::Subject;
use crate::abi::words::RootKind;
use crate::back::cfg::{BlockId, Var};
use crate::back::low::arena::roots::{fixed_variables, is_safepoint, root_kind};
use crate::back::low::{Op, Root};
use cranelift_entity::SecondaryMap;
use std::collections::{BTreeMap, BTreeSet};

/// What is up to date on every path to a point.
#[derive(Clone, Default)]
struct Current {
    vars: BTreeSet<Var>,
    slots: BTreeMap<u32, RootKind>,
}

pub(super) fn verify(subject: Subject) {
    let body = &subject.function.body;
    let fixed = fixed_variables(body);
    let check = |current: &Current, used: &[Var]| {
        for &var in used {
            if !fixed.contains(var) && !current.vars.contains(&var) {
                subject.fault(format!("{var} is used when it may have moved"));
            }
        }
    };
    let check_slot = |current: &Current, Root { slot, kind }: Root| {
        if current.slots.get(&slot) != Some(&kind) {
            subject.fault(format!("slot {slot} may be out of date"));
        }
    };
    let mut on_entry: SecondaryMap<BlockId, Option<Current>> = SecondaryMap::new();
    for (id, block) in &body.blocks {
        let mut current = on_entry[id].take().unwrap_or_default();
        current.vars.extend(&block.params);
        for (position, statement) in block.statements.iter().enumerate() {
            check(&current, &statement.args);
            if let Op::Save(slot) = statement.op {
                current.slots.insert(slot, root_kind(body.vars[statement.args[0]]));
            } else if let Op::Restore(slot) = statement.op {
                let kind = root_kind(body.vars[statement.results[0]]);
                check_slot(&current, Root { slot, kind });
            } else if is_safepoint(subject.program, block, statement) {
                let before = block.statements[..position].last().map(|last| &last.op);
                let Some(Op::Roots(roots)) = before else {
                    subject.fault("a safepoint has no roots")
                };
                for &root in roots {
                    check_slot(&current, root);
                }
                current.vars.clear();
                current.slots = roots.iter().map(|root| (root.slot, root.kind)).collect();
            }
            current.vars.extend(&statement.results);
        }
        check(&current, block.end.args());
        for next in block.end.successors() {
            let there = on_entry[next].get_or_insert_with(|| current.clone());
            there.vars.retain(|var| current.vars.contains(var));
            there.slots.retain(|slot, kind| current.slots.get(slot) == Some(kind));
        }
    }
}
