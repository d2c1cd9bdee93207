//! Where the course's tools part from its manual, and what its later editions have added.

use super::GRAMMAR;
use crate::front::common::dialect::Strictness;
use crate::front::common::syntax::Name;
use crate::front::common::token::{Lexeme, Token};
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
        let diagnostic = match self.strictness {
            Strictness::Strict => {
                Diagnostic::error(argument.span, message).label("refused by --strict")
            }
            Strictness::Lenient => Diagnostic::warning(argument.span, message)
                .label("lampc takes it as an argument of its own"),
        };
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

/// For a name that is not bound.
pub fn later_name(name: &str) -> Option<String> {
    let instead = match name {
        "true" => "write `1`",
        "false" => "write `0`",
        "fst" | "snd" => "take `a @ b` apart with `!` and `#`",
        _ => return None,
    };
    Some(format!(
        "`{name}` is from a later edition of lambda-plus, and lampc follows the 2022 manual: {instead}"
    ))
}

/// `rec`, `match` and `is` are ordinary names here, so this is only asked of a file that has a
/// syntax error. That is at `error`.
pub fn later_form(text: &str, lexemes: &[Lexeme], error: Span) -> Option<Diagnostic> {
    use Token::{Fixed, Invalid, Number, Variable};
    let tokens: Vec<Token> = lexemes.iter().map(|lexeme| lexeme.token).collect();
    let has_end = tokens.contains(&Variable("end"));
    let mut open_parentheses = 0;
    for (first, &Lexeme { span, .. }) in lexemes.iter().enumerate() {
        let (length, form, help) = match tokens[first..] {
            [Fixed("fun"), Variable("rec"), Variable(_), ..] => {
                (2, "fun rec", "leave out `rec`: every `fun` may call itself")
            }
            [Fixed("::"), ..] => (1, "::", "build a list with `@`"),
            [Variable("match"), ..] if has_end => {
                (1, "match ... end", "take a list apart with `isnil`, `!` and `#`")
            }
            [Fixed("fix"), _, Variable("is"), ..] => {
                (3, "fix ... is", "write `fix (lambda f. ...)`")
            }
            [Fixed(","), ..] if span == error && open_parentheses > 0 => {
                (1, "(a, b)", "a pair is written `a @ b`, and a call `f a b`")
            }
            [Invalid, Number(_), ..] if &text[span.range()] == "$" => {
                let written = span.to(lexemes[first + 1].span);
                (2, &text[written.range()], "the only data are numbers, functions and lists")
            }
            [Fixed(bracket @ ("(" | ")")), ..] => {
                open_parentheses += if bracket == "(" { 1 } else { -1 };
                continue;
            }
            _ => continue,
        };
        let message = format!("`{form:.LONGEST_EXCERPT$}` is from a later edition of lambda-plus");
        let error = Diagnostic::error(span.to(lexemes[first + length - 1].span), message);
        return Some(error.label("lampc follows the 2022 manual").help(help));
    }
    None
}
