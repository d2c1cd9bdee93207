//! LAMP without its checker. Untyped LAMP is parsed as typed LAMP is, and then whatever needs types
//! is refused. `eval --unchecked` takes all of typed LAMP, and drops the types.

use super::common::dialect::{Dialect, Language};
use super::common::quotation::Generator;
use super::common::syntax::too_deep;
use super::common::{Checked, Elaborated, Reported, has_errors};
use super::lamp::ast::{self, Binary, Item, Name, Node, PatternKind};
use super::lamp::{habits, order::check_order, parse::parse, print};
use super::untyped::ast::{Data, Expr, ExprKind, Tree};
use super::untyped::{self, Rules};
use crate::kernel::types::Type;
use crate::text::diagnostic::Diagnostic;
use crate::text::limits;
use crate::text::source::{Source, Span};

const RULES: Rules = Rules {
    numbers: Type::NAT,
    booleans: Some(["False", "True"]),
    numbers_are_conditions: false,
    cons: None,
    lambda: ["\\", ". "],
    fix: Generator::of_lambda,
    operator: Binary::in_lamp,
    has_open_operands: false,
    explain_unbound: |name| habits::of_name(name).map(String::from),
    how_to_recur: habits::HOW_TO_RECUR,
    warn_of_hiding: None,
};

/// The parameter of `\{ ... }`, which no variable of a program can hide.
const SUBJECT: &str = "the subject";

type Converted<T> = Result<T, Box<Diagnostic>>;

/// From LAMP's syntax tree to that of the untyped languages.
struct Converter<'a> {
    language: Language,
    data: Data<'a>,
}

pub fn elaborate(
    source: &Source,
    dialect: Dialect,
    diagnostics: &mut Vec<Diagnostic>,
) -> Checked<Elaborated> {
    elaborate_as(Language::LampUntyped, source, dialect, diagnostics)
}

pub fn elaborate_unchecked(
    source: &Source,
    dialect: Dialect,
    diagnostics: &mut Vec<Diagnostic>,
) -> Checked<Elaborated> {
    elaborate_as(Language::Lamp, source, dialect, diagnostics)
}

fn elaborate_as(
    language: Language,
    source: &Source,
    dialect: Dialect,
    diagnostics: &mut Vec<Diagnostic>,
) -> Checked<Elaborated> {
    let items = parse(&source.text, language, dialect.strictness, diagnostics);
    check_order(source, &items, "main", dialect, diagnostics);
    let mut converter = Converter { language, data: Data::default() };
    let mut definitions = Vec::new();
    for item in &items {
        match converter.item(item) {
            Ok(definition) => definitions.extend(definition),
            Err(error) => diagnostics.push(*error),
        }
    }
    if has_errors(diagnostics) {
        return Err(Reported);
    }
    // If `main` may be missing, the program is only being checked.
    let main = definitions.pop_if(|(name, _)| name.text == "main");
    let main = main.map_or(Node::new(ExprKind::Number("0"), Span::default()), |(_, body)| body);
    let tree = Tree { definitions, data: converter.data, ..main.into() };
    untyped::elaborate(source, &tree, &RULES, || print::listing(&items), dialect, diagnostics)
}

impl<'a> Converter<'a> {
    fn item(&mut self, item: &Item<'a>) -> Converted<Option<(Name<'a>, Expr<'a>)>> {
        match item {
            Item::Definition(name, ty, body) => {
                self.annotation(ty.as_ref())?;
                return Ok(Some((*name, self.expr(body, 0)?)));
            }
            Item::Type(name, _) => self.only_typed(name.span, "type definitions")?,
            Item::BrokenType(_) | Item::BrokenDefinition(_) => {}
        }
        Ok(None)
    }

    fn expr(&mut self, expr: &ast::Expr<'a>, depth: usize) -> Converted<Expr<'a>> {
        use ast::ExprKind as Lamp;
        let (span, depth) = (expr.span, deeper(depth, expr.span)?);
        let kind = match &*expr.kind {
            Lamp::Number(digits) => ExprKind::Number(digits),
            Lamp::Boolean(value) => ExprKind::Boolean(*value),
            Lamp::Variable(text) => ExprKind::Variable(Name { text, span }),
            Lamp::Global(text) => ExprKind::Global(Name { text, span }),
            Lamp::Binary(operator, at, left, right) => {
                ExprKind::Binary(*operator, *at, self.expr(left, depth)?, self.expr(right, depth)?)
            }
            Lamp::If(test, then, otherwise) => ExprKind::If(
                self.expr(test, depth)?,
                self.expr(then, depth)?,
                self.expr(otherwise, depth)?,
            ),
            Lamp::Let(name, ty, value, body) => {
                self.annotation(ty.as_ref())?;
                ExprKind::Let(*name, self.expr(value, depth)?, self.expr(body, depth)?)
            }
            // LAMP's printer knows a function by its whole span, and the elaborator by its parameter's.
            Lamp::Lambda(name, body) => {
                ExprKind::Lambda(vec![Name { span, ..*name }], self.expr(body, depth)?)
            }
            Lamp::Apply(function, argument) => {
                ExprKind::Apply(self.expr(function, depth)?, self.expr(argument, depth)?)
            }
            Lamp::Annotated(inner, ty) => {
                self.annotation(Some(ty))?;
                return self.expr(inner, depth);
            }
            Lamp::Tuple(fields) => {
                self.only_typed(span, "tuples")?;
                self.data.tuple_sizes.insert(fields.len());
                ExprKind::Tuple(
                    fields.iter().map(|field| self.expr(field, depth)).collect::<Converted<_>>()?,
                )
            }
            Lamp::Inject(label, payload) => {
                self.only_typed(label.span, "labels")?;
                self.data.labels.insert(label.text);
                self.data.tuple_sizes.insert(0);
                ExprKind::Inject(label.text, self.expr(payload, depth)?)
            }
            Lamp::Match(subject, branches) => {
                self.only_typed(span, "patterns")?;
                ExprKind::Match(self.expr(subject, depth)?, self.branches(branches, depth)?)
            }
            Lamp::MatchLambda(branches) => {
                self.only_typed(span, "patterns")?;
                let name = Name { text: SUBJECT, span };
                let matching = ExprKind::Match(
                    Node::new(ExprKind::Variable(name), span),
                    self.branches(branches, depth)?,
                );
                ExprKind::Lambda(vec![name], Node::new(matching, span))
            }
        };
        Ok(Node::new(kind, span))
    }

    fn branches(
        &mut self,
        branches: &[ast::Branch<'a>],
        depth: usize,
    ) -> Converted<Vec<(ast::Pattern<'a>, Expr<'a>)>> {
        let mut rows = Vec::new();
        for ast::Branch { pattern, body } in branches {
            self.note_data_in(pattern, depth)?;
            rows.push((pattern.clone(), self.expr(body, depth)?));
        }
        Ok(rows)
    }

    fn note_data_in(&mut self, pattern: &ast::Pattern<'a>, depth: usize) -> Converted<()> {
        let depth = deeper(depth, pattern.span)?;
        match &*pattern.kind {
            PatternKind::Wildcard | PatternKind::Variable(_) => {}
            PatternKind::Tuple(fields) => {
                self.data.tuple_sizes.insert(fields.len());
                for field in fields {
                    self.note_data_in(field, depth)?;
                }
            }
            PatternKind::Inject(label, payload) => {
                self.data.labels.insert(label.text);
                self.note_data_in(payload, depth)?;
            }
        }
        Ok(())
    }

    fn annotation(&self, ty: Option<&ast::Type>) -> Converted<()> {
        ty.map_or(Ok(()), |ty| self.only_typed(ty.span, "annotations"))
    }

    fn only_typed(&self, span: Span, what: &str) -> Converted<()> {
        if self.language == Language::Lamp {
            return Ok(());
        }
        let error = Diagnostic::error(span, format!("untyped LAMP has no {what}"));
        Err(Box::new(
            error.help("a program is typed if its `main` has a type, as in `main: Nat = ...`"),
        ))
    }
}

fn deeper(depth: usize, span: Span) -> Converted<usize> {
    if depth < limits::NESTING { Ok(depth + 1) } else { Err(Box::new(too_deep(span))) }
}
