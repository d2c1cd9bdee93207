//! Where the course's tools part from its manual.

use super::GRAMMAR;
use crate::front::common::dialect::Strictness;
use crate::front::common::grammar::read_otherwise;
use crate::front::common::syntax::Name;
use crate::front::untyped::ast::{Expr, ExprKind};
use crate::text::diagnostic::Diagnostic;
use crate::text::source::Span;
use rustc_hash::FxHashSet;

/// A longer argument is not quoted in advice.
const LONGEST_EXCERPT: usize = 40;

/// The grammar's actions, for the forms that the course's parser refuses or reads otherwise.
pub struct Departures<'a, 'd> {
    text: &'a str,
    strictness: Strictness,
    refused_names: FxHashSet<&'a str>,
    /// Whether some `fix` is of anything but a lambda.
    pub has_computed_fix: bool,
    diagnostics: &'d mut Vec<Diagnostic>,
}

impl<'a, 'd> Departures<'a, 'd> {
    pub fn new(
        text: &'a str,
        strictness: Strictness,
        diagnostics: &'d mut Vec<Diagnostic>,
    ) -> Self {
        Self {
            text,
            strictness,
            refused_names: FxHashSet::default(),
            has_computed_fix: false,
            diagnostics,
        }
    }

    pub fn apply(&mut self, function: Expr<'a>, argument: Expr<'a>) -> ExprKind<'a> {
        // Parentheses are part of a span, so these ends differ in `(f x) #y`.
        if let ExprKind::Apply(_, previous) = &*function.kind
            && previous.span.end == function.span.end
            && self.starts_with_prefix(&argument)
        {
            self.later_argument(previous, &argument);
        }
        ExprKind::Apply(function, argument)
    }

    pub fn fix(&mut self, keyword: Span, generator: Expr<'a>) -> ExprKind<'a> {
        self.has_computed_fix |= !matches!(*generator.kind, ExprKind::Lambda(..));
        self.refuse(keyword, "`fix`", "write `fun f with x = ... in f`");
        ExprKind::Fix(generator)
    }

    pub fn capital(&mut self, name: Name<'a>) -> Name<'a> {
        if self.refused_names.insert(name.text) {
            let help = format!("start `{}` with a lowercase letter", name.text);
            self.refuse(name.span, "a name with a capital first", &help);
        }
        name
    }

    fn later_argument(&mut self, previous: &Expr, argument: &Expr) {
        let help = format!("put it in parentheses: `({})`", self.excerpt(argument));
        if self.starts_with_prefix(previous) {
            self.refuse(argument.span, "a second argument that starts with `!` or `#`", &help);
            return;
        }
        let message = format!(
            "the course's parser reads this as `({} {})`, which is one argument",
            self.excerpt(previous),
            self.excerpt(argument)
        );
        let reading = "lampc takes it as an argument of its own";
        let diagnostic = read_otherwise(self.strictness, argument.span, message, reading);
        self.diagnostics.push(diagnostic.help(help));
    }

    fn refuse(&mut self, span: Span, what: &str, help: &str) {
        if self.strictness == Strictness::Strict {
            self.diagnostics.push(GRAMMAR.not_in_course(span, what).help(help));
        }
    }

    fn starts_with_prefix(&self, expr: &Expr) -> bool {
        self.text[expr.span.range()].starts_with(['!', '#'])
    }

    fn excerpt(&self, expr: &Expr) -> &'a str {
        let source = &self.text[expr.span.range()];
        if source.len() < LONGEST_EXCERPT && !source.contains('\n') { source } else { "..." }
    }
}
