//! A Cranelift function under construction, with shorthands for what all generated code does.

mod arena;
mod arithmetic;
mod cache;
mod destroy;
mod exact;
mod heap;
mod wide;

pub use arithmetic::Operand;
pub use heap::{Field, Memory};

use super::helper::{Helper, RuntimeFunction};
use super::symbols::Symbols;
use crate::abi::heap::{COMPACT_START, Heap};
use crate::abi::layout::{Slot, Width};
use crate::abi::words::WORD_BYTES;
use crate::back::cfg::FunctionId;
use crate::back::low::StaticId;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{
    Block, BlockArg, FuncRef, Function, GlobalValue, GlobalValueData, InstBuilder, JumpTableData,
    MemFlagsData, TrapCode, UserFuncName, Value,
};
use cranelift_frontend::{FuncInstBuilder, FunctionBuilder, FunctionBuilderContext};
use cranelift_module::{DataId, FuncId, Module};
use rustc_hash::FxHashMap;
use std::mem::offset_of;

pub const UNREACHABLE: TrapCode = TrapCode::unwrap_user(1);
/// A word in a compact cell need not be aligned.
pub const MEMORY: MemFlagsData = MemFlagsData::new().with_notrap();

#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    Expanded,
    /// Calls helpers for all that would need a branch. It is slower, but far less code.
    Outlined,
}

/// How often some code runs.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Frequency {
    #[default]
    Usual,
    /// It goes out of line.
    Rare,
}

pub struct Emitter<'a> {
    pub builder: FunctionBuilder<'a>,
    pub symbols: &'a mut Symbols,
    pub style: Style,
    /// Of the code being emitted, and so of the blocks that are begun meanwhile.
    frequency: Frequency,
    /// What the arena's register is known to hold, so that it need not be read again.
    pub known_top: Option<Value>,
    functions: FxHashMap<FuncId, FuncRef>,
    data: FxHashMap<DataId, GlobalValue>,
}

/// Builds a function. `fill` starts in its entry block, and is given its parameters.
pub fn build(
    symbols: &mut Symbols,
    id: FuncId,
    fill: impl FnOnce(&mut Emitter, &[Value]),
) -> Function {
    let signature = symbols.module.declarations().get_function_decl(id).signature.clone();
    let mut function = Function::with_name_signature(UserFuncName::user(0, id.as_u32()), signature);
    let (mut context, config) = (FunctionBuilderContext::new(), symbols.module.target_config());
    let mut builder = FunctionBuilder::new(&mut function, &mut context);
    let entry = builder.create_block();
    builder.append_block_params_for_function_params(entry);
    builder.switch_to_block(entry);
    let params = builder.block_params(entry).to_vec();
    let mut emitter = Emitter {
        builder,
        symbols,
        style: Style::Expanded,
        known_top: None,
        frequency: Frequency::Usual,
        functions: FxHashMap::default(),
        data: FxHashMap::default(),
    };
    fill(&mut emitter, &params);
    emitter.builder.seal_all_blocks();
    emitter.builder.finalize(config);
    function
}

fn block_args(values: &[Value]) -> Vec<BlockArg> {
    values.iter().map(|&value| value.into()).collect()
}

impl<'a> Emitter<'a> {
    pub fn ins(&mut self) -> FuncInstBuilder<'_, 'a> {
        self.builder.ins()
    }

    pub fn word(&mut self, value: u64) -> Value {
        self.ins().iconst(I64, value as i64)
    }

    pub fn compare(&mut self, condition: IntCC, value: Value, with: u64) -> Value {
        let with = self.word(with);
        self.ins().icmp(condition, value, with)
    }

    pub fn add(&mut self, value: Value, amount: i64) -> Value {
        let amount = self.word(amount as u64);
        self.ins().iadd(value, amount)
    }

    pub fn mask(&mut self, value: Value, bits: u64) -> Value {
        let bits = self.word(bits);
        self.ins().band(value, bits)
    }

    pub fn load(&mut self, base: Value, offset: usize) -> Value {
        self.ins().load(I64, MEMORY, base, offset as i32)
    }

    pub fn store(&mut self, base: Value, offset: usize, value: Value) {
        self.ins().store(MEMORY, value, base, offset as i32);
    }

    pub fn load_slot(&mut self, cell: Value, Slot { offset, width }: Slot) -> Value {
        match width {
            Width::Byte => self.ins().uload8(I64, MEMORY, cell, offset as i32),
            Width::Half => self.ins().uload32(MEMORY, cell, offset as i32),
            Width::Word => self.load(cell, offset as usize),
        }
    }

    pub fn store_slot(&mut self, cell: Value, Slot { offset, width }: Slot, value: Value) {
        match width {
            Width::Byte => self.ins().istore8(MEMORY, value, cell, offset as i32),
            // Unlike `istore32`, this stores a constant without loading it first.
            Width::Half => {
                let half = self.ins().ireduce(I32, value);
                self.ins().store(MEMORY, half, cell, offset as i32)
            }
            Width::Word => self.ins().store(MEMORY, value, cell, offset as i32),
        };
    }

    pub fn block(&mut self, params: usize) -> Block {
        let block = self.builder.create_block();
        if self.frequency == Frequency::Rare {
            self.builder.set_cold_block(block);
        }
        for _ in 0..params {
            self.builder.append_block_param(block, I64);
        }
        block
    }

    pub fn cold_block(&mut self) -> Block {
        let block = self.block(0);
        self.builder.set_cold_block(block);
        block
    }

    /// Tells of the current block, and of those begun from now on.
    pub fn set_frequency(&mut self, frequency: Frequency) {
        self.frequency = frequency;
        if let (Frequency::Rare, Some(block)) = (frequency, self.builder.current_block()) {
            self.builder.set_cold_block(block);
        }
    }

    /// Emits code that goes out of line.
    pub fn out_of_line<R>(&mut self, work: impl FnOnce(&mut Self) -> R) -> R {
        let before = self.frequency;
        self.set_frequency(Frequency::Rare);
        let result = work(self);
        self.frequency = before;
        result
    }

    /// Goes on in `block`, and gives its parameters.
    pub fn enter(&mut self, block: Block) -> Vec<Value> {
        self.known_top = None;
        self.builder.switch_to_block(block);
        self.builder.block_params(block).to_vec()
    }

    pub fn enter_with<const N: usize>(&mut self, block: Block) -> [Value; N] {
        self.enter(block).try_into().expect("that many parameters")
    }

    pub fn jump(&mut self, block: Block, args: &[Value]) {
        self.ins().jump(block, &block_args(args));
    }

    pub fn branch(&mut self, condition: Value, yes: Block, no: Block) {
        self.branch_with(condition, (yes, &[]), (no, &[]));
    }

    /// Each side is a block and its arguments.
    pub fn branch_with(
        &mut self,
        condition: Value,
        (yes, to_yes): (Block, &[Value]),
        (no, to_no): (Block, &[Value]),
    ) {
        self.ins().brif(condition, yes, &block_args(to_yes), no, &block_args(to_no));
    }

    /// Cranelift lays the second side of a branch out next, where it costs no jump. This gives that
    /// place to the first.
    pub fn branch_likely(&mut self, condition: Value, yes: Block, no: Block) {
        let ty = self.builder.func.dfg.value_type(condition);
        let zero = self.ins().iconst(ty, 0);
        let fails = self.ins().icmp(IntCC::Equal, condition, zero);
        self.branch(fails, no, yes);
    }

    pub fn jump_through_table(&mut self, index: Value, targets: &[Block], default: Block) {
        let mut call = |&block: &Block| self.builder.func.dfg.block_call(block, &[]);
        let table =
            JumpTableData::new(call(&default), &targets.iter().map(call).collect::<Vec<_>>());
        let table = self.builder.create_jump_table(table);
        self.ins().br_table(index, table);
    }

    /// Goes on here only if `condition` holds.
    pub fn require(&mut self, condition: Value, otherwise: Block) {
        let next = self.block(0);
        self.branch(condition, next, otherwise);
        self.enter(next);
    }

    /// Runs `work`, out of the way of the hot path, if `condition` holds.
    pub fn rarely(&mut self, condition: Value, work: impl FnOnce(&mut Self)) {
        let (rare, next) = (self.cold_block(), self.block(0));
        self.branch(condition, rare, next);
        self.enter(rare);
        self.out_of_line(work);
        self.jump(next, &[]);
        self.enter(next);
    }

    /// The runtime is linked statically, so every reference can be direct.
    pub fn function(&mut self, id: FuncId) -> FuncRef {
        *self.functions.entry(id).or_insert_with(|| {
            let reference = self.symbols.module.declare_func_in_func(id, self.builder.func);
            self.builder.func.dfg.ext_funcs[reference].colocated = true;
            reference
        })
    }

    pub fn address(&mut self, id: DataId) -> Value {
        let global = *self.data.entry(id).or_insert_with(|| {
            let global = self.symbols.module.declare_data_in_func(id, self.builder.func);
            if let GlobalValueData::Symbol { colocated, .. } =
                &mut self.builder.func.global_values[global]
            {
                *colocated = true;
            }
            global
        });
        self.ins().symbol_value(I64, global)
    }

    /// The address of these bytes in the executable, and their length.
    pub fn text(&mut self, bytes: &[u8]) -> [Value; 2] {
        let id = self.symbols.text(bytes);
        [self.address(id), self.word(bytes.len() as u64)]
    }

    pub fn static_cell(&mut self, id: StaticId) -> Value {
        let offset = self.symbols.version.static_offsets[id];
        let Some(cells) = self.symbols.version.static_cells else {
            return self.word((COMPACT_START + offset) as u64);
        };
        let start = self.address(cells);
        self.add(start, offset as i64)
    }

    pub fn frame(&mut self) -> Value {
        self.ins().get_frame_pointer(I64)
    }

    pub fn heap(&mut self) -> Value {
        self.address(self.symbols.heap)
    }

    pub fn call(&mut self, id: FuncId, args: &[Value]) -> Vec<Value> {
        let function = self.function(id);
        self.known_top = None;
        let call = self.ins().call(function, args);
        self.builder.inst_results(call).to_vec()
    }

    pub fn call_function(&mut self, function: FunctionId, args: &[Value]) -> Vec<Value> {
        let id = self.symbols.function(function);
        self.call(id, args)
    }

    pub fn call_helper(&mut self, helper: Helper, args: &[Value]) -> Vec<Value> {
        let id = self.symbols.helper(helper);
        self.call(id, args)
    }

    /// Calls the runtime, and fetches the words that it has left in `Heap::transfer`.
    pub fn request(
        &mut self,
        function: RuntimeFunction,
        args: &[Value],
        results: usize,
    ) -> Vec<Value> {
        self.call_helper(Helper::Request(function), args);
        let heap = self.heap();
        (0..results)
            .map(|index| self.load(heap, offset_of!(Heap, transfer) + WORD_BYTES * index))
            .collect()
    }

    pub fn transfer(&mut self, words: &[Value]) {
        let heap = self.heap();
        for (index, &word) in words.iter().enumerate() {
            self.store(heap, offset_of!(Heap, transfer) + WORD_BYTES * index, word);
        }
    }
}
