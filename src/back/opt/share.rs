//! Makes a call only once, where the same one has already returned on the way there. Functions are
//! pure, so it would return the same again. A recursion that repeats its call takes exponential
//! time without this.
//!
//! ```text
//! let m = call Largest t                 let m = call Largest t
//! switch < m, h                          switch < m, h
//! | False: return call Largest t         | False: return m
//! ```
//!
//! The result is kept for longer, so it must be one that holds no cell.

use crate::back::anf::{Body, Op};
use crate::back::cfg::{Dominators, Scoped, Var, Vars};
use crate::back::settings::Numbers;
use crate::kernel::types::Type;
use cranelift_entity::SecondaryMap;
use std::mem::take;

pub fn share_calls(body: &mut Body, numbers: Numbers) -> bool {
    let dominators = Dominators::of(body);
    let mut made: Scoped<(Op, Vars), Var> = Scoped::default();
    let mut renamed: SecondaryMap<Var, Option<Var>> = SecondaryMap::new();
    let mut has_shared = false;
    for (id, block) in &mut body.blocks {
        for statement in take(&mut block.statements) {
            let result = statement.result();
            if matches!(statement.op, Op::Call(_) | Op::Apply)
                && is_word(body.vars[result], numbers)
            {
                let args = statement.args.iter().map(|&arg| renamed[arg].unwrap_or(arg));
                let call = (statement.op.clone(), args.collect());
                if let Some(earlier) = made.get(&call, id, &dominators) {
                    renamed[result] = Some(earlier);
                    has_shared = true;
                    continue;
                }
                made.insert(call, result, id);
            }
            block.statements.push(statement);
        }
        for var in block.uses_mut() {
            *var = renamed[*var].unwrap_or(*var);
        }
    }
    has_shared
}

fn is_word(ty: Type, numbers: Numbers) -> bool {
    ty == Type::BOOL || (numbers == Numbers::Words && (ty == Type::NAT || ty == Type::INT))
}
