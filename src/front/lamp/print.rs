//! Writes a LAMP syntax tree back as source.

use super::ast::{Branch, Expr, ExprKind, Item, Name, Pattern, PatternKind, Type, TypeKind};
use crate::front::common::operators::Infix;
use crate::front::common::printer::{APPLICATION, ATOM, Listing, OPEN, Precedence, Printer};

/// The level between those of the operators and that of application.
pub const INJECTION: u8 = 6;
const WHOLE: Precedence = Precedence::WHOLE;

#[derive(Default)]
struct LampPrinter {
    out: Listing,
}

/// The bodies of the definitions, one after another.
pub fn listing(items: &[Item]) -> Listing {
    let mut printer = LampPrinter::default();
    for item in items {
        if let Item::Definition(_, _, body) = item {
            printer.tree(body, WHOLE);
        }
    }
    printer.out
}

pub fn text(expr: &Expr) -> String {
    let mut printer = LampPrinter::default();
    printer.tree(expr, WHOLE);
    printer.out.into_text()
}

pub fn pattern_text(pattern: &Pattern) -> String {
    let mut printer = LampPrinter::default();
    printer.pattern(pattern);
    printer.out.into_text()
}

impl Printer<Expr<'_>> for LampPrinter {
    fn listing(&mut self) -> &mut Listing {
        &mut self.out
    }

    fn level(&self, expr: &Expr, precedence: Precedence) -> u8 {
        match &*expr.kind {
            ExprKind::Binary(operator, ..) => operator.in_lamp().level,
            // Alone, a label can be an argument, but cannot take one.
            ExprKind::Inject(_, payload)
                if payload.is_unit() && precedence.level != APPLICATION =>
            {
                ATOM
            }
            ExprKind::Inject(..) => INJECTION,
            ExprKind::Apply(..) => APPLICATION,
            ExprKind::Number(_) | ExprKind::Boolean(_) | ExprKind::Tuple(_) => ATOM,
            ExprKind::Variable(_) | ExprKind::Global(_) => ATOM,
            _ => OPEN,
        }
    }

    fn bare(&mut self, expr: &Expr, precedence: Precedence) {
        let start = self.out.position();
        match &*expr.kind {
            ExprKind::Number(text) | ExprKind::Global(text) => self.out.text(text),
            ExprKind::Variable(text) => {
                self.out.variable(Name { text, span: expr.span }, precedence)
            }
            ExprKind::Boolean(value) => self.out.text(if *value { "True" } else { "False" }),
            ExprKind::Tuple(fields) => {
                self.list(["(", ")"], fields, |this, field| this.tree(field, WHOLE))
            }
            ExprKind::Apply(function, argument) => {
                self.tree(function, Precedence::FUNCTION);
                self.after(" ", argument, Precedence::ARGUMENT);
            }
            ExprKind::Inject(label, payload) => {
                self.out.text(&format!("'{}", label.text));
                if let ExprKind::Inject(..) = *payload.kind {
                    self.after(" ", payload, Precedence::at(INJECTION));
                } else if !payload.is_unit() {
                    self.after(" ", payload, Precedence::ARGUMENT);
                }
            }
            ExprKind::Binary(operator, _, left, right) => {
                let Infix { symbol, level, left_level } = operator.in_lamp();
                self.tree(left, Precedence::at(left_level));
                self.after(&format!(" {symbol} "), right, Precedence::at(level + 1));
            }
            ExprKind::Annotated(inner, ty) => {
                self.tree(inner, Precedence::at(OPEN + 1));
                self.out.text(" : ");
                self.ty(ty);
            }
            ExprKind::If(condition, then, otherwise) => {
                self.after("if ", condition, WHOLE);
                self.after(" then ", then, WHOLE);
                self.after(" else ", otherwise, WHOLE);
            }
            ExprKind::Let(name, ty, value, body) => {
                self.out.text(&format!("let {}", name.text));
                if let Some(ty) = ty {
                    self.out.text(": ");
                    self.ty(ty);
                }
                self.after(" = ", value, WHOLE);
                self.after(" in ", body, WHOLE);
            }
            ExprKind::Lambda(name, body) => self.after(&format!("\\{}. ", name.text), body, WHOLE),
            ExprKind::MatchLambda(branches) => self.list(["\\{ ", " }"], branches, Self::branch),
            ExprKind::Match(subject, branches) => {
                self.after("match ", subject, WHOLE);
                self.list([" { ", " }"], branches, Self::branch);
            }
        }
        if let ExprKind::Lambda(..) | ExprKind::MatchLambda(_) = *expr.kind {
            self.out.function(expr.span, vec![self.out.since(start)]);
        }
    }
}

impl LampPrinter {
    fn branch(&mut self, Branch { pattern, body }: &Branch) {
        self.pattern(pattern);
        self.after(": ", body, WHOLE);
    }

    fn pattern(&mut self, pattern: &Pattern) {
        match &*pattern.kind {
            PatternKind::Wildcard => self.out.text("_"),
            PatternKind::Variable(name) => self.out.text(name),
            PatternKind::Tuple(fields) => self.list(["(", ")"], fields, Self::pattern),
            PatternKind::Inject(label, payload) => {
                self.out.text(&format!("'{}", label.text));
                if !matches!(&*payload.kind, PatternKind::Tuple(fields) if fields.is_empty()) {
                    self.out.text(" ");
                    self.pattern(payload);
                }
            }
        }
    }

    fn ty(&mut self, ty: &Type) {
        match &*ty.kind {
            TypeKind::Name(name) => self.out.text(name),
            TypeKind::Function(from, to) => {
                if let TypeKind::Function(..) = *from.kind {
                    self.list(["(", ")"], std::slice::from_ref(from), Self::ty);
                } else {
                    self.ty(from);
                }
                self.out.text(" -> ");
                self.ty(to);
            }
            TypeKind::Tuple(fields) => self.list(["(", ")"], fields, Self::ty),
            TypeKind::Sum(cases) => self.list(["+{ ", " }"], cases, |this, (label, payload)| {
                this.out.text(&format!("'{}: ", label.text));
                this.ty(payload);
            }),
        }
    }
}
