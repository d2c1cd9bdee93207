//! Infix operators in terms of the kernel's, which has only `==` and `<` to compare with.

use crate::kernel::types::Type;
use crate::kernel::{Expr, Operator, Program};
use crate::text::source::{Source, Span};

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

/// How an operator is written. A higher level binds tighter.
#[derive(Clone, Copy)]
pub struct Infix {
    pub symbol: &'static str,
    pub level: u8,
    /// The loosest that its left operand may be.
    pub left_level: u8,
}

impl Binary {
    pub const ALL: [Self; 13] = {
        use Binary::*;
        [
            Or,
            And,
            Equal,
            NotEqual,
            Less,
            LessEqual,
            Greater,
            GreaterEqual,
            Add,
            Subtract,
            Multiply,
            Divide,
            Remainder,
        ]
    };

    pub fn in_lamp(self) -> Infix {
        let associative = |symbol, level| Infix { symbol, level, left_level: level };
        let comparison = |symbol| Infix { symbol, level: 3, left_level: 4 };
        match self {
            Binary::Or => associative("||", 1),
            Binary::And => associative("&&", 2),
            Binary::Equal => comparison("=="),
            Binary::NotEqual => comparison("!="),
            Binary::Less => comparison("<"),
            Binary::LessEqual => comparison("<="),
            Binary::Greater => comparison(">"),
            Binary::GreaterEqual => comparison(">="),
            Binary::Add => associative("+", 4),
            Binary::Subtract => associative("-", 4),
            Binary::Multiply => associative("*", 5),
            Binary::Divide => associative("/", 5),
            Binary::Remainder => associative("%", 5),
        }
    }

    pub fn is_arithmetic(self) -> bool {
        use Binary::{Add, Divide, Multiply, Remainder, Subtract};
        matches!(self, Add | Subtract | Multiply | Divide | Remainder)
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
