//! The tokens of a program, and what the gap before each holds that must be kept.

use crate::front::common::token::Token;
use crate::front::lamp::lexer;
use crate::front::lamp::parse::{in_language, split_items};
use crate::front::lamp::syntax_error::GRAMMAR;
use crate::front::{Language, Strictness};
use std::ops::Range;

/// A token's position among them all. One past the last stands for the end of the text.
pub type Id = usize;

pub struct Tokens<'a> {
    pub kinds: Vec<Token<'a>>,
    /// As each was written.
    pub texts: Vec<&'a str>,
    pub gaps: Vec<Gap<'a>>,
}

#[derive(Default)]
pub struct Gap<'a> {
    /// A comment on the line of the token before.
    pub trailing: Option<&'a str>,
    /// The comments that have lines of their own.
    pub comments: Vec<Comment<'a>>,
    /// Whether an empty line comes after them all.
    pub ends_paragraph: bool,
}

pub struct Comment<'a> {
    pub text: &'a str,
    pub starts_paragraph: bool,
    /// It is indented under the item before it, and so is not about the next.
    pub ends_item: bool,
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str, language: Language) -> Self {
        let all = GRAMMAR.lexemes(text, Strictness::Lenient, &mut Vec::new());
        let lexemes: Vec<_> = split_items(text, &all)
            .into_iter()
            .flat_map(|item| in_language(item, language))
            .collect();
        let mut tokens = Self { kinds: Vec::new(), texts: Vec::new(), gaps: Vec::new() };
        let mut end = 0;
        for (position, lexeme) in lexemes.iter().enumerate() {
            let is_before_closer =
                lexemes.get(position + 1).is_some_and(|next| next.token.is_any_of(&[")", "}"]));
            if lexeme.token == Token::Fixed(",") && is_before_closer {
                continue;
            }
            tokens.add_gap(&text[end..lexeme.span.start as usize], Some(lexeme.token));
            tokens.kinds.push(lexeme.token);
            tokens.texts.push(&text[lexeme.span.range()]);
            end = lexeme.span.end as usize;
        }
        tokens.add_gap(&text[end..], None);
        tokens.put_commas_before_comments();
        tokens
    }

    fn add_gap(&mut self, text: &'a str, next: Option<Token>) {
        let next_column = next.and(text.rsplit('\n').next()).map_or(0, str::len);
        let mut ends_item = !self.kinds.is_empty() && next.is_none_or(lexer::starts_item);
        let mut gap = Gap::default();
        for (number, line) in text.split_inclusive('\n').enumerate() {
            let follows_token = number == 0 && !self.kinds.is_empty();
            match line.find('#').map(|start| line[start..].trim_ascii_end()) {
                Some(comment) if follows_token => gap.trailing = Some(comment),
                Some(text) => {
                    let starts_paragraph = std::mem::take(&mut gap.ends_paragraph);
                    ends_item &= line.find('#') > Some(next_column);
                    gap.comments.push(Comment { text, starts_paragraph, ends_item });
                }
                None => {
                    gap.ends_paragraph |=
                        !follows_token && line.ends_with('\n') && !line.contains(',')
                }
            }
        }
        self.gaps.push(gap);
    }

    /// A comma that starts a line goes to the end of its item, ahead of the item's comment.
    fn put_commas_before_comments(&mut self) {
        for id in 0..self.kinds.len() {
            if self.is_any_of(id, &[","]) && self.gaps[id].has_comments() {
                let before = std::mem::take(&mut self.gaps[id]);
                let after = std::mem::take(&mut self.gaps[id + 1]);
                self.gaps[id + 1] = before.followed_by(after);
            }
        }
    }

    pub fn is_any_of(&self, id: Id, words: &[&str]) -> bool {
        self.kinds.get(id).is_some_and(|token| token.is_any_of(words))
    }

    /// Of these tokens on one line with a space before them, as far as `most`. An annotation is
    /// one column wider than this says.
    pub fn width(&self, ids: Range<Id>, most: usize) -> usize {
        let mut width = 0;
        for id in ids.take(most) {
            let is_attached = self.is_any_of(id, &[")", ",", ".", ":"])
                || self.is_any_of(id - 1, &["(", "\\"])
                || (self.is_any_of(id - 1, &["+"]) && self.is_any_of(id, &["{"]));
            width += usize::from(!is_attached) + self.texts[id].chars().count();
        }
        width
    }
}

impl Gap<'_> {
    pub fn has_comments(&self) -> bool {
        self.trailing.is_some() || !self.comments.is_empty()
    }

    fn followed_by(mut self, next: Self) -> Self {
        if !next.has_comments() {
            self.ends_paragraph |= next.ends_paragraph;
            return self;
        }
        if let Some(text) = next.trailing {
            let starts_paragraph = self.ends_paragraph;
            self.comments.push(Comment { text, starts_paragraph, ends_item: false });
        }
        self.comments.extend(next.comments);
        Self { ends_paragraph: next.ends_paragraph, ..self }
    }
}
