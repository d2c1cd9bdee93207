//! Checks that no cell is used once the arena has freed or moved it.

use super::Subject;
use crate::back::cfg::{BlockId, FunctionId, Var};
use crate::back::low::arena::loops;
use crate::back::low::arena::young::{self, touches_hole};
use crate::back::low::{Block, Body, Kind, Op, Program};
use cranelift_entity::{EntitySet, SecondaryMap};
use std::collections::BTreeSet;

/// What may have happened on some path to a point.
#[derive(Clone, Default)]
struct Past {
    built: BTreeSet<Var>,
    freed: BTreeSet<Var>,
    has_touched_hole: bool,
}

pub(super) fn verify_loops(program: &Program) {
    let loops = loops::find(program);
    let mut evacuated = EntitySet::new();
    for statement in program.functions.values().flat_map(|function| function.body.statements()) {
        if let Op::Evacuate(name) = statement.op {
            evacuated.insert(name);
        }
    }
    for (id, function) in &program.functions {
        let subject = Subject { program, function };
        for block in function.body.blocks.values() {
            for (position, statement) in block.statements.iter().enumerate() {
                match statement.op {
                    Op::Evacuate(name) if loops[id] != Some(name) => {
                        subject.fault("an evacuation is outside its loop")
                    }
                    Op::Evacuate(_) if !ends_round(&function.body, block, position) => {
                        subject.fault("a cell is used after an evacuation")
                    }
                    Op::Call(callee) if loops[callee] != loops[id] => {
                        let before = block.statements[..position].last().map(|last| &last.op);
                        if let Some(name) = loops[callee].filter(|&name| evacuated.contains(name))
                            && before != Some(&Op::BeginLoop(name))
                        {
                            subject.fault("a loop is called without being begun");
                        }
                    }
                    Op::Call(_) if loops[id].is_some() && position + 1 < block.statements.len() => {
                        subject.fault("a loop is called again while it runs")
                    }
                    _ => {}
                }
            }
        }
    }
}

/// Whether only a tail call follows a statement, and has no cell but from that.
fn ends_round(body: &Body, block: &Block, position: usize) -> bool {
    let moved = &block.statements[position].results;
    let is_safe = |arg: &Var| body.vars[*arg] == Kind::Scalar || moved.contains(arg);
    position + 2 == block.statements.len()
        && block.tail().is_some_and(|call| call.args.iter().all(is_safe))
}

pub(super) fn verify_rewinds(subject: Subject, allocating: &EntitySet<FunctionId>) {
    let body = &subject.function.body;
    let young = young::variables(body, allocating);
    let is_young = |var: &&Var| young.contains(**var);
    let check = |past: &Past, used: &[Var]| {
        if let Some(var) = used.iter().find(|var| past.freed.contains(var)) {
            subject.fault(format!("{var} is used after a rewind"));
        }
    };
    let mut marks = EntitySet::new();
    let mut on_entry: SecondaryMap<BlockId, Past> = SecondaryMap::new();
    for (id, block) in &body.blocks {
        let mut past = std::mem::take(&mut on_entry[id]);
        past.built.extend(block.params.iter().filter(is_young));
        for statement in &block.statements {
            check(&past, &statement.args);
            match statement.op {
                Op::Mark => marks.extend(statement.results.iter().copied()),
                Op::Rewind if !marks.contains(statement.args[0]) => {
                    subject.fault("a rewind is given no mark")
                }
                Op::Rewind if past.has_touched_hole => subject.fault("a rewind follows a hole"),
                Op::Rewind => past.freed.append(&mut past.built),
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
