//! Lambda-plus, as its 2022 manual has it: signed integers, lists and functions.

mod course;

use super::common::dialect::{Dialect, Strictness};
use super::common::grammar::{Grammar, IS_A_KEYWORD, is_keyword_for_variable};
use super::common::operators::{Binary, Infix};
use super::common::parse_error::ParseError;
use super::common::token::{Patterns, Token, fixed, number, word};
use super::common::{Checked, Elaborated, reject};
use super::untyped::{self, Rules, ast::Tree};
use crate::kernel::types::Type;
use crate::text::diagnostic::Diagnostic;
use crate::text::source::Source;
use course::Departures;
use logos::Logos;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, reason = "generated")]
    grammar,
    "/front/lambda_plus/grammar.rs"
);

pub const RULES: Rules = Rules {
    numbers: Type::INT,
    booleans: None,
    numbers_are_conditions: true,
    has_lists: true,
    lambda: ["lambda ", ". "],
    operator,
    has_open_operands: true,
    explain_unbound: course::later_name,
    how_to_recur: "a `let` cannot use its own name; write `fun f with x = ... in ...`",
};

#[derive(Logos)]
#[logos(skip r"[ \t\n\x0c]+")]
#[logos(skip(r"//[^\n]*", allow_greedy = true))]
enum LambdaPlus<'a> {
    #[regex("[0-9]+", number)]
    #[regex("[A-Za-z_][A-Za-z0-9_']*", word)]
    #[regex("lambda|fun|with|fix|let|in|if|then|else|Nil|isnil", fixed)]
    #[regex(r"->|−>|&&|\|\||::|[-+*=<>@!#.,:()\[\]→−]", fixed)]
    #[token("λ", |_| Token::Fixed("lambda"))]
    Token(Token<'a>),
}

impl<'a> Patterns<'a> for LambdaPlus<'a> {
    fn token(self) -> Token<'a> {
        let Self::Token(token) = self;
        token
    }
}

pub const GRAMMAR: Grammar = Grammar {
    language: "lambda-plus",
    course_language: "language",
    scan: |text| LambdaPlus::scan(text).collect(),
    a_variable: "a name",
    the_end: "the end of the program",
    closers: &["in", "then", "else", ")", "]"],
    separators: &[",", ":", "=", ".", "->", "with", "<", ">"],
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
    let mut departures = Departures::new(text, strictness, diagnostics);
    let parser = |tokens| grammar::ExprParser::new().parse(&mut departures, tokens);
    match GRAMMAR.parse(text, &lexemes, None, parser) {
        Ok(main) => Ok(Tree { has_computed_fix: departures.has_computed_fix, ..main.into() }),
        Err(error) => {
            reject(diagnostics, course::later_form(text, &lexemes, error.span).unwrap_or(*error))
        }
    }
}

/// Every operator associates to the left, and `&&` and `||` share a level.
fn operator(operator: Binary) -> Infix {
    let Infix { symbol, level, .. } = operator.in_lamp();
    let symbol = if operator == Binary::Equal { "=" } else { symbol };
    let level = if operator == Binary::And { Binary::Or.in_lamp().level } else { level };
    Infix { symbol, level, left_level: level }
}

fn hint(error: &ParseError) -> Option<&'static str> {
    Some(match error.found? {
        _ if is_keyword_for_variable(error) => IS_A_KEYWORD,
        Token::Fixed("lambda" | "fun" | "let" | "if" | "isnil" | "fix")
            if error.expects("number") =>
        {
            "as an argument, this form needs parentheses around it"
        }
        Token::Fixed("=") if error.follows("=") => "to compare numbers, write a single `=`",
        Token::Fixed("=") if matches!(error.previous(), Some(Token::Fixed("<" | ">" | "!"))) => {
            "the only comparisons are `=`, `<` and `>`"
        }
        Token::Fixed("-") if error.expects("number") => "write a negative number as `0 - 1`",
        Token::Fixed("[") => "a list is written `1 @ 2 @ Nil`",
        Token::Variable(_) if error.expects("with") => {
            "parameters come after `with`: `fun f with x, y = ... in ...`"
        }
        Token::Variable(_) if error.expects(",") => "parameters have a `,` between them",
        _ => return None,
    })
}
