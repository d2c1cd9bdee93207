//! Chooses how each type is held in words. The choice depends on the type alone, so no value is
//! ever converted between two forms.
//!
//! - A narrow tuple is *flat*: just its fields, in registers and inside cells alike.
//! - So is a narrow sum that is not recursive, behind a tag. Its variants share their words.
//! - Anything else is *boxed* in one word. A variant without fields is an immediate, and one number
//!   and one closure can stand for themselves. Every other variant is a cell with its fields in it.
//!
//! ```text
//! (Nat, Bool)                             two words: the number, and 0 or 1
//! +{ 'none: (), 'some: (Nat, Bool) }      three: the tag, the number, and 0 or 1
//! List = +{ 'nil: (),                     one: the immediate 2, or the address of a cell
//!   'cons: ((Nat, Bool), List) }            compact: | count, List | Nat | Bool |
//!                                           exact:   | count, Bool, 2 counted | Nat | List |
//! +{ 'n: Nat, 'f: Nat -> Nat, 'no: () }   one: the number 2n + 1, the closure, or the immediate 2
//! ```
//!
//! In a cell the counted fields come first, so that one loop can free any cell from its header.
//! This list has one kind of cell and needs no tag, so a `Bool` can go where the tag would be. The
//! version on machine words is *compact*: its heap lies below 4 GiB, so an address takes half a
//! word, and so does the header of a list or a binary tree. So does a *narrow* field: a natural that
//! `opt/values.rs` shows to stay below 2^32.

mod cells;
pub mod permanent;

use crate::abi::layout::{self as abi, Encoding, Variant};
use crate::abi::words::{BIG_NUMBER, FIRST_CLOSURE_TAG, MAX_FLAT_WORDS, Numbers};
use crate::back::anf::{self, Op};
use crate::back::cfg::{End, FunctionId};
use crate::back::opt::Values;
use crate::back::settings::{Pass, Settings};
use crate::kernel::types::{Structure, Type, Types};
use crate::text::limits;
pub use cells::Word;
use cranelift_entity::{EntityRef, EntitySet, SecondaryMap};
use petgraph::graphmap::DiGraphMap;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::ops::Range;
use std::rc::Rc;

/// Every variant pays for the widest, so a sum is boxed sooner than a tuple.
const MAX_FLAT_SUM_WORDS: usize = 4;

const _: () = assert!(limits::LABELS <= FIRST_CLOSURE_TAG as usize);

/// The program is past a limit of the cell header.
pub struct TooLarge {
    pub limit: String,
}

struct Representation {
    words: Vec<Word>,
    is_boxed: bool,
}

pub struct Layout {
    pub is_boxed: bool,
    /// The encoding of each variant or, for closures, of each of `lambdas`.
    pub encodings: Vec<Encoding>,
    lambdas: Vec<u32>,
    /// Whether no variant holds the type itself more than once.
    is_list: bool,
}

impl Layout {
    /// The position of a variant among `encodings`.
    pub fn position(&self, variant: u32) -> usize {
        self.lambdas.binary_search(&variant).unwrap_or(variant as usize)
    }

    pub fn encoding(&self, variant: u32) -> &Encoding {
        &self.encodings[self.position(variant)]
    }
}

/// Works each layout out when it is first asked for.
pub struct Layouts<'a> {
    program: &'a anf::Program,
    numbers: Numbers,
    is_compact: bool,
    /// What each field can hold, if fields are to be narrowed.
    values: Option<Rc<Values>>,
    recursive: BTreeSet<Type>,
    permanent: EntitySet<Type>,
    lambdas: SecondaryMap<Type, BTreeSet<u32>>,
    representations: SecondaryMap<Type, Option<Rc<Representation>>>,
    layouts: SecondaryMap<Type, Option<Rc<Layout>>>,
    field_starts: FxHashMap<(Type, u32), Vec<usize>>,
    pub too_large: Option<TooLarge>,
}

impl<'a> Layouts<'a> {
    pub fn new(
        program: &'a anf::Program,
        functions: &[FunctionId],
        numbers: Numbers,
        settings: &Settings,
    ) -> Self {
        let values = settings.runs(Pass::Narrow).then(|| Rc::new(Values::of(program, functions)));
        let fresh = |permanent| Self {
            values: values.clone(),
            program,
            numbers,
            is_compact: settings.runs(Pass::Compact),
            recursive: recursive_types(&program.types),
            permanent,
            lambdas: lambdas_by_type(program, functions),
            representations: SecondaryMap::new(),
            layouts: SecondaryMap::new(),
            field_starts: FxHashMap::default(),
            too_large: None,
        };
        let mut all_counted = fresh(EntitySet::new());
        if settings.runs(Pass::Permanent) {
            return fresh(permanent::find(&mut all_counted, functions));
        }
        all_counted
    }

    pub fn is_permanent(&self, ty: Type) -> bool {
        self.permanent.contains(ty)
    }

    fn variants(&self, ty: Type) -> Vec<u32> {
        let types = &self.program.types;
        if types.is_function(ty) {
            self.lambdas[ty].iter().copied().collect()
        } else if types.is_number(ty) {
            Vec::new()
        } else {
            (0..types.variant_count(ty)).collect()
        }
    }

    pub fn words(&mut self, ty: Type) -> Vec<Word> {
        self.representation(ty).words.clone()
    }

    pub fn field_words(&mut self, ty: Type, variant: u32) -> Vec<Word> {
        let mut words = Vec::new();
        for (index, field) in (0..).zip(self.program.fields(ty, variant)) {
            if field == Type::NAT && self.bound(ty, variant, index).is_some() {
                words.push(Word::Narrow);
            } else {
                words.extend(self.words(field));
            }
        }
        words
    }

    /// Where one field lies among `field_words`.
    pub fn field_range(&mut self, ty: Type, variant: u32, index: u32) -> Range<usize> {
        if !self.field_starts.contains_key(&(ty, variant)) {
            let mut starts = vec![0];
            for field in self.program.fields(ty, variant) {
                starts.push(starts[starts.len() - 1] + self.representation(field).words.len());
            }
            self.field_starts.insert((ty, variant), starts);
        }
        let starts = &self.field_starts[&(ty, variant)];
        starts[index as usize]..starts[index as usize + 1]
    }

    /// Where the rest of a list lies among `field_words`.
    pub fn rest_field(&mut self, ty: Type, variant: u32) -> Option<usize> {
        let index = self.program.fields(ty, variant).iter().position(|&field| field == ty)?;
        if !self.layout(ty).is_list {
            return None;
        }
        Some(self.field_range(ty, variant, index as u32).start)
    }

    fn representation(&mut self, ty: Type) -> Rc<Representation> {
        if let Some(known) = &self.representations[ty] {
            return Rc::clone(known);
        }
        let representation = Rc::new(match self.flat_words(ty) {
            Some(words) => Representation { words, is_boxed: false },
            None => Representation { words: vec![self.boxed_word(ty)], is_boxed: true },
        });
        self.representations[ty] = Some(Rc::clone(&representation));
        representation
    }

    fn boxed_word(&self, ty: Type) -> Word {
        if self.is_permanent(ty) {
            Word::Plain
        } else if self.is_compact && !self.needs_whole_word(ty) {
            Word::Reference
        } else {
            Word::Counted
        }
    }

    /// Whether a value can be a number that does not fit in half a word with its tag.
    fn needs_whole_word(&self, ty: Type) -> bool {
        let number = self.program.types.first_wrapper(ty, Types::is_number);
        let Some(variant) = number else { return false };
        let is_natural = self.program.fields(ty, variant) == [Type::NAT];
        !is_natural || self.bound(ty, variant, 0).is_none_or(|bound| bound > u32::MAX / 2)
    }

    /// The most that a field which is a natural can be, if that is known to fit in half a word.
    fn bound(&self, ty: Type, variant: u32, index: u32) -> Option<u32> {
        self.values.as_ref()?.bound_of_field(ty, variant, index)
    }

    /// `None` if the type must be boxed.
    fn flat_words(&mut self, ty: Type) -> Option<Vec<Word>> {
        let types = &self.program.types;
        let (words, most) = match &types[ty] {
            _ if !types.has_values(ty) => return Some(Vec::new()),
            _ if self.is_permanent(ty) => return None,
            Structure::Nat | Structure::Int if self.numbers.are_counted() => {
                return Some(vec![Word::Counted]);
            }
            Structure::Nat | Structure::Int => return Some(vec![Word::Plain]),
            Structure::Function(..) => return None,
            Structure::Sum(_) if self.recursive.contains(&ty) => return None,
            Structure::Tuple(_) => (self.field_words(ty, 0), MAX_FLAT_WORDS),
            Structure::Sum(variants) if variants.len() == 1 => {
                (self.field_words(ty, 0), MAX_FLAT_WORDS)
            }
            Structure::Sum(_) if self.needs_no_cell(ty) => return None,
            Structure::Sum(_) => {
                let variants: Vec<_> = (0..types.variant_count(ty))
                    .map(|variant| self.field_words(ty, variant))
                    .collect();
                (cells::shared_words(&variants), MAX_FLAT_SUM_WORDS)
            }
        };
        if words.len() <= most { Some(words) } else { None }
    }

    /// Whether a sum is one closure, perhaps one number, and bare labels. Such a sum is passed
    /// around and captured so much that one word beats three.
    fn needs_no_cell(&self, ty: Type) -> bool {
        let types = &self.program.types;
        let mut payloads = types[ty].children();
        payloads.retain(|&payload| payload != Type::UNIT);
        payloads.sort_by_key(|&payload| types.is_number(payload));
        match payloads[..] {
            [closure] => types.is_function(closure),
            [closure, number] => types.is_function(closure) && types.is_number(number),
            _ => false,
        }
    }

    /// The layout of a type that has values, and is not a number.
    pub fn layout(&mut self, ty: Type) -> Rc<Layout> {
        if let Some(layout) = &self.layouts[ty] {
            return Rc::clone(layout);
        }
        let representation = self.representation(ty);
        let lambdas: Vec<u32> = self.lambdas[ty].iter().copied().collect();
        let variants = self.variants(ty);
        let encodings = if representation.is_boxed {
            self.boxed_encodings(ty, &variants)
        } else {
            self.flat_encodings(ty, &variants, &representation.words)
        };
        let links =
            |variant| self.program.fields(ty, variant).into_iter().filter(|&field| field == ty);
        let is_list = variants.iter().all(|&variant| links(variant).count() <= 1);
        let layout =
            Rc::new(Layout { is_boxed: representation.is_boxed, encodings, lambdas, is_list });
        self.layouts[ty] = Some(Rc::clone(&layout));
        layout
    }

    fn flat_encodings(&mut self, ty: Type, variants: &[u32], words: &[Word]) -> Vec<Encoding> {
        let mut encodings = Vec::new();
        for &variant in variants {
            let tag = if variants.len() > 1 { Some(variant) } else { None };
            encodings.push(cells::flat(words, tag, &self.field_words(ty, variant)));
        }
        encodings
    }

    fn boxed_encodings(&mut self, ty: Type, variants: &[u32]) -> Vec<Encoding> {
        let is_closure = self.program.types.is_function(ty);
        let number = self.program.types.first_wrapper(ty, Types::is_number);
        let closure = self.program.types.first_wrapper(ty, Types::is_function);
        let words: Vec<_> = variants.iter().map(|&variant| self.field_words(ty, variant)).collect();
        let with_fields = words.iter().filter(|words| !words.is_empty()).count();
        // A number counts, as a large one is a cell too.
        let is_tagged = is_closure || with_fields > 1;

        let first_tag = if is_closure { FIRST_CLOSURE_TAG } else { 0 };
        let most = usize::from(BIG_NUMBER) - first_tag as usize;
        if with_fields >= most {
            self.too_large =
                Some(TooLarge { limit: format!("{most} capturing lambdas of one type") });
        } else if words.iter().any(|words| words.len() >= usize::from(BIG_NUMBER)) {
            self.too_large =
                Some(TooLarge { limit: format!("{} words in one closure", BIG_NUMBER - 1) });
        }

        let (mut next_immediate, mut next_cell) = (first_tag, first_tag);
        let mut encodings = Vec::new();
        for (&variant, words) in variants.iter().zip(&words) {
            if number == Some(variant) {
                encodings.push(Encoding::Number);
            } else if closure == Some(variant) {
                encodings.push(Encoding::Closure);
            } else if words.is_empty() {
                encodings.push(Encoding::Immediate { tag: next_immediate });
                next_immediate += 1;
            } else {
                let tag = if is_tagged { Some(next_cell as u16) } else { None };
                encodings.push(Encoding::Cell(cells::shape(tag, words, self.is_compact)));
                next_cell += 1;
            }
        }
        encodings
    }

    /// The runtime's view of these types, and of all that it can reach from them.
    pub fn describe(&mut self, roots: &[Type]) -> abi::Version {
        let types = &self.program.types;
        let mut described = vec![None; types.all().len()];
        let mut pending = roots.to_vec();
        while let Some(ty) = pending.pop() {
            if described[ty.index()].is_some() {
                continue;
            }
            let mut variants = Vec::new();
            if types.has_values(ty) && !types.is_number(ty) && !types.is_function(ty) {
                for (variant, encoding) in (0..).zip(self.layout(ty).encodings.clone()) {
                    let fields = types.fields(ty, variant);
                    pending.extend(fields);
                    let fields = fields.iter().map(|field| field.as_u32()).collect();
                    variants.push(Variant { fields, encoding });
                }
            }
            described[ty.index()] = Some(abi::Layout {
                words: self.words(ty).len() as u32,
                signed: ty == Type::INT,
                variants,
            });
        }
        abi::Version {
            numbers: self.numbers,
            is_compact: self.is_compact,
            layouts: described,
            overrun: None,
        }
    }
}

/// A closure is always one word, so a cycle through a function type needs no other box.
fn recursive_types(types: &Types) -> BTreeSet<Type> {
    let mut contains = DiGraphMap::<Type, ()>::new();
    for ty in types.all().filter(|&ty| !types.is_function(ty)) {
        for child in types[ty].children() {
            contains.add_edge(ty, child, ());
        }
    }
    let mut recursive = BTreeSet::new();
    for component in petgraph::algo::kosaraju_scc(&contains) {
        if component.len() > 1 || contains.contains_edge(component[0], component[0]) {
            recursive.extend(component);
        }
    }
    recursive
}

/// The lambdas that these functions build, read or test for, which are each function type's
/// variants.
fn lambdas_by_type(
    program: &anf::Program,
    functions: &[FunctionId],
) -> SecondaryMap<Type, BTreeSet<u32>> {
    let mut lambdas: SecondaryMap<Type, BTreeSet<u32>> = SecondaryMap::new();
    for body in functions.iter().map(|&id| &program.functions[id].body) {
        let mut mention = |var, variant| {
            if program.types.is_function(body.vars[var]) {
                lambdas[body.vars[var]].insert(variant);
            }
        };
        for block in body.blocks.values() {
            for statement in &block.statements {
                match statement.op {
                    Op::Construct(variant) => mention(statement.result(), variant),
                    Op::Field { variant, .. } => mention(statement.args[0], variant),
                    _ => {}
                }
            }
            if let End::Switch { on, cases, .. } = &block.end {
                for case in cases {
                    mention(*on, case.value);
                }
            }
        }
    }
    lambdas
}
