//! LAMP's printer against its parser.

use super::without_spans;
use crate::front::lamp::ast::{
    Binary, Branch, Expr, ExprKind, Item, Name, Node, Pattern, PatternKind, Type, TypeKind,
};
use crate::front::lamp::{lexer, parse::parse, print, recover};
use crate::front::{Language, Strictness};
use crate::text::source::Span;
use fastrand::Rng;

fn node<Kind>(kind: Kind) -> Node<Kind> {
    Node::new(kind, Span::default())
}

fn name(random: &mut Rng, choices: &[&'static str]) -> Name<'static> {
    Name { text: choices[random.usize(..choices.len())], span: Span::default() }
}

/// Any number of them but one.
fn several<T>(random: &mut Rng, mut item: impl FnMut(&mut Rng) -> T) -> Vec<T> {
    (0..[0, 2, 3][random.usize(..3)]).map(|_| item(random)).collect()
}

const LABELS: [&str; 3] = ["a", "if", "0"];

pub fn random_type(random: &mut Rng, depth: u32) -> Type<'static> {
    let inner = |random: &mut Rng| random_type(random, depth - 1);
    node(match random.u32(..if depth == 0 { 1 } else { 4 }) {
        0 => TypeKind::Name("Nat"),
        1 => TypeKind::Function(inner(random), inner(random)),
        2 => TypeKind::Tuple(several(random, inner)),
        _ => TypeKind::Sum(several(random, |random| (name(random, &LABELS), inner(random)))),
    })
}

fn random_pattern(random: &mut Rng, depth: u32) -> Pattern<'static> {
    let inner = |random: &mut Rng| random_pattern(random, depth - 1);
    node(match random.u32(..if depth == 0 { 2 } else { 4 }) {
        0 => PatternKind::Wildcard,
        1 => PatternKind::Variable("x"),
        2 => PatternKind::Tuple(several(random, inner)),
        _ => PatternKind::Inject(name(random, &LABELS), inner(random)),
    })
}

pub fn random_expr(random: &mut Rng, depth: u32) -> Expr<'static> {
    let inner = |random: &mut Rng| random_expr(random, depth - 1);
    let branches = |random: &mut Rng| {
        several(random, |random| Branch { pattern: random_pattern(random, 2), body: inner(random) })
    };
    let variable = name(random, &["x", "_", "iffy"]);
    node(match random.u32(..if depth == 0 { 5 } else { 18 }) {
        0 => ExprKind::Number("12"),
        1 => ExprKind::Boolean(random.bool()),
        2 => ExprKind::Variable(variable.text),
        3 => ExprKind::Global("Truer"),
        4 => ExprKind::Inject(name(random, &LABELS), node(ExprKind::Tuple(Vec::new()))),
        5 => ExprKind::If(inner(random), inner(random), inner(random)),
        6 => ExprKind::Let(
            variable,
            if random.bool() { Some(random_type(random, 2)) } else { None },
            inner(random),
            inner(random),
        ),
        7 => ExprKind::Lambda(variable, inner(random)),
        8 => ExprKind::MatchLambda(branches(random)),
        9 | 10 => ExprKind::Apply(inner(random), inner(random)),
        11 => ExprKind::Tuple(several(random, inner)),
        12 => ExprKind::Inject(name(random, &LABELS), inner(random)),
        13 => ExprKind::Match(inner(random), branches(random)),
        14 => ExprKind::Annotated(inner(random), random_type(random, 2)),
        _ => ExprKind::Binary(
            Binary::ALL[random.usize(..13)],
            Span::default(),
            inner(random),
            inner(random),
        ),
    })
}

#[test]
fn printing_then_parsing_gives_the_same_tree() {
    for seed in 0..3000 {
        let expr = random_expr(&mut Rng::with_seed(seed), 4);
        let expected = without_spans(&expr);
        let item = Item::Definition(Name { text: "main", span: expr.span }, None, expr);
        let text = format!("main: Nat = {}", print::listing(&[item]).into_text());
        let mut errors = Vec::new();
        match &parse(&text, Language::Lamp, Strictness::Lenient, &mut errors)[..] {
            [Item::Definition(_, _, parsed)] => {
                assert_eq!(without_spans(parsed), expected, "{text}")
            }
            _ => panic!("seed {seed}: {text}\n{errors:?}"),
        }
    }
}

#[test]
fn recovery_reads_sound_code_as_the_grammar_does() {
    for seed in 0..3000 {
        let text = format!("main = {}", print::text(&random_expr(&mut Rng::with_seed(seed), 4)));
        let parsed = parse(&text, Language::Lamp, Strictness::Lenient, &mut Vec::new());
        let recovered = recover::item(&text, &lexer::scan(&text)).unwrap();
        assert_eq!(without_spans(&recovered), without_spans(&parsed[0]), "{text}");
    }
}
