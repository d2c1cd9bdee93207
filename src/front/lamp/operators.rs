//! LAMP's operators in terms of the kernel's, which has only `==` and `<` to compare with.

use super::ast::{self, Binary};
use super::check::{Checker, Expected, Typed};
use super::written::Written;
use crate::kernel::types::Type;
use crate::kernel::{Expr, Kind, Program};
use crate::shared::abi::Operator;
use crate::source::{Source, Span};

impl<'a> Checker<'a> {
    pub fn binary(
        &mut self,
        operator: Binary,
        at: Span,
        left: &ast::Expr<'a>,
        right: &ast::Expr<'a>,
    ) -> Typed {
        let expected = match operator {
            Binary::And | Binary::Or => Expected::because(Written::BOOL, at, "this takes booleans"),
            _ => Expected::because(Written::NAT, at, "this takes numbers"),
        };
        let (left, right) = (self.check(left, expected), self.check(right, expected));
        let expr = elaborate(&mut self.program, self.source, operator, at, left, right);
        let ty = if expr.ty == Type::BOOL { Written::BOOL } else { Written::NAT };
        (expr, ty)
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
    let not = |test| Expr::if_else(test, Expr::boolean(false), Expr::boolean(true));
    match operator {
        Binary::Add => Expr::arithmetic(Operator::Add, left, right),
        Binary::Subtract => Expr::arithmetic(Operator::Monus, left, right),
        Binary::Multiply => Expr::arithmetic(Operator::Multiply, left, right),
        Binary::Divide => divide(program, source, Operator::Divide, at, left, right),
        Binary::Remainder => divide(program, source, Operator::Remainder, at, left, right),
        Binary::Equal => Expr::arithmetic(Operator::Equal, left, right),
        Binary::NotEqual => not(Expr::arithmetic(Operator::Equal, left, right)),
        Binary::Less => Expr::arithmetic(Operator::Less, left, right),
        Binary::GreaterEqual => not(Expr::arithmetic(Operator::Less, left, right)),
        Binary::Greater => greater(program, left, right),
        Binary::LessEqual => not(greater(program, left, right)),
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
        Expr::arithmetic(
            Operator::Equal,
            program.local(divisor),
            Expr::new(Type::NAT, Kind::Number(0.into())),
        ),
        Expr::fail(Type::NAT, source.run_time_error(at, "division by zero")),
        Expr::arithmetic(operator, program.local(dividend), program.local(divisor)),
    );
    Expr::let_in(dividend, left, Expr::let_in(divisor, right, guarded))
}
