//! Writes `lamp_sites`, which tells the runtime about an address in the code: what functions of the
//! source it belongs to, and where its frame keeps cells. Cranelift carries a *source location*
//! from each call and each overflow's trap to its machine code.

use crate::abi::interface::{NO_ORIGIN, Root, Site, SiteCounts};
use crate::abi::words::{RootKind, WORD_BYTES};
use crate::back::cfg::Provenance;
use crate::kernel::origins::{Origin, Origins};
use cranelift_codegen::CompiledCode;
use cranelift_codegen::ir::{SourceLoc, StackSlot, TrapCode};
use cranelift_module::FuncId;
use cranelift_object::ObjectProduct;
use cranelift_object::object::write::{StandardSection, Symbol, SymbolSection};
use cranelift_object::object::{SymbolFlags, SymbolKind, SymbolScope};

/// The runtime answers this trap by going on with exact numbers. Any other is a fault.
pub const OVERFLOW: TrapCode = TrapCode::INTEGER_OVERFLOW;

pub struct SiteTable {
    /// By source location.
    descriptions: Vec<Description>,
    text: String,
}

struct Description {
    provenance: Provenance,
    roots: Vec<SlotRoot>,
}

/// A root in a frame that Cranelift has yet to lay out.
#[derive(Clone, Copy)]
pub struct SlotRoot {
    pub slot: StackSlot,
    pub offset: u32,
    pub kind: RootKind,
}

/// A site in a function that has been compiled.
pub struct Found {
    function: FuncId,
    offset: u32,
    provenance: Provenance,
    roots: Vec<Root>,
}

/// As the runtime knows them.
pub fn origin_numbers(Provenance { inner, outer }: Provenance) -> [u32; 2] {
    [inner, outer].map(|origin| origin.expand().map_or(NO_ORIGIN, Origin::as_u32))
}

impl SiteTable {
    pub fn new(origins: &Origins) -> Self {
        let texts = origins.notes.values().zip(origins.names.values());
        let text = texts.map(|(note, name)| format!("{note}\0{name}\0")).collect();
        Self { descriptions: Vec::new(), text }
    }

    pub fn location(&mut self, provenance: Provenance, roots: Vec<SlotRoot>) -> SourceLoc {
        self.descriptions.push(Description { provenance, roots });
        SourceLoc::new(self.descriptions.len() as u32 - 1)
    }

    pub fn find(&self, function: FuncId, code: &CompiledCode) -> Vec<Found> {
        let locations = code.buffer.get_srclocs_sorted();
        let describe = |offset| {
            let range = locations.get(locations.partition_point(|range| range.end <= offset))?;
            let is_located = range.start <= offset && !range.loc.is_default();
            if is_located { Some(&self.descriptions[range.loc.bits() as usize]) } else { None }
        };
        let place = |root: &SlotRoot| {
            let frame = code.buffer.frame_layout().expect("every function has a frame");
            let offset = frame.stackslots[root.slot].offset + root.offset;
            Root { bytes_below_frame: frame.frame_to_fp_offset - offset, kind: root.kind }
        };
        let mut found = Vec::new();
        for offset in code.buffer.call_sites().map(|call| call.ret_addr - 1) {
            if let Some(&Description { provenance, ref roots }) = describe(offset) {
                found.push(Found {
                    function,
                    offset,
                    provenance,
                    roots: roots.iter().map(place).collect(),
                });
            }
        }
        for trap in code.buffer.traps().iter().filter(|trap| trap.code == OVERFLOW) {
            let provenance = describe(trap.offset).map(|it| it.provenance).unwrap_or_default();
            found.push(Found { function, offset: trap.offset, provenance, roots: Vec::new() });
        }
        found
    }

    /// Only the finished object says where each function lies.
    pub fn write(&self, found: &[Found], product: &mut ObjectProduct) {
        let address = |symbol| product.object.symbol(symbol).value as i32;
        let base = address(product.object.symbol_id(b"lamp_run").expect("it is defined"));
        let (mut sites, mut roots) = (Vec::new(), Vec::<Root>::new());
        for site in found {
            let first_root = roots.len() as u32;
            roots.extend(&site.roots);
            sites.push(Site {
                offset: address(product.function_symbol(site.function)) - base + site.offset as i32,
                origins: origin_numbers(site.provenance),
                roots: [first_root, roots.len() as u32],
            });
        }
        sites.sort_by_key(|site| site.offset);

        let counts = SiteCounts { sites: sites.len() as u32, roots: roots.len() as u32 };
        let mut numbers = vec![counts.sites, counts.roots];
        for Site { offset, origins: [inner, outer], roots: [start, end] } in sites {
            numbers.extend([offset.cast_unsigned(), inner, outer, start, end]);
        }
        for Root { bytes_below_frame, kind } in roots {
            numbers.extend([bytes_below_frame, kind as u32]);
        }
        let mut bytes: Vec<u8> = numbers.into_iter().flat_map(u32::to_ne_bytes).collect();
        bytes.extend(self.text.as_bytes());

        let symbol = product.object.add_symbol(Symbol {
            name: b"lamp_sites".into(),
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
