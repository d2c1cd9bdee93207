//! Writes syntax trees back as source, with only the parentheses that they need. A language says
//! how tightly each of its forms binds and how it is spelt, and `Printer` does the rest.

use super::quotation::{Part, Place};
use super::syntax::Name;
use crate::text::source::Span;

/// Levels run from this, for forms that reach as far right as they can, up to the next two.
pub const OPEN: u8 = 0;
pub const APPLICATION: u8 = 8;
pub const ATOM: u8 = 9;

/// What may stand at some point without parentheses.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Precedence {
    /// The loosest level.
    pub level: u8,
    /// Whether a form that reaches to the right may, whatever the level.
    pub is_open: bool,
}

impl Precedence {
    pub const WHOLE: Self = Self::at(OPEN);
    pub const FUNCTION: Self = Self::at(APPLICATION);
    pub const ARGUMENT: Self = Self::at(ATOM);

    pub const fn at(level: u8) -> Self {
        Self { level, is_open: level == OPEN }
    }

    /// Whether a form of this level needs parentheses here.
    pub fn encloses(self, level: u8) -> bool {
        if level == OPEN { !self.is_open } else { level < self.level }
    }

    /// Where a form of this level stands, once it has the parentheses that it needs.
    pub fn around(self, level: u8) -> Self {
        if self.encloses(level) { Self::WHOLE } else { self }
    }

    pub fn place(self) -> Place {
        if self.is_open {
            Place::Open
        } else if self.encloses(APPLICATION) {
            Place::Argument
        } else {
            Place::Operand
        }
    }
}

pub trait Printer<Tree> {
    fn listing(&mut self) -> &mut Listing;
    fn level(&self, tree: &Tree, precedence: Precedence) -> u8;
    /// Writes the tree without parentheses around it.
    fn bare(&mut self, tree: &Tree, precedence: Precedence);

    fn tree(&mut self, tree: &Tree, precedence: Precedence) {
        if precedence.encloses(self.level(tree, precedence)) {
            self.listing().text("(");
            self.bare(tree, Precedence::WHOLE);
            self.listing().text(")");
        } else {
            self.bare(tree, precedence);
        }
    }

    fn after(&mut self, text: &str, tree: &Tree, precedence: Precedence) {
        self.listing().text(text);
        self.tree(tree, precedence);
    }

    /// Writes the items between two brackets, with commas.
    fn list<T>(&mut self, [open, close]: [&str; 2], items: &[T], write: impl Fn(&mut Self, &T)) {
        self.listing().text(if items.is_empty() { open.trim_end() } else { open });
        for (index, item) in items.iter().enumerate() {
            if index > 0 {
                self.listing().text(", ");
            }
            write(self, item);
        }
        self.listing().text(if items.is_empty() { close.trim_start() } else { close });
    }
}

/// Text that remembers where its variables and functions are.
#[derive(Default)]
pub struct Listing {
    pub parts: Vec<Part>,
    pub variables: Vec<Occurrence>,
    pub functions: Vec<(Span, Vec<Part>)>,
}

pub struct Occurrence {
    /// Among the parts.
    pub position: usize,
    pub span: Span,
    pub precedence: Precedence,
}

impl Listing {
    pub fn text(&mut self, text: &str) {
        self.parts.push(Part::Text(text.into()));
    }

    pub fn variable(&mut self, name: Name, precedence: Precedence) {
        self.variables.push(Occurrence { position: self.position(), span: name.span, precedence });
        self.text(name.text);
    }

    pub fn position(&self) -> usize {
        self.parts.len()
    }

    pub fn since(&self, start: usize) -> Part {
        Part::Passage(start..self.position())
    }

    /// Gives the text of the function that is linked to `span`.
    pub fn function(&mut self, span: Span, parts: Vec<Part>) {
        self.functions.push((span, parts));
    }

    pub fn into_text(self) -> String {
        let text = |part| if let Part::Text(text) = part { Some(text) } else { None };
        self.parts.into_iter().filter_map(text).collect()
    }
}
