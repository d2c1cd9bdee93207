//! Types as the user wrote them, and as they were inferred. Each keeps its names for messages. A
//! declared type has its kernel type from the start, and that decides equality.

mod declarations;
mod difference;
mod inference;
mod show;

pub use difference::Difference;
pub use inference::{Clash, Known, Use};
pub use show::Open;

use super::ast::Name;
use crate::kernel::types::{Structure, Type, Types, Variant};
use crate::text::source::Span;
use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};
use inference::Change;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Written(u32);
entity_impl!(Written);

impl Written {
    pub const NAT: Written = Written(0);
    pub const BOOL: Written = Written(1);
    pub const BROKEN: Written = Written(2);
}

pub enum WrittenKind<'a> {
    Nat,
    Bool,
    /// Once the equations are solved, a name leads straight to a type that is not a name.
    Name(&'a str, Written),
    Function(Written, Written),
    Tuple(Vec<Written>),
    /// Sorted by label, as the kernel's variants are.
    Sum(Vec<Case<'a>>),
    /// Has an error in it, or mentions a type that has.
    Broken,

    // From `inference`.
    Unknown,
    /// A sum that has these labels, and may gain more.
    Labels(BTreeMap<&'a str, Case<'a>>),
    /// It has been found to be another type, at some place in the source.
    Link {
        to: Written,
        at: Span,
    },
}

#[derive(Clone, Copy)]
pub struct Case<'a> {
    pub label: Name<'a>,
    pub payload: Written,
}

pub struct WrittenTypes<'a> {
    pub kernel_types: Types,
    kinds: PrimaryMap<Written, WrittenKind<'a>>,
    kernel: SecondaryMap<Written, Option<Type>>,
    names: FxHashMap<&'a str, Written>,
    /// By the unification that is under way.
    changes: Vec<Change<'a>>,
}

impl<'a> WrittenTypes<'a> {
    pub fn tuple(&mut self, fields: Vec<Written>) -> Written {
        let is_known = fields.iter().all(|&field| self.kernel[field].is_some());
        let ty = self.kinds.push(WrittenKind::Tuple(fields));
        if is_known {
            self.intern(ty);
        }
        ty
    }

    /// Of an inferred type, only once inference has finished.
    pub fn kernel(&self, ty: Written) -> Type {
        self.kernel[self.end_of_links(ty)].expect("it is known by now")
    }

    /// Never a name or a link.
    pub fn unfold(&self, ty: Written) -> &WrittenKind<'a> {
        match &self.kinds[self.end_of_links(ty)] {
            WrittenKind::Name(_, target) => &self.kinds[*target],
            kind => kind,
        }
    }

    pub fn is_broken(&self, ty: Written) -> bool {
        matches!(self.kinds[self.end_of_links(ty)], WrittenKind::Broken)
    }

    /// Whether it began as an unknown type.
    pub fn is_inferred(&self, ty: Written) -> bool {
        matches!(self.kinds[ty], WrittenKind::Unknown | WrittenKind::Link { .. })
    }

    /// The one type that stands for a sum which no declaration has named. Only while inference is
    /// under way.
    pub fn inferred_sum(&self, ty: Written) -> Option<Written> {
        let ty = self.end_of_links(ty);
        if let WrittenKind::Labels(_) = self.kinds[ty] { Some(ty) } else { None }
    }

    /// Of a sum, as they were written. Any other type has none.
    pub fn cases(&self, sum: Written) -> Vec<Case<'a>> {
        let mut cases = match self.unfold(sum) {
            WrittenKind::Sum(cases) => cases.clone(),
            WrittenKind::Labels(cases) => cases.values().copied().collect(),
            _ => Vec::new(),
        };
        cases.sort_by_key(|case| case.label.span.start);
        cases
    }

    pub fn payload(&self, sum: Written, label: &str) -> Option<Written> {
        let case = match self.unfold(sum) {
            WrittenKind::Sum(cases) => {
                &cases[cases.binary_search_by_key(&label, |case| case.label.text).ok()?]
            }
            WrittenKind::Labels(cases) => cases.get(label)?,
            _ => return None,
        };
        Some(case.payload)
    }

    fn end_of_links(&self, mut ty: Written) -> Written {
        while let WrittenKind::Link { to, .. } = self.kinds[ty] {
            ty = to;
        }
        ty
    }

    fn children(&self, ty: Written) -> Vec<Written> {
        match &self.kinds[ty] {
            WrittenKind::Nat | WrittenKind::Bool | WrittenKind::Broken | WrittenKind::Unknown => {
                Vec::new()
            }
            WrittenKind::Name(_, to) | WrittenKind::Link { to, .. } => vec![*to],
            WrittenKind::Function(from, to) => vec![*from, *to],
            WrittenKind::Tuple(fields) => fields.clone(),
            WrittenKind::Sum(cases) => cases.iter().map(|case| case.payload).collect(),
            WrittenKind::Labels(cases) => cases.values().map(|case| case.payload).collect(),
        }
    }

    fn structure(&self, ty: Written, kernel: impl Fn(Written) -> Type) -> Structure {
        let variant =
            |case: &Case| Variant::new(format!("'{}", case.label.text), kernel(case.payload));
        match self.unfold(ty) {
            WrittenKind::Nat | WrittenKind::Broken => Structure::Nat,
            WrittenKind::Bool => self.kernel_types[Type::BOOL].clone(),
            WrittenKind::Unknown => Structure::Tuple(Vec::new()),
            WrittenKind::Function(from, to) => Structure::Function(kernel(*from), kernel(*to)),
            WrittenKind::Tuple(fields) => {
                Structure::Tuple(fields.iter().copied().map(&kernel).collect())
            }
            WrittenKind::Sum(cases) => Structure::Sum(cases.iter().map(variant).collect()),
            WrittenKind::Labels(_) | WrittenKind::Name(..) | WrittenKind::Link { .. } => {
                unreachable!("it is unfolded, and has all its labels")
            }
        }
    }

    /// Gives kernel types to some that may refer to each other.
    fn solve(&mut self, unsolved: &[Written]) {
        if unsolved.is_empty() {
            return;
        }
        for (position, &ty) in unsolved.iter().enumerate() {
            self.kernel[ty] = Some(self.kernel_types.unknown(position));
        }
        let equations =
            unsolved.iter().map(|&ty| self.structure(ty, |child| self.kernel(child))).collect();
        for (&ty, solved) in unsolved.iter().zip(self.kernel_types.solve(equations)) {
            self.kernel[ty] = Some(solved);
        }
    }

    /// Gives a kernel type to one whose children have theirs.
    fn intern(&mut self, ty: Written) {
        if self.children(ty).into_iter().any(|child| self.is_broken(child)) {
            self.kinds[ty] = WrittenKind::Broken;
        }
        let structure = self.structure(ty, |child| self.kernel(child));
        self.kernel[ty] = Some(self.kernel_types.intern(structure));
    }
}
