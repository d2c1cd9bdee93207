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
    /// The program's type, or the first error.
    pub outcome: Outcome<Type>,
}

/// `context ⊢ expr : ty`
pub struct Step<'t> {
    /// Its last assumption.
    pub context: Option<usize>,
    pub expr: &'t Expr<'t>,
    /// What its rule gives, even if its place expects another. `None` if the rule does not apply.
    pub ty: Option<Type>,
    pub premises: Vec<usize>,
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
    let outcome = inference.synthesise(program);
    let Inference { types, steps, assumptions, .. } = inference;
    Typing { types, steps, assumptions, outcome }
}

impl<'t> Inference<'t> {
    fn synthesise(&mut self, expr: &'t Expr<'t>) -> Outcome<Type> {
        let ty = self.types.unknown();
        self.check(expr, ty).map(|()| ty)
    }

    fn check(&mut self, expr: &'t Expr<'t>, expected: Type) -> Outcome {
        let step = self.steps.len();
        self.steps.push(Step { context: self.context, expr, ty: None, premises: Vec::new() });
        let conclusion = self.conclusion.replace(step);
        if let Some(conclusion) = conclusion {
            self.steps[conclusion].premises.push(step);
        }
        let found = self.rule(expr, expected)?;
        self.conclusion = conclusion;
        self.steps[step].ty = Some(found);
        self.unify(expected, found, expr.span)
    }

    /// Checks the premises, and gives the type of the conclusion.
    fn rule(&mut self, expr: &'t Expr<'t>, expected: Type) -> Outcome<Type> {
        let at = expr.span;
        Ok(match &*expr.kind {
            ExprKind::Number(_) => self.types.known(Constructor::Int, &[], at),
            ExprKind::Boolean(_) => self.types.known(Constructor::Bool, &[], at),
            ExprKind::Unit => self.types.known(Constructor::Unit, &[], at),
            ExprKind::Variable(name) => {
                self.scope.get(name.text).ok_or_else(|| self.unbound(*name))?
            }
            ExprKind::Binary(operator, symbol, left, right) => {
                let int = self.types.known(Constructor::Int, &[], *symbol);
                self.check(left, int)?;
                self.check(right, int)?;
                let result =
                    if operator.is_arithmetic() { Constructor::Int } else { Constructor::Bool };
                self.types.known(result, &[], at)
            }
            ExprKind::If(condition, then, otherwise) => {
                let [] = self.takes_apart(Constructor::Bool, condition)?;
                self.check(then, expected)?;
                self.check(otherwise, expected)?;
                expected
            }
            ExprKind::Let(name, value, body) => {
                self.being_defined.bind(name.text, ());
                let ty = self.synthesise(value)?;
                self.being_defined.unbind(name.text);
                self.check_under(&[(*name, ty)], body, expected)?;
                expected
            }
            ExprKind::Lambda(Binder { name, ty }, body) => {
                let (parameter, result) = (self.annotation(ty.as_ref())?, self.types.unknown());
                let function = self.types.known(Constructor::Function, &[parameter, result], at);
                let function = self.hand_inwards(expected, function);
                self.check_under(&[(*name, parameter)], body, result)?;
                function
            }
            ExprKind::Fix(Binder { name, ty }, body) => {
                let written = self.annotation(ty.as_ref())?;
                let whole = self.hand_inwards(expected, written);
                self.check_under(&[(*name, written)], body, written)?;
                whole
            }
            ExprKind::Apply(function, argument) => {
                let [parameter, result] = self.takes_apart(Constructor::Function, function)?;
                self.check(argument, parameter)?;
                result
            }
            ExprKind::Nil(element) => {
                let element = self.annotation(element.as_ref())?;
                self.types.known(Constructor::List, &[element], at)
            }
            ExprKind::Cons(head, tail) => {
                let (list, [element]) = self.builds(Constructor::List, expected, at);
                self.check(head, element)?;
                self.check(tail, list)?;
                list
            }
            ExprKind::MatchList(list, if_nil, [head, tail], if_cons) => {
                let [element] = self.takes_apart(Constructor::List, list)?;
                let mut bound = vec![(*head, element)];
                // A name that the head has too is the head's.
                if tail.text != head.text {
                    bound.push((*tail, self.types.known(Constructor::List, &[element], tail.span)));
                }
                self.check(if_nil, expected)?;
                self.check_under(&bound, if_cons, expected)?;
                expected
            }
            ExprKind::Pair([first, second]) => {
                let (pair, [of_first, of_second]) = self.builds(Constructor::Product, expected, at);
                self.check(first, of_first)?;
                self.check(second, of_second)?;
                pair
            }
            ExprKind::Project(side, pair) => {
                let parts: [Type; 2] = self.takes_apart(Constructor::Product, pair)?;
                parts[*side as usize]
            }
            ExprKind::Choose(side, payload) => {
                let (choice, parts) = self.builds::<2>(Constructor::Sum, expected, at);
                self.check(payload, parts[*side as usize])?;
                choice
            }
            ExprKind::MatchChoice(choice, [(x, first), (y, second)]) => {
                let [of_x, of_y] = self.takes_apart(Constructor::Sum, choice)?;
                self.check_under(&[(*x, of_x)], first, expected)?;
                self.check_under(&[(*y, of_y)], second, expected)?;
                expected
            }
            ExprKind::Absurd(subject) => {
                let [] = self.takes_apart(Constructor::Void, subject)?;
                expected
            }
            ExprKind::Annotated(inner, ty) => {
                let written = self.annotation(Some(ty))?;
                self.check(inner, written)?;
                written
            }
        })
    }

    /// Lets the parts of an expression know what is expected of them, and gives its type. A clash
    /// is left for `check` to report, by when the parts have filled that type in.
    fn hand_inwards(&mut self, expected: Type, outline: Type) -> Type {
        if self.types.unify(expected, outline).is_ok() { expected } else { outline }
    }

    /// For an expression that makes a value of this form. Gives its type, and those of its parts.
    fn builds<const N: usize>(
        &mut self,
        constructor: Constructor,
        expected: Type,
        at: Span,
    ) -> (Type, [Type; N]) {
        let parts = [(); N].map(|()| self.types.unknown());
        let outline = self.types.known(constructor, &parts, at);
        (self.hand_inwards(expected, outline), parts)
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
