//! Inlining of small functions that make no calls. The simplifier cannot inline a function that
//! calls itself, but here that may have become a loop. Once it is inlined, the caller need not keep
//! its values in the few registers that a call preserves.
//!
//! ```text
//! let v = call Lookup name, env           jump j1(name, env)
//! ..                                      join j1(name, env):  .. jump j1(..) .. jump j2(found)
//!                                         join j2(v):  ..
//! ```

use super::{Body, Convention, Function, Op, Program, Root, StackMap, Statement};
use crate::back::budget::Budget;
use crate::back::cfg::{BlockId, ENTRY, End, FunctionId, Var};
use cranelift_entity::{EntityRef, SecondaryMap};
use std::mem::{replace, take};

/// A larger loop gains little, and makes its caller's registers harder to allocate. This counts
/// only the blocks that are not rare.
const LARGEST_LOOP: usize = 120;
const LARGEST_WITH_RARE_BLOCKS: usize = 200;
/// The time to allocate a function's registers is worse than linear.
const MOST_PER_CALLER: usize = 3000;
/// The budget is in the units of the IRs above, where each statement does more.
const SIZE_PER_BUDGET: usize = 3;

/// A function that may be inlined.
#[derive(Clone, Copy)]
struct Candidate {
    size: usize,
    needs_large_frame: bool,
}

pub fn inline_loops(program: &mut Program, budget: &mut Budget) {
    let mut candidates: SecondaryMap<FunctionId, Option<Candidate>> = SecondaryMap::new();
    for group in program.call_groups() {
        for caller in group.members {
            if program.functions[caller].is_outlined {
                continue;
            }
            let mut added = 0;
            inline_into(program, caller, |callee| {
                // A recursion would pay for a large frame at every level.
                let fits = |it: &Candidate| !(it.needs_large_frame && group.may_pile_up);
                let Some(Candidate { size, .. }) = candidates[callee].filter(fits) else {
                    return false;
                };
                let is_paid =
                    added + size <= MOST_PER_CALLER && budget.draw(size / SIZE_PER_BUDGET);
                added += if is_paid { size } else { 0 };
                is_paid
            });
            // The arena's overrun is bounded by what each frame of a recursion builds.
            if !group.may_pile_up {
                candidates[caller] = candidate(program, &program.functions[caller]);
            }
        }
    }
}

fn candidate(program: &Program, function: &Function) -> Option<Candidate> {
    let (body, rare) = (&function.body, function.body.rare_blocks());
    let is_call = |op: &Op| {
        op.callee().is_some_and(|it| program.functions[it].convention != Convention::PreserveAll)
    };
    if function.convention != Convention::Tail || rare.contains(ENTRY) {
        return None;
    }
    let mut usual_size = 0;
    for (_, block) in body.blocks.iter().filter(|&(id, _)| !rare.contains(id)) {
        usual_size += 1 + block.statements.iter().map(Statement::size).sum::<usize>();
        if usual_size > LARGEST_LOOP || block.statements.iter().any(|it| is_call(&it.op)) {
            return None;
        }
    }
    let size = Some(body.size()).filter(|&size| size <= LARGEST_WITH_RARE_BLOCKS)?;
    Some(Candidate { size, needs_large_frame: body.needs_large_frame(|_| false) })
}

/// Replaces each call that is not rare, if `chooses` its callee.
fn inline_into(program: &mut Program, id: FunctionId, mut chooses: impl FnMut(FunctionId) -> bool) {
    let Function { slots: first_slot, pins_register, convention, .. } = program.functions[id];
    let mut body = replace(&mut program.functions[id].body, Body::new());
    let (rare, blocks) = (body.rare_blocks(), body.blocks.len());
    for block in body.blocks.keys().filter(|&block| !rare.contains(block)) {
        for position in (0..body.blocks[block].statements.len()).rev() {
            if let Some(callee) = body.blocks[block].statements[position].op.callee()
                && convention == Convention::Tail
                && (pins_register || !program.functions[callee].pins_register)
                && chooses(callee)
            {
                replace_call(&mut body, block, position, &program.functions[callee], first_slot);
                // The callees' slots follow the caller's. Only one callee runs at a time.
                let slots = first_slot + program.functions[callee].slots;
                program.functions[id].slots = program.functions[id].slots.max(slots);
            }
        }
    }
    if body.blocks.len() > blocks {
        body.tidy();
    }
    program.functions[id].body = body;
}

fn replace_call(body: &mut Body, id: BlockId, position: usize, callee: &Function, first_slot: u32) {
    let block = &mut body.blocks[id];
    let (rest, end) = (block.statements.split_off(position + 1), take(&mut block.end));
    let call = block.statements.pop().expect("the call is there");
    let mut copier =
        Copier { first_var: body.vars.len(), first_slot, after: None, of_caller: Vec::new() };
    if let Op::Call(_, stack_map) = call.op {
        let after = body.blocks.push(super::Block { params: call.results, statements: rest, end });
        (copier.after, copier.of_caller) = (Some(after), stack_map.unwrap_or_default());
    }
    let entry = copier.copy(&callee.body, body);
    body.blocks[id].end = End::Jump(entry, call.args);
}

struct Copier {
    first_var: usize,
    first_slot: u32,
    /// Where the caller goes on, unless the call was a tail call.
    after: Option<BlockId>,
    /// The caller's roots, which every call in the copy must list too.
    of_caller: StackMap,
}

impl Copier {
    /// Returns the copy of the callee's entry block.
    fn copy(&self, callee: &Body, body: &mut Body) -> BlockId {
        let first_block = body.blocks.len();
        let rename = |var: &mut Var| *var = Var::new(self.first_var + var.index());
        for (var, &word) in &callee.vars {
            let copy = body.vars.push(word);
            body.give_name(copy, callee.names[var].as_ref());
        }
        for mut block in callee.blocks.values().cloned() {
            for var in block.uses_mut() {
                rename(var);
            }
            for var in block.bindings_mut() {
                rename(var);
            }
            for next in block.end.successors_mut() {
                *next = BlockId::new(first_block + next.index());
            }
            for statement in &mut block.statements {
                self.move_to_callers_frame(statement);
            }
            if let (End::Return(results), Some(after)) = (&mut block.end, self.after) {
                block.end = End::Jump(after, take(results));
            }
            body.blocks.push(block);
        }
        BlockId::new(first_block + ENTRY.index())
    }

    fn move_to_callers_frame(&self, statement: &mut Statement) {
        match &mut statement.op {
            Op::Save(slot) | Op::Restore(slot) => *slot += self.first_slot,
            Op::Call(_, Some(stack_map)) => {
                for Root { slot, .. } in stack_map.iter_mut() {
                    *slot += self.first_slot;
                }
                stack_map.splice(..0, self.of_caller.iter().copied());
            }
            Op::TailCall(callee) if self.after.is_some() => {
                statement.op = Op::Call(*callee, Some(self.of_caller.clone()));
            }
            _ => {}
        }
    }
}
