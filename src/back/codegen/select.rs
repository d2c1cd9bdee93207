//! Instruction selection: translates a function of the machine IR to Cranelift's, block for block.

use super::sites::{OVERFLOW, Site};
use super::symbols::{Symbols, signature};
use crate::abi::words::WORD_BYTES;
use crate::back::cfg::{BlockId, Case, ENTRY, End, FunctionId, Var};
use crate::back::machine::{self, Binary, Body, Comparison, Op, Place, Signed, Size, StackMap};
use crate::back::machine::{Statement, Symbol, Trap};
use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I64, I128};
use cranelift_codegen::ir::{self, BlockArg, BlockCall, InstBuilder, MemFlagsData, Value};
use cranelift_entity::SecondaryMap;
use smallvec::{SmallVec, smallvec};

const FAULT: ir::TrapCode = ir::TrapCode::unwrap_user(1);
/// A word in a compact cell need not be aligned.
const MEMORY: MemFlagsData = MemFlagsData::new().with_notrap();
/// Cranelift may delete a store that cannot trap, but not this one.
const MAY_FAULT: MemFlagsData = MemFlagsData::new();
/// How `cranelift_module` tells the two kinds of symbol apart.
const FUNCTIONS: u32 = 0;
const DATA: u32 = 1;

type Values = SmallVec<[Value; 4]>;

/// Fills an empty function. Returns its sites, which its source locations number.
pub fn select(symbols: &Symbols, id: FunctionId, out: &mut ir::Function) -> Vec<Site> {
    let function = &symbols.program.functions[id];
    let body = &function.body;
    out.name = ir::UserFuncName::user(FUNCTIONS, symbols.function(id).as_u32());
    out.signature = signature(function);
    let frame = new_slot(out, function.slots as usize);
    let widest_join = body.blocks.values().skip(1).map(|block| block.params.len()).max();
    let join_slot =
        if function.is_outlined { Some(new_slot(out, widest_join.unwrap_or(0))) } else { None };
    let mut selector = Selector {
        symbols,
        body,
        frame,
        join_slot,
        blocks: body.blocks.keys().map(|_| out.dfg.make_block()).collect(),
        out: FuncCursor::new(out),
        values: SecondaryMap::new(),
        callees: SecondaryMap::new(),
        addresses: [None; 2],
        sites: Vec::new(),
    };
    let (rare, mut skipped) = (body.rare_blocks(), cranelift_entity::EntitySet::new());
    for (id, block) in &body.blocks {
        if !skipped.contains(id) {
            selector.block(id, block, id != ENTRY && rare.contains(id));
        }
        if let End::Switch { .. } = block.end {
            skipped.extend(
                block.end.successors().filter(|&arm| bare_jump(&body.blocks[arm]).is_some()),
            );
        }
    }
    selector.sites
}

/// Where an arm leads, if it needs no code. Its switch can jump there at once.
fn bare_jump(arm: &machine::Block) -> Option<BlockId> {
    match &arm.end {
        End::Jump(target, args) if args.is_empty() && arm.statements.is_empty() => Some(*target),
        _ => None,
    }
}

fn new_slot(out: &mut ir::Function, words: usize) -> ir::StackSlot {
    let (bytes, alignment) = ((WORD_BYTES * words) as u32, WORD_BYTES.ilog2() as u8);
    let slot = ir::StackSlotData::new(ir::StackSlotKind::ExplicitSlot, bytes, alignment);
    out.create_sized_stack_slot(slot)
}

struct Selector<'a> {
    symbols: &'a Symbols<'a>,
    body: &'a Body,
    out: FuncCursor<'a>,
    frame: ir::StackSlot,
    /// Where an outlined function passes the arguments of jumps. As block parameters they would
    /// form one long chain, which takes the register allocator quadratic time.
    join_slot: Option<ir::StackSlot>,
    blocks: cranelift_entity::PrimaryMap<BlockId, ir::Block>,
    /// A comparison's result is a byte here, and every other value a word.
    values: SecondaryMap<Var, Option<Value>>,
    callees: SecondaryMap<FunctionId, Option<ir::FuncRef>>,
    /// The global value of each `Symbol`, once it has been used.
    addresses: [Option<ir::GlobalValue>; 2],
    sites: Vec<Site>,
}

impl Selector<'_> {
    fn block(&mut self, id: BlockId, block: &machine::Block, is_rare: bool) {
        self.out.insert_block(self.blocks[id]);
        if is_rare {
            self.out.func.layout.set_cold(self.blocks[id]);
        }
        for (offset, &param) in (0..).step_by(WORD_BYTES).zip(&block.params) {
            self.values[param] = Some(match self.join_slot {
                Some(slot) if id != ENTRY => self.out.ins().stack_load(I64, I64, slot, offset),
                _ => self.out.func.dfg.append_block_param(self.blocks[id], I64),
            });
        }
        for statement in &block.statements {
            let results = self.statement(statement);
            if let Some(roots) = site_roots(&statement.op) {
                self.make_site(Site { provenance: statement.provenance, roots });
            }
            for (&var, value) in statement.results.iter().zip(results) {
                self.values[var] = Some(value);
            }
        }
        match block.end {
            _ if block.tail().is_some_and(|last| matches!(last.op, Op::TailCall(_))) => {}
            End::Return(ref results) => {
                let results = self.words(results);
                self.out.ins().return_(&results);
            }
            End::Jump(target, ref args) => {
                let args = self.pass(args);
                self.out.ins().jump(self.blocks[target], &args);
            }
            End::Switch { on, ref cases, default } => {
                self.switch(on, cases, default.expect("a switch has a default"));
            }
            End::Unreachable => _ = self.out.ins().trap(FAULT),
        }
    }

    /// Cranelift lays the second side of a branch out next.
    fn switch(&mut self, on: Var, cases: &[Case], default: BlockId) {
        let (otherwise, on) = (self.edge(default), self.value(on));
        if let [zero] = cases {
            let blocks = [otherwise, self.edge(zero.arm)];
            let branch = ir::InstructionData::Brif { opcode: ir::Opcode::Brif, arg: on, blocks };
            let branch = self.out.func.dfg.make_inst(branch);
            self.out.insert_inst(branch);
            return;
        }
        let mut table = Vec::new();
        for case in cases {
            table.resize_with(case.value as usize, || self.edge(default));
            table.push(self.edge(case.arm));
        }
        let table = self.out.func.create_jump_table(ir::JumpTableData::new(otherwise, &table));
        let index = self.out.ins().ireduce(ir::types::I32, on);
        self.out.ins().br_table(index, table);
    }

    fn edge(&mut self, arm: BlockId) -> BlockCall {
        let target = bare_jump(&self.body.blocks[arm]).unwrap_or(arm);
        self.out.func.dfg.block_call(self.blocks[target], &[])
    }

    fn pass(&mut self, args: &[Var]) -> SmallVec<[BlockArg; 4]> {
        let args = self.words(args);
        let Some(slot) = self.join_slot else { return args.into_iter().map(Into::into).collect() };
        for (offset, arg) in (0..).step_by(WORD_BYTES).zip(args) {
            self.out.ins().stack_store(I64, arg, slot, offset);
        }
        SmallVec::new()
    }

    /// Returns the statement's results.
    fn statement(&mut self, statement: &Statement) -> Values {
        let mut args = Values::new();
        for (position, &arg) in statement.args.iter().enumerate() {
            let is_condition = position == 0 && matches!(statement.op, Op::Select | Op::TrapIf(_));
            args.push(if is_condition { self.value(arg) } else { self.word(arg) });
        }
        let slot_offset = |slot: u32| (WORD_BYTES as u32 * slot).cast_signed();
        let out = &mut self.out;
        match statement.op {
            Op::Constant | Op::Rare => {}
            Op::Address(symbol) => return smallvec![self.address(symbol)],
            Op::Binary(operator) => return smallvec![binary(out, operator, args[0], args[1])],
            Op::Compare(kind) => return smallvec![out.ins().icmp(code(kind), args[0], args[1])],
            Op::Select => return smallvec![out.ins().select(args[0], args[1], args[2])],
            Op::AddOrTrap => {
                return smallvec![out.ins().uadd_overflow_trap(args[0], args[1], OVERFLOW)];
            }
            Op::Overflowing(operator) => {
                let (result, overflowed) = match operator {
                    Signed::Add => out.ins().sadd_overflow(args[0], args[1]),
                    Signed::Subtract => out.ins().ssub_overflow(args[0], args[1]),
                    Signed::Multiply => out.ins().smul_overflow(args[0], args[1]),
                };
                return smallvec![result, overflowed];
            }
            Op::WideProduct => {
                let [left, right] = [args[0], args[1]].map(|word| out.ins().uextend(I128, word));
                let product = out.ins().imul(left, right);
                let (low, high) = out.ins().isplit(product);
                return smallvec![low, high];
            }
            Op::Load(place) => return smallvec![load(out, args[0], place)],
            Op::Store(place) => {
                let value = narrowed(out, args[1], place.size);
                out.ins().store(MEMORY, value, args[0], place.offset.cast_signed());
            }
            // Cranelift makes one instruction of these three.
            Op::AddTo(Place { offset, size }) => {
                let before = out.ins().load(integer(size), MEMORY, args[0], offset.cast_signed());
                let amount = narrowed(out, args[1], size);
                let after = out.ins().iadd(before, amount);
                out.ins().store(MEMORY, after, args[0], offset.cast_signed());
            }
            Op::Save(slot) => {
                _ = out.ins().stack_store(I64, args[0], self.frame, slot_offset(slot))
            }
            Op::Restore(slot) => {
                return smallvec![out.ins().stack_load(I64, I64, self.frame, slot_offset(slot))];
            }
            Op::Frame => return smallvec![out.ins().get_frame_pointer(I64)],
            Op::ReadPinned => return smallvec![out.ins().get_pinned_reg(I64)],
            Op::WritePinned => _ = out.ins().set_pinned_reg(args[0]),
            Op::Probe(bytes) => {
                let (here, zero) = (out.ins().get_stack_pointer(I64), out.ins().iconst(I64, 0));
                out.ins().store(MAY_FAULT, zero, here, -bytes.cast_signed());
            }
            Op::Call(callee, _) => {
                let callee = self.callee(callee);
                let call = self.out.ins().call(callee, &args);
                return self.out.func.dfg.inst_results(call).into();
            }
            Op::TailCall(callee) => {
                let callee = self.callee(callee);
                self.out.ins().return_call(callee, &args);
            }
            Op::TrapIf(Trap::Overflow) => _ = out.ins().trapnz(args[0], OVERFLOW),
            Op::TrapIf(Trap::Fault) => _ = out.ins().trapnz(args[0], FAULT),
        }
        Values::new()
    }

    /// Gives the instruction that was appended last a source location.
    fn make_site(&mut self, site: Site) {
        let block = self.out.current_block().expect("a block has begun");
        let last = self.out.func.layout.last_inst(block).expect("a site has code");
        self.out.func.set_srcloc(last, ir::SourceLoc::new(self.sites.len() as u32));
        self.sites.push(site);
    }

    fn value(&mut self, var: Var) -> Value {
        match self.body.known(var) {
            Some(constant) => self.out.ins().iconst(I64, constant.cast_signed()),
            None => self.values[var].expect("bound before it is used"),
        }
    }

    fn word(&mut self, var: Var) -> Value {
        let value = self.value(var);
        let is_word = self.out.func.dfg.value_type(value) == I64;
        if is_word { value } else { self.out.ins().uextend(I64, value) }
    }

    fn words(&mut self, vars: &[Var]) -> Values {
        vars.iter().map(|&var| self.word(var)).collect()
    }

    /// The runtime is linked statically, so every reference can be direct, or *colocated*.
    fn callee(&mut self, id: FunctionId) -> ir::FuncRef {
        *self.callees[id].get_or_insert_with(|| {
            let out = &mut *self.out.func;
            let name = external_name(out, FUNCTIONS, self.symbols.function(id).as_u32());
            let signature = out.import_signature(signature(&self.symbols.program.functions[id]));
            out.import_function(ir::ExtFuncData {
                name,
                signature,
                colocated: true,
                patchable: false,
            })
        })
    }

    fn address(&mut self, symbol: Symbol) -> Value {
        let global = *self.addresses[symbol as usize].get_or_insert_with(|| {
            let id = if symbol == Symbol::Heap { self.symbols.heap } else { self.symbols.data };
            let (name, offset) = (external_name(self.out.func, DATA, id.as_u32()), 0.into());
            let data = ir::GlobalValueData::Symbol { name, offset, colocated: true, tls: false };
            self.out.func.create_global_value(data)
        });
        self.out.ins().symbol_value(I64, global)
    }
}

/// `None` unless the operation is a site.
fn site_roots(op: &Op) -> Option<StackMap> {
    match op {
        Op::Call(_, stack_map) => stack_map.clone(),
        Op::AddOrTrap | Op::TrapIf(Trap::Overflow) => Some(StackMap::new()),
        _ => None,
    }
}

fn external_name(out: &mut ir::Function, namespace: u32, index: u32) -> ir::ExternalName {
    let name = out.declare_imported_user_function(ir::UserExternalName { namespace, index });
    ir::ExternalName::user(name)
}

fn binary(out: &mut FuncCursor, operator: Binary, left: Value, right: Value) -> Value {
    match operator {
        Binary::Add => out.ins().iadd(left, right),
        Binary::Subtract => out.ins().isub(left, right),
        Binary::Multiply => out.ins().imul(left, right),
        Binary::Divide => out.ins().udiv(left, right),
        Binary::Remainder => out.ins().urem(left, right),
        Binary::Maximum => out.ins().umax(left, right),
        Binary::And => out.ins().band(left, right),
        Binary::Or => out.ins().bor(left, right),
        Binary::ShiftRight => out.ins().ushr(left, right),
        Binary::SignedShiftRight => out.ins().sshr(left, right),
    }
}

fn code(comparison: Comparison) -> IntCC {
    match comparison {
        Comparison::Equal => IntCC::Equal,
        Comparison::NotEqual => IntCC::NotEqual,
        Comparison::Below => IntCC::UnsignedLessThan,
        Comparison::AtLeast => IntCC::UnsignedGreaterThanOrEqual,
        Comparison::SignedLess => IntCC::SignedLessThan,
        Comparison::SignedAtLeast => IntCC::SignedGreaterThanOrEqual,
    }
}

fn load(out: &mut FuncCursor, base: Value, Place { offset, size }: Place) -> Value {
    let offset = offset.cast_signed();
    match size {
        Size::One => out.ins().uload8(I64, MEMORY, base, offset),
        Size::Two => out.ins().uload16(I64, MEMORY, base, offset),
        Size::Four => out.ins().uload32(MEMORY, base, offset),
        Size::Eight => out.ins().load(I64, MEMORY, base, offset),
    }
}

fn integer(size: Size) -> ir::Type {
    ir::Type::int_with_byte_size(size as u16).expect("a power of two")
}

/// Cuts a word down to the size that is stored. Unlike `istore32`, that stores a constant without
/// loading it first.
fn narrowed(out: &mut FuncCursor, word: Value, size: Size) -> Value {
    if size == Size::Eight { word } else { out.ins().ireduce(integer(size), word) }
}
