//! Reuse across calls. A function such as `Insert` often takes a node apart, and leaves it to a
//! `Balance` to build the new one. No token can reach that far, but the allocator can: a *recycled*
//! cell goes straight to the front of the list that the next allocation pops, and not to its page.
//! Cells freed on the way down a tree then come back, still in the cache, on the way up.
//!
//! A function recycles the types that it or its callees build. Lists are left out, because it
//! would scatter them as `reuse` explains.

use super::{Op, Program};
use crate::back::cfg::FunctionId;
use crate::kernel::types::Type;
use cranelift_entity::SecondaryMap;

/// For each function, which keeps this linear.
const MOST_TYPES: usize = 16;

pub fn choose_types(program: &mut Program) {
    let mut callers: SecondaryMap<FunctionId, Vec<FunctionId>> = SecondaryMap::new();
    let mut pending: Vec<(FunctionId, Type)> = Vec::new();
    for (id, function) in &program.functions {
        for statement in function.body.statements() {
            match statement.op {
                Op::Call(callee) => callers[callee].push(id),
                Op::Construct { shape, .. } if program.shapes[shape].rest_field.is_none() => {
                    pending.push((id, program.shapes[shape].ty));
                }
                _ => {}
            }
        }
    }
    while let Some((id, ty)) = pending.pop() {
        let recycled = &mut program.functions[id].recycled;
        if recycled.len() < MOST_TYPES && !recycled.contains(&ty) {
            recycled.push(ty);
            pending.extend(callers[id].iter().map(|&caller| (caller, ty)));
        }
    }
}
