//! A seeded property test of the printer against the parsers of lambda-plus and the toy calculus.

use super::without_spans;
use crate::front::common::dialect::Strictness::Lenient;
use crate::front::common::operators::Binary;
use crate::front::common::syntax::{Name, Node};
use crate::front::untyped::ast::{Expr, ExprKind, Tree};
use crate::front::untyped::{Rules, print};
use crate::front::{lambda_plus, toy};
use crate::text::source::Span;
use fastrand::Rng;

fn random_expr(random: &mut Rng, rules: &Rules, depth: u32) -> Expr<'static> {
    use Binary::{Add, And, Equal, Greater, Less, Multiply, Or, Subtract};
    let inner = |random: &mut Rng| random_expr(random, rules, depth - 1);
    let span = Span::default();
    let name = Name { text: ["x", "_y", "iffy"][random.usize(..3)], span };
    let (forms, operators, parameters) = if rules.cons.is_some() { (16, 8, 2) } else { (10, 3, 1) };
    let kind = match random.u32(..if depth == 0 { 3 } else { forms }) {
        0 => ExprKind::Number("12"),
        1 => ExprKind::Variable(name),
        2 if rules.cons.is_some() => ExprKind::Nil,
        2 => ExprKind::Boolean(random.bool()),
        3 => ExprKind::If(inner(random), inner(random), inner(random)),
        4 => ExprKind::Let(name, inner(random), inner(random)),
        5 => ExprKind::Lambda(vec![name; random.usize(1..=parameters)], inner(random)),
        6 => ExprKind::Apply(inner(random), inner(random)),
        7..10 => {
            let all = [Add, Subtract, Multiply, Equal, Less, Greater, And, Or];
            ExprKind::Binary(all[random.usize(..operators)], span, inner(random), inner(random))
        }
        10 => ExprKind::Fun(name, vec![name; 2], inner(random), inner(random)),
        11 => ExprKind::Fix(inner(random)),
        12 => ExprKind::Cons(inner(random), inner(random)),
        13 => ExprKind::Head(inner(random)),
        14 => ExprKind::Tail(inner(random)),
        _ => ExprKind::IsNil(inner(random)),
    };
    Node::new(kind, span)
}

/// The text without each pair of parentheses in turn, but for those that `fix` keeps for the eye.
fn with_a_pair_less(text: &str) -> Vec<String> {
    let (mut open, mut texts) = (Vec::new(), Vec::new());
    for (at, bracket) in text.match_indices(['(', ')']) {
        if bracket == "(" {
            open.push(at);
        } else if let Some(start) = open.pop().filter(|&start| !text[..start].ends_with("fix ")) {
            texts.push([&text[..start], &text[start + 1..at], &text[at + 1..]].concat());
        }
    }
    texts
}

fn check_round_trips(rules: &Rules, parse: fn(&str) -> Option<String>) {
    for seed in 0..2000 {
        let tree = Tree::from(random_expr(&mut Rng::with_seed(seed), rules, 4));
        let (text, same) = (print::listing(&tree, rules).into_text(), without_spans(&tree.main));
        assert_eq!(parse(&text).as_ref(), Some(&same), "{text}");
        for shorter in with_a_pair_less(&text) {
            assert_ne!(parse(&shorter).as_ref(), Some(&same), "{text}\nis also\n{shorter}");
        }
    }
}

#[test]
fn printing_keeps_the_tree_with_the_fewest_parentheses() {
    check_round_trips(&lambda_plus::RULES, |text| {
        Some(without_spans(&lambda_plus::parse(text, Lenient, &mut Vec::new()).ok()?.main))
    });
    check_round_trips(&toy::RULES, |text| {
        Some(without_spans(&toy::parse(text, Lenient, &mut Vec::new()).ok()?.main))
    });
}
