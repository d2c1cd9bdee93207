//! Presents the steps of inference as a typing derivation, with the types that it ended with.
//! A judgment that has a type is an instance of its rule. Those on the way to an error have `?`.

use crate::derive::cut::Derivation;
use crate::derive::tree::{Line, abridged, context_text};
use crate::front::lambda_plus_2026::ast::{ExprKind, Side};
use crate::front::lambda_plus_2026::infer::{ROOT, Typing};
use crate::front::lambda_plus_2026::print;
use std::iter::successors;

#[derive(Clone, Copy)]
pub enum Judgment<'r, 't> {
    Step(&'r Typing<'t>, usize),
    Error(&'r str),
}

pub fn root<'r, 't>(typing: &'r Typing<'t>) -> Judgment<'r, 't> {
    Judgment::Step(typing, ROOT)
}

fn rule_for(kind: &ExprKind) -> &'static str {
    match kind {
        ExprKind::Number(_) => "T-Int",
        ExprKind::Boolean(true) => "T-True",
        ExprKind::Boolean(false) => "T-False",
        ExprKind::Unit => "T-Unit",
        ExprKind::Variable(_) => "T-Var",
        ExprKind::Binary(operator, ..) if operator.is_arithmetic() => "T-Arith",
        ExprKind::Binary(..) => "T-Rel",
        ExprKind::If(..) => "T-If",
        ExprKind::Let(..) => "T-Let",
        ExprKind::Lambda(..) => "T-Lambda",
        ExprKind::Fix(..) => "T-Fix",
        ExprKind::Apply(..) => "T-App",
        ExprKind::Nil(_) => "T-Nil",
        ExprKind::Cons(..) => "T-Cons",
        ExprKind::MatchList(..) => "T-Match",
        ExprKind::Pair(_) => "T-Pair",
        ExprKind::Project(Side::First, _) => "T-Proj1",
        ExprKind::Project(Side::Second, _) => "T-Proj2",
        ExprKind::Choose(Side::First, _) => "T-Choice1",
        ExprKind::Choose(Side::Second, _) => "T-Choice2",
        ExprKind::MatchChoice(..) => "T-MatchChoice",
        ExprKind::Absurd(_) => "T-Absurd",
        ExprKind::Annotated(..) => "T-Annot",
    }
}

impl Derivation for Judgment<'_, '_> {
    fn conclusion(&self, width: u16) -> Line {
        let (Typing { types, assumptions, .. }, step) = match *self {
            Judgment::Step(typing, step) => (typing, &typing.steps[step]),
            Judgment::Error(message) => return Line::Failure(message.into()),
        };
        let context = successors(step.context, |&later| assumptions[later].previous).map(|index| {
            let assumption = &assumptions[index];
            format!("{}: {}", assumption.name, types.text(assumption.ty, width.into()))
        });
        let context = context_text(context);
        let expr = abridged(&print::beginning(step.expr, width.into()), width);
        let ty = step.ty.map_or("?".into(), |ty| types.text(ty, width.into()));
        Line::Judgment {
            rule: rule_for(&step.expr.kind),
            text: format!("{context} ⊢ {expr} : {ty}"),
        }
    }

    fn premises(&self) -> Vec<Self> {
        let Judgment::Step(typing, step) = *self else { return Vec::new() };
        let steps = typing.steps[step].premises.iter();
        let mut premises: Vec<_> = steps.map(|&premise| Judgment::Step(typing, premise)).collect();
        if let Err(error) = &typing.outcome
            && self.fails()
            && !premises.last().is_some_and(Self::fails)
        {
            premises.push(Judgment::Error(&error.message));
        }
        premises
    }

    fn fails(&self) -> bool {
        match *self {
            Judgment::Step(typing, step) => typing.steps[step].ty.is_none(),
            Judgment::Error(_) => true,
        }
    }
}
