//! Small generated functions that a program's own functions call.
//!
//! Those for rare events preserve every register. Cranelift does not shrink-wrap, so one ordinary
//! call on a cold path would put register saves on the hot one.

use super::emitter::{self, Emitter, TRAP};
use super::symbols::{Symbols, signature};
use crate::cfg::FunctionId;
use crate::ir::{self, Kind};
use crate::shared::abi::{Numbers, Operator};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Function, InstBuilder, Signature, Value};
use cranelift_codegen::isa::CallConv;
use cranelift_module::{FuncId, Linkage};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Helper {
    /// Runs the entry function.
    Start,
    Destroy,
    PageReady,
    FillCache(FunctionId),
    Request(Service),
    // For compact functions, in place of the same code in line.
    Allocate(u32),
    Arithmetic(Operator, [bool; 2]),
    Dup,
    Drop,
    Free,
    Cached(FunctionId, usize),
}

/// The runtime's functions.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Service {
    Refill,
    Arithmetic,
    Literal,
    HasArguments,
    Argument,
    Print,
    Fail,
    StackOverflow,
    CheckedAllocate,
    CheckedFree,
    CheckedUse,
}

impl Service {
    fn name_and_arity(self) -> (&'static str, usize) {
        match self {
            Service::Refill => ("refill", 1),
            Service::Arithmetic => ("arithmetic", 4),
            Service::Literal => ("literal", 2),
            Service::HasArguments => ("has_arguments", 0),
            Service::Argument => ("argument", 1),
            Service::Print => ("print", 1),
            Service::Fail => ("fail", 3),
            Service::StackOverflow => ("stack_overflow", 0),
            Service::CheckedAllocate => ("checked_allocate", 1),
            Service::CheckedFree => ("checked_free", 1),
            Service::CheckedUse => ("checked_use", 1),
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
            Helper::Allocate(words) => format!("allocate.{words}"),
            Helper::Arithmetic(operator, [left, right]) => format!("{operator:?}.{left}.{right}"),
            Helper::Dup => "dup".into(),
            Helper::Drop => "drop".into(),
            Helper::Free => "free".into(),
            Helper::Cached(definition, _) => format!("cached.{definition}"),
            Helper::Request(service) => format!("request.{}", service.name_and_arity().0),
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
            Helper::Request(service) => {
                signature(CallConv::PreserveAll, service.name_and_arity().1, 0)
            }
        }
    }
}

pub fn define(
    symbols: &mut Symbols,
    program: &ir::Program,
    helper: Helper,
    id: FuncId,
) -> Function {
    emitter::build(symbols, id, |out, params| {
        let mut results = Vec::new();
        match helper {
            Helper::Allocate(words) => results.push(out.allocate(words)),
            Helper::Arithmetic(operator, consumes) => {
                results.push(out.exact_arithmetic(
                    operator,
                    (params[0], None),
                    (params[1], None),
                    consumes,
                ));
            }
            Helper::Cached(definition, words) => results = cached(out, definition, words),
            Helper::Dup => out.dup(params[0]),
            Helper::Drop => out.drop(params[0]),
            Helper::Free => out.free(params[0]),
            Helper::Start => start(out, program),
            Helper::Destroy => out.destroy(params[0], program.version.numbers == Numbers::Exact),
            Helper::PageReady => out.page_ready(params[0]),
            Helper::FillCache(definition) => fill_cache(out, definition),
            Helper::Request(service) => {
                let name = format!("lamp_{}", service.name_and_arity().0);
                let function = out.symbols.with_c_linkage(&name, params.len(), Linkage::Import);
                out.call(function, params);
            }
        }
        out.ins().return_(&results);
    })
}

/// `lamp_run`, which starts the version that the runtime names.
pub fn define_run(symbols: &mut Symbols, starts: &[FuncId]) -> (FuncId, Function) {
    let id = symbols.with_c_linkage("lamp_run", 1, Linkage::Export);
    let function = emitter::build(symbols, id, |out, params| {
        for (position, &start) in (0..).zip(starts) {
            let (is_chosen, next) = (out.compare(IntCC::Equal, params[0], position), out.block(0));
            out.require(is_chosen, next);
            out.call(start, &[]);
            out.ins().return_(&[]);
            out.enter(next);
        }
        out.ins().trap(TRAP);
    });
    (id, function)
}

fn start(out: &mut Emitter, program: &ir::Program) {
    out.call(out.symbols.version.functions[program.entry], &[]);
    if !out.symbols.checked_heap {
        return;
    }
    out.is_compact = true;
    // Emptying the caches leaves only true leaks for the checked heap to find.
    for (definition, cache) in out.symbols.version.caches.clone() {
        let cache = out.address(cache);
        let is_filled = out.load(cache, 0);
        out.rarely(is_filled, |out| {
            let kinds = &program.functions[definition].results;
            for (word, &kind) in cached_words(out, cache, kinds.len()).into_iter().zip(kinds) {
                (kind == Kind::Counted).then(|| out.drop(word));
            }
        });
    }
}

fn fill_cache(out: &mut Emitter, definition: FunctionId) {
    let words = out.call(out.symbols.version.functions[definition], &[]);
    let (cache, filled) = (out.address(out.symbols.version.caches[&definition]), out.word(1));
    for (index, word) in [filled].into_iter().chain(words).enumerate() {
        out.store(cache, 8 * index, word);
    }
}

pub fn cached(out: &mut Emitter, definition: FunctionId, words: usize) -> Vec<Value> {
    if out.is_compact {
        return out.call_helper(Helper::Cached(definition, words), &[]);
    }
    let cache = out.address(out.symbols.version.caches[&definition]);
    let filled = out.load(cache, 0);
    let is_empty = out.compare(IntCC::Equal, filled, 0);
    out.rarely(is_empty, |out| _ = out.call_helper(Helper::FillCache(definition), &[]));
    cached_words(out, cache, words)
}

fn cached_words(out: &mut Emitter, cache: Value, words: usize) -> Vec<Value> {
    (1..=words).map(|index| out.load(cache, 8 * index)).collect()
}
