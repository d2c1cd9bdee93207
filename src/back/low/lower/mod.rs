//! From A-normal form to the low IR: each value becomes its words, as `layout` directs. A
//! construction from constants becomes a static cell.
//!
//! ```text
//! let p = tuple a, b;  let l = 'cons p, rest        let l = construct a, b, rest
//! ```

mod small;
mod switch;
mod thread;

use super::layout::{Layouts, TooLarge, Word};
use super::{
    Block, Body, CellType, Constant, Function, Kind, Op, Program, ShapeId, Signedness, StaticCell,
    StaticId,
};
use crate::abi::layout::{Encoding, Shape};
use crate::abi::words::{Numbers, fits_small, immediate, small_number, tagged};
use crate::back::anf;
use crate::back::cfg::{BlockId, Dominators, ENTRY, End, FunctionId, Scoped, Var, Vars};
use crate::back::settings::{Pass, Settings};
use crate::kernel::types::Type;
use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};
use dashu_int::IBig;
use rustc_hash::FxHashMap;
use smallvec::smallvec;

/// Makes one version of a program that has no `apply` left. `shown` are the types that the runtime
/// must be able to print or read.
pub fn lower(
    source: &anf::Program,
    shown: &[Type],
    numbers: Numbers,
    settings: &Settings,
) -> Result<Program, TooLarge> {
    let live = source.called_functions();
    let mut layouts = Layouts::new(source, &live, numbers, settings);
    let program = Program {
        version: layouts.describe(shown),
        functions: PrimaryMap::new(),
        entry: renumber(&live, source.entry),
        shapes: PrimaryMap::new(),
        statics: PrimaryMap::new(),
    };
    let mut tables = Tables {
        source,
        live: &live,
        layouts,
        program,
        shape_ids: FxHashMap::default(),
        static_ids: FxHashMap::default(),
    };
    for &id in &live {
        let mut function = Lowering::run(&mut tables, id);
        if settings.runs(Pass::Thread) {
            thread::thread_jumps(&mut function.body);
        }
        tables.program.functions.push(function);
    }
    match tables.layouts.too_large {
        Some(too_large) => Err(too_large),
        None => Ok(tables.program),
    }
}

fn renumber(live: &[FunctionId], id: FunctionId) -> FunctionId {
    FunctionId::new(live.partition_point(|&other| other < id))
}

/// What the lowerings of all functions add to.
struct Tables<'a> {
    source: &'a anf::Program,
    live: &'a [FunctionId],
    layouts: Layouts<'a>,
    program: Program,
    shape_ids: FxHashMap<(Type, u32), ShapeId>,
    static_ids: FxHashMap<StaticCell, StaticId>,
}

struct Lowering<'a, 's> {
    tables: &'s mut Tables<'a>,
    source: &'a anf::Body,
    body: Body,
    /// The source's blocks keep their numbers.
    scope: BlockId,
    /// Where statements go. It is the same block as `scope`, until that has to be split.
    block: BlockId,
    dominators: Dominators,
    /// The words that hold each of the source's variables.
    words: SecondaryMap<Var, Vars>,
    constants: SecondaryMap<Var, Option<Constant>>,
    /// The cells that are unpacked already. None is unpacked twice in one scope.
    unpacked: Scoped<Var, (ShapeId, Vars)>,
    /// The machine words that have been taken out of sums already.
    untagged: Scoped<Var, Var>,
    /// For an arm, the subject and the variant that lead to it.
    arms: SecondaryMap<BlockId, Option<(Var, u32)>>,
}

fn signedness(number: Type) -> Signedness {
    if number == Type::INT { Signedness::Signed } else { Signedness::Unsigned }
}

fn kind(word: Word) -> Kind {
    if word.is_counted() { Kind::Counted } else { Kind::Scalar }
}

impl<'a, 's> Lowering<'a, 's> {
    fn run(tables: &'s mut Tables<'a>, id: FunctionId) -> Function {
        let function = &tables.source.functions[id];
        let source = &function.body;
        let blocks = source.blocks.keys().map(|_| Block::default()).collect();
        let mut this = Self {
            tables,
            source,
            body: Body { blocks, ..Body::new() },
            scope: ENTRY,
            block: ENTRY,
            dominators: Dominators::of(source),
            words: SecondaryMap::new(),
            constants: SecondaryMap::new(),
            unpacked: Scoped::default(),
            untagged: Scoped::default(),
            arms: SecondaryMap::new(),
        };
        for (id, block) in &source.blocks {
            this.lower_block(id, block);
        }
        this.body.tidy();
        let results = this.tables.layouts.words(function.result).into_iter().map(kind).collect();
        Function::new(this.tables.source.name(id), function.origin, this.body, results)
    }

    fn numbers(&self) -> Numbers {
        self.tables.program.version.numbers
    }

    fn lower_block(&mut self, id: BlockId, block: &anf::Block) {
        (self.scope, self.block) = (id, id);
        for &param in &block.params {
            let words = self.fresh(self.source.vars[param]);
            self.define(param, words);
            self.body.blocks[id].params.extend_from_slice(&self.words[param]);
        }
        // Even if no field is read, knowing the cell lets it be freed in line or reused.
        if let Some((subject, variant)) = self.arms[id] {
            if let [number] = self.body.blocks[id].params[..] {
                self.untagged.insert(self.words[subject][0], number, id);
            }
            self.field_words(subject, variant);
        }
        for statement in &block.statements {
            let (block, start) = (self.block, self.body.blocks[self.block].statements.len());
            let words = self.lower_statement(statement);
            self.define(statement.result(), words);
            for lowered in &mut self.body.blocks[block].statements[start..] {
                lowered.provenance = statement.provenance;
            }
        }
        let end = match &block.end {
            End::Return(vars) => End::Return(self.flatten(vars)),
            End::Jump(target, args) => End::Jump(*target, self.flatten(args)),
            End::Unreachable => End::Unreachable,
            End::Switch { on, cases, default } => {
                for case in cases {
                    self.arms[case.arm] = Some((*on, case.value));
                }
                self.mark_small_in_arm(*on, cases);
                self.lower_switch(*on, cases, *default)
            }
        };
        self.body.blocks[self.block].end = end;
    }

    fn define(&mut self, var: Var, words: Vars) {
        for &word in &words {
            self.body.give_name(word, self.source.names[var].as_ref());
        }
        self.words[var] = words;
    }

    fn lower_statement(&mut self, statement: &anf::Statement) -> Vars {
        let ty = self.source.vars[statement.result()];
        let op = match &statement.op {
            anf::Op::Number(value) => return smallvec![self.number(value, ty)],
            anf::Op::Construct(variant) => {
                return self.construct(ty, *variant, self.flatten(&statement.args));
            }
            anf::Op::Field { variant, index } => {
                return self.field(statement.args[0], *variant, *index);
            }
            anf::Op::Arithmetic(operator) => {
                let signedness = signedness(self.source.vars[statement.args[0]]);
                Op::Arithmetic { operator: *operator, signedness, consumes: [false; 2] }
            }
            anf::Op::Call(callee) => Op::Call(renumber(self.tables.live, *callee)),
            anf::Op::Cached(definition) => Op::Cached(renumber(self.tables.live, *definition)),
            anf::Op::Effect(effect) => Op::Effect(effect.clone()),
            anf::Op::Apply => unreachable!("closure conversion has removed these"),
        };
        let (results, args) = (self.fresh(ty), self.flatten(&statement.args));
        self.body.append(self.block, &results, op, &args);
        self.note_small_result();
        results
    }

    fn number(&mut self, value: &IBig, ty: Type) -> Var {
        let word = match self.numbers() {
            Numbers::Words if ty == Type::NAT => u64::try_from(value).ok(),
            Numbers::Words => i64::try_from(value).ok().map(i64::cast_unsigned),
            Numbers::Exact => {
                i64::try_from(value).ok().filter(|&small| fits_small(small)).map(small_number)
            }
        };
        let kind = kind(self.tables.layouts.words(ty)[0]);
        match word {
            Some(word) => self.constant(Constant::Word(word)),
            None => self.body.push(self.block, Op::Literal(value.clone()), &[], kind),
        }
    }

    fn construct(&mut self, ty: Type, variant: u32, fields: Vars) -> Vars {
        if !self.tables.source.types.has_values(ty) {
            return Vars::new();
        }
        let layout = self.tables.layouts.layout(ty);
        let word = match layout.encoding(variant) {
            Encoding::Flat { tag, slots } => {
                let mut words: Vars = smallvec![self.filler(); self.tables.layouts.words(ty).len()];
                if let Some(tag) = *tag {
                    words[0] = self.constant(Constant::Word(tag.into()));
                }
                for (&slot, field) in slots.iter().zip(fields) {
                    words[slot as usize] = field;
                }
                return words;
            }
            Encoding::Immediate { tag } => self.constant(Constant::Word(immediate(*tag))),
            Encoding::Number if !self.numbers().are_counted() => self.tag(fields[0], ty, variant),
            Encoding::Number | Encoding::Closure => fields[0],
            Encoding::Cell(shape) => {
                let shape = self.shape_id(ty, variant, shape);
                self.cell(shape, &fields)
            }
        };
        smallvec![word]
    }

    fn cell(&mut self, shape: ShapeId, fields: &[Var]) -> Var {
        let Some(fields) = fields.iter().map(|&field| self.constants[field]).collect() else {
            let op = Op::Construct { shape, reuse: None };
            return self.body.push(
                self.block,
                op,
                fields,
                self.tables.program.shapes[shape].kind(),
            );
        };
        let statics = &mut self.tables.program.statics;
        let entry = self.tables.static_ids.entry(StaticCell { shape, fields });
        let id = *entry.or_insert_with_key(|cell| statics.push(cell.clone()));
        self.constant(Constant::Static(id))
    }

    fn tag(&mut self, number: Var, ty: Type, variant: u32) -> Var {
        let signedness = signedness(self.tables.source.fields(ty, variant)[0]);
        if let Some(Constant::Word(word)) = self.constants[number]
            && let Some(small) = tagged(word, signedness == Signedness::Signed)
        {
            return self.constant(Constant::Word(small));
        }
        let number_box = Shape::number_box(self.tables.program.version.is_compact);
        let shape = self.shape_id(ty, variant, &number_box);
        if self.constants[number].is_some() {
            return self.cell(shape, &[number]);
        }
        let kind = self.tables.program.shapes[shape].kind();
        self.body.push(self.block, Op::Tag { signedness, shape }, &[number], kind)
    }

    fn field(&mut self, whole: Var, variant: u32, index: u32) -> Vars {
        let all = self.field_words(whole, variant);
        let range = self.tables.layouts.field_range(self.source.vars[whole], variant, index);
        all[range].into()
    }

    fn field_words(&mut self, whole: Var, variant: u32) -> Vars {
        let (ty, words) = (self.source.vars[whole], self.words[whole].clone());
        if !self.tables.source.types.has_values(ty) {
            return smallvec![self.filler(); self.tables.layouts.field_words(ty, variant).len()];
        }
        let layout = self.tables.layouts.layout(ty);
        match layout.encoding(variant) {
            Encoding::Flat { slots, .. } => {
                slots.iter().map(|&slot| words[slot as usize]).collect()
            }
            Encoding::Immediate { .. } => Vars::new(),
            Encoding::Number if !self.numbers().are_counted() => {
                let known = self.untagged.get(&words[0], self.scope, &self.dominators);
                smallvec![known.unwrap_or_else(|| self.untag(words[0]))]
            }
            Encoding::Number | Encoding::Closure => words,
            Encoding::Cell(shape) => {
                let id = self.shape_id(ty, variant, shape);
                match self.unpacked.get(&words[0], self.scope, &self.dominators) {
                    Some((known, fields)) if known == id => fields,
                    // It is known to be another variant, so this code never runs.
                    Some(_) => smallvec![self.filler(); shape.slots.len()],
                    None => self.unpack(words[0], id, ty, variant),
                }
            }
        }
    }

    fn unpack(&mut self, cell: Var, shape: ShapeId, ty: Type, variant: u32) -> Vars {
        let kinds = self.tables.layouts.field_words(ty, variant).into_iter().map(kind);
        let fields: Vars = kinds.map(|kind| self.body.vars.push(kind)).collect();
        self.body.append(self.block, &fields, Op::Unpack(shape), &[cell]);
        self.unpacked.insert(cell, (shape, fields.clone()), self.scope);
        fields
    }

    fn shape_id(&mut self, ty: Type, variant: u32, shape: &Shape) -> ShapeId {
        let Tables { source, layouts, program, shape_ids, .. } = &mut *self.tables;
        *shape_ids.entry((ty, variant)).or_insert_with(|| {
            let rest_field = layouts.rest_field(ty, variant);
            let is_permanent = layouts.is_permanent(ty);
            program.shapes.push(CellType {
                label: source.variant_name(ty, variant),
                type_name: source.types.name(ty),
                ty,
                shape: shape.clone(),
                rest_field,
                is_permanent,
            })
        })
    }

    fn constant(&mut self, constant: Constant) -> Var {
        let program = &self.tables.program;
        let kind = match constant {
            Constant::Static(id) => program.shapes[program.statics[id].shape].kind(),
            Constant::Word(_) => Kind::Scalar,
        };
        let var = self.body.push(self.block, Op::Constant(constant), &[], kind);
        self.constants[var] = Some(constant);
        var
    }

    /// A constant for a word that holds nothing, and so must not look like a cell.
    fn filler(&mut self) -> Var {
        self.constant(Constant::Word(small_number(0)))
    }

    fn fresh(&mut self, ty: Type) -> Vars {
        self.tables
            .layouts
            .words(ty)
            .into_iter()
            .map(|word| self.body.vars.push(kind(word)))
            .collect()
    }

    fn flatten(&self, vars: &[Var]) -> Vars {
        vars.iter().flat_map(|&var| self.words[var].iter().copied()).collect()
    }
}
