//! The types of stlc, interned with their aliases expanded, and the kernel type that holds each.

use crate::front::common::recursion::Access;
use crate::kernel::Program;
use crate::kernel::types::{self as kernel, Structure, Variant};
use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashMap;
use std::fmt::{self, Display, Formatter};
use std::rc::Rc;

/// The variants of a list in the kernel.
pub const CONS: u32 = 0;
pub const NIL: u32 = 1;
/// The variant of a string that joins two others. The literals come after it.
pub const JOINED: u32 = 0;

/// A longer type is cut short in a message.
const LONGEST_QUOTED: usize = 120;
/// About how many characters go between one part of a type and the next.
const PUNCTUATION: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Type(u32);
entity_impl!(Type);

impl Type {
    pub const NAT: Type = Type(0);
    pub const BOOL: Type = Type(1);
    pub const STRING: Type = Type(2);
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Shape<'a> {
    Base(&'static str),
    Function(Type, Type),
    List(Type),
    Tuple(Rc<[Type]>),
    /// Sorted by label, so that records which differ only in order need no coercion.
    Record(Rc<[Field<'a>]>),
    /// Sorted by label, as the kernel's variants are.
    Variant(Rc<[Field<'a>]>),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Field<'a> {
    pub label: &'a str,
    pub ty: Type,
    /// Where it was written among the others.
    pub position: usize,
}

struct Entry<'a> {
    shape: Shape<'a>,
    kernel: kernel::Type,
    /// About how long its text is.
    size: usize,
}

pub struct Types<'a> {
    entries: PrimaryMap<Type, Entry<'a>>,
    ids: FxHashMap<Shape<'a>, Type>,
    /// How many list types there are.
    pub lists: usize,
    /// How a function reads its parameter.
    pub parameters: Access,
}

impl<'a> Types<'a> {
    pub fn new(literals: usize, parameters: Access, program: &mut Program) -> Self {
        let labels = (0..literals)
            .map(|index| Variant::new(format!("literal{index:05}"), kernel::Type::UNIT));
        let string = chain(program, "joined", None, labels);
        let bases = [("Nat", kernel::Type::NAT), ("Bool", kernel::Type::BOOL), ("String", string)];
        let entry = |(name, kernel)| Entry { shape: Shape::Base(name), kernel, size: name.len() };
        let entries = bases.into_iter().map(entry).collect();
        Self { entries, ids: FxHashMap::default(), lists: 0, parameters }
    }

    pub fn intern(&mut self, shape: Shape<'a>, program: &mut Program) -> Type {
        if let Some(&ty) = self.ids.get(&shape) {
            return ty;
        }
        self.lists += usize::from(matches!(shape, Shape::List(_)));
        let labels = match &shape {
            Shape::Record(fields) | Shape::Variant(fields) => &fields[..],
            _ => &[],
        };
        let size = shape.parts().iter().map(|&part| self.size(part) + PUNCTUATION).sum::<usize>()
            + labels.iter().map(|field| field.label.len()).sum::<usize>();
        let kernel = self.represent(&shape, program);
        let ty = self.entries.push(Entry { shape: shape.clone(), kernel, size });
        self.ids.insert(shape, ty);
        ty
    }

    fn represent(&self, shape: &Shape, program: &mut Program) -> kernel::Type {
        let parts: Vec<_> = shape.parts().into_iter().map(|part| self.kernel(part)).collect();
        let structure = match shape {
            Shape::Base(_) => unreachable!("these are there from the start"),
            Shape::List(_) => {
                let nil = Variant::new("nil", kernel::Type::UNIT);
                return chain(program, "cons", Some(parts[0]), [nil]);
            }
            Shape::Function(..) => {
                Structure::Function(self.parameters.local_type(program, parts[0]), parts[1])
            }
            Shape::Tuple(_) | Shape::Record(_) => Structure::Tuple(parts),
            // A payload is in a tuple of one, so that it is a single field whatever its type.
            Shape::Variant(fields) => {
                let mut variants = Vec::new();
                for (field, part) in fields.iter().zip(parts) {
                    let boxed = program.types.intern(Structure::Tuple(vec![part]));
                    variants.push(Variant::new(field.label, boxed));
                }
                Structure::Sum(variants)
            }
        };
        program.types.intern(structure)
    }

    pub fn shape(&self, ty: Type) -> Shape<'a> {
        self.entries[ty].shape.clone()
    }

    pub fn kernel(&self, ty: Type) -> kernel::Type {
        self.entries[ty].kernel
    }

    pub fn size(&self, ty: Type) -> usize {
        self.entries[ty].size
    }

    pub fn show(&self, ty: Type) -> impl Display {
        fmt::from_fn(move |out| self.write(ty, out))
    }

    /// As it is written after `List` or `nil`.
    pub fn show_argument(&self, ty: Type) -> impl Display {
        fmt::from_fn(move |out| match self.shape(ty) {
            Shape::Function(..) | Shape::List(_) => write!(out, "({})", self.show(ty)),
            _ => self.write(ty, out),
        })
    }

    /// For a message: in backquotes, and cut short if it is long.
    pub fn quote(&self, ty: Type) -> String {
        format!("`{}`", self.show_briefly(ty))
    }

    pub fn show_briefly(&self, ty: Type) -> String {
        let text = self.show(ty).to_string();
        if text.len() > LONGEST_QUOTED { format!("{text:.LONGEST_QUOTED$}...") } else { text }
    }

    pub fn is_cut_short(&self, ty: Type) -> bool {
        self.show_briefly(ty).ends_with("...")
    }

    fn write(&self, ty: Type, out: &mut Formatter) -> fmt::Result {
        let mut list = |[open, close]: [&str; 2], items: Vec<(String, Type)>| {
            out.write_str(open)?;
            for (index, (label, ty)) in items.into_iter().enumerate() {
                write!(out, "{}{label}{}", if index > 0 { ", " } else { "" }, self.show(ty))?;
            }
            out.write_str(close)
        };
        let labelled = |fields: &[Field]| {
            as_written(fields)
                .iter()
                .map(|(_, field)| (format!("{} : ", field.label), field.ty))
                .collect()
        };
        match self.shape(ty) {
            Shape::Tuple(parts) => {
                list(["{", "}"], parts.iter().map(|&part| (String::new(), part)).collect())
            }
            Shape::Record(fields) => list(["{", "}"], labelled(&fields)),
            Shape::Variant(fields) => list(["<", ">"], labelled(&fields)),
            Shape::Base(name) => out.write_str(name),
            Shape::List(element) => write!(out, "List {}", self.show_argument(element)),
            Shape::Function(from, to) if matches!(self.shape(from), Shape::Function(..)) => {
                write!(out, "({}) -> {}", self.show(from), self.show(to))
            }
            Shape::Function(from, to) => write!(out, "{} -> {}", self.show(from), self.show(to)),
        }
    }
}

impl Shape<'_> {
    /// In the kernel's order.
    pub fn parts(&self) -> Vec<Type> {
        match self {
            Shape::Base(_) => Vec::new(),
            Shape::Function(from, to) => vec![*from, *to],
            Shape::List(element) => vec![*element],
            Shape::Tuple(parts) => parts.to_vec(),
            Shape::Record(fields) | Shape::Variant(fields) => {
                fields.iter().map(|field| field.ty).collect()
            }
        }
    }
}

pub fn find(fields: &[Field], label: &str) -> Option<usize> {
    fields.binary_search_by_key(&label, |field| field.label).ok()
}

/// Each with its index in the kernel.
pub fn as_written<'a>(fields: &[Field<'a>]) -> Vec<(u32, Field<'a>)> {
    let mut fields: Vec<_> = (0..).zip(fields.iter().copied()).collect();
    fields.sort_by_key(|(_, field)| field.position);
    fields
}

/// A sum whose first variant is a pair of `first`, or else itself, and itself.
fn chain(
    program: &mut Program,
    link: &str,
    first: Option<kernel::Type>,
    ends: impl IntoIterator<Item = Variant>,
) -> kernel::Type {
    let [itself, pair] = [0, 1].map(|position| program.types.unknown(position));
    let sum = Structure::Sum([Variant::new(link, pair)].into_iter().chain(ends).collect());
    program.types.solve(vec![sum, Structure::Tuple(vec![first.unwrap_or(itself), itself])])[0]
}
