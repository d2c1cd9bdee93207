//! Closure conversion, by defunctionalisation (Reynolds, 1972; as in MLton).
//!
//! The whole program is in view and monomorphic, so each function type has a known list of
//! lambdas. It becomes a sum of their closures, and `apply` becomes a call of a *dispatcher*, which
//! switches on that sum. From here on there are no indirect calls, and closures are ordinary data
//! that can be immediate, borrowed and reused.
//!
//! ```text
//! let y = apply f, x        let y = call apply f, x
//!                           fun apply(f, x): switch f
//!                             | closure Add.b: let a = field 0 of f; return call Add.b a, x
//! ```
//!
//! # Why the optimiser runs in the middle
//!
//! A dispatcher for two arguments passes the first to the lambda, and applies the result to the
//! second. Most often the lambda is curried, and that result is a closure made only to be applied:
//!
//! ```text
//! after `add_dispatchers`                    after the optimiser
//!   | closure Add: let g = call Add x          | closure Add: return call Add.b x, y
//!                  return apply g, y
//! ```
//!
//! The simplifier can do that only while `apply` is an operation that it knows. Once `connect` has
//! made it a call of another dispatcher, too large to inline, the closure would be allocated.

use super::anf::{Body, Function, Op, Program};
use super::cfg::{Case, ENTRY, End, FunctionId, Vars};
use crate::kernel::types::Type;
use std::collections::{BTreeMap, BTreeSet};

/// A way in which closures are applied.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Application {
    pub closure: Type,
    pub arguments: usize,
}

pub struct Dispatchers {
    functions: BTreeMap<Application, FunctionId>,
}

/// Adds the dispatchers to the program. Nothing calls them until `Dispatchers::connect`.
pub fn add_dispatchers(program: &mut Program) -> Dispatchers {
    let mut lambdas: BTreeMap<Type, BTreeSet<FunctionId>> = BTreeMap::new();
    let mut needed = BTreeSet::new();
    for id in program.live_functions() {
        let body = &program.functions[id].body;
        for statement in body.statements() {
            if let Some(lambda) = program.closure_of(body, statement) {
                lambdas.entry(body.vars[statement.result()]).or_default().insert(lambda);
            } else if statement.op == Op::Apply {
                // A dispatcher passes the first argument, and applies the result to the others.
                let mut closure = body.vars[statement.args[0]];
                for arguments in (1..statement.args.len()).rev() {
                    needed.insert(Application { closure, arguments });
                    closure = program.types.result(closure);
                }
            }
        }
    }
    let mut functions = BTreeMap::new();
    for application in needed {
        let function =
            dispatcher(program, application, lambdas.entry(application.closure).or_default());
        functions.insert(application, program.functions.push(function));
    }
    Dispatchers { functions }
}

impl Dispatchers {
    /// The dispatchers that still apply a closure themselves.
    pub fn of_several_arguments(&self) -> Vec<FunctionId> {
        let wanted = self.functions.iter().filter(|(application, _)| application.arguments > 1);
        wanted.map(|(_, &id)| id).collect()
    }

    /// Turns every `apply` into a call of its dispatcher.
    pub fn connect(self, program: &mut Program) {
        for id in program.live_functions().into_iter().chain(self.functions.values().copied()) {
            let Body { vars, blocks, .. } = &mut program.functions[id].body;
            for statement in blocks.values_mut().flat_map(|block| &mut block.statements) {
                if statement.op == Op::Apply {
                    let (closure, arguments) = (vars[statement.args[0]], statement.args.len() - 1);
                    statement.op = Op::Call(self.functions[&Application { closure, arguments }]);
                }
            }
        }
    }
}

pub fn dispatcher(
    program: &Program,
    application: Application,
    lambdas: &BTreeSet<FunctionId>,
) -> Function {
    let mut body = Body::new();
    let closure = body.new_param(ENTRY, application.closure);
    let mut arguments = Vars::new();
    let mut result = application.closure;
    for _ in 0..application.arguments {
        arguments.push(body.new_param(ENTRY, program.types.parameter(result)));
        result = program.types.result(result);
    }
    let mut cases = Vec::new();
    for &lambda in lambdas {
        let (arm, variant) = (body.new_block(), lambda.as_u32());
        let mut args = Vars::new();
        for (index, ty) in (0..).zip(program.fields(application.closure, variant)) {
            args.push(body.push(arm, Op::Field { variant, index }, &[closure], ty));
        }
        args.push(arguments[0]);
        let mut value = body.push(arm, Op::Call(lambda), &args, program.functions[lambda].result);
        if arguments.len() > 1 {
            value = body.push(arm, Op::Apply, &[&[value], &arguments[1..]].concat(), result);
        }
        body.blocks[arm].end = End::returning(value);
        cases.push(Case { value: variant, arm });
    }
    body.blocks[ENTRY].end = End::Switch { on: closure, cases, default: None };
    body.tidy();
    Function { name: "apply".into(), origin: None, body, result }
}
