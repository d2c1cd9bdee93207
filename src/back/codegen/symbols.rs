//! Declares the functions of the object file, and defines its data.
//!
//! Only `lamp_entries`, `lamp_interface` and `lamp_sites` are exported. Every other name is local and
//! has a dot in it, so nothing that a user names can collide with the runtime.

use crate::abi::interface::Interface;
use crate::abi::words::WORD_BYTES;
use crate::back::cfg::FunctionId;
use crate::back::machine::{self, Convention, Data};
use cranelift_codegen::ir::{AbiParam, Signature, types::I64};
use cranelift_codegen::isa::CallConv;
use cranelift_entity::SecondaryMap;
use cranelift_module::{DataDescription, DataId, FuncId, Linkage, Module};
use cranelift_object::ObjectModule;

const IS_THREAD_LOCAL: bool = false;

#[derive(Clone, Copy, PartialEq)]
enum Access {
    ReadOnly,
    Writable,
}

/// What the object file calls the parts of one version.
pub struct Symbols<'a> {
    pub program: &'a machine::Program,
    /// Only the functions that are called have a symbol.
    pub functions: SecondaryMap<FunctionId, Option<FuncId>>,
    /// Data that has a fixed address goes in the `Interface` instead.
    pub data: DataId,
    pub heap: DataId,
}

impl<'a> Symbols<'a> {
    /// The names of the version's own functions end in `suffix`.
    pub fn declare(module: &mut ObjectModule, program: &'a machine::Program, suffix: &str) -> Self {
        let mut functions = SecondaryMap::new();
        for id in program.called_functions() {
            let function = &program.functions[id];
            let (name, linkage) = if function.is_import {
                (function.name.clone(), Linkage::Import)
            } else {
                (format!("{}{suffix}", function.name), Linkage::Local)
            };
            let symbol = module.declare_function(&name, linkage, &signature(function));
            functions[id] = Some(symbol.expect("one signature for each name"));
        }
        let heap = declare_data(module, "lamp_heap", Linkage::Import, Access::Writable);
        let data =
            declare_data(module, &format!("lamp.data{suffix}"), Linkage::Local, Access::Writable);
        let Data { bytes, address, pointers } = &program.data;
        let mut contents = description(if address.is_none() { bytes.clone() } else { Vec::new() });
        let itself = module.declare_data_in_data(data, &mut contents);
        for pointer in pointers {
            contents.write_data_addr(pointer.at as u32, itself, pointer.target as i64);
        }
        module.define_data(data, &contents).expect("defined once");
        Self { program, functions, data, heap }
    }

    pub fn function(&self, id: FunctionId) -> FuncId {
        self.functions[id].expect("it is called")
    }
}

pub fn signature(function: &machine::Function) -> Signature {
    let words = |count| vec![AbiParam::new(I64); count];
    let call_conv = match function.convention {
        Convention::Tail => CallConv::Tail,
        Convention::PreserveAll => CallConv::PreserveAll,
        Convention::C => CallConv::SystemV,
    };
    Signature {
        params: words(function.body.params().len()),
        returns: words(function.results),
        call_conv,
    }
}

/// Defines the table of the versions' entries, in order.
pub fn define_entries(module: &mut ObjectModule, entries: &[FuncId]) {
    let id = declare_data(module, "lamp_entries", Linkage::Export, Access::Writable);
    let mut table = description(vec![0; WORD_BYTES * entries.len()]);
    for (offset, &entry) in (0..).step_by(WORD_BYTES).zip(entries) {
        let entry = module.declare_func_in_data(entry, &mut table);
        table.write_function_addr(offset, entry);
    }
    module.define_data(id, &table).expect("defined once");
}

pub fn define_interface(module: &mut ObjectModule, interface: &Interface) {
    let id = declare_data(module, "lamp_interface", Linkage::Export, Access::ReadOnly);
    let bytes = postcard::to_allocvec(interface).expect("plain data");
    let with_length = [&bytes.len().to_ne_bytes()[..], &bytes].concat();
    module.define_data(id, &description(with_length)).expect("defined once");
}

fn declare_data(module: &mut ObjectModule, name: &str, linkage: Linkage, access: Access) -> DataId {
    let declared = module.declare_data(name, linkage, access == Access::Writable, IS_THREAD_LOCAL);
    declared.expect("no function has that name")
}

fn description(bytes: Vec<u8>) -> DataDescription {
    let mut data = DataDescription::new();
    data.define(bytes.into());
    data.set_align(WORD_BYTES as u64);
    data
}
