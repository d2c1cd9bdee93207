//! The type checker, from a syntax tree to a typed one.
//!
//! It is bidirectional: a type that is known flows inward, and is *checked*; without one, an
//! expression's type is *synthesised*. Where the course's rules would then ask for an annotation,
//! the checker makes up an unknown type, and unification finds out what it is.
//!
//! ```text
//! let f = \x. x + 1 in f 2       f: ?a;  the lambda: ?a = ?b -> ?c;  its body: ?b = Nat, ?c = Nat
//! ```
//!
//! After an error a type is `BROKEN`, which fits anywhere. So one error neither hides the next nor
//! causes it.

mod annotations;
pub mod coverage;
mod errors;
mod labels;
mod matches;
mod rules;

use super::ast::{self, ExprKind, Item, Name};
use super::typed::{Context, Definition, Expr, ExprId, Fault, Kind, Tree, Variable};
use super::written::{Use, Written, WrittenTypes};
use crate::front::common::dialect::{Checking, Dialect, Purpose, Strictness};
use crate::front::common::has_errors;
use crate::front::common::scope::Scope;
use crate::front::common::syntax::too_deep;
use crate::kernel::{Global, Local};
use crate::text::diagnostic::Diagnostic;
use crate::text::limits;
use crate::text::source::Span;
use annotations::Unannotated;
use cranelift_entity::PrimaryMap;
use rustc_hash::FxHashMap;

struct Checker<'a, 'd> {
    strictness: Strictness,
    /// What has been built so far.
    tree: Tree<'a>,
    globals: FxHashMap<&'a str, Global>,
    locals: Scope<'a, Local>,
    /// The variables of the `let`s whose values are being checked.
    being_defined: Scope<'a, ()>,
    context: Context,
    unannotated: Vec<Unannotated<'a>>,
    /// The subjects of matches with no branches. One that no other use decides is `+{}`.
    matched_with_nothing: Vec<(Written, Span)>,
    /// Of the expression being checked. Its depth has a limit.
    fault: Option<Fault>,
    depth: usize,
    diagnostics: &'d mut Vec<Diagnostic>,
}

/// The type that an expression must have, and what made it so.
#[derive(Clone, Copy)]
struct Expected {
    ty: Written,
    reason: Option<(Span, &'static str)>,
    /// The use that it was inferred from, if it was.
    inferred_at: Option<Span>,
    /// The local function whose argument this is, or is a part of.
    callee: Option<Local>,
}

impl Expected {
    fn plain(ty: Written) -> Self {
        Self { ty, reason: None, inferred_at: None, callee: None }
    }

    fn because(ty: Written, span: Span, reason: &'static str) -> Self {
        Self { reason: Some((span, reason)), ..Self::plain(ty) }
    }

    fn declared(ty: Written, span: Span) -> Self {
        Self::because(ty, span, "expected because of this type")
    }

    fn part(self, ty: Written) -> Self {
        Self { ty, ..self }
    }
}

pub fn check<'a>(
    items: &[Item<'a>],
    dialect: Dialect,
    diagnostics: &mut Vec<Diagnostic>,
) -> Tree<'a> {
    let tree = Tree {
        types: WrittenTypes::new(items, diagnostics),
        definitions: PrimaryMap::new(),
        exprs: PrimaryMap::new(),
        variables: PrimaryMap::new(),
    };
    let mut checker = Checker {
        strictness: dialect.strictness,
        tree,
        globals: FxHashMap::default(),
        locals: Scope::default(),
        being_defined: Scope::default(),
        context: None,
        unannotated: Vec::new(),
        matched_with_nothing: Vec::new(),
        fault: None,
        depth: 0,
        diagnostics,
    };
    checker.definitions(items, dialect.purpose);
    let Checker { mut tree, unannotated, matched_with_nothing, .. } = checker;
    for (subject, span) in matched_with_nothing {
        tree.types.use_as(Use::Sum, subject, span);
    }
    if !has_errors(diagnostics) {
        labels::warn_of_unbuilt(&tree, diagnostics);
    }
    tree.types.finish_inference(diagnostics);
    if dialect.strictness == Strictness::Strict || dialect.checking == Checking::Bidirectional {
        annotations::ask_for(&unannotated, dialect.strictness, &mut tree, diagnostics);
    }
    coverage::check(&mut tree, diagnostics);
    tree
}

impl<'a> Checker<'a, '_> {
    fn definitions(&mut self, items: &[Item<'a>], purpose: Purpose) {
        // Definitions may refer to later ones, so all the types come before any body.
        let mut bodies = Vec::new();
        for item in items {
            let (name, expected, body) = match item {
                Item::Definition(name, Some(ty), body) => {
                    (name, Some(Expected::declared(self.resolve(ty), ty.span)), Some(body))
                }
                Item::Definition(name, None, body)
                    if name.text == "main" && purpose == Purpose::Interact =>
                {
                    (name, None, Some(body))
                }
                Item::Definition(name, None, body) => {
                    self.diagnostics.push(errors::untyped(*name));
                    (name, Some(Expected::plain(Written::BROKEN)), Some(body))
                }
                Item::BrokenDefinition(name) => (name, None, None),
                Item::Type(..) | Item::BrokenType(_) => continue,
            };
            let ty = expected.map_or(Written::BROKEN, |expected| expected.ty);
            let global = self.tree.definitions.push(Definition { name: *name, ty, body: None });
            self.globals.insert(name.text, global);
            bodies.extend(body.map(|body| (global, body, expected)));
        }
        for (global, body, expected) in bodies {
            let body = self.infer(body, expected);
            self.tree.definitions[global].body = Some(body);
            if expected.is_none() {
                self.tree.definitions[global].ty = self.type_of(body);
            }
        }
    }

    fn check(&mut self, expr: &ast::Expr<'a>, expected: Expected) -> ExprId {
        self.infer(expr, Some(expected))
    }

    fn synthesise(&mut self, expr: &ast::Expr<'a>) -> ExprId {
        self.infer(expr, None)
    }

    /// Checks if a type is expected, and synthesises otherwise.
    fn infer(&mut self, expr: &ast::Expr<'a>, expected: Option<Expected>) -> ExprId {
        let (span, outer_fault) = (expr.span, self.fault.take());
        let lacks_annotation = expected.is_none() && !self.can_synthesise(expr);
        self.depth += 1;
        let (kind, ty) = if self.depth > limits::NESTING {
            self.report(too_deep(span));
            (Kind::Skipped, Written::BROKEN)
        } else if lacks_annotation {
            let unknown = Expected::plain(self.tree.types.unknown());
            self.apply_rule(expr, Some(unknown))
        } else {
            self.apply_rule(expr, expected)
        };
        self.depth -= 1;
        if let Some(expected) = expected
            && let Err(clash) = self.tree.types.unify(expected.ty, ty, span)
        {
            let error = self.wrong_type(span, &kind, expected, ty, clash);
            self.fault.get_or_insert(Fault { message: error.message.clone(), is_mismatch: true });
            self.diagnostics.push(error);
        }
        let fault = std::mem::replace(&mut self.fault, outer_fault);
        let expected = expected.map(|expected| expected.ty);
        let id =
            self.tree.exprs.push(Expr { span, kind, ty, expected, context: self.context, fault });
        if lacks_annotation {
            self.unannotated.push(Unannotated { expr: id, bound_to: None });
        }
        id
    }

    /// By the bidirectional rules. The course's own are the stricter.
    fn can_synthesise(&self, expr: &ast::Expr) -> bool {
        match &*expr.kind {
            ExprKind::Lambda(..) | ExprKind::MatchLambda(_) | ExprKind::Inject(..) => false,
            ExprKind::Match(_, branches) if branches.is_empty() => false,
            ExprKind::Tuple(_) | ExprKind::Let(..) | ExprKind::If(..) | ExprKind::Match(..) => {
                self.strictness == Strictness::Lenient
            }
            _ => true,
        }
    }

    /// For an error of the expression being checked.
    fn report(&mut self, error: Diagnostic) {
        self.fault.get_or_insert(Fault { message: error.message.clone(), is_mismatch: false });
        self.diagnostics.push(error);
    }

    fn type_of(&self, expr: ExprId) -> Written {
        self.tree.exprs[expr].ty
    }

    fn resolve(&mut self, ty: &ast::Type<'a>) -> Written {
        let mut errors = Vec::new();
        let written = self.tree.types.resolve(ty, &mut errors);
        for error in errors {
            self.report(error);
        }
        written
    }

    /// The variable is not yet in scope.
    fn declare(&mut self, name: Name<'a>, ty: Written) -> Local {
        self.tree.variables.push(Variable { name, ty, outer: None, inferred_from: None })
    }

    fn with_locals<R>(&mut self, locals: &[Local], work: impl FnOnce(&mut Self) -> R) -> R {
        let outer = self.context;
        for &local in locals {
            self.tree.variables[local].outer = self.context.replace(local);
            self.locals.bind(self.tree.variables[local].name.text, local);
        }
        let result = work(self);
        for &local in locals {
            self.locals.unbind(self.tree.variables[local].name.text);
        }
        self.context = outer;
        result
    }
}
