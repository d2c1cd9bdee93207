//! Worker/wrapper (Peyton Jones and Launchbury, "Unboxed Values as First Class Citizens", 1991).
//! Where a parameter or a result is always a number under one label, passes the bare number. So an
//! untyped function on numbers becomes the typed one.
//!
//! ```text
//! fun Double(n):                         fun Double(m):
//!   let m = field 0 of Number n            return + m, m
//!   return Number (+ m, m)
//! ```
//!
//! Each side of a call takes the label off or puts it on, and the simplifier cancels those that
//! meet. A parameter that is always the same bare label, or is never used, is not passed at all.
//! A closure holds the bare number too, where that is all it ever captures.

use super::values::Values;
use crate::back::anf::{Body, Function, Op, Program, Statement};
use crate::back::cfg::{BlockId, ENTRY, End, FunctionId, Var, Vars};
use crate::kernel::types::{Type, Types};
use cranelift_entity::{EntitySet, SecondaryMap};

/// How a value gets from one place to another.
#[derive(Clone, Copy, Default, PartialEq)]
enum Passing {
    #[default]
    Whole,
    /// Only the number under this label is passed.
    Number(u32, Type),
    /// Nothing, as it is this bare label.
    Label(u32),
    Unused,
}

impl Passing {
    /// The way to pass a value whose place cannot be left out.
    fn number_or_whole(self) -> Self {
        if let Self::Number(..) = self { self } else { Self::Whole }
    }
}

/// How a function that this pass changes takes its arguments and gives its result.
#[derive(Clone)]
struct Signature {
    /// The fields of a closure follow from its function's parameters, so a new function takes over.
    successor: FunctionId,
    params: Vec<Passing>,
    result: Passing,
}

type Signatures = SecondaryMap<FunctionId, Option<Signature>>;

/// How the closures of each lambda hold what they capture. It is empty if all stays whole.
type Captures = SecondaryMap<FunctionId, Vec<Passing>>;

/// `functions` are all that can be called. Gives those that now need simplifying.
pub fn unwrap(program: &mut Program, functions: &[FunctionId], values: &Values) -> Vec<FunctionId> {
    let originals = program.functions.keys();
    let signatures = choose_signatures(program, functions, values);
    let captures = choose_captures(program, functions, values, &signatures);
    let mut changed = Vec::new();
    for &id in functions {
        let (types, body) = (&program.types, &program.functions[id].body);
        let mut joins = SecondaryMap::<BlockId, Vec<Passing>>::new();
        let mut has_work = signatures[id].is_some();
        for (join, block) in &body.blocks {
            let passing = |&param: &Var| {
                passing(types, body.vars[param], values.only_label(program, id, param))
            };
            joins[join] = block.params.iter().map(passing).collect();
            has_work |= joins[join].iter().any(|&passing| passing != Passing::Whole);
        }
        has_work |= body.statements().any(|statement| {
            matches!(statement.op, Op::Call(callee) if signatures[callee].is_some())
                || lambda_of(types, body, statement).is_some_and(|id| !captures[id].is_empty())
        });
        if !has_work {
            continue;
        }
        let mut result = Passing::Whole;
        if let Some(signature) = &signatures[id] {
            (joins[ENTRY], result) = (signature.params.clone(), signature.result);
        }
        let mut body = program.functions[id].body.clone();
        let (signatures, captures, wrapped) = (&signatures, &captures, SecondaryMap::new());
        Rewriter { types, body: &mut body, signatures, captures, wrapped, block: ENTRY }
            .rewrite(&joins, result);
        let target = signatures[id].as_ref().map_or(id, |signature| signature.successor);
        program.functions[target].body = body;
        changed.push(target);
    }
    // The bodies that nothing calls any more would no longer fit the closures.
    for id in originals.filter(|&id| !is_still_called(id, functions, &signatures)) {
        keep_only_parameters(&mut program.functions[id], &captures[id]);
    }
    changed
}

fn choose_signatures(
    program: &mut Program,
    functions: &[FunctionId],
    values: &Values,
) -> Signatures {
    let mut cached = EntitySet::new();
    for statement in functions.iter().flat_map(|&id| program.functions[id].body.statements()) {
        if let Op::Cached(definition) = statement.op {
            cached.insert(definition);
        }
    }
    let mut signatures = Signatures::new();
    for &id in functions.iter().filter(|&&id| !cached.contains(id)) {
        let Function { name, origin, body, result } = &program.functions[id];
        let used = used_variables(body, id);
        let mut params = Vec::new();
        for &param in body.params() {
            params.push(if used.contains(param) {
                passing(&program.types, body.vars[param], values.only_label(program, id, param))
            } else {
                Passing::Unused
            });
        }
        let label = values.only_label_of_result(program, id);
        let (result, ty) = match passing(&program.types, *result, label) {
            number @ Passing::Number(_, ty) => (number, ty),
            _ => (Passing::Whole, *result),
        };
        if params.iter().chain([&result]).any(|&passing| passing != Passing::Whole) {
            let successor =
                Function { name: name.clone(), origin: *origin, body: Body::new(), result: ty };
            let successor = program.functions.push(successor);
            signatures[id] = Some(Signature { successor, params, result });
        }
    }
    signatures
}

/// Only a lambda that will not be called any more can have its parameters changed.
fn choose_captures(
    program: &Program,
    functions: &[FunctionId],
    values: &Values,
    signatures: &Signatures,
) -> Captures {
    let (mut captures, mut seen) = (Captures::new(), EntitySet::new());
    for body in functions.iter().map(|&id| &program.functions[id].body) {
        for statement in body.statements() {
            let Some(lambda) = program.closure_of(body, statement) else { continue };
            if is_still_called(lambda, functions, signatures) || !seen.insert(lambda) {
                continue;
            }
            let (closure, mut passings) = (body.vars[statement.result()], Vec::new());
            for (index, &arg) in (0..).zip(&statement.args) {
                let label = values.only_label_of_capture(program, closure, lambda, index);
                passings.push(passing(&program.types, body.vars[arg], label).number_or_whole());
            }
            if passings.iter().any(|&passing| passing != Passing::Whole) {
                captures[lambda] = passings;
            }
        }
    }
    captures
}

fn is_still_called(id: FunctionId, functions: &[FunctionId], signatures: &Signatures) -> bool {
    signatures[id].is_none() && functions.binary_search(&id).is_ok()
}

/// Keeps a lambda's parameters, which say what the fields of its closures are, and removes its body.
fn keep_only_parameters(lambda: &mut Function, passings: &[Passing]) {
    let mut body = Body::new();
    for (index, ty) in lambda.param_types().enumerate() {
        let held =
            if let Some(&Passing::Number(_, number)) = passings.get(index) { number } else { ty };
        body.new_param(ENTRY, held);
    }
    lambda.body = body;
}

/// The lambda whose closure a statement builds or reads.
fn lambda_of(types: &Types, body: &Body, statement: &Statement) -> Option<FunctionId> {
    let (closure, variant) = match statement.op {
        Op::Construct(variant) => (statement.result(), variant),
        Op::Field { variant, .. } => (statement.args[0], variant),
        _ => return None,
    };
    if types.is_function(body.vars[closure]) { Some(FunctionId::from_u32(variant)) } else { None }
}

/// The variables that a function uses. To hand a parameter on to the next round is no use of it.
fn used_variables(body: &Body, id: FunctionId) -> EntitySet<Var> {
    let mut used = EntitySet::new();
    for block in body.blocks.values() {
        for statement in &block.statements {
            for (position, &arg) in statement.args.iter().enumerate() {
                if statement.op != Op::Call(id) || body.params()[position] != arg {
                    used.insert(arg);
                }
            }
        }
        used.extend(block.end.args().iter().copied());
    }
    used
}

/// How to pass a value that always has this label. Only the first label that holds a number needs no
/// cell, and so costs nothing to put on again.
fn passing(types: &Types, ty: Type, label: Option<u32>) -> Passing {
    let Some(label) = label else { return Passing::Whole };
    match *types.fields(ty, label) {
        [] => Passing::Label(label),
        [number] if types.first_wrapper(ty, Types::is_number) == Some(label) => {
            Passing::Number(label, number)
        }
        _ => Passing::Whole,
    }
}

struct Rewriter<'a> {
    types: &'a Types,
    body: &'a mut Body,
    signatures: &'a Signatures,
    captures: &'a Captures,
    /// The variables that are no longer bound, each with its label and what that holds. They are
    /// built again at each use, so that only the paths which need one pay for it.
    wrapped: SecondaryMap<Var, Option<(u32, Vars)>>,
    block: BlockId,
}

impl Rewriter<'_> {
    fn rewrite(mut self, joins: &SecondaryMap<BlockId, Vec<Passing>>, result: Passing) {
        for id in self.body.blocks.keys() {
            self.block = id;
            let block = std::mem::take(&mut self.body.blocks[id]);
            self.body.blocks[id].params = self.receive(&block.params, &joins[id]);
            for statement in block.statements {
                self.statement(statement);
            }
            self.body.blocks[id].end = match block.end {
                End::Return(vars) => End::Return(self.pass(&vars, &[result])),
                End::Jump(target, args) => End::Jump(target, self.pass(&args, &joins[target])),
                End::Switch { on, cases, default } => {
                    End::Switch { on: self.whole(on), cases, default }
                }
                End::Unreachable => End::Unreachable,
            };
        }
    }

    fn statement(&mut self, mut statement: Statement) {
        let captures = lambda_of(self.types, self.body, &statement).map(|id| &self.captures[id]);
        if let Some(passings) = captures.filter(|passings| !passings.is_empty()) {
            if let Op::Field { index, .. } = statement.op {
                statement.results = self.receive(&statement.results, &[passings[index as usize]]);
            } else {
                statement.args = self.pass(&statement.args, passings);
            }
        } else if let Op::Call(callee) = statement.op
            && let Some(signature) = &self.signatures[callee]
        {
            statement.op = Op::Call(signature.successor);
            statement.args = self.pass(&statement.args, &signature.params);
            statement.results = self.receive(&statement.results, &[signature.result]);
        } else {
            statement.args = statement.args.iter().map(|&arg| self.whole(arg)).collect();
        }
        self.body.blocks[self.block].statements.push(statement);
    }

    /// Gives the variables to bind in place of these.
    fn receive(&mut self, vars: &[Var], passings: &[Passing]) -> Vars {
        let mut bound = Vars::new();
        for (&var, &passing) in vars.iter().zip(passings) {
            match passing {
                Passing::Whole => bound.push(var),
                Passing::Number(label, ty) => {
                    let number = self.body.vars.push(ty);
                    self.body.names[number] = self.body.names[var].clone();
                    self.wrapped[var] = Some((label, Vars::from_slice(&[number])));
                    bound.push(number);
                }
                Passing::Label(label) => self.wrapped[var] = Some((label, Vars::new())),
                Passing::Unused => {}
            }
        }
        bound
    }

    fn pass(&mut self, vars: &[Var], passings: &[Passing]) -> Vars {
        let mut passed = Vars::new();
        for (&var, &passing) in vars.iter().zip(passings) {
            match passing {
                Passing::Whole => passed.push(self.whole(var)),
                Passing::Number(variant, ty) => {
                    let (whole, field) = (self.whole(var), Op::Field { variant, index: 0 });
                    passed.push(self.body.push(self.block, field, &[whole], ty));
                }
                Passing::Label(_) | Passing::Unused => {}
            }
        }
        passed
    }

    fn whole(&mut self, var: Var) -> Var {
        let Some((label, fields)) = &self.wrapped[var] else { return var };
        self.body.push(self.block, Op::Construct(*label), fields, self.body.vars[var])
    }
}
