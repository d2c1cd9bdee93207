//! Writes expressions and types back as source.

use super::ast::{Binder, Constructor, Expr, ExprKind, Type, TypeKind};
use crate::front::common::operators::{Binary, Infix};
use crate::front::common::printer::{APPLICATION, ATOM, Listing, OPEN, Precedence, Printer};
use crate::front::common::quotation::Part;
use crate::front::lambda_plus::operator;

/// The levels below and above those of the operators.
pub const CONS: u8 = 2;
const MATCH: u8 = 7;

struct SourcePrinter {
    out: Listing,
    /// It writes no expression that would start after so many parts.
    most_parts: usize,
}

pub fn listing(expr: &Expr) -> Listing {
    write(expr, usize::MAX)
}

/// The text is right for more than `characters`, or else whole.
pub fn beginning(expr: &Expr, characters: usize) -> String {
    write(expr, characters).into_text()
}

fn write(expr: &Expr, most_parts: usize) -> Listing {
    let mut printer = SourcePrinter { out: Listing::default(), most_parts };
    printer.tree(expr, Precedence::WHOLE);
    printer.out
}

impl Printer<Expr<'_>> for SourcePrinter {
    fn listing(&mut self) -> &mut Listing {
        &mut self.out
    }

    fn level(&self, expr: &Expr, _: Precedence) -> u8 {
        match &*expr.kind {
            ExprKind::If(..)
            | ExprKind::Let(..)
            | ExprKind::Lambda(..)
            | ExprKind::Fix(..)
            | ExprKind::Choose(..) => OPEN,
            ExprKind::Cons(..) => CONS,
            ExprKind::Binary(binary, ..) => operator(*binary).level,
            // Only a derivation has these.
            ExprKind::Number(digits) if digits.starts_with('-') => operator(Binary::Subtract).level,
            ExprKind::MatchList(..) | ExprKind::MatchChoice(..) | ExprKind::Absurd(_) => MATCH,
            ExprKind::Apply(..) => APPLICATION,
            _ => ATOM,
        }
    }

    fn bare(&mut self, expr: &Expr, precedence: Precedence) {
        if self.out.position() > self.most_parts {
            return;
        }
        let (whole, is_open) = (Precedence::WHOLE, precedence.is_open);
        match &*expr.kind {
            ExprKind::Number(digits) => self.out.text(digits),
            ExprKind::Boolean(value) => self.out.text(&value.to_string()),
            ExprKind::Unit => self.out.text("()"),
            ExprKind::Variable(name) => self.out.variable(*name, precedence),
            ExprKind::Binary(binary, _, left, right) => {
                let Infix { symbol, level, left_level } = operator(*binary);
                self.tree(left, Precedence::at(left_level));
                self.after(&format!(" {symbol} "), right, Precedence { level: level + 1, is_open });
            }
            ExprKind::If(condition, then, otherwise) => {
                self.after("if ", condition, whole);
                self.after(" then ", then, whole);
                self.after(" else ", otherwise, whole);
            }
            ExprKind::Let(name, value, body) => {
                self.after(&format!("let {} = ", name.text), value, whole);
                self.after(" in ", body, whole);
            }
            ExprKind::Lambda(..) => self.lambdas(expr),
            ExprKind::Fix(binder, body) => {
                self.delayed(&format!("fix {} is ", binder_text(binder)), body);
            }
            ExprKind::Apply(function, argument) => {
                self.tree(function, Precedence::FUNCTION);
                self.after(" ", argument, Precedence::ARGUMENT);
            }
            ExprKind::Nil(None) => self.out.text("Nil"),
            ExprKind::Nil(Some(element)) => self.out.text(&format!("Nil[{}]", annotation(element))),
            ExprKind::Cons(head, tail) => {
                self.tree(head, Precedence::at(CONS + 1));
                self.after(" :: ", tail, Precedence { level: CONS, is_open });
            }
            ExprKind::MatchList(list, if_nil, [head, tail], if_cons) => {
                self.after("match ", list, whole);
                self.after(" with Nil -> ", if_nil, whole);
                self.after(&format!(" | {} :: {} -> ", head.text, tail.text), if_cons, whole);
                self.out.text(" end");
            }
            ExprKind::Pair([first, second]) => {
                self.delayed("(", first);
                self.delayed(", ", second);
                self.out.text(")");
            }
            ExprKind::Project(side, pair) => {
                self.tree(pair, Precedence::ARGUMENT);
                self.out.text(&format!(".{}", side.number()));
            }
            // The course's parsers differ on a looser payload.
            ExprKind::Choose(side, payload) => {
                self.after(&format!("${} ", side.number()), payload, Precedence::FUNCTION);
            }
            ExprKind::MatchChoice(choice, [(x, first), (y, second)]) => {
                self.after("match ", choice, whole);
                self.after(&format!(" with $1 {} -> ", x.text), first, whole);
                self.after(&format!(" | $2 {} -> ", y.text), second, whole);
                self.out.text(" end");
            }
            ExprKind::Absurd(subject) => {
                self.after("match ", subject, whole);
                self.out.text(" with end");
            }
            // Without parentheses, its type could be taken for that of a judgment.
            ExprKind::Annotated(inner, ty) => {
                self.after("(", inner, Precedence::at(CONS));
                self.out.text(&format!(" : {})", annotation(ty)));
            }
        }
    }
}

impl SourcePrinter {
    /// Each parameter starts a function of its own.
    fn lambdas(&mut self, mut expr: &Expr) {
        let mut starts = Vec::new();
        while let ExprKind::Lambda(binder, body) = &*expr.kind {
            self.out.text(if starts.is_empty() { "lambda " } else { ", " });
            starts.push((binder.name.span, self.out.position()));
            self.out.text(&binder_text(binder));
            expr = body;
        }
        self.after(". ", expr, Precedence::WHOLE);
        for (span, start) in starts {
            self.out.function(span, vec![Part::Text("lambda ".into()), self.out.since(start)]);
        }
    }

    /// For an expression that may become a function without a parameter.
    fn delayed(&mut self, before: &str, expr: &Expr) {
        let start = self.out.position() + 1;
        self.after(before, expr, Precedence::WHOLE);
        self.out.function(expr.span, vec![self.out.since(start)]);
    }
}

fn binder_text(Binder { name, ty }: &Binder) -> String {
    match ty {
        Some(ty) => format!("{}: {}", name.text, annotation(ty)),
        None => name.text.into(),
    }
}

fn annotation(ty: &Type) -> String {
    type_text(ty, usize::MAX, &|ty: &Type| match &*ty.kind {
        TypeKind::Variable(name) => View::Name(format!("'{name}")),
        TypeKind::Undefined(name) => View::Name(name.to_string()),
        TypeKind::Built(constructor, parts) => View::Built(*constructor, parts.iter().collect()),
    })
}

/// The top of a type, whether that was written or inferred.
pub enum View<T> {
    Name(String),
    Built(Constructor, Vec<T>),
}

/// It ends in `…` if it would be longer than `most` characters.
pub fn type_text<T: Copy>(ty: T, most: usize, view: &impl Fn(T) -> View<T>) -> String {
    enum Piece<T> {
        Text(&'static str),
        /// With the loosest level that needs no parentheses.
        Type(T, u8),
    }
    let (mut text, mut pending) = (String::new(), vec![Piece::Type(ty, 0)]);
    while let Some(piece) = pending.pop() {
        match piece {
            Piece::Text(piece) => text += piece,
            Piece::Type(ty, loosest) => match view(ty) {
                View::Name(name) => text += &name,
                View::Built(constructor, parts) => match (spelling(constructor), &parts[..]) {
                    ((symbol, level), &[left, right]) => {
                        if level < loosest {
                            text += "(";
                            pending.push(Piece::Text(")"));
                        }
                        let groups_right = u8::from(constructor == Constructor::Function);
                        pending.push(Piece::Type(right, level + 1 - groups_right));
                        pending.push(Piece::Text(symbol));
                        pending.push(Piece::Type(left, level + groups_right));
                    }
                    ((name, _), &[element]) => {
                        text += name;
                        pending.extend([Piece::Text("]"), Piece::Type(element, 0)]);
                    }
                    ((name, _), _) => text += name,
                },
            },
        }
        if text.len() > most {
            return format!("{}…", &text[..most]);
        }
    }
    text
}

/// With its level, if it stands between its parts.
fn spelling(constructor: Constructor) -> (&'static str, u8) {
    match constructor {
        Constructor::Function => (" -> ", 0),
        Constructor::Sum => (" + ", 1),
        Constructor::Product => (" * ", 2),
        Constructor::List => ("List[", ATOM),
        Constructor::Int => ("Int", ATOM),
        Constructor::Bool => ("Bool", ATOM),
        Constructor::Unit => ("()", ATOM),
        Constructor::Void => ("!", ATOM),
    }
}
