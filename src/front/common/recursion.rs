//! `fix`, by the rule that unrolls it: `fix (lambda f. body)` is `body`, with the whole `fix` for
//! `f`. So each use of `f` evaluates `body` afresh, and no value ever refers to itself.
//!
//! - If `body` is a lambda, evaluating it again gives the same function: `f` is `Lambda::itself`.
//! - For any other `body`, `f` is a call of a thunk that evaluates it.
//! - In `fix g`, any function may turn out to be `g`. So in a program that has such a `fix`, every
//!   function takes a *delayable* argument: a value, or a thunk to call at each use.

use crate::kernel::types::{Structure, Type, Variant};
use crate::kernel::{Expr, Kind, Lambda, Local, Pattern, Program};
use crate::text::source::Span;

pub const DELAYED: u32 = 0;
const READY: u32 = 1;

/// How to get a variable's value from its local.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Access {
    Direct,
    Thunk,
    Delayable,
}

impl Access {
    /// The type of a local that gives values of type `ty` in this way.
    pub fn local_type(self, program: &mut Program, ty: Type) -> Type {
        let types = &mut program.types;
        match self {
            Access::Direct => ty,
            Access::Thunk => types.intern(Structure::Function(Type::UNIT, ty)),
            Access::Delayable => {
                let [thunk, boxed] = delayable_payloads(ty).map(|payload| types.intern(payload));
                types.intern(delayable(thunk, boxed))
            }
        }
    }

    pub fn read(self, program: &mut Program, held: Expr) -> Expr {
        match self {
            Access::Direct => held,
            Access::Thunk => program.apply(held, Expr::unit()),
            Access::Delayable => {
                let cases = Delayable::new(program, held.ty);
                let if_delayed = program.apply(program.local(cases.thunk), Expr::unit());
                let if_ready = program.local(cases.value);
                cases.choose(held, if_delayed, if_ready)
            }
        }
    }

    /// The argument to give a function that reads its parameter in this way.
    pub fn pass(self, program: &mut Program, value: Expr) -> Expr {
        if self == Access::Direct {
            return value;
        }
        let ty = self.local_type(program, value.ty);
        Expr::new(ty, Kind::Inject(READY, program.tuple(vec![value])))
    }
}

/// The value is in a tuple of one, so that it is a single field even if it is a tuple itself.
pub fn delayable_payloads(ty: Type) -> [Structure; 2] {
    [Structure::Function(Type::UNIT, ty), Structure::Tuple(vec![ty])]
}

pub fn delayable(thunk: Type, boxed: Type) -> Structure {
    Structure::Sum(vec![Variant::new("delayed", thunk), Variant::new("ready", boxed)])
}

/// The locals that a match on a delayable argument binds.
pub struct Delayable {
    pub thunk: Local,
    pub value: Local,
}

impl Delayable {
    pub fn new(program: &mut Program, argument: Type) -> Self {
        Self {
            thunk: program.new_local("thunk", program.types.fields(argument, DELAYED)[0]),
            value: program.new_local("value", program.types.fields(argument, READY)[0]),
        }
    }

    pub fn choose(self, argument: Expr, if_delayed: Expr, if_ready: Expr) -> Expr {
        let delayed = Pattern::inject(DELAYED, Pattern::Bind(self.thunk));
        let ready = Pattern::inject(READY, Pattern::field(0, 1, self.value));
        Expr::matching(argument, vec![delayed.leading_to(if_delayed), ready.leading_to(if_ready)])
    }
}

/// Evaluates `body` in a thunk that it knows as `itself`. Also gives the thunk's parameter.
pub fn through_thunk(
    program: &mut Program,
    itself: Local,
    body: Expr,
    span: Span,
) -> (Expr, Local) {
    let parameter = program.new_local("_", Type::UNIT);
    let thunk = program.lambda(Lambda { itself: Some(itself), parameter, body }).at(span);
    (Access::Thunk.read(program, thunk), parameter)
}

/// `fix generator`, for one that takes a delayable argument and gives that argument's type.
pub fn unroll(program: &mut Program, generator: Local) -> (Expr, Local) {
    let argument = program.types.parameter(program.locals[generator].ty);
    let again = program.new_local("again", program.types.payload(argument, DELAYED));
    let argument = Expr::new(argument, Kind::Inject(DELAYED, program.local(again)));
    let body = program.apply(program.local(generator), argument);
    through_thunk(program, again, body, Span::default())
}
