//! What a module imports from `lampc`. docs/usage.md gives the
//! meaning of each import, and web/src/host/compiled.ts provides them.

use crate::abi::words::Numbers;
use wasm_encoder::ValType::{self, I32, I64};

/// Memory grows by pages of this size.
pub const PAGE_BYTES: u32 = 64 << 10;

/// Exact cells are up to twice as large, and a program that fits on words should fit after an overflow.
pub fn most_pages(numbers: Numbers) -> u32 {
    let gibibytes = if numbers.are_counted() { 2 } else { 1 };
    gibibytes * ((1 << 30) / PAGE_BYTES)
}

/// The globals. The first is the import `stackBytes`.
pub const STACK_BYTES_GIVEN: u32 = 0;
pub const PINNED: u32 = 1;
/// The address of the next frame on the stack of trampolines, and the end of that stack.
pub const STACK_TOP: u32 = 2;
pub const STACK_END: u32 = 3;

pub struct HostFunction {
    pub name: &'static str,
    pub params: &'static [ValType],
    pub results: &'static [ValType],
}

const fn procedure(name: &'static str, params: &'static [ValType]) -> HostFunction {
    HostFunction { name, params, results: &[] }
}

const fn function(name: &'static str, params: &'static [ValType]) -> HostFunction {
    HostFunction { name, params, results: &[I64] }
}

pub const WRITE_TEXT: HostFunction = procedure("writeText", &[I32, I32]);
pub const WRITE_NATURAL: HostFunction = procedure("writeNatural", &[I64]);
pub const WRITE_INTEGER: HostFunction = procedure("writeInteger", &[I64]);
pub const END_LINE: HostFunction = procedure("endLine", &[]);
pub const FAIL: HostFunction = procedure("fail", &[I32, I32]);
pub const STOP: HostFunction = procedure("stop", &[I32]);

/// Every module imports these, in this order. `stop` is the last.
pub const IMPORTS: [HostFunction; 6] =
    [WRITE_TEXT, WRITE_NATURAL, WRITE_INTEGER, END_LINE, FAIL, STOP];
pub const STOP_NUMBER: u32 = IMPORTS.len() as u32 - 1;

pub const CALCULATE: HostFunction = function("calculate", &[I32, I64, I64]);
pub const READ_NUMBER: HostFunction = function("readNumber", &[I32, I32]);
pub const WRITE_NUMBER: HostFunction = procedure("writeNumber", &[I64]);
pub const FORGET_NUMBER: HostFunction = procedure("forgetNumber", &[I64]);

/// The exact version imports these too.
pub const BIG_NUMBERS: [HostFunction; 4] = [CALCULATE, READ_NUMBER, WRITE_NUMBER, FORGET_NUMBER];

/// Adds so many pages to the memory, and gives the number of the first, or -1.
pub const GROW: HostFunction = function("grow", &[I64]);
/// Gives the room of a fresh recursion, or zero if that is negative.
pub const ROOM: HostFunction = function("room", &[]);

/// The machine IR calls these like imports, but the module itself defines them.
pub const BUILT_IN: [HostFunction; 2] = [GROW, ROOM];

/// The reasons that `stop` is given.
#[derive(Clone, Copy)]
pub enum Stop {
    Overflow,
    StackFull,
    OutOfMemory,
}
