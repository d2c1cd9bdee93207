//! A-normal form: typed, with every intermediate value named and every lambda lifted to the top.
//!
//! Tuples, injections and closures are all built by `Construct` and read by `Field`. A closure's
//! variant is the number of its function, whose parameters are the captured values and then the
//! argument. So whatever a pass knows about constructors, it knows about closures too.

mod lower;
mod print;
mod verify;

pub use lower::lower;

use crate::back::cfg::runs::{self, Mention, Mentions};
use crate::back::cfg::{self, FunctionId, Operation, Var};
use crate::kernel::types::{Type, Types};
use crate::kernel::{Operator, origins::Origin};
use crate::shared::report::Report;
use cranelift_entity::{EntitySet, PrimaryMap, SecondaryMap};
use dashu_int::{IBig, ops::BitTest};
use std::sync::Arc;

const LITERAL_BITS_PER_UNIT: usize = 512;

pub type Body = cfg::Body<Op, Type>;
pub type Block = cfg::Block<Op>;
pub type Statement = cfg::Statement<Op>;

#[derive(Clone)]
pub struct Program {
    pub types: Types,
    /// A function that `entry` does not reach means nothing.
    pub functions: PrimaryMap<FunctionId, Function>,
    /// Does all that the executable does.
    pub entry: FunctionId,
}

#[derive(Clone)]
pub struct Function {
    pub name: String,
    pub origin: Option<Origin>,
    pub body: Body,
    pub result: Type,
}

/// An operation. Each has exactly one result.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Op {
    Number(IBig),
    Arithmetic(Operator),
    Construct(u32),
    /// Reads a field of a value that is known to be this variant.
    Field {
        variant: u32,
        index: u32,
    },
    Call(FunctionId),
    /// Applies the first operand, a closure, to each of the others in turn.
    Apply,
    /// The result of a function without parameters, computed the first time it is needed.
    Cached(FunctionId),
    Effect(Effect),
}

/// What a program asks of the runtime. The numbers in `Print` and `Fail` are notations.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Effect {
    HasArguments,
    Argument(u32),
    Print(u32),
    Fail(u32, Arc<Report>),
}

impl Operation for Op {
    fn is_pure(&self) -> bool {
        matches!(self, Op::Number(_) | Op::Arithmetic(_) | Op::Construct(_) | Op::Field { .. })
    }

    fn size(&self) -> usize {
        match self {
            // Each copy of a long literal holds its digits again.
            Op::Number(value) => value.bit_len() / LITERAL_BITS_PER_UNIT,
            Op::Construct(_) => 0,
            _ => 1,
        }
    }
}

impl Op {
    /// Whether its result is a number of any size, in the exact version.
    pub fn makes_number(&self) -> bool {
        matches!(self, Op::Arithmetic(operator) if !operator.is_comparison())
    }
}

impl Statement {
    pub fn result(&self) -> Var {
        self.results[0]
    }
}

impl Function {
    pub fn param_types(&self) -> impl Iterator<Item = Type> {
        self.body.params().iter().map(|&param| self.body.vars[param])
    }
}

impl Program {
    /// The types of a variant's fields, closures included.
    pub fn fields(&self, ty: Type, variant: u32) -> Vec<Type> {
        if !self.types.is_function(ty) {
            return self.types.fields(ty, variant).to_vec();
        }
        let mut captured: Vec<_> =
            self.functions[FunctionId::from_u32(variant)].param_types().collect();
        captured.pop();
        captured
    }

    /// The function of the closure that a statement builds.
    pub fn closure_of(&self, body: &Body, statement: &Statement) -> Option<FunctionId> {
        match statement.op {
            Op::Construct(variant) if self.types.is_function(body.vars[statement.result()]) => {
                Some(FunctionId::from_u32(variant))
            }
            _ => None,
        }
    }

    pub fn callees(&self, function: FunctionId) -> impl Iterator<Item = FunctionId> {
        self.functions[function].body.statements().filter_map(|statement| match statement.op {
            Op::Call(callee) | Op::Cached(callee) => Some(callee),
            _ => None,
        })
    }

    /// The functions that one calls or makes closures of, with repeats.
    pub fn mentions(&self, function: FunctionId) -> Vec<FunctionId> {
        let body = &self.functions[function].body;
        let closures = body.statements().filter_map(|statement| self.closure_of(body, statement));
        self.callees(function).chain(closures).collect()
    }

    /// The functions that the entry leads to through `edges`, in order of their numbers.
    pub fn reachable<I>(&self, edges: impl Fn(FunctionId) -> I) -> Vec<FunctionId>
    where
        I: IntoIterator<Item = FunctionId>,
    {
        let mut seen = EntitySet::new();
        let mut pending = vec![self.entry];
        while let Some(function) = pending.pop() {
            if seen.insert(function) {
                pending.extend(edges(function));
            }
        }
        seen.iter().collect()
    }

    /// How often each of these functions can run, if no other does.
    pub fn most_runs(&self, functions: &[FunctionId]) -> SecondaryMap<FunctionId, usize> {
        let mut mentions = Mentions::new();
        let mut closures = Vec::new();
        let mut has_applications = false;
        for &id in functions {
            let body = &self.functions[id].body;
            for statement in body.statements() {
                match statement.op {
                    Op::Call(callee) => mentions[id].push((Mention::Call, callee)),
                    Op::Cached(definition) => mentions[id].push((Mention::Cached, definition)),
                    Op::Apply => has_applications = true,
                    _ => closures.extend(self.closure_of(body, statement).map(|code| (id, code))),
                }
            }
        }
        // After closure conversion, a closure is only data.
        if has_applications {
            for (id, code) in closures {
                mentions[id].push((Mention::Closure, code));
            }
        }
        runs::most_runs(self.entry, &mentions)
    }

    pub fn size(&self) -> usize {
        self.live_functions().into_iter().map(|id| self.functions[id].body.size()).sum()
    }

    /// The functions that calls lead to. After closure conversion, those are all that can run.
    pub fn called_functions(&self) -> Vec<FunctionId> {
        self.reachable(|function| self.callees(function))
    }

    pub fn live_functions(&self) -> Vec<FunctionId> {
        self.reachable(|function| self.mentions(function))
    }
}
