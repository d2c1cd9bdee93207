//! From text to items. `def`, `type` and `main` can only start an item, so each item is parsed on
//! its own, and an error in one hides nothing in the others.

use super::ast::{Branch, Expr, ExprKind, Item, Name, Node, Pattern, PatternKind, Type, TypeKind};
use super::syntax_error;
use super::token::Token;
use crate::diagnostic::Diagnostic;
use crate::front::outline::{Part, Role};
use crate::front::syntax::{self, check_brackets};
use crate::front::syntax_error::not_in_course;
use crate::source::Span;
use logos::Logos;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, reason = "generated")]
    grammar,
    "/front/lamp/grammar.rs"
);

pub type Spanned<'a> = syntax::Spanned<Token<'a>>;

pub fn parse<'a>(text: &'a str, strict: bool, diagnostics: &mut Vec<Diagnostic>) -> Vec<Item<'a>> {
    let mut sugar = Sugar { text, strict, diagnostics };
    let tokens = sugar.tokens(text);
    let chunks: Vec<_> = tokens.chunk_by(|before, next| !starts_item(before.1, next.1)).collect();
    let mut items = Vec::new();
    for (index, &tokens) in chunks.iter().enumerate() {
        let next = chunks.get(index + 1).map(|next| next[0]);
        let item = check_brackets(text, tokens).and_then(|()| {
            let item = grammar::ItemParser::new().parse(&mut sugar, tokens.iter().copied());
            item.map_err(|error| Box::new(syntax_error::explain(text, tokens, next, error)))
        });
        match item {
            Ok(item) => items.push(item),
            Err(error) => {
                sugar.diagnostics.push(*error);
                items.extend(broken(tokens));
            }
        }
    }
    items
}

/// The items of a text, after an expression if it starts with one.
pub fn outline(text: &str) -> Vec<Part> {
    let tokens = Sugar { text, strict: false, diagnostics: &mut Vec::new() }.tokens(text);
    let part = |tokens: &[Spanned]| {
        let role = match (tokens[0].1, broken(tokens)) {
            (Token::Main, _) => Role::Main,
            (_, Some(Item::BrokenType(name))) => Role::Type(name.text.into()),
            (_, Some(Item::BrokenDefinition(name))) => Role::Definition(name.text.into()),
            (Token::Def | Token::Type, _) => Role::Definition(String::new()),
            _ => Role::Expression,
        };
        Part { role, span: Span::new(tokens[0].0, tokens[tokens.len() - 1].2) }
    };
    tokens.chunk_by(|before, next| !starts_item(before.1, next.1)).map(part).collect()
}

/// A keyword where a variable belongs is a mistake within the item, not the start of the next.
fn starts_item(before: Token, token: Token) -> bool {
    token.starts_item() && !matches!(before, Token::Lambda | Token::Let | Token::Def)
}

fn broken<'a>(tokens: &[Spanned<'a>]) -> Option<Item<'a>> {
    let name = |text, start, end| Name { text, span: Span::new(start, end) };
    match *tokens {
        [(_, Token::Type, _), (start, Token::Name(text), end), ..] => {
            Some(Item::BrokenType(name(text, start, end)))
        }
        [(_, Token::Def, _), (start, Token::Name(text), end), ..] => {
            Some(Item::BrokenDefinition(name(text, start, end)))
        }
        [(start, Token::Main, end), ..] => Some(Item::BrokenDefinition(name("main", start, end))),
        _ => None,
    }
}

/// The grammar's actions that remove sugar, and refuse under `--strict` what the course lacks.
pub struct Sugar<'s> {
    text: &'s str,
    strict: bool,
    diagnostics: &'s mut Vec<Diagnostic>,
}

impl Sugar<'_> {
    fn extension(&mut self, span: Span, what: &str, help: String) {
        if self.strict {
            self.diagnostics.push(not_in_course(span, what, "LAMP").help(help));
        }
    }

    fn tokens<'a>(&mut self, text: &'a str) -> Vec<Spanned<'a>> {
        let mut tokens = Vec::new();
        for (token, range) in Token::lexer(text).spanned() {
            let token = token.unwrap_or(Token::Invalid);
            let (span, written) = (Span::new(range.start, range.end), &text[range.clone()]);
            if token.is_extra_operator() {
                let help = "the course has only `+`, `-`, `*` and `==`".into();
                self.extension(span, &format!("`{written}`"), help);
            } else if token != Token::Invalid && !written.is_ascii() {
                let what =
                    if token == Token::OddSpace { "this space" } else { &format!("`{written}`") };
                self.extension(span, what, format!("write {}", token.ascii()));
            }
            tokens.extend((token != Token::OddSpace).then_some((range.start, token, range.end)));
        }
        tokens
    }

    /// `(x)` is `x`; any other number of items is a tuple.
    pub fn group<Kind>(
        (items, span): (Vec<Node<Kind>>, Span),
        tuple: fn(Vec<Node<Kind>>) -> Kind,
    ) -> Node<Kind> {
        match <[_; 1]>::try_from(items) {
            Ok([only]) => Node { span, ..only },
            Err(items) => Node::new(tuple(items), span),
        }
    }

    pub fn sum<'a>(
        &mut self,
        items: Vec<(Option<Name<'a>>, Type<'a>)>,
    ) -> Result<TypeKind<'a>, Box<Diagnostic>> {
        let mut cases: Vec<(Name, Vec<Type>)> = Vec::new();
        for (label, ty) in items {
            match (label, cases.last_mut()) {
                (Some(label), _) => cases.push((label, vec![ty])),
                (None, Some((_, fields))) => fields.push(ty),
                (None, None) => {
                    let error = Diagnostic::error(ty.span, "a case of a sum needs a label");
                    return Err(Box::new(error.help("write it like `'some: Nat`")));
                }
            }
        }
        let cases = cases.into_iter().map(|(label, fields)| {
            let span = fields[0].span.to(fields[fields.len() - 1].span);
            if fields.len() > 1 {
                let help = format!("write `({})`", self.excerpt(span));
                self.extension(span, "a tuple payload without parentheses", help);
            }
            (label, Self::group((fields, span), TypeKind::Tuple))
        });
        Ok(TypeKind::Sum(cases.collect()))
    }

    pub fn unpack<'a>(
        &mut self,
        fields: (Vec<Pattern<'a>>, Span),
        subject: Expr<'a>,
        body: Expr<'a>,
    ) -> ExprKind<'a> {
        if let Some(nested) = fields.0.iter().find(|field| !is_variable(field)) {
            self.extension(nested.span, "a nested pattern in `let`", "use `match`".into());
        }
        ExprKind::Match(subject, vec![(Self::group(fields, PatternKind::Tuple), body)])
    }

    pub fn switch<'a>(&mut self, subject: Expr<'a>, branches: Vec<Branch<'a>>) -> ExprKind<'a> {
        for (pattern, _) in &branches {
            if !matches!(&*pattern.kind, PatternKind::Inject(_, payload) if is_variable(payload)) {
                let help = "write `'label x`, or use `match`".into();
                self.extension(pattern.span, "this kind of pattern in a `switch`", help);
            }
        }
        ExprKind::Match(subject, branches)
    }

    pub fn inject<'a>(
        &self,
        label: Name<'a>,
        payload: Expr<'a>,
        further: Vec<Expr<'a>>,
    ) -> Result<Expr<'a>, Box<Diagnostic>> {
        let Some(last) = further.last() else {
            let span = label.span.to(payload.span);
            return Ok(Node::new(ExprKind::Inject(label, payload), span));
        };
        let whole = self.excerpt(payload.span.to(last.span));
        let error =
            Diagnostic::error(further[0].span.to(last.span), "a label takes only one value")
                .label("this is left over")
                .help(format!("add parentheses: `'{} ({whole})`", label.text));
        Err(Box::new(error))
    }

    fn excerpt(&self, span: Span) -> &str {
        Some(&self.text[span.range()])
            .filter(|it| it.len() < 60 && !it.contains('\n'))
            .unwrap_or("...")
    }
}

fn is_variable(pattern: &Pattern) -> bool {
    matches!(*pattern.kind, PatternKind::Wildcard | PatternKind::Variable(_))
}
