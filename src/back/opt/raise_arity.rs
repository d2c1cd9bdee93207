//! Arity raising, or eta expansion. When the only use of a call's result is to apply it, and nothing
//! that can fail or loop comes between, the callee is given the further arguments instead.
//!
//! ```text
//! let m = call Eval e;  let r = apply m, s        let r = call Eval' e, s
//! let g = apply f, x;   let r = apply g, y        let r = apply f, x, y
//! ```
//!
//! `Eval'` is `Eval` with the application moved to each `return`, where the closure is usually
//! known. Deciding at the call site means that no work is ever repeated.

use super::copies::{Copier, Purpose};
use crate::back::anf::{Body, Function, Op, Program, Statement};
use crate::back::cfg::{ENTRY, End, FunctionId, Operation, Vars};
use crate::back::settings::Numbers;
use crate::kernel::types::Type;

/// How many operands a merged call may have. Any more would mostly go on the stack.
const MOST_OPERANDS: usize = 12;

pub fn raise_arity(
    program: &mut Program,
    copier: &mut Copier,
    id: FunctionId,
    numbers: Numbers,
) -> bool {
    let mut body = program.functions[id].body.clone();
    let uses = body.use_counts();
    let mut changed = false;
    for block in body.blocks.keys() {
        // A statement leaves a gap when it is merged with a later one.
        let mut kept: Vec<Option<Statement>> = Vec::new();
        let mut barrier = 0;
        for mut statement in std::mem::take(&mut body.blocks[block].statements) {
            if statement.op == Op::Apply
                && let Some(Some(earlier)) = kept.get(barrier)
                && earlier.result() == statement.args[0]
                && uses[earlier.result()] == 1
                && let Some(merged) = merge(program, copier, &body, earlier, &statement)
            {
                statement = merged;
                kept[barrier] = None;
                changed = true;
            }
            // Merging would compute such a number before the call, and hold it throughout.
            let is_large = numbers.may_be_large() && statement.op.makes_number();
            if !statement.op.is_pure() || is_large {
                barrier = kept.len();
            }
            kept.push(Some(statement));
        }
        body.blocks[block].statements = kept.into_iter().flatten().collect();
    }
    program.functions[id].body = body;
    changed
}

/// One statement that does both: the `earlier`, and the application of its result.
fn merge(
    program: &mut Program,
    copier: &mut Copier,
    body: &Body,
    earlier: &Statement,
    application: &Statement,
) -> Option<Statement> {
    if earlier.args.len() + application.args.len() > MOST_OPERANDS {
        return None;
    }
    let further = &application.args[1..];
    let op = match earlier.op {
        Op::Apply => Op::Apply,
        Op::Call(callee) => {
            let types: Vec<_> = further.iter().map(|&arg| body.vars[arg]).collect();
            let result = body.vars[application.result()];
            let adapt = |copy: &mut Function| apply_result(copy, &types, result);
            Op::Call(copier.get(program, callee, Purpose::Applied(further.len()), &[], adapt)?)
        }
        _ => return None,
    };
    let merged = Statement::new(&application.results, op, &[&earlier.args, further].concat());
    Some(Statement { provenance: earlier.provenance, ..merged })
}

fn apply_result(function: &mut Function, further: &[Type], result: Type) {
    let body = &mut function.body;
    let further: Vars = further.iter().map(|&ty| body.new_param(ENTRY, ty)).collect();
    for id in body.blocks.keys() {
        if let End::Return(closure) = &body.blocks[id].end {
            let applied = body.push(id, Op::Apply, &[&closure[..], &further].concat(), result);
            body.blocks[id].end = End::returning(applied);
        }
    }
    function.result = result;
}
