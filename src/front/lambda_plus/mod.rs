//! Lambda-plus, as its 2022 manual has it: signed integers, lists and functions.

use super::lexer::{Lexicon, Token};
use super::operators::Binary;
use super::syntax::Spanned;
use super::syntax_error::Stumble;
use super::untyped::{self, Rules, ast::Tree};
use super::{Checked, Dialect, reject};
use crate::diagnostic::Diagnostic;
use crate::kernel::{Program, types::Type};
use crate::source::{Source, Span};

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
};

pub const LEXICON: Lexicon = Lexicon {
    language: "lambda-plus",
    keywords: &["lambda", "fun", "with", "fix", "let", "in", "if", "then", "else", "Nil", "isnil"],
    symbols: &[
        "->", "&&", "||", "::", "+", "-", "*", "=", "<", ">", "@", "!", "#", ".", ",", ":", "(",
        ")", "[", "]",
    ],
    pasted: &[("λ", "lambda"), ("→", "->"), ("−>", "->"), ("−", "-")],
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
    let (tokens, mut has_computed_fix) = (LEXICON.tokens(text, strict, diagnostics), false);
    let parser = |tokens| grammar::ExprParser::new().parse(&mut has_computed_fix, tokens);
    match LEXICON.parse(text, &tokens, parser) {
        Ok(main) => Ok(Tree { has_computed_fix, ..main.into() }),
        Err(error) => reject(diagnostics, later_edition(&tokens).unwrap_or(*error)),
    }
}

/// Every operator associates to the left, and `&&` and `||` share a level.
fn operator(operator: Binary) -> (&'static str, u8, u8) {
    let (symbol, level, _) = operator.syntax();
    match operator {
        Binary::And => (symbol, 1, 1),
        Binary::Equal => ("=", level, level),
        _ => (symbol, level, level),
    }
}

/// `rec`, `match` and `is` are ordinary names here, so this is only asked of a file that fails.
fn later_edition(tokens: &[Spanned<Token>]) -> Option<Diagnostic> {
    use Token::{Fixed, Variable};
    let has_end = tokens.iter().any(|it| it.1 == Variable("end"));
    (0..tokens.len()).find_map(|index| {
        let (start, end, form, help) = match tokens[index..] {
            [(start, Fixed("fun"), _), (_, Variable("rec"), end), (_, Variable(_), _), ..] => {
                (start, end, "fun rec", "leave out `rec`: every `fun` may call itself")
            }
            [(start, Fixed("::"), end), ..] => (start, end, "::", "build a list with `@`"),
            [(start, Variable("match"), end), ..] if has_end => {
                (start, end, "match ... end", "take a list apart with `isnil`, `!` and `#`")
            }
            [(start, Fixed("fix"), _), _, (_, Variable("is"), end), ..] => {
                (start, end, "fix ... is", "write `fix (lambda f. ...)`")
            }
            _ => return None,
        };
        let message = format!("`{form}` is from a later edition of lambda-plus");
        let error = Diagnostic::error(Span::new(start, end), message);
        Some(error.label("lampc follows the 2022 manual").help(help))
    })
}

fn hint(stumble: &Stumble<Token>, found: Token) -> Option<&'static str> {
    Some(match found {
        Token::Fixed("lambda" | "fun" | "let" | "if" | "isnil" | "fix")
            if stumble.expects("number") =>
        {
            "as an argument, this form needs parentheses around it"
        }
        Token::Fixed("=") if stumble.previous() == Some(Token::Fixed("=")) => {
            "to compare numbers, write a single `=`"
        }
        Token::Fixed("=") if matches!(stumble.previous(), Some(Token::Fixed("<" | ">" | "!"))) => {
            "the only comparisons are `=`, `<` and `>`"
        }
        Token::Fixed("-") if stumble.expects("number") => "write a negative number as `0 - 1`",
        Token::Fixed("[") => "a list is written `1 @ 2 @ Nil`",
        Token::Variable(_) if stumble.expects("with") => {
            "parameters come after `with`: `fun f with x, y = ... in ...`"
        }
        Token::Variable(_) if stumble.expects(",") => "parameters have a `,` between them",
        _ => return None,
    })
}
