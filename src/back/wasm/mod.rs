//! From the low IR to WebAssembly, for a browser or an editor to run.
//!
//! A module holds one version of the program: on machine words, with compact cells that are counted
//! as an executable's are. Those have addresses of 32 bits, as WebAssembly's memory does.
//!
//! There is no runtime to link with, and the module's host knows nothing of values:
//!
//! | An executable's runtime | Here |
//! | --- | --- |
//! | Reads arguments and prints results | `boundary` makes that part of the program |
//! | Allocates | `heap` |
//! | Has a large stack | `stack` moves deep recursion into memory |
//! | Starts again after an overflow | The module stops, and its host may turn to the interpreter |

mod arithmetic;
pub mod boundary;
mod code;
mod control;
mod heap;
mod stack;
mod statement;
mod symbols;

use super::low;
use super::settings::{Pass, Settings};
use boundary::Fragment;
use code::Code;
use symbols::{FIRST_CACHE, Helper, Import, MOST_PAGES, PAGE_BYTES, Symbols};
use wasm_encoder::{BranchHints, CodeSection, ConstExpr, DataSection, EntityType, ExportKind};
use wasm_encoder::{ExportSection, FunctionSection, GlobalSection, GlobalType, ImportSection};
use wasm_encoder::{MemorySection, MemoryType, Module, TypeSection, ValType};

/// Without the passes that need the runtime, or that an engine does for itself.
#[allow(clippy::needless_update, reason = "the feature `native` adds fields")]
pub fn settings() -> Settings {
    let without = vec![Pass::Recycle, Pass::InlineLoops, Pass::Arena];
    Settings { optimise: true, without, verify: cfg!(debug_assertions), ..Settings::default() }
}

/// The module exports `main` and `memory`, and imports `stackBytes` and each `Import` from `lampc`.
pub fn module(program: &low::Program, fragments: &[Fragment]) -> Vec<u8> {
    let symbols = Symbols::new(program, fragments);
    let mut bodies: Vec<Code> = Vec::new();
    for helper in Helper::ALL {
        bodies.push(match helper {
            Helper::Refill => heap::refill(),
            Helper::Destroy => heap::destroy(),
            Helper::HighProduct => arithmetic::high_product(),
            Helper::DivideWide => arithmetic::divide_wide(),
        });
    }
    for id in program.functions.keys() {
        bodies.push(control::function(&symbols, id));
    }
    for group in &symbols.groups {
        bodies.push(control::machine(&symbols, group));
    }
    assemble(&symbols, bodies)
}

fn assemble(symbols: &Symbols, bodies: Vec<Code>) -> Vec<u8> {
    // Each function has a type of its own, with the same number.
    let (mut types, mut imports) = (TypeSection::new(), ImportSection::new());
    for import in Import::ALL {
        imports.import("lampc", import.name(), EntityType::Function(types.len()));
        types.ty().function(import.params().iter().copied(), []);
    }
    let room = GlobalType { val_type: ValType::I32, mutable: false, shared: false };
    imports.import("lampc", "stackBytes", room);
    let (mut functions, mut code) = (FunctionSection::new(), CodeSection::new());
    let mut hints = BranchHints::new();
    for body in bodies {
        let number = types.len();
        functions.function(number);
        types.ty().function(body.params.clone(), body.results.clone());
        let (function, rare_branches) = body.finish();
        code.function(&function);
        if !rare_branches.is_empty() {
            hints.function_hints(number, rare_branches);
        }
    }

    let mut memories = MemorySection::new();
    memories.memory(MemoryType {
        minimum: (symbols.heap_start / PAGE_BYTES).into(),
        maximum: Some(MOST_PAGES.into()),
        memory64: false,
        shared: false,
        page_size_log2: None,
    });
    let mut globals = GlobalSection::new();
    let variable = |val_type| GlobalType { val_type, mutable: true, shared: false };
    // `HEAP_TOP` and `STACK_TOP`.
    for address in [symbols.heap_start, symbols.stack_start] {
        globals.global(variable(ValType::I32), &ConstExpr::i32_const(address.cast_signed()));
    }
    for _ in FIRST_CACHE..symbols.global_count {
        globals.global(variable(ValType::I64), &ConstExpr::i64_const(0));
    }
    let mut exports = ExportSection::new();
    exports.export("main", ExportKind::Func, symbols.function(symbols.program.entry));
    exports.export("memory", ExportKind::Memory, 0);
    let mut data = DataSection::new();
    data.active(0, &ConstExpr::i32_const(0), symbols.data.iter().copied());

    let mut module = Module::new();
    module.section(&types).section(&imports).section(&functions).section(&memories);
    module.section(&globals).section(&exports).section(&hints).section(&code).section(&data);
    module.finish()
}
