//! Inlining: copies a callee's blocks in place of its call. Only here can a loop be a part of its
//! caller. `low/inline_loops.rs` has chosen the calls.
//!
//! ```text
//! let v = call Lookup name, env           jump j1(name, env)
//! ..                                      join j1(name, env):  .. jump j1(..) .. jump j2(found)
//!                                         join j2(v):  ..
//! ```

use super::{Body, Function, Op, Program, Root, StackMap, Statement};
use crate::back::cfg::{BlockId, ENTRY, End, FunctionId, Var};
use cranelift_entity::EntityRef;
use std::mem::{replace, take};

pub fn inline_calls(program: &mut Program) {
    for id in program.functions.keys() {
        inline_into(program, id);
    }
}

fn inline_into(program: &mut Program, caller: FunctionId) {
    let callees = take(&mut program.functions[caller].inlined);
    if callees.is_empty() {
        return;
    }
    // The callees' slots follow the caller's. Only one callee runs at a time, so they share those.
    let first_slot = program.functions[caller].slots;
    for &callee in &callees {
        inline_into(program, callee);
        let slots = first_slot + program.functions[callee].slots;
        program.functions[caller].slots = program.functions[caller].slots.max(slots);
    }
    let mut body = replace(&mut program.functions[caller].body, Body::new());
    for block in body.blocks.keys() {
        for position in (0..body.blocks[block].statements.len()).rev() {
            let callee = body.blocks[block].statements[position].op.callee();
            if let Some(callee) = callee.filter(|callee| callees.contains(callee)) {
                replace_call(&mut body, block, position, &program.functions[callee], first_slot);
            }
        }
    }
    body.tidy();
    program.functions[caller].body = body;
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
