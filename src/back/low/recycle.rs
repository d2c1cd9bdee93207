//! Reuse across calls. A function such as `Insert` often takes a node apart, and leaves it to a
//! `Balance` to build the new one. No token can reach that far, but the allocator can: a *recycled*
//! cell goes straight to the front of the list that the next allocation pops, and not to its page.
//! Cells freed on the way down a tree then come back, still in the cache, on the way up.
//!
//! ```text
//! let l, k, r = unpack node               let l, k, r = unpack [recycled] node
//! ```
//!
//! A function recycles the types that it or its callees build. A list counts only where it serves
//! as a stack. Making one list from another would scatter it, as `reuse` explains.

use super::call_graph::callers;
use super::{Body, Op, Program};
use crate::back::cfg::{FunctionId, Var};
use crate::kernel::types::Type;
use cranelift_entity::EntitySet;
use rustc_hash::FxHashSet;

/// How many types one function may recycle. The limit keeps this pass linear.
const MOST_TYPES: usize = 16;

pub fn choose_types(program: &mut Program) {
    let mut pending: Vec<(FunctionId, Type)> = Vec::new();
    let mut long_lists: FxHashSet<(FunctionId, Type)> = FxHashSet::default();
    for (id, function) in &program.functions {
        let built = built_by_calls(&function.body);
        let mut moved = FxHashSet::default();
        for statement in function.body.statements() {
            if let Op::Unpack(shape) = statement.op {
                moved.extend(statement.results.iter().map(|&field| (shape, field)));
            }
            let Op::Construct { shape, .. } = statement.op else { continue };
            let cell = &program.shapes[shape];
            let extends_long_list = |rest: usize| {
                let mut element =
                    statement.args.iter().filter(|&&field| field != statement.args[rest]);
                built.contains(statement.args[rest])
                    || element.all(|&field| moved.contains(&(shape, field)))
            };
            if cell.rest_field.is_some_and(extends_long_list) {
                long_lists.insert((id, cell.ty));
            } else {
                pending.push((id, cell.ty));
            }
        }
    }
    let callers = callers(program);
    while let Some((id, ty)) = pending.pop() {
        let recycled = &mut program.functions[id].recycled;
        if recycled.len() < MOST_TYPES && !recycled.contains(&ty) && !long_lists.contains(&(id, ty))
        {
            recycled.push(ty);
            pending.extend(callers[id].iter().map(|&caller| (caller, ty)));
        }
    }
}

/// The results of calls, and the blanks that stand for them in a loop.
fn built_by_calls(body: &Body) -> EntitySet<Var> {
    let mut built = EntitySet::new();
    for statement in body.statements() {
        if matches!(statement.op, Op::Call(_) | Op::Blank) {
            built.extend(statement.results.iter().copied());
        }
    }
    built
}
