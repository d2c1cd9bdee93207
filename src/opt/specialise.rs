//! Specialises a function to the lambdas that it is given, and a closure to those it captures.
//!
//! ```text
//! let f = closure Add.b n                let r = call Map' n, xs
//! let r = call Map f, xs                 fun Map'(n, xs): let f = closure Add.b n; <body of Map>
//! ```
//!
//! The simplifier then finds `f` known throughout the copy, and the copy's recursive call comes
//! back here and finds the copy.

use super::copies::{Copies, Known, Purpose};
use crate::anf::{Body, Op, Program, Statement};
use crate::cfg::{ENTRY, FunctionId, Var, Vars};
use crate::kernel::types::Type;
use cranelift_entity::SecondaryMap;

const MOST_PARAMETERS: usize = 12;
const DEEPEST_KNOWN: usize = 3;

pub fn specialise(program: &mut Program, copies: &mut Copies, id: FunctionId) -> bool {
    let Body { vars, mut blocks } = program.functions[id].body.clone();
    let mut built: Built = SecondaryMap::new();
    let mut changed = false;
    for statement in blocks.values_mut().flat_map(|block| &mut block.statements) {
        let ty = vars[statement.result()];
        match statement.op {
            Op::Call(callee) => {
                if let Some(copy) = copy_for(program, copies, callee, &mut statement.args, &built) {
                    (statement.op, changed) = (Op::Call(copy), true);
                }
            }
            Op::Construct(mut variant) => {
                if program.types.is_function(ty)
                    && let lambda = FunctionId::from_u32(variant)
                    && let Some(copy) =
                        copy_for(program, copies, lambda, &mut statement.args, &built)
                {
                    variant = copy.as_u32();
                    (statement.op, changed) = (Op::Construct(variant), true);
                }
                built[statement.result()] = Some((variant, statement.args.clone()));
            }
            _ => {}
        }
    }
    program.functions[id].body.blocks = blocks;
    changed
}

type Built = SecondaryMap<Var, Option<(u32, Vars)>>;

/// If there is a copy of `original` for these arguments, replaces them with the ones it takes.
fn copy_for(
    program: &mut Program,
    copies: &mut Copies,
    original: FunctionId,
    args: &mut Vars,
    built: &Built,
) -> Option<FunctionId> {
    if args.len() > MOST_PARAMETERS {
        return None;
    }
    let mut survey = Survey { program, built, unknown: Vars::new(), lambdas: Vec::new() };
    let types = program.functions[original].param_types();
    let describe = |(position, (&arg, ty))| {
        let is_useful = built[arg].is_some() && is_passed_along(program, original, position);
        survey.describe(arg, ty, if is_useful { DEEPEST_KNOWN } else { 0 })
    };
    let mut known: Vec<Known> = args.iter().zip(types).enumerate().map(describe).collect();
    let Survey { unknown, lambdas, .. } = survey;
    if lambdas.is_empty() || unknown.len() > MOST_PARAMETERS {
        return None;
    }
    // Without these, a lambda's closures and its direct calls ask for the same copy.
    while known.pop_if(|last| matches!(last, Known::Nothing(_))).is_some() {}
    let purpose = Purpose::Specialised(known.clone());
    let copy = copies.get(program, original, purpose, &lambdas, |copy| {
        rebuild_arguments(&mut copy.body, &known)
    })?;
    *args = unknown;
    Some(copy)
}

/// A parameter that changes as the function recurses, like a continuation, would need a new copy
/// for every level.
fn is_passed_along(program: &Program, id: FunctionId, position: usize) -> bool {
    let body = &program.functions[id].body;
    body.statements()
        .all(|it| it.op != Op::Call(id) || it.args[position] == body.params()[position])
}

struct Survey<'a> {
    program: &'a Program,
    built: &'a Built,
    /// The parts of the arguments that are not known, which the copy takes instead.
    unknown: Vars,
    lambdas: Vec<FunctionId>,
}

impl Survey<'_> {
    /// Looks through closures, and through the tuples and wrappers that lead to one.
    fn describe(&mut self, var: Var, ty: Type, depth: usize) -> Known {
        let types = &self.program.types;
        if let Some((variant, fields)) = &self.built[var]
            && depth > 0
            && (types.is_function(ty) || types.is_tuple(ty) || fields.len() == 1)
        {
            let (unknown, lambdas) = (self.unknown.len(), self.lambdas.len());
            self.lambdas.extend(types.is_function(ty).then(|| FunctionId::from_u32(*variant)));
            let fields = fields.iter().zip(self.program.fields(ty, *variant));
            let fields = fields.map(|(&field, ty)| self.describe(field, ty, depth - 1)).collect();
            if self.lambdas.len() > lambdas {
                return Known::Constructor(ty, *variant, fields);
            }
            self.unknown.truncate(unknown);
        }
        self.unknown.push(var);
        Known::Nothing(ty)
    }
}

/// Makes a body take the unknown parts of its first parameters, and build those from them.
fn rebuild_arguments(body: &mut Body, known: &[Known]) {
    let entry = std::mem::take(&mut body.blocks[ENTRY]);
    entry.params.iter().zip(known).for_each(|(&param, known)| rebuild(body, param, known));
    let rebuilt = &mut body.blocks[ENTRY];
    rebuilt.params.extend_from_slice(&entry.params[known.len()..]);
    rebuilt.statements.extend(entry.statements);
    rebuilt.end = entry.end;
}

fn rebuild(body: &mut Body, var: Var, known: &Known) {
    let Known::Constructor(_, variant, fields) = known else {
        return body.blocks[ENTRY].params.push(var);
    };
    let field = |known: &Known| {
        let (Known::Nothing(ty) | Known::Constructor(ty, ..)) = *known;
        let var = body.vars.push(ty);
        rebuild(body, var, known);
        var
    };
    let fields: Vars = fields.iter().map(field).collect();
    body.blocks[ENTRY].statements.push(Statement::new(&[var], Op::Construct(*variant), &fields));
}
