//! Writes a LAMP syntax tree back as source, with only the parentheses that it needs.

use super::ast::{Branch, Expr, ExprKind, Item, Name, Pattern, PatternKind, Type, TypeKind};
use crate::front::quote::{APPLICATION, ATOM, Context, Listing};

/// The level between those of the operators and that of application.
pub const INJECTION: u8 = 6;

/// The bodies of the definitions, one after another.
pub fn listing(items: &[Item]) -> Listing {
    let mut out = Listing::default();
    for item in items {
        if let Item::Definition(_, _, body) = item {
            whole(&mut out, body);
        }
    }
    out
}

pub fn text(expr: &Expr) -> String {
    let mut out = Listing::default();
    whole(&mut out, expr);
    out.into_text()
}

pub fn pattern_text(pattern: &Pattern) -> String {
    let mut out = Listing::default();
    write_pattern(&mut out, pattern);
    out.into_text()
}

fn whole(out: &mut Listing, expr: &Expr) {
    after(out, "", expr, 0);
}

fn after(out: &mut Listing, text: &str, expr: &Expr, at_least: u8) {
    let level = match &*expr.kind {
        ExprKind::Binary(operator, ..) => operator.syntax().1,
        // Alone, a label can be an argument, but cannot take one.
        ExprKind::Inject(_, payload) if is_unit(payload) && at_least != APPLICATION => ATOM,
        ExprKind::Inject(..) => INJECTION,
        ExprKind::Apply(..) => APPLICATION,
        ExprKind::Number(_) | ExprKind::Boolean(_) | ExprKind::Tuple(_) => ATOM,
        ExprKind::Variable(_) | ExprKind::Global(_) => ATOM,
        _ => 0,
    };
    out.text(text);
    out.text_if(level < at_least, "(");
    let start = out.position();
    form(out, expr, Context::at(at_least));
    if let ExprKind::Lambda(..) | ExprKind::MatchLambda(_) = *expr.kind {
        out.function(expr.span, vec![out.since(start)]);
    }
    out.text_if(level < at_least, ")");
}

fn form(out: &mut Listing, expr: &Expr, context: Context) {
    match &*expr.kind {
        ExprKind::Number(text) | ExprKind::Global(text) => out.text(text),
        ExprKind::Variable(text) => out.variable(Name { text, span: expr.span }, context),
        ExprKind::Boolean(value) => out.text(if *value { "True" } else { "False" }),
        ExprKind::Tuple(fields) => list(out, ["(", ")"], fields, whole),
        ExprKind::Apply(function, argument) => {
            after(out, "", function, APPLICATION);
            after(out, " ", argument, ATOM);
        }
        ExprKind::Inject(label, payload) => {
            out.text(&format!("'{}", label.text));
            match *payload.kind {
                _ if is_unit(payload) => {}
                ExprKind::Inject(..) => after(out, " ", payload, INJECTION),
                _ => after(out, " ", payload, ATOM),
            }
        }
        ExprKind::Binary(operator, _, left, right) => {
            let (symbol, level, left_level) = operator.syntax();
            after(out, "", left, left_level);
            after(out, &format!(" {symbol} "), right, level + 1);
        }
        ExprKind::Annotated(inner, ty) => {
            after(out, "", inner, 1);
            out.text(" : ");
            write_type(out, ty);
        }
        ExprKind::If(condition, then, otherwise) => {
            after(out, "if ", condition, 0);
            after(out, " then ", then, 0);
            after(out, " else ", otherwise, 0);
        }
        ExprKind::Let(name, ty, value, body) => {
            out.text(&format!("let {}", name.text));
            if let Some(ty) = ty {
                out.text(": ");
                write_type(out, ty);
            }
            after(out, " = ", value, 0);
            after(out, " in ", body, 0);
        }
        ExprKind::Lambda(name, body) => after(out, &format!("\\{}. ", name.text), body, 0),
        ExprKind::MatchLambda(branches) => list(out, ["\\{ ", " }"], branches, branch),
        ExprKind::Match(subject, branches) => {
            after(out, "match ", subject, 0);
            list(out, [" { ", " }"], branches, branch);
        }
    }
}

fn is_unit(expr: &Expr) -> bool {
    matches!(&*expr.kind, ExprKind::Tuple(fields) if fields.is_empty())
}

fn branch(out: &mut Listing, (pattern, body): &Branch) {
    write_pattern(out, pattern);
    after(out, ": ", body, 0);
}

fn write_pattern(out: &mut Listing, pattern: &Pattern) {
    match &*pattern.kind {
        PatternKind::Wildcard => out.text("_"),
        PatternKind::Variable(name) => out.text(name),
        PatternKind::Tuple(fields) => list(out, ["(", ")"], fields, write_pattern),
        PatternKind::Inject(label, payload) => {
            out.text(&format!("'{}", label.text));
            if !matches!(&*payload.kind, PatternKind::Tuple(fields) if fields.is_empty()) {
                out.text(" ");
                write_pattern(out, payload);
            }
        }
    }
}

fn write_type(out: &mut Listing, ty: &Type) {
    match &*ty.kind {
        TypeKind::Name(name) => out.text(name),
        TypeKind::Function(from, to) => {
            let is_enclosed = matches!(*from.kind, TypeKind::Function(..));
            out.text_if(is_enclosed, "(");
            write_type(out, from);
            out.text(if is_enclosed { ") -> " } else { " -> " });
            write_type(out, to);
        }
        TypeKind::Tuple(fields) => list(out, ["(", ")"], fields, write_type),
        TypeKind::Sum(cases) => list(out, ["+{ ", " }"], cases, |out, (label, payload)| {
            out.text(&format!("'{}: ", label.text));
            write_type(out, payload);
        }),
    }
}

fn list<T>(out: &mut Listing, [open, close]: [&str; 2], items: &[T], write: fn(&mut Listing, &T)) {
    out.text(if items.is_empty() { open.trim_end() } else { open });
    for (index, item) in items.iter().enumerate() {
        out.text_if(index > 0, ", ");
        write(out, item);
    }
    out.text(if items.is_empty() { close.trim_start() } else { close });
}
