//! Monomorphic type inference: a variable has one type at all its uses, even if a `let` binds it.
//!
//! Each rule's equations are solved as soon as it is reached, with the type that its place expects
//! handed inwards. So the first clash is found at the smallest expression that has the wrong type.
//! The steps are kept, and are the typing derivation.

use super::ast::{self, Binder, Constructor, Expr, ExprKind, TypeKind};
use super::course::THE_TYPES;
use super::types::{Clash, Type, Types};
use crate::front::common::scope::Scope;
use crate::front::common::syntax::Name;
use crate::front::lambda_plus::editions;
use crate::text::diagnostic::Diagnostic;
use crate::text::source::Span;

pub const HOW_TO_RECUR: &str =
    "only `fun rec f with x = ... in ...` and `fix f is ...` can use their own name";
/// The step of the whole program.
pub const ROOT: usize = 0;
const LONGEST_IN_ERROR: usize = 200;

pub struct Typing<'t> {
    pub types: Types<'t>,
    pub steps: Vec<Step<'t>>,
    pub assumptions: Vec<Assumption<'t>>,
    /// Inference stops at the first.
    pub error: Option<Diagnostic>,
}

/// `context ⊢ expr : ty`
pub struct Step<'t> {
    /// Its last assumption.
    pub context: Option<usize>,
    pub expr: &'t Expr<'t>,
    pub ty: Type,
    pub premises: Vec<usize>,
    /// Whether the error is in it, or in its last premise.
    pub fails: bool,
}

pub struct Assumption<'t> {
    pub name: &'t str,
    pub ty: Type,
    pub previous: Option<usize>,
}

type Outcome<T = ()> = Result<T, Box<Diagnostic>>;

#[derive(Default)]
struct Inference<'t> {
    types: Types<'t>,
    steps: Vec<Step<'t>>,
    assumptions: Vec<Assumption<'t>>,
    scope: Scope<'t, Type>,
    /// The variables of the `let`s whose values are being checked.
    being_defined: Scope<'t, ()>,
    context: Option<usize>,
    /// The step whose premises are being checked.
    conclusion: Option<usize>,
}

pub fn infer<'t>(program: &'t Expr<'t>) -> Typing<'t> {
    let mut inference = Inference::default();
    let error = inference.synthesise(program).err().map(|error| *error);
    let Inference { types, steps, assumptions, .. } = inference;
    Typing { types, steps, assumptions, error }
}

impl<'t> Inference<'t> {
    fn synthesise(&mut self, expr: &'t Expr<'t>) -> Outcome<Type> {
        let ty = self.types.unknown();
        self.check(expr, ty).map(|()| ty)
    }

    fn check(&mut self, expr: &'t Expr<'t>, ty: Type) -> Outcome {
        let step = self.steps.len();
        self.steps.push(Step {
            context: self.context,
            expr,
            ty,
            premises: Vec::new(),
            fails: false,
        });
        let conclusion = self.conclusion.replace(step);
        if let Some(conclusion) = conclusion {
            self.steps[conclusion].premises.push(step);
        }
        let outcome = self.rule(expr, ty);
        self.conclusion = conclusion;
        self.steps[step].fails = outcome.is_err();
        outcome
    }

    fn rule(&mut self, expr: &'t Expr<'t>, expected: Type) -> Outcome {
        let at = expr.span;
        match &*expr.kind {
            ExprKind::Number(_) => self.builds(Constructor::Int, expected, at).map(|[]| ()),
            ExprKind::Boolean(_) => self.builds(Constructor::Bool, expected, at).map(|[]| ()),
            ExprKind::Unit => self.builds(Constructor::Unit, expected, at).map(|[]| ()),
            ExprKind::Variable(name) => match self.scope.get(name.text) {
                Some(found) => self.unify(expected, found, at),
                None => Err(self.unbound(*name)),
            },
            ExprKind::Binary(operator, symbol, left, right) => {
                let int = self.types.known(Constructor::Int, &[], *symbol);
                self.check(left, int)?;
                self.check(right, int)?;
                let result =
                    if operator.is_arithmetic() { Constructor::Int } else { Constructor::Bool };
                self.builds(result, expected, at).map(|[]| ())
            }
            ExprKind::If(condition, then, otherwise) => {
                let [] = self.takes_apart(Constructor::Bool, condition)?;
                self.check(then, expected)?;
                self.check(otherwise, expected)
            }
            ExprKind::Let(name, value, body) => {
                self.being_defined.bind(name.text, ());
                let ty = self.synthesise(value)?;
                self.being_defined.unbind(name.text);
                self.check_under(&[(*name, ty)], body, expected)
            }
            ExprKind::Lambda(Binder { name, ty }, body) => {
                let (parameter, result) = (self.annotation(ty.as_ref())?, self.types.unknown());
                let found = self.types.known(Constructor::Function, &[parameter, result], at);
                self.unify(expected, found, at)?;
                self.check_under(&[(*name, parameter)], body, result)
            }
            ExprKind::Fix(Binder { name, ty }, body) => {
                let found = self.annotation(ty.as_ref())?;
                self.unify(expected, found, at)?;
                self.check_under(&[(*name, found)], body, found)
            }
            ExprKind::Apply(function, argument) => {
                let [parameter, result] = self.takes_apart(Constructor::Function, function)?;
                self.check(argument, parameter)?;
                self.unify(expected, result, at)
            }
            ExprKind::Nil(element) => {
                let element = self.annotation(element.as_ref())?;
                let found = self.types.known(Constructor::List, &[element], at);
                self.unify(expected, found, at)
            }
            ExprKind::Cons(head, tail) => {
                let [element] = self.builds(Constructor::List, expected, at)?;
                self.check(head, element)?;
                self.check(tail, expected)
            }
            ExprKind::MatchList(list, if_nil, [head, tail], if_cons) => {
                let [element] = self.takes_apart(Constructor::List, list)?;
                let rest = self.types.known(Constructor::List, &[element], tail.span);
                self.check(if_nil, expected)?;
                self.check_under(&[(*head, element), (*tail, rest)], if_cons, expected)
            }
            ExprKind::Pair([first, second]) => {
                let [of_first, of_second] = self.builds(Constructor::Product, expected, at)?;
                self.check(first, of_first)?;
                self.check(second, of_second)
            }
            ExprKind::Project(side, pair) => {
                let parts: [Type; 2] = self.takes_apart(Constructor::Product, pair)?;
                self.unify(expected, parts[*side as usize], at)
            }
            ExprKind::Choose(side, payload) => {
                let parts: [Type; 2] = self.builds(Constructor::Sum, expected, at)?;
                self.check(payload, parts[*side as usize])
            }
            ExprKind::MatchChoice(choice, [(x, first), (y, second)]) => {
                let [of_x, of_y] = self.takes_apart(Constructor::Sum, choice)?;
                self.check_under(&[(*x, of_x)], first, expected)?;
                self.check_under(&[(*y, of_y)], second, expected)
            }
            ExprKind::Absurd(subject) => self.takes_apart(Constructor::Void, subject).map(|[]| ()),
            ExprKind::Annotated(inner, ty) => {
                let found = self.annotation(Some(ty))?;
                self.check(inner, found)?;
                self.unify(expected, found, at)
            }
        }
    }

    /// For an expression that makes a value of this form. Gives the types of its parts.
    fn builds<const N: usize>(
        &mut self,
        constructor: Constructor,
        expected: Type,
        at: Span,
    ) -> Outcome<[Type; N]> {
        let parts = [(); N].map(|()| self.types.unknown());
        let found = self.types.known(constructor, &parts, at);
        self.unify(expected, found, at).map(|()| parts)
    }

    /// Checks an expression that must be of this form. Gives the types of its parts.
    fn takes_apart<const N: usize>(
        &mut self,
        constructor: Constructor,
        expr: &'t Expr<'t>,
    ) -> Outcome<[Type; N]> {
        let parts = [(); N].map(|()| self.types.unknown());
        let expected = self.types.known(constructor, &parts, expr.span);
        self.check(expr, expected).map(|()| parts)
    }

    fn check_under(&mut self, bound: &[(Name<'t>, Type)], body: &'t Expr<'t>, ty: Type) -> Outcome {
        let outer = self.context;
        for &(name, ty) in bound {
            self.scope.bind(name.text, ty);
            let previous = self.context.replace(self.assumptions.len());
            self.assumptions.push(Assumption { name: name.text, ty, previous });
        }
        self.check(body, ty)?;
        for (name, _) in bound {
            self.scope.unbind(name.text);
        }
        self.context = outer;
        Ok(())
    }

    /// Where none is written, any type may stand.
    fn annotation(&mut self, written: Option<&ast::Type<'t>>) -> Outcome<Type> {
        let Some(written) = written else { return Ok(self.types.unknown()) };
        match &*written.kind {
            TypeKind::Variable(name) => Ok(self.types.variable(name)),
            TypeKind::Undefined(_) => {
                Err(Box::new(Diagnostic::error(written.span, "this is no type").help(THE_TYPES)))
            }
            TypeKind::Built(constructor, written_parts) => {
                let mut parts = Vec::new();
                for part in written_parts {
                    parts.push(self.annotation(Some(part))?);
                }
                Ok(self.types.known(*constructor, &parts, written.span))
            }
        }
    }

    fn unify(&mut self, expected: Type, found: Type, at: Span) -> Outcome {
        let Err(clash) = self.types.unify(expected, found) else { return Ok(()) };
        let text = |ty| format!("`{}`", self.types.text(ty, LONGEST_IN_ERROR));
        let message = format!("expected {}, found {}", text(expected), text(found));
        let mut error = Diagnostic::error(at, message);
        let causes = match clash {
            Clash::Different { expected: wanted, found: given } => {
                error = error.label(format!("this is {}", text(found)));
                vec![(wanted, "is expected because of this"), (given, "comes from here")]
            }
            Clash::Infinite { unknown, whole } => {
                error = error
                    .label(format!("{} would have to be {}", text(unknown), text(whole)))
                    .help("no type can be a part of itself");
                vec![(whole, "comes from here")]
            }
        };
        for (ty, cause) in causes {
            if let Some(origin) = self.types.origin(ty).filter(|&origin| origin != at) {
                error = error.related(origin, format!("{} {cause}", text(ty)));
            }
        }
        Err(Box::new(error))
    }

    fn unbound(&self, Name { text, span }: Name) -> Box<Diagnostic> {
        let error = Diagnostic::error(span, format!("there is no variable named `{text}` here"))
            .undefined()
            .suggest(text, self.scope.names().chain(["true", "false", "Nil"]))
            .advise(editions::name_in_2026(text))
            .advise(self.being_defined.get(text).map(|()| HOW_TO_RECUR));
        Box::new(error)
    }
}
