//! Checks a program's top level: each definition against its type, and `main`.

use super::{Checker, Expected};
use crate::front::common::dialect::{Dialect, Purpose};
use crate::front::common::notation::Notations;
use crate::front::common::quotation::Quotations;
use crate::front::common::{Elaborated, Reported, has_errors, reject};
use crate::front::lamp::ast::{Item, Name};
use crate::front::lamp::notation::{LampValues, describe_main};
use crate::front::lamp::written::WrittenTypes;
use crate::front::lamp::{order::check_order, print, trace::Trace};
use crate::kernel::{Definition, Expr};
use crate::text::diagnostic::Diagnostic;
use crate::text::source::Source;

pub fn elaborate(
    source: &Source,
    items: &[Item],
    dialect: Dialect,
    diagnostics: &mut Vec<Diagnostic>,
) -> Elaborated {
    check_order(source, items, "main: Nat", dialect, diagnostics);
    let mut checker = Checker::new(source, items, dialect.strictness, diagnostics);
    checker.definitions(items, dialect.purpose, None);
    let Checker { mut program, written, globals, links, .. } = checker;
    let mut notations = Notations::new();
    let mut result_type = String::new();
    if let Some(&Ok((main, ty))) = globals.get("main") {
        describe_main(&mut program, &mut notations, &written, main, ty);
        result_type = written.show(ty);
    }
    let quotations = if dialect.show_functions && !has_errors(diagnostics) {
        links.quote(print::listing(items), &LampValues, notations, &mut program)
    } else {
        Quotations::default()
    };
    Elaborated { program, quotations, result_type }
}

/// The judgments made in checking the definition `name`, and the types that they speak of.
pub fn trace<'a>(
    source: &'a Source,
    items: &[Item<'a>],
    dialect: Dialect,
    name: &str,
    diagnostics: &mut Vec<Diagnostic>,
) -> (Trace<'a>, WrittenTypes<'a>) {
    let mut checker = Checker::new(source, items, dialect.strictness, diagnostics);
    checker.definitions(items, dialect.purpose, Some(name));
    (checker.trace, checker.written)
}

impl<'a> Checker<'a, '_> {
    fn definitions(&mut self, items: &[Item<'a>], purpose: Purpose, traced: Option<&str>) {
        // Definitions may refer to later ones, so all the types come before any body.
        let mut bodies = Vec::new();
        let mut untyped_main = None;
        for item in items {
            let (name, declared) = match item {
                Item::Definition(name, Some(ty), body) => match self.resolve(ty) {
                    Ok(written) => {
                        let placeholder = Definition {
                            name: name.text.into(),
                            span: name.span,
                            body: Expr::unit(),
                        };
                        let global = self.program.globals.push(placeholder);
                        bodies.push((global, body, Expected::declared(written, ty.span)));
                        (name, Ok((global, written)))
                    }
                    Err(Reported) => (name, Err(Reported)),
                },
                Item::Definition(Name { text: "main", .. }, None, body)
                    if purpose == Purpose::Interact =>
                {
                    untyped_main = Some(body);
                    continue;
                }
                Item::Definition(name, None, _) => (name, reject(self.diagnostics, untyped(*name))),
                Item::BrokenDefinition(name) => (name, Err(Reported)),
                Item::Type(..) | Item::BrokenType(_) => continue,
            };
            self.globals.insert(name.text, declared);
        }

        let traced = traced.and_then(|name| self.globals.get(name)?.ok());
        for (global, body, expected) in bodies {
            self.trace.is_on = traced.is_some_and(|(traced, _)| traced == global);
            self.program.globals[global].body = self.check(body, expected);
        }
        if let Some(body) = untyped_main
            && let Ok((body, ty)) = self.synthesise(body)
        {
            let main = self.program.globals.push(Definition {
                name: "main".into(),
                span: body.span,
                body,
            });
            self.globals.insert("main", Ok((main, ty)));
        }
    }
}

fn untyped(name: Name) -> Diagnostic {
    Diagnostic::error(name.span, format!("`{}` needs a type", name.text))
        .help(format!("write it after the name, as in `{}: Nat = ...`", name.text))
}
