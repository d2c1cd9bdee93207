//! Reads the types that a program writes, and keeps every type within the limits.

use super::Checker;
use crate::front::common::scope::not_defined;
use crate::front::common::syntax::{Name, within_limit};
use crate::front::common::{Checked, Reported, reject};
use crate::front::stlc::ast::{self, TypeKind};
use crate::front::stlc::types::{Field, Shape, Type};
use crate::text::diagnostic::Diagnostic;
use crate::text::limits;
use crate::text::source::Span;
use std::rc::Rc;

/// Types are printed with their aliases expanded, and each alias can double the length.
const TYPE_LENGTH: usize = 1_000_000;
/// Each is a recursive kernel type, and interning one takes a look at all the others.
const LIST_TYPES: usize = 1_000;

impl<'a> Checker<'a> {
    pub fn resolve(&mut self, written: &ast::Type<'a>) -> Checked<Type> {
        let ty = self.nested(written.span, |this| this.read(written))?;
        self.annotations.insert(written.span, ty);
        Ok(ty)
    }

    pub fn intern(&mut self, shape: Shape<'a>, span: Span) -> Checked<Type> {
        match &shape {
            Shape::Variant(cases) => {
                within_limit(cases.len(), limits::LABELS, "labels", span, self.diagnostics)?
            }
            Shape::List(_) if self.types.lists > LIST_TYPES => return Err(Reported),
            _ => {
                within_limit(shape.parts().len(), limits::FIELDS, "fields", span, self.diagnostics)?
            }
        }
        let is_list = matches!(shape, Shape::List(_));
        let ty = self.types.intern(shape, &mut self.program);
        let message = if self.types.size(ty) > TYPE_LENGTH {
            format!("this type is too long to write out: the limit is {TYPE_LENGTH} characters")
        } else if is_list && self.types.lists > LIST_TYPES {
            format!("there are too many different list types: the limit is {LIST_TYPES}")
        } else {
            return Ok(ty);
        };
        reject(self.diagnostics, Diagnostic::error(Span { end: span.start + 1, ..span }, message))
    }

    /// Sorts the fields of a record or the cases of a variant.
    pub fn fields(&mut self, written: &[(Name<'a>, Type)]) -> Checked<Rc<[Field<'a>]>> {
        let field =
            |(position, &(name, ty)): (_, &(Name<'a>, _))| Field { label: name.text, ty, position };
        let mut fields: Vec<_> = written.iter().enumerate().map(field).collect();
        fields.sort_by_key(|field| field.label);
        if let Some(pair) = fields.array_windows().find(|[a, b]| a.label == b.label) {
            let [(first, _), (again, _)] = pair.map(|field| written[field.position]);
            let error =
                Diagnostic::error(again.span, format!("the label `{}` is here twice", again.text));
            return reject(
                self.diagnostics,
                error.label("again here").related(first.span, "first here"),
            );
        }
        Ok(fields.into())
    }

    fn read(&mut self, written: &ast::Type<'a>) -> Checked<Type> {
        let shape = match &*written.kind {
            TypeKind::Name(name) => return self.alias(name, written.span),
            TypeKind::Function(from, to) => Shape::Function(self.resolve(from)?, self.resolve(to)?),
            TypeKind::List(element) => Shape::List(self.resolve(element)?),
            TypeKind::Tuple(parts) => {
                Shape::Tuple(parts.iter().map(|part| self.resolve(part)).collect::<Checked<_>>()?)
            }
            TypeKind::Record(fields) => Shape::Record(self.read_fields(fields)?),
            TypeKind::Variant(cases) => Shape::Variant(self.read_fields(cases)?),
        };
        self.intern(shape, written.span)
    }

    fn read_fields(&mut self, written: &[(Name<'a>, ast::Type<'a>)]) -> Checked<Rc<[Field<'a>]>> {
        let fields = written.iter().map(|(name, ty)| Ok((*name, self.resolve(ty)?)));
        let fields = fields.collect::<Checked<Vec<_>>>()?;
        self.fields(&fields)
    }

    fn alias(&mut self, name: &str, span: Span) -> Checked<Type> {
        if let Some(meaning) = self.aliases.get(name) {
            return meaning;
        }
        let error = Diagnostic::error(span, format!("there is no type named `{name}`"));
        let error = not_defined(error, name, self.aliases.names(), self.diagnostics);
        reject(self.diagnostics, error)
    }
}
