//! Presents the checker's trace as the manual's derivation. As there, `↓` synthesises a type and
//! `↑` checks one.

use super::cut::Derivation;
use super::tree::{Line, abridged};
use crate::front::common::token::{Lexeme, Token};
use crate::front::lamp::lexer;
use crate::front::lamp::trace::{Assumption, Judgment, Trace, TypingContext};
use crate::front::lamp::written::{Written, WrittenTypes};

/// Older assumptions are shown as `…`.
const LONGEST_CONTEXT: usize = 4;
const LONGEST_ERROR: u16 = 200;

/// What the checker has left.
pub struct Record<'a> {
    pub text: &'a str,
    pub trace: Trace<'a>,
    pub types: WrittenTypes<'a>,
}

/// One recorded judgment can be several lines of the derivation.
#[derive(Clone, Copy)]
pub struct Typing<'r, 'a> {
    record: &'r Record<'a>,
    judgment: &'r Judgment<'a>,
    view: View,
}

#[derive(Clone, Copy, PartialEq)]
enum View {
    ChangeOfMode,
    /// The rule itself. For a variable, in what is left of the context after some weakening.
    Rule(TypingContext),
    TypesAreEqual,
    Error,
}

enum Mode {
    Checks,
    Synthesises,
}

impl<'a> Record<'a> {
    pub fn root(&self) -> Option<Typing<'_, 'a>> {
        self.trace.judgments.first().map(|judgment| self.typing(judgment))
    }

    fn typing<'r>(&'r self, judgment: &'r Judgment<'a>) -> Typing<'r, 'a> {
        let changes_mode = judgment.only_synthesises && judgment.expected.is_some();
        let view = if changes_mode { View::ChangeOfMode } else { View::Rule(judgment.context) };
        Typing { record: self, judgment, view }
    }

    fn type_text(&self, ty: Option<Written>) -> String {
        ty.map_or("?".into(), |ty| self.types.show(ty))
    }

    fn context_text(&self, mut context: TypingContext) -> String {
        let mut shown = Vec::new();
        while let Some(last) = context {
            if shown.len() == LONGEST_CONTEXT {
                shown.push("…".into());
                break;
            }
            let Assumption { name, ty, earlier } = self.trace.assumptions[last];
            shown.push(format!("{name}: {}", self.types.show(ty)));
            context = earlier;
        }
        shown.reverse();
        if shown.is_empty() { "·".into() } else { shown.join(", ") }
    }
}

impl Typing<'_, '_> {
    /// Whether the error is that the type that was synthesised is not the one expected.
    fn is_mismatch(&self) -> bool {
        self.judgment.only_synthesises
            && self.judgment.found.is_some()
            && self.judgment.error.is_some()
    }

    /// The context without its last assumption, if that is not about the variable.
    fn weakened(&self, context: TypingContext) -> Option<TypingContext> {
        let Assumption { name, earlier, .. } = self.record.trace.assumptions[context?];
        if self.judgment.found.is_some() && name != self.judgment.variable? {
            Some(earlier)
        } else {
            None
        }
    }

    fn line(&self, rule: &'static str, context: TypingContext, mode: Mode, width: u16) -> Line {
        let (arrow, ty) = match mode {
            Mode::Checks => ('↑', self.judgment.expected),
            Mode::Synthesises => ('↓', self.judgment.found),
        };
        let (context, ty) = (self.record.context_text(context), self.record.type_text(ty));
        let expression = abridged(&self.expression(), width);
        Line::Judgment { rule, text: format!("{context} ⊢ {expression} {arrow} {ty}") }
    }

    /// Its source on one line, without comments or needless parentheses around it.
    fn expression(&self) -> String {
        let Some(span) = self.judgment.span else { return "()".into() };
        let source = &self.record.text[span.range()];
        let mut lexemes = lexer::scan(source);
        lexemes.retain(|lexeme| lexeme.token != Token::OddSpace);
        if is_enclosed(&lexemes) && !self.judgment.is_tuple {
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
        let Judgment { context, rule, expected, found, only_synthesises, error, .. } =
            self.judgment;
        match self.view {
            View::ChangeOfMode => self.line("↓↑", *context, Mode::Checks, width),
            View::Rule(context) if self.weakened(context).is_some() => {
                self.line("T-Weaken", context, Mode::Synthesises, width)
            }
            View::Rule(context) if expected.is_none() || *only_synthesises => {
                self.line(rule, context, Mode::Synthesises, width)
            }
            View::Rule(context) => self.line(rule, context, Mode::Checks, width),
            View::TypesAreEqual => {
                let [expected, found] = [*expected, *found].map(|ty| self.record.type_text(ty));
                Line::Remark(format!("({expected} = {found})"))
            }
            View::Error => {
                Line::Failure(abridged(error.as_deref().unwrap_or_default(), LONGEST_ERROR))
            }
        }
    }

    fn premises(&self) -> Vec<Self> {
        let seen_as = |view| Self { view, ..*self };
        match self.view {
            View::ChangeOfMode => {
                let rule = seen_as(View::Rule(self.judgment.context));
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
                let typing = |&id: &usize| self.record.typing(&self.record.trace.judgments[id]);
                let mut premises: Vec<Self> = self.judgment.premises.iter().map(typing).collect();
                if self.judgment.error.is_some() && !self.is_mismatch() {
                    premises.push(seen_as(View::Error));
                }
                premises
            }
            View::TypesAreEqual | View::Error => Vec::new(),
        }
    }

    fn fails(&self) -> bool {
        match self.view {
            View::Rule(_) => self.judgment.fails() && !self.is_mismatch(),
            View::ChangeOfMode | View::Error => self.judgment.fails(),
            View::TypesAreEqual => false,
        }
    }
}
