//! How LAMP says what students know from other languages, and above all from OCaml.

use crate::front::common::parse_error::ParseError;
use crate::front::common::token::Token;

pub const HOW_TO_RECUR: &str =
    "a `let` cannot use its own name; make a recursive function a `def`, at the top level";
const NEGATION: &str = "LAMP has no negation; write `if b then False else True`";
const PROJECTION: &str = "take a tuple apart with a pattern, as in `let (a, b) = pair in a`";
const MATCH: &str = "a match is written `match e { 'some x: x, 'none: 0 }`";
const LISTS: &str = "a list is a sum: with `type List = +{ 'nil: (), 'cons: (Nat, List) }`, \
                     write `'cons (1, 'cons (2, 'nil))`";

/// For a name that is not defined.
pub fn of_name(name: &str) -> Option<&'static str> {
    match name {
        "not" => Some(NEGATION),
        "fst" | "snd" => Some(PROJECTION),
        "mod" => Some("the remainder is written `a % b`"),
        _ => None,
    }
}

pub fn of_syntax(error: &ParseError) -> Option<&'static str> {
    let is_in_type = error.before.first().is_some_and(|first| first.token == Token::Fixed("type"));
    let follows_number = matches!(error.previous(), Some(Token::Number(_)));
    Some(match error.rest.chars().next()? {
        _ if is_let_rec(error) => HOW_TO_RECUR,
        _ if is_match_with(error) => MATCH,
        _ if error.is_at_foreign_lambda() => "a function is written `\\x. x + 1`",
        _ if gives_type_a_parameter(error) => {
            "types take no parameters; define one for each use, \
             as in `type Nats = +{ 'nil: (), 'cons: (Nat, Nats) }`"
        }
        _ if error.found == Some(Token::Fixed("let")) && error.expects("def") => {
            "a program is a list of definitions, such as `def Two: Nat = 2`, and then `main`"
        }
        '|' if error.found == Some(Token::Invalid) && is_in_type => {
            "a sum type is written `+{ 'none: (), 'some: Nat }`"
        }
        '|' if error.found == Some(Token::Invalid) => {
            "branches are separated by `,`, as in `\\{ 'some x: x, 'none: 0 }`, and \"or\" is `||`"
        }
        '[' | ']' => LISTS,
        ':' if error.follows(":") => LISTS,
        '!' if error.found == Some(Token::Invalid) => NEGATION,
        '.' if follows_number => "there are only whole numbers",
        '.' if error.is_after_expression() => PROJECTION,
        '>' if error.follows("<") => "\"not equal\" is written `!=`",
        '*' if error.follows("(") => "a comment starts with `#`",
        '*' if is_in_type => "a tuple type is written `(Nat, Bool)`",
        ';' => "nothing ends a definition; to do one thing and then another, use `let ... in`",
        _ => return None,
    })
}

fn is_let_rec(error: &ParseError) -> bool {
    let words = [Token::Fixed("let"), Token::Variable("rec")];
    matches!(error.before, [.., first, second] if [first.token, second.token] == words)
        || error.rest.split_whitespace().take(2).eq(["let", "rec"])
}

/// `with` is a variable, so the parser takes it for an argument and fails later.
fn is_match_with(error: &ParseError) -> bool {
    let Some(opener) = error.innermost_opener() else { return false };
    error.before[opener].token == Token::Fixed("match")
        && error.before[opener..].iter().any(|lexeme| lexeme.token == Token::Variable("with"))
}

/// As in `type List a =`, `type 'a List =` and `List<Nat>`.
fn gives_type_a_parameter(error: &ParseError) -> bool {
    // Otherwise the likelier slip is a missing `=` or `def`.
    let line = error.rest.lines().next().unwrap_or_default();
    let has_equals =
        line.contains('=') || error.before.iter().any(|it| it.token == Token::Fixed("="));
    if error.starts_line || !has_equals {
        return false;
    }
    let is_word =
        matches!(error.found, Some(Token::Variable(_) | Token::Name(_) | Token::Label(_)));
    let opens_bracket = error.rest.starts_with(['(', '[', '<']);
    match error.before {
        [keyword] if keyword.token == Token::Fixed("type") => {
            opens_bracket || matches!(error.found, Some(Token::Label(_)))
        }
        [keyword, _] if keyword.token == Token::Fixed("type") => is_word || opens_bracket,
        // After a type, a word in lower case or a `(` is more likely to follow a missing `=`.
        _ => {
            let follows_type =
                matches!(error.previous(), Some(Token::Name(_))) && error.expects("->");
            let starts_argument =
                matches!(error.found, Some(Token::Name(_))) || error.rest.starts_with(['[', '<']);
            follows_type && starts_argument && !error.is_after_expression()
        }
    }
}
