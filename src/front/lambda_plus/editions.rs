//! Tells the editions of lambda-plus apart by their *marks*: forms that only one of them has. This
//! looks at tokens alone, so it serves a file with errors too.

use super::lexer::{self, LATER_KEYWORDS};
use crate::front::common::syntax::Name;
use crate::front::common::token::Token::{self, Fixed, Invalid, Number, Variable};
use crate::text::diagnostic::Diagnostic;
use crate::text::source::Span;
use rustc_hash::FxHashSet;

const TYPE_NAMES: [&str; 3] = ["Int", "Bool", "List"];

#[derive(Clone, Copy, PartialEq)]
pub enum Edition {
    Of2022,
    /// lampc only knows its forms when it sees them.
    Of2024,
    Of2026,
}

#[derive(Clone, Copy)]
struct Mark {
    span: Span,
    form: &'static str,
    /// What to write in another edition.
    instead: &'static str,
}

#[derive(Default)]
pub struct Marks {
    /// The first of each edition.
    first: [Option<Mark>; 3],
    has_unbound_boolean: bool,
    binds_later_keyword: bool,
    /// A comparison or an `if`: the editions have different values for those.
    pub has_truth_value: bool,
}

/// Where a token stands.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    Expression,
    Parentheses,
    /// From `lambda`, `let` or `fun` to its `.` or `=`.
    Binders,
    Type,
}

impl Edition {
    fn year(self) -> u32 {
        [2022, 2024, 2026][self as usize]
    }
}

impl Marks {
    pub fn of(text: &str) -> Self {
        let mut lexemes = lexer::scan(text);
        lexemes.retain(|lexeme| lexeme.token != Token::OddSpace);
        let tokens: Vec<Token> = lexemes.iter().map(|lexeme| lexeme.token).collect();
        let places = places(&tokens);
        let bound = bound_names(&tokens, &places);
        let is_free = |name| !bound.contains(name);
        let mut marks = Self {
            binds_later_keyword: !LATER_KEYWORDS.into_iter().all(is_free),
            ..Self::default()
        };
        let mut last_match = None;
        for (index, lexeme) in lexemes.iter().enumerate() {
            let (place, mut span) = (places[index], lexeme.span);
            let is_expression = matches!(place, Place::Expression | Place::Parentheses);
            let found = match (tokens[index], last_match) {
                (Variable(word @ ("true" | "false")), _) => {
                    marks.has_unbound_boolean |= is_free(word);
                    None
                }
                (Fixed("if" | "=" | "<" | ">"), _) if is_expression => {
                    marks.has_truth_value = true;
                    None
                }
                (Variable("match"), _) => {
                    last_match = Some(span);
                    None
                }
                (Fixed("with"), Some(keyword)) if is_expression => {
                    span = keyword;
                    Some((
                        Edition::Of2026,
                        "`match`",
                        "take a list apart with `isnil`, `!` and `#`",
                    ))
                }
                (Invalid, _) if &text[span.range()] == "{" => {
                    Some((Edition::Of2024, "`{a, b}`", "write the pair as `(a, b)`"))
                }
                // This is a decimal point, which no edition has.
                (Fixed("."), _)
                    if matches!(tokens[..index], [.., Number(_)])
                        && lexemes[index - 1].span.end == span.start =>
                {
                    None
                }
                _ => form_at(&tokens[index..], place, is_free),
            };
            if let Some((edition, form, instead)) = found {
                marks.first[edition as usize].get_or_insert(Mark { span, form, instead });
            }
        }
        marks
    }

    pub fn shows_2026(&self) -> bool {
        self.first(Edition::Of2026).is_some() || (self.has_unbound_boolean && self.may_be_2026())
    }

    /// Whether nothing ties it to the 2022 edition.
    pub fn may_be_2026(&self) -> bool {
        self.first(Edition::Of2022).is_none() && !self.binds_later_keyword
    }

    /// Replaces a syntax error that a form of another edition has caused.
    pub fn explain(&self, error: Diagnostic, read_as: Edition) -> Diagnostic {
        let (other, flag) = match read_as {
            Edition::Of2022 => (Edition::Of2026, "lambda-plus-2026"),
            _ => (Edition::Of2022, "lambda-plus"),
        };
        let cause =
            |edition| self.first(edition).filter(|mark| mark.span.start <= error.span.start);
        let belongs = |mark: Mark, edition: Edition| {
            format!("{} belongs to the {} edition", mark.form, edition.year())
        };
        if let Some(mark) = cause(Edition::Of2024) {
            let message = format!("{} of lambda-plus", belongs(mark, Edition::Of2024));
            return Diagnostic::error(mark.span, message)
                .label("lampc reads the editions of 2022 and 2026")
                .help(format!("for the 2026 edition, {}", mark.instead));
        }
        let Some(mark) = cause(other) else { return error };
        let advice = format!("for the {} edition, {}", read_as.year(), mark.instead);
        match self.first(read_as) {
            Some(own) => Diagnostic::error(mark.span, "this mixes two editions of lambda-plus")
                .label(belongs(mark, other))
                .related(own.span, belongs(own, read_as))
                .help(advice),
            None => {
                Diagnostic::error(mark.span, format!("{} of lambda-plus", belongs(mark, other)))
                    .label(format!("the {} edition is `--lang {flag}`", other.year()))
                    .help(advice)
            }
        }
    }

    fn first(&self, edition: Edition) -> Option<Mark> {
        self.first[edition as usize]
    }
}

/// The edition, the name and the advice of a mark that starts with these tokens.
fn form_at<'a>(
    tokens: &[Token<'a>],
    place: Place,
    is_free: impl Fn(&'a str) -> bool,
) -> Option<(Edition, &'static str, &'static str)> {
    use Edition::{Of2022, Of2024, Of2026};
    const NO_SUCH_DATA: &str = "use a number, a function or a list";
    const NO_SUCH_TYPE: &str = "leave the annotation out";
    const USE_MATCH: &str =
        "take a list apart with `match l with | Nil -> ... | x :: y -> ... end`";
    const USE_COLON: &str = "write the annotation as `e : T`";
    Some(match (tokens, place) {
        ([Fixed("fun"), Variable("rec"), Variable(_) | Token::Name(_) | Fixed("isnil"), ..], _) => {
            (Of2026, "`fun rec`", "leave out `rec`: every `fun` may call itself")
        }
        ([Fixed("*" | "+" | "!" | "'"), ..], Place::Type) => (Of2026, "this type", NO_SUCH_TYPE),
        ([Fixed("("), Fixed(")"), ..], _) => (Of2026, "`()`", NO_SUCH_DATA),
        (_, Place::Binders | Place::Type) => return None,

        ([Fixed("::"), ..], _) => (Of2026, "`::`", "build a list with `@`"),
        ([Fixed("$1" | "$2"), ..], _) => (Of2026, "a choice", NO_SUCH_DATA),
        ([Fixed(","), ..], Place::Parentheses) => {
            (Of2026, "`(a, b)`", "write a pair as `a @ b`, and a call as `f a b`")
        }
        ([Fixed("."), Number("1" | "2"), ..], _) => {
            (Of2026, "a projection", "take `a @ b` apart with `!` and `#`")
        }
        ([Fixed(":"), ..], _) => (Of2026, "`e : T`", NO_SUCH_TYPE),
        ([Fixed("#"), Fixed("let"), ..], _) => (Of2026, "`#let`", "write `let`"),
        ([Fixed("fix"), _, Variable("is") | Fixed(":"), ..], _) if is_free("is") => {
            (Of2026, "`fix f is`", "write `fix (lambda f. ...)`")
        }

        (
            [Fixed("@"), Token::Name(name), ..] | [Fixed("@"), Fixed("("), Token::Name(name), ..],
            _,
        ) if TYPE_NAMES.contains(name) && is_free(name) => (Of2024, "`e @ T`", USE_COLON),
        ([Fixed("@"), Fixed("'"), ..], _) => (Of2024, "`e @ T`", USE_COLON),

        ([Fixed("@"), ..], _) => (Of2022, "`@`", "build a list with `::`"),
        ([Fixed("&&"), ..], _) => (Of2022, "`&&`", "write `if a then b else false`"),
        ([Fixed("||"), ..], _) => (Of2022, "`||`", "write `if a then true else b`"),
        ([Fixed("fix"), ..], _) => (Of2022, "`fix` without `is`", "write `fix f is ...`"),
        ([Fixed("isnil"), ..], _) if is_free("isnil") => (Of2022, "`isnil`", USE_MATCH),
        ([Fixed("#"), ..], _) => (Of2022, "`#`", USE_MATCH),
        // Before anything else, `!` is a type.
        ([Fixed("!"), next, ..], _) if starts_atom(*next) => (Of2022, "`!`", USE_MATCH),
        _ => return None,
    })
}

fn starts_atom(token: Token) -> bool {
    match token {
        Variable(word) => !LATER_KEYWORDS.contains(&word),
        Fixed(symbol) => ["(", "!", "#", "Nil"].contains(&symbol),
        _ => true,
    }
}

/// As the 2022 edition would read them. Its binders and types hold no expressions.
fn places(tokens: &[Token]) -> Vec<Place> {
    let mut places = Vec::new();
    // One for each open bracket, and for each list of binders and its current type.
    let mut open = Vec::new();
    for (index, token) in tokens.iter().enumerate() {
        let place = open.last().copied().unwrap_or(Place::Expression);
        places.push(place);
        let Fixed(word) = *token else { continue };
        let is_type_of_binder = open.ends_with(&[Place::Binders, Place::Type]);
        match (word, place) {
            ("lambda" | "let" | "fun", _) => open.push(Place::Binders),
            (":", Place::Binders) | ("(" | "[", Place::Type) => open.push(Place::Type),
            ("[", _) if tokens[..index].ends_with(&[Fixed("Nil")]) => open.push(Place::Type),
            ("[", _) => open.push(Place::Expression),
            ("(", _) => open.push(Place::Parentheses),
            ("." | "=", _) if is_type_of_binder => open.truncate(open.len() - 2),
            ("," | "with", _) if is_type_of_binder => open.truncate(open.len() - 1),
            (")" | "]", _) | ("." | "=", Place::Binders) => {
                open.pop();
            }
            _ => {}
        }
    }
    places
}

fn bound_names<'a>(tokens: &[Token<'a>], places: &[Place]) -> FxHashSet<&'a str> {
    let mut names = FxHashSet::default();
    for (index, &place) in places.iter().enumerate() {
        if place == Place::Binders
            && let [Variable(name) | Token::Name(name) | Fixed(name @ "isnil"), Fixed(_), ..] =
                tokens[index..]
        {
            names.insert(name);
        }
    }
    names
}

/// Advice on a name that is not bound, in each of the two editions.
pub fn name_in_2022(name: &str) -> Option<String> {
    let number = match name {
        "true" => 1,
        "false" => 0,
        _ => return name_of_2024(name),
    };
    Some(format!(
        "`{name}` belongs to the 2026 edition of lambda-plus, and this is read as that of 2022: write `{number}`"
    ))
}

pub fn name_in_2026(name: &str) -> Option<String> {
    if name != "isnil" {
        return name_of_2024(name);
    }
    Some("`isnil` belongs to the 2022 edition of lambda-plus; in that of 2026, use `match`".into())
}

fn name_of_2024(name: &str) -> Option<String> {
    let (form, instead) = match name {
        "fst" => ("fst e", "e.1"),
        "snd" => ("snd e", "e.2"),
        _ if TYPE_NAMES.contains(&name) => ("e @ T", "e : T"),
        _ => return None,
    };
    Some(format!(
        "`{form}` belongs to the 2024 edition of lambda-plus; that of 2026 writes `{instead}`"
    ))
}

/// In the 2026 edition, a `fun` without `rec` does not know its own name.
pub fn warning_of_hiding(Name { text, span }: Name) -> Diagnostic {
    Diagnostic::warning(
        span,
        format!("the editions of lambda-plus differ on which `{text}` this is"),
    )
    .label("taken as the function itself, as in 2022; in 2026 it is the outer one")
    .help("say which you mean, with `--lang lambda-plus` or `--lang lambda-plus-2026`")
}
