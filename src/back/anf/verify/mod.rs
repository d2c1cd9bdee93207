//! Checks a function's structure and its types.

#[cfg(test)]
mod tests;

use super::{Effect, Op, Program};
use crate::back::cfg::{End, FunctionId, Loops, Var};
use crate::kernel::types::{Structure, Type};

impl Program {
    /// Panics at a fault.
    pub fn verify(&self) {
        for id in self.live_functions() {
            self.verify_function(id);
        }
    }

    pub fn verify_function(&self, id: FunctionId) {
        let function = &self.functions[id];
        let body = &function.body;
        body.verify_structure(Loops::Forbidden);
        let types = |vars: &[Var]| vars.iter().map(|&var| body.vars[var]).collect::<Vec<_>>();
        for block in body.blocks.values() {
            for statement in &block.statements {
                let [result] = types(&statement.results)[..] else { panic!("not one result") };
                let is_typed = self.is_typed(&statement.op, &types(&statement.args), result);
                assert!(is_typed, "{} is ill typed in {}", statement.result(), self.name(id));
            }
            match &block.end {
                End::Return(vars) => {
                    assert_eq!(types(vars), [function.result], "a result is ill typed")
                }
                End::Jump(target, args) => {
                    assert_eq!(
                        types(args),
                        types(&body.blocks[*target].params),
                        "a jump is ill typed"
                    )
                }
                End::Switch { on, cases, .. } => {
                    assert!(cases.is_sorted_by(|a, b| a.value < b.value), "cases out of order");
                    for case in cases {
                        assert!(
                            self.has_variant(body.vars[*on], case.value),
                            "a case is no variant"
                        );
                    }
                }
                End::Unreachable => {}
            }
        }
    }

    fn is_typed(&self, op: &Op, args: &[Type], result: Type) -> bool {
        match (op, args) {
            (Op::Number(_), []) => self.types.is_number(result),
            (Op::Arithmetic(operator), &[left, right]) => {
                self.types.is_number(left) && left == right && result == operator.result_type(left)
            }
            (&Op::Construct(variant), _) => {
                self.has_variant(result, variant) && self.fields(result, variant) == args
            }
            (&Op::Field { variant, index }, &[whole]) => {
                self.has_variant(whole, variant)
                    && self.fields(whole, variant)[index as usize] == result
            }
            (&(Op::Call(callee) | Op::Cached(callee)), _) => {
                let callee = &self.functions[callee];
                callee.param_types().eq(args.iter().copied()) && callee.result == result
            }
            (Op::Apply, [closure, arguments @ ..]) => {
                let mut ty = *closure;
                for &argument in arguments {
                    match self.types[ty] {
                        Structure::Function(from, to) if from == argument => ty = to,
                        _ => return false,
                    }
                }
                ty == result
            }
            (Op::Effect(Effect::HasArguments), []) => result == Type::BOOL,
            (Op::Effect(Effect::Argument(_)), []) => true,
            (Op::Effect(Effect::Print(_) | Effect::Fail(..)), [_]) => result == Type::UNIT,
            _ => false,
        }
    }

    fn has_variant(&self, ty: Type, variant: u32) -> bool {
        if !self.types.is_function(ty) {
            return !self.types.is_number(ty) && variant < self.types.variant_count(ty);
        }
        let code = &self.functions[FunctionId::from_u32(variant)];
        code.param_types().last().map(|argument| (argument, code.result))
            == Some(self.types.function(ty))
    }
}
