//! Programs of one function, written by hand, for the tests of what checks the low IR.

use super::{Body, CellType, Constant, Function, Kind, Management, Op, Program, ShapeId};
use crate::abi::layout::{Shape, Slot, Version, Width};
use crate::abi::overrun::Overrun;
use crate::abi::words::{Numbers, WORD_BYTES, immediate};
use crate::back::cfg::{BlockId, Case, ENTRY, End, FunctionId, Var, Vars};
use crate::kernel::types::Type;
use cranelift_entity::PrimaryMap;

/// A function under construction, which returns nothing. Its cells have one counted field, or two.
pub struct Sample {
    pub body: Body,
    pub block: BlockId,
    pub borrowed: Vec<bool>,
    pub management: Management,
}

pub fn itself() -> FunctionId {
    FunctionId::from_u32(0)
}

pub fn shape(fields: usize) -> ShapeId {
    ShapeId::from_u32(fields as u32 - 1)
}

impl Sample {
    pub fn new() -> Self {
        let mut body = Body::new();
        body.blocks[ENTRY].end = End::Return(Vars::new());
        Self { body, block: ENTRY, borrowed: Vec::new(), management: Management::Counting }
    }

    pub fn param(&mut self, kind: Kind) -> Var {
        self.borrowed.push(false);
        self.body.new_param(ENTRY, kind)
    }

    pub fn run(&mut self, op: Op, args: &[Var]) {
        self.body.append(self.block, &[], op, args);
    }

    pub fn value(&mut self, op: Op, args: &[Var], kind: Kind) -> Var {
        self.body.push(self.block, op, args, kind)
    }

    pub fn nil(&mut self) -> Var {
        self.value(Op::Constant(Constant::Word(immediate(0))), &[], Kind::Scalar)
    }

    pub fn cell(&mut self, field: Var) -> Var {
        self.value(Op::Construct { shape: shape(1), reuse: None }, &[field], Kind::Counted)
    }

    /// Does `work` in one arm of a switch and nothing in the other, and goes on after both.
    pub fn on_one_path(&mut self, work: impl FnOnce(&mut Self)) {
        let on = self.nil();
        let [arm, other, join] = [(); 3].map(|()| self.body.new_block());
        let cases = vec![Case { value: 0, arm }];
        self.body.blocks[self.block].end = End::Switch { on, cases, default: Some(other) };
        self.block = arm;
        work(self);
        self.body.blocks[arm].end = End::goto(join);
        self.body.blocks[other].end = End::goto(join);
        self.body.blocks[join].end = End::Return(Vars::new());
        self.block = join;
    }

    pub fn finish(self) -> Program {
        let cell_type = |fields: u16| {
            let slot =
                |index| Slot { offset: u32::from(index) * WORD_BYTES as u32, width: Width::Word };
            let slots = (1..=fields).map(slot).collect();
            let shape = Shape {
                tag: None,
                form: None,
                counted_fields: fields,
                bytes: WORD_BYTES as u32 * (1 + u32::from(fields)),
                slots,
            };
            CellType {
                label: String::new(),
                type_name: String::new(),
                ty: Type::UNIT,
                shape,
                rest_field: None,
                is_permanent: false,
            }
        };
        let function = Function {
            borrowed: self.borrowed,
            management: self.management,
            ..Function::new("sample.0".into(), None, self.body, Vec::new())
        };
        Program {
            version: Version {
                numbers: Numbers::Words,
                is_compact: false,
                layouts: Vec::new(),
                overrun: Some(Overrun { per_frame: 16, once: 64 }),
            },
            functions: [function].into_iter().collect(),
            entry: itself(),
            shapes: [1, 2].map(cell_type).into_iter().collect(),
            statics: PrimaryMap::new(),
        }
    }
}
