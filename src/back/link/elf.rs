//! Writes an image as a static ELF executable, with a segment for each section.
//!
//! The kernel reads only the segments. The sections and symbols are for `perf`, `gdb` and `strip`.

use super::image::{Image, Section};
use object::write::StringId;
use object::write::elf::{FileHeader, ProgramHeader, SectionHeader, SectionIndex, Sym, Writer};
use object::{Endianness, elf};

/// The largest page that the architecture's kernels use.
const PAGE_BYTES: u64 = if cfg!(target_arch = "x86_64") { 4 << 10 } else { 64 << 10 };
const SECTION_ALIGNMENT: u64 = 64;
const IS_64_BIT: bool = true;

/// Where a section will be in the file.
struct Placed<'i> {
    section: &'i Section<'i>,
    name: StringId,
    index: SectionIndex,
    offset: u64,
}

/// The writer is told of everything twice, in the same order: to find its place, and to write it.
pub fn write(image: &Image) -> Vec<u8> {
    let mut file = Vec::new();
    let mut writer = Writer::new(Endianness::Little, IS_64_BIT, &mut file);
    writer.reserve_file_header();
    writer.reserve_program_headers(image.sections.len() as u32 + 1);
    let sections = place_sections(image, &mut writer);
    let mut names = Vec::new();
    for symbol in &image.symbols {
        names.push(writer.add_string(symbol.name.as_bytes()));
        writer.reserve_symbol_index(Some(sections[symbol.place.section].index));
    }
    writer.reserve_symtab_section_index();
    writer.reserve_symtab();
    writer.reserve_strtab_section_index();
    writer.reserve_strtab();
    writer.reserve_shstrtab_section_index();
    writer.reserve_shstrtab();
    writer.reserve_section_headers();

    write_headers(image, &sections, &mut writer);
    for Placed { section, offset, .. } in &sections {
        writer.pad_until(*offset as usize);
        writer.write(&section.bytes);
    }
    write_symbols(image, &names, &sections, &mut writer);
    writer.write_strtab();
    writer.write_shstrtab();
    write_section_headers(&sections, &mut writer);
    file
}

fn place_sections<'i>(image: &'i Image, writer: &mut Writer<'i>) -> Vec<Placed<'i>> {
    let mut placed = Vec::new();
    for section in &image.sections {
        // The file is mapped in pages, so an offset must agree with its address within one.
        let end = writer.reserved_len() as u64;
        let offset = end + section.address.wrapping_sub(end) % PAGE_BYTES;
        writer.reserve_until(offset as usize + section.bytes.len());
        let name = writer.add_section_name(section.name.as_bytes());
        placed.push(Placed { section, name, index: writer.reserve_section_index(), offset });
    }
    placed
}

fn write_headers(image: &Image, sections: &[Placed], writer: &mut Writer) {
    let header = FileHeader {
        os_abi: elf::ELFOSABI_NONE,
        abi_version: 0,
        e_type: elf::ET_EXEC,
        e_machine: image.machine,
        e_entry: image.entry,
        e_flags: 0,
    };
    writer.write_file_header(&header).expect("a vector has room");
    writer.write_align_program_headers();
    for &Placed { section, offset, .. } in sections {
        let size = section.bytes.len() as u64;
        writer.write_program_header(&ProgramHeader {
            p_type: elf::PT_LOAD,
            p_flags: access(section),
            p_offset: offset,
            p_vaddr: section.address,
            p_paddr: section.address,
            p_filesz: size,
            p_memsz: size,
            p_align: PAGE_BYTES,
        });
    }
    // Without this, the kernel would let the stack be run.
    writer.write_program_header(&ProgramHeader {
        p_type: elf::PT_GNU_STACK,
        p_flags: elf::PF_R | elf::PF_W,
        p_offset: 0,
        p_vaddr: 0,
        p_paddr: 0,
        p_filesz: 0,
        p_memsz: 0,
        p_align: 16,
    });
}

fn access(section: &Section) -> u32 {
    if section.flags & elf::SHF_EXECINSTR != 0 {
        elf::PF_R | elf::PF_X
    } else if section.flags & elf::SHF_WRITE != 0 {
        elf::PF_R | elf::PF_W
    } else {
        elf::PF_R
    }
}

/// Nothing links with an executable, so all are local.
fn write_symbols(image: &Image, names: &[StringId], sections: &[Placed], writer: &mut Writer) {
    writer.write_null_symbol();
    for (symbol, &name) in image.symbols.iter().zip(names) {
        let kind = if symbol.is_function { elf::STT_FUNC } else { elf::STT_OBJECT };
        writer.write_symbol(&Sym {
            name: Some(name),
            section: Some(sections[symbol.place.section].index),
            st_info: elf::STB_LOCAL << 4 | kind,
            st_other: elf::STV_DEFAULT,
            st_shndx: 0,
            st_value: image.address(symbol.place),
            st_size: symbol.size,
        });
    }
}

fn write_section_headers(sections: &[Placed], writer: &mut Writer) {
    writer.write_null_section_header();
    for &Placed { section, name, offset, .. } in sections {
        writer.write_section_header(&SectionHeader {
            name: Some(name),
            sh_type: elf::SHT_PROGBITS,
            sh_flags: (section.flags & (elf::SHF_ALLOC | elf::SHF_WRITE | elf::SHF_EXECINSTR))
                .into(),
            sh_addr: section.address,
            sh_offset: offset,
            sh_size: section.bytes.len() as u64,
            sh_link: 0,
            sh_info: 0,
            sh_addralign: SECTION_ALIGNMENT,
            sh_entsize: 0,
        });
    }
    writer.write_symtab_section_header(writer.symbol_count());
    writer.write_strtab_section_header();
    writer.write_shstrtab_section_header();
}
