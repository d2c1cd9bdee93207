//! The typed tree that the checker gives. The kernel program and typing derivations are both read
//! from it. A program with errors has one too, in which what could not be typed is `BROKEN`.

use super::ast::{Binary, Name};
use super::written::{Written, WrittenKind, WrittenTypes};
use crate::kernel::{self, Global, Local};
use crate::text::source::Span;
use cranelift_entity::{PrimaryMap, entity_impl};

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct ExprId(u32);
entity_impl!(ExprId);

pub struct Tree<'a> {
    pub types: WrittenTypes<'a>,
    pub definitions: PrimaryMap<Global, Definition<'a>>,
    /// Each comes after its parts.
    pub exprs: PrimaryMap<ExprId, Expr<'a>>,
    pub variables: PrimaryMap<Local, Variable<'a>>,
}

pub struct Definition<'a> {
    pub name: Name<'a>,
    pub ty: Written,
    /// `None` after a syntax error.
    pub body: Option<ExprId>,
}

/// The variables in scope are a list, of which this is the innermost.
pub type Context = Option<Local>;

#[derive(Clone, Copy)]
pub struct Variable<'a> {
    pub name: Name<'a>,
    pub ty: Written,
    pub outer: Context,
    /// For a `let` without a type: the expression that it was inferred from.
    pub inferred_from: Option<Span>,
}

pub struct Expr<'a> {
    pub span: Span,
    pub kind: Kind<'a>,
    pub ty: Written,
    /// The type that it was checked against. Without one, it was synthesised.
    pub expected: Option<Written>,
    pub context: Context,
    /// The first error that is its own, and not that of a part.
    pub fault: Option<Fault>,
}

pub struct Fault {
    pub message: String,
    /// Whether its rule applied, and gave another type than was expected.
    pub is_mismatch: bool,
}

pub enum Kind<'a> {
    Number(&'a str),
    Boolean(bool),
    /// `None` if it is not defined.
    Variable(Option<Local>),
    Global(Option<Global>),
    /// With the span of the operator.
    Binary(Binary, Span, ExprId, ExprId),
    If(ExprId, ExprId, ExprId),
    Let(Local, ExprId, ExprId),
    Lambda(Local, ExprId),
    /// With the type of its parameter.
    MatchLambda(Written, Vec<Branch<'a>>),
    Apply(ExprId, ExprId),
    Tuple(Vec<ExprId>),
    Inject(Name<'a>, ExprId),
    Match(ExprId, Vec<Branch<'a>>),
    Annotated(ExprId),
    /// It is nested too deeply to be looked at.
    Skipped,
}

pub struct Branch<'a> {
    pub pattern: Pattern<'a>,
    pub body: ExprId,
}

pub struct Pattern<'a> {
    pub span: Span,
    pub kind: PatternKind<'a>,
    /// `BROKEN` if it does not fit what it is matched against.
    pub ty: Written,
}

pub enum PatternKind<'a> {
    Wildcard,
    Bind(Local),
    Tuple(Vec<Pattern<'a>>),
    Inject(Name<'a>, Box<Pattern<'a>>),
}

impl Tree<'_> {
    /// Of two with one name, the last is the one that counts.
    pub fn definition(&self, name: &str) -> Option<Global> {
        let mut definitions = self.definitions.iter().rev();
        definitions.find(|(_, definition)| definition.name.text == name).map(|(global, _)| global)
    }

    /// A label's position among those of a sum.
    pub fn variant(&self, sum: Written, label: Name) -> Option<u32> {
        let WrittenKind::Sum(cases) = self.types.unfold(sum) else { return None };
        Some(cases.binary_search_by_key(&label.text, |case| case.label.text).ok()? as u32)
    }

    /// `None` if it has an error in it.
    pub fn kernel_pattern(&self, pattern: &Pattern) -> Option<kernel::Pattern> {
        match (&pattern.kind, self.types.unfold(pattern.ty)) {
            (_, WrittenKind::Broken) => None,
            (PatternKind::Wildcard, _) => Some(kernel::Pattern::Wildcard),
            (PatternKind::Bind(local), _) => Some(kernel::Pattern::Bind(*local)),
            (PatternKind::Tuple(fields), WrittenKind::Tuple(types)) => {
                let parts = fields.iter().zip(types).map(|(field, &ty)| self.part(field, ty));
                Some(kernel::Pattern::Tuple(parts.collect::<Option<_>>()?))
            }
            (PatternKind::Tuple(_), _) => None,
            (PatternKind::Inject(label, payload), _) => {
                let payload = self.part(payload, self.types.payload(pattern.ty, label.text)?)?;
                Some(kernel::Pattern::inject(self.variant(pattern.ty, *label)?, payload))
            }
        }
    }

    /// A broken type unifies with any other without becoming it. So after an error, a pattern's own
    /// type may not be the one that the pattern around it has in that place.
    fn part(&self, pattern: &Pattern, ty: Written) -> Option<kernel::Pattern> {
        if self.types.are_known_equal(pattern.ty, ty) { self.kernel_pattern(pattern) } else { None }
    }
}
