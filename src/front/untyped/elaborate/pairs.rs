//! Lazy pairs. A component that is not a value yet becomes a function, which each projection calls.
//!
//! ```text
//! (n, from (n + 1))      pair (n, \_. from (n + 1))
//! ```
//!
//! As in the rule for a projection, the result is not remembered. So a pair never changes, and
//! cannot come to hold itself.

use super::{Elaborator, checks::Use};
use crate::front::common::Checked;
use crate::front::common::recursion::Access;
use crate::front::untyped::ast::{self, Component, Side};
use crate::front::untyped::values::Tag;
use crate::kernel::types::Type;
use crate::kernel::{Expr, Lambda, Pattern};

impl<'a> Elaborator<'a> {
    pub fn pair(
        &mut self,
        components: [Component; 2],
        parts: &[ast::Expr<'a>; 2],
    ) -> Checked<Expr> {
        let mut fields = Vec::new();
        for (component, part) in components.into_iter().zip(parts) {
            let value = self.expr(part)?;
            let mut field = self.wrap(value);
            if component == Component::Delayed {
                let parameter = self.program.new_local("_", Type::UNIT);
                self.links.functions.insert(part.span, parameter);
                field = self.program.lambda(Lambda { itself: None, parameter, body: field });
            }
            fields.push(field);
        }
        let fields = self.program.tuple(fields);
        Ok(self.values.inject(Tag::Pair(components), fields))
    }

    pub fn project(&mut self, side: Side, pair: &ast::Expr<'a>) -> Checked<Expr> {
        let (subject, mut branches) = (self.expr(pair)?, Vec::new());
        for &tag in &self.values.tags {
            let Tag::Pair(components) = tag else { continue };
            let access = match components[side as usize] {
                Component::Ready => Access::Direct,
                Component::Delayed => Access::Thunk,
            };
            let ty = access.local_type(&mut self.program, self.values.any);
            let local = self.program.new_local("component", ty);
            let held = self.program.local(local);
            let pattern = self.values.pattern(tag, Pattern::field(side as usize, 2, local));
            branches.push(pattern.leading_to(access.read(&mut self.program, held)));
        }
        let at = Use { span: pair.span, by: &format!("`.{}`", side.number()) };
        Ok(self.match_or_fail(subject, branches, at, "a pair"))
    }
}
