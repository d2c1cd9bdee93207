//! Seeded property tests of the parser and the coverage check.

use super::ast::{Binary, Expr, ExprKind, Item, Name, Node, Pattern, PatternKind, Type, TypeKind};
use super::{parse::parse, print};
use crate::front::syntax::without_spans;
use crate::front::{Dialect, elaborate};
use crate::source::{Source, Span};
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
const OPERATORS: [Binary; 13] = [
    Binary::Or,
    Binary::And,
    Binary::Equal,
    Binary::NotEqual,
    Binary::Less,
    Binary::LessEqual,
    Binary::Greater,
    Binary::GreaterEqual,
    Binary::Add,
    Binary::Subtract,
    Binary::Multiply,
    Binary::Divide,
    Binary::Remainder,
];

fn random_type(random: &mut Rng, depth: u32) -> Type<'static> {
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

fn random_expr(random: &mut Rng, depth: u32) -> Expr<'static> {
    let inner = |random: &mut Rng| random_expr(random, depth - 1);
    let branches =
        |random: &mut Rng| several(random, |random| (random_pattern(random, 2), inner(random)));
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
            random.bool().then(|| random_type(random, 2)),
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
            OPERATORS[random.usize(..13)],
            Span::default(),
            inner(random),
            inner(random),
        ),
    })
}

fn list<T>(items: &[T], write: impl Fn(&T) -> String) -> String {
    items.iter().map(write).collect::<Vec<_>>().join(", ")
}

#[test]
fn printing_then_parsing_gives_the_same_tree() {
    for seed in 0..3000 {
        let expr = random_expr(&mut Rng::with_seed(seed), 4);
        let expected = without_spans(&expr);
        let item = Item::Definition(Name { text: "main", span: expr.span }, None, expr);
        let text = format!("main: Nat = {}", print::listing(&[item]).into_text());
        let mut errors = Vec::new();
        match &parse(&text, false, &mut errors)[..] {
            [Item::Definition(_, _, parsed)] => {
                assert_eq!(without_spans(parsed), expected, "{text}")
            }
            _ => panic!("seed {seed}: {text}\n{errors:?}"),
        }
    }
}

/// A type, a value or a pattern of the coverage test, where a hole is `_`.
#[derive(Clone)]
enum Tree {
    Hole,
    Tuple(Vec<Tree>),
    Sum(Vec<Tree>),
    Label(usize, Box<Tree>),
}

impl Tree {
    fn random_type(random: &mut Rng, depth: u32) -> Self {
        let inner = |random: &mut Rng| Self::random_type(random, depth - 1);
        match random.u32(..if depth == 0 { 1 } else { 12 }) {
            0 => Tree::Tuple(Vec::new()),
            1 => Tree::Sum(Vec::new()),
            2..6 => Tree::Tuple(vec![inner(random), inner(random)]),
            _ => Tree::Sum((0..random.u32(1..4)).map(|_| inner(random)).collect()),
        }
    }

    fn random_pattern(&self, random: &mut Rng) -> Self {
        match self {
            Tree::Tuple(fields) => {
                Tree::Tuple(fields.iter().map(|it| it.random_pattern(random)).collect())
            }
            Tree::Sum(cases) if !cases.is_empty() && random.u32(..4) > 0 => {
                let variant = random.usize(..cases.len());
                Tree::Label(variant, cases[variant].random_pattern(random).into())
            }
            _ => Tree::Hole,
        }
    }

    fn values(&self) -> Vec<Self> {
        match self {
            Tree::Tuple(fields) if let [left, right] = &fields[..] => {
                let pair = |left: Self| {
                    right.values().into_iter().map(move |it| Tree::Tuple(vec![left.clone(), it]))
                };
                left.values().into_iter().flat_map(pair).collect()
            }
            Tree::Sum(cases) => {
                let label = |(variant, case): (usize, &Self)| {
                    case.values().into_iter().map(move |it| Tree::Label(variant, it.into()))
                };
                cases.iter().enumerate().flat_map(label).collect()
            }
            _ => vec![self.clone()],
        }
    }

    fn matches(&self, value: &Self) -> bool {
        match (self, value) {
            (Tree::Tuple(fields), Tree::Tuple(values)) => {
                fields.iter().zip(values).all(|(it, value)| it.matches(value))
            }
            (Tree::Label(wanted, inner), Tree::Label(variant, payload)) => {
                wanted == variant && inner.matches(payload)
            }
            _ => true,
        }
    }

    fn write(&self) -> String {
        match self {
            Tree::Hole => "_".into(),
            Tree::Tuple(fields) => format!("({})", list(fields, Self::write)),
            Tree::Sum(cases) => {
                let cases: Vec<_> = cases.iter().enumerate().collect();
                format!(
                    "+{{{}}}",
                    list(&cases, |(variant, ty)| format!("'{variant}: {}", ty.write()))
                )
            }
            Tree::Label(variant, payload) => format!("'{variant} {}", payload.write()),
        }
    }

    fn read(pattern: &Pattern) -> Self {
        match &*pattern.kind {
            PatternKind::Tuple(fields) => Tree::Tuple(fields.iter().map(Self::read).collect()),
            PatternKind::Inject(label, payload) => {
                Tree::Label(label.text.parse().unwrap(), Self::read(payload).into())
            }
            _ => Tree::Hole,
        }
    }

    fn parse(pattern: &str) -> Self {
        match &parse(&format!("main = \\{{ {pattern}: 0 }}"), false, &mut Vec::new())[..] {
            [Item::Definition(_, _, body)] if let ExprKind::MatchLambda(rows) = &*body.kind => {
                Self::read(&rows[0].0)
            }
            _ => panic!("`{pattern}` is no pattern"),
        }
    }
}

#[test]
fn coverage_agrees_with_trying_every_value() {
    for seed in 0..3000 {
        let random = &mut Rng::with_seed(seed);
        let ty = Tree::random_type(random, 3);
        let rows: Vec<_> = (0..random.u32(..9)).map(|_| ty.random_pattern(random)).collect();
        let text = format!(
            "main: {} -> Nat = \\{{{}}}",
            ty.write(),
            list(&rows, |row| format!("\n{}: 0", row.write()))
        );
        let source = Source::new("", text.as_bytes());
        let (_, found) = elaborate(&source, Dialect::default());
        let (errors, warnings): (Vec<_>, Vec<_>) = found.into_iter().partition(|it| it.is_error);

        let values = ty.values();
        let taken = |value: &Tree| rows.iter().position(|row| row.matches(value));
        assert_eq!(
            errors.len(),
            usize::from(values.iter().any(|it| taken(it).is_none())),
            "{text}"
        );
        for error in errors {
            let missed = Tree::parse(error.message.split('`').nth(1).unwrap());
            let shown: Vec<_> = values.iter().filter(|it| missed.matches(it)).collect();
            assert!(
                !shown.is_empty() && shown.into_iter().all(|it| taken(it).is_none()),
                "{text}\n{error:?}"
            );
        }
        let is_hidden = |&row: &usize| {
            values.iter().any(|it| rows[row].matches(it))
                && values.iter().all(|it| taken(it) != Some(row))
        };
        let warned = warnings.iter().map(|it| source.line_and_column(it.span.start).0 - 2);
        assert!(warned.eq((0..rows.len()).filter(is_hidden)), "{text}");
    }
}
