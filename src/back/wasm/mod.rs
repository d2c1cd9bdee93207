//! From the machine IR to WebAssembly, for a browser or an editor to run.
//!
//! A module holds one version of the program. There is no runtime to link with, so `runtime` has
//! expansion write a small one into the machine IR. `function` then turns blocks and jumps into
//! nested control, `select` chooses instructions, and `stack` moves deep recursion into memory.

mod code;
mod function;
mod host;
mod locals;
pub mod runtime;
mod select;
mod shadow;
mod stack;
mod symbols;

use super::machine::Program;
use code::Code;
use host::PAGE_BYTES;
use shadow::StackMaps;
use symbols::Symbols;
use wasm_encoder::ValType::{I32, I64};
use wasm_encoder::{BranchHints, CodeSection, ConstExpr, DataSection, EntityType, ExportKind};
use wasm_encoder::{ExportSection, FunctionSection, GlobalSection, GlobalType, ImportSection};
use wasm_encoder::{MemorySection, MemoryType, Module, TypeSection};

/// The module exports `main` and `memory`, and imports `stackBytes` and the functions of `host`.
pub fn module(program: &Program) -> Vec<u8> {
    let symbols = Symbols::new(program);
    let data_address = program.data.address.expect("a module is not linked") as u32;
    let mut stack_maps = StackMaps::at(data_address + program.data.bytes.len() as u32);
    let mut bodies = built_in();
    for &id in &symbols.defined {
        bodies.push(function::function(&symbols, id, &mut stack_maps));
    }
    bodies.extend(symbols.groups.iter().map(|group| function::trampoline(&symbols, group)));

    // Each function has a type of its own, with the same number.
    let (mut types, mut imports) = (TypeSection::new(), ImportSection::new());
    for import in &symbols.imports {
        imports.import("lampc", import.name, EntityType::Function(types.len()));
        types.ty().function(import.params.iter().copied(), import.results.iter().copied());
    }
    let constant = GlobalType { val_type: I32, mutable: false, shared: false };
    imports.import("lampc", "stackBytes", constant);
    let (mut functions, mut code) = (FunctionSection::new(), CodeSection::new());
    let mut hints = BranchHints::new();
    for body in bodies {
        let number = types.len();
        functions.function(number);
        types.ty().function(body.params.clone(), body.results.clone());
        let (function, hinted_branches) = body.finish();
        code.function(&function);
        if !hinted_branches.is_empty() {
            hints.function_hints(number, hinted_branches);
        }
    }

    let data_bytes = [&program.data.bytes[..], &stack_maps.bytes].concat();
    let stack_start = (data_address + data_bytes.len() as u32).next_multiple_of(PAGE_BYTES);
    let stack_end = stack_start + if symbols.groups.is_empty() { 0 } else { stack::STACK_BYTES };
    let mut memories = MemorySection::new();
    memories.memory(MemoryType {
        minimum: (stack_end / PAGE_BYTES).into(),
        maximum: Some(host::most_pages(program.version.numbers).into()),
        memory64: false,
        shared: false,
        page_size_log2: None,
    });
    // The globals that `host` numbers, after the one that is imported.
    let mut globals = GlobalSection::new();
    let variable = |val_type| GlobalType { val_type, mutable: true, shared: false };
    globals.global(variable(I64), &ConstExpr::i64_const(0));
    globals.global(variable(I32), &address(stack_start));
    globals.global(constant, &address(stack_end));
    let mut exports = ExportSection::new();
    exports.export("main", ExportKind::Func, symbols.numbers[program.entry]);
    exports.export("memory", ExportKind::Memory, 0);
    let mut data = DataSection::new();
    data.active(0, &address(data_address), data_bytes);

    let mut module = Module::new();
    module.section(&types).section(&imports).section(&functions).section(&memories);
    module.section(&globals).section(&exports).section(&hints).section(&code).section(&data);
    module.finish()
}

fn address(address: u32) -> ConstExpr {
    ConstExpr::i32_const(address.cast_signed())
}

/// The code of `host::BUILT_IN`, and then of `high_product`.
fn built_in() -> Vec<Code> {
    let [mut grow, mut room] = host::BUILT_IN.map(|it| Code::new(it.params, it.results, 0));
    grow.ins().local_get(0).i32_wrap_i64().memory_grow(0).i64_extend_i32_s();
    room.push_fresh_room().i64_extend_i32_s().i64_const(0);
    room.push_fresh_room().i32_const(0).i32_gt_s().select();
    vec![grow, room, select::high_product()]
}
