//! Makes the reading of arguments and the printing of results part of the program, in A-normal
//! form. The arguments become constants, and each notation a function that prints *fragments*.
//!
//! ```text
//! print list in notation 1        call print.1 list;  print end of line
//!                                 fun print.1(list): switch list
//!                                   | 'nil:  print "'nil"
//!                                   | 'cons: print "'cons (";  call print.2 (field 0 of list);  ..
//! ```
//!
//! It comes after the optimiser, which so cannot work a result out from the arguments. From here
//! on, the number in a `Print` is that of a fragment. A `Fail` comes after the fragments of the
//! value that it shows.

use crate::back::anf::{Body, Effect, Function, Op, Program, Statement};
use crate::back::cfg::{BlockId, Case, ENTRY, End, FunctionId, Var};
use crate::kernel::types::{Type, Types};
use crate::shared::arguments::Instruction;
use crate::shared::notation::{Notation, Piece};
use cranelift_entity::EntityRef;

/// What the host can print.
pub enum Fragment {
    EndOfLine,
    Natural,
    Integer,
    Text(String),
}

/// Their places in the list of fragments.
const END_OF_LINE: u32 = 0;
const NATURAL: u32 = 1;
const INTEGER: u32 = 2;

pub fn internalise(
    program: &mut Program,
    notations: &[Notation],
    arguments: &[Vec<Instruction>],
) -> Vec<Fragment> {
    let mut rewriter = Rewriter {
        types: &program.types,
        notations,
        arguments,
        first_printer: program.functions.next_key(),
        fragments: vec![Fragment::EndOfLine, Fragment::Natural, Fragment::Integer],
    };
    for id in program.called_functions() {
        let body = &mut program.functions[id].body;
        for block in body.blocks.keys() {
            rewriter.rewrite(body, block);
        }
        body.tidy();
    }
    for notation in notations {
        program.functions.push(rewriter.printer(notation));
    }
    rewriter.fragments
}

struct Rewriter<'a> {
    types: &'a Types,
    notations: &'a [Notation],
    arguments: &'a [Vec<Instruction<'a>>],
    first_printer: FunctionId,
    fragments: Vec<Fragment>,
}

impl Rewriter<'_> {
    fn rewrite(&self, body: &mut Body, block: BlockId) {
        for mut statement in std::mem::take(&mut body.blocks[block].statements) {
            match statement.op {
                Op::Effect(Effect::HasArguments) => {
                    statement.op = Op::Construct((!self.arguments.is_empty()).into());
                }
                Op::Effect(Effect::Argument(_)) if self.arguments.is_empty() => {
                    body.blocks[block].end = End::Unreachable;
                    return;
                }
                Op::Effect(Effect::Argument(position)) => {
                    let built = self.build(body, block, &self.arguments[position as usize]);
                    statement = Statement { results: statement.results, ..built };
                }
                Op::Effect(Effect::Print(notation)) => {
                    statement.args[0] = self.call_printer(body, block, notation, statement.args[0]);
                    statement.op = Op::Effect(Effect::Print(END_OF_LINE));
                }
                Op::Effect(Effect::Fail(notation, _)) => {
                    statement.args[0] = self.call_printer(body, block, notation, statement.args[0]);
                }
                _ => {}
            }
            body.blocks[block].statements.push(statement);
        }
    }

    /// Appends the statements that build the parts of an argument, and gives that for the whole.
    fn build(&self, body: &mut Body, block: BlockId, argument: &[Instruction]) -> Statement {
        let mut parts = Vec::new();
        for instruction in argument {
            let part = match *instruction {
                Instruction::Number(digits) => {
                    body.push(block, Op::Number(digits.parse().expect("digits")), &[], Type::NAT)
                }
                Instruction::Build { ty, variant } => {
                    let ty = Type::from_u32(ty);
                    let fields =
                        parts.split_off(parts.len() - self.types.fields(ty, variant).len());
                    body.push(block, Op::Construct(variant), &fields, ty)
                }
            };
            parts.push(part);
        }
        body.blocks[block].statements.pop().expect("an argument is not empty")
    }

    fn call_printer(&self, body: &mut Body, block: BlockId, notation: u32, value: Var) -> Var {
        let printer = FunctionId::new(self.first_printer.index() + notation as usize);
        let ty = Type::from_u32(self.notations[notation as usize].ty);
        // All functions print alike, and `value` may only stand in for one.
        let args = if self.types.is_function(ty) { &[][..] } else { &[value] };
        body.push(block, Op::Call(printer), args, Type::UNIT)
    }

    fn printer(&mut self, Notation { ty, variants }: &Notation) -> Function {
        let (ty, mut body) = (Type::from_u32(*ty), Body::new());
        let value = if self.types.is_function(ty) {
            body.push(ENTRY, Op::Construct(0), &[], Type::UNIT)
        } else {
            body.new_param(ENTRY, ty)
        };
        if let [only] = &variants[..] {
            self.print_variant(&mut body, ENTRY, value, 0, only);
        } else {
            let mut cases = Vec::new();
            for (variant, pieces) in (0..).zip(variants) {
                let arm = body.new_block();
                self.print_variant(&mut body, arm, value, variant, pieces);
                cases.push(Case { value: variant, arm });
            }
            body.blocks[ENTRY].end = End::Switch { on: value, cases, default: None };
        }
        body.tidy();
        Function { name: "print".into(), origin: None, body, result: Type::UNIT }
    }

    fn print_variant(
        &mut self,
        body: &mut Body,
        block: BlockId,
        value: Var,
        variant: u32,
        pieces: &[Piece],
    ) {
        let (ty, unit) = (body.vars[value], body.push(block, Op::Construct(0), &[], Type::UNIT));
        let print = |fragment| Op::Effect(Effect::Print(fragment));
        let mut result = unit;
        for piece in pieces {
            result = match *piece {
                Piece::Text(ref text) => {
                    self.fragments.push(Fragment::Text(text.clone()));
                    body.push(block, print(self.fragments.len() as u32 - 1), &[unit], Type::UNIT)
                }
                Piece::Digits => {
                    let fragment = if ty == Type::INT { INTEGER } else { NATURAL };
                    body.push(block, print(fragment), &[value], Type::UNIT)
                }
                Piece::Field { index, notation } => {
                    let field_type = self.types.fields(ty, variant)[index as usize];
                    let field =
                        body.push(block, Op::Field { variant, index }, &[value], field_type);
                    self.call_printer(body, block, notation, field)
                }
            };
        }
        body.blocks[block].end = End::returning(result);
    }
}
