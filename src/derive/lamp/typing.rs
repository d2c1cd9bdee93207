//! Presents the typed tree as the manual's derivation. As there, `↓` synthesises a type and `↑`
//! checks one.

use crate::derive::cut::Derivation;
use crate::derive::tree::{Line, abridged, context_text};
use crate::front::common::token::{Lexeme, Token};
use crate::front::lamp::ast::Binary;
use crate::front::lamp::lexer;
use crate::front::lamp::typed::{Context, Expr, ExprId, Kind, Tree, Variable};
use crate::front::lamp::written::Written;
use cranelift_entity::EntitySet;
use std::iter::successors;

const LONGEST_ERROR: u16 = 200;

pub struct Record<'a> {
    text: &'a str,
    tree: Tree<'a>,
    /// Those that have no derivation.
    failing: EntitySet<ExprId>,
}

/// One expression can be several lines of the derivation.
#[derive(Clone, Copy)]
pub struct Typing<'r, 'a> {
    record: &'r Record<'a>,
    id: ExprId,
    view: View,
}

#[derive(Clone, Copy, PartialEq)]
enum View {
    ChangeOfMode,
    /// The rule itself. For a variable, in what is left of the context after some weakening.
    Rule(Context),
    TypesAreEqual,
    Error,
}

enum Mode {
    Checks,
    Synthesises,
}

fn rule_for(kind: &Kind) -> &'static str {
    match kind {
        Kind::Number(_) => "T-Nat",
        Kind::Boolean(_) => "T-Bool",
        Kind::Variable(_) => "T-Id",
        Kind::Global(_) => "T-Abbrev",
        Kind::Binary(Binary::Equal, ..) => "T-Eq",
        Kind::Binary(Binary::And | Binary::Or, ..) => "T-Logic",
        Kind::Binary(operator, ..) if operator.is_arithmetic() => "T-Arith",
        Kind::Binary(..) => "T-Cmp",
        Kind::Apply(..) => "T-App",
        Kind::Annotated(..) => "T-Ann",
        Kind::If(..) => "T-If",
        Kind::Let(..) => "T-Let",
        Kind::Lambda(..) => "T-Lambda",
        Kind::MatchLambda(..) => "T-Lambda, T-Match",
        Kind::Tuple(_) => "T-Pack",
        Kind::Inject(..) => "T-Inj",
        Kind::Match(..) => "T-Match",
        Kind::Skipped => "",
    }
}

/// If so, checking it goes through `↓↑`.
fn only_synthesises(kind: &Kind) -> bool {
    use Kind::{Annotated, Apply, Binary, Boolean, Global, Number, Variable};
    matches!(
        kind,
        Number(_) | Boolean(_) | Variable(_) | Global(_) | Binary(..) | Apply(..) | Annotated(..)
    )
}

impl<'a> Record<'a> {
    pub fn new(text: &'a str, tree: Tree<'a>) -> Self {
        let mut record = Self { text, tree, failing: EntitySet::new() };
        for (id, expr) in &record.tree.exprs {
            let premise_fails =
                record.premises(expr).last().is_some_and(|&last| record.failing.contains(last));
            if expr.fault.is_some() || premise_fails || record.tree.types.is_broken(expr.ty) {
                record.failing.insert(id);
            }
        }
        record
    }

    pub fn root(&self, name: &str) -> Option<Typing<'_, 'a>> {
        let definition = &self.tree.definitions[self.tree.definition(name)?];
        if self.tree.types.is_broken(definition.ty) {
            None
        } else {
            Some(self.typing(definition.body?))
        }
    }

    fn typing(&self, id: ExprId) -> Typing<'_, 'a> {
        let expr = &self.tree.exprs[id];
        let changes_mode = only_synthesises(&expr.kind) && expr.expected.is_some();
        let view = if changes_mode { View::ChangeOfMode } else { View::Rule(expr.context) };
        Typing { record: self, id, view }
    }

    /// In the order that they were checked, and only as far as the first failure.
    fn premises(&self, expr: &Expr) -> Vec<ExprId> {
        // The rule's own errors are found after the first of these, and before the second.
        let (early, mut late) = match expr.kind {
            Kind::Number(_)
            | Kind::Boolean(_)
            | Kind::Variable(_)
            | Kind::Global(_)
            | Kind::Skipped => (None, vec![]),
            Kind::Lambda(_, only) | Kind::Inject(_, only) | Kind::Annotated(only) => {
                (None, vec![only])
            }
            Kind::Binary(_, _, first, second) | Kind::Let(_, first, second) => {
                (None, vec![first, second])
            }
            Kind::Tuple(ref fields) => (None, fields.clone()),
            Kind::Apply(function, argument) => (Some(function), vec![argument]),
            Kind::If(test, then, otherwise) => (Some(test), vec![then, otherwise]),
            Kind::Match(subject, ref rows) => {
                (Some(subject), rows.iter().map(|row| row.body).collect())
            }
            Kind::MatchLambda(_, ref rows) => (None, rows.iter().map(|row| row.body).collect()),
        };
        if matches!(expr.kind, Kind::If(..) | Kind::Match(..)) {
            // The branch that is synthesised gives the others their type.
            late.sort_by_key(|&branch| self.tree.exprs[branch].expected.is_some());
        }
        if expr.fault.as_ref().is_some_and(|fault| !fault.is_mismatch) {
            late.clear();
        }
        let mut premises: Vec<ExprId> = early.into_iter().chain(late).collect();
        if let Some(failure) = premises.iter().position(|&premise| self.failing.contains(premise)) {
            premises.truncate(failure + 1);
        }
        premises
    }

    fn context_text(&self, context: Context) -> String {
        let variables = &self.tree.variables;
        context_text(successors(context, |&inner| variables[inner].outer).map(|variable| {
            let Variable { name, ty, .. } = variables[variable];
            format!("{}: {}", name.text, self.tree.types.show(ty))
        }))
    }
}

impl<'r, 'a> Typing<'r, 'a> {
    fn expr(&self) -> &'r Expr<'a> {
        &self.record.tree.exprs[self.id]
    }

    fn has_failed_premise(&self) -> bool {
        let premises = self.record.premises(self.expr());
        premises.last().is_some_and(|&last| self.record.failing.contains(last))
    }

    /// Whether the only error is that the type that was synthesised is not the one expected.
    fn is_mismatch(&self) -> bool {
        self.expr().fault.as_ref().is_some_and(|fault| fault.is_mismatch)
            && !self.has_failed_premise()
    }

    /// What the rules give, which is nothing where only inference could.
    fn found(&self) -> Written {
        let is_ruled_out = self.expr().fault.as_ref().is_some_and(|fault| !fault.is_mismatch);
        let is_lost = self.record.premises(self.expr()).last().is_some_and(|&last| {
            self.record.failing.contains(last)
                && self.record.tree.exprs[last].expected.is_none()
                && self.record.typing(last).found() == Written::BROKEN
        });
        if is_ruled_out || is_lost { Written::BROKEN } else { self.expr().ty }
    }

    /// The context without its last assumption, if that is not about the variable.
    fn weakened(&self, context: Context) -> Option<Context> {
        match self.expr().kind {
            Kind::Variable(Some(local)) if context? != local => {
                Some(self.record.tree.variables[context?].outer)
            }
            _ => None,
        }
    }

    fn line(&self, rule: &'static str, context: Context, mode: Mode, width: u16) -> Line {
        let (arrow, ty) = match (mode, self.expr().expected) {
            (Mode::Checks, Some(expected)) => ('↑', expected),
            _ => ('↓', self.found()),
        };
        let (context, ty) = (self.record.context_text(context), self.record.tree.types.show(ty));
        let expression = abridged(&self.expression(), width);
        Line::Judgment { rule, text: format!("{context} ⊢ {expression} {arrow} {ty}") }
    }

    /// Its source on one line, without comments or needless parentheses around it.
    fn expression(&self) -> String {
        let Expr { span, kind, .. } = self.expr();
        if matches!(kind, Kind::Tuple(fields) if fields.is_empty()) {
            return "()".into();
        }
        let source = &self.record.text[span.range()];
        let mut lexemes = lexer::scan(source);
        lexemes.retain(|lexeme| lexeme.token != Token::OddSpace);
        if is_enclosed(&lexemes) && !matches!(kind, Kind::Tuple(_)) {
            lexemes.pop();
            lexemes.remove(0);
        }
        let mut text = String::from(&source[lexemes[0].span.range()]);
        for [before, next] in lexemes.array_windows() {
            if before.span.end < next.span.start {
                text.push(' ');
            }
            text += &source[next.span.range()];
        }
        text
    }
}

/// Whether the first token is a parenthesis that only the last one closes.
fn is_enclosed(lexemes: &[Lexeme]) -> bool {
    let mut depth = 0;
    for (position, lexeme) in lexemes.iter().enumerate() {
        match lexeme.token {
            Token::Fixed("(") => depth += 1,
            Token::Fixed(")") => depth -= 1,
            _ => {}
        }
        if depth == 0 {
            return position > 1 && position + 1 == lexemes.len();
        }
    }
    false
}

impl Derivation for Typing<'_, '_> {
    fn conclusion(&self, width: u16) -> Line {
        let Expr { kind, ty, expected, context, fault, .. } = self.expr();
        match self.view {
            View::ChangeOfMode => self.line("↓↑", *context, Mode::Checks, width),
            View::Rule(context) if self.weakened(context).is_some() => {
                self.line("T-Weaken", context, Mode::Synthesises, width)
            }
            View::Rule(context) if only_synthesises(kind) => {
                self.line(rule_for(kind), context, Mode::Synthesises, width)
            }
            View::Rule(context) => self.line(rule_for(kind), context, Mode::Checks, width),
            View::TypesAreEqual => {
                let [expected, found] =
                    [expected.unwrap_or(*ty), *ty].map(|ty| self.record.tree.types.show(ty));
                Line::Remark(format!("({expected} = {found})"))
            }
            View::Error => {
                let error = fault
                    .as_ref()
                    .map_or("this uses something that has an error of its own", |fault| {
                        &fault.message
                    });
                Line::Failure(abridged(&error.replace('`', ""), LONGEST_ERROR))
            }
        }
    }

    fn premises(&self) -> Vec<Self> {
        let seen_as = |view| Self { view, ..*self };
        match self.view {
            View::ChangeOfMode => {
                let rule = seen_as(View::Rule(self.expr().context));
                if rule.fails() {
                    return vec![rule];
                }
                vec![
                    rule,
                    seen_as(if self.is_mismatch() { View::Error } else { View::TypesAreEqual }),
                ]
            }
            View::Rule(context) if let Some(rest) = self.weakened(context) => {
                vec![seen_as(View::Rule(rest))]
            }
            View::Rule(_) => {
                let premises = self.record.premises(self.expr()).into_iter();
                let mut premises: Vec<Self> = premises.map(|id| self.record.typing(id)).collect();
                if self.fails() && !self.has_failed_premise() {
                    premises.push(seen_as(View::Error));
                }
                premises
            }
            View::TypesAreEqual | View::Error => Vec::new(),
        }
    }

    fn fails(&self) -> bool {
        let fails = self.record.failing.contains(self.id);
        match self.view {
            View::Rule(_) => fails && !self.is_mismatch(),
            View::ChangeOfMode | View::Error => fails,
            View::TypesAreEqual => false,
        }
    }
}
