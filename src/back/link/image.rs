//! An executable as it will lie in memory: sections at their addresses, and the names of places in
//! them. runtime/image.ld chooses the addresses.

use object::elf::SHF_ALLOC;
use object::read::elf::{ElfFile64, ElfSymbol64, FileHeader, SectionHeader};
use object::{Object, ObjectSection, ObjectSymbol, SymbolKind};
use rustc_demangle::try_demangle;
use rustc_hash::FxHashMap;

/// What the last section may grow to. Each of the others may reach the next.
const LARGEST_LAST_SECTION: u64 = 512 << 20;

pub struct Image<'a> {
    /// ELF's number for the architecture.
    pub machine: u16,
    pub entry: u64,
    /// The sections, in order of address.
    pub sections: Vec<Section<'a>>,
    pub symbols: Vec<Symbol>,
    globals: FxHashMap<&'a str, Place>,
}

pub struct Section<'a> {
    pub name: &'a str,
    pub address: u64,
    /// ELF's, which say whether it may be written or run.
    pub flags: u32,
    pub bytes: Vec<u8>,
}

pub struct Symbol {
    pub name: String,
    pub place: Place,
    pub size: u64,
    pub is_function: bool,
}

#[derive(Clone, Copy)]
pub struct Place {
    pub section: usize,
    pub offset: u64,
}

impl Place {
    pub fn plus(self, bytes: u64) -> Self {
        Self { offset: self.offset + bytes, ..self }
    }
}

impl<'a> Image<'a> {
    pub fn read(runtime: &'a [u8]) -> Self {
        let file: ElfFile64 = ElfFile64::parse(runtime).expect("build.rs has linked it");
        let mut image = Self {
            machine: file.elf_header().e_machine(file.endian()),
            entry: file.entry(),
            sections: Vec::new(),
            symbols: Vec::new(),
            globals: FxHashMap::default(),
        };
        let mut positions = FxHashMap::default();
        for section in file.sections() {
            let flags = section.elf_section_header().sh_flags(file.endian()) as u32;
            if flags & SHF_ALLOC == 0 || section.size() == 0 {
                continue;
            }
            positions.insert(section.index(), image.sections.len());
            let name = section.name().expect("a valid image");
            let bytes = section.data().expect("a valid image").to_vec();
            image.sections.push(Section { name, address: section.address(), flags, bytes });
        }
        for symbol in file.symbols() {
            if let Some(&section) = symbol.section_index().and_then(|index| positions.get(&index)) {
                let offset = symbol.address() - image.sections[section].address;
                image.define(&symbol, Place { section, offset });
            }
        }
        image
    }

    /// `None` if the section has no more room.
    pub fn append(&mut self, name: &str, more: &[u8], alignment: u64) -> Option<Place> {
        let section = self.sections.iter().position(|section| section.name == name);
        let section = section.expect("the runtime has one of each");
        let next_address = self.sections.get(section + 1).map(|next| next.address);
        let Section { address, bytes, .. } = &mut self.sections[section];
        let offset = (bytes.len() as u64).next_multiple_of(alignment.max(1));
        if *address + offset + more.len() as u64
            > next_address.unwrap_or(*address + LARGEST_LAST_SECTION)
        {
            return None;
        }
        bytes.resize(offset as usize, 0);
        bytes.extend(more);
        Some(Place { section, offset })
    }

    pub fn define(&mut self, symbol: &ElfSymbol64<'a, '_>, place: Place) {
        let name = symbol.name().expect("names are text");
        if symbol.is_global() {
            self.globals.insert(name, place);
        }
        // The rest are labels that mean nothing to a reader.
        if matches!(symbol.kind(), SymbolKind::Text | SymbolKind::Data) && !name.starts_with(".L") {
            let is_function = symbol.kind() == SymbolKind::Text;
            // Without its hash, a name of the runtime's is shorter and easier to read.
            let name = try_demangle(name).map_or_else(|_| name.into(), |name| format!("{name:#}"));
            self.symbols.push(Symbol { name, place, size: symbol.size(), is_function });
        }
    }

    pub fn global(&self, name: &str) -> Place {
        *self.globals.get(name).unwrap_or_else(|| panic!("nothing defines `{name}`"))
    }

    pub fn address(&self, Place { section, offset }: Place) -> u64 {
        self.sections[section].address + offset
    }

    pub fn bytes_at<const N: usize>(&mut self, Place { section, offset }: Place) -> &mut [u8; N] {
        self.sections[section].bytes[offset as usize..].first_chunk_mut().expect("it lies within")
    }
}
