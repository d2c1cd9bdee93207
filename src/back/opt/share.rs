//! Common subexpression elimination, for calls: makes a call only once, where the same one has
//! already returned on the way there. Functions are pure, so it would return the same again. A
//! recursion that repeats its call takes exponential time without this.
//!
//! ```text
//! let m = call Largest t                 let m = call Largest t
//! switch < m, h                          switch < m, h
//! | False: return call Largest t         | False: return m
//! ```
//!
//! The result is kept for longer, so it must be one that holds no cell. A number that may be large
//! is shared only if no other call lies between.

use crate::back::anf::{Body, Op};
use crate::back::cfg::{BlockId, Dominators, Scoped, Var, Vars};
use crate::back::settings::Numbers;
use crate::kernel::types::Type;
use cranelift_entity::SecondaryMap;
use std::mem::take;

/// The result of the latest call. `None` where there is none, or paths with different ones join.
type LastCall = Option<Var>;

pub fn share_calls(body: &mut Body, numbers: Numbers) -> bool {
    let dominators = Dominators::of(body);
    let mut made: Scoped<(Op, Vars), Var> = Scoped::default();
    // The first variable to have the same value. The simplifier does not share exact arithmetic
    // across a call, so the operands of equal calls can have different names.
    let mut firsts: SecondaryMap<Var, Option<Var>> = SecondaryMap::new();
    let mut renamed: SecondaryMap<Var, Option<Var>> = SecondaryMap::new();
    let mut on_entry: SecondaryMap<BlockId, Option<LastCall>> = SecondaryMap::new();
    let mut has_shared = false;
    for (id, block) in &mut body.blocks {
        let mut last_call = on_entry[id].flatten();
        for statement in take(&mut block.statements) {
            let (result, ty) = (statement.result(), body.vars[statement.result()]);
            let is_call = matches!(statement.op, Op::Call(_) | Op::Apply);
            if statement.op.makes_number()
                || (is_call && matches!(ty, Type::BOOL | Type::NAT | Type::INT))
            {
                let args = statement.args.iter().map(|&arg| firsts[arg].unwrap_or(arg));
                let expression = (statement.op.clone(), args.collect());
                let earlier = made.get(&expression, id, &dominators);
                let is_small = ty == Type::BOOL || !numbers.may_be_large();
                if !is_call && earlier.is_some() {
                    firsts[result] = earlier;
                } else if earlier.is_some() && (is_small || earlier == last_call) {
                    (firsts[result], renamed[result]) = (earlier, earlier);
                    has_shared = true;
                    continue;
                } else {
                    made.insert(expression, result, id);
                }
            }
            if is_call || matches!(statement.op, Op::Cached(_)) {
                last_call = Some(result);
            }
            block.statements.push(statement);
        }
        for var in block.uses_mut() {
            *var = renamed[*var].unwrap_or(*var);
        }
        for next in block.end.successors() {
            let agrees = on_entry[next].is_none_or(|other| other == last_call);
            on_entry[next] = Some(if agrees { last_call } else { None });
        }
    }
    has_shared
}
