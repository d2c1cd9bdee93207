//! Describes how LAMP values are written, for printing the result and reading the arguments.

use super::written::{Form, Written, WrittenTypes};
use crate::kernel::types::{Structure, Type};
use crate::kernel::{Call, Expr, Global, Kind, Program, Shown};
use crate::shared::interface::{self, Notation, Piece, Signature, Syntax};
use rustc_hash::{FxHashMap, FxHashSet};

pub fn describe_main(program: &mut Program, written: &WrittenTypes, main: Global, ty: Written) {
    let mut notations = Notations::default();
    let reference = || Expr::new(written.kernel(ty), Kind::Global(main));
    let notation = notations.of(program, written.kernel(ty), false);
    program.outputs.push(Shown { value: reference(), notation });
    program.signature.text = written.show(ty);

    let (mut value, mut result) = (reference(), ty);
    let (mut parameters, mut forms) = (Vec::new(), FxHashMap::default());
    // A recursive function type has parameters without end, so stop when it comes round.
    let mut seen = FxHashSet::default();
    while let &Form::Function(from, to) = written.unfold(result)
        && seen.insert(written.kernel(result))
    {
        let form = form(&mut program.signature, &mut forms, written, from);
        program.signature.parameters.push(form);
        let parameter = program.new_local("argument", written.kernel(from));
        parameters.push(parameter);
        value = Expr::new(written.kernel(to), Kind::Apply(value, program.local(parameter)));
        result = to;
    }
    if !parameters.is_empty() {
        let notation = notations.of(program, value.ty, false);
        program.call = Some(Call { parameters, output: Shown { value, notation } });
    }
}

#[derive(Default)]
struct Notations(FxHashMap<(Type, bool), u32>);

impl Notations {
    /// As the payload of a label, an injection with a payload of its own needs parentheses.
    fn of(&mut self, program: &mut Program, ty: Type, is_payload: bool) -> u32 {
        if let Some(&known) = self.0.get(&(ty, is_payload)) {
            return known;
        }
        let id = program.notations.len();
        self.0.insert((ty, is_payload), id as u32);
        program.notations.push(Notation { ty: ty.as_u32(), variants: Vec::new() });
        program.notations[id].variants = match program.types[ty].clone() {
            Structure::Nat | Structure::Int => vec![vec![Piece::Digits]],
            Structure::Function(..) => vec![vec![text("<function>")]],
            Structure::Tuple(_) => vec![self.tuple(program, "", ty, "")],
            Structure::Sum(labels) => {
                let (open, close) = if is_payload { ("(", ")") } else { ("", "") };
                let variant = |(label, payload): (String, Type)| match payload {
                    Type::UNIT => vec![Piece::Text(label)],
                    _ if program.types.is_tuple(payload) => {
                        self.tuple(program, &format!("{open}{label} "), payload, close)
                    }
                    _ => {
                        let field =
                            Piece::Field { index: 0, notation: self.of(program, payload, true) };
                        vec![text(&format!("{open}{label} ")), field, text(close)]
                    }
                };
                labels.into_iter().map(variant).collect()
            }
        };
        id as u32
    }

    fn tuple(&mut self, program: &mut Program, before: &str, ty: Type, after: &str) -> Vec<Piece> {
        let mut pieces = vec![text(&format!("{before}("))];
        for (index, field) in (0..).zip(program.types[ty].children()) {
            pieces.extend((index > 0).then(|| text(", ")));
            pieces.push(Piece::Field { index, notation: self.of(program, field, false) });
        }
        pieces.push(text(&format!("){after}")));
        pieces
    }
}

fn text(text: &str) -> Piece {
    Piece::Text(text.into())
}

fn form(
    signature: &mut Signature,
    known: &mut FxHashMap<Written, u32>,
    written: &WrittenTypes,
    ty: Written,
) -> u32 {
    if let Some(&id) = known.get(&ty) {
        return id;
    }
    let mut add = |ty: Type, name, syntax| {
        signature.forms.push(interface::Form { ty: ty.as_u32(), name, syntax });
        signature.forms.len() as u32 - 1
    };
    let id = add(written.kernel(ty), written.show(ty), Syntax::Function);
    known.insert(ty, id);
    signature.forms[id as usize].syntax = match written.unfold(ty) {
        Form::Nat => Syntax::Natural,
        Form::Bool => {
            let unit = add(Type::UNIT, "()".into(), Syntax::Tuple(Vec::new()));
            Syntax::Sum(vec![("False".into(), unit), ("True".into(), unit)])
        }
        Form::Tuple(fields) => {
            Syntax::Tuple(fields.iter().map(|&it| form(signature, known, written, it)).collect())
        }
        Form::Sum(cases) => {
            let cases = cases.iter().map(|case| {
                (format!("'{}", case.label.text), form(signature, known, written, case.payload))
            });
            Syntax::Sum(cases.collect())
        }
        Form::Function(..) | Form::Name(..) | Form::Broken => Syntax::Function,
    };
    id
}
