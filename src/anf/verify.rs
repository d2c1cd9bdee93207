//! Checks a function's structure and its types.

use super::{Effect, Op, Program};
use crate::cfg::{End, FunctionId, Var};
use crate::kernel::types::Type;

impl Program {
    /// Panics at a fault.
    pub fn verify(&self) {
        self.live_functions().into_iter().for_each(|id| self.verify_function(id));
    }

    pub fn verify_function(&self, id: FunctionId) {
        let function = &self.functions[id];
        let body = &function.body;
        body.verify_structure();
        let types = |vars: &[Var]| vars.iter().map(|&var| body.vars[var]).collect::<Vec<_>>();
        for block in body.blocks.values() {
            for statement in &block.statements {
                let [result] = types(&statement.results)[..] else { panic!("not one result") };
                let is_typed = self.is_typed(&statement.op, &types(&statement.args), result);
                assert!(is_typed, "{} is ill typed in {}", statement.result(), self.name(id));
            }
            match &block.end {
                End::Return(vars) => assert_eq!(types(vars), [function.result]),
                End::Jump(target, args) => {
                    assert_eq!(types(args), types(&body.blocks[*target].params))
                }
                End::Switch { on, cases, .. } => {
                    assert!(cases.is_sorted_by(|a, b| a.0 < b.0), "cases out of order");
                    assert!(cases.iter().all(|case| self.has_variant(body.vars[*on], case.0)));
                }
                End::Unreachable => {}
            }
        }
    }

    fn is_typed(&self, op: &Op, args: &[Type], result: Type) -> bool {
        match (op, args) {
            (Op::Number(_), []) => self.types.is_number(result),
            (Op::Arithmetic(operator), &[left, right]) => {
                let gives = if operator.is_comparison() { Type::BOOL } else { left };
                self.types.is_number(left) && left == right && result == gives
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
                let apply = |ty, &argument| {
                    Some(self.types.function(ty)).filter(|it| it.0 == argument).map(|it| it.1)
                };
                arguments.iter().try_fold(*closure, apply) == Some(result)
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
