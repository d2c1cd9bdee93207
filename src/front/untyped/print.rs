//! Writes an untyped syntax tree back as source, with only the parentheses that it needs.

use super::Rules;
use super::ast::{Expr, ExprKind, Tree};
use crate::front::quote::{APPLICATION, ATOM, Context, Listing};
use crate::front::syntax::Name;
use crate::kernel::quotation::Part;

/// Levels between those of the operators and that of application.
pub const CONS: u8 = 6;
const IS_NIL: u8 = 7;

struct Printer<'a> {
    rules: &'a Rules,
    out: Listing,
}

pub fn listing(tree: &Tree, rules: &Rules) -> Listing {
    let mut printer = Printer { rules, out: Listing::default() };
    for expr in tree.definitions.iter().map(|(_, body)| body).chain([&tree.main]) {
        printer.expr(expr, Context::WHOLE);
    }
    printer.out
}

impl Printer<'_> {
    fn expr(&mut self, expr: &Expr, context: Context) {
        let level = match &*expr.kind {
            ExprKind::If(..) | ExprKind::Let(..) | ExprKind::Lambda(..) | ExprKind::Fun(..) => 0,
            ExprKind::Binary(operator, ..) => (self.rules.operator)(*operator).1,
            ExprKind::Cons(..) => CONS,
            ExprKind::IsNil(_) => IS_NIL,
            ExprKind::Apply(..) | ExprKind::Fix(_) => APPLICATION,
            _ => ATOM,
        };
        self.out.text_if(context.encloses(level), "(");
        self.form(expr, context.around(level));
        self.out.text_if(context.encloses(level), ")");
    }

    fn form(&mut self, expr: &Expr, context: Context) {
        let is_open = self.rules.has_open_operands && context.is_open;
        let (whole, atom) = (Context::WHOLE, Context::at(ATOM));
        match &*expr.kind {
            ExprKind::Number(text) | ExprKind::Global(Name { text, .. }) => self.out.text(text),
            ExprKind::Variable(name) => self.out.variable(*name, context),
            ExprKind::Boolean(value) => {
                self.out.text(self.rules.booleans.unwrap_or_default()[usize::from(*value)]);
            }
            ExprKind::Nil => self.out.text("Nil"),
            ExprKind::Binary(operator, _, left, right) => {
                let (symbol, level, left_level) = (self.rules.operator)(*operator);
                self.expr(left, Context::at(left_level));
                self.after(&format!(" {symbol} "), right, Context { level: level + 1, is_open });
            }
            ExprKind::Cons(head, tail) => {
                self.expr(head, Context::at(CONS + 1));
                self.after(" @ ", tail, Context { level: CONS, is_open });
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
                self.expr(function, Context::at(APPLICATION));
                self.after(" ", argument, atom);
            }
            ExprKind::Fix(generator) => self.after("fix ", generator, atom),
            ExprKind::Head(list) => self.after("!", list, atom),
            ExprKind::Tail(list) => self.after("#", list, atom),
            ExprKind::IsNil(list) => self.after("isnil ", list, Context::at(IS_NIL)),
        }
    }

    fn after(&mut self, text: &str, expr: &Expr, context: Context) {
        self.out.text(text);
        self.expr(expr, context);
    }

    /// Each parameter starts a function of its own, and under `fix` so may the body.
    fn function(&mut self, parameters: &[Name], separator: &str, body: &Expr) {
        let mut starts = Vec::new();
        for name in parameters {
            self.out.text_if(!starts.is_empty(), ", ");
            starts.push(self.out.position());
            self.out.text(name.text);
        }
        let end = self.out.position();
        self.after(separator, body, Context::WHOLE);
        self.out.function(body.span, vec![self.out.since(end + 1)]);
        for (name, start) in parameters.iter().zip(starts) {
            let [before, after] = self.rules.lambda.map(|it| Part::Text(it.into()));
            let parts = vec![before, Part::Passage(start..end), after, self.out.since(end + 1)];
            self.out.function(name.span, parts);
        }
    }
}
