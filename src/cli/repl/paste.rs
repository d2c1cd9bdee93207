//! Cuts text that arrives all at once into the inputs that it would have been if typed.

use super::attempt::is_unfinished;
use super::{commands, entry::Entry};
use crate::front::outline::parts::{self as outline, Arrangement, Role};
use crate::front::{Dialect, Language};
use crate::text::source::Source;
use std::sync::Arc;

/// An input ends where it is whole, and the next line is not indented and can begin another.
/// Definitions stay together, as they may need each other.
pub fn split(language: Language, dialect: Dialect, text: &str) -> Vec<String> {
    let parts = |text: &str| outline::of_input(language, text);
    let is_command = |text: &str| commands::is_attempted(language, text);
    let is_whole = |input: &str| {
        let source = Arc::new(Source::new("", input.as_bytes()));
        let entries = Entry::all(&source, parts(&source.text));
        !entries.is_empty() && !is_unfinished(language, dialect, &entries)
    };
    let mut inputs = vec![String::new()];
    for line in text.split_inclusive('\n') {
        let input = inputs.last_mut().expect("there is always one");
        let is_named = |role: &Role| matches!(role, Role::Definition(_) | Role::Type(_));
        let adds_definition = || {
            outline::arrangement(language) != Arrangement::Chain
                && parts(line).first().is_some_and(|first| is_named(&first.role))
                && parts(input).last().is_some_and(|last| is_named(&last.role))
        };
        let is_next = !line.starts_with(char::is_whitespace)
            && (is_command(input)
                || (is_command(line) && line[1..].starts_with(char::is_lowercase))
                || (outline::can_begin_input(language, line)
                    && !adds_definition()
                    && is_whole(input)));
        if is_next && !input.trim().is_empty() {
            inputs.push(line.into());
        } else {
            *input += line;
        }
    }
    inputs.iter().map(|input| input.trim_end_matches('\n').into()).collect()
}
