//! The toy calculus: naturals, booleans and functions, where a number serves as a condition too.

use super::lexer::{Lexicon, Token};
use super::operators::Binary;
use super::syntax_error::Stumble;
use super::untyped::{self, Rules, ast::Tree};
use super::{Checked, Dialect, reject};
use crate::diagnostic::Diagnostic;
use crate::kernel::{Program, types::Type};
use crate::source::Source;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, reason = "generated")]
    grammar,
    "/front/toy/grammar.rs"
);

pub const RULES: Rules = Rules {
    numbers: Type::NAT,
    booleans: Some(["false", "true"]),
    numbers_are_conditions: true,
    has_lists: false,
    lambda: ["fun ", " -> "],
    operator: Binary::syntax,
    has_open_operands: false,
};

pub const LEXICON: Lexicon = Lexicon {
    language: "the toy calculus",
    keywords: &["fun", "let", "in", "if", "then", "else", "true", "false"],
    symbols: &["->", "+", "-", "*", "=", "(", ")"],
    pasted: &[("→", "->"), ("−>", "->"), ("−", "-")],
    comments: &[("//", "\n")],
    has_strings: false,
    hint,
};

pub fn elaborate(
    source: &Source,
    dialect: Dialect,
    diagnostics: &mut Vec<Diagnostic>,
) -> Checked<Program> {
    let tree = parse(&source.text, dialect.strict, diagnostics)?;
    untyped::elaborate(source, &tree, &RULES, dialect, diagnostics)
}

pub fn parse<'a>(
    text: &'a str,
    strict: bool,
    diagnostics: &mut Vec<Diagnostic>,
) -> Checked<Tree<'a>> {
    let tokens = LEXICON.tokens(text, strict, diagnostics);
    let main = LEXICON.parse(text, &tokens, |tokens| grammar::ExprParser::new().parse(tokens));
    main.map(Tree::from).or_else(|error| reject(diagnostics, *error))
}

fn hint(stumble: &Stumble<Token>, found: Token) -> Option<&'static str> {
    Some(match found {
        Token::Fixed("fun" | "let" | "if") if stumble.expects("number") => {
            "as an operand or an argument, this form needs parentheses around it"
        }
        Token::Fixed("=") if stumble.expects("then") => {
            "there are no comparisons; as a condition, 0 is false and any other number is true"
        }
        Token::Fixed("-") if stumble.expects("number") => "there are no negative numbers",
        Token::Variable(_) if stumble.expects("->") => {
            "a function has one parameter: `fun x -> fun y -> x + y`"
        }
        Token::Variable(_) if stumble.expects("=") => {
            "`let` takes one name and is not recursive; a function is written `fun x -> ...`"
        }
        _ => return None,
    })
}
