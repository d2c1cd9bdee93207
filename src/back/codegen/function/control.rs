//! Jumps, calls and switches.

use super::{Exit, Translator, translate_body};
use crate::abi::words::WORD_BYTES;
use crate::back::cfg::{BlockId, Case, ENTRY, FunctionId};
use crate::back::codegen::emitter::Style;
use crate::back::codegen::switch::{Target, choose};
use crate::back::low::{self, Inspection, Op, Statement};
use crate::kernel::Operator;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, SourceLoc, Value};
use std::cmp::Ordering;

impl Translator<'_, '_> {
    pub(super) fn leave(&mut self, results: &[Value]) {
        match self.exit {
            Exit::Return => {
                self.out.ins().return_(results);
            }
            Exit::Jump(block) => self.out.jump(block, results),
        }
    }

    pub(super) fn jump(&mut self, target: BlockId, args: &[Value]) {
        if let Some(slot) = self.join_slot {
            for (index, &arg) in args.iter().enumerate() {
                self.out.ins().stack_store(I64, arg, slot, (WORD_BYTES * index) as i32);
            }
            self.out.jump(self.blocks[target], &[]);
        } else {
            self.out.jump(self.blocks[target], args);
        }
    }

    pub(super) fn call(&mut self, callee: FunctionId, args: &[Value]) -> Vec<Value> {
        if !self.is_in_line(callee) {
            return self.out.call_function(callee, args);
        }
        let after = self.out.block(self.program.functions[callee].results.len());
        translate_body(
            self.out,
            self.program,
            callee,
            args,
            Exit::Jump(after),
            self.roots.current(),
        );
        let results = self.out.enter(after);
        self.out.set_frequency(self.outlooks[self.block].frequency());
        results
    }

    pub(super) fn tail_call(&mut self, callee: FunctionId, call: &Statement) {
        let (args, provenance) = (self.all(&call.args), call.provenance);
        if callee == self.id {
            self.out.jump(self.blocks[ENTRY], &args);
        } else if self.is_in_line(callee) {
            translate_body(self.out, self.program, callee, &args, self.exit, self.roots.current());
        } else if let Exit::Jump(after) = self.exit {
            let location = self.out.symbols.sites.location(provenance, self.roots.current());
            self.out.builder.set_srcloc(location);
            let results = self.out.call_function(callee, &args);
            self.out.builder.set_srcloc(SourceLoc::default());
            self.out.jump(after, &results);
        } else {
            let callee = self.out.symbols.function(callee);
            let callee = self.out.function(callee);
            self.out.ins().return_call(callee, &args);
        }
    }

    fn is_in_line(&self, callee: FunctionId) -> bool {
        self.out.style == Style::Expanded
            && self.program.functions[self.id].inlined.contains(&callee)
    }

    /// Ends a block in a switch with two arms, and lays the likelier one out next.
    pub(super) fn branch(&mut self, block: &low::Block, on: Value, first: Case) {
        let second = block.end.successors().next_back().expect("two arms");
        let test = block.statements.last().filter(|last| last.results[..] == *block.end.args());
        let test = test.map(|statement| &statement.op);
        let is_first = match test {
            // Testing a bit for zero takes one instruction, and comparing it with one takes three.
            Some(Op::Inspect(Inspection::IsSmallNumber)) if first.value == 1 => on,
            _ => self.out.compare(IntCC::Equal, on, first.value.into()),
        };
        let is_first_likelier = match (self.outlooks[first.arm].cmp(&self.outlooks[second]), test) {
            (Ordering::Equal, Some(Op::Inspect(Inspection::IsCell))) => first.value == 1,
            (Ordering::Equal, Some(Op::Arithmetic { operator: Operator::Equal, .. })) => {
                first.value == 0
            }
            (order, _) => order.is_le(),
        };
        if is_first_likelier {
            self.out.branch_likely(is_first, self.blocks[first.arm], self.blocks[second]);
        } else {
            self.out.branch(is_first, self.blocks[first.arm], self.blocks[second]);
        }
    }

    pub(super) fn switch(&mut self, on: Value, cases: &[Case], default: Option<BlockId>) {
        let target = |case: &Case| Target { value: case.value, block: self.blocks[case.arm] };
        let mut targets: Vec<Target> = cases.iter().map(target).collect();
        let default = match default {
            Some(default) => self.blocks[default],
            None => targets.pop().expect("`tidy` removes a switch without arms").block,
        };
        choose(self.out, on, &targets, default);
    }
}
