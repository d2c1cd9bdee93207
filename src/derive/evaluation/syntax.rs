//! Turns a term back into syntax, for its language's printer.
//!
//! A value that is substituted under a binder may have a free variable of the same name.
//! Evaluation never confuses the two, and so that the text does not either, the binder is renamed.

use super::term::{Form, Term};
use crate::front::common::scope::fresh_name;
use crate::front::common::syntax::{Name, Node};
use crate::text::source::Span;
use bumpalo::Bump;
use rustc_hash::{FxHashMap, FxHashSet};

/// A term's text is cut short before it has used more nodes than this for each character.
const NODES_PER_CHARACTER: usize = 3;

/// How a language makes the nodes of its syntax tree.
pub struct Nodes<'a, F, Kind> {
    /// From a form and its children.
    pub of_form: fn(&'a F, Vec<Node<Kind>>, &mut Writer<'a>) -> Kind,
    /// What stands for a part that there is no room for.
    pub ellipsis: fn() -> Kind,
}

pub struct Writer<'a> {
    pub arena: &'a Bump,
    nodes_left: usize,
    /// The names of the binders that enclose the term. Only those from `first_visible` on can bind
    /// its variables, as the others are outside a value that was substituted.
    binders: Vec<&'a str>,
    first_visible: usize,
    taken: FxHashSet<&'a str>,
    captured: Vec<&'a str>,
    new_names: FxHashMap<&'a str, &'a str>,
}

pub fn of_term<'a, F: Form, Kind>(
    term: &'a Term<F>,
    width: u16,
    arena: &'a Bump,
    nodes: &Nodes<'a, F, Kind>,
) -> Node<Kind> {
    let most_nodes = NODES_PER_CHARACTER * usize::from(width);
    let mut writer = Writer {
        arena,
        nodes_left: most_nodes,
        binders: Vec::new(),
        first_visible: 0,
        taken: FxHashSet::default(),
        captured: Vec::new(),
        new_names: FxHashMap::default(),
    };
    let syntax = writer.term(term, nodes);
    if writer.captured.is_empty() {
        return syntax;
    }
    writer.rename_captured();
    writer.nodes_left = most_nodes;
    writer.term(term, nodes)
}

impl<'a> Writer<'a> {
    fn rename_captured(&mut self) {
        for name in std::mem::take(&mut self.captured) {
            let fresh =
                self.arena.alloc_str(&fresh_name(name, |candidate| self.taken.contains(candidate)));
            self.taken.insert(fresh);
            self.new_names.insert(name, fresh);
        }
    }

    /// Only as many nodes as could be shown.
    fn term<F: Form, Kind>(&mut self, term: &'a Term<F>, nodes: &Nodes<'a, F, Kind>) -> Node<Kind> {
        let Some(left) = self.nodes_left.checked_sub(1) else {
            return node((nodes.ellipsis)());
        };
        self.nodes_left = left;
        let outer_first_visible = self.first_visible;
        if term.is_closed() {
            self.first_visible = self.binders.len();
        }
        let mut children = Vec::new();
        for (index, child) in term.children().iter().enumerate() {
            let outer = self.binders.len();
            self.binders.extend(term.form().bound_in(index));
            self.taken.extend(&self.binders[outer..]);
            children.push(self.term(child, nodes));
            self.binders.truncate(outer);
        }
        let kind = (nodes.of_form)(term.form(), children, self);
        self.first_visible = outer_first_visible;
        node(kind)
    }

    pub fn variable(&mut self, text: &'a str) -> &'a str {
        let (outside, visible) = self.binders.split_at(self.first_visible);
        if visible.contains(&text) {
            return self.renamed(text);
        }
        if outside.contains(&text) && !self.captured.contains(&text) {
            self.captured.push(text);
        }
        self.taken.insert(text);
        text
    }

    pub fn renamed(&self, text: &'a str) -> &'a str {
        self.new_names.get(text).unwrap_or(&text)
    }
}

pub fn node<Kind>(kind: Kind) -> Node<Kind> {
    Node::new(kind, Span::default())
}

pub fn name(text: &str) -> Name<'_> {
    Name { text, span: Span::default() }
}
