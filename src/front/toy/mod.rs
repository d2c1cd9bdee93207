//! The toy calculus: naturals, booleans and functions, where a number serves as a condition too.

use super::common::dialect::{Dialect, Strictness};
use super::common::grammar::{Grammar, IS_A_KEYWORD, is_keyword_for_variable};
use super::common::operators::Binary;
use super::common::parse_error::ParseError;
use super::common::quotation::Generator;
use super::common::token::{Patterns, Token, fixed, number, word};
use super::common::{Checked, Elaborated, reject};
use super::untyped::{self, Rules, ast::Tree};
use crate::kernel::types::Type;
use crate::text::diagnostic::Diagnostic;
use crate::text::source::Source;
use logos::Logos;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, reason = "generated")]
    grammar,
    "/front/toy/grammar.rs"
);

pub const RULES: Rules = Rules {
    numbers: Type::NAT,
    booleans: Some(["false", "true"]),
    numbers_are_conditions: true,
    cons: None,
    lambda: ["fun ", " -> "],
    fix: Generator::of_lambda,
    operator: Binary::in_lamp,
    has_open_operands: false,
    explain_unbound: |_| None,
    how_to_recur: "a `let` cannot use its own name; pass the function to itself as an argument",
    warn_of_hiding: None,
};

#[derive(Logos)]
#[logos(skip r"[ \t\n\x0c]+")]
#[logos(skip(r"//[^\n]*", allow_greedy = true))]
enum Toy<'a> {
    #[regex("[0-9]+", number)]
    #[regex("[A-Za-z_][A-Za-z0-9_']*", word)]
    #[regex("fun|let|in|if|then|else|true|false", fixed)]
    #[regex("->|−>|[-+*=()→−]", fixed)]
    Token(Token<'a>),
}

impl<'a> Patterns<'a> for Toy<'a> {
    fn token(self) -> Token<'a> {
        let Self::Token(token) = self;
        token
    }
}

pub const GRAMMAR: Grammar = Grammar {
    language: "the toy calculus",
    course_language: "language",
    scan: |text| Toy::scan(text).collect(),
    a_variable: "a name",
    the_end: "the end of the program",
    closers: &["in", "then", "else", ")"],
    separators: &["=", "->"],
    explain_invalid: |_, _| None,
    hint,
};

pub fn elaborate(
    source: &Source,
    dialect: Dialect,
    diagnostics: &mut Vec<Diagnostic>,
) -> Checked<Elaborated> {
    let tree = parse(&source.text, dialect.strictness, diagnostics)?;
    untyped::elaborate(
        source,
        &tree,
        &RULES,
        || untyped::print::listing(&tree, &RULES),
        dialect,
        diagnostics,
    )
}

pub fn parse<'a>(
    text: &'a str,
    strictness: Strictness,
    diagnostics: &mut Vec<Diagnostic>,
) -> Checked<Tree<'a>> {
    let lexemes = GRAMMAR.lexemes(text, strictness, diagnostics);
    match GRAMMAR.parse(text, &lexemes, None, |tokens| grammar::ExprParser::new().parse(tokens)) {
        Ok(main) => Ok(Tree::from(main)),
        Err(error) => reject(diagnostics, *error),
    }
}

fn hint(error: &ParseError) -> Option<&'static str> {
    Some(match error.found? {
        _ if is_keyword_for_variable(error) => IS_A_KEYWORD,
        _ if error.is_at_foreign_lambda() => "a function is written `fun x -> x + 1`",
        Token::Fixed("fun" | "let" | "if") if error.expects("number") => {
            "as an operand or an argument, this form needs parentheses around it"
        }
        Token::Fixed("=") if error.expects("then") => {
            "there are no comparisons; as a condition, 0 is false and any other number is true"
        }
        Token::Fixed("-") if error.expects("number") => "there are no negative numbers",
        Token::Variable(_) if error.expects("->") => {
            "a function has one parameter: `fun x -> fun y -> x + y`"
        }
        Token::Variable(_) if error.expects("=") => {
            "`let` takes one name and is not recursive; a function is written `fun x -> ...`"
        }
        _ => return None,
    })
}
