//! Turns the remedy of a diagnostic into edits.

use super::format::{INDENT, MOST_BRANCHES_ON_A_LINE};
use super::{Analysis, Edit};
use crate::front::common::token::Token;
use crate::front::lamp::check::coverage::missing_patterns;
use crate::front::lamp::typed::{Branch, Kind};
use crate::text::diagnostic::{Diagnostic, Remedy};
use crate::text::source::Span;

/// The body of a new branch. Nothing binds it, so each is an error until it has been written.
const TO_DO: &str = "todo";

pub struct Fix {
    pub title: String,
    pub edits: Vec<Edit>,
}

impl Analysis<'_> {
    pub fn fix(&self, diagnostic: &Diagnostic) -> Option<Fix> {
        match diagnostic.remedy.as_ref()? {
            Remedy::Respell(name) => {
                let edit =
                    Edit { span: self.without_parentheses(diagnostic.span), text: name.clone() };
                Some(Fix { title: format!("Change to `{name}`"), edits: vec![edit] })
            }
            Remedy::Annotate { ty, variable } => {
                let edits = match variable {
                    Some(name) => vec![insertion(name.end, format!(": {ty}"))],
                    None => self.annotation(diagnostic.span, ty),
                };
                Some(Fix { title: format!("Add the annotation `{ty}`"), edits })
            }
            Remedy::Cover(span) => {
                Some(Fix { title: "Add the missing branches".into(), edits: self.branches(*span)? })
            }
        }
    }

    fn annotation(&self, Span { start, end }: Span, ty: &str) -> Vec<Edit> {
        // A form that reaches to the right would take the annotation into its last part.
        let first = self.lexemes[self.lexeme_from(start)].token;
        let [open, close] =
            if let Token::Fixed("(") | Token::Label(_) = first { ["", ""] } else { ["(", ")"] };
        vec![insertion(start, format!("({open}")), insertion(end, format!("{close} : {ty})"))]
    }

    fn branches(&self, span: Span) -> Option<Vec<Edit>> {
        let (id, rows) = self.tree.exprs.iter().find_map(|(id, expr)| match &expr.kind {
            Kind::Match(_, rows) | Kind::MatchLambda(_, rows) if expr.span == span => {
                Some((id, rows))
            }
            _ => None,
        })?;
        // A `let` of a tuple is a match too, but has no room for more branches.
        let keyword = &self.text[self.without_parentheses(span).range()];
        if keyword == "let" {
            return None;
        }
        let close = self.lexemes[..self.lexeme_from(span.end)]
            .iter()
            .rposition(|lexeme| lexeme.token == Token::Fixed("}"))?;
        let mut branches = Vec::new();
        for pattern in missing_patterns(&self.tree, id)? {
            // The course's `switch` takes no label alone.
            let is_bare = pattern.starts_with('\'') && !pattern.contains(' ');
            let payload = if keyword == "switch" && is_bare { " _" } else { "" };
            branches.push(format!("{pattern}{payload}: {TO_DO}"));
        }
        Some(self.append_branches(rows, close, &branches))
    }

    /// Lays them out as the formatter would. `close` is the position of the match's `}`.
    fn append_branches(&self, rows: &[Branch], close: usize, branches: &[String]) -> Vec<Edit> {
        let first = rows.first().map_or(close, |row| self.lexeme_from(row.pattern.span.start));
        let [open, last, close] = [first - 1, close - 1, close].map(|at| self.lexemes[at]);
        let comma = if last.token.is_any_of(&[",", "{"]) { "" } else { "," };
        let gap = Span { start: last.span.end, end: close.span.start };
        let is_on_one_line = !self.text[open.span.to(close.span).range()].contains('\n');
        if is_on_one_line && rows.len() + branches.len() <= MOST_BRANCHES_ON_A_LINE {
            return vec![Edit { span: gap, text: format!("{comma} {} ", branches.join(", ")) }];
        }

        let margin = self.indentation(open.span.start);
        let mut edits = Vec::new();
        let mut new_line = format!("\n{margin}{:INDENT$}", "");
        if is_on_one_line {
            for row in rows {
                let start = row.pattern.span.start;
                let before = self.lexemes[self.lexeme_from(start) - 1].span.end;
                edits.push(Edit {
                    span: Span { start: before, end: start },
                    text: new_line.clone(),
                });
            }
        } else if let Some(row) = rows.last()
            && self.text[open.span.to(row.pattern.span).range()].contains('\n')
        {
            new_line = format!("\n{}", self.indentation(row.pattern.span.start));
        }
        let added = format!("{new_line}{}", branches.join(&format!(",{new_line}")));
        // They go after any comment on the last branch.
        let text = match self.text[gap.range()].split_once('\n') {
            Some((comment, later)) => format!("{comma}{comment}{added}\n{later}"),
            None => format!("{comma}{added}\n{margin}"),
        };
        edits.push(Edit { span: gap, text });
        edits
    }

    /// Of the line that holds `offset`.
    fn indentation(&self, offset: u32) -> &str {
        let line = self.text[..offset as usize].rsplit('\n').next().unwrap_or_default();
        &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
    }
}

fn insertion(offset: u32, text: String) -> Edit {
    Edit { span: Span { start: offset, end: offset }, text }
}
