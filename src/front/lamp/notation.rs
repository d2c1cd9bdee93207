//! Describes how LAMP values are written, for printing the result and reading the arguments.

use super::print::INJECTION;
use super::written::{Written, WrittenKind, WrittenTypes};
use crate::front::common::notation::{
    self, Notations, ValueSyntax, Variants, digits, field, function, placed,
};
use crate::front::common::printer::Precedence;
use crate::kernel::types::{Structure, Type, Variant};
use crate::kernel::{Expr, Global, Kind, MainCall, Program, Shown};
use crate::shared::notation::Piece;
use crate::shared::signature::{ArgumentType, Signature, Syntax};
use rustc_hash::{FxHashMap, FxHashSet};

pub fn describe_main(
    program: &mut Program,
    notations: &mut Notations<Type>,
    written: &WrittenTypes,
    main: Global,
    ty: Written,
) {
    let reference = || Expr::new(written.kernel(ty), Kind::Global(main));
    let notation = notations.of(&LampValues, program, written.kernel(ty), Precedence::WHOLE);
    program.outputs.push(Shown { value: reference(), notation });
    program.signature.text = written.show(ty);

    let (mut value, mut result) = (reference(), ty);
    let (mut parameters, mut described) = (Vec::new(), FxHashMap::default());
    // A recursive function type has parameters without end, so stop when it comes round.
    let mut seen = FxHashSet::default();
    while let &WrittenKind::Function(from, to) = written.unfold(result)
        && seen.insert(written.kernel(result))
    {
        let index = describe_argument(&mut program.signature, &mut described, written, from);
        program.signature.parameters.push(index);
        let parameter = program.new_local("argument", written.kernel(from));
        parameters.push(parameter);
        value = Expr::new(written.kernel(to), Kind::Apply(value, program.local(parameter)));
        result = to;
    }
    if !parameters.is_empty() {
        let notation = notations.of(&LampValues, program, value.ty, Precedence::WHOLE);
        program.call = Some(MainCall { parameters, output: Shown { value, notation } });
    }
}

pub struct LampValues;

impl ValueSyntax for LampValues {
    type Sort = Type;

    fn kernel_type(&self, _: &mut Program, ty: Type) -> Type {
        ty
    }

    fn variants(
        &self,
        notations: &mut Notations<Type>,
        program: &mut Program,
        ty: Type,
        precedence: Precedence,
    ) -> Variants {
        match program.types[ty].clone() {
            Structure::Nat | Structure::Int => digits(),
            Structure::Function(..) => function(),
            Structure::Tuple(_) => vec![tuple(notations, program, ty)],
            Structure::Sum(variants) => {
                let injection = |variant| injection(notations, program, variant, precedence);
                variants.into_iter().map(injection).collect()
            }
        }
    }
}

fn injection(
    notations: &mut Notations<Type>,
    program: &mut Program,
    Variant { label, payload }: Variant,
    precedence: Precedence,
) -> Vec<Piece> {
    if payload == Type::UNIT {
        return vec![Piece::Text(label)];
    }
    let mut pieces = vec![Piece::Text(label + " ")];
    if program.types.is_tuple(payload) {
        pieces.extend(tuple(notations, program, payload));
    } else {
        pieces.push(field(0, notations.of(&LampValues, program, payload, Precedence::ARGUMENT)));
    }
    placed(pieces, INJECTION, precedence)
}

fn tuple(notations: &mut Notations<Type>, program: &mut Program, ty: Type) -> Vec<Piece> {
    let fields = program.types[ty].children().into_iter();
    notation::tuple(
        fields.map(|ty| notations.of(&LampValues, program, ty, Precedence::WHOLE)).collect(),
    )
}

/// Gives its index among the signature's types.
fn describe_argument(
    signature: &mut Signature,
    known: &mut FxHashMap<Written, u32>,
    written: &WrittenTypes,
    ty: Written,
) -> u32 {
    if let Some(&id) = known.get(&ty) {
        return id;
    }
    let mut add = |ty: Type, name, syntax| {
        signature.types.push(ArgumentType { ty: ty.as_u32(), name, syntax });
        signature.types.len() as u32 - 1
    };
    let id = add(written.kernel(ty), written.show(ty), Syntax::Function);
    known.insert(ty, id);
    signature.types[id as usize].syntax = match written.unfold(ty) {
        WrittenKind::Nat => Syntax::Natural,
        WrittenKind::Bool => {
            let unit = add(Type::UNIT, "()".into(), Syntax::Tuple(Vec::new()));
            Syntax::Sum(vec![("False".into(), unit), ("True".into(), unit)])
        }
        WrittenKind::Tuple(fields) => Syntax::Tuple(
            fields
                .iter()
                .map(|&field| describe_argument(signature, known, written, field))
                .collect(),
        ),
        WrittenKind::Sum(cases) => {
            let cases = cases.iter().map(|case| {
                (
                    format!("'{}", case.label.text),
                    describe_argument(signature, known, written, case.payload),
                )
            });
            Syntax::Sum(cases.collect())
        }
        WrittenKind::Unknown => Syntax::Tuple(Vec::new()),
        _ => Syntax::Function,
    };
    id
}
