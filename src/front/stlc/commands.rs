//! Checks the commands in order. Each becomes a line of output, and a binding a kernel global too.

use super::ast::{self, Command, File, Term};
use super::check::{Checker, Typed};
use super::notation::{Notations, Style};
use super::print;
use super::types::{Type, Types};
use crate::diagnostic::Diagnostic;
use crate::front::notation::{add, field, text};
use crate::front::recursion::Access;
use crate::front::syntax::Name;
use crate::front::{Checked, Dialect, Reported, has_errors};
use crate::kernel::{Definition, Expr, Global, Kind, Program, Shown};
use crate::source::Source;

const BUILT_IN: [(&str, Type); 3] =
    [("Nat", Type::NAT), ("Bool", Type::BOOL), ("String", Type::STRING)];

pub fn check_file<'a>(
    source: &'a Source,
    file: &'a File<'a>,
    dialect: Dialect,
    diagnostics: &'a mut Vec<Diagnostic>,
) -> Program {
    let (mut program, strings) = (Program::new(), &file.strings);
    let parameters = if file.has_computed_fix { Access::Delayable } else { Access::Direct };
    let types = Types::new(strings.len(), parameters, &mut program);
    let (aliases, globals, locals, links, annotations, depth) = Default::default();
    let mut checker = Checker {
        source,
        strings,
        program,
        types,
        aliases,
        globals,
        locals,
        links,
        annotations,
        depth,
        diagnostics,
    };
    BUILT_IN.into_iter().for_each(|(name, ty)| checker.aliases.bind(name, Ok(ty)));
    let mut notations = Notations::new(strings);
    file.commands.iter().for_each(|command| checker.command(command, &mut notations));

    let Checker { mut program, types, links, annotations, diagnostics, .. } = checker;
    if dialect.show_functions && !has_errors(diagnostics) {
        let notation = |program: &mut Program, held, context| {
            notations.of_held(program, &types, held, context)
        };
        links.attach(print::listing(file, &types, &annotations), &mut program, notation);
    }
    program
}

impl<'a> Checker<'a> {
    fn command(&mut self, command: &Command<'a>, notations: &mut Notations) {
        match command {
            Command::Evaluate(term) => {
                if let Ok(typed) = self.infer(term) {
                    self.output("-", typed, notations);
                }
            }
            Command::Bind(name, written, term) => {
                let binding = self.define(*name, written.as_ref(), term);
                self.globals.bind(name.text, binding);
                if let Ok((global, ty)) = binding {
                    self.output(name.text, self.typed(Kind::Global(global), ty), notations);
                }
            }
            Command::Alias(name, _) if BUILT_IN.iter().any(|it| it.0 == name.text) => {
                let message = format!("`{}` is built in, and cannot be redefined", name.text);
                self.diagnostics.push(Diagnostic::error(name.span, message));
            }
            Command::Alias(name, written) => {
                let ty = self.define_alias(*name, written);
                self.aliases.bind(name.text, ty);
            }
            Command::BrokenBind(name) => self.globals.bind(name, Err(Reported)),
            Command::BrokenAlias(name) => self.aliases.bind(name, Err(Reported)),
        }
    }

    fn define(
        &mut self,
        name: Name,
        written: Option<&ast::Type<'a>>,
        term: &Term<'a>,
    ) -> Checked<(Global, Type)> {
        let (body, ty) = match written {
            None => self.infer(term)?,
            Some(written) => {
                let ty = self.resolve(written)?;
                (self.check(term, ty, Some((written.span, "expected because of this type")))?, ty)
            }
        };
        Ok((self.program.globals.push(Definition { name: name.text.into(), body }), ty))
    }

    fn define_alias(&mut self, name: Name, written: &ast::Type<'a>) -> Checked<Type> {
        let ty = self.resolve(written)?;
        let (line, value) = (format!("type {} = {}", name.text, self.types.show(ty)), Expr::unit());
        let notation = add(&mut self.program, value.ty, vec![vec![text(&line)]]);
        self.program.outputs.push(Shown { value, notation });
        Ok(ty)
    }

    /// The value goes in a tuple of one, whose notation holds the start of the line.
    fn output(&mut self, name: &str, (value, ty): Typed, notations: &mut Notations) {
        let inner = notations.of(&mut self.program, &self.types, ty, Style::Result);
        self.program.result_type = self.types.show(ty).to_string();
        let line =
            vec![text(&format!("{name} : {} = ", self.program.result_type)), field(0, inner)];
        let value = self.program.tuple(vec![value]);
        let notation = add(&mut self.program, value.ty, vec![line]);
        self.program.outputs.push(Shown { value, notation });
    }
}
