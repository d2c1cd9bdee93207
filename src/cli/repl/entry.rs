//! One definition or expression of a session, and the input or file that it came from.

use crate::front::outline::parts::{Part, Role};
use crate::text::source::{Source, Span};
use std::sync::Arc;

#[derive(Clone)]
pub struct Entry {
    pub origin: Arc<Source>,
    pub part: Part,
    /// Why it is left out of the program. It comes back when a change to another has mended it.
    pub set_aside: Option<Defect>,
}

#[derive(Clone, Copy)]
pub enum Defect {
    DoesNotCheck,
    DoesNotRun,
}

impl Defect {
    pub fn text(self) -> &'static str {
        match self {
            Defect::DoesNotCheck => "no longer checks",
            Defect::DoesNotRun => "does not evaluate",
        }
    }
}

impl Entry {
    pub fn all(origin: &Arc<Source>, parts: Vec<Part>) -> Vec<Self> {
        parts
            .into_iter()
            .map(|part| Self { origin: Arc::clone(origin), part, set_aside: None })
            .collect()
    }

    pub fn name(&self) -> Option<&str> {
        match &self.part.role {
            Role::Definition(name) | Role::Type(name) => Some(name),
            Role::Expression | Role::Main | Role::Quit => None,
        }
    }

    /// The name that it defines, and the labels that it mentions if that is a type.
    pub fn names(&self) -> Vec<&str> {
        let mut names: Vec<&str> = self.name().into_iter().collect();
        if let Role::Type(_) = self.part.role {
            let words = self.text().split(|character| !is_in_name(character));
            names.extend(words.filter(|word| word.starts_with('\'')));
        }
        names
    }

    pub fn is_among(&self, entries: &[Entry]) -> bool {
        entries.iter().any(|other| {
            Arc::ptr_eq(&self.origin, &other.origin) && self.part.span == other.part.span
        })
    }

    pub fn has_namesake_in(&self, entries: &[Entry]) -> bool {
        entries.iter().any(|other| other.part.role == self.part.role)
    }

    pub fn text(&self) -> &str {
        &self.origin.text[self.part.span.range()]
    }

    /// Whether a span of a joined source starts in this entry.
    pub fn holds(&self, joined: &Source, span: Span) -> bool {
        let (origin, span) = joined.locate(span);
        std::ptr::eq(origin, &*self.origin)
            && (self.part.span.start..=self.part.span.end).contains(&span.start)
    }
}

pub fn is_in_name(character: char) -> bool {
    character.is_ascii_alphanumeric() || "_'".contains(character)
}
