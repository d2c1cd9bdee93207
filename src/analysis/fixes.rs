//! Turns the remedy of a diagnostic into edits.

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
        let (last, separator) = (self.lexemes[close - 1], self.separator(rows));
        let mut patterns = missing_patterns(&self.tree, id)?;
        for pattern in &mut patterns {
            // The course's `switch` takes no label alone.
            if keyword == "switch" && pattern.starts_with('\'') && !pattern.contains(' ') {
                *pattern += " _";
            }
        }
        let branches: Vec<String> =
            patterns.iter().map(|pattern| format!("{separator}{pattern}: {TO_DO}")).collect();

        // They go after any comment on the last branch.
        let gap = &self.text[last.span.end as usize..self.lexemes[close].span.start as usize];
        let after_comment =
            last.span.end + gap.find('\n').filter(|_| separator != " ").unwrap_or(0) as u32;
        let comma = if last.token.is_any_of(&[",", "{"]) { "" } else { "," };
        let kept = &self.text[last.span.end as usize..after_comment as usize];
        let padding = if gap.is_empty() { " " } else { "" };
        let text = format!("{comma}{kept}{}{padding}", branches.join(","));
        Some(vec![Edit { span: Span { start: last.span.end, end: after_comment }, text }])
    }

    /// What stands before the last branch: a new line with its indentation, or a space.
    fn separator(&self, rows: &[Branch]) -> &str {
        let before = rows.last().map_or("", |last| &self.text[..last.pattern.span.start as usize]);
        let line_start = before.trim_end_matches([' ', '\t']);
        if line_start.ends_with('\n') { &before[line_start.len() - 1..] } else { " " }
    }
}

fn insertion(offset: u32, text: String) -> Edit {
    Edit { span: Span { start: offset, end: offset }, text }
}
