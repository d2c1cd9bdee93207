//! The text of `--emit anf`.

use super::{Body, Effect, Op, Program, Statement};
use crate::back::cfg::{FunctionId, OpPrinter, Var};
use crate::kernel::types::Structure;
use std::fmt::{Display, Formatter, Result};

impl Display for Program {
    fn fmt(&self, f: &mut Formatter) -> Result {
        self.types.fmt(f)?;
        for id in self.live_functions() {
            writeln!(f)?;
            let body = &self.functions[id].body;
            body.print(f, &self.name(id), &AnfPrinter { program: self, body })?;
        }
        Ok(())
    }
}

impl Display for Effect {
    fn fmt(&self, f: &mut Formatter) -> Result {
        match self {
            Effect::HasArguments => f.write_str("has_arguments"),
            Effect::Argument(position) => write!(f, "argument {position}"),
            Effect::Keep(phase) => write!(f, "keep [phase {phase}]"),
            Effect::IsFinished(phase) => write!(f, "is_finished [phase {phase}]"),
            Effect::Recall(phase) => write!(f, "recall [phase {phase}]"),
            Effect::Print(_) => f.write_str("print"),
            Effect::Fail(_, report) => write!(f, "fail {:?}", report.to_string()),
        }
    }
}

impl Program {
    /// Unlike `Function::name`, this is unique.
    pub fn name(&self, id: FunctionId) -> String {
        format!("{}.{}", self.functions[id].name, id.as_u32())
    }
}

struct AnfPrinter<'a> {
    program: &'a Program,
    body: &'a Body,
}

impl OpPrinter<Op> for AnfPrinter<'_> {
    fn binder(&self, var: Var) -> String {
        format!("{var}: {}", self.program.types.name(self.body.vars[var]))
    }

    fn operation(&self, statement: &Statement) -> String {
        match &statement.op {
            Op::Number(value) => value.to_string(),
            Op::Arithmetic(operator) => operator.to_string(),
            Op::Construct(variant) => self.case(statement.result(), *variant),
            Op::Field { variant, index } => {
                format!("field {index} of {}", self.case(statement.args[0], *variant))
            }
            Op::Call(function) => format!("call {}", self.program.name(*function)),
            Op::Apply => "apply".into(),
            Op::Cached(function) => format!("cached {}", self.program.name(*function)),
            Op::Effect(effect) => effect.to_string(),
        }
    }

    fn case(&self, on: Var, variant: u32) -> String {
        match &self.program.types[self.body.vars[on]] {
            Structure::Sum(variants) => variants[variant as usize].label.clone(),
            Structure::Function(..) => {
                format!("closure {}", self.program.name(FunctionId::from_u32(variant)))
            }
            _ => "tuple".into(),
        }
    }
}
