//! What holds of the items of any LAMP program, typed or not: each name is defined once, and
//! `main` comes last.

use super::ast::Item;
use crate::front::common::dialect::{Dialect, Purpose, Strictness};
use crate::text::diagnostic::Diagnostic;
use crate::text::source::{Source, Span};
use rustc_hash::FxHashMap;

/// `main` is how the language starts that item, for the advice to a program without one.
pub fn check_order(
    source: &Source,
    items: &[Item],
    main: &str,
    dialect: Dialect,
    diagnostics: &mut Vec<Diagnostic>,
) {
    let mut types: FxHashMap<&str, Span> = FxHashMap::default();
    let mut definitions: FxHashMap<&str, Span> = FxHashMap::default();
    let is_syntax_clean = diagnostics.is_empty();
    for item in items {
        let earlier_main = definitions.get("main").copied();
        let (name, seen) = match item {
            Item::Type(name, _) | Item::BrokenType(name) => (name, &mut types),
            Item::Definition(name, ..) | Item::BrokenDefinition(name) => (name, &mut definitions),
        };
        if is_syntax_clean && let Some(main) = earlier_main {
            let error = Diagnostic::error(name.span, "nothing may come after `main`");
            diagnostics.push(error.related(main, "`main` must end the program"));
            return;
        }
        if let Some(first) = seen.insert(name.text, name.span) {
            let warning =
                Diagnostic::warning(name.span, format!("`{}` is defined twice", name.text));
            let warning = warning.label("this definition is used everywhere");
            diagnostics.push(warning.related(first, "this one is never used"));
        }
    }
    let needs_main = match dialect.purpose {
        Purpose::Run => true,
        Purpose::Check => dialect.strictness == Strictness::Strict || items.is_empty(),
        Purpose::Interact => false,
    };
    if needs_main && !definitions.contains_key("main") && is_syntax_clean {
        let end = source.text.trim_end().len();
        let error = Diagnostic::error(Span::new(end, end), "the program has no `main`");
        diagnostics.push(error.help(format!("end it with something like `{main} = 1 + 2`")));
    }
}
