//! Writes `lamp_calls`, which tells the runtime what functions of the source a return address on
//! the stack belongs to. Cranelift carries a *source location* from each call to its machine code.

use crate::abi::interface::{CallSite, NO_ORIGIN};
use crate::abi::words::WORD_BYTES;
use crate::back::cfg::Provenance;
use crate::kernel::origins::{Origin, Origins};
use cranelift_codegen::ir::SourceLoc;
use cranelift_module::FuncId;
use cranelift_object::ObjectProduct;
use cranelift_object::object::write::{StandardSection, Symbol, SymbolSection};
use cranelift_object::object::{SymbolFlags, SymbolKind, SymbolScope};
use std::ops::Range;

pub struct CallTable {
    /// By source location.
    provenances: Vec<Provenance>,
    /// A line for each origin.
    text: String,
}

/// The code of a call, within its function.
pub struct Call {
    pub function: FuncId,
    pub code: Range<u32>,
    pub location: SourceLoc,
}

/// As the runtime knows them.
pub fn origin_numbers(Provenance { inner, outer }: Provenance) -> [u32; 2] {
    [inner, outer].map(|origin| origin.expand().map_or(NO_ORIGIN, Origin::as_u32))
}

impl CallTable {
    pub fn new(origins: &Origins) -> Self {
        let text = origins.notes.values().map(|note| format!("{note}\0")).collect();
        Self { provenances: Vec::new(), text }
    }

    pub fn location(&mut self, provenance: Provenance) -> SourceLoc {
        self.provenances.push(provenance);
        SourceLoc::new(self.provenances.len() as u32 - 1)
    }

    /// Only the finished object says where each function lies.
    pub fn write(&self, calls: &[Call], product: &mut ObjectProduct) {
        let address = |symbol| product.object.symbol(symbol).value as i32;
        let base = address(product.object.symbol_id(b"lamp_run").expect("it is defined"));
        let mut sites = Vec::new();
        for Call { function, code, location } in calls {
            let function = address(product.function_symbol(*function)) - base;
            let origins = origin_numbers(self.provenances[location.bits() as usize]);
            sites.push(CallSite {
                start: function + code.start as i32,
                end: function + code.end as i32,
                origins,
            });
        }
        sites.sort_by_key(|site| site.start);
        let mut bytes = sites.len().to_ne_bytes().to_vec();
        for CallSite { start, end, origins: [inner, outer] } in sites {
            bytes.extend(
                [start.to_ne_bytes(), end.to_ne_bytes(), inner.to_ne_bytes(), outer.to_ne_bytes()]
                    .as_flattened(),
            );
        }
        bytes.extend(self.text.as_bytes());

        let symbol = product.object.add_symbol(Symbol {
            name: b"lamp_calls".into(),
            value: 0,
            size: 0,
            kind: SymbolKind::Data,
            scope: SymbolScope::Linkage,
            weak: false,
            section: SymbolSection::Undefined,
            flags: SymbolFlags::None,
        });
        let section = product.object.section_id(StandardSection::ReadOnlyData);
        product.object.add_symbol_data(symbol, section, &bytes, WORD_BYTES as u64);
    }
}
