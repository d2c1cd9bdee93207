//! What is particular to LAMP's syntax errors: a hint for each common slip.

use super::habits;
use super::lexer::{self, COMPARISONS, COURSE_OPERATORS, EXTRA_OPERATORS, QUOTES};
use crate::front::common::grammar::{Grammar, IS_A_KEYWORD, character_at};
use crate::front::common::parse_error::ParseError;
use crate::front::common::token::Token;
use crate::text::diagnostic::Diagnostic;
use crate::text::source::Span;

pub const GRAMMAR: Grammar = Grammar {
    language: "LAMP",
    course_language: "LAMP",
    scan: lexer::scan,
    a_variable: "a variable",
    the_end: "the end of the definition",
    closers: &["in", "then", "else", ")", "}", "{"],
    separators: &[",", ":", "=", "."],
    explain_invalid,
    hint,
};

fn hint(error: &ParseError) -> Option<&'static str> {
    let has = |terminal| error.expects(terminal);
    if let Some(advice) = habits::of_syntax(error) {
        return Some(advice);
    }
    if error.found == Some(Token::Invalid) {
        return None;
    }
    if is_among_branches(error) && error.follows(":") && has("Name") && !has("number") {
        return Some("is the `,` before this branch missing? Without it, `:` starts an annotation");
    }
    let found = error.found?;
    let is_infix = found.is_any_of(&COURSE_OPERATORS) || found.is_any_of(&EXTRA_OPERATORS);
    let follows_name = matches!(error.previous(), Some(Token::Name(_) | Token::Variable(_)));
    Some(match found {
        Token::Fixed("\\" | "let" | "if" | "match" | "switch") if has("number") => {
            "as an operand or an argument, this form needs parentheses around it"
        }
        _ if error.follows("}") && is_infix && !has("->") => {
            "as an operand, a `match` needs parentheses around it"
        }
        _ if found.is_any_of(&COMPARISONS) && has("||") => {
            "comparisons do not chain; compare two numbers at a time"
        }
        _ if lexer::starts_item(found) && has("variable") => IS_A_KEYWORD,
        Token::Fixed("main") if has("Name") => "`main` needs no `def`: write `main: Nat = ...`",
        _ if found.is_keyword() && (error.follows("def") || error.follows("type")) => IS_A_KEYWORD,
        Token::Fixed("=") if has("==") && has("then") => "to compare numbers, write `==`",
        Token::Fixed(":") if has(",") && has("}") => "is the `,` after the previous case missing?",
        Token::Fixed(":" | "->") | Token::Variable(_) if has(".") => {
            "a function has one parameter, without a type: `\\x. \\y. x + y`"
        }
        Token::Fixed("->" | "=") if has(":") && !has("||") && !has("=") => {
            "a branch is written `pattern: expression`"
        }
        Token::Number(_) | Token::Fixed("True" | "False") if has("_") && has("'label") => {
            "patterns cannot test numbers or booleans; use `if`"
        }
        _ if found.is_keyword() && has("variable") && !has("number") => IS_A_KEYWORD,
        Token::Variable(_) if has("Name") => "types and definitions start with a capital letter",
        Token::Variable(_) if follows_name && has("=") => {
            "parameters go after the `=`, as in `\\x. x + 1`"
        }
        Token::Name(_) if has("_") && has("'label") => "a label starts with a quote, as in `'nil`",
        Token::Name(_) if has("variable") => "variables start with a lowercase letter",
        Token::Fixed("-") if has("number") => "there are no negative numbers",
        Token::Fixed("/") if has("number") || has("def") => "a comment starts with `#`",
        Token::Fixed("{") if has("+") && has("Name") => "a sum type is written `+{ 'label: Type }`",
        _ => return None,
    })
}

/// Whether the innermost bracket is a `{` that does not start a sum type.
fn is_among_branches(error: &ParseError) -> bool {
    let Some(opener) = error.innermost_opener() else { return false };
    match &error.before[..=opener] {
        [.., before, last] => last.token == Token::Fixed("{") && before.token != Token::Fixed("+"),
        _ => false,
    }
}

fn explain_invalid(text: &str, span: Span) -> Option<Diagnostic> {
    let (character, span) = character_at(text, span.start as usize);
    if character == '_' {
        let error = Diagnostic::error(span, "a variable cannot start with `_`");
        return Some(error.help("use `_` alone, or start with a letter"));
    }
    if QUOTES.contains(&character) {
        let message = "a label needs a name straight after its quote, as in `'nil`";
        return Some(Diagnostic::error(span, message));
    }
    None
}
