//! Keeps values apart, for the register allocator's sake. It splits a value's lifetime where
//! demands for registers clash, but only twice: after that it cuts at every use, and each use costs
//! a move.
//!
//! A call wants each argument in a certain register. A copy that lives only up to the call takes that
//! demand away from the value, and on a rare path it costs nothing:
//!
//! ```text
//! call F(v1)                   v2 = iadd v1, 0
//!                              call F(v2)
//! ```
//!
//! Cranelift has no instruction for a copy, so this adds zero, after its optimiser has run. A
//! subtraction wants its result in its operand's register, so that of a constant becomes an addition.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Function, Inst, InstBuilder, InstructionData, Opcode};

pub fn insert(function: &mut Function) {
    let mut cursor = FuncCursor::new(function);
    while let Some(block) = cursor.next_block() {
        while let Some(inst) = cursor.next_inst() {
            let opcode = cursor.func.dfg.insts[inst].opcode();
            if opcode == Opcode::Isub {
                subtract_by_adding(&mut cursor, inst);
            } else if (opcode.is_call() || opcode.is_return()) && cursor.func.layout.is_cold(block)
            {
                copy_operands(&mut cursor, inst);
            }
        }
    }
}

fn copy_operands(cursor: &mut FuncCursor, inst: Inst) {
    for position in 0..cursor.func.dfg.inst_args(inst).len() {
        let value = cursor.func.dfg.inst_args(inst)[position];
        let zero = cursor.ins().iconst(I64, 0);
        let copy = cursor.ins().iadd(value, zero);
        cursor.func.dfg.inst_args_mut(inst)[position] = copy;
    }
}

fn subtract_by_adding(cursor: &mut FuncCursor, inst: Inst) {
    let dfg = &cursor.func.dfg;
    let [left, right] = [0, 1].map(|position| dfg.inst_args(inst)[position]);
    if let Some(maker) = dfg.value_def(right).inst()
        && let InstructionData::UnaryImm { opcode: Opcode::Iconst, imm } = dfg.insts[maker]
        && dfg.value_type(right) == I64
    {
        let negated = cursor.ins().iconst(I64, imm.bits().wrapping_neg());
        cursor.func.replace(inst).iadd(left, negated);
    }
}
