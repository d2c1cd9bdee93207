//! Names and signatures of the *helpers*: small generated functions that a program's own functions
//! call. `helper_bodies` generates them.
//!
//! Those for rare events preserve every register. Cranelift does not shrink-wrap, so one ordinary
//! call on a cold path would put register saves on the hot one. That includes the register with the
//! arena's top: no helper pins it, so one that moves the top leaves it in memory for its caller.

use crate::back::cfg::FunctionId;
use crate::kernel::Operator;
use cranelift_codegen::ir::{AbiParam, Signature, types::I64};
use cranelift_codegen::isa::CallConv;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Helper {
    /// Runs the entry function.
    Start,
    /// Frees a dead cell and all that dies with it.
    Destroy,
    PageReady,
    FillCache(FunctionId),
    /// Saves the registers around a call of the runtime.
    Request(RuntimeFunction),
    // For outlined functions, in place of the same code in line.
    Allocate(u32),
    Arithmetic(Operator, [bool; 2]),
    Dup,
    Drop,
    Free,
    Cached(FunctionId, usize),
}

/// Each is called `lamp_` and its name, and leaves any results in `Heap::transfer`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum RuntimeFunction {
    Refill,
    Arithmetic,
    WideDivision,
    Literal,
    HasArguments,
    Argument,
    Print,
    Fail,
    StackOverflow,
    CheckedAllocate,
    CheckedFree,
    CheckedUse,
    CheckedPermanent,
    Enter,
    Leave,
    /// It is also given the frame of the helper that calls it.
    Collect,
    Give,
    Take,
    Poison,
}

impl RuntimeFunction {
    pub fn name(self) -> &'static str {
        match self {
            Self::Refill => "refill",
            Self::Arithmetic => "arithmetic",
            Self::WideDivision => "wide_division",
            Self::Literal => "literal",
            Self::HasArguments => "has_arguments",
            Self::Argument => "argument",
            Self::Print => "print",
            Self::Fail => "fail",
            Self::StackOverflow => "stack_overflow",
            Self::CheckedAllocate => "checked_allocate",
            Self::CheckedFree => "checked_free",
            Self::CheckedUse => "checked_use",
            Self::CheckedPermanent => "checked_permanent",
            Self::Enter => "enter",
            Self::Leave => "leave",
            Self::Collect => "collect",
            Self::Give => "give",
            Self::Take => "take",
            Self::Poison => "poison",
        }
    }

    /// If so, it needs no `Helper::Request` around it.
    pub fn preserves_registers(self) -> bool {
        self == Self::WideDivision && cfg!(target_arch = "x86_64")
    }

    fn arity(self) -> usize {
        match self {
            Self::HasArguments | Self::Leave => 0,
            Self::Enter | Self::Collect | Self::Give | Self::Take => 1,
            Self::CheckedPermanent | Self::Refill | Self::Argument | Self::Print => 1,
            Self::CheckedAllocate | Self::CheckedFree | Self::CheckedUse => 1,
            Self::Literal | Self::StackOverflow | Self::Poison => 2,
            Self::Fail | Self::WideDivision => 3,
            Self::Arithmetic => 4,
        }
    }
}

impl Helper {
    pub fn name(self) -> String {
        match self {
            Helper::Start => "start".into(),
            Helper::Destroy => "destroy".into(),
            Helper::PageReady => "page_ready".into(),
            Helper::FillCache(definition) => format!("fill_cache.{definition}"),
            Helper::Allocate(bytes) => format!("allocate.{bytes}"),
            Helper::Arithmetic(operator, [left, right]) => format!("{operator:?}.{left}.{right}"),
            Helper::Dup => "dup".into(),
            Helper::Drop => "drop".into(),
            Helper::Free => "free".into(),
            Helper::Cached(definition, _) => format!("cached.{definition}"),
            Helper::Request(function) => format!("request.{}", function.name()),
        }
    }

    pub fn signature(self) -> Signature {
        match self {
            Helper::Start => signature(CallConv::Tail, 0, 0),
            Helper::FillCache(_) => signature(CallConv::PreserveAll, 0, 0),
            Helper::Allocate(_) => signature(CallConv::Tail, 0, 1),
            Helper::Arithmetic(..) => signature(CallConv::Tail, 2, 1),
            Helper::Cached(_, words) => signature(CallConv::Tail, 0, words),
            Helper::Destroy | Helper::PageReady | Helper::Dup | Helper::Drop | Helper::Free => {
                signature(CallConv::PreserveAll, 1, 0)
            }
            Helper::Request(function) => signature(CallConv::PreserveAll, function.arity(), 0),
        }
    }
}

pub fn signature(convention: CallConv, params: usize, results: usize) -> Signature {
    let words = |count| vec![AbiParam::new(I64); count];
    Signature { params: words(params), returns: words(results), call_conv: convention }
}
