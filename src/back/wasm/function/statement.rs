//! The instructions of each statement.

use super::{Member, Unit};
use crate::back::cfg::{BlockId, End, Var};
use crate::back::machine::{Op, Trap};
use crate::back::wasm::code::{Word, at};
use crate::back::wasm::host::{PINNED, Stop};
use crate::back::wasm::shadow::slot_offset;
use smallvec::SmallVec;

impl<'a> Unit<'a> {
    pub(super) fn statement(&mut self, member: &Member<'a>, block: BlockId, position: usize) {
        let statement = &member.body.blocks[block].statements[position];
        let args: SmallVec<[Word; 4]> =
            statement.args.iter().map(|&arg| member.locals.word(arg)).collect();
        let results = member.locals.of(&statement.results);
        let code = &mut self.code;
        match statement.op {
            // An engine has no guard to touch.
            Op::Constant | Op::Rare | Op::Probe(_) => return,
            Op::Address(_) => unreachable!("a module's `Target` makes every address a constant"),
            Op::Compare(_) if is_only_next_condition(member, block, position) => {
                self.postponed = Some(statement);
                return;
            }
            Op::Compare(comparison) => {
                code.compare(comparison, args[0], args[1]);
                code.ins().i64_extend_i32_u();
            }
            Op::Binary(operator) => code.binary(operator, args[0], args[1]),
            // An engine may make a branch of such a selection.
            Op::Select if args[1..] == [1, 0].map(Word::Constant) => {
                self.push_condition(member, statement.args[0]);
                self.code.ins().i64_extend_i32_u();
            }
            Op::Select if args[1..] == [0, 1].map(Word::Constant) => {
                self.push_condition(member, statement.args[0]);
                self.code.ins().i32_eqz().i64_extend_i32_u();
            }
            Op::Select => {
                code.push_both(args[1], args[2]);
                self.push_condition(member, statement.args[0]);
                self.code.ins().select();
            }
            Op::AddOrTrap => {
                code.add_or_trap(args[0], args[1], results[0]);
                return;
            }
            Op::Overflowing(operator) => {
                code.overflowing(operator, args[0], args[1], [results[0], results[1]]);
                return;
            }
            Op::WideProduct => {
                code.wide_product(args[0], args[1], [results[0], results[1]]);
                return;
            }
            Op::Load(place) => code.load(args[0], place),
            Op::Store(place) => {
                code.push_half(args[0]);
                code.push(args[1]);
                code.store(place);
            }
            Op::AddTo(place) => {
                code.push_half(args[0]);
                code.load(args[0], place);
                code.push(args[1]).i64_add();
                code.store(place);
            }
            Op::Save(slot) => {
                code.ins().local_get(self.last_param);
                code.push(args[0]).i64_store(at(slot_offset(slot)));
            }
            Op::Restore(slot) => {
                _ = code.ins().local_get(self.last_param).i64_load(at(slot_offset(slot)))
            }
            Op::Frame => _ = code.ins().local_get(self.last_param).i64_extend_i32_u(),
            Op::ReadPinned => _ = code.ins().global_get(PINNED),
            Op::WritePinned => _ = code.push(args[0]).global_set(PINNED),
            Op::Call(callee, _) | Op::TailCall(callee) => {
                self.call(member, callee, (block, position));
                return;
            }
            Op::TrapIf(trap) => {
                self.push_condition(member, statement.args[0]);
                match trap {
                    Trap::Overflow => self.code.stop_if(Stop::Overflow),
                    Trap::Fault => self.code.rarely(|code| _ = code.ins().unreachable()),
                }
            }
        }
        self.code.pop_into(&results);
    }

    /// Pushes an `i32` that is zero only if the word is.
    pub(super) fn push_condition(&mut self, member: &Member, word: Var) {
        if let Some(statement) = self.postponed.take()
            && let Op::Compare(comparison) = statement.op
        {
            let [left, right] = [0, 1].map(|position| member.locals.word(statement.args[position]));
            self.code.compare(comparison, left, right);
        } else {
            self.code.push(member.locals.word(word)).i64_const(0).i64_ne();
        }
    }
}

/// Whether a statement's result is the condition of what comes next, and has no other use.
fn is_only_next_condition(member: &Member, block: BlockId, position: usize) -> bool {
    let block = &member.body.blocks[block];
    let flag = block.statements[position].results[0];
    let is_next_condition = match block.statements.get(position + 1) {
        Some(next) => matches!(next.op, Op::Select | Op::TrapIf(_)) && next.args[0] == flag,
        None => {
            matches!(&block.end, End::Switch { on, cases, .. } if *on == flag && cases.len() == 1)
        }
    };
    is_next_condition && member.uses[flag] == 1
}
