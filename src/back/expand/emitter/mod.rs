//! A function of the machine IR under construction. This file has shorthands for statements and
//! branches. Its children hold the one definition of each operation on cells and numbers.

mod arena;
mod arithmetic;
mod cache;
mod collector;
mod control;
mod destroy;
mod exact;
mod heap;
mod helper;
mod symbols;
mod target;
mod wide;

pub use exact::Operand;
pub use heap::{Field, HALF, Memory};
pub use helper::{Helper, Service};
pub use symbols::{Callee, Import, Symbols};
pub use target::{Checks, FoundRoot, Runtime, Target, Walk};

use crate::abi::heap::Heap;
use crate::abi::layout::{Slot, Width};
use crate::abi::words::WORD_BYTES;
use crate::back::cfg::{BlockId, ENTRY, FunctionId, Provenance, Var, Vars};
use crate::back::low;
use crate::back::machine::{Binary, Body, Comparison, Op, Place, Size, StackMap, Statement};
use crate::back::machine::{Symbol, Trap, Word};
use rustc_hash::FxHashMap;
use std::mem::offset_of;

#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    InLine,
    /// Calls helpers for all that would need a branch. It is slower, but far less code.
    Outlined,
}

pub struct Emitter<'a> {
    pub program: &'a low::Program,
    pub target: &'a Target<'a>,
    pub symbols: &'a mut Symbols,
    pub style: Style,
    pub body: Body,
    /// The block that statements are appended to.
    block: BlockId,
    /// The provenance of the statements that are appended.
    pub provenance: Provenance,
    /// The stack map of the calls that are appended.
    pub stack_map: Option<StackMap>,
    /// A variable that holds the arena's top, so that its register need not be read again.
    pub known_top: Option<Var>,
    /// Each constant is bound once, and `finish` puts these bindings first.
    constants: FxHashMap<u64, Var>,
    bindings: Vec<Statement>,
    /// The comparison that each flag is the result of.
    comparisons: FxHashMap<Var, (Comparison, [Var; 2])>,
}

/// A variable, or a number that stands for a constant.
pub trait Value: Copy {
    fn var(self, out: &mut Emitter) -> Var;
}

impl Value for Var {
    fn var(self, _: &mut Emitter) -> Var {
        self
    }
}

macro_rules! numbers_are_values {
    ($($number:ty),*) => {$(
        impl Value for $number {
            fn var(self, out: &mut Emitter) -> Var {
                out.constant(self as u64)
            }
        }
    )*};
}
numbers_are_values!(i32, i64, u32, u64, usize);

impl From<Slot> for Place {
    fn from(Slot { offset, width }: Slot) -> Self {
        let size = match width {
            Width::Byte => Size::One,
            Width::Half => Size::Four,
            Width::Word => Size::Eight,
        };
        Self { offset, size }
    }
}

/// An offset alone stands for the whole word there.
impl From<usize> for Place {
    fn from(offset: usize) -> Self {
        Self { offset: offset as u32, size: Size::Eight }
    }
}

impl<'a> Emitter<'a> {
    pub fn new(program: &'a low::Program, target: &'a Target, symbols: &'a mut Symbols) -> Self {
        Self {
            program,
            target,
            symbols,
            style: Style::InLine,
            body: Body::new(),
            block: ENTRY,
            provenance: Provenance::default(),
            stack_map: None,
            known_top: None,
            constants: FxHashMap::default(),
            bindings: Vec::new(),
            comparisons: FxHashMap::default(),
        }
    }

    pub fn finish(mut self) -> Body {
        self.body.blocks[ENTRY].statements.splice(..0, self.bindings);
        self.body.tidy();
        self.body
    }

    pub fn constant(&mut self, value: u64) -> Var {
        *self.constants.entry(value).or_insert_with(|| {
            let var = self.body.vars.push(Word::Constant(value));
            self.bindings.push(Statement::new(&[var], Op::Constant, &[]));
            var
        })
    }

    pub fn known(&self, var: Var) -> Option<u64> {
        self.body.known(var)
    }

    /// Appends a statement that has so many results.
    pub fn emit(&mut self, op: Op, args: &[Var], results: usize) -> Vars {
        let results: Vars = (0..results).map(|_| self.body.vars.push(Word::Computed)).collect();
        let statement =
            Statement { provenance: self.provenance, ..Statement::new(&results, op, args) };
        self.body.blocks[self.block].statements.push(statement);
        results
    }

    pub fn compute(&mut self, op: Op, args: &[Var]) -> Var {
        self.emit(op, args, 1)[0]
    }

    pub fn binary(&mut self, operator: Binary, left: impl Value, right: impl Value) -> Var {
        let args = [left.var(self), right.var(self)];
        match (operator, self.known(args[0]), self.known(args[1])) {
            (Binary::Add, Some(left), Some(right)) => self.constant(left.wrapping_add(right)),
            _ => self.compute(Op::Binary(operator), &args),
        }
    }

    pub fn add(&mut self, left: impl Value, right: impl Value) -> Var {
        self.binary(Binary::Add, left, right)
    }

    pub fn subtract(&mut self, left: impl Value, right: impl Value) -> Var {
        self.binary(Binary::Subtract, left, right)
    }

    pub fn multiply(&mut self, left: impl Value, right: impl Value) -> Var {
        self.binary(Binary::Multiply, left, right)
    }

    pub fn mask(&mut self, word: Var, bits: impl Value) -> Var {
        self.binary(Binary::And, word, bits)
    }

    /// Returns a *flag*, which is 1 or 0. A flag that is compared with one of those becomes its own
    /// comparison, or the opposite one.
    pub fn compare(&mut self, left: impl Value, kind: Comparison, right: impl Value) -> Var {
        let (left, right) = (left.var(self), right.var(self));
        let (kind, args) = match (self.comparisons.get(&left), kind, self.known(right)) {
            (Some(_), Comparison::Equal, Some(1)) => return left,
            (Some(&(inner, args)), Comparison::Equal, Some(0)) => (inner.negated(), args),
            _ => (kind, [left, right]),
        };
        let flag = self.compute(Op::Compare(kind), &args);
        self.comparisons.insert(flag, (kind, args));
        flag
    }

    pub fn equals(&mut self, left: Var, right: impl Value) -> Var {
        self.compare(left, Comparison::Equal, right)
    }

    pub fn is_zero(&mut self, word: Var) -> Var {
        self.equals(word, 0)
    }

    pub fn select(&mut self, condition: Var, yes: impl Value, no: impl Value) -> Var {
        let args = [condition, yes.var(self), no.var(self)];
        self.compute(Op::Select, &args)
    }

    pub fn trap_if(&mut self, condition: impl Value, trap: Trap) {
        let condition = condition.var(self);
        self.emit(Op::TrapIf(trap), &[condition], 0);
    }

    pub fn load(&mut self, base: impl Value, place: impl Into<Place>) -> Var {
        let base = base.var(self);
        self.compute(Op::Load(place.into()), &[base])
    }

    pub fn store(&mut self, base: impl Value, place: impl Into<Place>, value: impl Value) {
        let args = [base.var(self), value.var(self)];
        self.emit(Op::Store(place.into()), &args, 0);
    }

    pub fn add_to(&mut self, base: impl Value, place: impl Into<Place>, amount: impl Value) {
        let args = [base.var(self), amount.var(self)];
        self.emit(Op::AddTo(place.into()), &args, 0);
    }

    /// The address of the allocator's state.
    pub fn heap(&mut self) -> Var {
        match self.target.heap_address {
            Some(address) => self.constant(address),
            None => self.compute(Op::Address(Symbol::Heap), &[]),
        }
    }

    /// The address of the byte at this offset in the program's data.
    pub fn data(&mut self, offset: usize) -> Var {
        let start = match self.target.data_address {
            Some(address) => self.constant(address),
            None => self.compute(Op::Address(Symbol::Data), &[]),
        };
        self.add(start, offset)
    }

    /// The address of these bytes, and their length.
    pub fn text(&mut self, bytes: &[u8]) -> [Var; 2] {
        let offset = self.symbols.text(bytes);
        [self.data(offset), bytes.len().var(self)]
    }

    pub fn call(&mut self, callee: Callee, args: &[Var]) -> Vars {
        let (id, results) = (self.symbols.declare(callee), callee.results(self.program));
        self.known_top = None;
        self.emit(Op::Call(id, self.stack_map.clone()), args, results)
    }

    pub fn call_helper(&mut self, helper: Helper, args: &[Var]) -> Vars {
        self.call(Callee::Helper(helper), args)
    }

    pub fn call_function(&mut self, function: FunctionId, args: &[Var]) -> Vars {
        let args = self.pass_arguments(args);
        self.call(Callee::Function(function), args)
    }

    /// Stores the arguments that the target cannot pass, and returns the others.
    pub fn pass_arguments<'v>(&mut self, args: &'v [Var]) -> &'v [Var] {
        let (passed, extra) = args.split_at(args.len().min(self.target.most_parameters));
        for (index, &arg) in extra.iter().enumerate() {
            let area = self.data(self.symbols.extra_arguments);
            self.store(area, WORD_BYTES * index, arg);
        }
        passed
    }

    /// Gives the function so many parameters, as `pass_arguments` passes them.
    pub fn take_parameters(&mut self, count: usize) -> Vars {
        let mut params = Vars::new();
        for position in 0..count {
            params.push(match position.checked_sub(self.target.most_parameters) {
                None => self.body.new_param(ENTRY, Word::Computed),
                Some(index) => {
                    let area = self.data(self.symbols.extra_arguments);
                    self.load(area, WORD_BYTES * index)
                }
            });
        }
        params
    }

    /// Calls the runtime, and fetches the words that it has left in `Heap::transfer`.
    pub fn request(&mut self, service: Service, args: &[Var], results: usize) -> Vars {
        self.call(self.target.runtime.callee(service), args);
        let heap = self.heap();
        (0..results).map(|index| self.load(heap, transfer(index))).collect()
    }

    pub fn transfer(&mut self, words: &[Var]) {
        let heap = self.heap();
        for (index, &word) in words.iter().enumerate() {
            self.store(heap, transfer(index), word);
        }
    }
}

fn transfer(index: usize) -> usize {
    offset_of!(Heap, transfer) + WORD_BYTES * index
}
