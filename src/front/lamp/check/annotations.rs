//! Asks for the annotations that the bidirectional rules need, with the types that were inferred.

use crate::front::common::dialect::Strictness;
use crate::front::lamp::ast::Name;
use crate::front::lamp::typed::{ExprId, Fault, Kind, Tree};
use crate::front::lamp::written::Open;
use crate::text::diagnostic::{Diagnostic, Remedy};

/// An expression whose type had to be inferred.
pub struct Unannotated<'a> {
    pub expr: ExprId,
    /// The variable of the `let` whose value it is.
    pub bound_to: Option<Name<'a>>,
}

pub fn ask_for(
    unannotated: &[Unannotated],
    strictness: Strictness,
    tree: &mut Tree,
    diagnostics: &mut Vec<Diagnostic>,
) {
    for &Unannotated { expr, bound_to } in unannotated {
        let expr = &mut tree.exprs[expr];
        let what = match expr.kind {
            Kind::Lambda(..) | Kind::MatchLambda(..) => "function",
            Kind::Inject(..) => "injection",
            Kind::Tuple(_) => "tuple",
            _ => "expression",
        };
        let under = if strictness == Strictness::Strict { " under --strict" } else { "" };
        let message = format!("this {what} needs a type annotation{under}");
        expr.fault = Some(Fault { message: message.clone(), is_mismatch: false });

        let ty = tree.types.show_with(expr.ty, Open::Unit);
        let mut help = match bound_to {
            Some(name) => format!("write `let {}: {ty} = ...`", name.text),
            None => format!("write `((...) : {ty})`"),
        };
        let mut error = Diagnostic::error(expr.span, message);
        if ty.contains(" as ") {
            help += ", with a name from `type` for the part that is recursive";
        } else if !ty.contains(['?', '.']) {
            // Those two stand for a part that has an error, or that was left out.
            error = error.remedy(Remedy::Annotate { ty, variable: bound_to.map(|name| name.span) });
        }
        diagnostics.push(error.label("the course's checker does not infer its type").help(help));
    }
}
