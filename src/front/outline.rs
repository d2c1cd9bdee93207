//! Splits a text into its top-level parts without parsing them, and puts such parts together as a
//! program again. This is all that the REPL knows of each language's syntax.

use super::lexer::Token;
use super::syntax::Spanned;
use super::{Language, lambda_plus, lamp, stlc, toy};
use crate::source::Span;

const IN: Token = Token::Fixed("in");

#[derive(Clone)]
pub struct Part {
    pub role: Role,
    /// From its first token to its last, without the `in` after a definition.
    pub span: Span,
}

#[derive(Clone, PartialEq)]
pub enum Role {
    Definition(String),
    Type(String),
    Expression,
    /// LAMP's `main`, which is an expression with its own beginning.
    Main,
    Quit,
}

impl Language {
    pub fn outline(self, text: &str) -> Vec<Part> {
        match self {
            Language::Lamp | Language::LampUntyped => lamp::outline(text),
            Language::LambdaPlus | Language::Toy => self.chain(&self.tokens(text)),
            Language::Stlc => commands(&self.tokens(text)),
        }
    }

    /// Like `outline`, for what is typed at a prompt. There, a definition with an `in` is local to
    /// the expression after it; and an `in` at the start belongs to a definition already entered.
    pub fn outline_input(self, text: &str) -> Vec<Part> {
        if !self.is_one_expression() {
            return self.outline(text);
        }
        let tokens = self.tokens(text);
        let tokens = &tokens[usize::from(tokens.first().is_some_and(|it| it.1 == IN))..];
        let parts = self.chain(tokens);
        let ends_in_definition = parts
            .last()
            .zip(tokens.last())
            .is_some_and(|(part, token)| part.role != Role::Expression && token.1 != IN);
        if ends_in_definition {
            parts
        } else {
            part(Role::Expression, tokens).into_iter().collect()
        }
    }

    pub fn ends_in_open_comment(self, text: &str) -> bool {
        let is_comment = |token: &Spanned<Token>| stlc::LEXICON.comment(&text[token.0..]).is_some();
        self == Language::Stlc && self.tokens(text).last().is_some_and(is_comment)
    }

    fn tokens(self, text: &str) -> Vec<Spanned<Token<'_>>> {
        let lexicon = match self {
            Language::LambdaPlus => lambda_plus::LEXICON,
            Language::Toy => toy::LEXICON,
            _ => stlc::LEXICON,
        };
        lexicon.tokens(text, false, &mut Vec::new())
    }

    /// Definitions, each up to its own `in` or the end of the text, and then an expression.
    fn chain(self, mut rest: &[Spanned<Token>]) -> Vec<Part> {
        let opens = |token| {
            token == Token::Fixed("let")
                || (token == Token::Fixed("fun") && self == Language::LambdaPlus)
        };
        let mut parts = Vec::new();
        while let [(_, first, _), (_, Token::Variable(name) | Token::Name(name), _), ..] = *rest
            && opens(first)
        {
            let mut depth = 0;
            let end = rest.iter().position(|it| {
                depth += i32::from(opens(it.1)) - i32::from(it.1 == IN);
                depth == 0
            });
            parts.extend(part(Role::Definition(name.into()), &rest[..end.unwrap_or(rest.len())]));
            rest = end.map_or(&[], |end| &rest[end + 1..]);
        }
        parts.extend(part(Role::Expression, rest));
        parts
    }

    /// Whether definitions all see each other, so that a new one replaces its namesake everywhere.
    /// Otherwise each sees only those before it.
    pub fn has_one_scope(self) -> bool {
        matches!(self, Language::Lamp | Language::LampUntyped)
    }

    /// Whether a program is one expression, in which each definition is followed by `in`.
    pub fn is_one_expression(self) -> bool {
        matches!(self, Language::LambdaPlus | Language::Toy)
    }

    /// What goes before and after a part to make it a piece of a program.
    pub fn glue(self, role: &Role) -> [&'static str; 2] {
        match role {
            Role::Expression if self.has_one_scope() => ["main = ", "\n"],
            Role::Definition(_) if self.is_one_expression() => ["", "\nin "],
            _ => ["", "\n"],
        }
    }
}

fn part(role: Role, tokens: &[Spanned<Token>]) -> Option<Part> {
    Some(Part { role, span: Span::new(tokens.first()?.0, tokens.last()?.2) })
}

fn commands(tokens: &[Spanned<Token>]) -> Vec<Part> {
    let command = |tokens: &[Spanned<Token>]| {
        let role = match *tokens {
            _ if stlc::is_quit(tokens) => Role::Quit,
            [(_, Token::Name(name), _), (_, Token::Fixed("="), _), ..] => Role::Type(name.into()),
            [(_, Token::Variable(name), _), (_, Token::Fixed("=" | ":"), _), ..] => {
                Role::Definition(name.into())
            }
            _ => Role::Expression,
        };
        part(role, tokens)
    };
    tokens.split_inclusive(|it| it.1 == Token::Fixed(";;")).filter_map(command).collect()
}
