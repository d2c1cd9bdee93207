//! The documents for tokens and for the gaps between them. Every gap is written exactly once, by
//! `after` or `closer`, and that is what keeps each comment, in order.

use super::tokens::{Comment, Gap, Id, Tokens};
use pretty::{Arena, Doc, DocAllocator, DocBuilder};

pub const WIDTH: usize = 100;
pub const INDENT: usize = 2;
/// Deeper code is indented no further.
const DEEPEST_INDENT: usize = 60;

pub type Document<'a> = DocBuilder<'a, Arena<'a>>;

/// What a gap becomes if it holds no comment.
#[derive(Clone, Copy, PartialEq)]
pub enum Separator {
    Nothing,
    Space,
    /// A new line if its group does not fit, and otherwise nothing.
    Break,
    /// The same, but otherwise a space.
    Line,
    /// Like `Line`, between steps that may be in separate paragraphs.
    Step,
    /// A `Step` that is always a new line.
    NewLine,
}

#[derive(Clone, Copy)]
pub struct Documents<'a> {
    pub arena: &'a Arena<'a>,
    pub tokens: &'a Tokens<'a>,
}

impl<'a> Documents<'a> {
    pub fn token(self, id: Id) -> Document<'a> {
        self.arena.text(self.tokens.texts[id])
    }

    pub fn token_after(self, separator: Separator, id: Id) -> Document<'a> {
        self.after(separator, id, self.token(id))
    }

    /// The gap before the token `id`, and then the document that starts with it.
    pub fn after(self, separator: Separator, id: Id, document: Document<'a>) -> Document<'a> {
        let (arena, gap) = (self.arena, &self.tokens.gaps[id]);
        let keeps_paragraphs = matches!(separator, Separator::Step | Separator::NewLine);
        let ends_paragraph = gap.ends_paragraph && (keeps_paragraphs || !gap.comments.is_empty());
        if gap.has_comments() || ends_paragraph {
            let whole =
                self.comments(gap, keeps_paragraphs) + self.new_line(ends_paragraph) + document;
            let is_unforeseen = matches!(separator, Separator::Nothing | Separator::Space);
            return if is_unforeseen { self.indent(whole) } else { whole };
        }
        match separator {
            Separator::Nothing => document,
            Separator::Space => arena.space() + document,
            Separator::Break => arena.line_() + document,
            Separator::Line | Separator::Step => arena.line() + document,
            Separator::NewLine => arena.hardline() + document,
        }
    }

    /// The comments before a closing bracket are indented as the items are.
    pub fn closer(self, separator: Separator, id: Id) -> Document<'a> {
        let gap = &self.tokens.gaps[id];
        let space = match separator {
            _ if gap.has_comments() => {
                self.indent(self.comments(gap, true)) + self.arena.hardline()
            }
            Separator::Nothing => self.arena.nil(),
            Separator::Break => self.arena.line_(),
            _ => self.arena.line(),
        };
        space + self.token(id)
    }

    /// Each after its space or its new line. The first may start a paragraph only if so told.
    pub fn comments(self, gap: &Gap<'a>, keeps_paragraphs: bool) -> Document<'a> {
        let mut document = self.arena.nil();
        if let Some(text) = gap.trailing {
            // It takes no room, so that code is not broken up to make it fit.
            let text = (self.arena.text(format!(" {text}"))).into_doc();
            let bare = if let Doc::RenderLen(_, bare) = *text { bare } else { text };
            document += self.arena.alloc(Doc::RenderLen(0, bare));
        }
        for (index, &Comment { text, starts_paragraph, ends_item }) in
            gap.comments.iter().enumerate()
        {
            document += self.new_line(starts_paragraph && (keeps_paragraphs || index > 0));
            if ends_item {
                document += " ".repeat(INDENT);
            }
            document += text;
        }
        document
    }

    fn new_line(self, starts_paragraph: bool) -> Document<'a> {
        let line = || self.arena.hardline();
        if starts_paragraph { line() + line() } else { line() }
    }

    pub fn indent(self, document: Document<'a>) -> Document<'a> {
        let [same, deeper] =
            [document.clone(), document.nest(INDENT as isize)].map(Document::into_doc);
        self.arena.nesting(move |indent| if indent < DEEPEST_INDENT { deeper } else { same })
    }

    /// The first, if so many more columns fit on the line.
    pub fn if_room(
        self,
        columns: usize,
        first: Document<'a>,
        second: Document<'a>,
    ) -> Document<'a> {
        let [first, second] = [first, second].map(Document::into_doc);
        self.arena.column(move |column| if column + columns <= WIDTH { first } else { second })
    }
}
