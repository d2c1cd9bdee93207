//! Walks the syntax tree, and builds the forms that bind names.

mod cases;
mod checks;
mod data;
mod operations;
mod pairs;
mod pending;

use super::ast::{self, ExprKind, Tree};
use super::notation::{self, UntypedValues};
use super::rules::Rules;
use super::values::{Parameters, Tag, Values};
use crate::front::common::dialect::Dialect;
use crate::front::common::links::{Links, Unrolling};
use crate::front::common::notation::Notations;
use crate::front::common::operators::Binary;
use crate::front::common::printer::{Listing, Precedence};
use crate::front::common::quotation::{Holder, Quotations};
use crate::front::common::recursion::{self, Access};
use crate::front::common::scope::{Scope, not_defined};
use crate::front::common::syntax::{Name, too_deep};
use crate::front::common::{Checked, Elaborated, endless, reject};
use crate::kernel::types::Type;
use crate::kernel::{Definition, Expr, Global, Kind, Lambda, Local, Pattern, Program, Shown};
use crate::text::diagnostic::Diagnostic;
use crate::text::limits;
use crate::text::source::Source;
use checks::Use;
use pending::{Position, has_checked_tail_call};
use rustc_hash::{FxHashMap, FxHashSet};

struct Elaborator<'a> {
    source: &'a Source,
    rules: &'a Rules,
    program: Program,
    values: Values<'a>,
    /// The notation that says in a few words what an operation found.
    summary: u32,
    globals: FxHashMap<&'a str, (Global, Type)>,
    locals: Scope<'a, (Local, Access)>,
    /// The variables of the `let`s whose values are being elaborated.
    being_defined: Scope<'a, ()>,
    /// The recursive functions that hide an outer name, until each uses its own.
    hiding: FxHashSet<Local>,
    links: Links<Type>,
    depth: usize,
    has_checked_tail_call: bool,
    diagnostics: &'a mut Vec<Diagnostic>,
}

/// `listing` writes the program back as source, if functions are to be shown.
pub fn elaborate(
    source: &Source,
    tree: &Tree,
    rules: &Rules,
    listing: impl FnOnce() -> Listing,
    dialect: Dialect,
    diagnostics: &mut Vec<Diagnostic>,
) -> Checked<Elaborated> {
    let parameters = if tree.has_computed_fix { Parameters::Delayable } else { Parameters::Direct };
    let mut elaborator = Elaborator::new(source, tree, rules, parameters, diagnostics);
    let mut value = elaborator.tree(tree)?;
    let mut repeated = Vec::new();
    if elaborator.has_checked_tail_call {
        // Once checks are handed on, no call has the very argument that its caller was given.
        elaborator.program.outputs.push(Shown { value, notation: Program::SILENT });
        endless::warn(&elaborator.program, source, elaborator.diagnostics);
        elaborator =
            Elaborator::new(source, tree, rules, Parameters::WithPendingCheck, &mut repeated);
        value = elaborator.tree(tree)?;
    }

    let Elaborator { mut program, values, links, .. } = elaborator;
    let (syntax, mut notations) = (UntypedValues { rules, values: &values }, Notations::new());
    let notation = notations.of(&syntax, &mut program, value.ty, Precedence::WHOLE);
    program.outputs.push(Shown { value, notation });
    let quotations = if dialect.show_functions {
        links.quote(listing(), &syntax, notations, &mut program)
    } else {
        Quotations::default()
    };
    Ok(Elaborated { program, quotations, result_type: String::new() })
}

impl<'a> Elaborator<'a> {
    fn new(
        source: &'a Source,
        tree: &Tree<'a>,
        rules: &'a Rules,
        parameters: Parameters,
        diagnostics: &'a mut Vec<Diagnostic>,
    ) -> Self {
        let mut program = Program::new();
        let values = Values::new(rules, &tree.data, parameters, &mut program.types);
        let summary = notation::summary(&mut program, rules, &values);
        Self {
            source,
            rules,
            program,
            values,
            summary,
            globals: FxHashMap::default(),
            locals: Scope::default(),
            being_defined: Scope::default(),
            hiding: FxHashSet::default(),
            links: Links::default(),
            depth: 0,
            has_checked_tail_call: false,
            diagnostics,
        }
    }

    /// Gives the value of `main`.
    fn tree(&mut self, tree: &Tree<'a>) -> Checked<Expr> {
        self.definitions(&tree.definitions)?;
        self.expr(&tree.main)
    }

    /// A definition that is a lambda keeps its function type, so that calls of it are direct.
    fn definitions(&mut self, definitions: &[(Name<'a>, ast::Expr<'a>)]) -> Checked<()> {
        let is_lambda = |body: &ast::Expr| matches!(*body.kind, ExprKind::Lambda(..));
        let mut declared = Vec::new();
        for (name, body) in definitions {
            let ty = if is_lambda(body) { self.values.function } else { self.values.any };
            let placeholder =
                Definition { name: name.text.into(), span: name.span, body: Expr::unit() };
            let global = self.program.globals.push(placeholder);
            self.globals.insert(name.text, (global, ty));
            declared.push((global, body));
        }
        for (global, body) in declared {
            let value = self.expr(body)?;
            self.program.globals[global].body =
                if is_lambda(body) { value } else { self.wrap(value) };
        }
        Ok(())
    }

    fn expr(&mut self, expr: &ast::Expr<'a>) -> Checked<Expr> {
        self.expr_at(expr, Position::Plain)
    }

    fn expr_at(&mut self, expr: &ast::Expr<'a>, position: Position) -> Checked<Expr> {
        if self.depth >= limits::NESTING {
            return reject(self.diagnostics, too_deep(expr.span));
        }
        self.depth += 1;
        let elaborated = match (&*expr.kind, position) {
            (ExprKind::If(condition, then, otherwise), _) => {
                self.if_else(condition, [then, otherwise], position)
            }
            (ExprKind::Let(name, value, body), _) => {
                self.being_defined.bind(name.text, ());
                let value = self.expr(value);
                self.being_defined.unbind(name.text);
                value.and_then(|value| self.let_in(*name, value, body, position))
            }
            (ExprKind::Match(subject, rows), _) => self.matching(subject, rows, position),
            (ExprKind::Apply(function, argument), _) => self.apply(function, argument, position),
            (
                ExprKind::Binary(operator @ (Binary::And | Binary::Or), _, left, right),
                Position::Tail(_),
            ) => self.logic_in_tail(*operator, left, right),
            // These have a tail too, and would lose a tail call below.
            (
                ExprKind::Fun(..) | ExprKind::MatchList(..) | ExprKind::MatchChoice(..),
                Position::Tail(_),
            ) => unreachable!("only LAMP hands checks on, and it has none of these forms"),
            _ => self
                .without_tail(expr)
                .map(|value| self.make_pending_check(value.at(expr.span), position)),
        };
        self.depth -= 1;
        elaborated.map(|built| built.at(expr.span))
    }

    /// The forms that hand no pending check on to a part.
    fn without_tail(&mut self, expr: &ast::Expr<'a>) -> Checked<Expr> {
        match &*expr.kind {
            ExprKind::Number(digits) => Ok(Expr::digits(self.rules.numbers, digits)),
            ExprKind::Boolean(value) => Ok(Expr::boolean(*value)),
            ExprKind::Variable(name) => Ok(self.variable(*name)),
            ExprKind::Global(name) => Ok(self.global(*name)),
            ExprKind::Binary(operator, at, left, right) => self.binary(*operator, *at, left, right),
            ExprKind::Lambda(parameters, body) => self.lambda(None, parameters, body),
            ExprKind::Fun(name, parameters, body, rest) => {
                let value = self.recursive(*name, parameters, body)?;
                self.let_in(*name, value, rest, Position::Plain)
            }
            ExprKind::Fix(generator) => self.fix(generator),
            ExprKind::Nil => Ok(self.values.inject(Tag::Nil, Expr::unit())),
            ExprKind::Cons(head, tail) => self.cons(head, tail),
            ExprKind::Head(list) => self.list_field(list, 0, "`!`"),
            ExprKind::Tail(list) => self.list_field(list, 1, "`#`"),
            ExprKind::IsNil(list) => self.is_nil(list),
            ExprKind::Tuple(fields) => self.tuple(fields),
            ExprKind::Inject(label, payload) => self.inject(label, payload),
            ExprKind::Pair(components, parts) => self.pair(*components, parts),
            ExprKind::Project(side, pair) => self.project(*side, pair),
            ExprKind::Choose(side, payload) => self.choose(*side, payload),
            ExprKind::MatchList(list, if_nil, names, if_cons) => {
                self.match_list(list, if_nil, *names, if_cons)
            }
            ExprKind::MatchChoice(choice, arms) => self.match_choice(choice, arms),
            ExprKind::Absurd(subject) => self.absurd(subject),
            ExprKind::If(..) | ExprKind::Let(..) | ExprKind::Match(..) | ExprKind::Apply(..) => {
                unreachable!("these have a tail")
            }
        }
    }

    fn variable(&mut self, name: Name) -> Expr {
        let Some((local, access)) = self.locals.get(name.text) else {
            return self.unbound(name, format!("there is no variable named `{}` here", name.text));
        };
        if let Some(warn) = self.rules.warn_of_hiding
            && self.hiding.remove(&local)
        {
            self.diagnostics.push(warn(name));
        }
        let held = self.program.local(local);
        self.links.variables.insert(name.span, (Holder::Local(local), held.ty));
        access.read(&mut self.program, held)
    }

    fn global(&mut self, name: Name) -> Expr {
        match self.globals.get(name.text) {
            Some(&(global, ty)) => Expr::new(ty, Kind::Global(global)),
            None => self.unbound(name, format!("there is no definition named `{}`", name.text)),
        }
    }

    fn unbound(&mut self, name: Name, message: String) -> Expr {
        let failure = Expr::fail(self.values.any, self.source.run_time_error(name.span, &message));
        let warning = Diagnostic::warning(name.span, message).help("the run fails if it gets here");
        let mut words: Vec<&str> = self.rules.booleans.into_iter().flatten().collect();
        if self.rules.cons.is_some() {
            words.push("Nil");
        }
        let candidates = self.locals.names().chain(self.globals.keys().copied()).chain(words);
        let warning = not_defined(warning, name.text, candidates, self.diagnostics)
            .advise((self.rules.explain_unbound)(name.text))
            .advise(self.being_defined.get(name.text).map(|()| self.rules.how_to_recur));
        self.diagnostics.push(warning);
        failure
    }

    fn if_else(
        &mut self,
        condition: &ast::Expr<'a>,
        [then, otherwise]: [&ast::Expr<'a>; 2],
        position: Position,
    ) -> Checked<Expr> {
        let test = self.expr(condition)?;
        let test = self.condition(test, Use { span: condition.span, by: "`if`" });
        let (then, otherwise) = (self.expr_at(then, position)?, self.expr_at(otherwise, position)?);
        if then.ty == otherwise.ty {
            return Ok(Expr::if_else(test, then, otherwise));
        }
        Ok(Expr::if_else(test, self.wrap(then), self.wrap(otherwise)))
    }

    fn let_in(
        &mut self,
        name: Name<'a>,
        value: Expr,
        body: &ast::Expr<'a>,
        position: Position,
    ) -> Checked<Expr> {
        let local = self.program.new_variable(name.text, value.ty);
        self.locals.bind(name.text, (local, Access::Direct));
        let body = self.expr_at(body, position)?;
        self.locals.unbind(name.text);
        Ok(Expr::let_in(local, value, body))
    }

    fn lambda(
        &mut self,
        itself: Option<Local>,
        parameters: &[Name<'a>],
        body: &ast::Expr<'a>,
    ) -> Checked<Expr> {
        let [name, others @ ..] = parameters else { return self.expr(body) };
        if self.depth + others.len() > limits::NESTING {
            return reject(self.diagnostics, too_deep(name.span));
        }
        if self.values.parameters == Parameters::WithPendingCheck {
            return self.lambda_with_pending_check(*name, body);
        }
        // Without booleans, `&&` and `||` evaluate both sides and give a number.
        self.has_checked_tail_call |= self.rules.booleans.is_some() && has_checked_tail_call(body);
        let ty = self.program.types.parameter(self.values.function);
        let parameter = self.program.new_variable(name.text, ty);
        self.links.functions.insert(name.span, parameter);
        self.locals.bind(name.text, (parameter, self.values.parameters.access()));
        let extra_depth = usize::from(!others.is_empty());
        self.depth += extra_depth;
        let body = self.lambda(None, others, body)?;
        self.depth -= extra_depth;
        self.locals.unbind(name.text);
        Ok(self.program.lambda(Lambda { itself, parameter, body: self.wrap(body) }))
    }

    /// Only LAMP has these, and its functions have one parameter and no name for themselves.
    fn lambda_with_pending_check(&mut self, name: Name<'a>, body: &ast::Expr<'a>) -> Checked<Expr> {
        let parameter =
            self.program.new_local("given", self.program.types.parameter(self.values.function));
        let argument = self.program.new_variable(name.text, self.values.any);
        let pending = self.program.new_local("pending", self.values.pending);
        self.links.functions.insert(name.span, parameter);
        self.locals.bind(name.text, (argument, Access::Direct));
        let body = self.expr_at(body, Position::Tail(pending))?;
        self.locals.unbind(name.text);
        let both = Pattern::Tuple(vec![Pattern::Bind(argument), Pattern::Bind(pending)]);
        let body =
            Expr::matching(self.program.local(parameter), vec![both.leading_to(self.wrap(body))]);
        Ok(self.program.lambda(Lambda { itself: None, parameter, body }))
    }

    fn fix(&mut self, generator: &ast::Expr<'a>) -> Checked<Expr> {
        if let ExprKind::Lambda(names, body) = &*generator.kind {
            return self.recursive(names[0], &names[1..], body);
        }
        let function = self.expr(generator)?;
        let function = self.function(function, Use { span: generator.span, by: "`fix`" });
        let local = self.program.new_local("generator", function.ty);
        let (unrolled, thunk) = recursion::unroll(&mut self.program, local);
        self.links.unrollings.push(Unrolling {
            lambda: thunk,
            generator: local,
            sort: function.ty,
        });
        Ok(Expr::let_in(local, function, unrolled))
    }

    /// `fix (lambda name, parameters. body)`
    fn recursive(
        &mut self,
        name: Name<'a>,
        parameters: &[Name<'a>],
        body: &ast::Expr<'a>,
    ) -> Checked<Expr> {
        if let ([], ExprKind::Lambda(parameters, body)) = (parameters, &*body.kind) {
            return self.recursive(name, parameters, body);
        }
        let (access, ty) = match parameters {
            [] => (Access::Thunk, self.values.any),
            _ => (Access::Direct, self.values.function),
        };
        let ty = access.local_type(&mut self.program, ty);
        let itself = self.program.new_variable(name.text, ty);
        self.links.quotations.generators.insert(itself, (self.rules.fix)(name.text));
        if self.locals.get(name.text).is_some() {
            self.hiding.insert(itself);
        }
        self.locals.bind(name.text, (itself, access));
        let unrolled = self.lambda(Some(itself), parameters, body)?;
        self.locals.unbind(name.text);
        if access == Access::Direct {
            return Ok(unrolled.at(name.span));
        }
        let unrolled = self.wrap(unrolled);
        let (unrolled, thunk) =
            recursion::through_thunk(&mut self.program, itself, unrolled, name.span);
        self.links.functions.insert(body.span, thunk);
        Ok(unrolled)
    }
}
