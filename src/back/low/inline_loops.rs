//! Chooses the calls of small loops whose code goes in the caller.
//!
//! A body has no cycles, so the simplifier cannot inline a function that calls itself. But if it
//! does so only in tail position, its machine code is a loop, and that can stand in place of a call.
//! The caller then need not keep its values in the few registers that a call preserves.
//!
//! ```text
//! let v = call Lookup name, env           let v = call [in line] Lookup name, env
//! ```

use super::call_graph::RecursiveGroups;
use super::{Function, Op, Program};
use crate::back::budget::Budget;
use crate::back::cfg::FunctionId;
use cranelift_entity::SecondaryMap;

/// A larger loop gains little, and makes its caller's registers harder to allocate.
const LARGEST_LOOP: usize = 64;
/// The time to allocate a function's registers is worse than linear.
const MOST_PER_CALLER: usize = 1000;

pub fn choose_calls(program: &mut Program, budget: &mut Budget) {
    // The second round finds the functions that call only loops, such as the way in to one.
    let mut sizes: SecondaryMap<FunctionId, Option<usize>> = SecondaryMap::new();
    for _ in 0..2 {
        for (id, function) in &program.functions {
            // `borrow` can make a copy for a loop's first round. In the arena the two are one again.
            let is_own_copy = |&callee: &FunctionId| {
                callee != id && program.original(callee) == program.original(id)
            };
            let copies = if function.count_calls().keys().any(is_own_copy) { 2 } else { 1 };
            let size = size_in_line(id, function, &sizes);
            sizes[id] = size.filter(|&size| size <= copies * LARGEST_LOOP);
        }
    }
    let groups = RecursiveGroups::of(program);
    for id in program.functions.keys() {
        let is_recursing = groups.may_pile_up(id, &program.functions[id].body);
        let mut added = 0;
        for (callee, calls) in program.functions[id].count_calls() {
            let Some(size) = sizes[callee] else { continue };
            let is_call = |op: &Op| matches!(op, Op::Call(_));
            if is_recursing && program.functions[callee].body.needs_large_frame(is_call) {
                continue;
            }
            if callee != id && added + calls * size <= MOST_PER_CALLER && budget.draw(calls * size)
            {
                added += calls * size;
                program.functions[id].inlined.push(callee);
            }
        }
    }
}

/// `None` unless each of its calls is a round of its own loop, or of a function that has a size.
fn size_in_line(
    id: FunctionId,
    function: &Function,
    sizes: &SecondaryMap<FunctionId, Option<usize>>,
) -> Option<usize> {
    let mut size = function.body.size();
    for block in function.body.blocks.values() {
        for statement in &block.statements {
            match statement.op {
                Op::Call(callee) if callee != id => size += sizes[callee]?,
                Op::Call(_) if !block.is_tail(statement) => return None,
                _ => {}
            }
        }
    }
    Some(size)
}
