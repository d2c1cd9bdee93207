//! Calls and returns, on the engine's stack or in a trampoline.

use super::{Member, Trampoline, Unit};
use crate::back::cfg::{BlockId, FunctionId};
use crate::back::machine::{Convention, Op, Statement};
use crate::back::wasm::code::{Local, Word, at};
use crate::back::wasm::shadow::{self, StackMaps};
use crate::back::wasm::stack::{LAST_RETURN, ROUNDS_PER_CALL, engine_frame_bytes};
use crate::back::wasm::symbols::Group;
use wasm_encoder::ValType::I32;

fn point_of(group: &Group, member: FunctionId) -> u32 {
    1 + group.members.binary_search(&member).expect("it is a member") as u32
}

impl<'a> Unit<'a> {
    pub(super) fn begin_shadow_frame(&mut self, slots: u32, stack_maps: &'a mut StackMaps) {
        let bytes = engine_frame_bytes(self.pool.len()).max(shadow::slot_offset(slots));
        self.code.ins().local_get(self.last_param);
        self.code.push_u32(bytes).i32_sub().local_set(self.last_param);
        self.shadow = Some((bytes, stack_maps));
    }

    /// Begins a function of a group: with no room left, it leaves all to the trampoline.
    pub(super) fn move_to_memory_if_deep(&mut self, group: &Group, id: FunctionId) {
        let function = &self.symbols.program.functions[id];
        let params = function.body.params().len();
        self.code.ins().local_get(self.last_param).i32_const(0).i32_lt_s();
        self.code.rarely(|code| {
            code.push_frame(&[], LAST_RETURN);
            for position in 0..group.width {
                code.push(if position < params {
                    Word::Local(position as Local)
                } else {
                    Word::Constant(0)
                });
            }
            code.push_u32(point_of(group, id)).call(group.trampoline);
            for _ in function.results..group.results {
                code.ins().drop();
            }
            code.ins().return_();
        });
    }

    /// `place` is that of the statement, which is a call or a tail call.
    pub(super) fn call(&mut self, member: &Member, callee: FunctionId, place: (BlockId, usize)) {
        let call = &member.body.blocks[place.0].statements[place.1];
        let is_tail = matches!(call.op, Op::TailCall(_));
        let is_in_group = self.symbols.are_in_one_group(member.id, callee);
        if let Some(trampoline) = self.trampoline.filter(|_| is_in_group) {
            self.call_in_trampoline(member, trampoline, callee, place);
            return;
        }
        let (number, target) =
            (self.symbols.numbers[callee], &self.symbols.program.functions[callee]);
        // The collector is a helper, and walks only the frames of functions that pin the register.
        if let (Some((bytes, stack_maps)), Op::Call(_, Some(roots))) = (&mut self.shadow, &call.op)
            && (target.pins_register || target.convention == Convention::PreserveAll)
        {
            self.code.ins().local_get(self.last_param);
            self.code.push_u32(stack_maps.address_of(*bytes, roots)).i32_store(at(0));
        }
        self.push_arguments(member, call, number);
        if is_in_group {
            let frame_bytes = if is_tail { 0 } else { engine_frame_bytes(self.pool.len()) };
            self.code.ins().local_get(self.last_param);
            self.code.push_u32(frame_bytes).i32_sub();
        } else if self.symbols.group(callee).is_some() {
            self.code.push_fresh_room();
        } else if target.pins_register {
            self.push_callers_frame(is_tail);
        }
        if is_tail && self.trampoline.is_none() {
            self.code.ins().return_call(number);
            return;
        }
        self.code.ins().call(number);
        if is_tail {
            self.leave(call.results.len());
        } else {
            self.code.pop_into(&member.locals.of(&call.results));
        }
    }

    fn push_callers_frame(&mut self, is_tail_call: bool) {
        if let Some((bytes, _)) = self.shadow {
            self.code.ins().local_get(self.last_param);
            self.code.push_u32(if is_tail_call { bytes } else { 0 }).i32_add();
        } else {
            self.code.push_u32(shadow::TOP).i32_load(at(0));
        }
    }

    /// The host takes some of its arguments as `i32`.
    fn push_arguments(&mut self, member: &Member, call: &Statement, callee: u32) {
        let import = self.symbols.imports.get(callee as usize);
        for (position, &arg) in call.args.iter().enumerate() {
            if import.is_some_and(|import| import.params[position] == I32) {
                self.code.push_half(member.locals.word(arg));
            } else {
                self.code.push(member.locals.word(arg));
            }
        }
    }

    /// A trampoline passes arguments and results in its first locals.
    fn call_in_trampoline(
        &mut self,
        member: &Member,
        Trampoline { group, rounds, again }: Trampoline,
        callee: FunctionId,
        place: (BlockId, usize),
    ) {
        let call = &member.body.blocks[place.0].statements[place.1];
        let saved = member.saved.get(&place).map(|vars| member.locals.of(vars));
        if let Some(saved) = &saved {
            self.code.push_frame(saved, member.return_points[&place]);
        }
        member.locals.push_all(&mut self.code, &call.args);
        self.pop_into_first_locals(call.args.len());
        self.code.push_u32(point_of(group, callee)).local_set(self.last_param);
        self.code.ins().local_get(rounds).i32_const(1).i32_add().local_tee(rounds);
        self.code.push_u32(ROUNDS_PER_CALL).i32_ne();
        self.code.jump_if(again);
        self.push_first_locals(self.code.params.len());
        self.code.ins().return_call(group.trampoline);
        if let Some(saved) = &saved {
            self.code.close();
            self.push_first_locals(call.results.len());
            self.code.pop_into(&member.locals.of(&call.results));
            self.code.pop_frame(saved);
        }
    }

    /// Returns so many words, which are on the stack.
    pub(super) fn leave(&mut self, results: usize) {
        let Some(Trampoline { again, .. }) = self.trampoline else {
            self.code.ins().return_();
            return;
        };
        self.pop_into_first_locals(results);
        self.code.read_point(self.last_param);
        self.code.jump(again);
    }
}
