//! The *helpers*: small generated functions that a program's own functions call.
//!
//! Those for rare events preserve every register. Cranelift does not shrink-wrap, so one ordinary
//! call on a cold path would put register saves on the hot one. That includes the register with the
//! arena's top: no helper pins it, so one that moves the top leaves it in memory for its caller.

use super::{Emitter, Operand};
use crate::back::cfg::{End, FunctionId, Vars};
use crate::back::low::Signedness;
use crate::back::machine::Convention;
use crate::kernel::Operator;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Helper {
    /// Runs the program.
    Start,
    /// Frees a dead cell and all that dies with it.
    Destroy,
    /// Tells the allocator that a page has enough free cells to be used again.
    PageReady,
    FillCache(FunctionId),
    Request(Service),
    /// Begins a region of the arena, whose outermost frame is given.
    Enter,
    Leave,
    Give,
    Take,
    /// Given the arena's top and the caller's shadow frame, empties the arena.
    Collect,
    /// Moves all that a root leads to out of the arena.
    Promote,
    // An outlined function calls these, in place of the same code in line.
    Allocate(u32),
    Arithmetic(Operator, [bool; 2]),
    Dup,
    Drop,
    Free,
    Cached(FunctionId),
}

/// What generated code asks of the runtime. Any results are left in `Heap::transfer`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Service {
    /// Given a size class, fills its list of available cells.
    Refill,
    /// Given an operator's code, two exact numbers and which to release, gives the result.
    Arithmetic,
    /// Given a high word, a low word and a divisor, gives the quotient's low word and the remainder.
    WideDivision,
    /// Given the address and length of a big number's bytes, gives the number.
    Literal,
    /// Ends the run, and names two functions of the source.
    StackOverflow,
    /// Given a size in bytes, gives a cell.
    CheckedAllocate,
    CheckedFree,
    CheckedUse,
    /// Excuses the newest cell from being freed, unless so many have been already.
    CheckedPermanent,
    /// Overwrites the arena from one address to another.
    Poison,
    /// A function that only an executable's runtime has, by its name and its number of parameters.
    Other(&'static str, usize),
}

impl Service {
    /// The service's name in the runtime of an executable, and how many parameters it has.
    pub fn signature(self) -> (&'static str, usize) {
        match self {
            Self::Refill => ("lamp_refill", 1),
            Self::Arithmetic => ("lamp_arithmetic", 4),
            Self::WideDivision => ("lamp_wide_division", 3),
            Self::Literal => ("lamp_literal", 2),
            Self::StackOverflow => ("lamp_stack_overflow", 2),
            Self::CheckedAllocate => ("lamp_checked_allocate", 1),
            Self::CheckedFree => ("lamp_checked_free", 1),
            Self::CheckedUse => ("lamp_checked_use", 1),
            Self::CheckedPermanent => ("lamp_checked_permanent", 1),
            Self::Poison => ("lamp_poison", 2),
            Self::Other(name, params) => (name, params),
        }
    }
}

impl Helper {
    /// The helper's name, how many parameters it has, and how it is called.
    pub fn signature(self) -> (String, usize, Convention) {
        use Convention::{C, PreserveAll, Tail};
        match self {
            Self::Start => ("start".into(), 0, C),
            Self::Enter => ("enter".into(), 1, PreserveAll),
            Self::Leave => ("leave".into(), 0, PreserveAll),
            Self::Give => ("give".into(), 1, PreserveAll),
            Self::Take => ("take".into(), 1, PreserveAll),
            Self::Collect => ("collect".into(), 2, PreserveAll),
            Self::Promote => ("promote".into(), 2, C),
            Self::Destroy => ("destroy".into(), 1, PreserveAll),
            Self::PageReady => ("page_ready".into(), 1, PreserveAll),
            Self::FillCache(definition) => (format!("fill_cache.{definition}"), 0, PreserveAll),
            Self::Request(service) => {
                let (name, params) = service.signature();
                (name.replace("lamp_", "request."), params, PreserveAll)
            }
            Self::Allocate(bytes) => (format!("allocate.{bytes}"), 0, Tail),
            Self::Arithmetic(operator, [left, right]) => {
                (format!("{operator:?}.{left}.{right}"), 2, Tail)
            }
            Self::Dup => ("dup".into(), 1, PreserveAll),
            Self::Drop => ("drop".into(), 1, PreserveAll),
            Self::Free => ("free".into(), 1, PreserveAll),
            Self::Cached(definition) => (format!("cached.{definition}"), 0, Tail),
        }
    }
}

impl Emitter<'_> {
    pub fn define_helper(&mut self, helper: Helper, params: usize) {
        let params = self.take_parameters(params);
        let mut results = Vars::new();
        match helper {
            Helper::Start => self.target.runtime.start(self),
            Helper::Enter => self.begin_region(params[0]),
            Helper::Leave => self.end_region(),
            Helper::Give => self.give(params[0]),
            Helper::Take => self.take(params[0]),
            Helper::Collect => self.empty_arena(params[0], params[1]),
            Helper::Promote => self.promote(params[0], params[1]),
            Helper::Destroy => self.destroy(params[0]),
            Helper::PageReady => self.page_ready(params[0]),
            Helper::FillCache(definition) => self.fill_cache(definition),
            Helper::Request(service) => self.target.runtime.serve(self, service, &params),
            Helper::Allocate(bytes) => results.push(self.allocate(bytes)),
            Helper::Arithmetic(operator, consumes) => {
                // What is right for integers is right for naturals.
                let pair = [params[0], params[1]].map(|word| Operand { word, is_small: false });
                results.push(self.exact_arithmetic(operator, Signedness::Signed, pair, consumes));
            }
            Helper::Dup => self.dup(params[0]),
            Helper::Drop => self.drop(params[0]),
            Helper::Free => self.free(params[0]),
            Helper::Cached(definition) => results = self.cached(definition),
        }
        self.end(End::Return(results));
    }

    pub fn run_program(&mut self) {
        self.call_function(self.program.entry, &[]);
        if self.target.checks.heap {
            self.empty_caches();
        }
    }
}
