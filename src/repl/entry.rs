//! One definition or expression of a session, and the input or file that it came from.

use crate::front::outline::{Part, Role};
use crate::source::{Source, Span};
use std::sync::Arc;

#[derive(Clone)]
pub struct Entry {
    pub origin: Arc<Source>,
    pub part: Part,
    /// A later definition has broken it. It comes back when it checks again.
    pub is_set_aside: bool,
}

impl Entry {
    pub fn all(origin: &Arc<Source>, parts: Vec<Part>) -> Vec<Self> {
        parts
            .into_iter()
            .map(|part| Self { origin: Arc::clone(origin), part, is_set_aside: false })
            .collect()
    }

    pub fn name(&self) -> Option<&str> {
        match &self.part.role {
            Role::Definition(name) | Role::Type(name) => Some(name),
            Role::Expression | Role::Main | Role::Quit => None,
        }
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
