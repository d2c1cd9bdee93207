//! Numbers the functions that are called, and lays out the program's data:
//!
//! ```text
//! | the arena's state | static cells | extra arguments | caches and texts, as they are needed
//! ```

use super::{Helper, Target};
use crate::abi::arena;
use crate::abi::words::WORD_BYTES;
use crate::back::cfg::FunctionId;
use crate::back::low::{self, Constant, StaticCell, StaticId};
use crate::back::machine::{Convention, Data, Pointer};
use cranelift_entity::PrimaryMap;
use dashu_int::IBig;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// Code is generated only for what something calls.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Callee {
    /// A function of the low IR.
    Function(FunctionId),
    Helper(Helper),
    Import(Import),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Import {
    pub name: &'static str,
    pub params: usize,
    pub results: usize,
    pub convention: Convention,
}

impl Callee {
    pub fn results(self, program: &low::Program) -> usize {
        match self {
            Callee::Function(id) | Callee::Helper(Helper::Cached(id)) => {
                program.functions[id].results.len()
            }
            Callee::Helper(Helper::Allocate(_) | Helper::Arithmetic(..)) => 1,
            Callee::Helper(_) => 0,
            Callee::Import(import) => import.results,
        }
    }
}

/// The functions and data of one version. Each `usize` is an offset in the data.
pub struct Symbols {
    /// What is called, by the number that each has in the machine IR.
    pub callees: PrimaryMap<FunctionId, Callee>,
    numbers: FxHashMap<Callee, FunctionId>,
    pub data: Data,
    pub static_cells: PrimaryMap<StaticId, usize>,
    pub extra_arguments: usize,
    /// A definition's cache is a word that says whether it is filled, and then its value's words.
    pub caches: BTreeMap<FunctionId, usize>,
    /// A big literal's cache is the number, or zero.
    pub literals: BTreeMap<IBig, usize>,
    texts: FxHashMap<Vec<u8>, usize>,
}

impl Symbols {
    pub fn new(program: &low::Program, target: &Target) -> Self {
        let mut this = Self {
            callees: PrimaryMap::new(),
            numbers: FxHashMap::default(),
            data: Data { bytes: Vec::new(), address: target.data_address, pointers: Vec::new() },
            static_cells: PrimaryMap::new(),
            extra_arguments: 0,
            caches: BTreeMap::new(),
            literals: BTreeMap::new(),
            texts: FxHashMap::default(),
        };
        // The checked heap looks at the word before a cell.
        this.reserve(size_of::<arena::State>() + WORD_BYTES);
        for cell in program.statics.values() {
            this.add_static_cell(program, cell);
        }
        let most_parameters = program.functions.values().map(|it| it.body.params().len()).max();
        let extra = most_parameters.unwrap_or(0).saturating_sub(target.most_parameters);
        this.extra_arguments = this.reserve(WORD_BYTES * extra);
        for statement in program.functions.values().flat_map(|it| it.body.statements()) {
            match statement.op {
                low::Op::Cached(definition) if !this.caches.contains_key(&definition) => {
                    let cache = this.reserve(WORD_BYTES * (1 + statement.results.len()));
                    this.caches.insert(definition, cache);
                }
                low::Op::Literal(ref value) if !this.literals.contains_key(value) => {
                    let cache = this.reserve(WORD_BYTES);
                    this.literals.insert(value.clone(), cache);
                }
                _ => {}
            }
        }
        this
    }

    pub fn declare(&mut self, callee: Callee) -> FunctionId {
        *self.numbers.entry(callee).or_insert_with(|| self.callees.push(callee))
    }

    pub fn text(&mut self, text: &[u8]) -> usize {
        *self.texts.entry(text.into()).or_insert_with(|| {
            self.data.bytes.extend(text);
            self.data.bytes.len() - text.len()
        })
    }

    /// Adds so many zeros, in whole words.
    fn reserve(&mut self, bytes: usize) -> usize {
        let start = self.data.bytes.len();
        self.data.bytes.resize(start + bytes.next_multiple_of(WORD_BYTES), 0);
        start
    }

    fn add_static_cell(&mut self, program: &low::Program, cell: &StaticCell) {
        let shape = program.shape(cell.shape);
        let start = self.reserve(shape.bytes as usize);
        self.static_cells.push(start);
        self.write(start, WORD_BYTES, shape.header());
        for (slot, &field) in shape.slots.iter().zip(&cell.fields) {
            let (at, width) = (start + slot.offset as usize, slot.width as usize);
            match (field, self.data.address) {
                (Constant::Word(word), _) => self.write(at, width, word),
                (Constant::Static(other), Some(address)) => {
                    self.write(at, width, address + self.static_cells[other] as u64);
                }
                (Constant::Static(other), None) => {
                    self.data.pointers.push(Pointer { at, target: self.static_cells[other] });
                }
            }
        }
    }

    fn write(&mut self, at: usize, width: usize, word: u64) {
        self.data.bytes[at..at + width].copy_from_slice(&word.to_le_bytes()[..width]);
    }
}
