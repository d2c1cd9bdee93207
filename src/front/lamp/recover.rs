//! Makes the best tree that it can of an item with syntax errors, so that an editor still knows the
//! rest of it. No program is ever run from such a tree.
//!
//! A token that is missing is taken as read, one that nothing wants is skipped, and a missing part
//! is a name with no letters. Indentation tells where a half-typed line ends:
//!
//! ```text
//! let y = x +            let y = x + ? in
//! let z = y in z         let z = y in z
//! ```

use super::ast::{Branch, Expr, ExprKind, Item, Name, Node, Pattern, PatternKind, Type, TypeKind};
use super::lexer;
use super::sugar::Parenthesised;
use crate::front::common::token::{Lexeme, Token};
use crate::text::source::Span;

/// The name of a type that has yet to be written.
const MISSING_TYPE: &str = "?";
const OPEN_FORMS: [&str; 5] = ["\\", "let", "if", "match", "switch"];
/// Past this, the rest of the item is skipped.
const DEEPEST: usize = 10_000;

struct Reader<'l, 'a> {
    text: &'a str,
    rest: &'l [Lexeme<'a>],
    /// Of the last token that was taken.
    end: u32,
    /// The tokens that the enclosing forms wait for, from the outermost in.
    awaited: Vec<&'static str>,
    /// A line that starts in this column, or before it, does not continue the present part.
    margin: Option<usize>,
    depth: usize,
}

/// A label alone on its line parses as the start of the next branch's pattern, but is far likelier
/// to be a branch of its own that is being typed.
pub fn has_lone_label(text: &str, lexemes: &[Lexeme]) -> bool {
    lexemes.array_windows().any(|[before, first, second]| {
        before.token.is_any_of(&["{", ","])
            && matches!([first.token, second.token], [Token::Label(_), Token::Label(_)])
            && text[first.span.to(second.span).range()].contains('\n')
    })
}

pub fn item<'a>(text: &'a str, lexemes: &[Lexeme<'a>]) -> Option<Item<'a>> {
    let mut reader =
        Reader { text, rest: lexemes, end: 0, awaited: Vec::new(), margin: None, depth: 0 };
    let first = reader.take()?;
    let name = match (first.token, reader.peek()) {
        (Token::Fixed("main"), _) => Name { text: "main", span: first.span },
        (Token::Fixed("def" | "type"), Some(Token::Name(_) | Token::Variable(_))) => reader.name(),
        (Token::Fixed("def"), _) => reader.no_name(),
        _ => return None,
    };
    if first.token == Token::Fixed("type") {
        reader.accept("=");
        return Some(Item::Type(name, reader.ty()));
    }
    let ty = reader.annotation();
    Some(Item::Definition(name, ty, reader.expr()))
}

impl<'a> Reader<'_, 'a> {
    fn expr(&mut self) -> Expr<'a> {
        let mut expr = self.operation(0);
        loop {
            let start = expr.span.start;
            let kind = if self.accept(":") {
                ExprKind::Annotated(expr, self.ty())
            } else if self.skip_stray() || self.starts_operand() {
                // What follows is kept too, as if it were an argument.
                ExprKind::Apply(expr, self.operation(0))
            } else {
                return expr;
            };
            expr = self.node(start, kind);
        }
    }

    fn operation(&mut self, level: u8) -> Expr<'a> {
        let mut left = self.application();
        while let Some(operator) = self.peek().and_then(lexer::operator)
            && operator.in_lamp().level >= level
        {
            let (start, at) = (left.span.start, self.name().span);
            let right = self.operation(operator.in_lamp().level + 1);
            left = self.node(start, ExprKind::Binary(operator, at, left, right));
        }
        left
    }

    fn application(&mut self) -> Expr<'a> {
        if !self.starts_operand() {
            let Name { text, span } = self.no_name();
            return Node::new(ExprKind::Variable(text), span);
        }
        let mut expr = self.nested(Self::operand);
        while self.starts_operand() && !self.is_at(&OPEN_FORMS) {
            let (start, argument) = (expr.span.start, self.nested(Self::atom));
            expr = self.node(start, ExprKind::Apply(expr, argument));
        }
        expr
    }

    fn operand(&mut self) -> Expr<'a> {
        let start = self.start();
        let kind = match self.peek() {
            Some(Token::Fixed("\\")) => self.lambda(),
            Some(Token::Fixed("let")) => self.let_in(),
            Some(Token::Fixed("if")) => {
                let line = self.indentation();
                self.take();
                self.awaited.push("else");
                let test = self.until("then", line, Self::expr);
                self.awaited.pop();
                ExprKind::If(test, self.until("else", line, Self::expr), self.expr())
            }
            Some(Token::Fixed("match" | "switch")) => {
                let line = self.indentation();
                self.take();
                ExprKind::Match(self.within("{", line, Self::expr), self.branches())
            }
            Some(Token::Label(_)) => {
                let label = self.name();
                let payload = match self.peek() {
                    _ if !self.starts_operand() || self.is_at(&OPEN_FORMS) => {
                        Node::new(ExprKind::Tuple(Vec::new()), label.span)
                    }
                    Some(Token::Label(_)) => self.nested(Self::operand),
                    _ => self.atom(),
                };
                ExprKind::Inject(label, payload)
            }
            _ => return self.atom(),
        };
        self.node(start, kind)
    }

    fn lambda(&mut self) -> ExprKind<'a> {
        self.take();
        if self.is_at(&["{"]) {
            return ExprKind::MatchLambda(self.branches());
        }
        let name = self.binder();
        self.accept(".");
        ExprKind::Lambda(name, self.expr())
    }

    fn let_in(&mut self) -> ExprKind<'a> {
        let line = self.indentation();
        self.take();
        if self.is_at(&["("]) {
            let pattern = self.until("=", line, Self::pattern);
            let value = self.until("in", line, Self::expr);
            return ExprKind::Match(value, vec![Branch { pattern, body: self.expr() }]);
        }
        let (name, ty, value) =
            self.until("in", line, |this| (this.binder(), this.annotation(), this.expr()));
        ExprKind::Let(name, ty, value, self.expr())
    }

    fn atom(&mut self) -> Expr<'a> {
        if self.is_at(&["("]) {
            return self.parenthesised(Self::expr).group(ExprKind::Tuple);
        }
        let (token, name) = (self.peek(), self.name());
        let kind = match token {
            Some(Token::Number(digits)) => ExprKind::Number(digits),
            Some(Token::Fixed(word @ ("True" | "False"))) => ExprKind::Boolean(word == "True"),
            Some(Token::Name(text)) => ExprKind::Global(text),
            Some(Token::Label(_)) => {
                ExprKind::Inject(name, Node::new(ExprKind::Tuple(Vec::new()), name.span))
            }
            _ => ExprKind::Variable(name.text),
        };
        Node::new(kind, name.span)
    }

    fn branches(&mut self) -> Vec<Branch<'a>> {
        if !self.is_at(&["{"]) {
            return Vec::new();
        }
        self.list("}", |this| {
            let line = this.indentation();
            let pattern = this.until(":", line, Self::pattern);
            Branch { pattern, body: this.within(",", line, Self::expr) }
        })
    }

    fn pattern(&mut self) -> Pattern<'a> {
        let start = self.start();
        let kind = match self.peek() {
            Some(Token::Fixed("(")) => {
                return self.parenthesised(Self::pattern).group(PatternKind::Tuple);
            }
            Some(Token::Variable(_)) => PatternKind::Variable(self.name().text),
            Some(Token::Label(_)) => {
                let label = self.name();
                let has_payload = self.starts_operand() && self.indentation().is_none();
                let unit = Node::new(PatternKind::Tuple(Vec::new()), label.span);
                PatternKind::Inject(
                    label,
                    if has_payload { self.nested(Self::pattern) } else { unit },
                )
            }
            _ => {
                self.accept("_");
                PatternKind::Wildcard
            }
        };
        self.node(start, kind)
    }

    /// The type of a definition or a `let`, and the `=` after it.
    fn annotation(&mut self) -> Option<Type<'a>> {
        let ty = if self.accept(":") { Some(self.ty()) } else { None };
        self.accept("=");
        ty
    }

    fn ty(&mut self) -> Type<'a> {
        let start = self.start();
        let from = match self.peek() {
            Some(Token::Fixed("(")) => self.parenthesised(Self::ty).group(TypeKind::Tuple),
            Some(Token::Fixed("+")) => {
                self.take();
                let cases =
                    if self.is_at(&["{"]) { self.list("}", Self::case) } else { Vec::new() };
                self.node(start, sum(cases))
            }
            found => {
                let is_name = matches!(found, Some(Token::Name(_) | Token::Variable(_)))
                    && self.starts_operand();
                let name = if is_name {
                    self.name()
                } else {
                    Name { text: MISSING_TYPE, ..self.no_name() }
                };
                Node::new(TypeKind::Name(name.text), name.span)
            }
        };
        if !self.accept("->") {
            return from;
        }
        let to = self.nested(Self::ty);
        self.node(start, TypeKind::Function(from, to))
    }

    fn case(&mut self) -> (Option<Name<'a>>, Type<'a>) {
        let label = if let Some(Token::Label(_)) = self.peek() { Some(self.name()) } else { None };
        self.accept(":");
        (label, self.ty())
    }

    fn parenthesised<T>(&mut self, item: fn(&mut Self) -> T) -> Parenthesised<T> {
        let start = self.start();
        let items = self.list(")", item);
        Parenthesised { items, span: Span { start, end: self.end } }
    }

    /// From the bracket that is next to its `closer`.
    fn list<T>(&mut self, closer: &'static str, item: fn(&mut Self) -> T) -> Vec<T> {
        self.take();
        self.awaited.extend([closer, ","]);
        let mut items = Vec::new();
        while !self.accept(closer)
            && self.peek().is_some()
            && (self.is_at(&[","]) || !self.is_at_awaited())
            && !self.is_offside()
        {
            let before = self.rest.len();
            let found = self.nested(item);
            if self.rest.len() < before {
                items.push(found);
            } else {
                self.take();
            }
            self.accept(",");
        }
        self.awaited.truncate(self.awaited.len() - 2);
        items
    }

    /// Reads a part that ends at `closer`, or at a line that is indented no more than `line`.
    fn within<T>(
        &mut self,
        closer: &'static str,
        line: Option<usize>,
        part: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = self.margin;
        self.margin = line.or(outer);
        self.awaited.push(closer);
        let found = part(self);
        self.awaited.pop();
        self.margin = outer;
        found
    }

    /// Like `within`, and takes the closer too.
    fn until<T>(
        &mut self,
        closer: &'static str,
        line: Option<usize>,
        part: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let found = self.within(closer, line, part);
        self.accept(closer);
        found
    }

    fn nested<T>(&mut self, part: fn(&mut Self) -> T) -> T {
        if self.depth == DEEPEST {
            self.rest = &[];
        }
        self.depth += 1;
        let found = part(self);
        self.depth -= 1;
        found
    }

    /// Skips a token that can start nothing, and that no form waits for.
    fn skip_stray(&mut self) -> bool {
        let is_stray =
            self.peek().is_some_and(|token| !is_start_of_operand(token)) && !self.is_at_awaited();
        is_stray && self.take().is_some()
    }

    fn starts_operand(&self) -> bool {
        self.peek().is_some_and(is_start_of_operand) && !self.is_offside()
    }

    fn is_offside(&self) -> bool {
        self.indentation().zip(self.margin).is_some_and(|(column, margin)| column <= margin)
    }

    /// Of the next token, if it is the first on its line.
    fn indentation(&self) -> Option<usize> {
        let gap = &self.text[self.end as usize..self.rest.first()?.span.start as usize];
        Some(gap.rsplit_once('\n')?.1.len())
    }

    fn is_at_awaited(&self) -> bool {
        self.is_at(&self.awaited)
    }

    fn is_at(&self, words: &[&str]) -> bool {
        self.peek().is_some_and(|token| token.is_any_of(words))
    }

    fn peek(&self) -> Option<Token<'a>> {
        Some(self.rest.first()?.token)
    }

    fn take(&mut self) -> Option<Lexeme<'a>> {
        let lexeme = *self.rest.split_off_first()?;
        self.end = lexeme.span.end;
        Some(lexeme)
    }

    fn accept(&mut self, word: &str) -> bool {
        self.is_at(&[word]) && self.take().is_some()
    }

    fn binder(&mut self) -> Name<'a> {
        let is_variable = matches!(self.peek(), Some(Token::Variable(_) | Token::Fixed("_")));
        if is_variable && !self.is_offside() { self.name() } else { self.no_name() }
    }

    /// Takes the next token, whatever it is.
    fn name(&mut self) -> Name<'a> {
        match self.take() {
            Some(Lexeme { token: Token::Label(text), span }) => Name { text, span },
            Some(Lexeme { span, .. }) => Name { text: &self.text[span.range()], span },
            None => self.no_name(),
        }
    }

    fn no_name(&self) -> Name<'a> {
        Name { text: "", span: Span { start: self.end, end: self.end } }
    }

    fn start(&self) -> u32 {
        self.rest.first().map_or(self.end, |next| next.span.start)
    }

    fn node<Kind>(&self, start: u32, kind: Kind) -> Node<Kind> {
        Node::new(kind, Span { start: start.min(self.end), end: self.end })
    }
}

fn is_start_of_operand(token: Token) -> bool {
    match token {
        Token::Fixed(word) => {
            OPEN_FORMS.contains(&word) || ["(", "_", "True", "False"].contains(&word)
        }
        Token::Number(_) | Token::Variable(_) | Token::Name(_) | Token::Label(_) => true,
        Token::String(_) | Token::OddSpace | Token::Invalid => false,
    }
}

/// A case without a label continues the payload before it. A missing payload counts as `()`, so
/// that the rest of the sum is still known.
fn sum<'a>(items: Vec<(Option<Name<'a>>, Type<'a>)>) -> TypeKind<'a> {
    let mut cases: Vec<(Name, Parenthesised<Type>)> = Vec::new();
    for (label, ty) in items {
        cases
            .extend(label.map(|label| (label, Parenthesised { items: Vec::new(), span: ty.span })));
        if let Some((_, payload)) = cases.last_mut()
            && !matches!(*ty.kind, TypeKind::Name(MISSING_TYPE))
        {
            payload.items.push(ty);
        }
    }
    TypeKind::Sum(
        cases.into_iter().map(|(label, payload)| (label, payload.group(TypeKind::Tuple))).collect(),
    )
}
