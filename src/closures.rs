//! Closure conversion, by defunctionalisation (Reynolds, 1972; as in MLton).
//!
//! The whole program is in view and monomorphic, so each function type has a known list of
//! lambdas. It becomes a sum of their closures, and `apply` becomes a call of a function that
//! switches on that sum. From here on there are no indirect calls, and closures are ordinary data
//! that can be immediate, borrowed and reused.
//!
//! ```text
//! let y = apply f, x        let y = call apply f, x
//!                           fun apply(f, x): switch f
//!                             | closure Add.b: let a = field 0 of f; return call Add.b a, x
//! ```

use crate::anf::{Body, Function, Op, Program};
use crate::cfg::{ENTRY, End, FunctionId, Vars};
use crate::kernel::types::Type;
use smallvec::smallvec;
use std::collections::{BTreeMap, BTreeSet};

/// For a closure's type and a number of arguments, the function that applies it to them.
pub struct Dispatchers(BTreeMap<(Type, usize), FunctionId>);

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
                let mut ty = body.vars[statement.args[0]];
                for arguments in (1..statement.args.len()).rev() {
                    needed.insert((ty, arguments));
                    ty = program.types.function(ty).1;
                }
            }
        }
    }
    let dispatchers = needed.into_iter().map(|(ty, arguments)| {
        let function = dispatcher(program, ty, arguments, lambdas.entry(ty).or_default());
        ((ty, arguments), program.functions.push(function))
    });
    Dispatchers(dispatchers.collect())
}

impl Dispatchers {
    /// Those that still apply a closure themselves, which is often one that they have just made.
    pub fn of_several_arguments(&self) -> Vec<FunctionId> {
        self.0.iter().filter(|((_, arguments), _)| *arguments > 1).map(|(_, &id)| id).collect()
    }

    pub fn connect(self, program: &mut Program) {
        for id in program.live_functions().into_iter().chain(self.0.values().copied()) {
            let Body { vars, blocks } = &mut program.functions[id].body;
            for statement in blocks.values_mut().flat_map(|block| &mut block.statements) {
                if statement.op == Op::Apply {
                    statement.op =
                        Op::Call(self.0[&(vars[statement.args[0]], statement.args.len() - 1)]);
                }
            }
        }
    }
}

fn dispatcher(
    program: &Program,
    ty: Type,
    arity: usize,
    lambdas: &BTreeSet<FunctionId>,
) -> Function {
    let mut body = Body::new();
    let closure = body.new_param(ENTRY, ty);
    let (mut arguments, mut result) = (Vars::new(), ty);
    for _ in 0..arity {
        let (from, to) = program.types.function(result);
        arguments.push(body.new_param(ENTRY, from));
        result = to;
    }
    let mut cases = Vec::new();
    for &lambda in lambdas {
        let (arm, variant) = (body.new_block(), lambda.as_u32());
        let captured = (0..).zip(program.fields(ty, variant));
        let mut args: Vars = captured
            .map(|(index, ty)| body.push(arm, Op::Field { variant, index }, &[closure], ty))
            .collect();
        args.push(arguments[0]);
        let mut value = body.push(arm, Op::Call(lambda), &args, program.functions[lambda].result);
        if arity > 1 {
            value = body.push(arm, Op::Apply, &[&[value], &arguments[1..]].concat(), result);
        }
        body.blocks[arm].end = End::Return(smallvec![value]);
        cases.push((variant, arm));
    }
    body.blocks[ENTRY].end = End::Switch { on: closure, cases, default: None };
    body.tidy();
    Function { name: "apply".into(), body, result }
}
