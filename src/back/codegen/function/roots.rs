//! The slots in which a body keeps cells for the arena's collector. The code of a loop that is in
//! line shares its caller's frame, so its safepoints list the caller's roots too.

use super::word_slot;
use crate::abi::words::WORD_BYTES;
use crate::back::codegen::emitter::Emitter;
use crate::back::codegen::sites::SlotRoot;
use crate::back::low::{Body, Op, Root};
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, StackSlot, Value};

pub struct Roots {
    slots: StackSlot,
    of_callers: Vec<SlotRoot>,
    announced: Vec<SlotRoot>,
}

fn offset(slot: u32) -> u32 {
    slot * WORD_BYTES as u32
}

impl Roots {
    pub fn new(out: &mut Emitter, body: &Body, of_callers: Vec<SlotRoot>) -> Self {
        let mut words = 0;
        for statement in body.statements() {
            if let Op::Save(slot) = statement.op {
                words = words.max(slot as usize + 1);
            }
        }
        Self { slots: word_slot(out, words), of_callers, announced: Vec::new() }
    }

    pub fn save(&self, out: &mut Emitter, slot: u32, word: Value) {
        out.ins().stack_store(I64, word, self.slots, offset(slot) as i32);
    }

    pub fn restore(&self, out: &mut Emitter, slot: u32) -> Value {
        out.ins().stack_load(I64, I64, self.slots, offset(slot) as i32)
    }

    pub fn announce(&mut self, roots: &[Root]) {
        for &Root { slot, kind } in roots {
            self.announced.push(SlotRoot { slot: self.slots, offset: offset(slot), kind });
        }
    }

    /// Those of the whole frame, during the statement that is being translated.
    pub fn current(&self) -> Vec<SlotRoot> {
        [&self.of_callers[..], &self.announced].concat()
    }

    pub fn end_safepoint(&mut self) {
        self.announced.clear();
    }
}
