//! Writes stlc's terms back as source, with few parentheses and with aliases expanded.

use super::ast::{self, Command, File, Term, TermKind};
use super::types::{Type, Types};
use crate::front::quote::{APPLICATION, ATOM, Context, Listing};
use crate::source::Span;
use rustc_hash::FxHashMap;

/// The level of a branch that has another after it. A `case` at its end would take that one.
const BEFORE_BAR: u8 = 1;

struct Printer<'a> {
    types: &'a Types<'a>,
    annotations: &'a FxHashMap<Span, Type>,
    out: Listing,
}

pub fn listing(file: &File, types: &Types, annotations: &FxHashMap<Span, Type>) -> Listing {
    let mut printer = Printer { types, annotations, out: Listing::default() };
    for command in &file.commands {
        if let Command::Evaluate(term) | Command::Bind(_, _, term) = command {
            printer.after("", term, 0);
        }
    }
    printer.out
}

impl Printer<'_> {
    fn after(&mut self, text: &str, term: &Term, at_least: u8) {
        let level = match *term.kind {
            TermKind::Case(..) => 0,
            TermKind::Lambda(..) | TermKind::Let(..) | TermKind::LetRec(..) | TermKind::If(..) => {
                BEFORE_BAR
            }
            TermKind::Number(_) | TermKind::Boolean(_) | TermKind::String(_) => ATOM,
            TermKind::Variable(_)
            | TermKind::Tuple(_)
            | TermKind::Record(_)
            | TermKind::Project(..) => ATOM,
            _ => APPLICATION,
        };
        let is_enclosed = level < at_least;
        self.out.text(text);
        self.out.text_if(is_enclosed, "(");
        self.form(term, if is_enclosed { 0 } else { at_least });
        self.out.text_if(is_enclosed, ")");
    }

    /// The last part of an open form stands where the form does, at `level`.
    fn form(&mut self, term: &Term, level: u8) {
        match &*term.kind {
            TermKind::Number(digits) => self.out.text(digits),
            TermKind::Boolean(value) => self.out.text(&value.to_string()),
            TermKind::String(text) => self.out.text(&format!("\"{text}\"")),
            TermKind::Variable(name) => self.out.variable(*name, Context::at(level)),
            TermKind::Lambda(name, ty, body) => {
                let start = self.out.position();
                self.unrolled(&format!("lambda {}:{}. ", name.text, self.show(ty)), body, level);
                self.out.function(name.span, vec![self.out.since(start)]);
            }
            TermKind::Apply(function, argument) => {
                self.after("", function, APPLICATION);
                self.after(" ", argument, ATOM);
            }
            TermKind::Let(name, value, body) => {
                self.after(&format!("let {} = ", name.text), value, 0);
                self.after(" in ", body, level);
            }
            TermKind::LetRec(name, ty, value, body) => {
                self.unrolled(&format!("letrec {} : {} = ", name.text, self.show(ty)), value, 0);
                self.after(" in ", body, level);
            }
            TermKind::Fix(generator) => self.after("fix ", generator, ATOM),
            TermKind::If(condition, then, otherwise) => {
                self.after("if ", condition, 0);
                self.after(" then ", then, 0);
                self.after(" else ", otherwise, level);
            }
            TermKind::OnNumber(operation, number) => {
                self.primitive(operation.keyword(), None, &[number])
            }
            TermKind::Concat(first, second) => self.primitive("concat", None, &[first, second]),
            TermKind::Tuple(fields) => self.braces(fields.iter().map(|it| (String::new(), it))),
            TermKind::Record(fields) => {
                self.braces(fields.iter().map(|(label, it)| (format!("{} = ", label.text), it)))
            }
            TermKind::Project(subject, field) => {
                self.after("", subject, ATOM);
                self.out.text(&format!(".{}", field.text));
            }
            TermKind::Variant(label, payload, ty) => {
                self.after(&format!("<{} = ", label.text), payload, 0);
                self.out.text(&format!("> as {}", self.show(ty)));
            }
            TermKind::Case(subject, branches) => {
                self.after("case ", subject, 0);
                for (index, branch) in branches.iter().enumerate() {
                    self.out.text(if index == 0 { " of " } else { " | " });
                    let pattern = format!("<{} = {}> => ", branch.label.text, branch.variable.text);
                    self.after(
                        &pattern,
                        &branch.body,
                        if index + 1 < branches.len() { BEFORE_BAR } else { 0 },
                    );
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

    /// A term that may be the body of a `fix`, and so a function of its own.
    fn unrolled(&mut self, text: &str, term: &Term, level: u8) {
        self.out.text(text);
        let start = self.out.position();
        self.after("", term, level);
        self.out.function(term.span, vec![self.out.since(start)]);
    }

    fn primitive(&mut self, keyword: &str, element: Option<&ast::Type>, arguments: &[&Term]) {
        self.out.text(keyword);
        if let Some(element) = element {
            self.out.text(&format!("[{}]", self.show(element)));
        }
        arguments.iter().for_each(|argument| self.after(" ", argument, ATOM));
    }

    fn braces<'t>(&mut self, fields: impl Iterator<Item = (String, &'t Term<'t>)>) {
        self.out.text("{");
        for (index, (label, term)) in fields.enumerate() {
            self.out.text_if(index > 0, ", ");
            self.after(&label, term, 0);
        }
        self.out.text("}");
    }

    fn show(&self, ty: &ast::Type) -> String {
        self.types.show(self.annotations[&ty.span]).to_string()
    }
}
