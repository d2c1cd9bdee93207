//! Writes stlc's terms back as source, with few parentheses and with aliases expanded.

use super::ast::{self, Command, File, Term, TermKind};
use super::types::{Type, Types};
use crate::front::common::printer::{APPLICATION, ATOM, Listing, OPEN, Precedence, Printer};
use crate::text::source::Span;
use rustc_hash::FxHashMap;

/// The level of a branch that has another after it. A `case` at its end would take that one.
const BEFORE_BAR: u8 = 1;
const WHOLE: Precedence = Precedence::WHOLE;

struct StlcPrinter<'a> {
    types: &'a Types<'a>,
    annotations: &'a FxHashMap<Span, Type>,
    out: Listing,
}

pub fn listing(file: &File, types: &Types, annotations: &FxHashMap<Span, Type>) -> Listing {
    let mut printer = StlcPrinter { types, annotations, out: Listing::default() };
    for command in &file.commands {
        if let Command::Evaluate(term) | Command::Bind(_, _, term) = command {
            printer.tree(term, WHOLE);
        }
    }
    printer.out
}

impl Printer<Term<'_>> for StlcPrinter<'_> {
    fn listing(&mut self) -> &mut Listing {
        &mut self.out
    }

    fn level(&self, term: &Term, _: Precedence) -> u8 {
        match *term.kind {
            TermKind::Case(..) => OPEN,
            TermKind::Lambda(..) | TermKind::Let(..) | TermKind::LetRec(..) | TermKind::If(..) => {
                BEFORE_BAR
            }
            TermKind::Number(_) | TermKind::Boolean(_) | TermKind::String(_) => ATOM,
            TermKind::Variable(_) | TermKind::Project(..) => ATOM,
            TermKind::Tuple(_) | TermKind::Record(_) => ATOM,
            _ => APPLICATION,
        }
    }

    /// The last part of an open form stands where the form does.
    fn bare(&mut self, term: &Term, precedence: Precedence) {
        match &*term.kind {
            TermKind::Number(digits) => self.out.text(digits),
            TermKind::Boolean(value) => self.out.text(&value.to_string()),
            TermKind::String(text) => self.out.text(&format!("\"{text}\"")),
            TermKind::Variable(name) => self.out.variable(*name, precedence),
            TermKind::Lambda(name, ty, body) => {
                let start = self.out.position();
                self.unrolled(
                    &format!("lambda {}:{}. ", name.text, self.show(ty)),
                    body,
                    precedence,
                );
                self.out.function(name.span, vec![self.out.since(start)]);
            }
            TermKind::Apply(function, argument) => {
                self.tree(function, Precedence::FUNCTION);
                self.after(" ", argument, Precedence::ARGUMENT);
            }
            TermKind::Let(name, value, body) => {
                self.after(&format!("let {} = ", name.text), value, WHOLE);
                self.after(" in ", body, precedence);
            }
            TermKind::LetRec(name, ty, value, body) => {
                self.unrolled(
                    &format!("letrec {} : {} = ", name.text, self.show(ty)),
                    value,
                    WHOLE,
                );
                self.after(" in ", body, precedence);
            }
            TermKind::Fix(generator) => self.after("fix ", generator, Precedence::ARGUMENT),
            TermKind::If(condition, then, otherwise) => {
                self.after("if ", condition, WHOLE);
                self.after(" then ", then, WHOLE);
                self.after(" else ", otherwise, precedence);
            }
            TermKind::OnNumber(operation, number) => {
                self.primitive(operation.keyword(), None, &[number])
            }
            TermKind::Concat(first, second) => self.primitive("concat", None, &[first, second]),
            TermKind::Tuple(fields) => {
                self.list(["{", "}"], fields, |this, field| this.tree(field, WHOLE))
            }
            TermKind::Record(fields) => self.list(["{", "}"], fields, |this, (label, value)| {
                this.after(&format!("{} = ", label.text), value, WHOLE);
            }),
            TermKind::Project(subject, field) => {
                self.tree(subject, Precedence::ARGUMENT);
                self.out.text(&format!(".{}", field.text));
            }
            TermKind::Variant(label, payload, ty) => {
                self.after(&format!("<{} = ", label.text), payload, WHOLE);
                self.out.text(&format!("> as {}", self.show(ty)));
            }
            TermKind::Case(subject, branches) => {
                self.after("case ", subject, WHOLE);
                for (index, branch) in branches.iter().enumerate() {
                    self.out.text(if index == 0 { " of " } else { " | " });
                    let pattern = format!("<{} = {}> => ", branch.label.text, branch.variable.text);
                    let level = if index + 1 < branches.len() { BEFORE_BAR } else { OPEN };
                    self.after(&pattern, &branch.body, Precedence::at(level));
                }
            }
            TermKind::Nil(element) => {
                self.out.text(&format!(
                    "nil {}",
                    self.types.show_argument(self.annotations[&element.span])
                ));
            }
            TermKind::Cons(element, head, tail) => {
                self.primitive("cons", element.as_ref(), &[head, tail])
            }
            TermKind::OnList(operation, element, list) => {
                self.primitive(operation.keyword(), element.as_ref(), &[list])
            }
        }
    }
}

impl StlcPrinter<'_> {
    /// A term that may be the body of a `fix`, and so a function of its own.
    fn unrolled(&mut self, text: &str, term: &Term, precedence: Precedence) {
        self.out.text(text);
        let start = self.out.position();
        self.tree(term, precedence);
        self.out.function(term.span, vec![self.out.since(start)]);
    }

    fn primitive(&mut self, keyword: &str, element: Option<&ast::Type>, arguments: &[&Term]) {
        self.out.text(keyword);
        if let Some(element) = element {
            self.out.text(&format!("[{}]", self.show(element)));
        }
        for &argument in arguments {
            self.after(" ", argument, Precedence::ARGUMENT);
        }
    }

    fn show(&self, ty: &ast::Type) -> String {
        self.types.show(self.annotations[&ty.span]).to_string()
    }
}
