//! Generates well-typed stlc files that end. Wherever a subtype will do, one is likely to be used.
//! In some files a `case` lacks a branch, or a list is taken apart without a test.

use crate::Case;
use crate::tape::Tape;
use std::fmt::{self, Display, Formatter};

#[derive(Clone, PartialEq)]
enum Type {
    Nat,
    Bool,
    String,
    Function(Box<Type>, Box<Type>),
    List(Box<Type>),
    Tuple(Vec<Type>),
    Record(Vec<(String, Type)>),
    Variant(Vec<(String, Type)>),
}

fn commas<T>(items: &[T], write: impl FnMut(&T) -> String) -> String {
    items.iter().map(write).collect::<Vec<_>>().join(", ")
}

impl Display for Type {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let labelled = |(label, ty): &(String, Type)| format!("{label}: {ty}");
        match self {
            Type::Nat => write!(out, "Nat"),
            Type::Bool => write!(out, "Bool"),
            Type::String => write!(out, "String"),
            Type::Function(from, to) => write!(out, "({from} -> {to})"),
            Type::List(element) => write!(out, "List[{element}]"),
            Type::Tuple(parts) => write!(out, "{{{}}}", commas(parts, Type::to_string)),
            Type::Record(fields) => write!(out, "{{{}}}", commas(fields, labelled)),
            Type::Variant(cases) => write!(out, "<{}>", commas(cases, labelled)),
        }
    }
}

struct Generator<'a> {
    tape: &'a mut Tape,
    /// Variables, and recursive calls with their counter in place.
    scope: Vec<(String, Type)>,
    names: usize,
    has_faults: bool,
    has_computed_fix: bool,
}

pub fn generate(tape: &mut Tape) -> Case {
    let (has_faults, has_computed_fix) = (tape.one_in(3), tape.one_in(3));
    let mut generator =
        Generator { tape, scope: Vec::new(), names: 0, has_faults, has_computed_fix };
    let source = (0..=generator.tape.below(6)).map(|_| generator.command()).collect();
    Case { file: "case.stlc", source, arguments: Vec::new() }
}

impl Generator<'_> {
    fn command(&mut self) -> String {
        let (name, ty) = (self.fresh(), self.random_type(2));
        let command = match self.tape.below(3) {
            0 => return format!("{};;\n", self.term(&ty, 4)),
            1 => format!("{name} = {};;\n", self.term(&ty, 3)),
            _ => format!("{name} : {ty} = {};;\n", self.subterm(&ty, 3)),
        };
        self.scope.push((name, ty));
        command
    }

    fn fresh(&mut self) -> String {
        self.names += 1;
        format!("x{}", self.names)
    }

    fn random_type(&mut self, depth: u32) -> Type {
        let inner = |this: &mut Self| this.random_type(depth - 1);
        let labelled = |this: &mut Self, least| {
            (0..least + this.tape.below(3)).map(|_| (this.fresh(), inner(this))).collect()
        };
        match self.tape.below(if depth == 0 { 4 } else { 10 }) {
            0 | 1 => Type::Nat,
            2 => Type::Bool,
            3 => Type::String,
            4 | 5 => Type::Function(inner(self).into(), inner(self).into()),
            6 => Type::List(inner(self).into()),
            7 => Type::Tuple((0..=self.tape.below(3)).map(|_| inner(self)).collect()),
            8 => Type::Record(labelled(self, 0)),
            _ => Type::Variant(labelled(self, 1)),
        }
    }

    /// A subtype if `is_richer`, and a supertype otherwise.
    fn relative(&mut self, ty: &Type, is_richer: bool) -> Type {
        let changes = self.tape.one_in(2);
        match ty {
            Type::Function(from, to) => Type::Function(
                self.relative(from, !is_richer).into(),
                self.relative(to, is_richer).into(),
            ),
            Type::Tuple(parts) => {
                let mut parts: Vec<_> =
                    parts.iter().map(|part| self.relative(part, is_richer)).collect();
                match (changes, is_richer) {
                    (true, true) => parts.push(self.random_type(1)),
                    (true, false) if parts.len() > 1 => {
                        parts.pop();
                    }
                    _ => {}
                }
                Type::Tuple(parts)
            }
            Type::Record(fields) => {
                let fields = fields
                    .iter()
                    .rev()
                    .map(|(label, field)| (label.clone(), self.relative(field, is_richer)));
                let mut fields: Vec<_> = fields.collect();
                match (changes, is_richer) {
                    (true, true) => {
                        fields.push((format!("a{}", self.fresh()), self.random_type(1)))
                    }
                    (true, false) => {
                        fields.pop();
                    }
                    _ => {}
                }
                Type::Record(fields)
            }
            _ => ty.clone(),
        }
    }

    fn subterm(&mut self, ty: &Type, depth: u32) -> String {
        let subtype = if self.tape.one_in(3) { ty.clone() } else { self.relative(ty, true) };
        self.term(&subtype, depth)
    }

    fn with(&mut self, bound: &[(&str, &Type)], ty: &Type, depth: u32) -> String {
        self.scope.extend(bound.iter().map(|&(text, ty)| (text.into(), ty.clone())));
        let body = self.term(ty, depth);
        self.scope.truncate(self.scope.len() - bound.len());
        body
    }

    /// An atom of just this type.
    fn term(&mut self, ty: &Type, depth: u32) -> String {
        let Some(inner) = depth.checked_sub(1) else { return self.leaf(ty) };
        match self.tape.below(12) {
            0 => self.leaf(ty),
            1 => {
                let (name, bound) = (self.fresh(), self.random_type(2));
                let value = self.term(&bound, inner);
                format!("(let {name} = {value} in {})", self.with(&[(&name, &bound)], ty, inner))
            }
            2 => {
                let condition = self.term(&Type::Bool, inner);
                format!(
                    "(if {condition} then {} else {})",
                    self.term(ty, inner),
                    self.term(ty, inner)
                )
            }
            3 | 4 => {
                let from = self.random_type(2);
                let function =
                    self.term(&Type::Function(from.clone().into(), ty.clone().into()), inner);
                format!("({function} {})", self.subterm(&from, inner))
            }
            5 => format!("({} {})", self.recursive(ty, inner), self.tape.below(5)),
            6..9 if !self.scope.is_empty() => {
                let (subject, found) = self.tape.pick(&self.scope);
                self.take_apart(&subject, &found, ty, inner)
            }
            _ => self.construct(ty, inner),
        }
    }

    /// Gets something out of `subject`, and goes on with that in scope.
    fn take_apart(&mut self, subject: &str, found: &Type, ty: &Type, depth: u32) -> String {
        let (name, is_careless) = (self.fresh(), self.has_faults && self.tape.one_in(2));
        let (part, part_type) = match found {
            Type::Function(from, to) => (format!("{subject} {}", self.subterm(from, depth)), &**to),
            Type::Tuple(parts) => {
                let index = self.tape.below(parts.len());
                (format!("{subject}.{}", index + 1), &parts[index])
            }
            Type::Record(fields) if !fields.is_empty() => {
                let (label, field) = &fields[self.tape.below(fields.len())];
                (format!("{subject}.{label}"), field)
            }
            Type::List(element) => {
                let (operation, part) = self.tape.pick(&[("head", &**element), ("tail", found)]);
                let guard = format!("if isnil {subject} then {} else ", self.leaf(part));
                (format!("{}{operation} {subject}", if is_careless { "" } else { &guard }), part)
            }
            Type::Variant(cases) => {
                let cases = cases.iter().skip((is_careless && cases.len() > 1).into());
                let branch = |(label, payload): &(String, Type)| {
                    format!("<{label} = {name}> => {}", self.with(&[(&name, payload)], ty, depth))
                };
                return format!(
                    "(case {subject} of {})",
                    cases.map(branch).collect::<Vec<_>>().join(" | ")
                );
            }
            _ => (subject.into(), found),
        };
        format!("(let {name} = {part} in {})", self.with(&[(&name, part_type)], ty, depth))
    }

    fn leaf(&mut self, ty: &Type) -> String {
        let known = self.scope.iter().rev().filter(|(_, found)| found == ty);
        let known: Vec<_> = known.map(|(name, _)| name.clone()).collect();
        match ty {
            _ if !known.is_empty() && !self.tape.one_in(4) => self.tape.pick(&known),
            Type::Nat => self.tape.pick(&["0", "1", "5", "18446744073709551615"]).into(),
            Type::Bool => self.tape.pick(&["false", "true"]).into(),
            Type::String => format!("\"{}\"", self.tape.pick(&["", "a", "b c", "ñ"])),
            Type::List(element) => format!("nil[{element}]"),
            _ => self.construct(ty, 0),
        }
    }

    fn construct(&mut self, ty: &Type, depth: u32) -> String {
        match ty {
            Type::Nat => {
                format!("({} {})", self.tape.pick(&["succ", "pred"]), self.term(ty, depth))
            }
            Type::Bool => format!("(iszero {})", self.term(&Type::Nat, depth)),
            Type::String => format!("(concat {} {})", self.term(ty, depth), self.term(ty, depth)),
            Type::Function(from, to) => {
                let name = self.fresh();
                format!("(lambda {name}: {from}. {})", self.with(&[(&name, from)], to, depth))
            }
            Type::List(element) => {
                format!(
                    "(cons[{element}] {} {})",
                    self.subterm(element, depth),
                    self.term(ty, depth)
                )
            }
            Type::Tuple(parts) => format!("{{{}}}", commas(parts, |part| self.term(part, depth))),
            Type::Record(fields) => {
                format!(
                    "{{{}}}",
                    commas(fields, |(label, field)| format!(
                        "{label} = {}",
                        self.term(field, depth)
                    ))
                )
            }
            Type::Variant(cases) => {
                let (label, payload) = self.tape.pick(cases);
                format!("(<{label} = {}> as {ty})", self.subterm(&payload, depth))
            }
        }
    }

    /// A function of a counter, which calls itself on that less one. Its body may be of a subtype.
    fn recursive(&mut self, ty: &Type, depth: u32) -> String {
        let (name, counter, result) = (self.fresh(), self.fresh(), self.relative(ty, true));
        let again = format!("({name} (pred {counter}))");
        let base = self.leaf(&result);
        let step = self.with(&[(&counter, &Type::Nat), (&again, ty)], &result, depth);
        let function =
            format!("lambda {counter}: Nat. if iszero {counter} then {base} else {step}");
        match self.tape.below(3) {
            1 if self.has_computed_fix => {
                format!("(let g = lambda {name}: Nat -> {ty}. {function} in fix g)")
            }
            2 => format!("(fix (lambda {name}: Nat -> {ty}. let unused = 0 in {function}))"),
            _ => format!("(letrec {name}: Nat -> {ty} = {function} in {name})"),
        }
    }
}
