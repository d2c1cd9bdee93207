//! Checks that no cell is left with a field unwritten: each blank field has its hole taken at once,
//! and on every path each hole is filled, or passed on, exactly once.

use super::Subject;
use crate::back::cfg::{BlockId, End, Var};
use crate::back::low::{Kind, Op, Statement};
use cranelift_entity::{EntitySet, SecondaryMap};
use std::collections::BTreeSet;

pub(super) fn verify(subject: Subject) {
    let body = &subject.function.body;
    let is_hole = |var: &&Var| body.vars[**var] == Kind::Hole;
    let mut blanks = EntitySet::new();
    let mut on_entry: SecondaryMap<BlockId, Option<BTreeSet<Var>>> = SecondaryMap::new();
    for (id, block) in &body.blocks {
        let mut open = on_entry[id].take().unwrap_or_default();
        open.extend(block.params.iter().filter(is_hole));
        for (position, statement) in block.statements.iter().enumerate() {
            if statement.op == Op::Blank {
                blanks.insert(statement.results[0]);
            }
            if let Some(blank) = statement.args.iter().position(|&arg| blanks.contains(arg))
                && !has_hole(subject, statement, blank, block.statements.get(position + 1))
            {
                subject.fault(format!("{} is a blank without a hole", statement.args[blank]));
            }
            for hole in statement.args.iter().filter(is_hole) {
                if statement.op != Op::Take && !open.remove(hole) {
                    subject.fault(format!("{hole} is filled twice"));
                }
            }
            open.extend(statement.results.iter().filter(is_hole));
        }
        if let (End::Return(_), Some(hole)) = (&block.end, open.first()) {
            subject.fault(format!("{hole} is never filled"));
        }
        for next in block.end.successors() {
            if *on_entry[next].get_or_insert_with(|| open.clone()) != open {
                subject.fault(format!("a hole is filled on only some paths to {next}"));
            }
        }
    }
}

/// Whether `next` takes the hole of the field that `statement` is given at `operand`.
fn has_hole(
    subject: Subject,
    statement: &Statement,
    operand: usize,
    next: Option<&Statement>,
) -> bool {
    let (shape, field) = match statement.op {
        Op::Construct { shape, .. } => (shape, operand),
        Op::Rebuild { shape, .. } => (shape, operand - 1),
        _ => return false,
    };
    let offset = subject.program.shape(shape).slots[field].offset;
    next.is_some_and(|next| next.op == Op::Hole { offset } && next.args == statement.results)
}
