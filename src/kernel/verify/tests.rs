//! Each kind of fault, in a program that has no other.

use crate::kernel::types::Type;
use crate::kernel::{Definition, Expr, Kind, Lambda, Local, Operator, Pattern, Program, Shown};

/// `build` is given a local of type `Nat`, which it may bind.
fn verify(build: impl FnOnce(&Program, Local) -> Expr) {
    let mut program = Program::new();
    let local = program.new_local("x", Type::NAT);
    let body = build(&program, local);
    program.globals.push(Definition { name: "main".into(), span: Default::default(), body });
    program.verify();
}

fn one() -> Expr {
    Expr::number(Type::NAT, 1)
}

#[test]
fn a_sound_program_passes() {
    verify(|program, local| Expr::let_in(local, one(), program.local(local)));
}

#[test]
#[should_panic(expected = "is not in scope")]
fn a_use_after_its_scope() {
    verify(|program, local| {
        Expr::arithmetic(Operator::Add, Expr::let_in(local, one(), one()), program.local(local))
    });
}

#[test]
#[should_panic(expected = "is bound twice")]
fn a_second_binding() {
    verify(|_, local| Expr::let_in(local, one(), Expr::let_in(local, one(), one())));
}

#[test]
#[should_panic(expected = "a pattern is not of type")]
fn a_pattern_of_another_type() {
    verify(|_, _| Expr::matching(one(), vec![Pattern::Tuple(Vec::new()).leading_to(one())]));
}

#[test]
#[should_panic(expected = "a notation is for another type")]
fn a_notation_of_another_type() {
    let mut program = Program::new();
    program.outputs.push(Shown { value: one(), notation: Program::SILENT });
    program.verify();
}

#[test]
fn each_form_with_a_wrong_type() {
    let faults: [fn(&Program, Local) -> Expr; 10] = [
        |_, _| Expr::number(Type::NAT, -1),
        |_, local| Expr::let_in(local, one(), Expr::new(Type::INT, Kind::Local(local))),
        |_, _| Expr::arithmetic(Operator::Add, one(), Expr::unit()),
        |_, _| {
            let integer = || Expr::number(Type::INT, 1);
            Expr::arithmetic(Operator::Monus, integer(), integer())
        },
        |_, parameter| {
            Expr::new(Type::NAT, Kind::Lambda(Lambda { itself: None, parameter, body: one() }))
        },
        |_, _| Expr::new(Type::NAT, Kind::Apply(one(), one())),
        |_, local| Expr::let_in(local, Expr::unit(), one()),
        |_, _| Expr::new(Type::UNIT, Kind::Tuple(vec![one()])),
        |_, _| Expr::new(Type::BOOL, Kind::Inject(0, one())),
        |_, _| Expr::if_else(Expr::boolean(true), one(), Expr::unit()),
    ];
    for (index, fault) in faults.into_iter().enumerate() {
        let panic = std::panic::catch_unwind(|| verify(fault)).expect_err("a fault");
        let message = panic.downcast_ref::<String>().unwrap();
        assert!(message.starts_with("an expression is not of type"), "fault {index}: {message}");
    }
}
