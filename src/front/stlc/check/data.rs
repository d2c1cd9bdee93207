//! The type checker, for numbers, strings, tuples, records, variants and lists.

use super::{Checker, Typed};
use crate::front::common::recursion::Access;
use crate::front::common::syntax::Name;
use crate::front::common::{Checked, reject};
use crate::front::stlc::ast::{self, Branch, ListOperation, NumberOperation, Term};
use crate::front::stlc::notation;
use crate::front::stlc::types::{CONS, Field, JOINED, NIL, Shape, Type, Types, find};
use crate::kernel::{Expr, Kind, Operator, Pattern, Shown};
use crate::text::diagnostic::{Diagnostic, count};
use crate::text::source::Span;
use rustc_hash::FxHashSet;

impl<'a> Checker<'a> {
    pub fn on_number(&mut self, operation: NumberOperation, number: &Term<'a>) -> Checked<Typed> {
        let number = self.check(number, Type::NAT, None)?;
        let (operator, constant, ty) = match operation {
            NumberOperation::Succ => (Operator::Add, 1, Type::NAT),
            NumberOperation::Pred => (Operator::Monus, 1, Type::NAT),
            NumberOperation::IsZero => (Operator::Equal, 0, Type::BOOL),
        };
        let constant = Expr::number(number.ty, constant);
        Ok((Expr::arithmetic(operator, number, constant), ty))
    }

    pub fn string(&self, text: &str) -> Typed {
        let literal = self.strings.partition_point(|&other| other < text) as u32;
        self.typed(Kind::Inject(JOINED + 1 + literal, Expr::unit()), Type::STRING)
    }

    pub fn concat(&mut self, first: &Term<'a>, second: &Term<'a>) -> Checked<Typed> {
        let halves =
            vec![self.check(first, Type::STRING, None)?, self.check(second, Type::STRING, None)?];
        let halves = self.program.tuple(halves);
        Ok(self.typed(Kind::Inject(JOINED, halves), Type::STRING))
    }

    pub fn tuple(&mut self, fields: &[Term<'a>], span: Span) -> Checked<Typed> {
        let (fields, types): (_, Vec<_>) =
            fields.iter().map(|field| self.infer(field)).collect::<Checked<_>>()?;
        let ty = self.intern(Shape::Tuple(types.into()), span)?;
        Ok(self.typed(Kind::Tuple(fields), ty))
    }

    /// Fields are evaluated in the order written, and kept in the order of their labels.
    pub fn record(&mut self, written: &[(Name<'a>, Term<'a>)], span: Span) -> Checked<Typed> {
        let (mut locals, mut values, mut types) = (Vec::new(), Vec::new(), Vec::new());
        for (label, term) in written {
            let (value, ty) = self.infer(term)?;
            locals.push(self.program.new_local(label.text, value.ty));
            values.push(value);
            types.push((*label, ty));
        }
        let fields = self.fields(&types)?;
        let sorted =
            fields.iter().map(|field| self.program.local(locals[field.position])).collect();
        let ty = self.intern(Shape::Record(fields), span)?;
        let bindings = locals.into_iter().zip(values).collect();
        Ok((Expr::let_all(bindings, self.program.tuple(sorted)), ty))
    }

    pub fn project(&mut self, subject: &Term<'a>, field: Name) -> Checked<Typed> {
        let (value, ty) = self.infer(subject)?;
        let shape = self.types.shape(ty);
        let is_numbered = field.text.starts_with(|first: char| first.is_ascii_digit());
        let index = match &shape {
            Shape::Record(fields) if !is_numbered => self.label(fields, field, ty)?,
            Shape::Tuple(parts) if is_numbered => match field.text.parse() {
                Ok(number) if (1..=parts.len()).contains(&number) => number - 1,
                _ => {
                    let message =
                        format!("{} has no field {:.40}", self.types.quote(ty), field.text);
                    let help = format!("it has {}, counted from 1", count(parts.len(), "field"));
                    return reject(
                        self.diagnostics,
                        Diagnostic::error(field.span, message).help(help),
                    );
                }
            },
            _ => {
                return self.wrong_kind(
                    subject.span,
                    if is_numbered { "a tuple" } else { "a record" },
                    ty,
                );
            }
        };
        let parts = shape.parts();
        let local = self.program.new_local("field", self.types.kernel(parts[index]));
        let branch =
            Pattern::field(index, parts.len(), local).leading_to(self.program.local(local));
        Ok((Expr::matching(value, vec![branch]), parts[index]))
    }

    pub fn variant(
        &mut self,
        label: Name,
        payload: &Term<'a>,
        written: &ast::Type<'a>,
    ) -> Checked<Typed> {
        let ty = self.resolve(written)?;
        let Shape::Variant(cases) = self.types.shape(ty) else {
            return self.wrong_kind(written.span, "a variant type", ty);
        };
        let index = self.label(&cases, label, ty)?;
        let payload = self.check(
            payload,
            cases[index].ty,
            Some((label.span, "as the payload of this label")),
        )?;
        let payload = self.program.tuple(vec![payload]);
        Ok(self.typed(Kind::Inject(index as u32, payload), ty))
    }

    pub fn case(
        &mut self,
        subject: &Term<'a>,
        written: &[Branch<'a>],
        span: Span,
    ) -> Checked<Typed> {
        let (value, ty) = self.infer(subject)?;
        let Shape::Variant(cases) = self.types.shape(ty) else {
            return self.wrong_kind(subject.span, "a variant", ty);
        };
        let (mut branches, mut covered, mut result) = (Vec::new(), FxHashSet::default(), None);
        for Branch { label, variable, body } in written {
            let index = self.label(&cases, *label, ty)?;
            if !covered.insert(label.text) {
                let warning = Diagnostic::warning(label.span, "this branch is never taken");
                self.diagnostics.push(warning.label("an earlier branch has this label"));
            }
            let (local, (expr, found)) =
                self.with_variable(*variable, cases[index].ty, Access::Direct, |this| {
                    this.infer(body)
                })?;
            let reason = Some((written[0].body.span, "expected because of this branch"));
            self.require(
                Types::are_equivalent,
                body.span,
                found,
                *result.get_or_insert(found),
                reason,
            )?;
            branches
                .push(Pattern::inject(index as u32, Pattern::field(0, 1, local)).leading_to(expr));
        }
        if covered.len() < cases.len() {
            let (head, result) = (Span { end: subject.span.end, ..span }, branches[0].body.ty);
            let other = self.program.new_local("other", value.ty);
            let notation = notation::labels(&mut self.program, value.ty, &cases);
            let found = Shown { value: self.program.local(other), notation };
            let report = self
                .source
                .run_time_error(head, "`case` expected a label that it has a branch for, found ");
            branches
                .push(Pattern::Bind(other).leading_to(Expr::fail_showing(result, report, found)));
        }
        Ok((Expr::matching(value, branches), result.expect("a case has a branch")))
    }

    fn label(&mut self, fields: &[Field], label: Name, ty: Type) -> Checked<usize> {
        if let Some(index) = find(fields, label.text) {
            return Ok(index);
        }
        let message = format!("{} has no label `{}`", self.types.quote(ty), label.text);
        let labels = fields.iter().map(|field| field.label);
        reject(self.diagnostics, Diagnostic::error(label.span, message).suggest(label.text, labels))
    }

    pub fn nil(&mut self, element: &ast::Type<'a>) -> Checked<Typed> {
        let (_, list) = self.list_of(element)?;
        Ok(self.typed(Kind::Inject(NIL, Expr::unit()), list))
    }

    pub fn cons(
        &mut self,
        written: Option<&ast::Type<'a>>,
        head: &Term<'a>,
        tail: &Term<'a>,
    ) -> Checked<Typed> {
        let (first, list, reason) = match written {
            Some(written) => {
                let (element, list) = self.list_of(written)?;
                let reason = Some((written.span, "expected because of this type"));
                (self.check(head, element, reason)?, list, reason)
            }
            None => {
                let (first, element) = self.infer(head)?;
                let reason = Some((head.span, "expected because of this element"));
                (first, self.intern(Shape::List(element), head.span)?, reason)
            }
        };
        let rest = self.check_exactly(tail, list, reason)?;
        let pair = self.program.tuple(vec![first, rest]);
        Ok(self.typed(Kind::Inject(CONS, pair), list))
    }

    pub fn on_list(
        &mut self,
        operation: ListOperation,
        written: Option<&ast::Type<'a>>,
        list: &Term<'a>,
        span: Span,
    ) -> Checked<Typed> {
        let (subject, ty) = self.infer(list)?;
        if let Some(written) = written {
            let (wanted, reason) =
                (self.list_of(written)?.1, Some((written.span, "expected because of this type")));
            self.require(Types::are_equivalent, list.span, ty, wanted, reason)?;
        }
        let Shape::List(element) = self.types.shape(ty) else {
            return self.wrong_kind(list.span, "a list", ty);
        };
        let (index, result) = match operation {
            ListOperation::Head => (0, element),
            ListOperation::Tail => (1, ty),
            ListOperation::IsNil => {
                let branch = |variant| {
                    Pattern::inject(variant, Pattern::Wildcard)
                        .leading_to(Expr::boolean(variant == NIL))
                };
                return Ok((Expr::matching(subject, [NIL, CONS].map(branch).into()), Type::BOOL));
            }
        };
        let part = self.program.new_local("part", self.types.kernel(result));
        let cause =
            format!("`{}` expected a non-empty list, found the empty list", operation.keyword());
        let failure =
            Expr::fail(self.types.kernel(result), self.source.run_time_error(span, &cause));
        let taken = Pattern::inject(CONS, Pattern::field(index, 2, part))
            .leading_to(self.program.local(part));
        Ok((Expr::matching(subject, vec![taken, Pattern::Wildcard.leading_to(failure)]), result))
    }

    /// The type of the elements, and of a list of them.
    fn list_of(&mut self, element: &ast::Type<'a>) -> Checked<(Type, Type)> {
        let ty = self.resolve(element)?;
        Ok((ty, self.intern(Shape::List(ty), element.span)?))
    }
}
