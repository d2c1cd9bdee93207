//! Checks what every front end must ensure: each local is bound once and used in its scope, each
//! expression has the type it claims, and each value is shown in a notation for its type.

#[cfg(test)]
mod tests;

use super::types::{Structure, Type};
use super::{Branch, Expr, Kind, Local, Operator, Pattern, Program, Shown};
use cranelift_entity::SecondaryMap;
use dashu_int::IBig;

#[derive(Clone, Copy, Default, PartialEq)]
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
        for output in &self.outputs {
            verifier.shown(output);
        }
        if let Some(call) = &self.call {
            for &parameter in &call.parameters {
                verifier.scopes[parameter] = Scope::Open;
            }
            verifier.shown(&call.output);
        }
    }
}

impl Verifier<'_> {
    fn shown(&mut self, shown: &Shown) {
        let notation = &self.program.notations[shown.notation as usize];
        assert_eq!(self.expr(&shown.value).as_u32(), notation.ty, "a notation is for another type");
    }

    fn within(&mut self, locals: &[Local], body: &Expr) -> Type {
        for &local in locals {
            assert!(self.scopes[local] == Scope::Ahead, "{local} is bound twice");
            self.scopes[local] = Scope::Open;
        }
        let ty = self.expr(body);
        for &local in locals {
            self.scopes[local] = Scope::Closed;
        }
        ty
    }

    fn expr(&mut self, expr: &Expr) -> Type {
        assert!(self.has_its_type(expr), "an expression is not of type {}", expr.ty);
        expr.ty
    }

    fn has_its_type(&mut self, expr: &Expr) -> bool {
        let Program { types, locals, globals, .. } = self.program;
        let ty = expr.ty;
        match &*expr.kind {
            Kind::Number(value) => ty == Type::INT || (ty == Type::NAT && *value >= IBig::ZERO),
            Kind::Local(local) => {
                assert!(self.scopes[*local] == Scope::Open, "{local} is not in scope");
                locals[*local].ty == ty
            }
            Kind::Global(global) => globals[*global].body.ty == ty,
            Kind::Arithmetic(operator, left, right) => {
                let operand = self.expr(left);
                let needs_naturals =
                    matches!(operator, Operator::Monus | Operator::Divide | Operator::Remainder);
                (operand == Type::NAT || (operand == Type::INT && !needs_naturals))
                    && self.expr(right) == operand
                    && operator.result_type(operand) == ty
            }
            Kind::Lambda(lambda) => {
                let bound: Vec<_> = lambda.itself.into_iter().chain([lambda.parameter]).collect();
                let result = self.within(&bound, &lambda.body);
                types[ty] == Structure::Function(locals[lambda.parameter].ty, result)
                    && lambda.itself.is_none_or(|itself| locals[itself].ty == ty)
            }
            Kind::Apply(function, argument) => {
                types[self.expr(function)] == Structure::Function(self.expr(argument), ty)
            }
            Kind::Let(local, value, body) => {
                self.expr(value) == locals[*local].ty && self.within(&[*local], body) == ty
            }
            Kind::Tuple(fields) => {
                types[ty] == Structure::Tuple(fields.iter().map(|field| self.expr(field)).collect())
            }
            Kind::Inject(variant, payload) => self.expr(payload) == types.payload(ty, *variant),
            Kind::Match(subject, branches) => {
                let subject = self.expr(subject);
                for Branch { pattern, body } in branches {
                    assert!(self.fits(pattern, subject), "a pattern is not of type {subject}");
                    if self.within(&pattern.locals(), body) != ty {
                        return false;
                    }
                }
                true
            }
            Kind::Fail(_, shown) => {
                self.shown(shown);
                true
            }
        }
    }

    fn fits(&self, pattern: &Pattern, ty: Type) -> bool {
        let types = &self.program.types;
        match (pattern, &types[ty]) {
            (Pattern::Wildcard, _) => true,
            (Pattern::Bind(local), _) => self.program.locals[*local].ty == ty,
            (Pattern::Tuple(fields), Structure::Tuple(field_types)) => {
                fields.len() == field_types.len()
                    && fields.iter().zip(field_types).all(|(field, &ty)| self.fits(field, ty))
            }
            (Pattern::Inject(variant, payload), Structure::Sum(_)) => {
                self.fits(payload, types.payload(ty, *variant))
            }
            _ => false,
        }
    }
}
