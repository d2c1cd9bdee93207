//! The kernel has no subtyping, so each use of a subtype becomes a coercion.
//!
//! ```text
//! {1, true} as a {Nat}       match (1, True) { (a, b): (a) }
//! f as a {Nat, Bool} -> Nat  let g = f in \x. g (match x { (a, b): (a) })
//! ```

use super::subtype::kept_fields;
use super::types::{Type, Types};
use crate::front::common::quotation::{Quotation, Quotations};
use crate::front::common::recursion::{Access, DELAYED, Delayable};
use crate::kernel::{Expr, Kind, Lambda, Local, Pattern, Program, types as kernel};

pub struct Coercer<'c, 'a> {
    pub types: &'c Types<'a>,
    pub program: &'c mut Program,
    pub quotations: &'c mut Quotations,
}

/// The locals of `let inner = function in \parameter. body`.
struct Wrapper {
    inner: Local,
    parameter: Local,
}

impl Coercer<'_, '_> {
    /// `from` must be a subtype of `to`.
    pub fn coerce(&mut self, expr: Expr, from: Type, to: Type) -> Expr {
        let types = self.types;
        if expr.ty == types.kernel(to) {
            return expr;
        }
        let Some(kept) = kept_fields(&types.shape(from), &types.shape(to)) else {
            return self.function(expr, from, to);
        };
        let found = types.shape(from).parts();
        let locals: Vec<_> =
            found.iter().map(|&part| self.program.new_local("field", types.kernel(part))).collect();
        let mut fields = Vec::new();
        for (index, wanted) in kept.into_iter().zip(types.shape(to).parts()) {
            fields.push(self.coerce(self.program.local(locals[index]), found[index], wanted));
        }
        let narrowed = Expr::new(types.kernel(to), Kind::Tuple(fields));
        let pattern = Pattern::Tuple(locals.into_iter().map(Pattern::Bind).collect());
        Expr::matching(expr, vec![pattern.leading_to(narrowed)])
    }

    /// Coerces within the lambda, so that it stays one and can name itself.
    pub fn lambda(&mut self, lambda: Lambda, from: Type, to: Type) -> Lambda {
        if self.types.kernel(from) == self.types.kernel(to) {
            return lambda;
        }
        let given = self.program.types.parameter(self.types.kernel(to));
        let parameter = self.program.new_local("argument", given);
        let argument = self.argument(parameter, from, to);
        let body = self.result(Expr::let_in(lambda.parameter, argument, lambda.body), from, to);
        Lambda { itself: None, parameter, body }
    }

    fn function(&mut self, function: Expr, from: Type, to: Type) -> Expr {
        let wrapper = self.begin_wrapper(function.ty, self.types.kernel(to));
        let argument = self.argument(wrapper.parameter, from, to);
        let call = self.program.apply(self.program.local(wrapper.inner), argument);
        let body = self.result(call, from, to);
        self.wrap(wrapper, function, body)
    }

    /// What a function of type `from` gives, as one of type `to` should.
    fn result(&mut self, result: Expr, from: Type, to: Type) -> Expr {
        let [found, wanted] = [from, to].map(|function| self.types.shape(function).parts()[1]);
        self.coerce(result, found, wanted)
    }

    /// What a function of type `to` is given, as one of type `from` needs it. A delayed argument
    /// stays delayed.
    fn argument(&mut self, parameter: Local, from: Type, to: Type) -> Expr {
        let [needed, given] = [from, to].map(|function| self.types.shape(function).parts()[0]);
        let (argument, access) = (self.program.local(parameter), self.types.parameters);
        if access == Access::Direct {
            return self.coerce(argument, given, needed);
        }
        let ty = access.local_type(self.program, self.types.kernel(needed));
        if argument.ty == ty {
            return argument;
        }
        let cases = Delayable::new(self.program, argument.ty);

        let thunk = self.program.local(cases.thunk);
        let wrapper = self.begin_wrapper(thunk.ty, self.program.types.payload(ty, DELAYED));
        let [inner, unit] =
            [wrapper.inner, wrapper.parameter].map(|local| self.program.local(local));
        let forced = self.coerce(self.program.apply(inner, unit), given, needed);
        let if_delayed = Expr::new(ty, Kind::Inject(DELAYED, self.wrap(wrapper, thunk, forced)));

        let value = self.coerce(self.program.local(cases.value), given, needed);
        let if_ready = access.pass(self.program, value);
        cases.choose(argument, if_delayed, if_ready)
    }

    fn begin_wrapper(&mut self, inner: kernel::Type, outer: kernel::Type) -> Wrapper {
        let inner = self.program.new_local("inner", inner);
        let parameter = self.program.new_local("argument", self.program.types.parameter(outer));
        self.quotations.lambdas.insert(parameter, Quotation::Wrapper(inner));
        Wrapper { inner, parameter }
    }

    fn wrap(&mut self, Wrapper { inner, parameter }: Wrapper, function: Expr, body: Expr) -> Expr {
        Expr::let_in(inner, function, self.program.lambda(Lambda { itself: None, parameter, body }))
    }
}
