//! What the thing at a position is.

use super::Analysis;
use super::names::Symbol;
use crate::front::common::token::Token;
use crate::front::lamp::typed::{Kind, Pattern, PatternKind};
use crate::front::lamp::written::{Open, Written};
use crate::text::source::Span;

/// A longer equation is cut short.
const MOST_LINES: usize = 30;

pub struct Hover {
    pub span: Span,
    /// In LAMP's syntax, such as `rest: List`.
    pub signature: String,
    /// The comment above the definition, without its `#`s. It may be empty.
    pub comment: String,
}

impl Analysis<'_> {
    pub fn hover(&self, offset: u32) -> Option<Hover> {
        let Some(occurrence) = self.occurrence_at(offset) else {
            return self.hover_on_value(offset);
        };
        let signature = self.signature(occurrence.symbol)?;
        let comment = self.binding_of(occurrence.symbol).map(|name| self.comment_above(name));
        Some(Hover { span: occurrence.span, signature, comment: comment.unwrap_or_default() })
    }

    fn signature(&self, symbol: Symbol) -> Option<String> {
        let (name, ty) = match symbol {
            Symbol::Variable(local) => {
                (self.tree.variables[local].name.text, self.tree.variables[local].ty)
            }
            Symbol::Definition(name) => {
                (name, self.tree.definitions[self.tree.definition(name)?].ty)
            }
            Symbol::UnboundVariable(_) => return None,
            Symbol::Type(name @ ("Nat" | "Bool")) => return Some(name.into()),
            Symbol::Type(_) => {
                let equation = &self.text[self.item_around(self.binding_of(symbol)?.start).range()];
                let mut lines: Vec<&str> = equation.lines().collect();
                if lines.len() > MOST_LINES {
                    lines.splice(MOST_LINES.., ["  ..."]);
                }
                return Some(lines.join("\n"));
            }
        };
        Some(self.type_text(ty).map_or(name.into(), |ty| format!("{name}: {ty}")))
    }

    /// `None` if there is no telling.
    pub(super) fn type_text(&self, ty: Written) -> Option<String> {
        let is_known = self.is_typed() && !self.tree.types.is_broken(ty);
        if is_known { Some(self.tree.types.show_with(ty, Open::Letters)) } else { None }
    }

    /// A label, a literal or a wildcard.
    fn hover_on_value(&self, offset: u32) -> Option<Hover> {
        let lexeme = self.lexemes[..self.lexeme_from(offset + 1)]
            .last()
            .filter(|last| last.span.touches(offset))?;
        let (written, ty) = (&self.text[lexeme.span.range()], self.type_at(lexeme.span)?);
        let signature = match lexeme.token {
            Token::Label(label) => {
                let (payload, sum) =
                    (self.type_text(self.tree.types.payload(ty, label)?)?, self.type_text(ty)?);
                if payload == "()" {
                    format!("{written}: {sum}")
                } else {
                    format!("{written} {payload}: {sum}")
                }
            }
            Token::Number(_) | Token::Fixed("True" | "False" | "_") => {
                format!("{written}: {}", self.type_text(ty)?)
            }
            _ => return None,
        };
        Some(Hover { span: lexeme.span, signature, comment: String::new() })
    }

    /// Of the literal, the injection or the pattern that this token heads.
    pub(super) fn type_at(&self, token: Span) -> Option<Written> {
        let mut patterns: Vec<&Pattern> = Vec::new();
        for expr in self.tree.exprs.values().filter(|expr| expr.span.touches(token.start)) {
            match &expr.kind {
                Kind::Number(_) | Kind::Boolean(_)
                    if self.without_parentheses(expr.span) == token =>
                {
                    return Some(expr.ty);
                }
                Kind::Inject(label, _) if label.span == token => return Some(expr.ty),
                Kind::Match(_, rows) | Kind::MatchLambda(_, rows) => {
                    patterns.extend(rows.iter().map(|row| &row.pattern))
                }
                _ => {}
            }
        }
        while let Some(pattern) = patterns.pop() {
            match &pattern.kind {
                PatternKind::Inject(label, _) if label.span == token => return Some(pattern.ty),
                PatternKind::Inject(_, payload) => patterns.push(payload),
                PatternKind::Tuple(fields) => patterns.extend(fields),
                _ if self.without_parentheses(pattern.span) == token => return Some(pattern.ty),
                _ => {}
            }
        }
        None
    }

    /// The comment lines straight above the `def`, `type`, `main` or `let` that binds this name.
    fn comment_above(&self, name: Span) -> String {
        let up_to_name = &self.lexemes[..=self.lexeme_from(name.start)];
        let mut last_two = up_to_name.iter().rev().take(2);
        let Some(keyword) =
            last_two.find(|lexeme| lexeme.token.is_any_of(&["def", "type", "main", "let"]))
        else {
            return String::new();
        };
        let mut lines = self.text[..keyword.span.start as usize].rsplit('\n');
        let indentation = lines.next().unwrap_or_default();
        if !indentation.trim().is_empty() {
            return String::new();
        }
        let mut comments: Vec<&str> = lines
            .map_while(|line| line.strip_prefix(indentation).unwrap_or(line).strip_prefix('#'))
            .map(str::trim)
            .collect();
        comments.reverse();
        comments.join("\n")
    }
}
