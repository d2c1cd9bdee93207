//! The text of `--emit ir`. `&` marks a borrowed parameter, and `*` any other counted variable.

use super::{CellType, ShapeId, Trigger};
use super::{Constant, Divisor, Function, Inspection, Kind, Op, Program, Statement, StaticCell};
use crate::abi::words::Numbers;
use crate::back::cfg::{Naming, OpPrinter, Var, source_order};
use crate::kernel::listing::Listing;
use cranelift_entity::SecondaryMap;
use std::fmt::{Display, Formatter, Result};

impl Display for Constant {
    fn fmt(&self, f: &mut Formatter) -> Result {
        match self {
            Constant::Word(word) => word.fmt(f),
            Constant::Static(id) => id.fmt(f),
        }
    }
}

impl Numbers {
    /// The line that begins the listing of a version.
    pub fn heading(self) -> &'static str {
        match self {
            Numbers::Words => "# with machine words",
            Numbers::Exact => "# with exact numbers",
        }
    }
}

impl Program {
    pub fn listing(&self) -> Listing {
        let mut listing = Listing::default();
        listing.add(None, self.version.numbers.heading());
        let mut functions: Vec<&Function> = self.functions.values().collect();
        functions.sort_by_key(|function| source_order(function.origin));
        for function in functions {
            listing.append(self.show(function, Naming::Source));
        }
        listing.new_paragraph();
        for CellType { label, type_name, shape, .. } in self.shapes.values() {
            let offsets: Vec<_> = shape.slots.iter().map(|slot| slot.offset.to_string()).collect();
            let (bytes, offsets) = (shape.bytes, offsets.join(", "));
            listing.add(
                None,
                format!("cell {label} of {type_name}: {bytes} bytes, with fields at {offsets}"),
            );
        }
        for (id, StaticCell { shape, fields }) in &self.statics {
            let fields: Vec<_> = fields.iter().map(Constant::to_string).collect();
            listing
                .add(None, format!("{id} = {} {}", self.shapes[*shape].label, fields.join(", ")));
        }
        listing
    }

    pub fn show(&self, function: &Function, naming: Naming) -> Listing {
        let ops = LowPrinter { program: self, function };
        function.body.listing(&function.name, function.origin, &ops, naming)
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
    fn binder(&self, var: Var, name: &str) -> String {
        let Function { body, borrowed, .. } = self.function;
        let position = body.params().iter().position(|&param| param == var);
        match body.vars[var] {
            Kind::Scalar | Kind::Hole | Kind::Mark => name.into(),
            _ if !self.function.counts() => name.into(),
            _ if position.is_some_and(|position| borrowed[position]) => format!("&{name}"),
            Kind::Counted | Kind::Token => format!("*{name}"),
        }
    }

    fn is_constant(&self, statement: &Statement) -> bool {
        matches!(statement.op, Op::Constant(_) | Op::Blank)
    }

    fn operation(&self, statement: &Statement, names: &SecondaryMap<Var, String>) -> String {
        let label = |shape: &ShapeId| &self.program.shapes[*shape].label;
        let operation = match &statement.op {
            Op::Constant(constant) => constant.to_string(),
            Op::Literal(value) => format!("literal {value}"),
            Op::Arithmetic { operator, consumes, .. } => {
                let [left, right] = [0, 1].map(|position| &names[statement.args[position]]);
                return format!("{left} {operator} {right}{}", marks("consumes", consumes));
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
                format!("unpack {} [recycled]", label(shape))
            }
            Op::Unpack(shape) => format!("unpack {}", label(shape)),
            Op::Construct { shape, reuse: None } => format!("construct {}", label(shape)),
            Op::Construct { shape, reuse: Some(cell) } => {
                format!("construct {} [reuses {}]", label(shape), names[*cell])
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
                format!("rebuild {}{}", label(shape), marks("leaves", unchanged))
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
        };
        statement.text(&operation, names)
    }

    fn case(&self, _: Var, value: u32) -> String {
        value.to_string()
    }
}
