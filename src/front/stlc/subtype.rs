//! Subtyping, and the coercions that it becomes.
//!
//! ```text
//! {1, true} as a {Nat}       match (1, True) { (a, b): (a) }
//! f as a {Nat, Bool} -> Nat  let g = f in \x. g (match x { (a, b): (a) })
//! ```

use super::types::{Shape, Type, Types, find};
use crate::front::recursion::{self, Access, DELAYED};
use crate::kernel::quotation::Quotation;
use crate::kernel::{Expr, Kind, Lambda, Pattern, Program, types as kernel};

impl Types<'_> {
    pub fn is_subtype(&self, from: Type, to: Type) -> bool {
        match (self.shape(from), self.shape(to)) {
            _ if from == to => true,
            (Shape::Function(parameter, result), Shape::Function(given, wanted)) => {
                self.is_subtype(given, parameter) && self.is_subtype(result, wanted)
            }
            (from, to) => kept_fields(&from, &to).is_some_and(|kept| {
                let found = from.parts();
                kept.into_iter()
                    .zip(to.parts())
                    .all(|(index, it)| self.is_subtype(found[index], it))
            }),
        }
    }

    /// Such types differ at most in the order of records, and share a kernel type.
    pub fn are_equivalent(&self, first: Type, second: Type) -> bool {
        match (self.shape(first), self.shape(second)) {
            (Shape::List(first), Shape::List(second)) => self.are_equivalent(first, second),
            _ => self.is_subtype(first, second) && self.is_subtype(second, first),
        }
    }

    /// `from` must be a subtype of `to`.
    pub fn coerce(&self, program: &mut Program, expr: Expr, from: Type, to: Type) -> Expr {
        if expr.ty == self.kernel(to) {
            return expr;
        }
        let Some(kept) = kept_fields(&self.shape(from), &self.shape(to)) else {
            return wrapper(program, expr, self.kernel(to), |program, inner, argument| {
                let call = |program: &mut Program, argument| program.apply(inner, argument);
                self.coerce_call(program, argument, call, from, to)
            });
        };
        let found = self.shape(from).parts();
        let locals: Vec<_> =
            found.iter().map(|&it| program.new_local("field", self.kernel(it))).collect();
        let fields = kept.into_iter().zip(self.shape(to).parts()).map(|(index, wanted)| {
            let field = program.local(locals[index]);
            self.coerce(program, field, found[index], wanted)
        });
        let fields = Expr::new(self.kernel(to), Kind::Tuple(fields.collect()));
        let pattern = Pattern::Tuple(locals.into_iter().map(Pattern::Bind).collect());
        Expr::matching(expr, vec![(pattern, fields)])
    }

    /// Makes a `call` that follows the function type `from` take and give what `to` says.
    pub fn coerce_call(
        &self,
        program: &mut Program,
        argument: Expr,
        call: impl FnOnce(&mut Program, Expr) -> Expr,
        from: Type,
        to: Type,
    ) -> Expr {
        let (from, to) = (self.shape(from).parts(), self.shape(to).parts());
        let argument = self.coerce_argument(program, argument, to[0], from[0]);
        let result = call(program, argument);
        self.coerce(program, result, from[1], to[1])
    }

    /// A delayed argument stays delayed.
    fn coerce_argument(&self, program: &mut Program, argument: Expr, from: Type, to: Type) -> Expr {
        let ty = self.parameters.local_type(program, self.kernel(to));
        if self.parameters == Access::Direct {
            return self.coerce(program, argument, from, to);
        } else if argument.ty == ty {
            return argument;
        }
        let if_delayed = |program: &mut Program, thunk| {
            let thunk = wrapper(
                program,
                thunk,
                program.types.payload(ty, DELAYED),
                |program, inner, unit| {
                    let value = program.apply(inner, unit);
                    self.coerce(program, value, from, to)
                },
            );
            Expr::new(ty, Kind::Inject(DELAYED, thunk))
        };
        let if_ready = |program: &mut Program, value| {
            let value = self.coerce(program, value, from, to);
            self.parameters.pass(program, value)
        };
        recursion::inspect(program, argument, if_delayed, if_ready)
    }
}

/// For each field of the tuple or record `to`, its index in `from`.
fn kept_fields(from: &Shape, to: &Shape) -> Option<Vec<usize>> {
    match (from, to) {
        (Shape::Tuple(from), Shape::Tuple(to)) if to.len() <= from.len() => {
            Some((0..to.len()).collect())
        }
        (Shape::Record(from), Shape::Record(to)) => {
            to.iter().map(|it| find(from, it.label)).collect()
        }
        _ => None,
    }
}

/// A function of type `ty`, whose body is made from `function` and its own argument.
fn wrapper(
    program: &mut Program,
    function: Expr,
    ty: kernel::Type,
    body: impl FnOnce(&mut Program, Expr, Expr) -> Expr,
) -> Expr {
    let inner = program.new_local("inner", function.ty);
    let parameter = program.new_local("argument", program.types.function(ty).0);
    program.quotations.lambdas.insert(parameter, Quotation::Wrapper(inner));
    let (callee, argument) = (program.local(inner), program.local(parameter));
    let body = body(program, callee, argument);
    Expr::let_in(inner, function, program.lambda(Lambda { itself: None, parameter, body }))
}
