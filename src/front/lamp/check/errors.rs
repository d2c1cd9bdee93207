//! The wording of type errors.

use super::{Checker, Expected};
use crate::front::common::scope::not_defined;
use crate::front::lamp::ast::{self, ExprKind, Name};
use crate::front::lamp::habits;
use crate::front::lamp::typed::Kind;
use crate::front::lamp::written::{Case, Clash, Difference, Known, Written, WrittenKind};
use crate::kernel::Local;
use crate::text::diagnostic::{Diagnostic, closest_name, count, is_worth_a_search};
use crate::text::source::Span;

/// A recursive function type has parameters without end.
const MOST_MISSING_ARGUMENTS: usize = 16;
const MOST_LISTED_LABELS: usize = 8;

pub fn untyped(name: Name) -> Diagnostic {
    Diagnostic::error(name.span, format!("`{}` needs a type", name.text))
        .help(format!("write it after the name, as in `{}: Nat = ...`", name.text))
}

fn expected_and_found(span: Span, wanted: &str, found: &str) -> Diagnostic {
    Diagnostic::error(span, format!("expected `{wanted}`, found {found}"))
        .label(format!("this should be of type `{wanted}`"))
}

impl Expected {
    fn known(self) -> Known {
        Known { ty: self.ty, inferred_at: self.inferred_at }
    }
}

impl Checker<'_, '_> {
    /// For a form that the expected type rules out.
    pub fn mismatch(&self, span: Span, expected: Expected, found: &str) -> Diagnostic {
        let error = expected_and_found(span, &self.tree.types.show(expected.ty), found);
        self.explain(error, expected, expected.known())
    }

    pub fn wrong_type(
        &self,
        span: Span,
        kind: &Kind,
        expected: Expected,
        found: Written,
        clash: Clash,
    ) -> Diagnostic {
        let types = &self.tree.types;
        let error = self.unequal(span, [expected.ty, found]);
        let inferred_at = clash.expected.inferred_at.or(expected.inferred_at);
        let error = self.explain(error, expected, Known { inferred_at, ..clash.expected });
        let mut error = self.with_inference(error, clash.found, self.called_variable(kind));
        if let Some((sum, label)) = clash.missing_label {
            error = error.help(format!("`{}` has no label `'{label}`", types.show(sum)));
            if let WrittenKind::Sum(cases) = types.unfold(sum)
                && let Some(closest) = closest_name(label, cases.iter().map(|case| case.label.text))
            {
                error = error.help(format!(
                    "`{}` has no label `'{label}`; did you mean `'{closest}`?",
                    types.show(sum)
                ));
            }
        }
        let mut result = found;
        for missing in 1..=MOST_MISSING_ARGUMENTS {
            let &WrittenKind::Function(_, next) = types.unfold(result) else { break };
            result = next;
            if types.are_known_equal(result, expected.ty) {
                let arguments = count(missing, "more argument");
                return error.help(format!(
                    "this function needs {arguments}; a call used as an argument needs parentheses"
                ));
            }
        }
        error
    }

    /// Long types give way to the part that differs, and names are followed by it.
    fn unequal(&self, span: Span, both: [Written; 2]) -> Diagnostic {
        let types = &self.tree.types;
        let headline =
            |[wanted, found]: [String; 2]| expected_and_found(span, &wanted, &format!("`{found}`"));
        let whole = headline(both.map(|ty| types.show(ty)));
        if !is_worth_a_search(self.diagnostics) {
            return whole;
        }
        match types.difference(both) {
            Some(difference) if both.iter().any(|&ty| types.is_cut_short(ty)) => {
                headline(difference.texts)
            }
            Some(Difference { texts: [wanted, found], is_behind_names: true }) => {
                whole.help(format!("where they differ, expected `{wanted}` and found `{found}`"))
            }
            _ => whole,
        }
    }

    /// Shows why a type was expected. `part` is the part of it that does not fit.
    fn explain(&self, error: Diagnostic, expected: Expected, part: Known) -> Diagnostic {
        match (part.inferred_at, expected.reason) {
            (Some(_), _) => self.with_inference(error, part, expected.callee),
            (None, Some((span, reason))) => error.related(span, reason),
            (None, None) => error,
        }
    }

    /// Shows the other use that a type was inferred from. It may be a use of `function`.
    fn with_inference(
        &self,
        error: Diagnostic,
        known: Known,
        function: Option<Local>,
    ) -> Diagnostic {
        let Some(place) = known.inferred_at.filter(|&place| place != error.span) else {
            return error;
        };
        let types = &self.tree.types;
        let error =
            error.related(place, format!("`{}` was inferred from this", types.show(known.ty)));
        let Some(variable) = function.map(|local| self.tree.variables[local]) else { return error };
        let is_from_a_use = variable.inferred_from.is_some_and(|value| place.start >= value.end);
        if !is_from_a_use || !matches!(types.unfold(variable.ty), WrittenKind::Function(..)) {
            return error;
        }
        error.help(format!(
            "`let` is not polymorphic, so all uses of `{}` must be at one type",
            variable.name.text
        ))
    }

    pub fn not_a_function(
        &self,
        function: &ast::Expr,
        call: Expected,
        argument: Span,
    ) -> Diagnostic {
        let message =
            format!("a value of type `{}` is not a function", self.tree.types.show(call.ty));
        let help = match *function.kind {
            ExprKind::Apply(..) => {
                "this call has too many arguments; are some parentheses missing?"
            }
            _ => "is an operator or a `,` missing between the two?",
        };
        let error = Diagnostic::error(function.span, message).label("this takes no argument");
        let error = error.related(argument, "but is given this one").help(help);
        self.with_inference(error, call.known(), call.callee)
    }

    pub fn not_such_a_tuple(&self, span: Span, expected: Expected, size: usize) -> Diagnostic {
        let found = if size == 0 { "`()`".into() } else { format!("a tuple of {size}") };
        let (error, types) = (self.mismatch(span, expected, &found), &self.tree.types);
        match types.unfold(expected.ty) {
            WrittenKind::Tuple(fields) if error.help.is_none() => error.help(format!(
                "`{}` has {}",
                types.show(expected.ty),
                count(fields.len(), "field")
            )),
            _ => error,
        }
    }

    pub fn no_such_label(&self, label: Name, sum: Expected, cases: &[Case]) -> Diagnostic {
        let labels: Vec<_> = cases.iter().map(|case| format!("'{}", case.label.text)).collect();
        let message = format!("`{}` has no label `'{}`", self.tree.types.show(sum.ty), label.text);
        let listed = match labels.len() {
            0 => "it has no labels".into(),
            1..=MOST_LISTED_LABELS => format!("its labels are {}", labels.join(", ")),
            _ => format!("its labels include {}", labels[..MOST_LISTED_LABELS].join(", ")),
        };
        let error = Diagnostic::error(label.span, message).help(listed);
        let error = self.with_inference(error, sum.known(), sum.callee);
        error.suggest(&format!("'{}", label.text), labels.iter().map(String::as_str))
    }

    pub fn missing_payload(&self, Name { text, span }: Name, payload: Written) -> Diagnostic {
        let message =
            format!("`'{text}` needs a payload of type `{}`", self.tree.types.show(payload));
        let help = format!("write `'{text} ...`, and as an argument put that in parentheses");
        Diagnostic::error(span, message).help(help)
    }

    pub fn unbound(&self, message: String, name: &str, span: Span) -> Diagnostic {
        let globals = self.globals.keys().filter(|&&name| name != "main");
        let candidates = self.locals.names().chain(globals.copied()).chain(["True", "False"]);
        not_defined(Diagnostic::error(span, message), name, candidates, self.diagnostics)
            .advise(habits::of_name(name))
            .advise(self.being_defined.get(name).map(|()| habits::HOW_TO_RECUR))
    }
}
