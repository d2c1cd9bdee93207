//! The grammar's actions for what the course's parser refuses, or reads otherwise than its manual.

use super::GRAMMAR;
use super::ast::{Constructor, Expr, ExprKind, Side, Type, TypeKind};
use crate::front::common::dialect::Strictness;
use crate::front::common::grammar::read_otherwise;
use crate::front::common::syntax::Name;
use crate::text::diagnostic::Diagnostic;
use crate::text::source::Span;
use rustc_hash::FxHashSet;

pub const THE_TYPES: &str =
    "the types are `Int`, `Bool`, `List[T]`, `()`, `!`, `'a`, `T * T`, `T + T` and `T -> T`";
/// That of OCaml, in which the course's tools are written.
const LARGEST_NUMBER: u64 = (1 << 62) - 1;

pub struct Departures<'a, 'd> {
    text: &'a str,
    strictness: Strictness,
    refused_names: FxHashSet<&'a str>,
    diagnostics: &'d mut Vec<Diagnostic>,
}

impl<'a, 'd> Departures<'a, 'd> {
    pub fn new(
        text: &'a str,
        strictness: Strictness,
        diagnostics: &'d mut Vec<Diagnostic>,
    ) -> Self {
        Self { text, strictness, refused_names: FxHashSet::default(), diagnostics }
    }

    pub fn name(&mut self, name: Name<'a>) -> Name<'a> {
        let what = match name.text {
            "Int" | "Bool" | "List" => "a type's name for a variable",
            text if text.contains('\'') => "a name with `'` in it",
            _ => return name,
        };
        if self.refused_names.insert(name.text) {
            self.refuse(name.span, what, "choose another name");
        }
        name
    }

    pub fn number(&mut self, Name { text, span }: Name<'a>) -> ExprKind<'a> {
        if !text.parse().is_ok_and(|number: u64| number <= LARGEST_NUMBER) {
            self.refuse(span, "a number this large", &format!("the largest is {LARGEST_NUMBER}"));
        }
        ExprKind::Number(text)
    }

    pub fn dot_of_lambda(&mut self, dot: Span) {
        if self.text[dot.end as usize..].starts_with(['1', '2']) {
            let help = "put a space after the dot, or the course's parser sees a projection";
            self.refuse(dot, "a body that starts `.1` or `.2`", help);
        }
    }

    pub fn project(
        &mut self,
        pair: Expr<'a>,
        dot: Span,
        number: Name,
    ) -> Result<ExprKind<'a>, Box<Diagnostic>> {
        let side = match number.text {
            "1" => Side::First,
            "2" => Side::Second,
            _ => {
                let error = Diagnostic::error(dot.to(number.span), "there is no such component");
                return Err(Box::new(error.label("a pair has `.1` and `.2`")));
            }
        };
        if dot.end != number.span.start {
            self.refuse(dot.to(number.span), "a space within a projection", "write `.1` or `.2`");
        }
        Ok(ExprKind::Project(side, pair))
    }

    pub fn choose(&mut self, (side, at): (Side, Span), payload: Expr<'a>) -> ExprKind<'a> {
        // Parentheses are part of a span, so these starts differ in `$1 (a + b)`.
        if let ExprKind::Binary(_, _, left, _) | ExprKind::Cons(left, _) = &*payload.kind
            && left.span.start == payload.span.start
        {
            let tag = format!("${}", side.number());
            let message = format!("the parser of homework 3 gives `{tag}` only the first operand");
            let reading = "lampc gives it all that follows, as the later parsers do";
            let diagnostic = read_otherwise(self.strictness, at.to(payload.span), message, reading);
            let help =
                format!("write `{tag} (...)`, or put `{tag}` and its operand in parentheses");
            self.diagnostics.push(diagnostic.help(help));
        }
        ExprKind::Choose(side, payload)
    }

    pub fn named_type(&mut self, name: Name<'a>, element: Option<Type<'a>>) -> TypeKind<'a> {
        match (name.text, element) {
            ("Int", None) => TypeKind::Built(Constructor::Int, Vec::new()),
            ("Bool", None) => TypeKind::Built(Constructor::Bool, Vec::new()),
            ("List", Some(element)) => TypeKind::Built(Constructor::List, vec![element]),
            _ => {
                self.refuse(name.span, "this type", THE_TYPES);
                TypeKind::Undefined(name.text)
            }
        }
    }

    fn refuse(&mut self, span: Span, what: &str, help: &str) {
        if self.strictness == Strictness::Strict {
            self.diagnostics.push(GRAMMAR.not_in_course(span, what).help(help));
        }
    }
}
