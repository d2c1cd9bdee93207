//! The code of one function, as it is being written. WebAssembly is a stack machine with numbered
//! *locals*, in which a jump can only leave an enclosing block or repeat an enclosing loop.

use super::host::{STOP_NUMBER, Stop};
use wasm_encoder::{
    BlockType, BranchHint, Function, InstructionSink, MemArg, MemArgTarget, ValType,
};

pub type Local = u32;

/// A word of the machine IR, which is an `i64` here.
#[derive(Clone, Copy, PartialEq)]
pub enum Word {
    Local(Local),
    Constant(u64),
}

/// An open block or loop, by how many others are around it.
#[derive(Clone, Copy, Default)]
pub struct Label(u32);

pub struct Code {
    pub params: Vec<ValType>,
    pub results: Vec<ValType>,
    locals: Vec<ValType>,
    bytes: Vec<u8>,
    open_labels: u32,
    /// The offset of each branch that nearly always goes one way, and whether that is to be taken.
    hints: Vec<(u32, bool)>,
    /// The number of the function `high_product`.
    high_product: u32,
}

/// The operand of a load or a store, so many bytes after the address on the stack.
pub fn at(offset: u32) -> MemArg {
    MemArg { offset: offset.into(), align: 0, target: MemArgTarget::Memory(0), ordering: None }
}

impl Code {
    pub fn new(params: &[ValType], results: &[ValType], high_product: u32) -> Self {
        Self {
            params: params.into(),
            results: results.into(),
            locals: Vec::new(),
            bytes: Vec::new(),
            open_labels: 0,
            hints: Vec::new(),
            high_product,
        }
    }

    pub fn finish(mut self) -> (Function, Vec<BranchHint>) {
        self.ins().end();
        let mut function = Function::new_with_locals_types(self.locals);
        let start = function.byte_len() as u32;
        function.raw(self.bytes);
        let hint = |(offset, is_taken): (u32, bool)| BranchHint {
            branch_func_offset: start + offset,
            branch_hint_value: is_taken.into(),
        };
        (function, self.hints.into_iter().map(hint).collect())
    }

    pub fn ins(&mut self) -> InstructionSink<'_> {
        InstructionSink::new(&mut self.bytes)
    }

    pub fn new_local(&mut self, ty: ValType) -> Local {
        self.locals.push(ty);
        (self.params.len() + self.locals.len() - 1) as Local
    }

    pub fn push(&mut self, word: Word) -> InstructionSink<'_> {
        match word {
            Word::Local(local) => self.ins().local_get(local),
            Word::Constant(value) => self.ins().i64_const(value.cast_signed()),
        };
        self.ins()
    }

    pub fn push_both(&mut self, left: Word, right: Word) -> InstructionSink<'_> {
        self.push(left);
        self.push(right)
    }

    /// Pushes the low half of a word, which is all of an address.
    pub fn push_half(&mut self, word: Word) -> InstructionSink<'_> {
        self.push(word).i32_wrap_i64();
        self.ins()
    }

    pub fn push_u32(&mut self, value: u32) -> InstructionSink<'_> {
        self.ins().i32_const(value.cast_signed());
        self.ins()
    }

    /// Pops words into these locals. The last word that was pushed goes in the last.
    pub fn pop_into(&mut self, locals: &[Local]) {
        for &local in locals.iter().rev() {
            self.ins().local_set(local);
        }
    }

    pub fn call_high_product(&mut self) -> InstructionSink<'_> {
        let function = self.high_product;
        self.ins().call(function);
        self.ins()
    }

    /// A jump to its label goes to where it is closed.
    pub fn open_block(&mut self) -> Label {
        self.ins().block(BlockType::Empty);
        self.new_label()
    }

    /// A jump to its label comes back here.
    pub fn open_loop(&mut self) -> Label {
        self.ins().loop_(BlockType::Empty);
        self.new_label()
    }

    pub fn close(&mut self) {
        self.ins().end();
        self.open_labels -= 1;
    }

    pub fn jump(&mut self, label: Label) {
        let distance = self.distance(label);
        self.ins().br(distance);
    }

    /// This and the next three take their condition, or index, from the stack.
    pub fn jump_if(&mut self, label: Label) {
        let distance = self.distance(label);
        self.ins().br_if(distance);
    }

    pub fn jump_by_table(&mut self, table: &[Label], otherwise: Label) {
        let distances: Vec<u32> = table.iter().map(|&label| self.distance(label)).collect();
        let otherwise = self.distance(otherwise);
        self.ins().br_table(distances, otherwise);
    }

    pub fn rarely(&mut self, then: impl FnOnce(&mut Self)) {
        self.hint(false);
        self.ins().if_(BlockType::Empty);
        self.new_label();
        then(self);
        self.close();
    }

    pub fn stop_if(&mut self, reason: Stop) {
        self.rarely(|code| _ = code.push_u32(reason as u32).call(STOP_NUMBER).unreachable());
    }

    /// Tells the engine which way the next instruction, a branch, nearly always goes.
    pub fn hint(&mut self, is_taken: bool) {
        self.hints.push((self.bytes.len() as u32, is_taken));
    }

    fn new_label(&mut self) -> Label {
        self.open_labels += 1;
        Label(self.open_labels - 1)
    }

    fn distance(&self, Label(depth): Label) -> u32 {
        self.open_labels - 1 - depth
    }
}
