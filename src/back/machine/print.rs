//! The text of `--emit machine`. `load32 [v + 4]` reads 32 bits, 4 bytes after the address `v`.

use super::{Binary, Body, Comparison, Op, Place, Program, Signed, Statement, Symbol, Trap};
use crate::back::cfg::{FunctionId, Naming, OpPrinter, Var, source_order};
use crate::kernel::listing::Listing;
use cranelift_entity::SecondaryMap;

impl Program {
    pub fn listing(&self) -> Listing {
        let mut listing = Listing::default();
        listing.add(None, self.version.numbers.heading());
        let mut ids = self.called_functions();
        ids.retain(|&id| !self.functions[id].is_import);
        ids.sort_by_key(|&id| source_order(self.functions[id].origin));
        for id in ids {
            listing.append(self.show(id, Naming::Source));
        }
        listing
    }

    pub(super) fn show(&self, id: FunctionId, naming: Naming) -> Listing {
        let function = &self.functions[id];
        let ops = MachinePrinter { program: self, body: &function.body };
        function.body.listing(&function.name, function.origin, &ops, naming)
    }
}

struct MachinePrinter<'a> {
    program: &'a Program,
    body: &'a Body,
}

fn binary(operator: Binary) -> &'static str {
    match operator {
        Binary::Add => "+",
        Binary::Subtract => "-",
        Binary::Multiply => "*",
        Binary::Divide => "/",
        Binary::Remainder => "%",
        Binary::Maximum => "max",
        Binary::And => "&",
        Binary::Or => "|",
        Binary::ShiftRight => ">>",
        Binary::SignedShiftRight => ">> [signed]",
    }
}

fn comparison(comparison: Comparison) -> &'static str {
    match comparison {
        Comparison::Equal => "==",
        Comparison::NotEqual => "!=",
        Comparison::Below => "<",
        Comparison::AtLeast => ">=",
        Comparison::SignedLess => "< [signed]",
        Comparison::SignedAtLeast => ">= [signed]",
    }
}

impl OpPrinter<Op> for MachinePrinter<'_> {
    fn binder(&self, _: Var, name: &str) -> String {
        name.into()
    }

    fn is_constant(&self, statement: &Statement) -> bool {
        matches!(statement.op, Op::Constant | Op::Address(_))
    }

    fn operation(&self, statement: &Statement, names: &SecondaryMap<Var, String>) -> String {
        let arg = |position: usize| &names[statement.args[position]];
        let infix = |operator| format!("{} {operator} {}", arg(0), arg(1));
        let access = |verb, Place { offset, size }| {
            let offset = if offset == 0 { String::new() } else { format!(" + {offset}") };
            format!("{verb}{} [{}{offset}]", 8 * size as u32, arg(0))
        };
        let name = |callee: &FunctionId| &self.program.functions[*callee].name;
        let operation = match &statement.op {
            Op::Binary(operator) => return infix(binary(*operator)),
            Op::Compare(kind) => return infix(comparison(*kind)),
            Op::Load(place) => return access("load", *place),
            Op::Store(place) => return format!("{}, {}", access("store", *place), arg(1)),
            Op::AddTo(place) => return format!("{}, {}", access("add_to", *place), arg(1)),
            Op::Constant => {
                self.body.known(statement.results[0]).unwrap_or(0).cast_signed().to_string()
            }
            Op::Address(Symbol::Data) => "@data".into(),
            Op::Address(Symbol::Heap) => "@heap".into(),
            Op::Select => "select".into(),
            Op::AddOrTrap => "add_or_trap".into(),
            Op::Overflowing(Signed::Add) => "overflowing_add".into(),
            Op::Overflowing(Signed::Subtract) => "overflowing_subtract".into(),
            Op::Overflowing(Signed::Multiply) => "overflowing_multiply".into(),
            Op::WideProduct => "wide_product".into(),
            Op::Save(slot) => format!("save [{slot}]"),
            Op::Restore(slot) => format!("restore [{slot}]"),
            Op::Frame => "frame".into(),
            Op::ReadPinned => "read_pinned".into(),
            Op::WritePinned => "write_pinned".into(),
            Op::Probe(bytes) => format!("probe {bytes}"),
            Op::Call(callee, Some(roots)) if !roots.is_empty() => {
                let slots: String = roots.iter().map(|root| format!(" {}", root.slot)).collect();
                format!("call [roots{slots}] {}", name(callee))
            }
            Op::Call(callee, _) => format!("call {}", name(callee)),
            Op::TailCall(callee) => format!("tail_call {}", name(callee)),
            Op::TrapIf(Trap::Overflow) => "overflow_if".into(),
            Op::TrapIf(Trap::Fault) => "fault_if".into(),
            Op::Rare => "rare".into(),
        };
        statement.text(&operation, names)
    }

    fn case(&self, _: Var, value: u32) -> String {
        value.to_string()
    }
}
