//! LAMP's tokens. The symbols that come with text pasted from the manual are accepted too.

use logos::Logos;

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\n\x0c]+")]
#[logos(skip(r"#[^\n]*", allow_greedy = true))]
pub enum Token<'a> {
    #[regex("[0-9]+")]
    Number(&'a str),
    #[regex("[a-z][A-Za-z0-9_]*")]
    Variable(&'a str),
    #[regex("[A-Z][A-Za-z0-9_]*")]
    Name(&'a str),
    /// Without its quote.
    #[regex("['’‘][A-Za-z0-9_]+", |lexer| lexer.slice().trim_start_matches(['\'', '’', '‘']))]
    Label(&'a str),
    #[token("_")]
    Underscore,
    #[token("def")]
    Def,
    #[token("type")]
    Type,
    #[token("main")]
    Main,
    #[token("let")]
    Let,
    #[token("in")]
    In,
    #[token("if")]
    If,
    #[token("then")]
    Then,
    #[token("else")]
    Else,
    #[token("match")]
    Match,
    #[token("switch")]
    Switch,
    #[token("True")]
    True,
    #[token("False")]
    False,
    #[token("\\")]
    #[token("λ")]
    Lambda,
    #[token("->")]
    #[token("−>")]
    #[token("→")]
    Arrow,
    #[token("-")]
    #[token("−")]
    Minus,
    #[token("+")]
    Plus,
    #[token("*")]
    Star,
    #[token("/")]
    Slash,
    #[token("%")]
    Percent,
    #[token("==")]
    EqualEqual,
    #[token("!=")]
    NotEqual,
    #[token("<")]
    Less,
    #[token("<=")]
    LessEqual,
    #[token(">")]
    Greater,
    #[token(">=")]
    GreaterEqual,
    #[token("&&")]
    And,
    #[token("||")]
    Or,
    #[token("=")]
    Equal,
    #[token(":")]
    Colon,
    #[token(",")]
    Comma,
    #[token(".")]
    Dot,
    #[token("(")]
    OpenParen,
    #[token(")")]
    CloseParen,
    #[token("{")]
    OpenBrace,
    #[token("}")]
    CloseBrace,
    /// No-break and other typographic spaces. The parser never sees one.
    #[regex("[\u{a0}\u{2000}-\u{200b}\u{202f}\u{feff}]+")]
    OddSpace,
    /// Text that is no token. The grammar has no use for it, so it is always an error.
    #[regex("_[A-Za-z0-9_]+")]
    Invalid,
}

impl Token<'_> {
    /// How to write in ASCII a token that was written without.
    pub fn ascii(self) -> String {
        match self {
            Token::Label(name) => format!("`'{name}`"),
            Token::Lambda => "`\\`".into(),
            Token::Arrow => "`->`".into(),
            Token::Minus => "`-`".into(),
            _ => "a plain space".into(),
        }
    }

    pub fn starts_item(self) -> bool {
        matches!(self, Token::Def | Token::Type | Token::Main)
    }

    /// Whether this starts a form that reaches as far right as it can.
    pub fn starts_open_form(self) -> bool {
        matches!(self, Token::Lambda | Token::Let | Token::If | Token::Match | Token::Switch)
    }

    pub fn is_infix(self) -> bool {
        matches!(self, Token::Plus | Token::Minus | Token::Star | Token::EqualEqual)
            || self.is_extra_operator()
    }

    pub fn is_comparison(self) -> bool {
        self == Token::EqualEqual || self.is_extra_comparison()
    }

    /// Whether this is an operator that the course's tools lack.
    pub fn is_extra_operator(self) -> bool {
        matches!(self, Token::Slash | Token::Percent | Token::And | Token::Or)
            || self.is_extra_comparison()
    }

    fn is_extra_comparison(self) -> bool {
        use Token::{Greater, GreaterEqual, Less, LessEqual, NotEqual};
        matches!(self, NotEqual | Less | LessEqual | Greater | GreaterEqual)
    }
}
