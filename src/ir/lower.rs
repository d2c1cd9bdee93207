//! From A-normal form to the low IR: each value becomes its words, as `layout` directs. A
//! construction from constants becomes a static cell.
//!
//! ```text
//! let p = tuple a, b;  let l = 'cons p, rest        let l = construct a, b, rest
//! ```

use super::layout::{Layouts, TooLarge, Word};
use super::{Body, CellType, Constant, Function, Kind, Op, Program, ShapeId, Statement, StaticId};
use crate::anf;
use crate::cfg::{BlockId, Dominators, End, FunctionId, Scoped, Var, Vars};
use crate::kernel::types::Type;
use crate::shared::abi::{self, Numbers};
use crate::shared::interface::{Encoding, Shape, Version};
use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};
use dashu_int::IBig;
use rustc_hash::FxHashMap;
use smallvec::smallvec;

pub fn lower(source: &anf::Program, shown: &[Type], numbers: Numbers) -> Result<Program, TooLarge> {
    let live = source.reachable(|id| source.callees(id));
    let mut layouts = Layouts::new(source, &live, numbers);
    let version = Version { numbers, layouts: layouts.describe(shown) };
    let (functions, shapes, statics, shape_ids, static_ids) = Default::default();
    let program =
        Program { version, functions, entry: renumber(&live, source.entry), shapes, statics };
    let mut shared = Shared { source, live: &live, layouts, program, shape_ids, static_ids };
    for &id in &live {
        let function = Lowering::run(&mut shared, id);
        shared.program.functions.push(function);
    }
    shared.layouts.too_large.map_or(Ok(shared.program), Err)
}

fn renumber(live: &[FunctionId], id: FunctionId) -> FunctionId {
    FunctionId::new(live.partition_point(|&other| other < id))
}

pub struct Shared<'a> {
    pub source: &'a anf::Program,
    live: &'a [FunctionId],
    pub layouts: Layouts<'a>,
    pub program: Program,
    shape_ids: FxHashMap<(Type, u32), ShapeId>,
    static_ids: FxHashMap<(ShapeId, Vec<Constant>), StaticId>,
}

pub struct Lowering<'a, 's> {
    pub shared: &'s mut Shared<'a>,
    pub source: &'a anf::Body,
    pub body: Body,
    /// The source's blocks keep their numbers.
    pub block: BlockId,
    dominators: Dominators,
    pub words: SecondaryMap<Var, Vars>,
    constants: SecondaryMap<Var, Option<Constant>>,
    /// The cells that are unpacked already. None is unpacked twice in one scope.
    unpacked: Scoped<Var, (ShapeId, Vars)>,
    /// For an arm, the subject and the variant that lead to it.
    arms: SecondaryMap<BlockId, Option<(Var, u32)>>,
}

fn kind(word: Word) -> Kind {
    if word == Word::Counted { Kind::Counted } else { Kind::Scalar }
}

impl<'a, 's> Lowering<'a, 's> {
    fn run(shared: &'s mut Shared<'a>, id: FunctionId) -> Function {
        let function = &shared.source.functions[id];
        let source = &function.body;
        let body = Body {
            vars: PrimaryMap::new(),
            blocks: source.blocks.keys().map(|_| Default::default()).collect(),
        };
        let (block, words, constants, unpacked, arms) = Default::default();
        let dominators = Dominators::of(source);
        let mut this =
            Self { shared, source, body, block, dominators, words, constants, unpacked, arms };
        source.blocks.iter().for_each(|(id, block)| this.lower_block(id, block));
        this.body.tidy();
        let results = this.shared.layouts.words(function.result).into_iter().map(kind).collect();
        let borrowed = vec![false; this.body.params().len()];
        Function {
            name: this.shared.source.name(id),
            body: this.body,
            borrowed,
            results,
            most_live: 0,
        }
    }

    fn lower_block(&mut self, id: BlockId, block: &anf::Block) {
        self.block = id;
        for &param in &block.params {
            self.words[param] = self.fresh(self.source.vars[param]);
            self.body.blocks[id].params.extend_from_slice(&self.words[param]);
        }
        // Even if no field is read, knowing the cell lets it be freed in line or reused.
        if let Some((subject, variant)) = self.arms[id] {
            self.field_words(subject, variant);
        }
        for statement in &block.statements {
            self.words[statement.result()] = self.lower_statement(statement);
        }
        self.body.blocks[id].end = match &block.end {
            End::Return(vars) => End::Return(self.flatten(vars)),
            End::Jump(target, args) => End::Jump(*target, self.flatten(args)),
            End::Unreachable => End::Unreachable,
            End::Switch { on, cases, default } => {
                cases.iter().for_each(|&(variant, arm)| self.arms[arm] = Some((*on, variant)));
                return self.lower_switch(*on, cases, *default);
            }
        };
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
                let signed = self.source.vars[statement.args[0]] == Type::INT;
                Op::Arithmetic { operator: *operator, signed, consumes: [false; 2] }
            }
            anf::Op::Call(callee) => Op::Call(renumber(self.shared.live, *callee)),
            anf::Op::Cached(definition) => Op::Cached(renumber(self.shared.live, *definition)),
            anf::Op::Effect(effect) => Op::Effect(effect.clone()),
            anf::Op::Apply => unreachable!("closure conversion has removed these"),
        };
        let (results, args) = (self.fresh(ty), self.flatten(&statement.args));
        self.body.blocks[self.block].statements.push(Statement::new(&results, op, &args));
        results
    }

    fn number(&mut self, value: &IBig, ty: Type) -> Var {
        let word = match self.shared.program.version.numbers {
            Numbers::Words if ty == Type::NAT => u64::try_from(value).ok(),
            Numbers::Words => i64::try_from(value).ok().map(i64::cast_unsigned),
            Numbers::Exact => {
                i64::try_from(value).ok().filter(|&it| abi::fits_small(it)).map(abi::small_number)
            }
        };
        let kind = kind(self.shared.layouts.words(ty)[0]);
        match word {
            Some(word) => self.constant(Constant::Word(word)),
            None => self.body.push(self.block, Op::Literal(value.clone()), &[], kind),
        }
    }

    fn construct(&mut self, ty: Type, variant: u32, fields: Vars) -> Vars {
        if !self.shared.source.types.has_values(ty) {
            return Vars::new();
        }
        let layout = self.shared.layouts.layout(ty);
        let word = match &layout.encodings[layout.position(variant)] {
            Encoding::Flat { tag, slots } => {
                let mut words: Vars = smallvec![self.filler(); self.shared.layouts.words(ty).len()];
                tag.inspect(|&tag| words[0] = self.constant(Constant::Word(tag.into())));
                slots.iter().zip(fields).for_each(|(&slot, field)| words[slot as usize] = field);
                return words;
            }
            Encoding::Immediate { tag } => self.constant(Constant::Word(abi::immediate(*tag))),
            Encoding::Number if self.shared.program.version.numbers == Numbers::Words => {
                self.tag_number(fields[0], self.shared.source.fields(ty, variant)[0] == Type::INT)
            }
            Encoding::Number | Encoding::Closure => fields[0],
            Encoding::Cell(shape) => {
                let shape = self.shape_id(ty, variant, shape);
                match fields.iter().map(|&field| self.constants[field]).collect() {
                    Some(constants) => {
                        let statics = &mut self.shared.program.statics;
                        let entry = self.shared.static_ids.entry((shape, constants));
                        let id = *entry.or_insert_with_key(|cell| statics.push(cell.clone()));
                        self.constant(Constant::Static(id))
                    }
                    None => self.body.push(
                        self.block,
                        Op::Construct { shape, reuse: None },
                        &fields,
                        Kind::Counted,
                    ),
                }
            }
        };
        smallvec![word]
    }

    fn tag_number(&mut self, number: Var, signed: bool) -> Var {
        match self.constants[number] {
            Some(Constant::Word(word))
                if abi::fits_small(word as i64) && (signed || word as i64 >= 0) =>
            {
                self.constant(Constant::Word(abi::small_number(word as i64)))
            }
            _ => self.body.push(self.block, Op::Tag { signed }, &[number], Kind::Scalar),
        }
    }

    fn field(&mut self, whole: Var, variant: u32, index: u32) -> Vars {
        let all = self.field_words(whole, variant);
        let range = self.shared.layouts.field_range(self.source.vars[whole], variant, index);
        all[range].into()
    }

    fn field_words(&mut self, whole: Var, variant: u32) -> Vars {
        let (ty, words) = (self.source.vars[whole], self.words[whole].clone());
        if !self.shared.source.types.has_values(ty) {
            return smallvec![self.filler(); self.shared.layouts.field_words(ty, variant).len()];
        }
        let layout = self.shared.layouts.layout(ty);
        match &layout.encodings[layout.position(variant)] {
            Encoding::Flat { slots, .. } => {
                slots.iter().map(|&slot| words[slot as usize]).collect()
            }
            Encoding::Immediate { .. } => Vars::new(),
            Encoding::Number if self.shared.program.version.numbers == Numbers::Words => {
                smallvec![self.body.push(self.block, Op::Untag, &words, Kind::Scalar)]
            }
            Encoding::Number | Encoding::Closure => words,
            Encoding::Cell(shape) => {
                let id = self.shape_id(ty, variant, shape);
                match self.unpacked.get(&words[0], self.block, &self.dominators) {
                    Some((known, fields)) if known == id => fields,
                    // It is known to be another variant, so this code never runs.
                    Some(_) => smallvec![self.filler(); shape.slots.len()],
                    None => self.unpack(words[0], id, ty, variant),
                }
            }
        }
    }

    fn unpack(&mut self, cell: Var, shape: ShapeId, ty: Type, variant: u32) -> Vars {
        let kinds = self.shared.layouts.field_words(ty, variant).into_iter().map(kind);
        let fields: Vars = kinds.map(|kind| self.body.vars.push(kind)).collect();
        self.body.blocks[self.block].statements.push(Statement::new(
            &fields,
            Op::Unpack(shape),
            &[cell],
        ));
        self.unpacked.insert(cell, (shape, fields.clone()), self.block);
        fields
    }

    fn shape_id(&mut self, ty: Type, variant: u32, shape: &Shape) -> ShapeId {
        let Shared { layouts, program, shape_ids, .. } = &mut *self.shared;
        *shape_ids.entry((ty, variant)).or_insert_with(|| {
            let link = layouts.link(ty, variant);
            program.shapes.push(CellType { ty, shape: shape.clone(), link })
        })
    }

    fn constant(&mut self, constant: Constant) -> Var {
        let kind =
            if matches!(constant, Constant::Static(_)) { Kind::Counted } else { Kind::Scalar };
        let var = self.body.push(self.block, Op::Constant(constant), &[], kind);
        self.constants[var] = Some(constant);
        var
    }

    /// For a word that holds nothing, and so must not look like a cell.
    fn filler(&mut self) -> Var {
        self.constant(Constant::Word(abi::small_number(0)))
    }

    fn fresh(&mut self, ty: Type) -> Vars {
        self.shared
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
