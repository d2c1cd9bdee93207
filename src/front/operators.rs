//! Infix operators in terms of the kernel's, which has only `==` and `<` to compare with.

use crate::kernel::types::Type;
use crate::kernel::{Expr, Program};
use crate::shared::abi::Operator;
use crate::source::{Source, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Equal,
    NotEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    And,
    Or,
}

impl Binary {
    /// In LAMP: the symbol, its level of precedence, and the level of its left operand.
    pub fn syntax(self) -> (&'static str, u8, u8) {
        match self {
            Binary::Or => ("||", 1, 1),
            Binary::And => ("&&", 2, 2),
            Binary::Equal => ("==", 3, 4),
            Binary::NotEqual => ("!=", 3, 4),
            Binary::Less => ("<", 3, 4),
            Binary::LessEqual => ("<=", 3, 4),
            Binary::Greater => (">", 3, 4),
            Binary::GreaterEqual => (">=", 3, 4),
            Binary::Add => ("+", 4, 4),
            Binary::Subtract => ("-", 4, 4),
            Binary::Multiply => ("*", 5, 5),
            Binary::Divide => ("/", 5, 5),
            Binary::Remainder => ("%", 5, 5),
        }
    }
}

pub fn elaborate(
    program: &mut Program,
    source: &Source,
    operator: Binary,
    at: Span,
    left: Expr,
    right: Expr,
) -> Expr {
    match operator {
        Binary::Add => Expr::arithmetic(Operator::Add, left, right),
        Binary::Subtract if left.ty == Type::INT => {
            Expr::arithmetic(Operator::Subtract, left, right)
        }
        Binary::Subtract => Expr::arithmetic(Operator::Monus, left, right),
        Binary::Multiply => Expr::arithmetic(Operator::Multiply, left, right),
        Binary::Divide => divide(program, source, Operator::Divide, at, left, right),
        Binary::Remainder => divide(program, source, Operator::Remainder, at, left, right),
        Binary::Equal => Expr::arithmetic(Operator::Equal, left, right),
        Binary::NotEqual => Expr::arithmetic(Operator::Equal, left, right).negated(),
        Binary::Less => Expr::arithmetic(Operator::Less, left, right),
        Binary::GreaterEqual => Expr::arithmetic(Operator::Less, left, right).negated(),
        Binary::Greater => greater(program, left, right),
        Binary::LessEqual => greater(program, left, right).negated(),
        Binary::And => Expr::if_else(left, right, Expr::boolean(false)),
        Binary::Or => Expr::if_else(left, Expr::boolean(true), right),
    }
}

/// The `let` keeps the left operand's turn first.
fn greater(program: &mut Program, left: Expr, right: Expr) -> Expr {
    let first = program.new_local("left", left.ty);
    Expr::let_in(first, left, Expr::arithmetic(Operator::Less, right, program.local(first)))
}

fn divide(
    program: &mut Program,
    source: &Source,
    operator: Operator,
    at: Span,
    left: Expr,
    right: Expr,
) -> Expr {
    let dividend = program.new_local("dividend", Type::NAT);
    let divisor = program.new_local("divisor", Type::NAT);
    let guarded = Expr::if_else(
        Expr::arithmetic(Operator::Equal, program.local(divisor), Expr::number(Type::NAT, 0)),
        Expr::fail(Type::NAT, source.run_time_error(at, "division by zero")),
        Expr::arithmetic(operator, program.local(dividend), program.local(divisor)),
    );
    Expr::let_in(dividend, left, Expr::let_in(divisor, right, guarded))
}
