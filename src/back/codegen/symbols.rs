//! Declares the functions and data of the object file.
//!
//! Only `lamp_run` and `lamp_interface` are exported. Every other name is local and has a dot in
//! it, so nothing that a user names can collide with libc or the runtime.

use super::helper::{Helper, signature};
use super::statics::{self, Image, Pointer};
use crate::abi::interface::Interface;
use crate::abi::words::{MAX_FLAT_WORDS, WORD_BYTES};
use crate::back::cfg::FunctionId;
use crate::back::low::{self, StaticId};
use cranelift_codegen::ir::Signature;
use cranelift_codegen::isa::CallConv;
use cranelift_entity::PrimaryMap;
use cranelift_module::{DataDescription, DataId, FuncId, Linkage, Module};
use cranelift_object::ObjectModule;
use dashu_int::IBig;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

const IS_THREAD_LOCAL: bool = false;

#[derive(Clone, Copy, PartialEq)]
enum Access {
    ReadOnly,
    Writable,
}

pub struct Symbols {
    pub module: ObjectModule,
    pub heap: DataId,
    pub checked_heap: bool,
    pub serialises_reports: bool,
    texts: FxHashMap<Vec<u8>, DataId>,
    pub version: VersionSymbols,
}

#[derive(Default)]
pub struct VersionSymbols {
    suffix: &'static str,
    pub functions: PrimaryMap<FunctionId, FuncId>,
    pub is_compact: bool,
    /// One object holds them all, unless the version is compact.
    pub static_cells: Option<DataId>,
    pub static_offsets: PrimaryMap<StaticId, usize>,
    /// For each cached definition: a flag, then the words of its value.
    pub caches: BTreeMap<FunctionId, DataId>,
    pub literals: BTreeMap<IBig, DataId>,
    helpers: FxHashMap<Helper, FuncId>,
    undefined: Vec<(Helper, FuncId)>,
}

impl Symbols {
    pub fn new(mut module: ObjectModule, interface: &Interface) -> Self {
        let mut declare = |name, linkage, access: Access| {
            module
                .declare_data(name, linkage, access == Access::Writable, IS_THREAD_LOCAL)
                .expect("a new name")
        };
        let heap = declare("lamp_heap", Linkage::Import, Access::Writable);
        let id = declare("lamp_interface", Linkage::Export, Access::ReadOnly);
        let bytes = postcard::to_allocvec(interface).expect("plain data");
        let mut this = Self {
            module,
            heap,
            checked_heap: interface.checked_heap,
            serialises_reports: interface.serialises_reports,
            texts: FxHashMap::default(),
            version: VersionSymbols::default(),
        };
        this.define(id, [&bytes.len().to_ne_bytes()[..], &bytes].concat(), &[]);
        this
    }

    /// The names of all but the first version end in `suffix`.
    pub fn begin_version(&mut self, program: &low::Program, suffix: &'static str) {
        self.version =
            VersionSymbols { suffix, is_compact: program.version.is_compact, ..Default::default() };
        for function in program.functions.values() {
            let signature =
                signature(CallConv::Tail, function.borrowed.len(), function.results.len());
            let id = self.declare(&function.name, &signature);
            self.version.functions.push(id);
            for statement in function.body.statements() {
                if let low::Op::Cached(definition) = statement.op
                    && !self.version.caches.contains_key(&definition)
                {
                    let cache = self.anonymous(Access::Writable);
                    self.define(cache, vec![0; WORD_BYTES * (1 + MAX_FLAT_WORDS)], &[]);
                    self.version.caches.insert(definition, cache);
                }
            }
        }
        self.define_statics(program);
    }

    fn define_statics(&mut self, program: &low::Program) {
        let Image { bytes, offsets, pointers } = statics::image(program);
        self.version.static_offsets = offsets;
        if !program.version.is_compact {
            let id = self.anonymous(Access::Writable);
            self.define(id, bytes, &pointers);
            self.version.static_cells = Some(id);
        }
    }

    fn define(&mut self, id: DataId, bytes: Vec<u8>, pointers: &[Pointer]) {
        let mut data = DataDescription::new();
        data.define(bytes.into());
        data.set_align(WORD_BYTES as u64);
        let itself = self.module.declare_data_in_data(id, &mut data);
        for pointer in pointers {
            data.write_data_addr(pointer.at as u32, itself, pointer.target as i64);
        }
        self.module.define_data(id, &data).expect("defined once");
    }

    pub fn text(&mut self, bytes: &[u8]) -> DataId {
        if let Some(&id) = self.texts.get(bytes) {
            return id;
        }
        let id = self.anonymous(Access::ReadOnly);
        self.define(id, bytes.to_vec(), &[]);
        self.texts.insert(bytes.to_vec(), id);
        id
    }

    /// The cache of a big literal.
    pub fn literal(&mut self, value: &IBig) -> DataId {
        if let Some(&cache) = self.version.literals.get(value) {
            return cache;
        }
        let cache = self.anonymous(Access::Writable);
        self.define(cache, vec![0; WORD_BYTES], &[]);
        self.version.literals.insert(value.clone(), cache);
        cache
    }

    fn anonymous(&mut self, access: Access) -> DataId {
        self.module
            .declare_anonymous_data(access == Access::Writable, IS_THREAD_LOCAL)
            .expect("anonymous")
    }

    /// Helpers are generated only if something asks for them.
    pub fn helper(&mut self, helper: Helper) -> FuncId {
        if let Some(&id) = self.version.helpers.get(&helper) {
            return id;
        }
        if let Helper::Request(function) = helper
            && function.preserves_registers()
        {
            let name = format!("lamp_{}", function.name());
            return self
                .module
                .declare_function(&name, Linkage::Import, &helper.signature())
                .expect("one signature for each name");
        }
        let id = self.declare(&format!("lamp.{}", helper.name()), &helper.signature());
        self.version.helpers.insert(helper, id);
        self.version.undefined.push((helper, id));
        id
    }

    pub fn next_undefined_helper(&mut self) -> Option<(Helper, FuncId)> {
        self.version.undefined.pop()
    }

    /// A function of the runtime, or one that it calls.
    pub fn with_c_linkage(&mut self, name: &str, params: usize, linkage: Linkage) -> FuncId {
        let signature = signature(self.module.isa().default_call_conv(), params, 0);
        self.module
            .declare_function(name, linkage, &signature)
            .expect("one signature for each name")
    }

    fn declare(&mut self, name: &str, signature: &Signature) -> FuncId {
        let name = format!("{name}{}", self.version.suffix);
        self.module.declare_function(&name, Linkage::Local, signature).expect("a new name")
    }
}
