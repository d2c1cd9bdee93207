//! Lambda-plus as its course has taught it since 2025: Booleans, matches, lazy pairs and choices.
//! A run ignores the types, so `erase` hands the program to the untyped languages' elaborator.
//! `infer` finds the types on request.

pub mod ast;
mod course;
mod erase;
pub mod infer;
pub mod print;
mod sugar;
pub mod types;

use super::common::dialect::{Dialect, Strictness};
use super::common::grammar::Grammar;
use super::common::operators::Infix;
use super::common::parse_error::ParseError;
use super::common::quotation::{Generator, Place};
use super::common::token::{Lexeme, Token};
use super::common::{Checked, Elaborated, reject};
use super::lambda_plus::editions::{self, Edition, Marks};
use super::lambda_plus::{self, lexer};
use super::untyped::{self, Rules, ast::Tree};
use crate::text::diagnostic::Diagnostic;
use crate::text::source::Source;
use course::Departures;
use infer::Typing;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, reason = "generated")]
    grammar,
    "/front/lambda_plus_2026/grammar.rs"
);

/// In characters. A short program can have a type of any length.
const LONGEST_RESULT_TYPE: usize = 10_000;

const RULES: Rules = Rules {
    booleans: Some(["false", "true"]),
    numbers_are_conditions: false,
    cons: Some(Infix { symbol: "::", level: print::CONS, left_level: print::CONS + 1 }),
    fix: |name| Generator { before: format!("fix {name} is "), after: "", fits: Place::Open },
    explain_unbound: editions::name_in_2026,
    how_to_recur: infer::HOW_TO_RECUR,
    ..lambda_plus::RULES
};

pub const GRAMMAR: Grammar = Grammar {
    scan,
    closers: &["in", "then", "else", ")", "]", "with", "|", "end"],
    separators: &[",", ":", "=", ".", "->", "is", "::", "Nil", "$1", "$2"],
    hint,
    ..lambda_plus::GRAMMAR
};

pub struct Parsed<'a> {
    pub written: ast::Expr<'a>,
    erased: Tree<'a>,
}

pub fn elaborate(
    source: &Source,
    dialect: Dialect,
    diagnostics: &mut Vec<Diagnostic>,
) -> Checked<Elaborated> {
    let Parsed { written, erased } = parse(&source.text, dialect.strictness, diagnostics)?;
    let mut result_type = String::new();
    if dialect.infer_types {
        let Typing { types, outcome, .. } = infer::infer(&written);
        match outcome {
            Ok(ty) => result_type = types.text(ty, LONGEST_RESULT_TYPE),
            Err(error) => return reject(diagnostics, *error),
        }
    }
    let listing = || print::listing(&written);
    let elaborated = untyped::elaborate(source, &erased, &RULES, listing, dialect, diagnostics)?;
    Ok(Elaborated { result_type, ..elaborated })
}

/// For a text that both editions read: whether its result here may not be that of 2022. With
/// comparisons and `if` they agree as long as the program has a type, and that is not `Bool`.
pub fn may_differ_from_2022(text: &str) -> bool {
    if !Marks::of(text).has_truth_value {
        return false;
    }
    let Ok(Parsed { written, .. }) = parse(text, Strictness::Lenient, &mut Vec::new()) else {
        return false;
    };
    let Typing { types, outcome, .. } = infer::infer(&written);
    !outcome.is_ok_and(|ty| types.constructor(ty) != Some(ast::Constructor::Bool))
}

/// What it gives is within the limit on nesting.
pub fn parse<'a>(
    text: &'a str,
    strictness: Strictness,
    diagnostics: &mut Vec<Diagnostic>,
) -> Checked<Parsed<'a>> {
    let lexemes = GRAMMAR.lexemes(text, strictness, diagnostics);
    let mut departures = Departures::new(text, strictness, diagnostics);
    let parser = |tokens| grammar::ExprParser::new().parse(&mut departures, tokens);
    match GRAMMAR.parse(text, &lexemes, None, parser) {
        Ok(written) => Ok(Parsed { erased: erase::erase(&written, diagnostics)?, written }),
        Err(error) => reject(diagnostics, Marks::of(text).explain(*error, Edition::Of2026)),
    }
}

fn scan(text: &str) -> Vec<Lexeme<'_>> {
    let mut lexemes = lexer::scan(text);
    for Lexeme { token, .. } in &mut lexemes {
        match *token {
            Token::Variable(word) if lexer::LATER_KEYWORDS.contains(&word) => {
                *token = Token::Fixed(word);
            }
            Token::Fixed(word @ "isnil") => *token = Token::Variable(word),
            _ => {}
        }
    }
    lexemes
}

fn hint(error: &ParseError) -> Option<&'static str> {
    let starts_branch = error.follows("|") || (error.follows("with") && error.expects("Nil"));
    Some(match error.found? {
        _ if starts_branch => {
            "the branches are `Nil -> ... | x :: y -> ...` or `$1 x -> ... | $2 y -> ...`, in that order"
        }
        Token::Fixed("end") if error.expects("|") => "a match needs both of its branches",
        Token::Fixed("rec") if error.follows("let") => infer::HOW_TO_RECUR,
        Token::Fixed("match" | "$1" | "$2") if error.expects("number") => {
            "as an argument, this form needs parentheses around it"
        }
        Token::Fixed("!") if error.rest.starts_with("!=") => lambda_plus::THE_COMPARISONS,
        Token::Fixed("[") => "a list is written `1 :: 2 :: Nil`",
        Token::Fixed("#") if error.rest.starts_with("#let") => {
            "`#let` is for the REPL; a program has `let x = ... in ...`"
        }
        Token::Fixed(",") if matches!(error.previous(), Some(Token::Name("Int" | "Bool"))) => {
            "the type of a pair is written `A * B`"
        }
        Token::Fixed(",") if error.expects(")") => {
            "a pair has two components; for more, nest them: `(a, (b, c))`"
        }
        Token::Fixed("::") if error.expects("*") => "put the annotated operand in parentheses",
        _ => return lambda_plus::hint(error),
    })
}
