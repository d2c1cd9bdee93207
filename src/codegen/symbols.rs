//! Declares the functions and data of the object file.
//!
//! Only `lamp_run` and `lamp_interface` are exported. Every other name is local and has a dot in
//! it, so nothing that a user names can collide with libc or the runtime.

use super::helpers::Helper;
use crate::cfg::FunctionId;
use crate::ir::{self, Constant, StaticId};
use crate::shared::abi::{Header, MAX_FLAT_WORDS};
use crate::shared::interface::Interface;
use cranelift_codegen::ir::{AbiParam, Signature, types::I64};
use cranelift_codegen::isa::CallConv;
use cranelift_entity::PrimaryMap;
use cranelift_module::{DataDescription, DataId, FuncId, Linkage, Module};
use cranelift_object::ObjectModule;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

pub struct Symbols {
    pub module: ObjectModule,
    pub heap: DataId,
    pub checked_heap: bool,
    texts: FxHashMap<Vec<u8>, DataId>,
    pub version: VersionSymbols,
}

#[derive(Default)]
pub struct VersionSymbols {
    suffix: &'static str,
    pub functions: PrimaryMap<FunctionId, FuncId>,
    /// All the static cells are one object, and these are their offsets in it.
    pub statics: Option<(DataId, PrimaryMap<StaticId, usize>)>,
    /// For each cached definition: a flag, then the words of its value.
    pub caches: BTreeMap<FunctionId, DataId>,
    helpers: FxHashMap<Helper, FuncId>,
    undefined: Vec<(Helper, FuncId)>,
}

pub fn signature(convention: CallConv, params: usize, results: usize) -> Signature {
    let words = |count| vec![AbiParam::new(I64); count];
    Signature { params: words(params), returns: words(results), call_conv: convention }
}

impl Symbols {
    pub fn new(mut module: ObjectModule, interface: &Interface) -> Self {
        let heap =
            module.declare_data("lamp_heap", Linkage::Import, true, false).expect("a new name");
        let id = module
            .declare_data("lamp_interface", Linkage::Export, false, false)
            .expect("a new name");
        let bytes = postcard::to_allocvec(interface).expect("plain data");
        let mut this = Self {
            module,
            heap,
            checked_heap: interface.checked_heap,
            texts: FxHashMap::default(),
            version: VersionSymbols::default(),
        };
        this.define(id, [&bytes.len().to_ne_bytes()[..], &bytes].concat(), &[]);
        this
    }

    pub fn begin_version(&mut self, program: &ir::Program, is_fallback: bool) {
        self.version = VersionSymbols {
            suffix: if is_fallback { ".exact" } else { "" },
            ..Default::default()
        };
        for function in program.functions.values() {
            let signature =
                signature(CallConv::Tail, function.borrowed.len(), function.results.len());
            let id = self.declare(&function.name, &signature);
            self.version.functions.push(id);
            for statement in function.body.statements() {
                if let ir::Op::Cached(definition) = statement.op
                    && !self.version.caches.contains_key(&definition)
                {
                    let cache = self.module.declare_anonymous_data(true, false).expect("anonymous");
                    self.define(cache, vec![0; 8 * (1 + MAX_FLAT_WORDS)], &[]);
                    self.version.caches.insert(definition, cache);
                }
            }
        }
        self.define_statics(program);
    }

    fn define_statics(&mut self, program: &ir::Program) {
        // The checked heap looks at the word before a cell.
        let mut bytes = vec![0; 8];
        let (mut offsets, mut pointers) = (PrimaryMap::new(), Vec::new());
        for (shape, fields) in program.statics.values() {
            let (shape, start) = (program.shape(*shape), bytes.len());
            offsets.push(start);
            bytes
                .extend(Header::unique(shape.tag.unwrap_or(0), shape.counted_fields).to_ne_bytes());
            bytes.resize(start + 8 * shape.words as usize, 0);
            for (slot, field) in shape.slots.iter().zip(fields) {
                let at = start + slot.offset as usize;
                match *field {
                    Constant::Word(word) if slot.is_byte => bytes[at] = word as u8,
                    Constant::Word(word) => bytes[at..at + 8].copy_from_slice(&word.to_ne_bytes()),
                    Constant::Static(other) => pointers.push((at, offsets[other])),
                }
            }
        }
        let id = self.module.declare_anonymous_data(true, false).expect("anonymous");
        self.define(id, bytes, &pointers);
        self.version.statics = Some((id, offsets));
    }

    /// Each of `pointers` puts at one offset the address of another.
    fn define(&mut self, id: DataId, bytes: Vec<u8>, pointers: &[(usize, usize)]) {
        let mut data = DataDescription::new();
        data.define(bytes.into());
        data.set_align(8);
        let itself = self.module.declare_data_in_data(id, &mut data);
        pointers
            .iter()
            .for_each(|&(at, target)| data.write_data_addr(at as u32, itself, target as i64));
        self.module.define_data(id, &data).expect("defined once");
    }

    pub fn text(&mut self, bytes: &[u8]) -> DataId {
        if let Some(&id) = self.texts.get(bytes) {
            return id;
        }
        let id = self.module.declare_anonymous_data(false, false).expect("anonymous");
        self.define(id, bytes.to_vec(), &[]);
        self.texts.insert(bytes.to_vec(), id);
        id
    }

    /// Helpers are generated only if something asks for them.
    pub fn helper(&mut self, helper: Helper) -> FuncId {
        if let Some(&id) = self.version.helpers.get(&helper) {
            return id;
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
