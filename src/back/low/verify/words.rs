//! Checks that every operation belongs to the stage, and has the operands and results that it
//! needs. A counted word must never go where it would not be counted.

use super::Subject;
use crate::back::cfg::{End, Var};
use crate::back::low::Trigger;
use crate::back::low::{Body, CellType, Divisor, Kind, Management, Op, ShapeId, Statement};
use crate::back::settings::Pass;

pub(super) fn verify(subject: Subject, last: Pass) {
    let body = &subject.function.body;
    if last < Pass::Borrow && subject.function.borrowed.contains(&true) {
        subject.fault("a parameter is borrowed too early");
    }
    let outliving = subject.function.outliving_its_frame();
    let is_owned = |&var: &Var| {
        subject.function.counts() && body.vars[var] == Kind::Counted && !outliving.contains(var)
    };
    for block in body.blocks.values() {
        for statement in &block.statements {
            if matches!(statement.op, Op::Select { .. }) && statement.args.iter().any(is_owned) {
                subject.fault("an owned value is selected");
            }
            if !belongs(&statement.op, last, subject.function.management) {
                subject.fault(format!("an operation is out of place after `{}`", last.name()));
            }
            check_permanence(subject, statement);
            let (operands, results) = signature(subject, statement);
            check(subject, &statement.args, &operands);
            if statement.results.len() != results {
                subject.fault("an operation has the wrong number of results");
            }
        }
        match &block.end {
            End::Return(vars) => check(subject, vars, &subject.function.results),
            End::Jump(target, args) => {
                check(subject, args, &kinds(body, &body.blocks[*target].params))
            }
            End::Switch { on, .. } => check(subject, &[*on], &[Kind::Scalar]),
            End::Unreachable => {}
        }
    }
}

fn belongs(op: &Op, last: Pass, management: Management) -> bool {
    match op {
        Op::Wide { .. } => last >= Pass::Wide,
        Op::Select { .. } | Op::Guarded { .. } => last >= Pass::Select,
        Op::Blank | Op::Hole { .. } | Op::Fill(_) | Op::DepthLimit | Op::Descend => {
            last >= Pass::TailLoops
        }
        Op::Construct { reuse: Some(_), .. } => {
            (Pass::Reuse..Pass::ReferenceCounting).contains(&last)
        }
        Op::Dup | Op::Drop | Op::Release { .. } | Op::Rebuild { .. } | Op::Free(_) => {
            last >= Pass::ReferenceCounting && management == Management::Counting
        }
        Op::Mark | Op::Rewind | Op::IsFull { .. } | Op::Collect(_) => {
            management == Management::Arena
        }
        Op::Debit { .. } | Op::Enter | Op::Leave | Op::Give | Op::Take => {
            management == Management::Arena
        }
        Op::Save(_) | Op::Restore(_) | Op::Roots(_) => {
            last == Pass::Roots && management == Management::Arena
        }
        Op::Arithmetic { consumes, .. } => {
            last >= Pass::ReferenceCounting || *consumes == [false; 2]
        }
        _ => true,
    }
}

fn check_permanence(subject: Subject, statement: &Statement) {
    let (shape, cell) = match statement.op {
        Op::Construct { shape, .. } | Op::Rebuild { shape, .. } => {
            (shape, statement.results.first())
        }
        Op::Unpack(shape) | Op::Release { shape, .. } => (shape, statement.args.first()),
        _ => return,
    };
    let CellType { is_permanent, shape, .. } = &subject.program.shapes[shape];
    let is_counted = cell.is_some_and(|&cell| subject.function.body.vars[cell] == Kind::Counted);
    if *is_permanent && (is_counted || shape.counted_fields > 0) {
        subject.fault("a permanent cell is counted, or holds what is");
    }
}

/// The kinds of its operands, and the number of its results.
fn signature(Subject { program, function }: Subject, statement: &Statement) -> (Vec<Kind>, usize) {
    let fields = |id: ShapeId| {
        let shape = program.shape(id);
        shape
            .slots
            .iter()
            .map(|&slot| if shape.is_counted(slot) { Kind::Counted } else { Kind::Scalar })
    };
    let any_words = || (vec![Kind::Counted; statement.args.len()], statement.results.len());
    match statement.op {
        Op::Constant(_) | Op::Literal(_) | Op::Blank | Op::DepthLimit | Op::Mark => (Vec::new(), 1),
        Op::IsFull { .. } | Op::Enter | Op::Restore(_) => (Vec::new(), 1),
        Op::Rewind => (vec![Kind::Mark], 0),
        Op::Leave => (vec![Kind::Scalar], 0),
        Op::Give | Op::Collect(Trigger::IfPromoted) => (vec![Kind::Counted], 0),
        Op::Debit { .. } | Op::Collect(_) | Op::Roots(_) => (Vec::new(), 0),
        Op::Take | Op::Save(_) => (kinds(&function.body, &statement.args[..1]), 0),
        Op::Arithmetic { .. } if program.version.numbers.are_counted() => {
            (vec![Kind::Counted; 2], 1)
        }
        Op::Arithmetic { .. } => (vec![Kind::Scalar; 2], 1),
        Op::Wide { divisor, .. } => {
            let terms = (statement.args.len() / 2).max(1);
            (vec![Kind::Scalar; 2 * terms + usize::from(divisor == Divisor::LastOperand)], 1)
        }
        Op::Select { .. } => {
            let kind = function.body.vars[statement.results[0]];
            (vec![Kind::Scalar, kind, kind], 1)
        }
        Op::Guarded { .. } => (vec![Kind::Scalar; 3], 1),
        Op::Tag { .. } | Op::Descend => (vec![Kind::Scalar], 1),
        Op::Untag | Op::Unbox | Op::Inspect(_) | Op::Hole { .. } => (vec![Kind::Counted], 1),
        Op::Immediate | Op::Dup | Op::Drop => (vec![Kind::Counted], 0),
        Op::Unpack(shape) => (vec![Kind::Counted], fields(shape).len()),
        Op::Construct { shape, .. } => (fields(shape).collect(), 1),
        Op::Rebuild { shape, .. } => ([Kind::Token].into_iter().chain(fields(shape)).collect(), 1),
        Op::Call(callee) | Op::Cached(callee) => {
            let callee = &program.functions[callee];
            (kinds(&callee.body, callee.body.params()), callee.results.len())
        }
        Op::Fill(_) => (vec![Kind::Hole, Kind::Counted], 0),
        Op::Release { .. } => (vec![Kind::Counted], statement.results.len().min(1)),
        Op::Free(_) => (vec![Kind::Token], 0),
        Op::Effect(_) => any_words(),
    }
}

fn kinds(body: &Body, vars: &[Var]) -> Vec<Kind> {
    vars.iter().map(|&var| body.vars[var]).collect()
}

fn check(subject: Subject, vars: &[Var], wanted: &[Kind]) {
    if vars.len() != wanted.len() {
        subject.fault(format!("{} words are given for {}", vars.len(), wanted.len()));
    }
    for (&var, &wanted) in vars.iter().zip(wanted) {
        let kind = subject.function.body.vars[var];
        if kind != wanted && (kind, wanted) != (Kind::Scalar, Kind::Counted) {
            subject.fault(format!("{var} is {kind:?} where {wanted:?} is wanted"));
        }
    }
}
