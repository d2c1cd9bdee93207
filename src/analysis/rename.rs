//! Renames a variable, a definition or a type. The new text is analysed too, and the rename is
//! refused unless every name in it stands for what it stood for before, with no new warning.

use super::names::Symbol;
use super::{Analysis, Edit};
use crate::front::common::token::Token;
use crate::front::lamp::{lexer, parse::in_language};
use crate::text::source::Span;
use rustc_hash::FxHashMap;

impl Analysis<'_> {
    /// The name at a position, or why it cannot be renamed.
    pub fn renamable(&self, offset: u32) -> Result<Span, String> {
        let occurrence = self
            .occurrence_at(offset)
            .ok_or("only a variable, a definition or a type can be renamed")?;
        let name = &self.text[occurrence.span.range()];
        if matches!(occurrence.symbol, Symbol::Definition("main") | Symbol::Type("Nat" | "Bool")) {
            return Err(format!("`{name}` is part of the language"));
        }
        if self.binding_of(occurrence.symbol).is_none() {
            return Err(format!("`{name}` is not defined"));
        }
        for lexeme in &self.lexemes {
            let is_namesake =
                lexeme.token == Token::Variable(name) || lexeme.token == Token::Name(name);
            if is_namesake
                && self
                    .occurrence_at(lexeme.span.start)
                    .is_none_or(|found| found.span != lexeme.span)
            {
                return Err(format!("a syntax error hides a use of `{name}`; mend that first"));
            }
        }
        Ok(occurrence.span)
    }

    pub fn rename(&self, offset: u32, new_name: &str) -> Result<Vec<Edit>, String> {
        let old_name = &self.text[self.renamable(offset)?.range()];
        let references = self.references(offset);
        self.check_spelling(references[0].symbol, new_name)?;
        let (mut text, mut copied) = (String::new(), 0);
        for reference in &references {
            text.extend([&self.text[copied..reference.span.start as usize], new_name]);
            copied = reference.span.end as usize;
        }
        text += &self.text[copied..];
        if Analysis::new(&text, self.language).is_none_or(|renamed| {
            renamed.meanings() != self.meanings() || renamed.warnings > self.warnings
        }) {
            return Err(format!(
                "renaming `{old_name}` would clash with another `{new_name}`, and one would capture the other"
            ));
        }
        Ok(references
            .iter()
            .map(|reference| Edit { span: reference.span, text: new_name.into() })
            .collect())
    }

    fn check_spelling(&self, symbol: Symbol, name: &str) -> Result<(), String> {
        let lexemes = in_language(&lexer::scan(name), self.language);
        let token = lexemes
            .first()
            .filter(|first| first.span.range() == (0..name.len()))
            .map(|first| first.token);
        match (symbol, token) {
            (Symbol::Type(_), Some(Token::Name("Nat" | "Bool"))) => {
                Err(format!("`{name}` is built in"))
            }
            (_, Some(token)) if token.is_keyword() => Err(format!("`{name}` is a keyword")),
            (Symbol::Variable(_), Some(Token::Variable(_))) => Ok(()),
            (Symbol::Variable(_), _) => {
                Err("a variable is a lowercase letter, and then letters, digits and `_`".into())
            }
            (_, Some(Token::Name(_))) => Ok(()),
            _ => Err("this name must be a capital letter, and then letters, digits and `_`".into()),
        }
    }

    /// For each name in the text, the position among them of the first that means the same.
    fn meanings(&self) -> Vec<usize> {
        let mut firsts = FxHashMap::default();
        let numbered = self.occurrences.iter().enumerate();
        numbered
            .map(|(position, occurrence)| *firsts.entry(occurrence.symbol).or_insert(position))
            .collect()
    }
}
