//! Arity raising. When the only use of a call's result is to apply it, and nothing that can fail
//! or loop comes between, the callee is given the further arguments instead.
//!
//! ```text
//! let m = call Eval e;  let r = apply m, s        let r = call Eval' e, s
//! let g = apply f, x;   let r = apply g, y        let r = apply f, x, y
//! ```
//!
//! `Eval'` is `Eval` with the application moved to each `return`, where the closure is usually
//! known. Deciding at the call site means that no work is ever repeated.

use super::copies::{Copies, Purpose};
use crate::anf::{Function, Op, Program, Statement};
use crate::cfg::{ENTRY, End, FunctionId, Operation, Vars};
use crate::kernel::types::Type;
use smallvec::smallvec;

const MOST_OPERANDS: usize = 12;

pub fn fuse_applications(program: &mut Program, copies: &mut Copies, id: FunctionId) -> bool {
    let mut body = program.functions[id].body.clone();
    let uses = body.use_counts();
    let mut changed = false;
    for block in body.blocks.values_mut() {
        let mut kept: Vec<Option<Statement>> = Vec::new();
        let mut last_impure = 0;
        for mut statement in block.statements.drain(..) {
            if statement.op == Op::Apply
                && let Some(Some(earlier)) = kept.get(last_impure)
                && earlier.result() == statement.args[0]
                && uses[earlier.result()] == 1
                && earlier.args.len() + statement.args.len() <= MOST_OPERANDS
            {
                let further: Vec<_> =
                    statement.args[1..].iter().map(|&arg| body.vars[arg]).collect();
                let result = body.vars[statement.result()];
                let fused = match earlier.op {
                    Op::Apply => Some(Op::Apply),
                    Op::Call(callee) => copies
                        .get(program, callee, Purpose::Applied(further.len()), &[], |it| {
                            apply_result(it, &further, result)
                        })
                        .map(Op::Call),
                    _ => None,
                };
                if let Some(op) = fused {
                    statement.args =
                        earlier.args.iter().chain(&statement.args[1..]).copied().collect();
                    statement.op = op;
                    kept[last_impure] = None;
                    changed = true;
                }
            }
            if !statement.op.is_pure() {
                last_impure = kept.len();
            }
            kept.push(Some(statement));
        }
        block.statements.extend(kept.into_iter().flatten());
    }
    program.functions[id].body = body;
    changed
}

fn apply_result(function: &mut Function, further: &[Type], result: Type) {
    let body = &mut function.body;
    let further: Vars = further.iter().map(|&ty| body.new_param(ENTRY, ty)).collect();
    for id in body.blocks.keys() {
        if let End::Return(closure) = &body.blocks[id].end {
            let applied = body.push(id, Op::Apply, &[&closure[..], &further].concat(), result);
            body.blocks[id].end = End::Return(smallvec![applied]);
        }
    }
    function.result = result;
}
