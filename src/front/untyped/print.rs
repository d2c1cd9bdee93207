//! Writes a program of the 2022 lambda-plus or the toy calculus back as source.

use super::ast::{Expr, ExprKind, Tree};
use super::rules::Rules;
use crate::front::common::operators::Infix;
use crate::front::common::printer::{APPLICATION, ATOM, Listing, OPEN, Precedence, Printer};
use crate::front::common::quotation::Part;
use crate::front::common::syntax::Name;

/// Levels between those of the operators and that of application.
pub const CONS: u8 = 6;
const IS_NIL: u8 = 7;

struct UntypedPrinter<'a> {
    rules: &'a Rules,
    out: Listing,
}

pub fn listing(tree: &Tree, rules: &Rules) -> Listing {
    let mut printer = UntypedPrinter { rules, out: Listing::default() };
    printer.tree(&tree.main, Precedence::WHOLE);
    printer.out
}

impl Printer<Expr<'_>> for UntypedPrinter<'_> {
    fn listing(&mut self) -> &mut Listing {
        &mut self.out
    }

    fn level(&self, expr: &Expr, _: Precedence) -> u8 {
        match &*expr.kind {
            ExprKind::If(..) | ExprKind::Let(..) | ExprKind::Lambda(..) | ExprKind::Fun(..) => OPEN,
            ExprKind::Binary(operator, ..) => (self.rules.operator)(*operator).level,
            ExprKind::Cons(..) => CONS,
            ExprKind::IsNil(_) => IS_NIL,
            ExprKind::Apply(..) | ExprKind::Fix(_) => APPLICATION,
            _ => ATOM,
        }
    }

    fn bare(&mut self, expr: &Expr, precedence: Precedence) {
        let is_open = self.rules.has_open_operands && precedence.is_open;
        let (whole, atom) = (Precedence::WHOLE, Precedence::at(ATOM));
        match &*expr.kind {
            ExprKind::Global(_)
            | ExprKind::Tuple(_)
            | ExprKind::Inject(..)
            | ExprKind::Match(..)
            | ExprKind::Pair(..)
            | ExprKind::Project(..)
            | ExprKind::Choose(..)
            | ExprKind::MatchList(..)
            | ExprKind::MatchChoice(..)
            | ExprKind::Absurd(_) => unreachable!("its language has a printer of its own"),
            ExprKind::Number(text) => self.out.text(text),
            ExprKind::Variable(name) => self.out.variable(*name, precedence),
            ExprKind::Boolean(value) => {
                self.out.text(self.rules.booleans.unwrap_or_default()[usize::from(*value)]);
            }
            ExprKind::Nil => self.out.text("Nil"),
            ExprKind::Binary(operator, _, left, right) => {
                let Infix { symbol, level, left_level } = (self.rules.operator)(*operator);
                self.tree(left, Precedence::at(left_level));
                self.after(&format!(" {symbol} "), right, Precedence { level: level + 1, is_open });
            }
            ExprKind::Cons(head, tail) => {
                self.tree(head, Precedence::at(CONS + 1));
                self.after(" @ ", tail, Precedence { level: CONS, is_open });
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
            ExprKind::Lambda(parameters, body) => {
                self.out.text(self.rules.lambda[0]);
                self.function(parameters, self.rules.lambda[1], body);
            }
            ExprKind::Fun(name, parameters, body, rest) => {
                self.out.text(&format!("fun {} with ", name.text));
                self.function(parameters, " = ", body);
                self.after(" in ", rest, whole);
            }
            ExprKind::Apply(function, argument) => {
                self.tree(function, Precedence::at(APPLICATION));
                self.after(" ", argument, atom);
            }
            ExprKind::Fix(generator) => self.after("fix ", generator, atom),
            ExprKind::Head(list) => self.after("!", list, atom),
            ExprKind::Tail(list) => self.after("#", list, atom),
            ExprKind::IsNil(list) => self.after("isnil ", list, Precedence::at(IS_NIL)),
        }
    }
}

impl UntypedPrinter<'_> {
    /// Each parameter starts a function of its own, and under `fix` so may the body.
    fn function(&mut self, parameters: &[Name], separator: &str, body: &Expr) {
        let mut starts = Vec::new();
        for name in parameters {
            if !starts.is_empty() {
                self.out.text(", ");
            }
            starts.push(self.out.position());
            self.out.text(name.text);
        }
        let end = self.out.position();
        self.after(separator, body, Precedence::WHOLE);
        self.out.function(body.span, vec![self.out.since(end + 1)]);
        for (name, start) in parameters.iter().zip(starts) {
            let [before, after] = self.rules.lambda.map(|text| Part::Text(text.into()));
            let parts = vec![before, Part::Passage(start..end), after, self.out.since(end + 1)];
            self.out.function(name.span, parts);
        }
    }
}
