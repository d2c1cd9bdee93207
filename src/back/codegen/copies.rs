//! Copies values on their way into calls and returns, for the register allocator's sake.
//!
//! A call wants each argument in a certain register. The allocator splits a value's lifetime where
//! such demands clash, but only twice: after that it cuts at every use, and each use costs a move.
//! A copy that lives only from the demand to the call takes the demand away from the value.
//!
//! ```text
//! call F(v1)                   v2 = iadd v1, 0
//! call G(v0, v1)               call F(v2)
//!                              v3 = iadd v1, 0
//!                              call G(v0, v3)
//! ```
//!
//! Cranelift has no instruction for a copy, so this adds zero, after its optimiser has run.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Function, Inst, InstBuilder, Value};
use cranelift_entity::SecondaryMap;

pub fn insert(function: &mut Function) {
    let mut uses: SecondaryMap<Value, u32> = SecondaryMap::new();
    let mut demanding: Vec<Inst> = Vec::new();
    for block in function.layout.blocks() {
        for inst in function.layout.block_insts(block) {
            for value in function.dfg.inst_values(inst) {
                uses[value] += 1;
            }
            let opcode = function.dfg.insts[inst].opcode();
            if opcode.is_call() || opcode.is_return() {
                demanding.push(inst);
            }
        }
    }
    let mut cursor = FuncCursor::new(function);
    for inst in demanding {
        cursor.goto_inst(inst);
        for position in 0..cursor.func.dfg.inst_args(inst).len() {
            let value = cursor.func.dfg.inst_args(inst)[position];
            if uses[value] > 1 {
                let zero = cursor.ins().iconst(I64, 0);
                let copy = cursor.ins().iadd(value, zero);
                cursor.func.dfg.inst_args_mut(inst)[position] = copy;
            }
        }
    }
}
