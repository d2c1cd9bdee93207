//! Checks that no cell is used once the arena has freed it, or counted while it lies there.
//!
//! It shares no analysis with the pass. That goes by what each function is meant for, and by which
//! variables are young. This goes by what callees really do, and by the marks that each cell follows.

use super::Subject;
use crate::back::cfg::{BlockId, ENTRY, FunctionId, Var};
use crate::back::graph::reachable;
use crate::back::low::{Block, Kind, Management, Op, Program, Statement, Trigger};
use cranelift_entity::{EntitySet, SecondaryMap};
use std::collections::BTreeSet;

/// What can happen in the arena during a call of a function that does not count.
pub struct Callees {
    building: EntitySet<FunctionId>,
    collecting: EntitySet<FunctionId>,
}

/// The size of the cell that an operation puts in the arena, if its function does not count.
pub fn bytes_built(program: &Program, op: &Op) -> Option<usize> {
    let (Op::Construct { shape, .. } | Op::Tag { shape, .. }) = *op else { return None };
    let cell = &program.shapes[shape];
    if cell.is_permanent { None } else { Some(cell.shape.bytes_in_arena() as usize) }
}

impl Callees {
    pub fn of(program: &Program) -> Self {
        let (mut building, mut collecting) = (Vec::new(), Vec::new());
        let mut callers: SecondaryMap<FunctionId, Vec<FunctionId>> = SecondaryMap::new();
        for (id, function) in program.functions.iter().filter(|(_, it)| !it.counts()) {
            for statement in function.body.statements() {
                match statement.op {
                    Op::Call(callee) => callers[callee].push(id),
                    Op::Collect(_) => collecting.push(id),
                    ref op if bytes_built(program, op).is_some() => building.push(id),
                    _ => {}
                }
            }
        }
        Self {
            building: reachable(building, &callers),
            collecting: reachable(collecting, &callers),
        }
    }

    fn may_build(&self, program: &Program, op: &Op) -> bool {
        matches!(*op, Op::Call(callee) if self.building.contains(callee))
            || bytes_built(program, op).is_some()
    }

    /// A tail call leaves no frame for the collector to look at.
    pub fn may_collect_during(&self, block: &Block, statement: &Statement) -> bool {
        match statement.op {
            Op::Call(callee) => self.collecting.contains(callee) && !block.is_tail(statement),
            ref op => matches!(op, Op::Collect(_)),
        }
    }
}

pub(super) fn verify(subject: Subject, callees: &Callees) {
    verify_boundary(subject, callees);
    verify_rewinds(subject, callees);
}

/// A counted function must never get a cell of the arena.
fn verify_boundary(subject: Subject, callees: &Callees) {
    let Subject { program, function } = subject;
    let body = &function.body;
    let (mut untested, mut may_be_in_use) = (EntitySet::new(), EntitySet::new());
    untested.insert(ENTRY);
    may_be_in_use.insert(ENTRY);
    for (id, block) in &body.blocks {
        let (mut is_tested, mut is_empty) = (!untested.contains(id), !may_be_in_use.contains(id));
        for statement in &block.statements {
            let op = &statement.op;
            let may_build = callees.may_build(program, op);
            let may_collect = callees.may_collect_during(block, statement);
            if (may_build || may_collect) && function.management != Management::Arena {
                subject.fault("a function that only reads uses the arena");
            }
            is_tested |= matches!(op, Op::IsFull { .. } | Op::Collect(Trigger::Always) | Op::Enter);
            if (bytes_built(program, op).is_some() || may_collect) && !is_tested {
                subject.fault("a function does not test whether the arena is full");
            }
            let has_cell = statement.args.iter().any(|&arg| body.vars[arg] != Kind::Scalar);
            let needs_empty_arena = match *op {
                Op::Call(callee) => program.functions[callee].counts() && has_cell,
                _ => matches!(op, Op::Take | Op::Leave),
            };
            if needs_empty_arena && !is_empty {
                subject.fault("a cell leaves the arena without a collection");
            }
            is_empty = (is_empty && !may_build) || *op == Op::Collect(Trigger::Always);
        }
        if !is_tested {
            untested.extend(block.end.successors());
        }
        if !is_empty {
            may_be_in_use.extend(block.end.successors());
        }
    }
}

/// What may have happened on some path to a point.
#[derive(Clone, Default)]
struct Past {
    marks: BTreeSet<Var>,
    /// Each `(mark, variable)` where the variable may lead to a cell that was built after the mark.
    later: BTreeSet<(Var, Var)>,
    freed: BTreeSet<Var>,
    /// The marks since which a hole has been used, so that any older cell may lead to a later one.
    before_holes: BTreeSet<Var>,
}

impl Past {
    fn marks_before(&self, vars: &[Var]) -> Vec<Var> {
        let is_before = |&&mark: &&Var| vars.iter().any(|&var| self.later.contains(&(mark, var)));
        self.marks.iter().filter(is_before).copied().collect()
    }
}

fn verify_rewinds(subject: Subject, callees: &Callees) {
    let body = &subject.function.body;
    let check = |past: &Past, used: &[Var]| {
        if let Some(var) = used.iter().find(|var| past.freed.contains(var)) {
            subject.fault(format!("{var} is used after a rewind"));
        }
    };
    let may_be_address = |var: &&Var| matches!(body.vars[**var], Kind::Counted | Kind::Hole);
    let mut on_entry: SecondaryMap<BlockId, Past> = SecondaryMap::new();
    for (id, block) in &body.blocks {
        let mut past = std::mem::take(&mut on_entry[id]);
        for Statement { results, op, args, .. } in &block.statements {
            check(&past, args);
            if args.iter().any(|&arg| body.vars[arg] == Kind::Hole) {
                past.before_holes.extend(&past.marks);
            }
            match op {
                Op::Mark => past.marks.extend(results),
                Op::Rewind if past.before_holes.contains(&args[0]) => {
                    subject.fault("a rewind follows a hole")
                }
                Op::Rewind => {
                    let later = past.later.iter().filter(|&&(mark, _)| mark == args[0]);
                    past.freed.extend(later.map(|&(_, var)| var));
                }
                _ => {
                    let marks = if callees.may_build(subject.program, op) {
                        past.marks.iter().copied().collect()
                    } else {
                        past.marks_before(args)
                    };
                    for &result in results.iter().filter(may_be_address) {
                        past.later.extend(marks.iter().map(|&mark| (mark, result)));
                    }
                }
            }
        }
        check(&past, block.end.args());
        for next in block.end.successors() {
            let there = &mut on_entry[next];
            for (&param, &arg) in body.blocks[next].params.iter().zip(block.end.args()) {
                there.later.extend(past.marks_before(&[arg]).into_iter().map(|mark| (mark, param)));
            }
            there.marks.extend(&past.marks);
            there.later.extend(&past.later);
            there.freed.extend(&past.freed);
            there.before_holes.extend(&past.before_holes);
        }
    }
}
