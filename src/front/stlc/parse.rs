//! From text to commands. Each is parsed alone, so an error in one hides nothing in the others.

use super::ast::{Command, File};
use crate::diagnostic::Diagnostic;
use crate::front::Checked;
use crate::front::lexer::{Lexicon, Token};
use crate::front::syntax::{Spanned, within_limit};
use crate::front::syntax_error::Stumble;
use crate::limits;
use crate::source::Span;
use std::collections::BTreeSet;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, reason = "generated")]
    grammar,
    "/front/stlc/grammar.rs"
);

pub const LEXICON: Lexicon = Lexicon {
    language: "stlc",
    keywords: &[
        "lambda", "let", "letrec", "in", "if", "then", "else", "case", "of", "as", "fix", "true",
        "false", "succ", "pred", "iszero", "concat", "nil", "cons", "isnil", "head", "tail",
        "List",
    ],
    symbols: &[";;", "->", "=>", "=", "|", ".", ",", ":", "(", ")", "{", "}", "[", "]", "<", ">"],
    pasted: &[("λ", "lambda"), ("→", "->"), ("−>", "->"), ("⇒", "=>")],
    comments: &[("(*", "*)")],
    has_strings: true,
    hint,
};

pub fn parse<'a>(
    text: &'a str,
    strict: bool,
    diagnostics: &mut Vec<Diagnostic>,
) -> Checked<File<'a>> {
    let tokens = with_short_lambdas(&LEXICON.tokens(text, strict, diagnostics));
    let chunks = tokens.split_inclusive(|it| it.1 == Token::Fixed(";;"));
    let (mut commands, mut strings, mut has_computed_fix) =
        (Vec::new(), BTreeSet::from([""]), false);
    for tokens in chunks.take_while(|tokens| !is_quit(tokens)) {
        for &(start, token, end) in tokens {
            if let Token::String(string) = token {
                strings.insert(string);
                // Each takes a label, as do the empty string and concatenation.
                let (count, limit, what) =
                    (strings.len() - 1, limits::LABELS - 2, "different strings so far");
                within_limit(count, limit, what, Span::new(start, end), diagnostics)?;
            }
        }
        let parser = |tokens| grammar::CommandParser::new().parse(&mut has_computed_fix, tokens);
        match LEXICON.parse(text, tokens, parser) {
            Ok(command) => commands.push(command),
            Err(error) => {
                diagnostics.push(*error);
                commands.extend(broken(tokens));
            }
        }
    }
    Ok(File { commands, strings: strings.into_iter().collect(), has_computed_fix })
}

/// `L` is `lambda` where a parameter and a `:` follow, even within one word as in `Ln:Nat`.
/// Anywhere else it is a type's name, or the start of one.
fn with_short_lambdas<'a>(tokens: &[Spanned<Token<'a>>]) -> Vec<Spanned<Token<'a>>> {
    let mut expanded = Vec::new();
    for (index, &(start, token, end)) in tokens.iter().enumerate() {
        let lambda = (start, Token::Fixed("lambda"), start + 1);
        let word = match token {
            Token::Name(word) | Token::Fixed(word @ "List") => word,
            _ => "",
        };
        match (word.strip_prefix('L'), &tokens[index + 1..]) {
            (Some(""), [(_, Token::Variable(_), _), (_, Token::Fixed(":"), _), ..]) => {
                expanded.push(lambda);
            }
            (Some(name), [(_, Token::Fixed(":"), _), ..])
                if name.starts_with(|it: char| it.is_lowercase() || it == '_') =>
            {
                expanded.extend([lambda, (start + 1, LEXICON.word(name), end)]);
            }
            _ => expanded.push((start, token, end)),
        }
    }
    expanded
}

pub fn is_quit(tokens: &[Spanned<Token>]) -> bool {
    matches!(
        tokens,
        [(_, Token::Name("Quit") | Token::Variable("quit"), _), (_, Token::Fixed(";;"), _)]
    )
}

fn broken<'a>(tokens: &[Spanned<Token<'a>>]) -> Option<Command<'a>> {
    match (tokens.first()?.1, tokens.get(1)?.1) {
        (Token::Variable(name), Token::Fixed("=" | ":")) => Some(Command::BrokenBind(name)),
        (Token::Name(name), Token::Fixed("=")) => Some(Command::BrokenAlias(name)),
        _ => None,
    }
}

fn hint(stumble: &Stumble<Token>, found: Token) -> Option<&'static str> {
    let has = |terminal| stumble.expects(terminal);
    Some(match found {
        Token::Fixed(word) if LEXICON.keywords.contains(&word) && has("number") && has("(") => {
            match word {
                "in" | "then" | "else" | "of" | "as" | "List" => return None,
                _ => "as an argument, this form needs parentheses around it",
            }
        }
        Token::Fixed("." | "=") if has(":") && !has("(") => "a type is needed, as in `x : Nat`",
        Token::Fixed("=" | ":") if has(";;") => "is the `;;` of the command before missing?",
        Token::Fixed(";;") if has("in") => "a global binding has no `let`: `x = 1;;`",
        Token::Name(_) if has("variable") => "variables and labels start with a lowercase letter",
        Token::Variable(_) if has("Name") => "types start with a capital letter",
        _ if has("as") => "a variant needs its type, as in `<a = 1> as <a : Nat, b : Bool>`",
        _ if stumble.previous() == Some(Token::Fixed("nil")) => {
            "`nil` needs the type of the elements, as in `nil Nat`"
        }
        _ => return None,
    })
}
