//! Describes how LAMP values are written, for printing the result and reading the arguments.

use super::print::INJECTION;
use super::written::{Form, Written, WrittenTypes};
use crate::front::notation::{FUNCTION, enclosed_if, field, reserve, text};
use crate::front::quote::{ATOM, Context};
use crate::kernel::types::{Structure, Type};
use crate::kernel::{Call, Expr, Global, Kind, Program, Shown};
use crate::shared::interface::{self, Piece, Signature, Syntax};
use rustc_hash::{FxHashMap, FxHashSet};

pub fn describe_main(program: &mut Program, written: &WrittenTypes, main: Global, ty: Written) {
    let mut notations = Notations::default();
    let reference = || Expr::new(written.kernel(ty), Kind::Global(main));
    let notation = notations.of(program, written.kernel(ty), Context::WHOLE);
    program.outputs.push(Shown { value: reference(), notation });
    program.signature.text = written.show(ty);
    program.result_type = written.show(ty);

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
        let notation = notations.of(program, value.ty, Context::WHOLE);
        program.call = Some(Call { parameters, output: Shown { value, notation } });
    }
}

#[derive(Default)]
pub struct Notations(FxHashMap<(Type, Context), u32>);

impl Notations {
    pub fn of(&mut self, program: &mut Program, ty: Type, context: Context) -> u32 {
        if let Some(&known) = self.0.get(&(ty, context)) {
            return known;
        }
        let id = reserve(program, ty, context);
        self.0.insert((ty, context), id);
        program.notations[id as usize].variants = match program.types[ty].clone() {
            Structure::Nat | Structure::Int => vec![vec![Piece::Digits]],
            Structure::Function(..) => vec![vec![text(FUNCTION)]],
            Structure::Tuple(_) => vec![self.tuple(program, ty)],
            Structure::Sum(labels) => {
                let variant = |(label, payload): (String, Type)| {
                    let payload = match payload {
                        Type::UNIT => return vec![Piece::Text(label)],
                        _ if program.types.is_tuple(payload) => self.tuple(program, payload),
                        _ => vec![field(0, self.of(program, payload, Context::at(ATOM)))],
                    };
                    let pieces = [vec![Piece::Text(label + " ")], payload].concat();
                    enclosed_if(context.encloses(INJECTION), pieces)
                };
                labels.into_iter().map(variant).collect()
            }
        };
        id
    }

    fn tuple(&mut self, program: &mut Program, ty: Type) -> Vec<Piece> {
        let mut pieces = Vec::new();
        for (index, ty) in (0..).zip(program.types[ty].children()) {
            pieces.extend((index > 0).then(|| text(", ")));
            pieces.push(field(index, self.of(program, ty, Context::WHOLE)));
        }
        enclosed_if(true, pieces)
    }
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
