//! Which language a file is in. Two courses name their files `.lp`, so the text has a say too.

use crate::front::common::dialect::{Dialect, Language};
use crate::front::common::token::Token;
use crate::front::lambda_plus::editions::Marks;
use crate::front::lambda_plus_2026::may_differ_from_2022;
use crate::front::lamp::lexer;
use crate::shared::report::Report;
use crate::text::source::Source;
use logos::Logos;

pub fn language_of(source: &Source, dialect: Dialect) -> Language {
    let name = source.name.to_ascii_lowercase();
    if let Some(named) = dialect.language {
        named
    } else if name.ends_with(".toy") {
        Language::Toy
    } else if name.ends_with(".stlc") {
        Language::Stlc
    } else if let Some(shown) = shown_by(&source.text) {
        shown
    } else if name.ends_with(".lamp") {
        Language::Lamp
    } else if Marks::of(&source.text).shows_2026() {
        Language::LambdaPlus2026
    } else {
        Language::LambdaPlus
    }
}

/// Whether a text is taken for the 2022 lambda-plus only because nothing shows its edition.
pub fn reads_in_both_editions(source: &Source, dialect: Dialect) -> bool {
    dialect.language.is_none()
        && language_of(source, dialect) == Language::LambdaPlus
        && Marks::of(&source.text).may_be_2026()
}

/// Whether that choice of edition may decide the text's result. Finding out takes a deep stack.
pub fn depends_on_edition(source: &Source, dialect: Dialect) -> bool {
    reads_in_both_editions(source, dialect) && may_differ_from_2022(&source.text)
}

/// For types and derivations, which only the later edition has. The note tells of that choice.
pub fn prefer_2026(source: &Source, dialect: &mut Dialect) -> Option<Report> {
    if !reads_in_both_editions(source, *dialect) {
        return None;
    }
    dialect.language = Some(Language::LambdaPlus2026);
    Some(Report::note(format!(
        "`{}` is read as lambda-plus-2026 here, but runs as the 2022 edition unless --lang says so",
        source.name
    )))
}

/// `claimed` is what an editor calls the text. That counts where the text itself does not decide.
pub fn language_in_editor(source: &Source, claimed: Option<Language>) -> Language {
    let usual = language_of(source, Dialect::default());
    let Some(claimed) = claimed.filter(|&claimed| claimed != usual) else { return usual };
    if let Some(shown) = shown_by(&source.text) {
        return shown;
    }
    // The two editions have one ending.
    if (claimed, usual) == (Language::LambdaPlus, Language::LambdaPlus2026) {
        return usual;
    }
    // An editor with one language for all of lampc's files calls the siblings LAMP too.
    let name = source.name.to_ascii_lowercase();
    let may_be_sibling = [".lp", ".toy", ".stlc"].iter().any(|ending| name.ends_with(ending));
    let has_code = lexer::tokens(&source.text).next().is_some();
    if claimed == Language::Lamp && may_be_sibling && has_code { usual } else { claimed }
}

fn shown_by(text: &str) -> Option<Language> {
    if lexer::starts_with_item(text) {
        Some(if is_untyped(text) { Language::LampUntyped } else { Language::Lamp })
    } else if Landmark::lexer(text).any(|landmark| landmark == Ok(Landmark::EndOfCommand)) {
        Some(Language::Stlc)
    } else {
        None
    }
}

/// Whether `main` has no type. In a file that lacks `main`, the last definition decides.
fn is_untyped(text: &str) -> bool {
    let mut is_untyped = false;
    let (mut second_last, mut last) = (Token::Invalid, Token::Invalid);
    for token in lexer::tokens(text) {
        match (second_last, last, token) {
            (_, Token::Fixed("main"), Token::Fixed("=")) => return true,
            (_, Token::Fixed("main"), Token::Fixed(":")) => return false,
            (Token::Fixed("def"), ..) => is_untyped = token == Token::Fixed("="),
            _ => {}
        }
        (second_last, last) = (last, token);
    }
    is_untyped
}

/// Tells stlc from lambda-plus. A `;;` in a string, or in a comment of either, does not count.
#[derive(Logos, PartialEq)]
enum Landmark {
    #[token(";;")]
    EndOfCommand,
    #[regex(r"//[^\n]*", allow_greedy = true)]
    #[regex(r"\(\*([^*]|\*+[^*)])*(\*+\))?")]
    #[regex(r#""[^"]*"?"#)]
    Ignored,
}
