//! Prints a body with each arm nested in its switch, and each join point after the jumps to it.

use super::{BlockId, Body, Dominators, ENTRY, End, Statement, Var};
use crate::kernel::print::DEEPEST_INDENT;
use cranelift_entity::SecondaryMap;
use std::fmt::{Formatter, Result};

/// The parts of the text that depend on which IR this is.
pub trait OpPrinter<Op> {
    fn binder(&self, var: Var) -> String;
    fn operation(&self, statement: &Statement<Op>) -> String;
    fn case(&self, on: Var, value: u32) -> String;
}

struct Printer<'a, Op, Ty> {
    body: &'a Body<Op, Ty>,
    ops: &'a dyn OpPrinter<Op>,
    joins: SecondaryMap<BlockId, Vec<BlockId>>,
}

impl<Op, Ty> Body<Op, Ty> {
    pub fn print(&self, f: &mut Formatter, name: &str, ops: &dyn OpPrinter<Op>) -> Result {
        let (dominators, predecessors) = (Dominators::of(self), self.predecessors());
        let mut printer = Printer { body: self, ops, joins: SecondaryMap::new() };
        for id in self.blocks.keys() {
            if let Some(parent) = dominators.parent(id)
                && matches!(self.blocks[predecessors[id][0]].end, End::Jump(..))
            {
                printer.joins[parent].push(id);
            }
        }
        writeln!(f, "fun {name}({}):", printer.binders(self.params()))?;
        printer.block(f, ENTRY, 1)
    }
}

fn list(vars: &[Var]) -> String {
    vars.iter().map(Var::to_string).collect::<Vec<_>>().join(", ")
}

impl<Op, Ty> Printer<'_, Op, Ty> {
    fn binders(&self, vars: &[Var]) -> String {
        vars.iter().map(|&var| self.ops.binder(var)).collect::<Vec<_>>().join(", ")
    }

    fn block(&self, f: &mut Formatter, id: BlockId, depth: usize) -> Result {
        let indent = "  ".repeat(depth.min(DEEPEST_INDENT));
        let block = &self.body.blocks[id];
        for statement in &block.statements {
            let text = [self.ops.operation(statement), list(&statement.args)].join(" ");
            match &statement.results[..] {
                [] => writeln!(f, "{indent}{}", text.trim())?,
                results => writeln!(f, "{indent}let {} = {}", list(results), text.trim())?,
            }
        }
        match &block.end {
            End::Return(vars) => {
                writeln!(f, "{indent}{}", format!("return {}", list(vars)).trim())?
            }
            End::Jump(target, args) => writeln!(f, "{indent}jump {target}({})", list(args))?,
            End::Unreachable => writeln!(f, "{indent}unreachable")?,
            End::Switch { on, cases, default } => {
                writeln!(f, "{indent}switch {on}")?;
                let cases = cases.iter().map(|case| (self.ops.case(*on, case.value), case.arm));
                for (case, arm) in cases.chain(default.map(|arm| ("_".into(), arm))) {
                    writeln!(f, "{indent}| {case}:")?;
                    self.block(f, arm, depth + 2)?;
                }
            }
        }
        for &join in &self.joins[id] {
            writeln!(f, "{indent}join {join}({}):", self.binders(&self.body.blocks[join].params))?;
            self.block(f, join, depth + 1)?;
        }
        Ok(())
    }
}
