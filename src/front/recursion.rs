//! `fix`, by the rule that unrolls it: `fix (lambda f. body)` is `body`, with the whole `fix` for
//! `f`. So each use of `f` evaluates `body` afresh, and no value ever refers to itself.
//!
//! - If `body` is a lambda, evaluating it again gives the same function: `f` is `Lambda::itself`.
//! - For any other `body`, `f` is a call of a thunk that evaluates it.
//! - In `fix g`, any function may turn out to be `g`. So in a program that has such a `fix`, every
//!   function takes a *delayable* argument: a value, or a thunk to call at each use.

use crate::kernel::types::{Structure, Type};
use crate::kernel::{Expr, Kind, Lambda, Local, Pattern, Program};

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
                let [thunk, boxed] = delayable_payloads(ty).map(|it| types.intern(it));
                types.intern(delayable(thunk, boxed))
            }
        }
    }

    pub fn read(self, program: &mut Program, held: Expr) -> Expr {
        match self {
            Access::Direct => held,
            Access::Thunk => program.apply(held, Expr::unit()),
            Access::Delayable => {
                let call = |program: &mut Program, thunk| Access::Thunk.read(program, thunk);
                inspect(program, held, call, |_, value| value)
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
    Structure::Sum(vec![("delayed".into(), thunk), ("ready".into(), boxed)])
}

/// Tells the two kinds of delayable argument apart.
pub fn inspect(
    program: &mut Program,
    argument: Expr,
    if_delayed: impl FnOnce(&mut Program, Expr) -> Expr,
    if_ready: impl FnOnce(&mut Program, Expr) -> Expr,
) -> Expr {
    let [thunk, value] = [(DELAYED, "thunk"), (READY, "value")].map(|(variant, name)| {
        program.new_local(name, program.types.fields(argument.ty, variant)[0])
    });
    let (thunk_expr, value_expr) = (program.local(thunk), program.local(value));
    let branches = vec![
        (Pattern::inject(DELAYED, Pattern::Bind(thunk)), if_delayed(program, thunk_expr)),
        (
            Pattern::inject(READY, Pattern::Tuple(vec![Pattern::Bind(value)])),
            if_ready(program, value_expr),
        ),
    ];
    Expr::matching(argument, branches)
}

/// Evaluates `body` in a thunk that it knows as `itself`. Also gives the thunk's parameter.
pub fn through_thunk(program: &mut Program, itself: Local, body: Expr) -> (Expr, Local) {
    let parameter = program.new_local("_", Type::UNIT);
    let thunk = program.lambda(Lambda { itself: Some(itself), parameter, body });
    (Access::Thunk.read(program, thunk), parameter)
}

/// `fix generator`, for one that takes a delayable argument and gives that argument's type.
pub fn unroll(program: &mut Program, generator: Local) -> (Expr, Local) {
    let (argument, _) = program.types.function(program.locals[generator].ty);
    let again = program.new_local("again", program.types.payload(argument, DELAYED));
    let argument = Expr::new(argument, Kind::Inject(DELAYED, program.local(again)));
    let body = program.apply(program.local(generator), argument);
    through_thunk(program, again, body)
}
