//! The wording of type errors.

use super::ast::{self, ExprKind};
use super::check::{Checker, Expected};
use super::written::{Form, Written};
use crate::diagnostic::{Diagnostic, count};
use crate::front::scope::not_defined;
use crate::front::{Checked, reject};
use crate::source::Span;

impl Checker<'_> {
    pub fn mismatch(&self, span: Span, expected: Expected, found: &str) -> Diagnostic {
        let wanted = self.written.show(expected.ty);
        let error = Diagnostic::error(span, format!("expected `{wanted}`, found {found}"))
            .label(format!("this should be of type `{wanted}`"));
        match expected.reason {
            Some((span, reason)) => error.related(span, reason),
            None => error,
        }
    }

    pub fn wrong_type<T>(&mut self, span: Span, expected: Expected, found: Written) -> Checked<T> {
        let mut error = self.mismatch(span, expected, &format!("`{}`", self.written.show(found)));
        let mut result = found;
        for missing in 1..=16 {
            let &Form::Function(_, next) = self.written.unfold(result) else { break };
            result = next;
            if self.written.kernel(result) == self.written.kernel(expected.ty) {
                let arguments = count(missing, "more argument");
                error = error.help(format!(
                    "this function needs {arguments}; a call used as an argument needs parentheses"
                ));
                break;
            }
        }
        reject(self.diagnostics, error)
    }

    pub fn not_a_function<T>(
        &mut self,
        function: &ast::Expr,
        ty: Written,
        argument: Span,
    ) -> Checked<T> {
        let message = format!("a value of type `{}` is not a function", self.written.show(ty));
        let help = match *function.kind {
            ExprKind::Apply(..) => {
                "this call has too many arguments; are some parentheses missing?"
            }
            _ => "is an operator or a `,` missing between the two?",
        };
        let error = Diagnostic::error(function.span, message).label("this takes no argument");
        reject(self.diagnostics, error.related(argument, "but is given this one").help(help))
    }

    pub fn unbound<T>(&mut self, message: String, name: &str, span: Span) -> Checked<T> {
        let globals = self.globals.keys().filter(|&&name| name != "main");
        let candidates = self.locals.names().chain(globals.copied()).chain(["True", "False"]);
        let error =
            not_defined(Diagnostic::error(span, message), name, candidates, self.diagnostics);
        reject(self.diagnostics, error)
    }

    pub fn needs_annotation<T>(&mut self, expr: &ast::Expr) -> Checked<T> {
        let (what, example) = match *expr.kind {
            ExprKind::Lambda(..) | ExprKind::MatchLambda(_) => ("function", "Nat -> Nat"),
            ExprKind::Inject(..) => ("injection", "MyType"),
            ExprKind::Tuple(_) => ("tuple", "(Nat, Nat)"),
            _ => ("expression", "Nat"),
        };
        let under = if what == "tuple" || what == "expression" { " under --strict" } else { "" };
        let error =
            Diagnostic::error(expr.span, format!("this {what} needs a type annotation{under}"))
                .label("its type cannot be worked out here")
                .help(format!("write `let x: {example} = ...`, or `((...) : {example})`"));
        reject(self.diagnostics, error)
    }
}
