//! From the kernel to A-normal form: names every value, and lifts every lambda.
//!
//! ```text
//! def Add = \a. \b. a + b      fun Add(a): let f = closure Add.b a; return f
//!                              fun Add.b(a, b): let sum = + a, b; return sum
//! ```
//!
//! A local that is a *constant* is never captured: a short number or a lambda that captures nothing,
//! perhaps under a label. It is made again wherever it is needed. So functions that a `let` defines
//! are called as directly as global ones.

mod closed;
mod matches;

use super::{Body, Effect, Function, Op, Program};
use crate::back::cfg::{BlockId, Case, ENTRY, End, FunctionId, Provenance, Statement, Var, Vars};
use crate::kernel::{self, Expr, Kind, Lambda, Local, Shown};
use crate::kernel::{origins::Origin, types::Type};
use cranelift_entity::{EntitySet, PrimaryMap};
use dashu_int::IBig;
use rustc_hash::FxHashMap;
use smallvec::smallvec;
use std::sync::Arc;

const ENTRY_NAME: &str = "entry";

/// Globals keep their numbers, and the entry and the lambdas come after them.
pub fn lower(kernel: &kernel::Program) -> Program {
    let mut functions = PrimaryMap::new();
    for definition in kernel.globals.values() {
        reserve(&mut functions, definition.name.clone());
    }
    let mut constants =
        Constants { known: FxHashMap::default(), closed: closed::recursions(kernel) };
    for (global, definition) in &kernel.globals {
        let id = FunctionId::from_u32(global.as_u32());
        let mut lowering =
            Lowering::new(kernel, &mut functions, &mut constants, Some(&definition.name));
        lowering.origin = kernel.origins.of_globals[global];
        if let Kind::Lambda(lambda) = &*definition.body.kind {
            lowering.lambda_body(id, lambda, definition.body.ty);
        } else {
            lowering.deliver(&definition.body, Target::Return);
            lowering.finish(id, definition.body.ty);
        }
    }
    let entry = reserve(&mut functions, ENTRY_NAME.into());
    Lowering::new(kernel, &mut functions, &mut constants, None).entry(entry);
    Program { types: kernel.types.clone(), functions, entry }
}

type Functions = PrimaryMap<FunctionId, Function>;

fn reserve(functions: &mut Functions, name: String) -> FunctionId {
    functions.push(Function { name, origin: None, body: Body::new(), result: Type::UNIT })
}

struct Constants {
    known: FxHashMap<Local, Recipe>,
    closed: EntitySet<Local>,
}

/// The statements that make a constant. The second, if there is one, takes the result of the first.
type Recipe = Vec<(Op, Type)>;

fn is_short(number: &IBig) -> bool {
    i32::try_from(number).is_ok()
}

/// Where the value of an expression goes.
#[derive(Clone, Copy)]
enum Target {
    Return,
    Jump(BlockId),
}

/// Builds one function.
struct Lowering<'a> {
    kernel: &'a kernel::Program,
    functions: &'a mut Functions,
    constants: &'a mut Constants,
    recipes: FxHashMap<Var, Recipe>,
    /// The definition that this is, or is inside. Outside them all, a `let` counts as one.
    definition: Option<&'a str>,
    origin: Option<Origin>,
    body: Body,
    block: BlockId,
    locals: FxHashMap<Local, Var>,
    /// Locals of outer functions, as they are met. They become the first parameters.
    captured: Vec<Local>,
}

impl<'a> Lowering<'a> {
    fn new(
        kernel: &'a kernel::Program,
        functions: &'a mut Functions,
        constants: &'a mut Constants,
        definition: Option<&'a str>,
    ) -> Self {
        Self {
            kernel,
            functions,
            constants,
            recipes: FxHashMap::default(),
            definition,
            origin: None,
            body: Body::new(),
            block: ENTRY,
            locals: FxHashMap::default(),
            captured: Vec::new(),
        }
    }

    fn finish(mut self, id: FunctionId, result: Type) {
        self.body.tidy();
        let function = &mut self.functions[id];
        (function.origin, function.body, function.result) = (self.origin, self.body, result);
    }

    fn entry(mut self, id: FunctionId) {
        if let Some(call) = &self.kernel.call {
            let on = self.push(Op::Effect(Effect::HasArguments), &[], Type::BOOL);
            let (without, with) = (self.body.new_block(), self.body.new_block());
            let cases = vec![Case { value: 0, arm: without }, Case { value: 1, arm: with }];
            self.end(End::Switch { on, cases, default: None });
            self.block = with;
            for (position, &local) in (0..).zip(&call.parameters) {
                let ty = self.kernel.locals[local].ty;
                let argument = self.push(Op::Effect(Effect::Argument(position)), &[], ty);
                self.locals.insert(local, argument);
            }
            self.print_and_return(std::slice::from_ref(&call.output));
            self.block = without;
        }
        self.print_and_return(&self.kernel.outputs);
        self.finish(id, Type::UNIT);
    }

    fn print_and_return(&mut self, outputs: &[Shown]) {
        for output in outputs {
            let mut value = self.value(&output.value);
            // All functions print alike. Keeping this one would make any application of its type
            // seem able to call it.
            if self.kernel.types.is_function(output.value.ty) {
                value = self.value(&Expr::unit());
            }
            self.push(Op::Effect(Effect::Print(output.notation)), &[value], Type::UNIT);
        }
        self.deliver(&Expr::unit(), Target::Return);
    }

    /// Gives what the lambda captures.
    fn lambda_body(mut self, id: FunctionId, lambda: &Lambda, ty: Type) -> Vec<Local> {
        self.origin = self.kernel.origins.of_lambdas.get(&lambda.parameter).copied();
        let parameter = self.declare(lambda.parameter);
        match lambda.itself {
            Some(itself) if self.constants.closed.contains(itself) => {
                self.constants.known.insert(itself, vec![(Op::Construct(id.as_u32()), ty)]);
            }
            Some(itself) => {
                self.declare(itself);
            }
            None => {}
        }
        self.deliver(&lambda.body, Target::Return);

        let captured = std::mem::take(&mut self.captured);
        if lambda.itself.is_some_and(|itself| self.constants.closed.contains(itself)) {
            assert!(captured.is_empty(), "`closed` takes for a constant what has no recipe");
        }
        let entry = &mut self.body.blocks[ENTRY];
        entry.params = captured.iter().map(|local| self.locals[local]).collect();
        if let Some(&itself) = lambda.itself.and_then(|itself| self.locals.get(&itself)) {
            // Building the closure afresh, where capturing it would make a cycle.
            let rebuild = Statement::new(&[itself], Op::Construct(id.as_u32()), &entry.params);
            entry.statements.insert(0, rebuild);
        }
        entry.params.push(parameter);
        self.finish(id, lambda.body.ty);
        captured
    }

    /// Lowers an expression, and ends the current block by sending its value to `target`.
    fn deliver(&mut self, expr: &Expr, target: Target) {
        match &*expr.kind {
            Kind::Let(local, value, body) => {
                self.bind(*local, value);
                self.deliver(body, target);
            }
            Kind::Match(subject, branches) => self.matching(subject, branches, target),
            Kind::Fail(report, shown) => {
                let value = self.value(&shown.value);
                let fail = Effect::Fail(shown.notation, Arc::from(report.clone()));
                self.push(Op::Effect(fail), &[value], Type::UNIT);
            }
            _ => {
                let value = smallvec![self.value(expr)];
                self.end(match target {
                    Target::Return => End::Return(value),
                    Target::Jump(join) => End::Jump(join, value),
                });
            }
        }
    }

    fn value(&mut self, expr: &Expr) -> Var {
        let (op, args): (Op, Vars) = match &*expr.kind {
            Kind::Local(local) => return self.local(*local),
            Kind::Let(local, value, body) => {
                self.bind(*local, value);
                return self.value(body);
            }
            Kind::Match(..) | Kind::Fail(..) => {
                let join = self.body.new_block();
                self.deliver(expr, Target::Jump(join));
                self.block = join;
                return self.body.new_param(join, expr.ty);
            }
            Kind::Number(value) => (Op::Number(value.clone()), Vars::new()),
            Kind::Global(global) => match *self.kernel.globals[*global].body.kind {
                Kind::Lambda(_) => (Op::Construct(global.as_u32()), Vars::new()),
                _ => (Op::Cached(FunctionId::from_u32(global.as_u32())), Vars::new()),
            },
            Kind::Arithmetic(operator, left, right) => {
                (Op::Arithmetic(*operator), smallvec![self.value(left), self.value(right)])
            }
            Kind::Apply(function, argument) => {
                (Op::Apply, smallvec![self.value(function), self.value(argument)])
            }
            Kind::Tuple(_) => (Op::Construct(0), self.fields(expr)),
            Kind::Inject(variant, payload) => (Op::Construct(*variant), self.fields(payload)),
            Kind::Lambda(lambda) => {
                let name_of = |local| &*self.kernel.locals[local].name;
                let outer = self.definition.unwrap_or(ENTRY_NAME);
                let itself = lambda.itself.map(name_of).filter(|&name| name != outer);
                let parameter = itself.unwrap_or(name_of(lambda.parameter));
                let id = reserve(self.functions, format!("{outer}.{parameter}"));
                let inner =
                    Lowering::new(self.kernel, self.functions, self.constants, self.definition);
                let captured = inner.lambda_body(id, lambda, expr.ty);
                let fields = captured.into_iter().map(|local| self.local(local)).collect();
                (Op::Construct(id.as_u32()), fields)
            }
        };
        self.push(op, &args, expr.ty)
    }

    /// The fields of a tuple, or any other value as the only field.
    fn fields(&mut self, expr: &Expr) -> Vars {
        if let Kind::Tuple(fields) = &*expr.kind {
            return fields.iter().map(|field| self.value(field)).collect();
        }
        let value = self.value(expr);
        if self.kernel.types.is_tuple(expr.ty) {
            self.all_fields(value, 0)
        } else {
            smallvec![value]
        }
    }

    fn all_fields(&mut self, whole: Var, variant: u32) -> Vars {
        let count = self.kernel.types.fields(self.body.vars[whole], variant).len() as u32;
        (0..count).map(|index| self.field(whole, variant, index)).collect()
    }

    fn field(&mut self, whole: Var, variant: u32, index: u32) -> Var {
        let ty = self.kernel.types.fields(self.body.vars[whole], variant)[index as usize];
        self.push(Op::Field { variant, index }, &[whole], ty)
    }

    fn bind(&mut self, local: Local, value: &Expr) {
        let (binder, outer) = (&self.kernel.locals[local], self.definition);
        if outer.is_none() && binder.is_written {
            self.definition = Some(&binder.name);
        }
        let value = self.value(value);
        self.definition = outer;
        self.define(local, value);
        if let Some(recipe) = self.recipes.get(&value) {
            self.constants.known.insert(local, recipe.clone());
        }
    }

    /// A local that is not yet known is one of an outer function.
    fn local(&mut self, local: Local) -> Var {
        if let Some(&var) = self.locals.get(&local) {
            return var;
        }
        if let Some(recipe) = self.constants.known.get(&local) {
            let mut made = Vars::new();
            for (op, ty) in recipe.clone() {
                made = smallvec![self.push(op, &made, ty)];
            }
            return made[0];
        }
        self.captured.push(local);
        self.declare(local)
    }

    fn declare(&mut self, local: Local) -> Var {
        let var = self.body.vars.push(self.kernel.locals[local].ty);
        self.define(local, var);
        var
    }

    fn define(&mut self, local: Local, var: Var) {
        self.locals.insert(local, var);
        let binder = &self.kernel.locals[local];
        if binder.is_written {
            self.body.give_name(var, Some(&binder.name));
        }
    }

    fn push(&mut self, op: Op, args: &[Var], ty: Type) -> Var {
        let recipe = self.recipe(&op, args, ty);
        let result = self.body.push(self.block, op, args, ty);
        self.recipes.extend(recipe.map(|recipe| (result, recipe)));
        self.body.set_provenance(self.block, Provenance::of(self.origin));
        result
    }

    /// `None` unless the statement makes a constant.
    fn recipe(&self, op: &Op, args: &[Var], ty: Type) -> Option<Recipe> {
        let is_closure = self.kernel.types.is_function(ty);
        match (op, args) {
            (Op::Number(number), []) if is_short(number) => Some(vec![(op.clone(), ty)]),
            (Op::Construct(_), []) if is_closure => Some(vec![(op.clone(), ty)]),
            (Op::Construct(_), [contents]) => match &self.recipes.get(contents)?[..] {
                [only] => Some(vec![only.clone(), (op.clone(), ty)]),
                _ => None,
            },
            _ => None,
        }
    }

    fn end(&mut self, end: End) {
        self.body.blocks[self.block].end = end;
    }
}
