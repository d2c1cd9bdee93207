//! Compares types, and words the errors when they differ.

use super::{Checker, Reason};
use crate::front::common::{Checked, reject};
use crate::front::stlc::types::{Type, Types};
use crate::text::diagnostic::Diagnostic;
use crate::text::source::Span;

impl<'a> Checker<'a> {
    pub fn require(
        &mut self,
        fits: fn(&Types<'a>, Type, Type) -> bool,
        span: Span,
        found: Type,
        expected: Type,
        reason: Reason,
    ) -> Checked<()> {
        if fits(&self.types, found, expected) {
            return Ok(());
        }
        let wanted = self.types.quote(expected);
        let mut error =
            self.mismatch(span, &wanted, found).label(format!("this should be of type {wanted}"));
        if let Some((span, reason)) = reason {
            error = error.related(span, reason);
        }
        if self.types.is_subtype(found, expected) {
            error = error.help("a subtype will not do here; the two types must be the same");
        } else if self.types.is_subtype(expected, found) {
            error = error.help("a subtype may have more fields, but not fewer");
        }
        reject(self.diagnostics, error)
    }

    pub fn wrong_kind<T>(&mut self, span: Span, wanted: &str, found: Type) -> Checked<T> {
        let error = self.mismatch(span, wanted, found).label(format!("this should be {wanted}"));
        reject(self.diagnostics, error)
    }

    fn mismatch(&self, span: Span, wanted: &str, found: Type) -> Diagnostic {
        Diagnostic::error(span, format!("expected {wanted}, found {}", self.types.quote(found)))
    }
}
