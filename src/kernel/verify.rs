//! Checks what every front end must ensure: each local is bound once and used in its scope, each
//! expression has the type it claims, and each value is shown in a notation for its type.

use super::types::{Structure, Type};
use super::{Expr, Kind, Local, Pattern, Program, Shown};
use crate::shared::abi::Operator;
use cranelift_entity::SecondaryMap;

#[derive(Clone, Copy, Default, PartialEq, Debug)]
enum Scope {
    #[default]
    Ahead,
    Open,
    Closed,
}

struct Verifier<'a> {
    program: &'a Program,
    scopes: SecondaryMap<Local, Scope>,
}

impl Program {
    /// Panics at a fault, which is the compiler's and not the user's.
    pub fn verify(&self) {
        let mut verifier = Verifier { program: self, scopes: SecondaryMap::new() };
        for definition in self.globals.values() {
            verifier.expr(&definition.body);
        }
        self.outputs.iter().for_each(|output| verifier.shown(output));
        if let Some(call) = &self.call {
            call.parameters.iter().for_each(|&local| verifier.scopes[local] = Scope::Open);
            verifier.shown(&call.output);
        }
    }
}

impl Verifier<'_> {
    fn shown(&mut self, shown: &Shown) {
        let notation = &self.program.notations[shown.notation as usize];
        assert_eq!(self.expr(&shown.value).as_u32(), notation.ty);
    }

    fn within(&mut self, locals: &[Local], body: &Expr) -> Type {
        for &local in locals {
            assert_eq!(self.scopes[local], Scope::Ahead, "a local is bound twice");
            self.scopes[local] = Scope::Open;
        }
        let ty = self.expr(body);
        locals.iter().for_each(|&local| self.scopes[local] = Scope::Closed);
        ty
    }

    fn expr(&mut self, expr: &Expr) -> Type {
        let Program { types, locals, globals, .. } = self.program;
        let ty = expr.ty;
        match &*expr.kind {
            Kind::Number(value) => {
                assert!(ty == Type::INT || ty == Type::NAT && *value >= 0.into())
            }
            Kind::Local(local) => {
                assert_eq!((self.scopes[*local], locals[*local].ty), (Scope::Open, ty));
            }
            Kind::Global(global) => assert_eq!(globals[*global].body.ty, ty),
            Kind::Arithmetic(operator, left, right) => {
                let operand = self.expr(left);
                assert!(types.is_number(operand) && self.expr(right) == operand);
                assert_eq!(ty, if operator.is_comparison() { Type::BOOL } else { operand });
                let on_naturals = [Operator::Monus, Operator::Divide, Operator::Remainder];
                assert!(operand == Type::NAT || !on_naturals.contains(operator));
            }
            Kind::Lambda(lambda) => {
                assert!(lambda.itself.is_none_or(|itself| locals[itself].ty == ty));
                let bound: Vec<_> = lambda.itself.into_iter().chain([lambda.parameter]).collect();
                let result = self.within(&bound, &lambda.body);
                assert_eq!(types.function(ty), (locals[lambda.parameter].ty, result));
            }
            Kind::Apply(function, argument) => {
                assert_eq!(types.function(self.expr(function)), (self.expr(argument), ty));
            }
            Kind::Let(local, value, body) => {
                assert_eq!(
                    (self.expr(value), self.within(&[*local], body)),
                    (locals[*local].ty, ty)
                );
            }
            Kind::Tuple(fields) => {
                assert_eq!(
                    types[ty],
                    Structure::Tuple(fields.iter().map(|it| self.expr(it)).collect())
                );
            }
            Kind::Inject(variant, payload) => {
                assert_eq!(self.expr(payload), types.payload(ty, *variant))
            }
            Kind::Match(subject, branches) => {
                let subject = self.expr(subject);
                for (pattern, body) in branches {
                    self.pattern(pattern, subject);
                    let mut bound = Vec::new();
                    pattern.for_each_local(&mut |local| bound.push(local));
                    assert_eq!(self.within(&bound, body), ty);
                }
            }
            Kind::Fail(_, shown) => self.shown(shown),
        }
        ty
    }

    fn pattern(&self, pattern: &Pattern, ty: Type) {
        let types = &self.program.types;
        match pattern {
            Pattern::Wildcard => {}
            Pattern::Bind(local) => assert_eq!(self.program.locals[*local].ty, ty),
            Pattern::Tuple(fields) => {
                assert!(types.is_tuple(ty) && fields.len() == types.fields(ty, 0).len());
                fields.iter().zip(types.fields(ty, 0)).for_each(|(it, &ty)| self.pattern(it, ty));
            }
            Pattern::Inject(variant, payload) => self.pattern(payload, types.payload(ty, *variant)),
        }
    }
}
