//! Writes an address into code or data, in each of the few forms that Cranelift asks for.

use super::image::{Image, Place};
use object::elf;

/// aarch64's `adrp` counts in these.
const PAGE_BITS: u32 = 12;

/// `None` if the target is too far from the place.
pub fn apply(kind: u32, place: Place, target: u64, image: &mut Image) -> Option<()> {
    let here = image.address(place);
    let distance = target.wrapping_sub(here).cast_signed();
    match kind {
        elf::R_X86_64_64 | elf::R_AARCH64_ABS64 => *image.bytes_at(place) = target.to_le_bytes(),
        elf::R_X86_64_PC32 | elf::R_X86_64_PLT32 => {
            *image.bytes_at(place) = signed_field(distance, 32)?.to_le_bytes();
        }
        elf::R_AARCH64_CALL26 | elf::R_AARCH64_JUMP26 => {
            add_to_instruction(image.bytes_at(place), signed_field(distance / 4, 26)?);
        }
        // An address takes two instructions: `adrp` finds its page, and `add` the place in that.
        elf::R_AARCH64_ADR_PREL_PG_HI21 => {
            let pages = (target >> PAGE_BITS).wrapping_sub(here >> PAGE_BITS).cast_signed();
            let pages = signed_field(pages, 21)?;
            add_to_instruction(image.bytes_at(place), (pages & 0b11) << 29 | (pages >> 2) << 5);
        }
        elf::R_AARCH64_ADD_ABS_LO12_NC => {
            add_to_instruction(image.bytes_at(place), (target as u32 % (1 << PAGE_BITS)) << 10);
        }
        _ => unreachable!("Cranelift makes no relocation of kind {kind} for code that is all near"),
    }
    Some(())
}

/// A value in two's complement, if it fits so many bits.
fn signed_field(value: i64, bits: u32) -> Option<u32> {
    let half = 1 << (bits - 1);
    if (-half..half).contains(&value) { Some(value.rem_euclid(2 * half) as u32) } else { None }
}

fn add_to_instruction(instruction: &mut [u8; 4], bits: u32) {
    *instruction = (u32::from_le_bytes(*instruction) | bits).to_le_bytes();
}
