//! The coverage check against trying every value.

use crate::front::lamp::ast::{ExprKind, Item, Pattern, PatternKind};
use crate::front::lamp::parse::parse;
use crate::front::{Dialect, Language, Strictness, elaborate};
use crate::text::diagnostic::Diagnostic;
use crate::text::source::Source;
use fastrand::Rng;

fn list<T>(items: &[T], write: impl Fn(&T) -> String) -> String {
    items.iter().map(write).collect::<Vec<_>>().join(", ")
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
                Tree::Tuple(fields.iter().map(|field| field.random_pattern(random)).collect())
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
                    right
                        .values()
                        .into_iter()
                        .map(move |value| Tree::Tuple(vec![left.clone(), value]))
                };
                left.values().into_iter().flat_map(pair).collect()
            }
            Tree::Sum(cases) => {
                let label = |(variant, case): (usize, &Self)| {
                    case.values().into_iter().map(move |value| Tree::Label(variant, value.into()))
                };
                cases.iter().enumerate().flat_map(label).collect()
            }
            _ => vec![self.clone()],
        }
    }

    fn matches(&self, value: &Self) -> bool {
        match (self, value) {
            (Tree::Tuple(fields), Tree::Tuple(values)) => {
                fields.iter().zip(values).all(|(field, value)| field.matches(value))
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
        match &parse(
            &format!("main = \\{{ {pattern}: 0 }}"),
            Language::Lamp,
            Strictness::Lenient,
            &mut Vec::new(),
        )[..]
        {
            [Item::Definition(_, _, body)] if let ExprKind::MatchLambda(rows) = &*body.kind => {
                Self::read(&rows[0].pattern)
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
        let mut found = Vec::new();
        elaborate(&source, Dialect::default(), &mut found);
        let (errors, warnings): (Vec<_>, Vec<_>) =
            found.into_iter().partition(Diagnostic::is_error);

        let values = ty.values();
        let taken = |value: &Tree| rows.iter().position(|row| row.matches(value));
        assert_eq!(
            errors.len(),
            usize::from(values.iter().any(|value| taken(value).is_none())),
            "{text}"
        );
        for error in errors {
            let missed = Tree::parse(error.message.split('`').nth(1).unwrap());
            let shown: Vec<_> = values.iter().filter(|value| missed.matches(value)).collect();
            assert!(
                !shown.is_empty() && shown.into_iter().all(|value| taken(value).is_none()),
                "{text}\n{error:?}"
            );
        }
        let is_hidden = |&row: &usize| {
            values.iter().any(|value| rows[row].matches(value))
                && values.iter().all(|value| taken(value) != Some(row))
        };
        let warned = warnings.iter().map(|warning| source.position(warning.span.start).line - 2);
        assert!(warned.eq((0..rows.len()).filter(is_hidden)), "{text}");
    }
}
