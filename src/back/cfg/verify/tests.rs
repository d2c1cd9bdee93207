//! Each kind of fault, put into a body that has no other.

use crate::back::cfg::{BlockId, Body, Case, ENTRY, End, Loops, Var};

/// Two arms that meet in a join point.
struct Diamond {
    body: Body<(), ()>,
    left: BlockId,
    right: BlockId,
    join: BlockId,
    of_left: Var,
}

fn verify(spoil: impl FnOnce(&mut Diamond)) {
    let mut body = Body::new();
    let on = body.new_param(ENTRY, ());
    let [left, right, join] = [(); 3].map(|()| body.new_block());
    let cases = vec![Case { value: 0, arm: left }];
    body.blocks[ENTRY].end = End::Switch { on, cases, default: Some(right) };
    let of_left = body.push(left, (), &[on], ());
    body.blocks[left].end = End::Jump(join, [of_left][..].into());
    body.blocks[right].end = End::Jump(join, [on][..].into());
    body.blocks[join].end = End::returning(body.new_param(join, ()));
    let mut diamond = Diamond { body, left, right, join, of_left };
    spoil(&mut diamond);
    diamond.body.verify_structure(Loops::Forbidden);
}

#[test]
fn a_sound_body_passes() {
    verify(|_| {});
}

#[test]
#[should_panic(expected = "is not in scope")]
fn a_use_out_of_scope() {
    verify(|Diamond { body, join, of_left, .. }| body.blocks[*join].end = End::returning(*of_left));
}

#[test]
#[should_panic(expected = "is bound twice")]
fn a_second_binding() {
    verify(|Diamond { body, right, of_left, .. }| body.append(*right, &[*of_left], (), &[]));
}

#[test]
#[should_panic(expected = "is unreachable")]
fn a_block_that_nothing_leads_to() {
    verify(|Diamond { body, .. }| {
        body.new_block();
    });
}

#[test]
#[should_panic(expected = "comes before its predecessor")]
fn a_cycle() {
    verify(|Diamond { body, join, of_left, .. }| {
        body.blocks[*join].end = End::Jump(*join, [*of_left][..].into());
    });
}

#[test]
#[should_panic(expected = "takes another number of arguments")]
fn a_missing_argument() {
    verify(|Diamond { body, right, join, .. }| body.blocks[*right].end = End::goto(*join));
}

#[test]
#[should_panic(expected = "is no arm")]
fn a_jump_to_an_arm() {
    verify(|Diamond { body, left, right, .. }| body.blocks[*left].end = End::goto(*right));
}

#[test]
#[should_panic(expected = "is apart from its scope")]
fn a_block_after_its_scope_has_ended() {
    verify(|Diamond { body, left, .. }| body.blocks[*left].end = End::goto(body.new_block()));
}
