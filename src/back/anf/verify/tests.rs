//! Each kind of fault, in a function that has no other.

use crate::back::anf::{Body, Effect, Function, Op, Program};
use crate::back::cfg::{Case, ENTRY, End, FunctionId, Var};
use crate::kernel::Operator;
use crate::kernel::types::{Type, Types};

fn itself() -> FunctionId {
    FunctionId::from_u32(0)
}

/// `spoil` is given the body of a function from a number and a truth value to that number.
fn verify(spoil: impl FnOnce(&mut Body, Var, Var)) {
    let mut body = Body::new();
    let (number, truth) = (body.new_param(ENTRY, Type::NAT), body.new_param(ENTRY, Type::BOOL));
    body.blocks[ENTRY].end = End::returning(number);
    spoil(&mut body, number, truth);
    let functions = [Function { name: "f".into(), origin: None, body, result: Type::NAT }]
        .into_iter()
        .collect();
    Program { types: Types::new(), functions, entry: itself() }.verify();
}

fn switch(body: &mut Body, on: Var, values: [u32; 2]) {
    let cases = values.map(|value| Case { value, arm: body.new_block() }).into();
    body.blocks[ENTRY].end = End::Switch { on, cases, default: None };
}

#[test]
fn a_sound_function_passes() {
    verify(|body, number, truth| {
        body.push(ENTRY, Op::Call(itself()), &[number, truth], Type::NAT);
        switch(body, truth, [0, 1]);
    });
}

#[test]
fn each_operation_with_a_wrong_type() {
    for op in [
        Op::Number(1.into()),
        Op::Arithmetic(Operator::Add),
        Op::Construct(0),
        Op::Field { variant: 0, index: 0 },
        Op::Call(itself()),
        Op::Apply,
        Op::Effect(Effect::Print(0)),
    ] {
        let spoil = |body: &mut Body, number, truth| {
            body.push(ENTRY, op, &[number, truth], Type::BOOL);
        };
        let panic = std::panic::catch_unwind(|| verify(spoil)).expect_err("a fault");
        assert!(panic.downcast_ref::<String>().unwrap().contains("is ill typed in f.0"));
    }
}

#[test]
#[should_panic(expected = "not one result")]
fn a_statement_without_a_result() {
    verify(|body, _, _| body.append(ENTRY, &[], Op::Number(1.into()), &[]));
}

#[test]
#[should_panic(expected = "a result is ill typed")]
fn a_result_of_another_type() {
    verify(|body, _, truth| body.blocks[ENTRY].end = End::returning(truth));
}

#[test]
#[should_panic(expected = "a jump is ill typed")]
fn a_jump_with_another_type() {
    verify(|body, _, truth| {
        let join = body.new_block();
        body.new_param(join, Type::NAT);
        body.blocks[ENTRY].end = End::Jump(join, [truth][..].into());
    });
}

#[test]
#[should_panic(expected = "cases out of order")]
fn cases_out_of_order() {
    verify(|body, _, truth| switch(body, truth, [1, 0]));
}

#[test]
#[should_panic(expected = "a case is no variant")]
fn a_case_that_the_type_lacks() {
    verify(|body, _, truth| switch(body, truth, [0, 2]));
}
