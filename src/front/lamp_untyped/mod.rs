//! Untyped LAMP. It is parsed as typed LAMP is, and then whatever needs types is refused.

use super::common::dialect::Dialect;
use super::common::syntax::too_deep;
use super::common::{Checked, Elaborated, Reported, has_errors};
use super::lamp::ast::{self, Binary, Item, Name, Node};
use super::lamp::{order::check_order, parse::parse};
use super::untyped::ast::{Expr, ExprKind, Tree};
use super::untyped::{self, Rules};
use crate::kernel::types::Type;
use crate::text::diagnostic::Diagnostic;
use crate::text::limits;
use crate::text::source::{Source, Span};

const RULES: Rules = Rules {
    numbers: Type::NAT,
    booleans: Some(["False", "True"]),
    numbers_are_conditions: false,
    has_lists: false,
    lambda: ["\\", ". "],
    operator: Binary::in_lamp,
    has_open_operands: false,
};

pub fn elaborate(
    source: &Source,
    dialect: Dialect,
    diagnostics: &mut Vec<Diagnostic>,
) -> Checked<Elaborated> {
    let items = parse(&source.text, dialect.strictness, diagnostics);
    check_order(source, &items, "main", dialect, diagnostics);
    let mut definitions = Vec::new();
    for item in &items {
        match item {
            Item::Definition(name, None, body) => match convert(body, 0) {
                Ok(body) => definitions.push((*name, body)),
                Err(error) => diagnostics.push(*error),
            },
            Item::Definition(_, Some(ty), _) => diagnostics.push(typed(ty.span, "annotations")),
            Item::Type(name, _) => diagnostics.push(typed(name.span, "type definitions")),
            Item::BrokenType(_) | Item::BrokenDefinition(_) => {}
        }
    }
    if has_errors(diagnostics) {
        return Err(Reported);
    }
    // If `main` may be missing, the program is only being checked.
    let main = definitions.pop_if(|(name, _)| name.text == "main");
    let main = main.map_or(Node::new(ExprKind::Number("0"), Span::default()), |(_, body)| body);
    let tree = Tree { definitions, ..main.into() };
    untyped::elaborate(source, &tree, &RULES, dialect, diagnostics)
}

fn convert<'a>(expr: &ast::Expr<'a>, depth: usize) -> Result<Expr<'a>, Box<Diagnostic>> {
    use ast::ExprKind as Lamp;
    let span = expr.span;
    if depth >= limits::NESTING {
        return Err(Box::new(too_deep(span)));
    }
    let part = |part| convert(part, depth + 1);
    let refuse = |span, what| Err(Box::new(typed(span, what)));
    let kind = match &*expr.kind {
        Lamp::Number(digits) => ExprKind::Number(digits),
        Lamp::Boolean(value) => ExprKind::Boolean(*value),
        Lamp::Variable(text) => ExprKind::Variable(Name { text, span }),
        Lamp::Global(text) => ExprKind::Global(Name { text, span }),
        Lamp::Binary(operator, at, left, right) => {
            ExprKind::Binary(*operator, *at, part(left)?, part(right)?)
        }
        Lamp::If(test, then, otherwise) => ExprKind::If(part(test)?, part(then)?, part(otherwise)?),
        Lamp::Let(name, None, value, body) => ExprKind::Let(*name, part(value)?, part(body)?),
        Lamp::Lambda(name, body) => ExprKind::Lambda(vec![*name], part(body)?),
        Lamp::Apply(function, argument) => ExprKind::Apply(part(function)?, part(argument)?),
        Lamp::Let(_, Some(ty), ..) | Lamp::Annotated(_, ty) => {
            return refuse(ty.span, "annotations");
        }
        Lamp::Tuple(_) => return refuse(span, "tuples"),
        Lamp::Inject(label, _) => return refuse(label.span, "labels"),
        Lamp::Match(..) | Lamp::MatchLambda(_) => return refuse(span, "patterns"),
    };
    Ok(Node::new(kind, span))
}

fn typed(span: Span, what: &str) -> Diagnostic {
    Diagnostic::error(span, format!("untyped LAMP has no {what}"))
        .help("a program is typed if its `main` has a type, as in `main: Nat = ...`")
}
