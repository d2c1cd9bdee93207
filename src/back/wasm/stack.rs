//! Recursion that is deeper than an engine allows, which may be only a few thousand calls.
//!
//! Each function of a recursive `Group` takes one more parameter: the *room* that the group has left
//! on the engine's stack. With none, it hands its arguments to the group's *trampoline*. That is a
//! copy of all the members as one function, in which a call is a jump:
//!
//! ```text
//! let r = call Sum t          push h and point 2;  jump to Sum with t
//! return + h, r               point 2:  pop h;  jump to the point on top of the stack with h + r
//! ```
//!
//! So shallow recursion runs at the engine's own speed, and no work is lost when it gets deep.

use super::code::{Code, Local, at};
use super::host::{STACK_BYTES_GIVEN, STACK_END, STACK_TOP, Stop};
use crate::abi::words::WORD_BYTES;
use crate::back::cfg::{BlockId, Var};
use crate::back::machine::{Body, Op};
use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use wasm_encoder::InstructionSink;

pub const STACK_BYTES: u32 = 128 << 20;
/// The point at which a trampoline returns.
pub const LAST_RETURN: u32 = 0;
/// An engine optimises a function while it runs, but only a new call gets the better code. So after
/// this many rounds, a loop goes on by a tail call. Inlined loops can nest, so the number is small.
pub const ROUNDS_PER_CALL: u32 = 250;
const POINT_BYTES: u32 = 4;

/// About what an engine needs for a frame before it has optimised the function.
pub fn engine_frame_bytes(locals: usize) -> u32 {
    (96 + WORD_BYTES * locals) as u32
}

/// The variables that are needed after each statement that `waits`, by its block and position.
pub fn live_across(
    body: &Body,
    waits: impl Fn(&Op) -> bool,
) -> FxHashMap<(BlockId, usize), Vec<Var>> {
    let mut found = FxHashMap::default();
    let mut live_in: SecondaryMap<BlockId, BTreeSet<Var>> = SecondaryMap::new();
    let is_computed = |var: &&Var| body.known(**var).is_none();
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for (id, block) in body.blocks.iter().rev() {
            let mut live: BTreeSet<Var> =
                block.end.args().iter().filter(is_computed).copied().collect();
            for next in block.end.successors() {
                live.extend(&live_in[next]);
            }
            for (position, statement) in block.statements.iter().enumerate().rev() {
                for result in &statement.results {
                    live.remove(result);
                }
                if waits(&statement.op) {
                    found.insert((id, position), live.iter().copied().collect());
                }
                live.extend(statement.args.iter().filter(is_computed));
            }
            live.retain(|var| !block.params.contains(var));
            has_changed |= live != live_in[id];
            live_in[id] = live;
        }
    }
    found
}

impl Code {
    /// A recursion may begin in the arena and go on counted, so each part gets half of what the host
    /// allows.
    pub fn push_fresh_room(&mut self) -> InstructionSink<'_> {
        self.ins().global_get(STACK_BYTES_GIVEN).i32_const(1).i32_shr_s();
        self.ins()
    }

    /// A frame is the words that a call saves, and then the point that it returns to.
    pub fn push_frame(&mut self, saved: &[Local], point: u32) {
        let bytes = frame_bytes(saved);
        self.ins().global_get(STACK_TOP);
        self.push_u32(bytes).i32_add().global_get(STACK_END).i32_gt_u();
        self.stop_if(Stop::StackFull);
        for (offset, &local) in (0..).step_by(WORD_BYTES).zip(saved) {
            self.ins().global_get(STACK_TOP).local_get(local).i64_store(at(offset));
        }
        self.ins().global_get(STACK_TOP);
        self.push_u32(point).i32_store(at(bytes - POINT_BYTES));
        self.ins().global_get(STACK_TOP);
        self.push_u32(bytes).i32_add().global_set(STACK_TOP);
    }

    pub fn read_point(&mut self, point: Local) {
        self.ins().global_get(STACK_TOP);
        self.push_u32(POINT_BYTES).i32_sub().i32_load(at(0)).local_set(point);
    }

    pub fn pop_frame(&mut self, saved: &[Local]) {
        self.ins().global_get(STACK_TOP);
        self.push_u32(frame_bytes(saved)).i32_sub().global_set(STACK_TOP);
        for (offset, &local) in (0..).step_by(WORD_BYTES).zip(saved) {
            self.ins().global_get(STACK_TOP).i64_load(at(offset)).local_set(local);
        }
    }
}

fn frame_bytes(saved: &[Local]) -> u32 {
    (WORD_BYTES * saved.len()) as u32 + POINT_BYTES
}
