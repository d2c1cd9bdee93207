//! Loops, tail calls and the ends of blocks.

use super::Expander;
use crate::back::cfg::{BlockId, Case, ENTRY, End, FunctionId, Var, Vars};
use crate::back::expand::emitter::Callee;
use crate::back::expand::switch::choose;
use crate::back::low::{Block, Inspection, Op, Statement};
use crate::back::machine;
use crate::kernel::Operator;
use std::cmp::Ordering;

impl Expander<'_, '_> {
    /// Takes the parameters and, if the function calls itself last, begins a loop.
    pub(super) fn begin(&mut self) {
        let body = &self.function.body;
        let mut params = self.out.take_parameters(body.params().len());
        let repeats = |block: &Block| block.tail().is_some_and(|it| it.op == Op::Call(self.id));
        if body.blocks.values().any(repeats) {
            self.bind(body.params(), &params);
            let rounds = self.out.target.rounds_per_call.map(|rounds| self.out.constant(rounds));
            params.extend(rounds);
            let header = self.out.join(params.len());
            self.out.jump(header, &params);
            params = self.out.enter(header);
            self.rounds_left = params.get(body.params().len()).copied();
            self.blocks[ENTRY] = Some(header);
        }
        self.bind(body.params(), &params);
    }

    pub(super) fn tail_call(&mut self, callee: FunctionId, call: &Statement) {
        let args: Vars = call.args.iter().map(|&arg| self.value(arg)).collect();
        if callee == self.id {
            let header = self.expanded(ENTRY);
            let Some(rounds) = self.rounds_left else {
                self.out.jump(header, &args);
                return;
            };
            let rounds = self.out.add(rounds, -1);
            self.out.jump_if(rounds, header, &[&args[..], &[rounds]].concat());
            self.out.mark_rare();
        }
        let callee = self.out.symbols.declare(Callee::Function(callee));
        let args = self.out.pass_arguments(&args);
        let results = self.out.emit(machine::Op::TailCall(callee), args, call.results.len());
        self.out.end(End::Return(results));
    }

    pub(super) fn end(&mut self, block: &Block) {
        let args: Vars = block.end.args().iter().map(|&arg| self.value(arg)).collect();
        match block.end {
            End::Return(_) => self.out.end(End::Return(args)),
            End::Jump(target, _) => {
                let target = self.expanded(target);
                self.out.jump(target, &args);
            }
            End::Switch { ref cases, .. } if block.end.successors().count() == 2 => {
                self.branch(block, args[0], cases[0]);
            }
            End::Switch { ref cases, default, .. } => self.switch(args[0], cases, default),
            // A block that has no statement would be taken for an arm that nothing can reach.
            End::Unreachable => self.out.mark_rare(),
        }
    }

    /// Ends a block in a switch with two arms, and lays the likelier one out next.
    fn branch(&mut self, block: &Block, on: Var, first: Case) {
        let second = block.end.successors().next_back().expect("two arms");
        let test = block.statements.last().filter(|last| last.results[..] == *block.end.args());
        let test = test.map(|statement| &statement.op);
        if let Some(Op::IsFull { .. }) = test {
            self.known_tops[first.arm] = self.out.known_top;
        }
        let is_first = match test {
            // Testing a bit for zero takes one instruction, and comparing it with one takes three.
            Some(Op::Inspect(Inspection::IsSmallNumber)) if first.value == 1 => on,
            _ => self.out.equals(on, first.value),
        };
        let is_first_likelier = match (self.outlooks[first.arm].cmp(&self.outlooks[second]), test) {
            (Ordering::Equal, Some(Op::Inspect(Inspection::IsCell))) => first.value == 1,
            (Ordering::Equal, Some(Op::Arithmetic { operator: Operator::Equal, .. })) => {
                first.value == 0
            }
            (order, _) => order.is_le(),
        };
        let arms = if is_first_likelier {
            self.out.branch_likely(is_first)
        } else {
            self.out.branch(is_first)
        };
        [self.blocks[first.arm], self.blocks[second]] = arms.map(Some);
    }

    fn switch(&mut self, on: Var, cases: &[Case], default: Option<BlockId>) {
        let mut cases: Vec<Case> =
            cases.iter().map(|&case| Case { arm: self.expanded(case.arm), ..case }).collect();
        let default = match default {
            Some(default) => self.expanded(default),
            None => cases.pop().expect("`tidy` removes a switch without arms").arm,
        };
        choose(self.out, on, &cases, default);
    }
}
