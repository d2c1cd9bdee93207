//! The types of a generated program, and values of them to pass as arguments.

use crate::tape::Tape;

#[derive(Clone, PartialEq)]
pub enum Type {
    Nat,
    Bool,
    Tuple(Vec<Type>),
    Function(Box<Type>, Box<Type>),
    Sum(usize),
}

pub const UNIT: Type = Type::Tuple(Vec::new());

pub fn curried(parameters: &[Type], result: &Type) -> Type {
    parameters
        .iter()
        .rfold(result.clone(), |to, from| Type::Function(from.clone().into(), to.into()))
}

/// Sum `n` is called `Tn`, and has a twin `Un` that is equal to it but written differently.
pub struct Universe {
    /// The payloads of `'a`, `'b` and so on. The first mentions only earlier sums.
    pub sums: Vec<Vec<Type>>,
    has_big_numbers: bool,
}

pub fn label(variant: usize) -> String {
    format!("'{}", char::from(b'a' + variant as u8))
}

pub fn tuple(items: impl IntoIterator<Item = String>) -> String {
    format!("({})", items.into_iter().collect::<Vec<_>>().join(", "))
}

impl Universe {
    pub fn new(tape: &mut Tape) -> Self {
        let count = 1 + tape.below(4);
        let sums = (0..count).map(|sum| {
            let mut payloads = vec![if tape.one_in(3) { random(tape, sum, 1) } else { UNIT }];
            for _ in 0..tape.below(4) + usize::from(sum == 0) {
                payloads.push(match tape.below(6) {
                    0 | 1 => Type::Tuple(vec![random(tape, count, 0), Type::Sum(sum)]),
                    2 => Type::Tuple(vec![Type::Sum(sum), random(tape, sum, 1), Type::Sum(sum)]),
                    3 => random(tape, sum, 1),
                    4 => UNIT,
                    _ => random(tape, count, 2),
                });
            }
            payloads
        });
        Self { sums: sums.collect(), has_big_numbers: tape.one_in(3) }
    }

    pub fn random(&self, tape: &mut Tape) -> Type {
        match tape.below(8) {
            0 => Type::Nat,
            1..=4 => Type::Sum(tape.below(self.sums.len())),
            5 => curried(&[self.random(tape)], &random(tape, self.sums.len(), 1)),
            _ => random(tape, self.sums.len(), 2),
        }
    }

    pub fn declarations(&self) -> String {
        let declare = |(sum, payloads): (usize, &Vec<Type>)| {
            let cases = |twin| {
                payloads
                    .iter()
                    .enumerate()
                    .map(move |(variant, ty)| format!("{}: {}", label(variant), write(ty, twin)))
            };
            // A case without values, which a match may leave out.
            let empty = if payloads.len() == 3 { ", 'z: (Nat, +{})" } else { "" };
            let (forward, backward): (Vec<_>, Vec<_>) =
                (cases(false).collect(), cases(sum % 2 == 0).rev().collect());
            format!(
                "type T{sum} = +{{ {}{empty} }}\ntype U{sum} = +{{ {}{empty} }}\n",
                forward.join(", "),
                backward.join(", ")
            )
        };
        self.sums.iter().enumerate().map(declare).collect()
    }

    pub fn number(&self, tape: &mut Tape) -> String {
        if self.has_big_numbers && tape.one_in(4) {
            ((1_u128 << tape.pick(&[62, 63, 64, 32, 31, 61, 100])) + tape.below(5) as u128 - 2)
                .to_string()
        } else {
            tape.pick(&[0, 1, 2, 3, 5, 7, 10, 255, 256, 1000]).to_string()
        }
    }

    /// `None` if the value would hold a function.
    pub fn value(&self, tape: &mut Tape, ty: &Type, depth: usize) -> Option<String> {
        match ty {
            Type::Nat => Some(self.number(tape)),
            Type::Bool => Some(tape.pick(&["False", "True"]).into()),
            Type::Tuple(fields) => fields
                .iter()
                .map(|field| self.value(tape, field, depth))
                .collect::<Option<Vec<_>>>()
                .map(tuple),
            Type::Function(..) => None,
            Type::Sum(sum) => {
                let count = self.sums[*sum].len();
                let variant = if depth == 0 { 0 } else { tape.below(count).max(tape.below(count)) };
                let payload =
                    self.value(tape, &self.sums[*sum][variant], depth.saturating_sub(1))?;
                Some(format!("{} ({payload})", label(variant)))
            }
        }
    }
}

/// Uses the first `sums` sums. None is a function's parameter, as that would allow
/// self-application.
fn random(tape: &mut Tape, sums: usize, depth: usize) -> Type {
    match tape.below(if depth == 0 { 5 } else { 9 }) {
        2 => Type::Bool,
        3 | 4 if sums > 0 => Type::Sum(tape.below(sums)),
        5 | 6 => Type::Tuple(
            (0..tape.pick(&[2, 2, 3, 0, 4])).map(|_| random(tape, sums, depth - 1)).collect(),
        ),
        7 if tape.one_in(3) => {
            Type::Tuple((0..7 + tape.below(4)).map(|_| random(tape, sums, 0)).collect())
        }
        8 => curried(
            &[tape.pick(&[Type::Nat, UNIT, Type::Nat, Type::Bool])],
            &random(tape, sums, depth - 1),
        ),
        _ => Type::Nat,
    }
}

pub fn write(ty: &Type, twin: bool) -> String {
    match ty {
        Type::Nat => "Nat".into(),
        Type::Bool => "Bool".into(),
        Type::Tuple(fields) => tuple(fields.iter().map(|field| write(field, twin))),
        Type::Function(from, to) => format!("({} -> {})", write(from, twin), write(to, twin)),
        Type::Sum(sum) => format!("{}{sum}", if twin { 'U' } else { 'T' }),
    }
}
