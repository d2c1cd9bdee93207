//! Checks what must hold at each stage of the low IR. What holds after one pass must go on holding,
//! unless counting has consumed it.
//!
//! | From | Check |
//! | --- | --- |
//! | Lowering | `words`: the structure, the kinds of all operands, and no later operation |
//! | `tail-loops` | `holes`: each blank field has a hole, and each hole is filled exactly once |
//! | `borrow`, only | `lending`: a last reference is lent only where that is harmless |
//! | `select` | `words`: no owned value is selected |
//! | `reuse` | `reuse`: a reused cell is unpacked, dead, of the right size, and claimed only once |
//! | `recycle` | Only a function that allocates recycles |
//! | Counting | `ownership`: each reference is consumed exactly once, and no tail call is lost |
//! | `arena` | `arena`: no cell is used after a rewind, or leaves the arena without a collection |
//! | `arena`, only | `overrun`: no more is built past the arena's limit than the runtime is told |
//! | `roots` | `roots`: no cell is used after a safepoint, but through a slot that was listed there |

mod arena;
mod holes;
mod lending;
mod overrun;
mod ownership;
mod reuse;
mod roots;
#[cfg(test)]
mod tests;
mod words;

use super::call_graph::{RecursiveGroups, allocating};
use super::{Function, Program};
use crate::back::cfg::{Loops, Naming};
use crate::back::settings::Pass;
use std::fmt::Display;

impl Program {
    /// Panics at a fault. `last` is the latest pass to have had its turn; lowering is `Words`.
    pub fn verify(&self, last: Pass) {
        let (groups, allocating) = (RecursiveGroups::of(self), allocating(self));
        let callees = arena::Callees::of(self);
        if last == Pass::Arena {
            overrun::verify(self, &groups);
        }
        for (id, function) in &self.functions {
            let subject = Subject { program: self, function };
            function.body.verify_structure(Loops::Forbidden);
            words::verify(subject, last);
            if !function.counts() && last == Pass::Roots {
                roots::verify(subject, &callees);
                continue;
            }
            holes::verify(subject);
            if !function.counts() {
                arena::verify(subject, &callees);
            } else if last >= Pass::ReferenceCounting {
                ownership::verify(subject, id, &groups);
            } else {
                reuse::verify(subject);
            }
            if !function.recycled.is_empty() && !allocating.contains(id) {
                subject.fault("a function recycles cells, but never allocates");
            }
            // A later pass may remove a use that justified a loan. -O0 keeps the value till then
            // too.
            if last == Pass::Borrow {
                lending::verify(subject, id, &groups, &allocating);
            }
        }
    }
}

/// The function being checked.
#[derive(Clone, Copy)]
struct Subject<'a> {
    program: &'a Program,
    function: &'a Function,
}

impl Subject<'_> {
    fn fault(self, what: impl Display) -> ! {
        panic!("{what} in\n{}", self.program.show(self.function, Naming::Numbers).text)
    }
}
