//! Generates the helpers, and the function by which the runtime enters generated code.

use super::emitter::{self, Emitter, Operand, Style, TRAP};
use super::helper::Helper;
use super::symbols::Symbols;
use crate::back::low::{self, Kind};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Function, InstBuilder};
use cranelift_module::{FuncId, Linkage};

pub fn define(
    symbols: &mut Symbols,
    program: &low::Program,
    helper: Helper,
    id: FuncId,
) -> Function {
    emitter::build(symbols, id, |out, params| {
        let mut results = Vec::new();
        match helper {
            Helper::Allocate(words) => results.push(out.allocate(words)),
            Helper::Arithmetic(operator, consumes) => {
                let [left, right] = [params[0], params[1]].map(Operand::unknown);
                results.push(out.exact_arithmetic(operator, left, right, consumes));
            }
            Helper::Cached(definition, words) => results = out.cached(definition, words),
            Helper::Dup => out.dup(params[0]),
            Helper::Drop => out.drop(params[0]),
            Helper::Free => out.free(params[0]),
            Helper::Start if program.version.has_arena => out.with_arena(|out| start(out, program)),
            Helper::Start => start(out, program),
            Helper::Destroy => out.destroy(params[0], program),
            Helper::PageReady => out.page_ready(params[0]),
            Helper::FillCache(definition) => out.fill_cache(definition),
            Helper::Request(function) => {
                let name = format!("lamp_{}", function.name());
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
