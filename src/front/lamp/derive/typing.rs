//! Records the judgments that the checker makes, and presents them as the manual's derivation.
//! As there, `↓` synthesises a type and `↑` checks one.

use crate::diagnostic::Diagnostic;
use crate::front::lamp::ast::{Binary, Expr, ExprKind};
use crate::front::lamp::check::Checker;
use crate::front::lamp::token::Token;
use crate::front::lamp::written::Written;
use crate::proof::{self, Line, abridged};
use crate::source::Span;
use logos::Logos;

const LONGEST_CONTEXT: usize = 4;

/// A list of bindings, by its last link in `Trace::bindings`.
type Context = Option<usize>;

/// It records nothing unless it is on.
#[derive(Default)]
pub struct Trace<'a> {
    pub is_on: bool,
    bindings: Vec<(&'a str, Written, Context)>,
    context: Context,
    judgments: Vec<Judgment<'a>>,
    /// The judgments that have begun and not ended.
    open: Vec<usize>,
    diagnostics_seen: usize,
}

struct Judgment<'a> {
    context: Context,
    /// `None` for a `()` that the source leaves out.
    span: Option<Span>,
    rule: &'static str,
    variable: Option<&'a str>,
    is_tuple: bool,
    /// Whether the rule only synthesises, so that checking goes through `↓↑`.
    only_synthesises: bool,
    expected: Option<Written>,
    found: Option<Written>,
    premises: Vec<usize>,
    error: Option<String>,
    has_failed_premise: bool,
}

impl<'a> Trace<'a> {
    pub fn bind(&mut self, name: &'a str, ty: Written) {
        if self.is_on {
            self.bindings.push((name, ty, self.context));
            self.context = Some(self.bindings.len() - 1);
        }
    }

    pub fn unbind(&mut self) {
        self.context = self.context.and_then(|last| self.bindings[last].2);
    }

    pub fn begin(
        &mut self,
        expr: &Expr<'a>,
        expected: Option<Written>,
        diagnostics: &[Diagnostic],
    ) {
        if !self.is_on {
            return;
        }
        self.assign_errors(diagnostics);
        let (rule, only_synthesises) = rule_for(&expr.kind);
        let is_unit = matches!(&*expr.kind, ExprKind::Tuple(fields) if fields.is_empty());
        self.open.push(self.judgments.len());
        self.judgments.push(Judgment {
            context: self.context,
            span: (!is_unit).then_some(expr.span),
            rule,
            variable: if let ExprKind::Variable(name) = *expr.kind { Some(name) } else { None },
            is_tuple: matches!(*expr.kind, ExprKind::Tuple(_)),
            only_synthesises,
            expected,
            found: None,
            premises: Vec::new(),
            error: None,
            has_failed_premise: false,
        });
    }

    /// `found` is what the rule gave, before it was compared with what was expected.
    pub fn end(&mut self, found: Option<Written>, diagnostics: &[Diagnostic]) {
        if !self.is_on {
            return;
        }
        self.assign_errors(diagnostics);
        let Some(id) = self.open.pop() else { return };
        let judgment = &mut self.judgments[id];
        judgment.found = found;
        if found.is_none() && !judgment.fails() {
            judgment.error = Some("this uses something that has an error of its own".into());
        }
        let fails = judgment.fails();
        // The derivation goes only as far as the first premise that fails.
        if let Some(parent) =
            self.open.last().map(|&it| &mut self.judgments[it]).filter(|it| !it.fails())
        {
            parent.premises.push(id);
            parent.has_failed_premise = fails;
        }
    }

    /// Any error since the last look is that of the innermost open judgment.
    fn assign_errors(&mut self, diagnostics: &[Diagnostic]) {
        let error = diagnostics[self.diagnostics_seen..].iter().find(|it| it.is_error);
        self.diagnostics_seen = diagnostics.len();
        if let Some(judgment) =
            self.open.last().map(|&it| &mut self.judgments[it]).filter(|it| !it.fails())
        {
            judgment.error = error.map(|it| it.message.replace('`', ""));
        }
    }

    pub fn root<'t>(&self, checker: &'t Checker<'a>) -> Option<Step<'t, 'a>> {
        (!self.judgments.is_empty()).then(|| Step::of(checker, 0))
    }
}

impl Judgment<'_> {
    fn fails(&self) -> bool {
        self.error.is_some() || self.has_failed_premise
    }
}

fn rule_for(kind: &ExprKind) -> (&'static str, bool) {
    match kind {
        ExprKind::Number(_) => ("T-Nat", true),
        ExprKind::Boolean(_) => ("T-Bool", true),
        ExprKind::Variable(_) => ("T-Id", true),
        ExprKind::Global(_) => ("T-Abbrev", true),
        ExprKind::Binary(Binary::Equal, ..) => ("T-Eq", true),
        ExprKind::Binary(Binary::And | Binary::Or, ..) => ("T-Logic", true),
        ExprKind::Binary(
            Binary::Add | Binary::Subtract | Binary::Multiply | Binary::Divide | Binary::Remainder,
            ..,
        ) => ("T-Arith", true),
        ExprKind::Binary(..) => ("T-Cmp", true),
        ExprKind::Apply(..) => ("T-App", true),
        ExprKind::Annotated(..) => ("T-Ann", true),
        ExprKind::If(..) => ("T-If", false),
        ExprKind::Let(..) => ("T-Let", false),
        ExprKind::Lambda(..) => ("T-Lambda", false),
        ExprKind::MatchLambda(_) => ("T-Lambda, T-Match", false),
        ExprKind::Tuple(_) => ("T-Pack", false),
        ExprKind::Inject(..) => ("T-Inj", false),
        ExprKind::Match(..) => ("T-Match", false),
    }
}

/// One recorded judgment can be several lines of the derivation.
#[derive(Clone, Copy)]
pub struct Step<'t, 'a> {
    checker: &'t Checker<'a>,
    judgment: &'t Judgment<'a>,
    view: View,
}

#[derive(Clone, Copy, PartialEq)]
enum View {
    ChangeOfMode,
    /// The rule itself. For a variable, in what is left of the context after some weakening.
    Rule(Context),
    TypesAreEqual,
    Error,
}

impl<'t, 'a> Step<'t, 'a> {
    fn of(checker: &'t Checker<'a>, id: usize) -> Self {
        let judgment = &checker.trace.judgments[id];
        let changes_mode = judgment.only_synthesises && judgment.expected.is_some();
        Self {
            checker,
            judgment,
            view: if changes_mode { View::ChangeOfMode } else { View::Rule(judgment.context) },
        }
    }

    /// Whether the error is that the type that was synthesised is not the one expected.
    fn is_mismatch(&self) -> bool {
        self.judgment.only_synthesises
            && self.judgment.found.is_some()
            && self.judgment.error.is_some()
    }

    /// The context without its last binding, if that is not the variable's.
    fn weakened(&self, context: Context) -> Option<Context> {
        let (name, _, rest) = self.checker.trace.bindings[context?];
        (self.judgment.found.is_some() && name != self.judgment.variable?).then_some(rest)
    }

    fn type_text(&self, ty: Option<Written>) -> String {
        ty.map_or("?".into(), |ty| self.checker.written.show(ty))
    }

    fn conclusion(&self, rule: &'static str, context: Context, checks: bool, width: u16) -> Line {
        let bindings = &self.checker.trace.bindings;
        let links =
            std::iter::successors(context, |&link| bindings[link].2).take(LONGEST_CONTEXT + 1);
        let binding = |link: usize| {
            format!("{}: {}", bindings[link].0, self.type_text(Some(bindings[link].1)))
        };
        let mut shown: Vec<_> = links.map(binding).collect();
        shown.iter_mut().skip(LONGEST_CONTEXT).for_each(|oldest| *oldest = "…".into());
        shown.reverse();
        let context = if shown.is_empty() { "·".into() } else { shown.join(", ") };
        let (arrow, ty) =
            if checks { ('↑', self.judgment.expected) } else { ('↓', self.judgment.found) };
        Line::Judgment {
            rule,
            text: format!(
                "{context} ⊢ {} {arrow} {}",
                abridged(&self.expression(), width),
                self.type_text(ty)
            ),
        }
    }

    /// Its source on one line, without comments or needless parentheses around it.
    fn expression(&self) -> String {
        let Some(span) = self.judgment.span else { return "()".into() };
        let source = &self.checker.source.text[span.range()];
        let tokens: Vec<_> = Token::lexer(source)
            .spanned()
            .filter(|it| it.0 != Ok(Token::OddSpace))
            .map(|it| it.1)
            .collect();
        let mut depth = 0;
        let closes_first = |range: &std::ops::Range<usize>| {
            depth +=
                i32::from(&source[range.clone()] == "(") - i32::from(&source[range.clone()] == ")");
            depth == 0
        };
        let is_enclosed =
            tokens.len() > 2 && tokens.iter().position(closes_first) == Some(tokens.len() - 1);
        let tokens = if is_enclosed && !self.judgment.is_tuple {
            &tokens[1..tokens.len() - 1]
        } else {
            &tokens
        };
        let mut text = String::from(&source[tokens[0].clone()]);
        for [before, token] in tokens.array_windows() {
            text += if before.end < token.start { " " } else { "" };
            text += &source[token.clone()];
        }
        text
    }
}

impl proof::Step for Step<'_, '_> {
    fn line(&self, width: u16) -> Line {
        let Judgment { context, rule, expected, found, only_synthesises, error, .. } =
            self.judgment;
        match self.view {
            View::ChangeOfMode => self.conclusion("↓↑", *context, true, width),
            View::Rule(context) if self.weakened(context).is_some() => {
                self.conclusion("T-Weaken", context, false, width)
            }
            View::Rule(context) => {
                self.conclusion(rule, context, expected.is_some() && !only_synthesises, width)
            }
            View::TypesAreEqual => Line::Remark(format!(
                "({} = {})",
                self.type_text(*expected),
                self.type_text(*found)
            )),
            View::Error => Line::Failure(abridged(error.as_deref().unwrap_or_default(), 200)),
        }
    }

    fn premises(&self) -> Vec<Self> {
        let seen_as = |view| Self { view, ..*self };
        match self.view {
            View::ChangeOfMode => {
                let rule = seen_as(View::Rule(self.judgment.context));
                let last = if self.is_mismatch() { View::Error } else { View::TypesAreEqual };
                [rule].into_iter().chain((!rule.fails()).then(|| seen_as(last))).collect()
            }
            View::Rule(context) if let Some(rest) = self.weakened(context) => {
                vec![seen_as(View::Rule(rest))]
            }
            View::Rule(_) => {
                let has_own_error = self.judgment.error.is_some() && !self.is_mismatch();
                let premises = self.judgment.premises.iter().map(|&id| Self::of(self.checker, id));
                premises.chain(has_own_error.then(|| seen_as(View::Error))).collect()
            }
            View::TypesAreEqual | View::Error => Vec::new(),
        }
    }

    fn fails(&self) -> bool {
        match self.view {
            View::Rule(_) => self.judgment.fails() && !self.is_mismatch(),
            View::ChangeOfMode | View::Error => self.judgment.fails(),
            View::TypesAreEqual => false,
        }
    }
}
