//! Chooses how each type is held in words. The choice depends on the type alone, so no value is
//! ever converted between two forms.
//!
//! - A narrow tuple is just its fields, in registers and inside cells alike.
//! - So is a narrow sum that is not recursive, behind a tag: an optional `Nat` is two words.
//! - Anything else is one word. A variant without fields is an immediate, and one number and one
//!   closure can stand for themselves. Every other variant is a cell with all its fields in it.

use crate::anf::{self, Op};
use crate::cfg::{End, FunctionId};
use crate::kernel::types::{Structure, Type};
use crate::shared::abi::{BIG_NUMBER, FIRST_CLOSURE_TAG, Header, MAX_FLAT_WORDS, Numbers};
use crate::shared::interface::{self, Encoding, Shape, Slot, Variant};
use cranelift_entity::{EntityRef, SecondaryMap};
use petgraph::graphmap::DiGraphMap;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::mem::offset_of;
use std::ops::Range;
use std::rc::Rc;

const MAX_FLAT_SUM_WORDS: usize = 4;

/// The program is past a limit of the cell header.
pub struct TooLarge(pub String);

/// In the order that they take in a cell.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Word {
    Counted,
    Plain,
    Byte,
}

/// The words of a value.
struct Form {
    words: Vec<Word>,
    is_boxed: bool,
}

pub struct Layout {
    pub is_boxed: bool,
    /// By variant or, for closures, in the order of `lambdas`.
    pub encodings: Vec<Encoding>,
    lambdas: Vec<u32>,
    /// Whether no variant holds the type itself more than once.
    is_list: bool,
}

impl Layout {
    pub fn position(&self, variant: u32) -> usize {
        self.lambdas.binary_search(&variant).unwrap_or(variant as usize)
    }
}

pub struct Layouts<'a> {
    program: &'a anf::Program,
    numbers: Numbers,
    recursive: BTreeSet<Type>,
    lambdas: SecondaryMap<Type, BTreeSet<u32>>,
    forms: SecondaryMap<Type, Option<Rc<Form>>>,
    layouts: SecondaryMap<Type, Option<Rc<Layout>>>,
    field_starts: FxHashMap<(Type, u32), Vec<usize>>,
    pub too_large: Option<TooLarge>,
}

impl<'a> Layouts<'a> {
    pub fn new(program: &'a anf::Program, functions: &[FunctionId], numbers: Numbers) -> Self {
        let types = &program.types;
        // A closure is always one word, so a cycle through a function type needs no other box.
        let data = types.all().filter(|&ty| !types.is_function(ty));
        let edges =
            data.flat_map(|ty| types[ty].children().into_iter().map(move |child| (ty, child)));
        let graph: DiGraphMap<Type, ()> = edges.collect();
        let cycles = petgraph::algo::kosaraju_scc(&graph).into_iter();
        let recursive = cycles
            .filter(|it| it.len() > 1 || graph.contains_edge(it[0], it[0]))
            .flatten()
            .collect();

        let mut lambdas: SecondaryMap<Type, BTreeSet<u32>> = SecondaryMap::new();
        for body in functions.iter().map(|&id| &program.functions[id].body) {
            let mut mention = |var, variant| {
                lambdas[body.vars[var]]
                    .extend(types.is_function(body.vars[var]).then_some(variant));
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
                    cases.iter().for_each(|case| mention(*on, case.0));
                }
            }
        }
        let (forms, layouts, field_starts) = Default::default();
        Self { program, numbers, recursive, lambdas, forms, layouts, field_starts, too_large: None }
    }

    pub fn words(&mut self, ty: Type) -> Vec<Word> {
        self.form(ty).words.clone()
    }

    pub fn field_words(&mut self, ty: Type, variant: u32) -> Vec<Word> {
        self.program.fields(ty, variant).into_iter().flat_map(|field| self.words(field)).collect()
    }

    /// Where one field lies among `field_words`.
    pub fn field_range(&mut self, ty: Type, variant: u32, index: u32) -> Range<usize> {
        if !self.field_starts.contains_key(&(ty, variant)) {
            let mut starts = vec![0];
            for field in self.program.fields(ty, variant) {
                starts.push(starts[starts.len() - 1] + self.form(field).words.len());
            }
            self.field_starts.insert((ty, variant), starts);
        }
        let starts = &self.field_starts[&(ty, variant)];
        starts[index as usize]..starts[index as usize + 1]
    }

    /// Where the rest of a list lies among `field_words`.
    pub fn link(&mut self, ty: Type, variant: u32) -> Option<usize> {
        let index = self.program.fields(ty, variant).iter().position(|&field| field == ty)?;
        self.layout(ty).is_list.then(|| self.field_range(ty, variant, index as u32).start)
    }

    fn form(&mut self, ty: Type) -> Rc<Form> {
        if let Some(form) = &self.forms[ty] {
            return Rc::clone(form);
        }
        let types = &self.program.types;
        let flat = match &types[ty] {
            _ if !types.has_values(ty) => Some(Vec::new()),
            Structure::Nat | Structure::Int if self.numbers == Numbers::Words => {
                Some(vec![Word::Plain])
            }
            Structure::Nat | Structure::Int => Some(vec![Word::Counted]),
            Structure::Tuple(_) => {
                Some(self.field_words(ty, 0)).filter(|it| it.len() <= MAX_FLAT_WORDS)
            }
            Structure::Sum(_) if !self.recursive.contains(&ty) => self.flat_sum(ty),
            Structure::Sum(_) | Structure::Function(..) => None,
        };
        let form = Form { is_boxed: flat.is_none(), words: flat.unwrap_or(vec![Word::Counted]) };
        Rc::clone(self.forms[ty].insert(Rc::new(form)))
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

    /// Variants share their words, kind by kind.
    fn flat_sum(&mut self, ty: Type) -> Option<Vec<Word>> {
        let count = self.program.types.variant_count(ty);
        if count == 1 {
            return Some(self.field_words(ty, 0)).filter(|it| it.len() <= MAX_FLAT_WORDS);
        }
        if self.needs_no_cell(ty) {
            return None;
        }
        let variants: Vec<_> = (0..count).map(|variant| self.field_words(ty, variant)).collect();
        let mut words = vec![if count <= 256 { Word::Byte } else { Word::Plain }];
        for kind in [Word::Counted, Word::Plain, Word::Byte] {
            let most =
                variants.iter().map(|it| it.iter().filter(|&&word| word == kind).count()).max();
            words.extend(std::iter::repeat_n(kind, most.unwrap_or(0)));
        }
        (words.len() <= MAX_FLAT_SUM_WORDS).then_some(words)
    }

    /// Of a type that has values, and is not a number.
    pub fn layout(&mut self, ty: Type) -> Rc<Layout> {
        if let Some(layout) = &self.layouts[ty] {
            return Rc::clone(layout);
        }
        let form = self.form(ty);
        let lambdas: Vec<u32> = self.lambdas[ty].iter().copied().collect();
        let variants = match self.program.types.is_function(ty) {
            true => lambdas.clone(),
            false => (0..self.program.types.variant_count(ty)).collect(),
        };
        let encodings = match form.is_boxed {
            true => self.boxed(ty, &variants),
            false => {
                let tag = |variant| (variants.len() > 1).then_some(variant);
                variants
                    .iter()
                    .map(|&it| flat(&form.words, tag(it), &self.field_words(ty, it)))
                    .collect()
            }
        };
        let links = |variant| self.program.fields(ty, variant).into_iter().filter(|&it| it == ty);
        let is_list = variants.iter().all(|&variant| links(variant).count() <= 1);
        Rc::clone(self.layouts[ty].insert(Rc::new(Layout {
            is_boxed: form.is_boxed,
            encodings,
            lambdas,
            is_list,
        })))
    }

    fn boxed(&mut self, ty: Type, variants: &[u32]) -> Vec<Encoding> {
        let program = self.program;
        let is_closure = program.types.is_function(ty);
        let wrapper = |wanted: &dyn Fn(Type) -> bool| {
            let mut variants = variants.iter().copied().filter(|_| !is_closure);
            variants.find(|&it| matches!(program.types.fields(ty, it), &[only] if wanted(only)))
        };
        let number = wrapper(&|field| program.types.is_number(field));
        let closure = wrapper(&|field| program.types.is_function(field));
        let words: Vec<_> = variants.iter().map(|&variant| self.field_words(ty, variant)).collect();
        let may_be_cells = words.iter().filter(|it| !it.is_empty()).count();
        let is_tagged = is_closure
            || may_be_cells - usize::from(number.is_some() && self.numbers == Numbers::Words) > 1;

        let first_tag = if is_closure { FIRST_CLOSURE_TAG } else { 0 };
        let most = usize::from(BIG_NUMBER) - first_tag as usize;
        if may_be_cells >= most {
            self.too_large =
                Some(TooLarge(format!("the limit is {most} capturing lambdas of one type")));
        } else if words.iter().any(|it| it.len() >= usize::from(BIG_NUMBER)) {
            self.too_large =
                Some(TooLarge(format!("the limit is {} words in one closure", BIG_NUMBER - 1)));
        }
        let (mut immediates, mut cells) = (first_tag.., first_tag..);
        let encode = |(&variant, words): (&u32, &Vec<Word>)| match Some(variant) {
            it if it == number => Encoding::Number,
            it if it == closure => Encoding::Closure,
            _ if words.is_empty() => Encoding::Immediate { tag: immediates.next().unwrap_or(0) },
            _ => Encoding::Cell(shape(
                cells.next().filter(|_| is_tagged).map(|tag| tag as u16),
                words,
            )),
        };
        variants.iter().zip(&words).map(encode).collect()
    }

    /// The runtime's view of these types, and of all that it can reach from them.
    pub fn describe(&mut self, roots: &[Type]) -> Vec<Option<interface::Layout>> {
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
                    variants.push(Variant {
                        fields: fields.iter().map(|it| it.as_u32()).collect(),
                        encoding,
                    });
                }
            }
            let words = self.form(ty).words.len() as u32;
            described[ty.index()] =
                Some(interface::Layout { words, signed: ty == Type::INT, variants });
        }
        described
    }
}

/// Gives each of the fields' words the first free word of its kind.
fn flat(words: &[Word], tag: Option<u32>, fields: &[Word]) -> Encoding {
    let mut free: Vec<(u32, &Word)> = (0..).zip(words).skip(usize::from(tag.is_some())).collect();
    let mut take = |kind| free.remove(free.iter().position(|it| it.1 == kind).expect("room")).0;
    Encoding::Flat { tag, slots: fields.iter().map(&mut take).collect() }
}

fn shape(tag: Option<u16>, words: &[Word]) -> Shape {
    let mut order: Vec<usize> = (0..words.len()).collect();
    order.sort_by_key(|&index| words[index]);
    let tag_offset = offset_of!(Header, tag) as u32;
    let mut spare_bytes = tag_offset..if tag.is_some() { tag_offset } else { tag_offset + 2 };
    let mut slots = vec![Slot { offset: 0, is_byte: false }; words.len()];
    let mut end = size_of::<Header>() as u32;
    for index in order {
        let is_byte = words[index] == Word::Byte;
        let offset = is_byte.then(|| spare_bytes.next()).flatten().unwrap_or(end);
        if offset == end {
            end += if is_byte { 1 } else { 8 };
        }
        slots[index] = Slot { offset, is_byte };
    }
    let counted_fields = words.iter().filter(|&&word| word == Word::Counted).count() as u16;
    Shape { tag, counted_fields, words: end.div_ceil(8), slots }
}
