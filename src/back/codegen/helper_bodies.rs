//! Generates the helpers, and the functions by which the runtime enters generated code.

use super::emitter::{self, Emitter, Operand, Style, UNREACHABLE};
use super::helper::{Helper, RuntimeFunction};
use super::symbols::Symbols;
use crate::back::low::{self, Kind, Signedness};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Function, InstBuilder, Value};
use cranelift_module::{FuncId, Linkage};

/// More than the runtime needs for anything that it does in the depth of a run on machine words.
const RUNTIME_STACK_BYTES: i64 = 16 << 10;

pub fn define(
    symbols: &mut Symbols,
    program: &low::Program,
    helper: Helper,
    id: FuncId,
) -> Function {
    emitter::build(symbols, id, |out, params| {
        let mut results = Vec::new();
        match helper {
            Helper::Allocate(bytes) => results.push(out.allocate(bytes)),
            Helper::Arithmetic(operator, consumes) => {
                // What is right for integers is right for naturals.
                let operands = [params[0], params[1]].map(Operand::unknown);
                results.push(out.exact_arithmetic(
                    operator,
                    Signedness::Signed,
                    operands,
                    consumes,
                ));
            }
            Helper::Cached(definition, words) => results = out.cached(definition, words),
            Helper::Dup => out.dup(params[0]),
            Helper::Drop => out.drop(params[0]),
            Helper::Free => out.free(params[0]),
            Helper::Start => start(out, program),
            Helper::Destroy => out.destroy(params[0], program),
            Helper::PageReady => out.page_ready(params[0]),
            Helper::FillCache(definition) => out.fill_cache(definition),
            Helper::Request(function) => request(out, program, function, params),
        }
        out.ins().return_(&results);
    })
}

/// A function for the runtime to call. Its first parameter says which version's target it passes
/// the others to.
pub fn define_export(
    symbols: &mut Symbols,
    name: &str,
    params: usize,
    targets: &[FuncId],
) -> (FuncId, Function) {
    let id = symbols.with_c_linkage(name, 1 + params, Linkage::Export);
    let function = emitter::build(symbols, id, |out, params| {
        for (position, &target) in (0..).zip(targets) {
            let (is_chosen, next) = (out.compare(IntCC::Equal, params[0], position), out.block(0));
            out.require(is_chosen, next);
            out.call(target, &params[1..]);
            out.ins().return_(&[]);
            out.enter(next);
        }
        out.ins().trap(UNREACHABLE);
    });
    (id, function)
}

fn request(out: &mut Emitter, program: &low::Program, function: RuntimeFunction, params: &[Value]) {
    // A full stack makes a compact version start again, which must not cut the runtime short.
    if program.version.is_compact {
        let (here, zero) = (out.ins().get_stack_pointer(I64), out.word(0));
        let deepest = out.add(here, -RUNTIME_STACK_BYTES);
        out.store(deepest, 0, zero);
    }
    let mut args = params.to_vec();
    if function == RuntimeFunction::Collect {
        args.push(out.frame());
    }
    let name = format!("lamp_{}", function.name());
    let function = out.symbols.with_c_linkage(&name, args.len(), Linkage::Import);
    out.call(function, &args);
}

fn start(out: &mut Emitter, program: &low::Program) {
    out.call_function(program.entry, &[]);
    if !out.symbols.checked_heap {
        return;
    }
    out.style = Style::Outlined;
    // Emptying the caches leaves only true leaks for the checked heap to find.
    for cache in out.symbols.version.literals.clone().into_values() {
        let cache = out.address(cache);
        let number = out.load(cache, 0);
        out.rarely(number, |out| out.drop(number));
    }
    for (definition, cache) in out.symbols.version.caches.clone() {
        let cache = out.address(cache);
        let is_filled = out.load(cache, 0);
        out.rarely(is_filled, |out| {
            let kinds = &program.functions[definition].results;
            for (word, &kind) in out.cached_words(cache, kinds.len()).into_iter().zip(kinds) {
                if kind == Kind::Counted {
                    out.drop(word);
                }
            }
        });
    }
}
