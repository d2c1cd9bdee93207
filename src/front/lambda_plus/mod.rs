//! Lambda-plus, as its 2022 manual has it: signed integers, lists and functions.

mod course;
pub mod editions;
pub mod lexer;

use super::common::dialect::{Dialect, Strictness};
use super::common::grammar::{Grammar, IS_A_KEYWORD, is_keyword_for_variable};
use super::common::operators::{Binary, Infix};
use super::common::parse_error::ParseError;
use super::common::quotation::Generator;
use super::common::token::Token;
use super::common::{Checked, Elaborated, reject};
use super::untyped::{self, Rules, ast::Tree, print::CONS};
use crate::kernel::types::Type;
use crate::text::diagnostic::Diagnostic;
use crate::text::source::Source;
use course::Departures;
use editions::{Edition, Marks};

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, reason = "generated")]
    grammar,
    "/front/lambda_plus/grammar.rs"
);

pub const THE_COMPARISONS: &str = "the only comparisons are `=`, `<` and `>`";

pub const RULES: Rules = Rules {
    numbers: Type::INT,
    booleans: None,
    numbers_are_conditions: true,
    cons: Some(Infix { symbol: "@", level: CONS, left_level: CONS + 1 }),
    lambda: ["lambda ", ". "],
    fix: Generator::of_lambda,
    operator,
    has_open_operands: true,
    explain_unbound: editions::name_in_2022,
    how_to_recur: "a `let` cannot use its own name; write `fun f with x = ... in ...`",
    warn_of_hiding: None,
};

pub const GRAMMAR: Grammar = Grammar {
    language: "lambda-plus",
    course_language: "language",
    scan: lexer::scan,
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
    let mut rules = RULES;
    if dialect.language.is_none() && Marks::of(&source.text).may_be_2026() {
        rules.warn_of_hiding = Some(editions::warning_of_hiding);
    }
    untyped::elaborate(
        source,
        &tree,
        &rules,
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
        Err(error) => reject(diagnostics, Marks::of(text).explain(*error, Edition::Of2022)),
    }
}

/// Every operator associates to the left, and `&&` and `||` share a level.
pub fn operator(operator: Binary) -> Infix {
    let Infix { symbol, level, .. } = operator.in_lamp();
    let symbol = if operator == Binary::Equal { "=" } else { symbol };
    let level = if operator == Binary::And { Binary::Or.in_lamp().level } else { level };
    Infix { symbol, level, left_level: level }
}

pub fn hint(error: &ParseError) -> Option<&'static str> {
    Some(match error.found? {
        _ if is_keyword_for_variable(error) => IS_A_KEYWORD,
        // A `fun` that lacks its `with` is no attempt at a lambda.
        _ if error.is_at_foreign_lambda() && error.found != Some(Token::Fixed("=")) => {
            "a function is written `lambda x. x + 1`"
        }
        Token::Fixed("lambda" | "fun" | "let" | "if" | "isnil" | "fix")
            if error.expects("number") =>
        {
            "as an argument, this form needs parentheses around it"
        }
        Token::Fixed("=") if error.follows("=") => "to compare numbers, write a single `=`",
        Token::Fixed("=") if matches!(error.previous(), Some(Token::Fixed("<" | ">" | "!"))) => {
            THE_COMPARISONS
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
