//! How untyped values are written: whole as results, and in a few words in run-time errors.

use super::ast::Component;
use super::rules::Rules;
use super::values::{Tag, Values};
use crate::front::common::notation::{
    DELAYED, Notations, ValueSyntax, Variants, add, digits, field, function, placed, text, tuple,
};
use crate::front::common::operators::Infix;
use crate::front::common::printer::{OPEN, Precedence};
use crate::front::common::recursion::Access;
use crate::front::lamp::print::INJECTION;
use crate::kernel::Program;
use crate::kernel::types::Type;
use crate::shared::notation::Piece;

pub fn summary(program: &mut Program, rules: &Rules, values: &Values) -> u32 {
    let digits = add(program, rules.numbers, digits());
    let variant = |&tag: &Tag| match tag {
        Tag::Cons => vec![text("a non-empty list")],
        Tag::Nil => vec![text("the empty list")],
        Tag::Function => vec![text("a function")],
        Tag::Number => vec![text("the number "), field(0, digits)],
        Tag::False | Tag::True => vec![text("the boolean "), truth(rules, tag)],
        Tag::Tuple(0) => vec![text("`()`")],
        Tag::Tuple(size) => vec![text(&format!("a tuple of {size}"))],
        Tag::Label(label) => vec![text(&format!("the label `'{label}`"))],
        Tag::Pair(_) => vec![text("a pair")],
        Tag::Choice(side) => vec![text(&format!("the choice `${}`", side.number()))],
    };
    add(program, values.any, values.tags.iter().map(variant).collect())
}

fn truth(rules: &Rules, tag: Tag) -> Piece {
    let [no, yes] = rules.booleans.unwrap_or(["0", "1"]);
    text(if tag == Tag::True { yes } else { no })
}

pub struct UntypedValues<'a> {
    pub rules: &'a Rules,
    pub values: &'a Values<'a>,
}

impl ValueSyntax for UntypedValues<'_> {
    type Sort = Type;

    fn kernel_type(&self, _: &mut Program, ty: Type) -> Type {
        ty
    }

    fn variants(
        &self,
        notations: &mut Notations<Type>,
        program: &mut Program,
        ty: Type,
        precedence: Precedence,
    ) -> Variants {
        match ty {
            Type::NAT | Type::INT => digits(),
            Type::BOOL => [Tag::False, Tag::True].map(|tag| vec![truth(self.rules, tag)]).into(),
            _ if program.types.is_function(ty) => function(),
            _ if ty == self.values.any => {
                let variant = |&tag| self.variant(notations, program, tag, precedence);
                self.values.tags.iter().map(variant).collect()
            }
            // A delayable argument is written as whatever it holds.
            _ => {
                let held = [0, 1].map(|variant| program.types.fields(ty, variant)[0]);
                held.map(|ty| vec![field(0, notations.of(self, program, ty, precedence))]).into()
            }
        }
    }
}

impl UntypedValues<'_> {
    fn variant(
        &self,
        notations: &mut Notations<Type>,
        program: &mut Program,
        tag: Tag,
        precedence: Precedence,
    ) -> Vec<Piece> {
        let Values { any, function, optional, .. } = *self.values;
        let mut notation = |ty, precedence| notations.of(self, program, ty, precedence);
        match tag {
            Tag::Nil => vec![text("Nil")],
            Tag::False | Tag::True => vec![truth(self.rules, tag)],
            Tag::Function => vec![field(0, notation(function, precedence))],
            Tag::Number => vec![field(0, notation(self.rules.numbers, precedence))],
            Tag::Tuple(size) => tuple(vec![notation(any, Precedence::WHOLE); size]),
            Tag::Label(label) => {
                let payload = field(0, notation(any, Precedence::ARGUMENT));
                let with_payload =
                    placed(vec![text(&format!("'{label} ")), payload], INJECTION, precedence);
                let alone = vec![text(&format!("'{label}"))];
                vec![field(1, add(program, optional, vec![alone, with_payload]))]
            }
            Tag::Cons => {
                let Infix { symbol, level, left_level } = self.rules.cons.expect("it has lists");
                let head = notation(any, Precedence::at(left_level));
                let tail = notation(any, Precedence { level, ..precedence.around(level) });
                let pieces = vec![field(0, head), text(&format!(" {symbol} ")), field(1, tail)];
                placed(pieces, level, precedence)
            }
            Tag::Pair(components) => {
                let ready = notation(any, Precedence::WHOLE);
                let thunk = Access::Thunk.local_type(program, any);
                let fields = components.map(|component| match component {
                    Component::Ready => ready,
                    Component::Delayed => add(program, thunk, vec![vec![text(DELAYED)]]),
                });
                tuple(fields.into())
            }
            Tag::Choice(side) => {
                let payload = field(0, notation(any, Precedence::FUNCTION));
                placed(vec![text(&format!("${} ", side.number())), payload], OPEN, precedence)
            }
        }
    }
}
