//! How stlc's values are written: as results, and as source where a function has captured them.

use super::types::{Field, Shape, Type, Types, as_written};
use crate::front::common::notation::{
    Notations, ValueSyntax, Variants, add, between, digits, field, function, placed, text,
};
use crate::front::common::printer::{APPLICATION, Precedence};
use crate::front::common::recursion::Access;
use crate::kernel::{Program, types as kernel};
use crate::shared::notation::Piece;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Sort {
    /// `[1; 2]`, `<a = 1>`
    Result(Type),
    /// `cons 1 (cons 2 (nil Nat))`, `<a = 1> as <a : Nat>`. It is held in a local in this way.
    Source(Type, Access),
    /// What follows the first element of a list that is a result.
    RestOfList(Type),
    /// A part of a string. The quotes go only around the whole.
    Substring,
}

pub struct StlcValues<'a> {
    pub types: &'a Types<'a>,
    pub strings: &'a [&'a str],
}

/// Writes only the label of a variant.
pub fn labels(program: &mut Program, ty: kernel::Type, cases: &[Field]) -> u32 {
    add(program, ty, cases.iter().map(|case| vec![text(&format!("`{}`", case.label))]).collect())
}

impl ValueSyntax for StlcValues<'_> {
    type Sort = Sort;

    fn kernel_type(&self, program: &mut Program, sort: Sort) -> kernel::Type {
        match sort {
            Sort::Result(ty) | Sort::RestOfList(ty) => self.types.kernel(ty),
            Sort::Source(ty, access) => access.local_type(program, self.types.kernel(ty)),
            Sort::Substring => self.types.kernel(Type::STRING),
        }
    }

    fn variants(
        &self,
        notations: &mut Notations<Sort>,
        program: &mut Program,
        sort: Sort,
        precedence: Precedence,
    ) -> Variants {
        let mut builder = Builder { syntax: self, notations, program, precedence };
        match sort {
            Sort::Result(ty) => builder.result(ty),
            Sort::Source(ty, Access::Direct) => builder.source(ty),
            Sort::Source(_, Access::Thunk) => function(),
            Sort::Source(ty, Access::Delayable) => {
                let held = |access| vec![builder.field(0, Sort::Source(ty, access), precedence)];
                [Access::Thunk, Access::Direct].map(held).into()
            }
            Sort::RestOfList(list) => builder.list(list, "; ", "]"),
            Sort::Substring => builder.substring(),
        }
    }
}

/// Makes the variants of one notation.
struct Builder<'b> {
    syntax: &'b StlcValues<'b>,
    notations: &'b mut Notations<Sort>,
    program: &'b mut Program,
    precedence: Precedence,
}

fn source(ty: Type) -> Sort {
    Sort::Source(ty, Access::Direct)
}

impl Builder<'_> {
    fn result(&mut self, ty: Type) -> Variants {
        match self.syntax.types.shape(ty) {
            Shape::List(_) => self.list(ty, "[", "nil"),
            Shape::Variant(cases) => self.cases(&cases, Sort::Result, ">"),
            _ => self.in_either_style(ty, Sort::Result),
        }
    }

    fn source(&mut self, ty: Type) -> Variants {
        let types = self.syntax.types;
        let applications = match types.shape(ty) {
            Shape::List(element) => {
                let head = self.field(0, source(element), Precedence::ARGUMENT);
                let tail = self.field(1, source(ty), Precedence::ARGUMENT);
                let nil = format!("nil {}", types.show_argument(element));
                vec![vec![text("cons "), head, text(" "), tail], vec![text(&nil)]]
            }
            Shape::Variant(cases) => {
                self.cases(&cases, source, &format!("> as {}", types.show(ty)))
            }
            _ => return self.in_either_style(ty, source),
        };
        applications
            .into_iter()
            .map(|pieces| placed(pieces, APPLICATION, self.precedence))
            .collect()
    }

    /// `style` gives the sort of each part.
    fn in_either_style(&mut self, ty: Type, style: fn(Type) -> Sort) -> Variants {
        let mut items = Vec::new();
        match self.syntax.types.shape(ty) {
            Shape::Base(_) if ty == Type::NAT => return digits(),
            Shape::Base(_) if ty == Type::BOOL => {
                return vec![vec![text("false")], vec![text("true")]];
            }
            Shape::Base(_) => {
                let bare = self.substring();
                return bare.into_iter().map(|pieces| between("\"", pieces, "\"")).collect();
            }
            Shape::Function(..) => return function(),
            Shape::Tuple(parts) => {
                for (index, &part) in (0..).zip(&*parts) {
                    items.push(vec![self.field(index, style(part), Precedence::WHOLE)]);
                }
            }
            Shape::Record(fields) => {
                for (index, Field { label, ty, .. }) in as_written(&fields) {
                    let value = self.field(index, style(ty), Precedence::WHOLE);
                    items.push(vec![text(label), text(" = "), value]);
                }
            }
            Shape::List(_) | Shape::Variant(_) => unreachable!("these depend on the style"),
        }
        vec![between("{", items.join(&text(", ")), "}")]
    }

    fn cases(&mut self, cases: &[Field], style: fn(Type) -> Sort, end: &str) -> Variants {
        let mut variants = Vec::new();
        for Field { label, ty, .. } in cases {
            let payload = self.field(0, style(*ty), Precedence::WHOLE);
            variants.push(between(&format!("<{label} = "), vec![payload], end));
        }
        variants
    }

    fn list(&mut self, list: Type, before_head: &str, if_empty: &str) -> Variants {
        let element = self.syntax.types.shape(list).parts()[0];
        let head = self.field(0, Sort::Result(element), Precedence::WHOLE);
        let rest = self.field(1, Sort::RestOfList(list), Precedence::WHOLE);
        vec![vec![text(before_head), head, rest], vec![text(if_empty)]]
    }

    fn substring(&mut self) -> Variants {
        let halves = [0, 1].map(|index| self.field(index, Sort::Substring, Precedence::WHOLE));
        let literals = self.syntax.strings.iter().map(|literal| vec![text(literal)]);
        [halves.into()].into_iter().chain(literals).collect()
    }

    fn field(&mut self, index: u32, sort: Sort, precedence: Precedence) -> Piece {
        field(index, self.notations.of(self.syntax, self.program, sort, precedence))
    }
}
