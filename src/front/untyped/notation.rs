//! How untyped values are written: whole as results, and in a few words in run-time errors.

use super::Rules;
use super::print::CONS;
use super::values::{Tag, Values};
use crate::front::notation::{FUNCTION, add, enclosed_if, field, reserve, text};
use crate::front::quote::Context;
use crate::kernel::Program;
use crate::kernel::types::Type;
use crate::shared::interface::Piece;
use rustc_hash::FxHashMap;

pub fn summary(program: &mut Program, rules: &Rules, values: &Values) -> u32 {
    let digits = add(program, rules.numbers, vec![vec![Piece::Digits]]);
    let variant = |&tag: &Tag| match tag {
        Tag::Cons => vec![text("a non-empty list")],
        Tag::Nil => vec![text("the empty list")],
        Tag::Function => vec![text("a function")],
        Tag::Number => vec![text("the number "), field(0, digits)],
        Tag::False | Tag::True => vec![text("the boolean "), truth(rules, tag == Tag::True)],
    };
    add(program, values.any, values.tags.iter().map(variant).collect())
}

fn truth(rules: &Rules, value: bool) -> Piece {
    text(rules.booleans.unwrap_or(["0", "1"])[usize::from(value)])
}

pub struct Notations<'a> {
    rules: &'a Rules,
    values: &'a Values,
    known: FxHashMap<(Type, Context), u32>,
}

impl<'a> Notations<'a> {
    pub fn new(rules: &'a Rules, values: &'a Values) -> Self {
        Self { rules, values, known: FxHashMap::default() }
    }

    pub fn of(&mut self, program: &mut Program, ty: Type, context: Context) -> u32 {
        if let Some(&known) = self.known.get(&(ty, context)) {
            return known;
        }
        let id = reserve(program, ty, context);
        self.known.insert((ty, context), id);
        program.notations[id as usize].variants = match ty {
            Type::NAT | Type::INT => vec![vec![Piece::Digits]],
            Type::BOOL => vec![vec![truth(self.rules, false)], vec![truth(self.rules, true)]],
            _ if program.types.is_function(ty) => vec![vec![text(FUNCTION)]],
            _ if ty == self.values.any => {
                self.values.tags.iter().map(|&tag| self.variant(program, tag, context)).collect()
            }
            // A delayable argument is written as whatever it holds.
            _ => {
                let held = [0, 1].map(|variant| program.types.fields(ty, variant)[0]);
                held.map(|ty| vec![field(0, self.of(program, ty, context))]).into()
            }
        };
        id
    }

    fn variant(&mut self, program: &mut Program, tag: Tag, context: Context) -> Vec<Piece> {
        let Values { any, function, .. } = *self.values;
        match tag {
            Tag::Nil => vec![text("Nil")],
            Tag::False | Tag::True => vec![truth(self.rules, tag == Tag::True)],
            Tag::Function => vec![field(0, self.of(program, function, context))],
            Tag::Number => vec![field(0, self.of(program, self.rules.numbers, context))],
            Tag::Cons => {
                let head = self.of(program, any, Context::at(CONS + 1));
                let tail = self.of(program, any, Context { level: CONS, ..context.around(CONS) });
                let pieces = vec![field(0, head), text(" @ "), field(1, tail)];
                enclosed_if(context.encloses(CONS), pieces)
            }
        }
    }
}
