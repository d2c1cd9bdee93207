//! Choices, and the three matches of lambda-plus. Each match is stuck on any other kind of value.

use super::{Elaborator, checks::Use};
use crate::front::common::Checked;
use crate::front::common::recursion::Access;
use crate::front::common::syntax::Name;
use crate::front::untyped::ast::{self, Side};
use crate::front::untyped::values::Tag;
use crate::kernel::{Branch, Expr, Pattern};

const MATCH: &str = "`match`";

impl<'a> Elaborator<'a> {
    pub fn choose(&mut self, side: Side, payload: &ast::Expr<'a>) -> Checked<Expr> {
        let payload = self.expr(payload)?;
        Ok(self.values.inject(Tag::Choice(side), self.wrap(payload)))
    }

    pub fn match_list(
        &mut self,
        list: &ast::Expr<'a>,
        if_nil: &ast::Expr<'a>,
        names: [Name<'a>; 2],
        if_cons: &ast::Expr<'a>,
    ) -> Checked<Expr> {
        let subject = self.expr(list)?;
        let branches =
            vec![self.branch(Tag::Nil, &[], if_nil)?, self.branch(Tag::Cons, &names, if_cons)?];
        Ok(self.match_or_fail(subject, branches, Use { span: list.span, by: MATCH }, "a list"))
    }

    pub fn match_choice(
        &mut self,
        choice: &ast::Expr<'a>,
        arms: &[(Name<'a>, ast::Expr<'a>); 2],
    ) -> Checked<Expr> {
        let (subject, mut branches) = (self.expr(choice)?, Vec::new());
        for (side, (name, body)) in Side::BOTH.into_iter().zip(arms) {
            branches.push(self.branch(Tag::Choice(side), &[*name], body)?);
        }
        Ok(self.match_or_fail(subject, branches, Use { span: choice.span, by: MATCH }, "a choice"))
    }

    pub fn absurd(&mut self, subject: &ast::Expr<'a>) -> Checked<Expr> {
        let at = Use { span: subject.span, by: "a `match` without branches" };
        let subject = self.expr(subject)?;
        Ok(self.match_or_fail(subject, Vec::new(), at, "no value at all"))
    }

    /// `names` are for the fields of the tag. If two are the same, it means the earlier field.
    fn branch(
        &mut self,
        tag: Tag<'a>,
        names: &[Name<'a>],
        body: &ast::Expr<'a>,
    ) -> Checked<Branch> {
        let mut fields = Vec::new();
        for name in names.iter().rev() {
            let local = self.program.new_variable(name.text, self.values.any);
            self.locals.bind(name.text, (local, Access::Direct));
            fields.insert(0, Pattern::Bind(local));
        }
        let body = self.expr(body)?;
        for name in names {
            self.locals.unbind(name.text);
        }
        let payload = if fields.len() == 1 { fields.remove(0) } else { Pattern::Tuple(fields) };
        Ok(self.values.pattern(tag, payload).leading_to(self.wrap(body)))
    }
}
