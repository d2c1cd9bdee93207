//! Groups the tokens of a program that has parsed. The syntax tree will not do for this, as it has
//! lost the author's parentheses and sugar. Types and patterns have the shapes of expressions.

use super::tokens::{Id, Tokens};
use crate::front::common::token::Token;
use crate::front::lamp::lexer;

pub struct Shape {
    /// Its first token.
    pub start: Id,
    pub kind: Box<Kind>,
}

/// A keyword or a symbol that is not named here is the token before the part that follows it.
pub enum Kind {
    Token,
    /// An application or an injection.
    Words(Vec<Shape>),
    /// Operands of one level, with an operator between each two.
    Infix(Vec<Shape>),
    Parentheses(List),
    /// Of a sum type or of `\{ ... }`, whose first token comes before the list.
    Braces(List),
    /// A branch, or a case of a sum.
    Labelled(Shape, Shape),
    /// With the number of `\x.`s before the body.
    Lambda(usize, Shape),
    Let(Vec<Binding>, Shape),
    /// Each condition and its result, and then the last `else`.
    If(Vec<(Shape, Shape)>, Shape),
    Match(Shape, List),
}

pub struct List {
    pub open: Id,
    pub items: Vec<Shape>,
    pub close: Id,
}

/// An item, or a `let` up to its `in`.
pub struct Binding {
    pub keyword: Id,
    /// `main` has none.
    pub name: Option<Shape>,
    pub ty: Option<Shape>,
    pub value: Shape,
}

struct Reader<'t> {
    tokens: &'t Tokens<'t>,
    next: Id,
}

const ANNOTATION: u8 = 0;
/// The loosest level within a type, or before the `:` of a branch.
const ARROW: u8 = 1;

pub fn items(tokens: &Tokens) -> Vec<Binding> {
    let mut reader = Reader { tokens, next: 0 };
    let mut items = Vec::new();
    while reader.next < tokens.kinds.len() {
        items.push(reader.binding());
    }
    items
}

impl Reader<'_> {
    fn binding(&mut self) -> Binding {
        let keyword = self.take();
        let name = if self.is_at(&[":", "="]) { None } else { Some(self.atom()) };
        let ty = if self.accept(":") { Some(self.infix(ARROW)) } else { None };
        self.accept("=");
        Binding { keyword, name, ty, value: self.expr() }
    }

    fn expr(&mut self) -> Shape {
        let start = self.next;
        let kind = if self.is_at_lambda() {
            let mut parameters = 0;
            while self.is_at_lambda() {
                self.next += 3;
                parameters += 1;
            }
            Kind::Lambda(parameters, self.expr())
        } else if self.is_at(&["let"]) {
            let mut bindings = Vec::new();
            while self.is_at(&["let"]) {
                bindings.push(self.binding());
                self.accept("in");
            }
            Kind::Let(bindings, self.expr())
        } else if self.is_at(&["if"]) {
            let mut arms = Vec::new();
            while self.accept("if") {
                let condition = self.expr();
                self.accept("then");
                arms.push((condition, self.expr()));
                self.accept("else");
            }
            Kind::If(arms, self.expr())
        } else if self.accept("match") || self.accept("switch") {
            Kind::Match(self.expr(), self.list(Self::labelled))
        } else {
            return self.infix(ANNOTATION);
        };
        Shape { start, kind: Box::new(kind) }
    }

    fn infix(&mut self, loosest: u8) -> Shape {
        let mut shape = self.words();
        while let Some(level) = self.level().filter(|&level| level >= loosest) {
            let (start, mut operands) = (shape.start, vec![shape]);
            while self.level() == Some(level) {
                self.take();
                operands.push(self.infix(level + 1));
            }
            shape = Shape { start, kind: Box::new(Kind::Infix(operands)) };
        }
        shape
    }

    /// Of the next token, if it is an operator.
    fn level(&self) -> Option<u8> {
        match *self.tokens.kinds.get(self.next)? {
            Token::Fixed(":") => Some(ANNOTATION),
            Token::Fixed("->") => Some(ARROW),
            token => Some(ARROW + lexer::operator(token)?.in_lamp().level),
        }
    }

    fn words(&mut self) -> Shape {
        let (start, mut words) = (self.next, vec![self.atom()]);
        while self.is_at(&["(", "_", "True", "False"])
            || !matches!(self.tokens.kinds.get(self.next), None | Some(Token::Fixed(_)))
        {
            words.push(self.atom());
        }
        if words.len() == 1 {
            words.remove(0)
        } else {
            Shape { start, kind: Box::new(Kind::Words(words)) }
        }
    }

    fn atom(&mut self) -> Shape {
        let start = self.next;
        let kind = if self.is_at(&["("]) {
            Kind::Parentheses(self.list(Self::expr))
        } else if self.accept("+") || self.accept("\\") {
            Kind::Braces(self.list(Self::labelled))
        } else {
            self.take();
            Kind::Token
        };
        Shape { start, kind: Box::new(kind) }
    }

    fn labelled(&mut self) -> Shape {
        let left = self.infix(ARROW);
        if !self.accept(":") {
            return left;
        }
        Shape { start: left.start, kind: Box::new(Kind::Labelled(left, self.expr())) }
    }

    fn list(&mut self, item: fn(&mut Self) -> Shape) -> List {
        let (open, mut items) = (self.take(), Vec::new());
        while !self.is_at(&[")", "}"]) {
            items.push(item(self));
            self.accept(",");
        }
        List { open, items, close: self.take() }
    }

    fn is_at_lambda(&self) -> bool {
        self.is_at(&["\\"]) && !self.tokens.is_any_of(self.next + 1, &["{"])
    }

    fn is_at(&self, words: &[&str]) -> bool {
        self.tokens.is_any_of(self.next, words)
    }

    fn accept(&mut self, word: &str) -> bool {
        let is_there = self.is_at(&[word]);
        self.next += usize::from(is_there);
        is_there
    }

    fn take(&mut self) -> Id {
        assert!(self.next < self.tokens.kinds.len(), "the program has parsed");
        self.next += 1;
        self.next - 1
    }
}
