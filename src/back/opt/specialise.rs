//! Specialises a function to the lambdas that it is given, and a closure to those it captures.
//!
//! ```text
//! let f = closure Add.b n                let r = call Map' n, xs
//! let r = call Map f, xs                 fun Map'(n, xs): let f = closure Add.b n; <body of Map>
//! ```
//!
//! The simplifier then finds `f` known throughout the copy, and the copy's recursive call comes
//! back here and finds the copy.

use super::copies::{Copier, Known, Purpose, is_small_enough};
use super::escape::{self, Escape};
use crate::back::anf::{Body, Op, Program};
use crate::back::cfg::{ENTRY, FunctionId, Var, Vars};
use crate::kernel::types::Type;
use cranelift_entity::SecondaryMap;

/// How many parameters a copy may have. Any more would mostly go on the stack.
const MOST_PARAMETERS: usize = 12;
/// How many layers of constructors may lie around a lambda.
const DEEPEST_KNOWN: usize = 3;

/// Whether there may be new lambdas. There may not, once some switch lists all that can reach it.
#[derive(Clone, Copy, PartialEq)]
pub enum Lambdas {
    Open,
    Fixed,
}

pub fn specialise(
    program: &mut Program,
    copier: &mut Copier,
    id: FunctionId,
    lambdas: Lambdas,
) -> bool {
    let Body { vars, mut blocks, .. } = program.functions[id].body.clone();
    let mut built = Constructions::new();
    let mut changed = false;
    for statement in blocks.values_mut().flat_map(|block| &mut block.statements) {
        let original = match statement.op {
            Op::Call(callee) => Some(callee),
            _ if lambdas == Lambdas::Fixed => None,
            Op::Construct(lambda) if program.types.is_function(vars[statement.result()]) => {
                Some(FunctionId::from_u32(lambda))
            }
            _ => None,
        };
        if let Some(original) = original
            && let Some(copy) = copy_for(program, copier, original, &mut statement.args, &built)
        {
            statement.op = match statement.op {
                Op::Call(_) => Op::Call(copy),
                _ => Op::Construct(copy.as_u32()),
            };
            changed = true;
        }
        if let Op::Construct(variant) = statement.op {
            built[statement.result()] =
                Some(Construction { variant, fields: statement.args.clone() });
        }
    }
    program.functions[id].body.blocks = blocks;
    changed
}

#[derive(Clone)]
struct Construction {
    variant: u32,
    fields: Vars,
}

type Constructions = SecondaryMap<Var, Option<Construction>>;

/// If there is a copy of `original` for these arguments, replaces them with the ones it takes.
fn copy_for(
    program: &mut Program,
    copier: &mut Copier,
    original: FunctionId,
    args: &mut Vars,
    built: &Constructions,
) -> Option<FunctionId> {
    if args.len() > MOST_PARAMETERS {
        return None;
    }
    let (mut known, mut unknown, mut lambdas) = (Vec::new(), Vars::new(), Vec::new());
    for (position, (&arg, ty)) in
        args.iter().zip(program.functions[original].param_types()).enumerate()
    {
        let mut argument = Argument { program, built, unknown: Vars::new(), lambdas: Vec::new() };
        let description = argument.describe(arg, ty, DEEPEST_KNOWN);
        if !argument.lambdas.is_empty()
            && can_take_apart(program, original, position, argument.unknown.len())
        {
            known.push(description);
            unknown.extend(argument.unknown);
            lambdas.extend(argument.lambdas);
        } else {
            known.push(Known::Nothing(ty));
            unknown.push(arg);
        }
    }
    if lambdas.is_empty() || unknown.len() > MOST_PARAMETERS {
        return None;
    }
    // Without these, a lambda's closures and its direct calls ask for the same copy.
    while let Some(Known::Nothing(_)) = known.last() {
        known.pop();
    }
    let purpose = Purpose::Specialised(known.clone());
    let copy = copier.get(program, original, purpose, &lambdas, |copy| {
        rebuild_arguments(&mut copy.body, &known)
    })?;
    *args = unknown;
    Some(copy)
}

/// Whether a copy may take the unknown parts of an argument, so many of them, in place of it.
fn can_take_apart(program: &Program, id: FunctionId, position: usize, parts: usize) -> bool {
    if !is_small_enough(&program.functions[id]) || !is_static(program, id, position) {
        return false;
    }
    // Without parts it is a constant, and a capturing closure has room for one in place of it.
    parts == 0
        || match escape::of_parameter(program, id, position) {
            Escape::OnlyCalled => true,
            Escape::Captured => parts == 1,
            Escape::Stored => false,
        }
}

/// Whether recursive calls pass a parameter on unchanged. One that changes, like a continuation,
/// would need a new copy for every level.
fn is_static(program: &Program, id: FunctionId, position: usize) -> bool {
    let body = &program.functions[id].body;
    let mut recursive_calls = body.statements().filter(|statement| statement.op == Op::Call(id));
    recursive_calls.all(|call| call.args[position] == body.params()[position])
}

struct Argument<'a> {
    program: &'a Program,
    built: &'a Constructions,
    /// The parts of the argument that are not known, which the copy takes instead.
    unknown: Vars,
    lambdas: Vec<FunctionId>,
}

impl Argument<'_> {
    /// Looks through closures, and through the tuples and wrappers that lead to one.
    fn describe(&mut self, var: Var, ty: Type, depth: usize) -> Known {
        let types = &self.program.types;
        if let Some(Construction { variant, fields }) = &self.built[var]
            && depth > 0
            && (types.is_function(ty) || types.is_tuple(ty) || fields.len() == 1)
        {
            let (unknown, lambdas) = (self.unknown.len(), self.lambdas.len());
            if types.is_function(ty) {
                self.lambdas.push(FunctionId::from_u32(*variant));
            }
            let mut known = Vec::new();
            for (&field, ty) in fields.iter().zip(self.program.fields(ty, *variant)) {
                known.push(self.describe(field, ty, depth - 1));
            }
            if self.lambdas.len() > lambdas {
                return Known::Constructor(ty, *variant, known);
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
    for (&param, known) in entry.params.iter().zip(known) {
        rebuild(body, param, known);
    }
    let rebuilt = &mut body.blocks[ENTRY];
    rebuilt.params.extend_from_slice(&entry.params[known.len()..]);
    rebuilt.statements.extend(entry.statements);
    rebuilt.end = entry.end;
}

fn rebuild(body: &mut Body, var: Var, known: &Known) {
    let Known::Constructor(_, variant, known_fields) = known else {
        body.blocks[ENTRY].params.push(var);
        return;
    };
    let mut fields = Vars::new();
    for known in known_fields {
        let (Known::Nothing(ty) | Known::Constructor(ty, ..)) = *known;
        let field = body.vars.push(ty);
        rebuild(body, field, known);
        fields.push(field);
    }
    body.append(ENTRY, &[var], Op::Construct(*variant), &fields);
}
