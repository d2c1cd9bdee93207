//! LAMP's one style. A form goes on one line if it fits, except a chain of `let`s or `else if`s and
//! a match of over two branches. Otherwise:
//!
//! ```text
//! def Place: Nat -> Set -> Set = \key. \set. match set {
//!   'empty: Leaf key,
//!   'node (left, here, right):
//!     let smaller = key < here in
//!     if smaller then 'node (Place key left, here, right)
//!     else 'node (left, here, Place key right)
//! }
//! ```

use super::documents::Separator::{self, Break, Line, NewLine, Nothing, Space, Step};
use super::documents::{Document, Documents, WIDTH};
use super::shape::{Binding, Kind, List, Shape};
use super::tokens::{Id, Tokens};
use pretty::{Arena, DocAllocator};

pub const MOST_BRANCHES_ON_A_LINE: usize = 2;
/// So many calls, each in the last place of the one before, are laid out as a list literal. The
/// first is for calls of the same thing.
const LEAST_LIKE_LINKS: usize = 3;
const LEAST_LINKS: usize = 8;
/// Arguments share lines unless one of them is wider than this.
const WIDEST_FILLED: usize = 50;
/// A tuple that is wider than this will hardly fit on a line of its own.
const WIDEST_TUPLE: usize = 90;

pub fn file(tokens: &Tokens, items: &[Binding]) -> String {
    let arena = Arena::new();
    let documents = Documents { arena: &arena, tokens };
    let mut whole = arena.nil();
    for item in items {
        whole += documents.after(NewLine, item.keyword, documents.binding(item));
    }
    whole += documents.comments(&tokens.gaps[tokens.kinds.len()], true);
    let text = whole.into_doc().pretty(WIDTH).to_string();
    text.trim_start().lines().flat_map(|line| [line.trim_end_matches(' '), "\n"]).collect()
}

/// A call whose last argument is in parentheses: `f a (b, last)`.
struct Link<'s> {
    start: Id,
    words: &'s [Shape],
    list: &'s List,
}

impl<'s> Link<'s> {
    fn of(shape: &'s Shape) -> Option<Self> {
        let (last, words) = match &*shape.kind {
            Kind::Words(words) => words.split_last()?,
            _ => (shape, &[][..]),
        };
        match &*last.kind {
            Kind::Parentheses(list) if !list.items.is_empty() => {
                Some(Self { start: shape.start, words, list })
            }
            _ => None,
        }
    }

    fn last_item(&self) -> &'s Shape {
        &self.list.items[self.list.items.len() - 1]
    }
}

impl<'a> Documents<'a> {
    fn binding(self, Binding { keyword, name, ty, value }: &Binding) -> Document<'a> {
        let mut head = self.token(*keyword);
        if let Some(name) = name {
            head += self.shape_after(Space, name);
        }
        if let Some(ty) = ty {
            head += self.token_after(Nothing, ty.start - 1) + self.shape_after(Space, ty);
        }
        head + self.token_after(Space, value.start - 1) + self.body(value)
    }

    fn shape(self, shape: &Shape) -> Document<'a> {
        let start = shape.start;
        match &*shape.kind {
            Kind::Words(_) | Kind::Parentheses(_) if let Some(links) = self.links(shape) => {
                self.chain(&links)
            }
            Kind::Token => self.token(start),
            Kind::Words(words) => self.words(words),
            Kind::Infix(operands) => self.infix(operands),
            Kind::Parentheses(list) => self.parentheses(list),
            Kind::Braces(list) => {
                self.token(start) + self.after(Nothing, list.open, self.braces(list))
            }
            Kind::Labelled(left, right) => {
                self.shape(left) + self.token_after(Nothing, right.start - 1) + self.body(right)
            }
            Kind::Lambda(parameters, body) => self.parameters(start, *parameters) + self.body(body),
            Kind::Let(bindings, body) => self.lets(bindings, body).group(),
            Kind::If(arms, otherwise) => self.ifs(arms, otherwise),
            Kind::Match(subject, list) => {
                let subject = self.shape_after(Space, subject);
                self.token(start)
                    + self.indent(subject)
                    + self.after(Space, list.open, self.braces(list))
            }
        }
    }

    fn shape_after(self, separator: Separator, shape: &Shape) -> Document<'a> {
        self.after(separator, shape.start, self.shape(shape))
    }

    /// What follows `=`, `:` or `.`. If it does not fit on that line it goes on the next, unless it
    /// has an opening that can stay behind.
    fn body(self, shape: &Shape) -> Document<'a> {
        let end = match &*shape.kind {
            Kind::Parentheses(list)
                if list.items.len() > 1 && self.width_of(list) > WIDEST_TUPLE =>
            {
                Some(list.open + 1)
            }
            _ => opening_end(shape),
        };
        end.map_or_else(|| self.hanging(shape), |end| self.opening_behind(shape, end))
    }

    /// On the same line if all of it fits, and otherwise on the next.
    fn hanging(self, shape: &Shape) -> Document<'a> {
        // A `let` that goes on a new line has its body on another.
        let document = if let Kind::Let(bindings, body) = &*shape.kind {
            self.lets(bindings, body)
        } else {
            self.shape(shape)
        };
        self.indent(self.after(Line, shape.start, document)).group()
    }

    /// On the same line if its tokens up to `end` fit, and otherwise on the next.
    fn opening_behind(self, shape: &Shape, end: Id) -> Document<'a> {
        let document = self.shape(shape);
        let below = self.indent(self.after(Line, shape.start, document.clone())).group();
        if self.tokens.gaps[shape.start].has_comments() {
            return below;
        }
        self.if_room(
            self.tokens.width(shape.start..end, WIDTH),
            self.arena.space() + document,
            below,
        )
    }

    fn parameters(self, start: Id, count: usize) -> Document<'a> {
        let parameter = |id| {
            self.token(id) + self.token_after(Nothing, id + 1) + self.token_after(Nothing, id + 2)
        };
        let others = (1..count)
            .map(|index| start + 3 * index)
            .map(|id| self.after(Line, id, parameter(id)).group());
        parameter(start) + self.indent(self.arena.concat(others))
    }

    fn lets(self, bindings: &[Binding], body: &Shape) -> Document<'a> {
        let separator = if bindings.len() > 1 { NewLine } else { Step };
        let mut document = self.binding(&bindings[0]);
        for binding in &bindings[1..] {
            document += self.keyword(binding.keyword - 1);
            document += self.after(separator, binding.keyword, self.binding(binding));
        }
        document + self.keyword(body.start - 1) + self.shape_after(separator, body)
    }

    fn ifs(self, arms: &[(Shape, Shape)], otherwise: &Shape) -> Document<'a> {
        let separator = if arms.len() > 1 { NewLine } else { Step };
        let mut document = self.arena.nil();
        for (index, (condition, result)) in arms.iter().enumerate() {
            let keyword = condition.start - 1;
            if index == 0 {
                document += self.token(keyword);
            } else {
                document +=
                    self.token_after(separator, keyword - 1) + self.token_after(Space, keyword);
            }
            document += self.indent(self.shape_after(Space, condition));
            document += self.keyword(result.start - 1) + self.hanging(result);
        }
        (document + self.token_after(separator, otherwise.start - 1) + self.hanging(otherwise))
            .group()
    }

    /// A `then` or an `in`. After a comment, it stands under its `if` or `let`.
    fn keyword(self, id: Id) -> Document<'a> {
        self.token_after(if self.tokens.gaps[id].has_comments() { Line } else { Space }, id)
    }

    /// As many on each line as fit. A line that goes on starts with its operator, unless that has
    /// a comment after it, which belongs with the operand before.
    fn infix(self, operands: &[Shape]) -> Document<'a> {
        let operation = |operand: &Shape| {
            let (operator, gaps) = (operand.start - 1, &self.tokens.gaps);
            if gaps[operand.start].trailing.is_some() && !gaps[operator].has_comments() {
                return self.token_after(Space, operator) + self.shape_after(Line, operand);
            }
            self.after(Line, operator, self.token(operator) + self.shape_after(Space, operand))
                .group()
        };
        self.shape(&operands[0])
            + self.indent(self.arena.concat(operands[1..].iter().map(operation)))
    }

    /// As many on each line as fit. A lone tuple, or a lambda at the end, opens on the first line.
    fn words(self, words: &[Shape]) -> Document<'a> {
        let [before @ .., last] = words else { return self.arena.nil() };
        let Kind::Parentheses(List { items, .. }) = &*last.kind else { return self.filled(words) };
        let opening_end = match &items[..] {
            [only] => opening_end(only),
            [_, _, ..] if before.len() == 1 => Some(last.start + 1),
            _ => None,
        };
        let Some(end) = opening_end else { return self.filled(words) };
        self.filled(before) + self.opening_behind(last, end)
    }

    fn filled(self, words: &[Shape]) -> Document<'a> {
        let is_wide = |word: &Shape| matches!(&*word.kind, Kind::Parentheses(list) if self.width_of(list) > WIDEST_FILLED);
        let takes_a_line_each = words[1..].iter().any(is_wide);
        let mut arguments = self.arena.nil();
        for word in &words[1..] {
            let argument = self.shape_after(Line, word);
            arguments += if takes_a_line_each { argument } else { argument.group() };
        }
        self.shape(&words[0]) + self.indent(arguments).group()
    }

    fn width_of(self, list: &List) -> usize {
        self.tokens.width(list.open..list.close + 1, WIDTH)
    }

    fn links(self, mut shape: &Shape) -> Option<Vec<Link<'_>>> {
        let mut links = Vec::new();
        while let Some(link) = Link::of(shape) {
            shape = link.last_item();
            links.push(link);
        }
        let head = |link: &Link| self.tokens.texts[link.start];
        if links.len() < LEAST_LINKS {
            links.truncate(links.iter().take_while(|link| head(link) == head(&links[0])).count());
        }
        if links.len() >= LEAST_LIKE_LINKS { Some(links) } else { None }
    }

    fn parentheses(self, list: &List) -> Document<'a> {
        match &list.items[..] {
            [] => self.token(list.open) + self.closer(Nothing, list.close),
            // Continuations stand one below another, as statements would.
            [only]
                if let Kind::Lambda(parameters, body) = &*only.kind
                    && ends_in_lambda(body) =>
            {
                let lambda =
                    self.parameters(only.start, *parameters) + self.shape_after(Line, body).group();
                self.token(list.open)
                    + self.after(Nothing, only.start, lambda)
                    + self.closer(Nothing, list.close)
            }
            [only] => {
                let inner = self.shape_after(Nothing, only);
                let is_vertical = matches!(*only.kind, Kind::Let(..) | Kind::If(..));
                let inner = if is_vertical { self.indent(inner) } else { inner };
                self.token(list.open) + inner + self.closer(Nothing, list.close)
            }
            _ => self.list(list, Break, Step),
        }
    }

    fn braces(self, list: &List) -> Document<'a> {
        if list.items.is_empty() {
            return self.token(list.open) + self.closer(Nothing, list.close);
        }
        let is_sum = self.tokens.is_any_of(list.open - 1, &["+"]);
        self.list(
            list,
            Line,
            if is_sum || list.items.len() <= MOST_BRANCHES_ON_A_LINE { Step } else { NewLine },
        )
    }

    /// `edge` is inside each bracket, and `between` after each comma.
    fn list(self, list: &List, edge: Separator, between: Separator) -> Document<'a> {
        let mut items = self.shape_after(edge, &list.items[0]);
        for item in &list.items[1..] {
            items += self.token_after(Nothing, item.start - 1);
            // In `'cons: Nat, List`, the second is part of the same case.
            let continues_case = edge == Line && !matches!(*item.kind, Kind::Labelled(..));
            items += if continues_case {
                self.indent(self.shape_after(Line, item)).group()
            } else {
                self.shape_after(between, item)
            };
        }
        (self.token(list.open) + self.indent(items) + self.closer(edge, list.close)).group()
    }

    /// The links fill their lines at one indentation, and so do the closing parentheses.
    fn chain(self, links: &[Link]) -> Document<'a> {
        let separator = |link: &Link| if link.list.items.len() > 1 { Line } else { Break };
        let mut rest = self.arena.nil();
        for [before, link] in links.array_windows() {
            rest += self.after(separator(before), link.start, self.link(link)).group();
        }
        let last = &links[links.len() - 1];
        rest += self.shape_after(separator(last), last.last_item()).group();
        for (index, link) in links.iter().rev().enumerate() {
            // The first few stay with the last item.
            rest += self
                .closer(if index < LEAST_LINKS { Nothing } else { Break }, link.list.close)
                .group();
        }
        self.link(&links[0]) + self.indent(rest)
    }

    /// Up to its last item.
    fn link(self, Link { words, list, .. }: &Link) -> Document<'a> {
        let mut document = match words {
            [] => self.token(list.open),
            _ => self.filled(words) + self.token_after(Space, list.open),
        };
        for (index, [item, next]) in list.items.array_windows().enumerate() {
            let item = self.shape_after(if index == 0 { Nothing } else { Line }, item);
            document += (item + self.token_after(Nothing, next.start - 1)).group();
        }
        document
    }
}

/// Where the part ends that may stay on the line before the rest: `\x. \y.`, `match x {` or `+{`.
fn opening_end(shape: &Shape) -> Option<Id> {
    match &*shape.kind {
        Kind::Lambda(_, body) => Some(body.start),
        Kind::Match(_, list) | Kind::Braces(list) => Some(list.open + 1),
        _ => None,
    }
}

fn ends_in_lambda(shape: &Shape) -> bool {
    Link::of(shape).is_some_and(|call| {
        !call.words.is_empty() && matches!(*call.last_item().kind, Kind::Lambda(..))
    })
}
