//! Generates programs of untyped LAMP, lambda-plus and the toy calculus that end or get stuck.
//!
//! Expressions are built to simple types, and recursion counts down. In some programs a few
//! expressions are then of the wrong type, or are names that are not bound.

use crate::Case;
use crate::tape::Tape;

#[derive(Clone, Copy, PartialEq)]
pub enum Language {
    Lamp,
    LambdaPlus,
    Toy,
}

#[derive(Clone, PartialEq)]
enum Type {
    Number,
    Truth,
    List(Box<Type>),
    Function(Box<Type>, Box<Type>),
}

struct Generator<'a> {
    tape: &'a mut Tape,
    language: Language,
    /// Variables, definitions, and recursive calls with their counter in place.
    scope: Vec<(String, Type)>,
    names: usize,
    has_faults: bool,
    has_computed_fix: bool,
}

pub fn generate(tape: &mut Tape, language: Language) -> Case {
    let (has_faults, has_computed_fix) = (tape.one_in(2), tape.one_in(3));
    let mut generator =
        Generator { tape, language, scope: Vec::new(), names: 0, has_faults, has_computed_fix };
    let mut source = String::new();
    if language == Language::Lamp {
        for number in 0..generator.tape.below(5) {
            source += &generator.definition(number);
        }
        source += "main = ";
    }
    let ty = if generator.tape.one_in(2) { generator.random_type(1) } else { Type::Number };
    source += &generator.expr(&ty, 5);
    let file = ["case.lamp", "case.lp", "case.toy"][language as usize];
    Case { file, source, arguments: Vec::new() }
}

impl Generator<'_> {
    fn definition(&mut self, number: usize) -> String {
        let (name, ty) = (format!("D{number}"), self.random_type(2));
        let (body, usage) = if self.tape.one_in(2) {
            (self.countdown(&name, &ty, 3), format!("({name} {})", self.tape.below(6)))
        } else {
            (self.expr(&ty, 3), name.clone())
        };
        self.scope.push((usage, ty));
        format!("def {name} = {body}\n")
    }

    fn random_type(&mut self, depth: u32) -> Type {
        match self.tape.below(if depth == 0 { 3 } else { 6 }) {
            2 => Type::Truth,
            3 | 4 => Type::Function(
                self.random_type(depth - 1).into(),
                self.random_type(depth - 1).into(),
            ),
            5 if self.language == Language::LambdaPlus => {
                Type::List(self.random_type(depth - 1).into())
            }
            _ => Type::Number,
        }
    }

    fn fresh(&mut self) -> String {
        self.names += 1;
        format!("x{}", self.names)
    }

    fn with(&mut self, bound: &[(&str, &Type)], ty: &Type, depth: u32) -> String {
        self.scope.extend(bound.iter().map(|&(text, ty)| (text.into(), ty.clone())));
        let body = self.expr(ty, depth);
        self.scope.truncate(self.scope.len() - bound.len());
        body
    }

    fn lambda(&self, parameter: &str, body: &str) -> String {
        match self.language {
            Language::Lamp => format!("(\\{parameter}. {body})"),
            Language::LambdaPlus => format!("(lambda {parameter}. {body})"),
            Language::Toy => format!("(fun {parameter} -> {body})"),
        }
    }

    /// An atom, or something in parentheses.
    fn expr(&mut self, ty: &Type, depth: u32) -> String {
        if self.has_faults && self.tape.one_in(30) {
            let other = self.random_type(1);
            return if self.tape.one_in(6) {
                "unbound".into()
            } else {
                self.expr(&other, depth / 2)
            };
        }
        let Some(inner) = depth.checked_sub(1) else { return self.leaf(ty) };
        match self.tape.below(12) {
            0 => self.leaf(ty),
            1 | 2 => {
                let (name, bound) = (self.fresh(), self.random_type(2));
                let value = self.expr(&bound, inner);
                format!("(let {name} = {value} in {})", self.with(&[(&name, &bound)], ty, inner))
            }
            3 | 4 => {
                let condition = self.expr(&Type::Truth, inner);
                format!(
                    "(if {condition} then {} else {})",
                    self.expr(ty, inner),
                    self.expr(ty, inner)
                )
            }
            5 | 6 => self.call(ty, inner),
            7 => format!("({} {})", self.recursive(ty, inner), self.tape.below(5)),
            8 if self.language == Language::LambdaPlus => {
                let list = Type::List(ty.clone().into());
                let (name, value, otherwise) =
                    (self.fresh(), self.expr(&list, inner), self.leaf(ty));
                let tail = if self.has_faults && self.tape.one_in(3) { "#" } else { "" };
                format!(
                    "(let {name} = {value} in if isnil {name} then {otherwise} else !{tail}{name})"
                )
            }
            _ => self.construct(ty, inner),
        }
    }

    /// Prefers a function that is in scope.
    fn call(&mut self, ty: &Type, depth: u32) -> String {
        let callable = self.scope.iter().filter_map(|(name, found)| match found {
            Type::Function(from, to) if **to == *ty => Some((name.clone(), (**from).clone())),
            _ => None,
        });
        let callable: Vec<_> = callable.collect();
        let (function, from) = if callable.is_empty() || self.tape.one_in(4) {
            let from = self.random_type(1);
            (self.expr(&Type::Function(from.clone().into(), ty.clone().into()), depth), from)
        } else {
            self.tape.pick(&callable)
        };
        format!("({function} {})", self.expr(&from, depth))
    }

    fn leaf(&mut self, ty: &Type) -> String {
        let known = self.scope.iter().rev().filter(|(_, found)| found == ty);
        let known: Vec<_> = known.map(|(name, _)| name.clone()).collect();
        if !known.is_empty() && !self.tape.one_in(4) {
            return self.tape.pick(&known);
        }
        let choices: &[&str] = match (ty, self.language) {
            (Type::Number, _) => {
                &["0", "1", "2", "3", "7", "4611686018427387903", "18446744073709551616"]
            }
            (Type::Truth, Language::Lamp) => &["False", "True"],
            (Type::Truth, Language::LambdaPlus) => &["0", "1", "(0 - 2)"],
            (Type::Truth, Language::Toy) => &["false", "true", "0", "5"],
            (Type::List(_), _) => &["Nil"],
            (Type::Function(..), _) => return self.construct(ty, 0),
        };
        self.tape.pick(choices).into()
    }

    fn construct(&mut self, ty: &Type, depth: u32) -> String {
        let (operand, operators): (_, &[&str]) = match (ty, self.language) {
            (Type::Function(from, to), _) => {
                let name = self.fresh();
                let body = self.with(&[(&name, from)], to, depth);
                return self.lambda(&name, &body);
            }
            (Type::List(element), _) => {
                return format!("({} @ {})", self.expr(element, depth), self.expr(ty, depth));
            }
            (Type::Number, Language::Lamp) if self.has_faults => (ty, &["+", "-", "*", "/", "%"]),
            (Type::Number, Language::LambdaPlus) => (ty, &["+", "-", "*", "<", "||"]),
            (Type::Number, _) | (Type::Truth, Language::Toy) => (&Type::Number, &["+", "-", "*"]),
            (Type::Truth, _) if self.tape.one_in(3) => (ty, &["&&", "||"]),
            (Type::Truth, Language::Lamp) => (&Type::Number, &["==", "!=", "<", "<=", ">", ">="]),
            (Type::Truth, Language::LambdaPlus) => (&Type::Number, &["=", "<", ">"]),
        };
        let operator = self.tape.pick(operators);
        format!("({} {operator} {})", self.expr(operand, depth), self.expr(operand, depth))
    }

    /// A function of a counter, which calls `itself` on that less one.
    fn countdown(&mut self, itself: &str, ty: &Type, depth: u32) -> String {
        let counter = self.fresh();
        let again = format!("({itself} ({counter} - 1))");
        let base = self.expr(ty, depth / 2);
        let step = self.with(&[(&counter, &Type::Number), (&again, ty)], ty, depth);
        let test = if self.language == Language::Lamp { " > 0" } else { "" };
        self.lambda(&counter, &format!("if {counter}{test} then {step} else {base}"))
    }

    fn recursive(&mut self, ty: &Type, depth: u32) -> String {
        let name = self.fresh();
        if self.language != Language::LambdaPlus || self.tape.one_in(5) {
            let function = self.countdown(&format!("{name} {name}"), ty, depth);
            return format!("(let {name} = {} in {name} {name})", self.lambda(&name, &function));
        }
        let function = self.countdown(&name, ty, depth);
        match self.tape.below(3) {
            0 => format!("(fix (lambda {name}. {function}))"),
            1 if self.has_computed_fix => format!("(let g = lambda {name}. {function} in fix g)"),
            1 => format!("(fun {name} with n = {function} n in {name})"),
            _ => format!("(fix (lambda {name}. let unused = {} in {function}))", self.leaf(ty)),
        }
    }
}
