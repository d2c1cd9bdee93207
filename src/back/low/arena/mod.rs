//! Makes a version of the program that counts no references. Its cells come from a small *arena*,
//! one after the other, and are freed only in batches: where a function has no more use for any
//! cell built since it was called, it *rewinds* the arena to where that stood then.
//!
//! ```text
//! let *list = call Range n                let m = mark
//! let sum = call Sum list                 let *list = call Range n
//! drop list                               let sum = call Sum list
//! return call Rounds rest, sum            rewind m
//!                                         return call Rounds rest, sum
//! ```
//!
//! That is safe because values are immutable, so no older cell can hold a younger one. `loops` deals
//! with a loop that takes new cells into its next round. A search or an evaluator may run in a few
//! kilobytes this way. A program that fills the arena starts again, in the version that counts.

pub mod loops;
mod rewinds;
pub mod young;

use super::call_graph::{allocating, repeated};
use super::{Op, Program};

/// Of a program that has not been through `borrow`. Nobody owns a cell in the copy.
pub fn uncounted_copy(program: &Program) -> Program {
    let mut copy = program.clone();
    copy.version.has_arena = true;
    for function in copy.functions.values_mut() {
        function.borrowed.fill(true);
    }
    copy
}

pub fn insert_freeing(program: &mut Program) {
    let allocating = allocating(program);
    for function in program.functions.values_mut() {
        rewinds::insert(&mut function.body, &allocating);
    }
    loops::insert_evacuation(program, &allocating);
}

/// If not, any long run that allocates must fill the arena.
pub fn frees_often(program: &Program) -> bool {
    repeated(program).iter().any(|id| {
        let mut statements = program.functions[id].body.statements();
        statements.any(|statement| matches!(statement.op, Op::Rewind | Op::Evacuate(_)))
    })
}
