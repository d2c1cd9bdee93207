//! The text of `--emit anf`.

use super::{Body, Effect, Function, Op, Program, Statement};
use crate::back::cfg::{FunctionId, Naming, OpPrinter, Var, source_order};
use crate::kernel::{listing::Listing, types::Structure, types::Type};
use cranelift_entity::SecondaryMap;
use std::fmt::{Display, Formatter, Result};

impl Display for Effect {
    fn fmt(&self, f: &mut Formatter) -> Result {
        match self {
            Effect::HasArguments => f.write_str("has_arguments"),
            Effect::Argument(position) => write!(f, "argument {position}"),
            Effect::Print(_) => f.write_str("print"),
            Effect::Fail(_, report) => write!(f, "fail {:?}", report.to_string()),
        }
    }
}

impl Program {
    pub fn listing(&self) -> Listing {
        let mut functions = self.live_functions();
        functions.sort_by_key(|&id| source_order(self.functions[id].origin));
        let mut listing = Listing::default();
        for id in functions {
            let Function { origin, body, .. } = &self.functions[id];
            let ops = AnfPrinter { program: self, body };
            listing.append(body.listing(&self.name(id), *origin, &ops, Naming::Source));
        }
        self.types.list(&mut listing);
        listing
    }

    /// A function's name with its number, which makes it unique.
    pub fn name(&self, id: FunctionId) -> String {
        format!("{}.{}", self.functions[id].name, id.as_u32())
    }

    pub fn variant_name(&self, ty: Type, variant: u32) -> String {
        match &self.types[ty] {
            Structure::Sum(variants) => variants[variant as usize].label.clone(),
            Structure::Function(..) => {
                format!("closure {}", self.name(FunctionId::from_u32(variant)))
            }
            _ => "tuple".into(),
        }
    }
}

struct AnfPrinter<'a> {
    program: &'a Program,
    body: &'a Body,
}

impl OpPrinter<Op> for AnfPrinter<'_> {
    fn binder(&self, var: Var, name: &str) -> String {
        format!("{name}: {}", self.program.types.name(self.body.vars[var]))
    }

    fn is_constant(&self, statement: &Statement) -> bool {
        let is_closure = self.program.closure_of(self.body, statement).is_some();
        matches!(statement.op, Op::Number(_) | Op::Construct(_))
            && statement.args.is_empty()
            && !is_closure
    }

    fn operation(&self, statement: &Statement, names: &SecondaryMap<Var, String>) -> String {
        let operation = match &statement.op {
            Op::Number(value) => value.to_string(),
            Op::Arithmetic(operator) => {
                return format!(
                    "{} {operator} {}",
                    names[statement.args[0]], names[statement.args[1]]
                );
            }
            Op::Construct(_) if self.body.vars[statement.result()] == Type::UNIT => "()".into(),
            Op::Construct(variant) => self.case(statement.result(), *variant),
            Op::Field { variant, index } => {
                format!("field {index} of {}", self.case(statement.args[0], *variant))
            }
            Op::Call(function) => format!("call {}", self.program.name(*function)),
            Op::Apply => "apply".into(),
            Op::Cached(function) => format!("cached {}", self.program.name(*function)),
            Op::Effect(effect) => effect.to_string(),
        };
        statement.text(&operation, names)
    }

    fn case(&self, on: Var, variant: u32) -> String {
        self.program.variant_name(self.body.vars[on], variant)
    }
}
