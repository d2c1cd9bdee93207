//! Presents the checker's trace as the manual's derivation. As there, `↓` synthesises a type and
//! `↑` checks one.

use crate::front::lamp::check::Checker;
use crate::front::lamp::token::Token;
use crate::front::lamp::trace::{Context, Judgment};
use crate::front::lamp::written::Written;
use crate::proof::{self, Line, abridged};
use logos::Logos;

const LONGEST_CONTEXT: usize = 4;

pub fn root<'t, 'a>(checker: &'t Checker<'a>) -> Option<Step<'t, 'a>> {
    (!checker.trace.judgments.is_empty()).then(|| Step::of(checker, 0))
}

/// One recorded judgment can be several lines of the derivation.
#[derive(Clone, Copy)]
pub struct Step<'t, 'a> {
    checker: &'t Checker<'a>,
    judgment: &'t Judgment<'a>,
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

impl<'t, 'a> Step<'t, 'a> {
    fn of(checker: &'t Checker<'a>, id: usize) -> Self {
        let judgment = &checker.trace.judgments[id];
        let changes_mode = judgment.only_synthesises && judgment.expected.is_some();
        Self {
            checker,
            judgment,
            view: if changes_mode { View::ChangeOfMode } else { View::Rule(judgment.context) },
        }
    }

    /// Whether the error is that the type that was synthesised is not the one expected.
    fn is_mismatch(&self) -> bool {
        self.judgment.only_synthesises
            && self.judgment.found.is_some()
            && self.judgment.error.is_some()
    }

    /// The context without its last binding, if that is not the variable's.
    fn weakened(&self, context: Context) -> Option<Context> {
        let (name, _, rest) = self.checker.trace.bindings[context?];
        (self.judgment.found.is_some() && name != self.judgment.variable?).then_some(rest)
    }

    fn type_text(&self, ty: Option<Written>) -> String {
        ty.map_or("?".into(), |ty| self.checker.written.show(ty))
    }

    fn conclusion(&self, rule: &'static str, context: Context, checks: bool, width: u16) -> Line {
        let bindings = &self.checker.trace.bindings;
        let links =
            std::iter::successors(context, |&link| bindings[link].2).take(LONGEST_CONTEXT + 1);
        let binding = |link: usize| {
            format!("{}: {}", bindings[link].0, self.type_text(Some(bindings[link].1)))
        };
        let mut shown: Vec<_> = links.map(binding).collect();
        shown.iter_mut().skip(LONGEST_CONTEXT).for_each(|oldest| *oldest = "…".into());
        shown.reverse();
        let context = if shown.is_empty() { "·".into() } else { shown.join(", ") };
        let (arrow, ty) =
            if checks { ('↑', self.judgment.expected) } else { ('↓', self.judgment.found) };
        Line::Judgment {
            rule,
            text: format!(
                "{context} ⊢ {} {arrow} {}",
                abridged(&self.expression(), width),
                self.type_text(ty)
            ),
        }
    }

    /// Its source on one line, without comments or needless parentheses around it.
    fn expression(&self) -> String {
        let Some(span) = self.judgment.span else { return "()".into() };
        let source = &self.checker.source.text[span.range()];
        let tokens: Vec<_> = Token::lexer(source)
            .spanned()
            .filter(|it| it.0 != Ok(Token::OddSpace))
            .map(|it| it.1)
            .collect();
        let mut depth = 0;
        let closes_first = |range: &std::ops::Range<usize>| {
            depth +=
                i32::from(&source[range.clone()] == "(") - i32::from(&source[range.clone()] == ")");
            depth == 0
        };
        let is_enclosed =
            tokens.len() > 2 && tokens.iter().position(closes_first) == Some(tokens.len() - 1);
        let tokens = if is_enclosed && !self.judgment.is_tuple {
            &tokens[1..tokens.len() - 1]
        } else {
            &tokens
        };
        let mut text = String::from(&source[tokens[0].clone()]);
        for [before, token] in tokens.array_windows() {
            text += if before.end < token.start { " " } else { "" };
            text += &source[token.clone()];
        }
        text
    }
}

impl proof::Step for Step<'_, '_> {
    fn line(&self, width: u16) -> Line {
        let Judgment { context, rule, expected, found, only_synthesises, error, .. } =
            self.judgment;
        match self.view {
            View::ChangeOfMode => self.conclusion("↓↑", *context, true, width),
            View::Rule(context) if self.weakened(context).is_some() => {
                self.conclusion("T-Weaken", context, false, width)
            }
            View::Rule(context) => {
                self.conclusion(rule, context, expected.is_some() && !only_synthesises, width)
            }
            View::TypesAreEqual => Line::Remark(format!(
                "({} = {})",
                self.type_text(*expected),
                self.type_text(*found)
            )),
            View::Error => Line::Failure(abridged(error.as_deref().unwrap_or_default(), 200)),
        }
    }

    fn premises(&self) -> Vec<Self> {
        let seen_as = |view| Self { view, ..*self };
        match self.view {
            View::ChangeOfMode => {
                let rule = seen_as(View::Rule(self.judgment.context));
                let last = if self.is_mismatch() { View::Error } else { View::TypesAreEqual };
                [rule].into_iter().chain((!rule.fails()).then(|| seen_as(last))).collect()
            }
            View::Rule(context) if let Some(rest) = self.weakened(context) => {
                vec![seen_as(View::Rule(rest))]
            }
            View::Rule(_) => {
                let has_own_error = self.judgment.error.is_some() && !self.is_mismatch();
                let premises = self.judgment.premises.iter().map(|&id| Self::of(self.checker, id));
                premises.chain(has_own_error.then(|| seen_as(View::Error))).collect()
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
