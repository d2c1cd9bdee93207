//! The text of `--emit ir`. `&` marks a borrowed parameter, and `*` any other counted variable.

use super::Trigger;
use super::{Constant, Divisor, Function, Inspection, Kind, Op, Program, Statement, StaticCell};
use crate::abi::words::Numbers;
use crate::back::cfg::{OpPrinter, Var};
use std::fmt::{Display, Formatter, Result, from_fn};

impl Display for Program {
    fn fmt(&self, f: &mut Formatter) -> Result {
        match self.version.numbers {
            Numbers::Words => writeln!(f, "# with machine words")?,
            Numbers::Exact => writeln!(f, "# with exact numbers")?,
        }
        for (id, cell) in &self.shapes {
            let offsets: Vec<_> =
                cell.shape.slots.iter().map(|slot| slot.offset.to_string()).collect();
            let bytes = cell.shape.bytes;
            writeln!(f, "{id}: {bytes} bytes, with fields at {}", offsets.join(", "))?;
        }
        for (id, StaticCell { shape, fields }) in &self.statics {
            let fields: Vec<_> = fields.iter().map(Constant::to_string).collect();
            writeln!(f, "{id} = {shape} {}", fields.join(", "))?;
        }
        for function in self.functions.values() {
            write!(f, "\n{}", self.show(function))?;
        }
        Ok(())
    }
}

impl Display for Constant {
    fn fmt(&self, f: &mut Formatter) -> Result {
        match self {
            Constant::Word(word) => word.fmt(f),
            Constant::Static(id) => id.fmt(f),
        }
    }
}

impl Program {
    pub fn show(&self, function: &Function) -> impl Display {
        from_fn(move |f| {
            function.body.print(f, &function.name, &LowPrinter { program: self, function })
        })
    }
}

struct LowPrinter<'a> {
    program: &'a Program,
    function: &'a Function,
}

/// Shows which fields or operands are meant, as in `[keeps 0 2]`.
fn marks(verb: &str, marks: &[bool]) -> String {
    let marked = (0..marks.len()).filter(|&index| marks[index]);
    let indices: String = marked.map(|index| format!(" {index}")).collect();
    if indices.is_empty() { indices } else { format!(" [{verb}{indices}]") }
}

impl OpPrinter<Op> for LowPrinter<'_> {
    fn binder(&self, var: Var) -> String {
        let Function { body, borrowed, .. } = self.function;
        let position = body.params().iter().position(|&param| param == var);
        match body.vars[var] {
            Kind::Scalar | Kind::Hole | Kind::Mark => var.to_string(),
            _ if !self.function.counts() => var.to_string(),
            _ if position.is_some_and(|position| borrowed[position]) => format!("&{var}"),
            Kind::Counted | Kind::Token => format!("*{var}"),
        }
    }

    fn operation(&self, statement: &Statement) -> String {
        match &statement.op {
            Op::Constant(constant) => constant.to_string(),
            Op::Literal(value) => format!("literal {value}"),
            Op::Arithmetic { operator, consumes, .. } => {
                format!("{operator}{}", marks("consumes", consumes))
            }
            Op::Wide { operator, divisor: Divisor::LastOperand } => format!("wide {operator}"),
            Op::Wide { operator, divisor: Divisor::WordSize } => format!("wide {operator} [2^64]"),
            Op::Tag { .. } => "tag".into(),
            Op::Unbox => "unbox".into(),
            Op::Untag => "untag".into(),
            Op::Inspect(Inspection::IsCell) => "is_cell".into(),
            Op::Inspect(Inspection::IsSmallNumber) => "is_small_number".into(),
            Op::Inspect(Inspection::CellTag) => "cell_tag".into(),
            Op::Inspect(Inspection::ImmediateTag) => "immediate_tag".into(),
            Op::Immediate => "immediate".into(),
            Op::Unpack(shape) if self.function.recycles(&self.program.shapes[*shape]) => {
                format!("unpack {shape} [recycled]")
            }
            Op::Unpack(shape) => format!("unpack {shape}"),
            Op::Construct { shape, reuse: None } => format!("construct {shape}"),
            Op::Construct { shape, reuse: Some(cell) } => {
                format!("construct {shape} [reuses {cell}]")
            }
            Op::Call(callee) if self.function.inlined.contains(callee) => {
                format!("call [in line] {}", self.program.functions[*callee].name)
            }
            Op::Call(callee) => format!("call {}", self.program.functions[*callee].name),
            Op::Cached(definition) => {
                format!("cached {}", self.program.functions[*definition].name)
            }
            Op::Effect(effect) => effect.to_string(),
            Op::Hole { offset } => format!("hole at {offset} of"),
            Op::Blank => "blank".into(),
            Op::DepthLimit => "depth_limit".into(),
            Op::Fill(_) => "fill".into(),
            Op::Descend => "descend".into(),
            Op::Select { if_value } => format!("select [if {if_value}]"),
            Op::Guarded { operator, .. } => format!("guarded {operator}"),
            Op::Dup => "dup".into(),
            Op::Drop => "drop".into(),
            Op::Release { kept, .. } => format!("release{}", marks("keeps", kept)),
            Op::Rebuild { shape, unchanged, .. } => {
                format!("rebuild {shape}{}", marks("leaves", unchanged))
            }
            Op::Free(_) => "free".into(),
            Op::Mark => "mark".into(),
            Op::Rewind => "rewind".into(),
            Op::IsFull { charge: 0 } => "is_full".into(),
            Op::IsFull { charge } => format!("is_full [charges {charge}]"),
            Op::Collect(Trigger::Always) => "collect".into(),
            Op::Collect(Trigger::IfPromoted) => "collect [if promoted]".into(),
            Op::Collect(Trigger::IfUncached(definition)) => {
                format!("collect [unless {} is cached]", self.program.functions[*definition].name)
            }
            Op::Debit { bytes } => format!("debit {bytes}"),
            Op::Enter => "enter".into(),
            Op::Leave => "leave".into(),
            Op::Give => "give".into(),
            Op::Take => "take".into(),
            Op::Save(slot) => format!("save [{slot}]"),
            Op::Restore(slot) => format!("restore [{slot}]"),
            Op::Roots(roots) => {
                let slots: Vec<_> = roots.iter().map(|root| root.slot.to_string()).collect();
                format!("roots [{}]", slots.join(" "))
            }
        }
    }

    fn case(&self, _: Var, value: u32) -> String {
        value.to_string()
    }
}
