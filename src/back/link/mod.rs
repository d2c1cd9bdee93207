//! Makes an executable of an object file. The runtime was linked when lampc was built, into an
//! *image* with room after each section. So all that is left of a linker's work is to append the
//! program's sections, and to fill in the addresses that its code and data refer to.
//!
//! ```text
//! .text    | runtime | program |      call ????  becomes  call lamp_refill
//! .rodata  | runtime | program |
//! .data    | runtime | program |      lamp_exports gets the address of lamp_entries
//! ```

mod elf;
mod image;
mod relocation;

use crate::abi::interface::EXPORTS;
use crate::back::low;
use crate::kernel::Operator;
use crate::shared::report::Report;
use cranelift_entity::EntitySet;
use image::{Image, Place};
use object::read::elf::ElfFile64;
use object::{Object, ObjectSection, ObjectSymbol, RelocationFlags, RelocationTarget};
use object::{SectionIndex, SectionKind, SymbolIndex};
use rustc_hash::FxHashMap;

const RUNTIME: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/runtime_image"));
/// Empty on an architecture that has no use for it.
const RUNTIME_WITH_FAST_PRODUCT: &[u8] =
    include_bytes!(concat!(env!("OUT_DIR"), "/runtime_image_with_fast_product"));

const TOO_LARGE: Report = Report::constant("the program is too large for one executable");

/// Whether a program may multiply two long numbers. The code for that is as large as all the rest
/// of the runtime.
#[derive(Clone, Copy, PartialEq)]
pub enum Products {
    Short,
    Long,
}

impl Products {
    /// A constant factor is small, and so is every number in the version on machine words.
    pub fn of(versions: &[low::Program]) -> Self {
        let exact = versions.iter().filter(|program| program.version.numbers.may_be_large());
        for function in exact.flat_map(|program| program.functions.values()) {
            let mut constants = EntitySet::new();
            for low::Statement { results, op, args, .. } in function.body.statements() {
                match op {
                    low::Op::Constant(_) => constants.extend(results.iter().copied()),
                    low::Op::Arithmetic { operator: Operator::Multiply, .. }
                        if !args.iter().any(|&factor| constants.contains(factor)) =>
                    {
                        return Products::Long;
                    }
                    _ => {}
                }
            }
        }
        Products::Short
    }
}

pub fn link(object: &[u8], products: Products) -> Result<Vec<u8>, Report> {
    let needs_fast_product = products == Products::Long && !RUNTIME_WITH_FAST_PRODUCT.is_empty();
    let mut image =
        Image::read(if needs_fast_product { RUNTIME_WITH_FAST_PRODUCT } else { RUNTIME });
    let program: ElfFile64 = ElfFile64::parse(object).expect("Cranelift writes a valid object");
    let sections = append_sections(&program, &mut image).ok_or(TOO_LARGE)?;
    let addresses = resolve_symbols(&program, &sections, &mut image);
    relocate(&program, &sections, &addresses, &mut image).ok_or(TOO_LARGE)?;

    let table = image.global("lamp_exports");
    for (export, name) in EXPORTS {
        let address = image.address(image.global(name)).to_le_bytes();
        *image.bytes_at(table.plus((export as usize * address.len()) as u64)) = address;
    }
    Ok(elf::write(&image))
}

/// Gives the place where each begins.
fn append_sections(
    program: &ElfFile64,
    image: &mut Image,
) -> Option<FxHashMap<SectionIndex, Place>> {
    let mut places = FxHashMap::default();
    for section in program.sections() {
        let name = match section.kind() {
            SectionKind::Text => ".text",
            SectionKind::ReadOnlyData => ".rodata",
            SectionKind::Data => ".data",
            // Its tables of symbols and relocations are not loaded.
            _ => continue,
        };
        let bytes = section.data().expect("a valid object");
        places.insert(section.index(), image.append(name, bytes, section.align())?);
    }
    Some(places)
}

/// Adds the program's symbols to the image, and gives the address of each that it defines or uses.
fn resolve_symbols<'a>(
    program: &ElfFile64<'a>,
    sections: &FxHashMap<SectionIndex, Place>,
    image: &mut Image<'a>,
) -> FxHashMap<SymbolIndex, u64> {
    let mut addresses = FxHashMap::default();
    for symbol in program.symbols() {
        let place = match symbol.section_index() {
            Some(section) => {
                let place = sections[&section].plus(symbol.address());
                image.define(&symbol, place);
                place
            }
            None if symbol.is_undefined() => image.global(symbol.name().expect("a valid object")),
            None => continue,
        };
        addresses.insert(symbol.index(), image.address(place));
    }
    addresses
}

/// `None` if some address is out of reach.
fn relocate(
    program: &ElfFile64,
    sections: &FxHashMap<SectionIndex, Place>,
    addresses: &FxHashMap<SymbolIndex, u64>,
    image: &mut Image,
) -> Option<()> {
    for section in program.sections() {
        for (offset, wanted) in section.relocations() {
            let (RelocationTarget::Symbol(symbol), RelocationFlags::Elf { r_type }) =
                (wanted.target(), wanted.flags())
            else {
                unreachable!("an ELF relocation names a symbol")
            };
            let target = addresses[&symbol].wrapping_add_signed(wanted.addend());
            relocation::apply(r_type, sections[&section.index()].plus(offset), target, image)?;
        }
    }
    Some(())
}
