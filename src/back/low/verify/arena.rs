//! Checks that no cell is used once the arena has freed it, or counted while it lies there.

use super::Subject;
use crate::back::cfg::{BlockId, ENTRY, Var};
use crate::back::low::arena::roots::is_safepoint;
use crate::back::low::arena::young::{self, touches_hole};
use crate::back::low::{Kind, Management, Op, Trigger};
use cranelift_entity::{EntitySet, SecondaryMap};
use std::collections::BTreeSet;

/// What may have happened on some path to a point.
#[derive(Clone, Default)]
struct Past {
    built: BTreeSet<Var>,
    freed: BTreeSet<Var>,
    has_touched_hole: bool,
}

pub(super) fn verify(subject: Subject) {
    verify_boundary(subject);
    verify_rewinds(subject);
}

/// A counted function must never get a cell of the arena.
fn verify_boundary(subject: Subject) {
    let Subject { program, function } = subject;
    let body = &function.body;
    let mut untested = EntitySet::new();
    untested.insert(ENTRY);
    let mut may_be_in_use = EntitySet::new();
    may_be_in_use.insert(ENTRY);
    for (id, block) in &body.blocks {
        let mut is_empty = !may_be_in_use.contains(id);
        let mut is_tested = !untested.contains(id);
        for statement in &block.statements {
            is_tested |= matches!(
                statement.op,
                Op::IsFull { .. } | Op::Collect(Trigger::Always) | Op::Enter
            );
            let needs_room = program.built_by(&statement.op).is_some()
                || is_safepoint(program, block, statement);
            if needs_room && !is_tested && function.management == Management::Arena {
                subject.fault("a function does not test whether the arena is full");
            }
            let has_cell = statement.args.iter().any(|&arg| body.vars[arg] != Kind::Scalar);
            let needs_empty_arena = match statement.op {
                Op::Call(callee) => program.functions[callee].counts() && has_cell,
                Op::Take | Op::Leave => true,
                _ => false,
            };
            if needs_empty_arena && !is_empty {
                subject.fault("a cell leaves the arena without a collection");
            }
            if young::allocates(program, statement) {
                if function.management == Management::Reading {
                    subject.fault("a function that only reads uses the arena");
                }
                is_empty = false;
            }
            is_empty |= statement.op == Op::Collect(Trigger::Always);
        }
        if !is_tested {
            untested.extend(block.end.successors());
        }
        if !is_empty {
            may_be_in_use.extend(block.end.successors());
        }
    }
}

fn verify_rewinds(subject: Subject) {
    let body = &subject.function.body;
    let young = young::variables(subject.program, body);
    let is_young = |var: &&Var| young.contains(**var);
    let check = |past: &Past, used: &[Var]| {
        if let Some(var) = used.iter().find(|var| past.freed.contains(var)) {
            subject.fault(format!("{var} is used after a rewind"));
        }
    };
    let mut older: SecondaryMap<Var, BTreeSet<Var>> = SecondaryMap::new();
    let mut on_entry: SecondaryMap<BlockId, Past> = SecondaryMap::new();
    for (id, block) in &body.blocks {
        let mut past = std::mem::take(&mut on_entry[id]);
        past.built.extend(block.params.iter().filter(is_young));
        for statement in &block.statements {
            check(&past, &statement.args);
            match statement.op {
                Op::Rewind if past.has_touched_hole => subject.fault("a rewind follows a hole"),
                Op::Mark => older[statement.results[0]] = past.built.clone(),
                Op::Rewind => past.freed.extend(past.built.difference(&older[statement.args[0]])),
                _ => past.built.extend(statement.results.iter().filter(is_young)),
            }
            past.has_touched_hole |= touches_hole(body, statement);
        }
        check(&past, block.end.args());
        for next in block.end.successors() {
            on_entry[next].built.extend(&past.built);
            on_entry[next].freed.extend(&past.freed);
            on_entry[next].has_touched_hole |= past.has_touched_hole;
        }
    }
}
