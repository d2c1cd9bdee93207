//! Widening multiplication: keeps a sum of products in two registers, if it is only made to be
//! divided again.
//!
//! With a modulus of over 32 bits, `a * b % m` overflows a word though its result never does. That
//! would send the whole run to the exact version, and allocate a big number at each step.
//!
//! ```text
//! let p = * a, b
//! let s = + p, c
//! let r = % s, m                  let r = wide % a, b, c, 1, m
//! ```
//!
//! The products stay where they were if something else uses them.

use super::{Body, Constant, Divisor, Kind, Op, Program, Signedness, Statement};
use crate::back::cfg::{ENTRY, Var, Vars};
use crate::kernel::Operator;
use cranelift_entity::SecondaryMap;
use dashu_int::IBig;

/// How many nested additions a fused sum may have.
const DEEPEST_SUM: usize = 2;
/// Each wide division has a rare path of its own, which a huge function cannot afford.
const MOST_VARIABLES: usize = 2000;

type Definitions = SecondaryMap<Var, Option<Statement>>;

pub fn fuse(program: &mut Program) {
    for function in program.functions.values_mut() {
        if function.body.vars.len() <= MOST_VARIABLES
            && function.body.statements().any(|statement| division(statement).is_some())
        {
            fuse_in(&mut function.body);
        }
    }
}

fn fuse_in(body: &mut Body) {
    let one = body.vars.push(Kind::Scalar);
    let mut definitions = Definitions::new();
    let mut has_fused = false;
    for statement in body.blocks.values_mut().flat_map(|block| &mut block.statements) {
        if let Some(fused) = fused(statement, &definitions, one) {
            *statement = fused;
            has_fused = true;
        } else if matches!(statement.op, Op::Arithmetic { .. } | Op::Constant(_) | Op::Literal(_)) {
            definitions[statement.results[0]] = Some(statement.clone());
        }
    }
    if has_fused {
        let constant = Statement::new(&[one], Op::Constant(Constant::Word(1)), &[]);
        body.blocks[ENTRY].statements.insert(0, constant);
        body.tidy();
    }
}

fn fused(statement: &Statement, definitions: &Definitions, one: Var) -> Option<Statement> {
    let operator = division(statement)?;
    let (dividend, by) = (statement.args[0], statement.args[1]);
    let mut args = Vars::new();
    list_factors(dividend, DEEPEST_SUM, definitions, one, &mut args);
    let has_product = args.iter().skip(1).step_by(2).any(|&factor| factor != one);
    let is_sum = args.len() > 2;

    let divisor = match definitions[by].as_ref().map(|definition| &definition.op) {
        Some(Op::Literal(value)) if *value == IBig::ONE << u64::BITS as usize => Divisor::WordSize,
        // Two remainders of this divisor can be added within a word.
        Some(&Op::Constant(Constant::Word(word))) if !has_product && word <= u64::MAX / 2 => {
            return None;
        }
        _ if !has_product && !is_sum => return None,
        _ => Divisor::LastOperand,
    };
    if divisor == Divisor::LastOperand {
        args.push(by);
    }
    Some(Statement { op: Op::Wide { operator, divisor }, args, ..statement.clone() })
}

/// Lists two factors for each term of a sum.
fn list_factors(sum: Var, depth: usize, definitions: &Definitions, one: Var, factors: &mut Vars) {
    let Some(definition) = &definitions[sum] else { return factors.extend([sum, one]) };
    match unsigned_operator(definition) {
        Some(Operator::Multiply) => factors.extend_from_slice(&definition.args),
        Some(Operator::Add) if depth > 0 => {
            for &term in &definition.args {
                list_factors(term, depth - 1, definitions, one, factors);
            }
        }
        _ => factors.extend([sum, one]),
    }
}

fn division(statement: &Statement) -> Option<Operator> {
    unsigned_operator(statement)
        .filter(|operator| matches!(operator, Operator::Divide | Operator::Remainder))
}

fn unsigned_operator(statement: &Statement) -> Option<Operator> {
    match statement.op {
        Op::Arithmetic { operator, signedness: Signedness::Unsigned, .. } => Some(operator),
        _ => None,
    }
}
