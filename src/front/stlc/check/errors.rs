//! Compares types, and words the errors when they differ.

use super::{Checker, Reason};
use crate::front::common::{Checked, reject};
use crate::front::stlc::difference::Fits;
use crate::front::stlc::types::Type;
use crate::text::diagnostic::Diagnostic;
use crate::text::source::Span;

impl<'a> Checker<'a> {
    pub fn require(
        &mut self,
        fits: Fits<'a>,
        span: Span,
        found: Type,
        expected: Type,
        reason: Reason,
    ) -> Checked<()> {
        if fits(&self.types, found, expected) {
            return Ok(());
        }
        let both = [found, expected];
        let [had, wanted] = if both.iter().any(|&ty| self.types.is_cut_short(ty)) {
            self.types.difference(fits, found, expected).map(|text| format!("`{text}`"))
        } else {
            both.map(|ty| self.types.quote(ty))
        };
        let mut error =
            mismatch(span, &wanted, &had).label(format!("this should be of type {wanted}"));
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
        let error = mismatch(span, wanted, &self.types.quote(found));
        reject(self.diagnostics, error.label(format!("this should be {wanted}")))
    }
}

fn mismatch(span: Span, wanted: &str, found: &str) -> Diagnostic {
    Diagnostic::error(span, format!("expected {wanted}, found {found}"))
}
