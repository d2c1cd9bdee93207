//! The text of `--emit kernel`.

use super::types::{Structure, Type, Types, Variant};
use super::{Branch, Expr, Kind, Local, Operator, Pattern, Program};
use std::fmt::{Display, Formatter, Result, from_fn};

/// Beyond this, deep nesting would make the text grow quadratically.
pub const DEEPEST_INDENT: usize = 30;

impl Display for Operator {
    fn fmt(&self, f: &mut Formatter) -> Result {
        f.write_str(match self {
            Operator::Add => "+",
            Operator::Subtract => "-",
            Operator::Monus => "monus",
            Operator::Multiply => "*",
            Operator::Divide => "/",
            Operator::Remainder => "%",
            Operator::Equal => "==",
            Operator::Less => "<",
        })
    }
}

impl Types {
    pub fn name(&self, ty: Type) -> String {
        match ty {
            Type::UNIT => "()".into(),
            Type::NAT => "Nat".into(),
            Type::INT => "Int".into(),
            Type::BOOL => "Bool".into(),
            _ => ty.to_string(),
        }
    }
}

/// An equation for each type that is not built in.
impl Display for Types {
    fn fmt(&self, f: &mut Formatter) -> Result {
        for ty in self.all().filter(|&ty| ty > Type::BOOL) {
            let name = |ty: &Type| self.name(*ty);
            let text = match &self[ty] {
                Structure::Nat | Structure::Int => name(&ty),
                Structure::Function(from, to) => format!("{} -> {}", name(from), name(to)),
                Structure::Tuple(fields) => {
                    format!("({})", fields.iter().map(name).collect::<Vec<_>>().join(", "))
                }
                Structure::Sum(variants) => {
                    let cases = variants
                        .iter()
                        .map(|Variant { label, payload }| format!("{label}: {}", name(payload)));
                    format!("+{{ {} }}", cases.collect::<Vec<_>>().join(", "))
                }
            };
            writeln!(f, "type {ty} = {text}")?;
        }
        Ok(())
    }
}

impl Display for Program {
    fn fmt(&self, f: &mut Formatter) -> Result {
        self.types.fmt(f)?;
        for definition in self.globals.values() {
            let (name, ty) = (&definition.name, self.types.name(definition.body.ty));
            writeln!(f, "\ndef {name}: {ty} =\n  {}", self.show(&definition.body, 1))?;
        }
        for output in &self.outputs {
            writeln!(f, "\nprint {}", self.show(&output.value, 1))?;
        }
        match &self.call {
            Some(call) => writeln!(f, "with arguments, print {}", self.show(&call.output.value, 1)),
            None => Ok(()),
        }
    }
}

fn newline(depth: usize) -> impl Display {
    from_fn(move |f| write!(f, "\n{:1$}", "", 2 * depth.min(DEEPEST_INDENT)))
}

fn write_tuple(f: &mut Formatter, items: impl Iterator<Item = impl Display>) -> Result {
    f.write_str("(")?;
    for (index, item) in items.enumerate() {
        write!(f, "{}{item}", if index == 0 { "" } else { ", " })?;
    }
    f.write_str(")")
}

impl Program {
    fn name(&self, local: Local) -> impl Display {
        from_fn(move |f| write!(f, "{}_{}", self.locals[local].name, local.as_u32()))
    }

    fn show(&self, expr: &Expr, depth: usize) -> impl Display {
        from_fn(move |f| self.write_expr(f, expr, depth))
    }

    fn write_expr(&self, f: &mut Formatter, expr: &Expr, depth: usize) -> Result {
        let show = |expr| self.show(expr, depth);
        let operand = |expr| {
            from_fn(move |f| match &*(expr as &Expr).kind {
                Kind::Number(_) | Kind::Local(_) | Kind::Global(_) | Kind::Tuple(_) => {
                    show(expr).fmt(f)
                }
                _ => write!(f, "({})", show(expr)),
            })
        };
        match &*expr.kind {
            Kind::Number(value) => value.fmt(f),
            Kind::Local(local) => self.name(*local).fmt(f),
            Kind::Global(global) => f.write_str(&self.globals[*global].name),
            Kind::Arithmetic(operator, left, right) => {
                write!(f, "{} {operator} {}", operand(left), operand(right))
            }
            Kind::Lambda(lambda) => {
                if let Some(itself) = lambda.itself {
                    write!(f, "rec {} ", self.name(itself))?;
                }
                write!(f, "\\{}. {}", self.name(lambda.parameter), show(&lambda.body))
            }
            Kind::Apply(function, argument) => {
                write!(f, "{} {}", operand(function), operand(argument))
            }
            Kind::Let(local, value, body) => {
                let value = self.show(value, depth + 1);
                write!(f, "let {} = {value} in{}{}", self.name(*local), newline(depth), show(body))
            }
            Kind::Tuple(fields) => write_tuple(f, fields.iter().map(show)),
            Kind::Inject(variant, payload) => {
                let label = &self.types.variants(expr.ty)[*variant as usize].label;
                write!(f, "{label} {}", operand(payload))
            }
            Kind::Match(subject, branches) => {
                write!(f, "match {} {{", show(subject))?;
                for Branch { pattern, body } in branches {
                    let (pattern, body) =
                        (self.pattern(pattern, subject.ty), self.show(body, depth + 1));
                    write!(f, "{}{pattern}: {body},", newline(depth + 1))?;
                }
                write!(f, "{}}}", newline(depth))
            }
            Kind::Fail(report, shown) => {
                write!(f, "fail {:?} {}", report.to_string(), operand(&shown.value))
            }
        }
    }

    pub fn pattern<'a>(&'a self, pattern: &'a Pattern, ty: Type) -> Box<dyn Display + 'a> {
        Box::new(from_fn(move |f| match pattern {
            Pattern::Wildcard => f.write_str("_"),
            Pattern::Bind(local) => self.name(*local).fmt(f),
            Pattern::Tuple(fields) => {
                let fields = fields.iter().zip(self.types.fields(ty, 0));
                write_tuple(f, fields.map(|(field, &ty)| self.pattern(field, ty)))
            }
            Pattern::Inject(variant, inner) => {
                let Variant { label, payload } = &self.types.variants(ty)[*variant as usize];
                match **inner {
                    _ if *payload == Type::UNIT => f.write_str(label),
                    Pattern::Inject(..) => write!(f, "{label} ({})", self.pattern(inner, *payload)),
                    _ => write!(f, "{label} {}", self.pattern(inner, *payload)),
                }
            }
        }))
    }
}
