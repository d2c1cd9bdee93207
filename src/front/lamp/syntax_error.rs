//! Words a parser error in terms of the language, with a hint for each common slip.

use super::parse::Spanned;
use super::token::Token;
use crate::diagnostic::Diagnostic;
use crate::front::syntax_error::{ParserError, Stumble, character_at, stray};

/// `tokens` are those of the item, and `next` starts the one after it.
pub fn explain(
    text: &str,
    tokens: &[Spanned],
    next: Option<Spanned>,
    error: ParserError<Token>,
) -> Diagnostic {
    let stumble = match Stumble::new(tokens, error) {
        Ok(stumble) => stumble,
        Err(error) => return *error,
    };
    if let Some((start, Token::Invalid, _)) = stumble.found {
        return invalid(text, start);
    }

    let (wanted, opener) = (describe(&stumble), unfinished(stumble.before));
    let error = stumble.diagnostic(text, &wanted, next, opener.filter(|_| is_closing(&wanted)));
    let in_branches = opener
        .is_some_and(|it| it.1 == Token::OpenBrace && !text[..it.0].trim_end().ends_with('+'));
    if in_branches && stumble.previous() == Some(Token::Colon) && wanted == "a type" {
        return error
            .help("is the `,` before this branch missing? Without it, `:` starts an annotation");
    }
    match stumble.found.and_then(|found| hint(&stumble, found.1)) {
        Some(hint) => error.help(hint),
        None => error,
    }
}

const CLOSERS: [&str; 6] = ["in", "then", "else", ")", "}", "{"];

fn is_closing(wanted: &str) -> bool {
    CLOSERS.iter().any(|closer| wanted.contains(&format!("`{closer}`")))
}

fn describe(stumble: &Stumble<Token>) -> String {
    let has = |terminal| stumble.expects(terminal);
    // After a whole expression or type, much could continue it. What would end it says more.
    let could_end = has("||") || has("->");
    let phrase = match () {
        () if has("def") => "`def`, `type` or `main`",
        () if !could_end && has("number") => "an expression",
        () if !could_end && has("'label") && has("Name") => "a label such as `'nil`",
        () if !could_end && has("Name") && has("(") => "a type",
        () if !could_end && has("'label") && !has(":") && !has(",") => "a pattern",
        () if !could_end && has("Name") => "a name that starts with a capital letter",
        () if !could_end && has("variable") && !has("'label") => "a variable",
        () => {
            let enders = [",", ":", "=", "."].into_iter().chain(CLOSERS);
            let enders = stumble.alternatives(enders.filter(|&it| !(it == ":" && has("||"))));
            return enders.unwrap_or("the end of the definition".into());
        }
    };
    phrase.into()
}

/// The innermost bracket or keyword that still waits for its other half.
fn unfinished<'a>(tokens: &[Spanned<'a>]) -> Option<Spanned<'a>> {
    let mut open = Vec::new();
    for &token in tokens {
        match token.1 {
            Token::OpenParen | Token::OpenBrace | Token::Let | Token::If => open.push(token),
            Token::CloseParen | Token::CloseBrace | Token::In | Token::Else => _ = open.pop(),
            _ => {}
        }
        match token.1 {
            Token::Match | Token::Switch => open.push(token),
            Token::OpenBrace if let [.., (_, Token::Match | Token::Switch, _), _] = open[..] => {
                open.swap_remove(open.len() - 2);
            }
            _ => {}
        }
    }
    open.pop()
}

fn hint(stumble: &Stumble<Token>, found: Token) -> Option<&'static str> {
    let previous = stumble.previous();
    let has = |terminal| stumble.expects(terminal);
    Some(match found {
        _ if found.starts_open_form() && has("number") => {
            "as an operand or an argument, this form needs parentheses around it"
        }
        _ if previous == Some(Token::CloseBrace) && found.is_infix() && !has("->") => {
            "as an operand, a `match` needs parentheses around it"
        }
        _ if found.is_comparison() && has("||") => {
            "comparisons do not chain; compare two numbers at a time"
        }
        _ if found.starts_item() && has("variable") => {
            "this word is a keyword; choose another name"
        }
        Token::Main if has("Name") => "`main` needs no `def`: write `main: Nat = ...`",
        Token::Equal if has("==") && has("then") => "to compare numbers, write `==`",
        Token::Colon if has(",") && has("}") => "is the `,` after the previous case missing?",
        Token::Colon | Token::Arrow | Token::Variable(_) if has(".") => {
            "a function has one parameter, without a type: `\\x. \\y. x + y`"
        }
        Token::Arrow | Token::Equal if has(":") && !has("||") && !has("=") => {
            "a branch is written `pattern: expression`"
        }
        Token::Number(_) | Token::True | Token::False if has("_") && has("'label") => {
            "patterns cannot test numbers or booleans; use `if`"
        }
        Token::Variable(_) if has("Name") => "types and definitions start with a capital letter",
        Token::Variable(_)
            if previous.is_some_and(|it| matches!(it, Token::Name(_) | Token::Variable(_)))
                && has("=") =>
        {
            "parameters go after the `=`, as in `\\x. x + 1`"
        }
        Token::Name(_) if has("_") && has("'label") => "a label starts with a quote, as in `'nil`",
        Token::Name(_) if has("variable") => "variables start with a lowercase letter",
        Token::Minus if has("number") => "there are no negative numbers",
        Token::Slash if has("number") || has("def") => "a comment starts with `#`",
        Token::OpenBrace if has("+") && has("Name") => "a sum type is written `+{ 'label: Type }`",
        _ => return None,
    })
}

fn invalid(text: &str, start: usize) -> Diagnostic {
    let (character, span) = character_at(text, start);
    let error = |message: &str| Diagnostic::error(span, message);
    match character {
        '_' => {
            error("a variable cannot start with `_`").help("use `_` alone, or start with a letter")
        }
        '\'' | '’' | '‘' => {
            error("a label needs a name straight after its quote, as in `'nil`")
        }
        _ => stray(text, start, "LAMP"),
    }
}
