//! Writes `lamp_sites`. A *site* is a call or an overflow's trap, and the table tells the runtime
//! what functions of the source it belongs to, and where its frame keeps cells. Cranelift carries a
//! *source location* from each site to its machine code.

use crate::abi::interface::{self, Root, SiteCounts};
use crate::abi::words::WORD_BYTES;
use crate::back::cfg::Provenance;
use crate::back::machine::{self, StackMap};
use crate::kernel::origins::Origins;
use cranelift_codegen::CompiledCode;
use cranelift_codegen::ir::{StackSlot, TrapCode};
use cranelift_module::FuncId;
use cranelift_object::ObjectProduct;
use cranelift_object::object::write::{StandardSection, Symbol, SymbolSection};
use cranelift_object::object::{SymbolFlags, SymbolKind, SymbolScope};

/// The runtime answers this trap by going on with exact numbers. Any other is a fault.
pub const OVERFLOW: TrapCode = TrapCode::INTEGER_OVERFLOW;

/// A site in a function that is yet to be compiled.
pub struct Site {
    pub provenance: Provenance,
    pub roots: StackMap,
}

/// A site in a function that has been compiled.
pub struct Placed {
    function: FuncId,
    offset: u32,
    provenance: Provenance,
    roots: Vec<Root>,
}

/// Finds the sites in a function's code. Its first stack slot holds the slots of the machine IR.
pub fn place(sites: &[Site], function: FuncId, code: &CompiledCode) -> Vec<Placed> {
    let locations = code.buffer.get_srclocs_sorted();
    let site_at = |offset| {
        let range = locations.get(locations.partition_point(|range| range.end <= offset))?;
        let is_located = range.start <= offset && !range.loc.is_default();
        if is_located { Some(&sites[range.loc.bits() as usize]) } else { None }
    };
    let place_root = |&machine::Root { slot, kind }: &machine::Root| {
        let frame = code.buffer.frame_layout().expect("every function has a frame");
        let offset = frame.stackslots[StackSlot::from_u32(0)].offset + WORD_BYTES as u32 * slot;
        Root { bytes_below_frame: frame.frame_to_fp_offset - offset, kind }
    };
    let mut placed = Vec::new();
    for offset in code.buffer.call_sites().map(|call| call.ret_addr - 1) {
        if let Some(&Site { provenance, ref roots }) = site_at(offset) {
            let roots = roots.iter().map(place_root).collect();
            placed.push(Placed { function, offset, provenance, roots });
        }
    }
    for trap in code.buffer.traps().iter().filter(|trap| trap.code == OVERFLOW) {
        let provenance = site_at(trap.offset).map(|site| site.provenance).unwrap_or_default();
        placed.push(Placed { function, offset: trap.offset, provenance, roots: Vec::new() });
    }
    placed
}

/// Adds the table to the finished object, which alone says where each function lies. Offsets count
/// from the function `base`.
pub fn write(placed: &[Placed], base: FuncId, origins: &Origins, product: &mut ObjectProduct) {
    let address = |function| product.object.symbol(product.function_symbol(function)).value as i32;
    let (mut sites, mut roots) = (Vec::new(), Vec::<Root>::new());
    for site in placed {
        let first_root = roots.len() as u32;
        roots.extend(&site.roots);
        sites.push(interface::Site {
            offset: address(site.function) - address(base) + site.offset as i32,
            origins: site.provenance.numbers(),
            roots: [first_root, roots.len() as u32],
        });
    }
    sites.sort_by_key(|site| site.offset);

    let counts = SiteCounts { sites: sites.len() as u32, roots: roots.len() as u32 };
    let mut numbers = vec![counts.sites, counts.roots];
    for interface::Site { offset, origins: [inner, outer], roots: [start, end] } in sites {
        numbers.extend([offset.cast_unsigned(), inner, outer, start, end]);
    }
    for Root { bytes_below_frame, kind } in roots {
        numbers.extend([bytes_below_frame, kind as u32]);
    }
    let mut bytes: Vec<u8> = numbers.into_iter().flat_map(u32::to_ne_bytes).collect();
    for (note, name) in origins.notes.values().zip(origins.names.values()) {
        bytes.extend(format!("{note}\0{name}\0").bytes());
    }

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
