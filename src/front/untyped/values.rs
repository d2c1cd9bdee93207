//! The type of all values, and the ways into and out of it.
//!
//! An expression that is plainly a number, a truth value or a function keeps that kernel type until
//! it must go where any value may. A call can give anything, so it is never wrapped, and a call in
//! tail position stays there.

use super::Rules;
use super::elaborate::Elaborator;
use crate::front::recursion::{Access, delayable, delayable_payloads};
use crate::kernel::types::{Structure, Type, Types};
use crate::kernel::{Expr, Kind, Pattern, Shown};
use crate::shared::abi::Operator;
use crate::source::Span;

/// In the order of the labels' text, as the kernel wants it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
        let variants = [
            (Tag::Cons, pair, rules.has_lists),
            (Tag::False, Type::UNIT, rules.booleans.is_some()),
            (Tag::Function, function, true),
            (Tag::Nil, Type::UNIT, rules.has_lists),
            (Tag::Number, rules.numbers, true),
            (Tag::True, Type::UNIT, rules.booleans.is_some()),
        ];
        let variants = variants.iter().filter(|(.., is_needed)| *is_needed);
        let labels = variants.clone().map(|(tag, payload, _)| (format!("{tag:?}"), *payload));
        let mut equations = vec![
            Structure::Sum(labels.collect()),
            Structure::Function(if parameters == Access::Direct { any } else { argument }, any),
            Structure::Tuple(vec![any, any]),
        ];
        if parameters == Access::Delayable {
            equations.extend(delayable_payloads(any));
            equations.push(delayable(thunk, boxed));
        }
        let (solved, tags) = (types.solve(equations), variants.map(|it| it.0).collect());
        Self { any: solved[0], function: solved[1], tags, parameters }
    }

    fn variant(&self, tag: Tag) -> u32 {
        self.tags.iter().position(|&it| it == tag).expect("the grammar has only its own forms")
            as u32
    }

    pub fn inject(&self, tag: Tag, payload: Expr) -> Expr {
        Expr::new(self.any, Kind::Inject(self.variant(tag), payload))
    }

    pub fn pattern(&self, tag: Tag, payload: Pattern) -> Pattern {
        Pattern::inject(self.variant(tag), payload)
    }
}

/// Where a value is used, and by what, for the error if it is of the wrong kind.
#[derive(Clone, Copy)]
pub struct Use<'a> {
    pub span: Span,
    pub by: &'a str,
}

impl Elaborator<'_> {
    pub fn wrap(&self, expr: Expr) -> Expr {
        let values = &self.values;
        match expr.ty {
            ty if ty == values.any => expr,
            ty if ty == values.function => values.inject(Tag::Function, expr),
            Type::BOOL if self.rules.booleans.is_none() => self.wrap(self.one_or_zero(expr)),
            Type::BOOL => {
                let [yes, no] = [Tag::True, Tag::False].map(|it| values.inject(it, Expr::unit()));
                Expr::if_else(expr, yes, no)
            }
            _ => values.inject(Tag::Number, expr),
        }
    }

    pub fn number(&mut self, expr: Expr, at: Use) -> Expr {
        match expr.ty {
            Type::BOOL if self.rules.booleans.is_none() => self.one_or_zero(expr),
            _ => self.unwrap(expr, Tag::Number, self.rules.numbers, at, "a number"),
        }
    }

    pub fn function(&mut self, expr: Expr, at: Use) -> Expr {
        self.unwrap(expr, Tag::Function, self.values.function, at, "a function")
    }

    pub fn condition(&mut self, expr: Expr, at: Use) -> Expr {
        let wanted = match (self.rules.booleans, self.rules.numbers_are_conditions) {
            _ if expr.ty == Type::BOOL => return expr,
            (_, true) if expr.ty == self.rules.numbers => return is_not_zero(expr),
            (None, _) => "a number",
            (Some(_), true) => "a boolean or a number",
            (Some(_), false) => "a boolean",
        };
        let mut branches = Vec::new();
        if self.rules.booleans.is_some() {
            branches.extend([self.answer(Tag::True, true), self.answer(Tag::False, false)]);
        }
        if self.rules.numbers_are_conditions {
            let (pattern, number) = self.payload(Tag::Number, self.rules.numbers);
            branches.push((pattern, is_not_zero(number)));
        }
        self.match_or_fail(expr, branches, at, wanted)
    }

    pub fn answer(&self, tag: Tag, answer: bool) -> (Pattern, Expr) {
        (self.values.pattern(tag, Pattern::Wildcard), Expr::boolean(answer))
    }

    pub fn match_or_fail(
        &mut self,
        subject: Expr,
        mut branches: Vec<(Pattern, Expr)>,
        at: Use,
        wanted: &str,
    ) -> Expr {
        let cause = format!("{} expected {wanted}, found ", at.by);
        let other = self.program.new_local("other", self.values.any);
        let found = Shown { value: self.program.local(other), notation: self.summary };
        let failure = Kind::Fail(self.source.run_time_error(at.span, &cause), found);
        branches.push((Pattern::Bind(other), Expr::new(branches[0].1.ty, failure)));
        Expr::matching(self.wrap(subject), branches)
    }

    fn unwrap(&mut self, expr: Expr, tag: Tag, ty: Type, at: Use, wanted: &str) -> Expr {
        if expr.ty == ty {
            return expr;
        }
        let branch = self.payload(tag, ty);
        self.match_or_fail(expr, vec![branch], at, wanted)
    }

    fn payload(&mut self, tag: Tag, ty: Type) -> (Pattern, Expr) {
        let payload = self.program.new_local("it", ty);
        (self.values.pattern(tag, Pattern::Bind(payload)), self.program.local(payload))
    }

    fn one_or_zero(&self, truth: Expr) -> Expr {
        let number = |value: u8| Expr::number(self.rules.numbers, value);
        Expr::if_else(truth, number(1), number(0))
    }
}

fn is_not_zero(number: Expr) -> Expr {
    let zero = Expr::number(number.ty, 0);
    Expr::arithmetic(Operator::Equal, number, zero).negated()
}
