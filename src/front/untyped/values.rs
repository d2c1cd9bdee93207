//! The type of all values: a recursive sum, with a variant for each kind that the language has.

use super::rules::Rules;
use crate::front::common::recursion::{Access, delayable, delayable_payloads};
use crate::kernel::types::{Structure, Type, Types, Variant};
use crate::kernel::{Expr, Kind, Pattern};

/// In the order of the labels' text, as the kernel wants it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Tag {
    Cons,
    False,
    Function,
    Nil,
    Number,
    True,
}

pub struct Values {
    pub any: Type,
    pub function: Type,
    /// Only those that the language has.
    pub tags: Vec<Tag>,
    /// How a function reads its parameter.
    pub parameters: Access,
}

impl Values {
    pub fn new(rules: &Rules, parameters: Access, types: &mut Types) -> Self {
        let [any, function, pair, thunk, boxed, argument] =
            std::array::from_fn(|position| types.unknown(position));
        let mut tags = vec![Tag::Function, Tag::Number];
        if rules.has_lists {
            tags.extend([Tag::Cons, Tag::Nil]);
        }
        if rules.booleans.is_some() {
            tags.extend([Tag::False, Tag::True]);
        }
        tags.sort();
        let payload = |tag| match tag {
            Tag::Cons => pair,
            Tag::Function => function,
            Tag::Number => rules.numbers,
            Tag::False | Tag::Nil | Tag::True => Type::UNIT,
        };
        let variants = tags.iter().map(|&tag| Variant::new(format!("{tag:?}"), payload(tag)));
        let mut equations = vec![
            Structure::Sum(variants.collect()),
            Structure::Function(if parameters == Access::Direct { any } else { argument }, any),
            Structure::Tuple(vec![any, any]),
        ];
        if parameters == Access::Delayable {
            equations.extend(delayable_payloads(any));
            equations.push(delayable(thunk, boxed));
        }
        let solved = types.solve(equations);
        Self { any: solved[0], function: solved[1], tags, parameters }
    }

    fn variant(&self, tag: Tag) -> u32 {
        self.tags.binary_search(&tag).expect("the grammar has only its own forms") as u32
    }

    pub fn inject(&self, tag: Tag, payload: Expr) -> Expr {
        Expr::new(self.any, Kind::Inject(self.variant(tag), payload))
    }

    pub fn pattern(&self, tag: Tag, payload: Pattern) -> Pattern {
        Pattern::inject(self.variant(tag), payload)
    }
}
