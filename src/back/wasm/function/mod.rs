//! The functions of a module, with their blocks and jumps.
//!
//! A jump in WebAssembly can only leave an enclosing `block` or repeat an enclosing `loop`. A body's
//! blocks are stored in order, so the code of each comes just after the end of a `block` that
//! encloses those before it, as far back as the start of its loop:
//!
//! ```text
//! block j3
//!   block j1
//!     code of j0                  it may leave j1 or j3
//!   end;  loop again
//!     block j2
//!       code of j1                it may leave j2 or j3
//!     end;  code of j2            it may leave j3, or repeat `again`
//!   end
//! end;  code of j3
//! ```

mod call;
mod statement;

use super::code::{Code, Label, Local};
use super::locals::{Locals, Loops};
use super::shadow::StackMaps;
use super::stack::{self, LAST_RETURN};
use super::symbols::{Group, Symbols};
use crate::back::cfg::{BlockId, Case, ENTRY, End, FunctionId, Var};
use crate::back::machine::{Block, Body, Op, Statement};
use cranelift_entity::{EntityRef, EntitySet, SecondaryMap};
use rustc_hash::FxHashMap;
use wasm_encoder::ValType::{I32, I64};

pub fn function(symbols: &Symbols, id: FunctionId, stack_maps: &mut StackMaps) -> Code {
    let function = &symbols.program.functions[id];
    let mut signature = vec![I64; function.body.params().len()];
    let words = signature.len();
    if function.pins_register || symbols.group(id).is_some() {
        signature.push(I32);
    }
    let code = Code::new(&signature, &vec![I64; function.results], symbols.high_product);
    let mut unit = Unit::new(code, symbols, words);
    let mut member = unit.prepare(id);
    if let Some(group) = symbols.group(id) {
        unit.move_to_memory_if_deep(group, id);
    } else if function.pins_register {
        unit.begin_shadow_frame(function.slots, stack_maps);
    }
    let mut in_loop: SecondaryMap<BlockId, Vec<BlockId>> = SecondaryMap::new();
    for block in function.body.blocks.keys().skip(1).rev() {
        in_loop[member.loops.around[block].unwrap_or(ENTRY)].push(block);
    }
    let mut loop_ends = Vec::new();
    for (id, block) in &function.body.blocks {
        if id != ENTRY {
            unit.code.close();
        }
        if let Some(last) = member.loops.last[id] {
            // Only jumps that go back are yet to come.
            member.labels[id] = unit.code.open_loop();
            loop_ends.push(last);
        }
        for &inner in &in_loop[id] {
            member.labels[inner] = unit.code.open_block();
        }
        unit.block(&member, id, block);
        while loop_ends.pop_if(|last| *last == id).is_some() {
            unit.code.close();
        }
    }
    unit.code.ins().unreachable();
    unit.code
}

/// The function that runs a group on the stack in memory. It is one loop, which begins by jumping
/// to a *point*: the last return, the start of a member, a loop's header or the place after a call.
pub fn trampoline(symbols: &Symbols, group: &Group) -> Code {
    let signature = [vec![I64; group.width], vec![I32]].concat();
    let code = Code::new(&signature, &vec![I64; group.results], symbols.high_product);
    let mut unit = Unit::new(code, symbols, group.width);
    let (rounds, again) = (unit.code.new_local(I32), unit.code.open_loop());
    unit.trampoline = Some(Trampoline { group, rounds, again });
    let mut members: Vec<Member> = group.members.iter().map(|&id| unit.prepare(id)).collect();
    let last_return = unit.code.open_block();
    let mut points = vec![last_return; 1 + members.len()];
    for (position, member) in members.iter_mut().enumerate().rev() {
        for (id, block) in member.body.blocks.iter().rev() {
            for index in (0..block.statements.len()).rev() {
                if member.saved.contains_key(&(id, index)) {
                    member.return_points.insert((id, index), points.len() as u32);
                    points.push(unit.code.open_block());
                }
            }
            member.labels[id] = unit.code.open_block();
            if member.loops.last[id].is_some() {
                member.loop_points[id] = points.len() as u32;
                points.push(member.labels[id]);
            }
        }
        points[1 + position] = member.labels[ENTRY];
    }
    unit.code.ins().local_get(unit.last_param);
    unit.code.jump_by_table(&points, points[LAST_RETURN as usize]);
    for member in &members {
        for (id, block) in &member.body.blocks {
            unit.code.close();
            unit.block(member, id, block);
        }
    }
    unit.code.close();
    unit.code.pop_frame(&[]);
    unit.push_first_locals(group.results);
    unit.code.ins().return_();
    unit.code.close();
    unit.code.ins().unreachable();
    unit.code
}

/// A function of WebAssembly. It holds one of the machine IR or, if it is a trampoline, several.
struct Unit<'a> {
    code: Code,
    symbols: &'a Symbols<'a>,
    /// The locals that hold variables. The parameters come first.
    pool: Vec<Local>,
    /// The parameter after the words: a function's room or its shadow frame, or the point that a
    /// trampoline goes to.
    last_param: Local,
    trampoline: Option<Trampoline<'a>>,
    /// The size of the function's shadow frame, if it has one, and where its calls are described.
    shadow: Option<(u32, &'a mut StackMaps)>,
    /// A comparison that is only a condition is put off until that is needed, so it takes no local.
    postponed: Option<&'a Statement>,
}

#[derive(Clone, Copy)]
struct Trampoline<'a> {
    group: &'a Group,
    rounds: Local,
    again: Label,
}

struct Member<'a> {
    id: FunctionId,
    body: &'a Body,
    locals: Locals<'a>,
    loops: Loops,
    rare: EntitySet<BlockId>,
    uses: SecondaryMap<Var, u32>,
    labels: SecondaryMap<BlockId, Label>,
    /// In a trampoline: what each call within the group must save, and the point it returns to.
    saved: FxHashMap<(BlockId, usize), Vec<Var>>,
    return_points: FxHashMap<(BlockId, usize), u32>,
    loop_points: SecondaryMap<BlockId, u32>,
}

impl<'a> Unit<'a> {
    fn new(code: Code, symbols: &'a Symbols, words: usize) -> Self {
        let (pool, last_param) = ((0..words as Local).collect(), words as Local);
        Self { code, symbols, pool, last_param, trampoline: None, shadow: None, postponed: None }
    }

    fn prepare(&mut self, id: FunctionId) -> Member<'a> {
        let body = &self.symbols.program.functions[id].body;
        let loops = Loops::of(body);
        let waits = |op: &Op| matches!(*op, Op::Call(callee, _) if self.symbols.are_in_one_group(id, callee));
        let saved = self.trampoline.map(|_| stack::live_across(body, waits)).unwrap_or_default();
        Member {
            id,
            body,
            locals: Locals::place(body, &loops, &mut self.code, &mut self.pool),
            loops,
            rare: body.rare_blocks(),
            uses: body.use_counts(),
            labels: SecondaryMap::new(),
            saved,
            return_points: FxHashMap::default(),
            loop_points: SecondaryMap::new(),
        }
    }

    fn block(&mut self, member: &Member<'a>, id: BlockId, block: &'a Block) {
        for position in 0..block.statements.len() {
            self.statement(member, id, position);
        }
        match block.end {
            _ if block.tail().is_some_and(|last| matches!(last.op, Op::TailCall(_))) => {}
            End::Return(ref results) => {
                member.locals.push_all(&mut self.code, results);
                self.leave(results.len());
            }
            End::Jump(target, ref args) => {
                member.locals.push_all(&mut self.code, args);
                self.code.pop_into(&member.locals.of(&member.body.blocks[target].params));
                self.jump(member, id, target);
            }
            End::Switch { on, ref cases, default } => {
                self.switch(member, id, on, cases, default.expect("a switch has a default"));
            }
            End::Unreachable => _ = self.code.ins().unreachable(),
        }
    }

    fn jump(&mut self, member: &Member, from: BlockId, target: BlockId) {
        if let Some(Trampoline { again, .. }) = self.trampoline.filter(|_| target <= from) {
            self.code.push_u32(member.loop_points[target]).local_set(self.last_param);
            self.code.jump(again);
        } else if target.index() != from.index() + 1 {
            self.code.jump(member.labels[target]);
        }
    }

    fn switch(&mut self, member: &Member, id: BlockId, on: Var, cases: &[Case], default: BlockId) {
        let [zero] = cases else {
            let mut table = Vec::new();
            for case in cases {
                table.resize(case.value as usize, member.labels[default]);
                table.push(member.labels[case.arm]);
            }
            self.code.push_half(member.locals.word(on));
            self.code.jump_by_table(&table, member.labels[default]);
            return;
        };
        self.push_condition(member, on);
        let (mut taken, mut other) = (default, zero.arm);
        if taken < other {
            self.code.ins().i32_eqz();
            (taken, other) = (other, taken);
        }
        if member.rare.contains(taken) != member.rare.contains(other) {
            self.code.hint(member.rare.contains(other));
        }
        self.code.jump_if(member.labels[taken]);
        self.jump(member, id, other);
    }

    fn push_first_locals(&mut self, count: usize) {
        for local in 0..count as Local {
            self.code.ins().local_get(local);
        }
    }

    fn pop_into_first_locals(&mut self, count: usize) {
        self.code.pop_into(&(0..count as Local).collect::<Vec<_>>());
    }
}
