//! The wording of type errors.

use super::{Checker, Expected};
use crate::front::common::scope::not_defined;
use crate::front::common::{Checked, reject};
use crate::front::lamp::ast::{self, ExprKind, Name};
use crate::front::lamp::written::{Case, Written, WrittenKind};
use crate::text::diagnostic::{Diagnostic, count};
use crate::text::source::Span;

/// A recursive function type has parameters without end.
const MOST_MISSING_ARGUMENTS: usize = 16;
const MOST_LISTED_LABELS: usize = 8;

impl Checker<'_, '_> {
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
        for missing in 1..=MOST_MISSING_ARGUMENTS {
            let &WrittenKind::Function(_, next) = self.written.unfold(result) else { break };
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

    pub fn no_such_label(&self, label: Name, sum: Written, cases: &[Case]) -> Diagnostic {
        let labels: Vec<_> = cases.iter().map(|case| format!("'{}", case.label.text)).collect();
        let message = format!("`{}` has no label `'{}`", self.written.show(sum), label.text);
        let listed = match labels.len() {
            0 => "it has no labels".into(),
            1..=MOST_LISTED_LABELS => format!("its labels are {}", labels.join(", ")),
            _ => format!("its labels include {}", labels[..MOST_LISTED_LABELS].join(", ")),
        };
        let error = Diagnostic::error(label.span, message).help(listed);
        error.suggest(&format!("'{}", label.text), labels.iter().map(String::as_str))
    }

    pub fn missing_payload(&self, Name { text, span }: Name, payload: Written) -> Diagnostic {
        let message = format!("`'{text}` needs a payload of type `{}`", self.written.show(payload));
        let help = format!("write `'{text} ...`, and as an argument put that in parentheses");
        Diagnostic::error(span, message).help(help)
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
