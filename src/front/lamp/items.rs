//! Checks a program's top level: its names, each definition against its type, and `main`.

use super::ast::{Item, Name};
use super::check::{Checker, Expected};
use super::written::WrittenTypes;
use super::{
    notation::{self, Notations},
    print,
};
use crate::diagnostic::Diagnostic;
use crate::front::{Dialect, Purpose, Reported, has_errors, reject};
use crate::kernel::{Definition, Expr, Program};
use crate::source::{Source, Span};
use rustc_hash::FxHashMap;

/// Records the derivation of the definition named `traced`.
pub fn check_items<'a>(
    source: &'a Source,
    items: &[Item<'a>],
    dialect: Dialect,
    traced: Option<&str>,
    diagnostics: &'a mut Vec<Diagnostic>,
) -> Checker<'a> {
    check_order(source, items, "main: Nat", dialect, diagnostics);
    let mut program = Program::new();
    let written = WrittenTypes::new(items, &mut program.types, diagnostics);
    let mut checker = Checker::new(source, dialect.strict, program, written, diagnostics);

    // Definitions may refer to later ones, so all the types come before any body.
    let (mut bodies, mut query) = (Vec::new(), None);
    for item in items {
        let (name, declared) = match item {
            Item::Definition(name, Some(ty), body) => {
                let declared = checker.resolve(ty).map(|written| {
                    let placeholder = Definition { name: name.text.into(), body: Expr::unit() };
                    let global = checker.program.globals.push(placeholder);
                    bodies.push((global, body, Expected::declared(written, ty.span)));
                    (global, written)
                });
                (name, declared)
            }
            Item::Definition(Name { text: "main", .. }, None, body)
                if dialect.purpose == Purpose::Interact =>
            {
                query = Some(body);
                continue;
            }
            Item::Definition(name, None, _) => (name, reject(checker.diagnostics, untyped(*name))),
            Item::BrokenDefinition(name) => (name, Err(Reported)),
            Item::Type(..) | Item::BrokenType(_) => continue,
        };
        checker.globals.insert(name.text, declared);
    }
    let traced = traced.and_then(|name| checker.globals.get(name)?.ok()).map(|it| it.0);
    for (global, body, expected) in bodies {
        checker.trace.is_on = traced == Some(global);
        checker.program.globals[global].body = checker.check(body, expected);
    }
    if let Some(Ok((body, ty))) = query.map(|body| checker.synthesise(body)) {
        let main = checker.program.globals.push(Definition { name: "main".into(), body });
        checker.globals.insert("main", Ok((main, ty)));
    }
    if let Some(&Ok((main, ty))) = checker.globals.get("main") {
        notation::describe_main(&mut checker.program, &checker.written, main, ty);
    }
    if dialect.show_functions && !has_errors(checker.diagnostics) {
        let mut notations = Notations::default();
        let notation = |program: &mut Program, ty, context| notations.of(program, ty, context);
        std::mem::take(&mut checker.links).attach(
            print::listing(items),
            &mut checker.program,
            notation,
        );
    }
    checker
}

fn untyped(name: Name) -> Diagnostic {
    Diagnostic::error(name.span, format!("`{}` needs a type", name.text))
        .help(format!("write it after the name, as in `{}: Nat = ...`", name.text))
}

/// `main` is how the language starts that item, for the advice to a program without one.
pub fn check_order(
    source: &Source,
    items: &[Item],
    main: &str,
    dialect: Dialect,
    diagnostics: &mut Vec<Diagnostic>,
) {
    let mut seen: FxHashMap<(&str, bool), Span> = FxHashMap::default();
    let is_syntax_clean = diagnostics.is_empty();
    for item in items {
        let (name, is_type) = match item {
            Item::Type(name, _) | Item::BrokenType(name) => (name, true),
            Item::Definition(name, ..) | Item::BrokenDefinition(name) => (name, false),
        };
        if let (Some(&main), true) = (seen.get(&("main", false)), is_syntax_clean) {
            let error = Diagnostic::error(name.span, "nothing may come after `main`");
            return diagnostics.push(error.related(main, "`main` must end the program"));
        }
        if let Some(first) = seen.insert((name.text, is_type), name.span) {
            let warning =
                Diagnostic::warning(name.span, format!("`{}` is defined twice", name.text));
            let warning = warning.label("this definition is used everywhere");
            diagnostics.push(warning.related(first, "this one is never used"));
        }
    }
    let needs_main = match dialect.purpose {
        Purpose::Run => true,
        Purpose::Check => dialect.strict || items.is_empty(),
        Purpose::Interact => false,
    };
    if needs_main && !seen.contains_key(&("main", false)) && is_syntax_clean {
        let end = source.text.trim_end().len();
        let error = Diagnostic::error(Span::new(end, end), "the program has no `main`");
        diagnostics.push(error.help(format!("end it with something like `{main} = 1 + 2`")));
    }
}
