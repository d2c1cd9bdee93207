//! The grammar's actions that remove sugar, and refuse under `--strict` what the course lacks.

use super::ast::{Branch, Expr, ExprKind, Name, Node, Pattern, PatternKind, Type, TypeKind};
use super::syntax_error::GRAMMAR;
use crate::front::common::dialect::Strictness;
use crate::text::diagnostic::Diagnostic;
use crate::text::source::Span;

/// Longer source is not quoted in advice.
const LONGEST_EXCERPT: usize = 60;

pub struct Sugar<'s> {
    pub text: &'s str,
    pub strictness: Strictness,
    pub diagnostics: &'s mut Vec<Diagnostic>,
}

/// What stands between a pair of parentheses, and the span with them.
pub struct Parenthesised<T> {
    pub items: Vec<T>,
    pub span: Span,
}

impl<Kind> Parenthesised<Node<Kind>> {
    /// `(x)` is `x`; any other number of items is a tuple.
    pub fn group(self, tuple: fn(Vec<Node<Kind>>) -> Kind) -> Node<Kind> {
        match <[_; 1]>::try_from(self.items) {
            Ok([only]) => Node { span: self.span, ..only },
            Err(items) => Node::new(tuple(items), self.span),
        }
    }
}

impl Sugar<'_> {
    pub fn extension(&mut self, span: Span, what: &str, help: &str) {
        if self.strictness == Strictness::Strict {
            self.diagnostics.push(GRAMMAR.not_in_course(span, what).help(help));
        }
    }

    pub fn sum<'a>(
        &mut self,
        items: Vec<(Option<Name<'a>>, Type<'a>)>,
    ) -> Result<TypeKind<'a>, Box<Diagnostic>> {
        let mut written: Vec<(Name, Vec<Type>)> = Vec::new();
        for (label, ty) in items {
            match (label, written.last_mut()) {
                (Some(label), _) => written.push((label, vec![ty])),
                (None, Some((_, fields))) => fields.push(ty),
                (None, None) => {
                    let error = Diagnostic::error(ty.span, "a case of a sum needs a label");
                    return Err(Box::new(error.help("write it like `'some: Nat`")));
                }
            }
        }
        let mut cases = Vec::new();
        for (label, fields) in written {
            let span = fields[0].span.to(fields[fields.len() - 1].span);
            if fields.len() > 1 {
                let help = format!("write `({})`", self.excerpt(span));
                self.extension(span, "a tuple payload without parentheses", &help);
            }
            cases.push((label, Parenthesised { items: fields, span }.group(TypeKind::Tuple)));
        }
        Ok(TypeKind::Sum(cases))
    }

    /// `let (a, b) = subject in body`
    pub fn unpack<'a>(
        &mut self,
        fields: Parenthesised<Pattern<'a>>,
        subject: Expr<'a>,
        body: Expr<'a>,
    ) -> ExprKind<'a> {
        if let Some(nested) = fields.items.iter().find(|field| !is_variable(field)) {
            self.extension(nested.span, "a nested pattern in `let`", "use `match`");
        }
        ExprKind::Match(subject, vec![Branch { pattern: fields.group(PatternKind::Tuple), body }])
    }

    pub fn switch<'a>(&mut self, subject: Expr<'a>, branches: Vec<Branch<'a>>) -> ExprKind<'a> {
        for Branch { pattern, .. } in &branches {
            if !matches!(&*pattern.kind, PatternKind::Inject(_, payload) if is_variable(payload)) {
                let help = "write `'label x`, or use `match`";
                self.extension(pattern.span, "this kind of pattern in a `switch`", help);
            }
        }
        ExprKind::Match(subject, branches)
    }

    pub fn inject<'a>(
        &self,
        label: Name<'a>,
        payload: Expr<'a>,
        further: Vec<Expr<'a>>,
    ) -> Result<Expr<'a>, Box<Diagnostic>> {
        let Some(last) = further.last() else {
            let span = label.span.to(payload.span);
            return Ok(Node::new(ExprKind::Inject(label, payload), span));
        };
        let whole = self.excerpt(payload.span.to(last.span));
        let error =
            Diagnostic::error(further[0].span.to(last.span), "a label takes only one value")
                .label("this is left over")
                .help(format!("add parentheses: `'{} ({whole})`", label.text));
        Err(Box::new(error))
    }

    fn excerpt(&self, span: Span) -> &str {
        let source = &self.text[span.range()];
        if source.len() < LONGEST_EXCERPT && !source.contains('\n') { source } else { "..." }
    }
}

fn is_variable(pattern: &Pattern) -> bool {
    matches!(*pattern.kind, PatternKind::Wildcard | PatternKind::Variable(_))
}
