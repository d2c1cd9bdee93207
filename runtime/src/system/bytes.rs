//! The functions on bytes that compiled Rust expects of a C library.
//!
//! A copy or a fill works in pieces of a fixed size, which become vector instructions. The last
//! piece overlaps the one before it, so no loop is needed for the odd bytes.

use core::arch::asm;
use core::ffi::c_int;

const PIECE: usize = 64;
/// A store that is aligned to this never straddles two cache lines.
const VECTOR: usize = 16;

/// Keeps the optimiser from turning a loop into a call of the very function that it is in.
#[inline(always)]
fn opaque(mut offset: usize) -> usize {
    // SAFETY: there is no instruction.
    unsafe { asm!("/* {0} */", inout(reg) offset, options(nomem, nostack, preserves_flags)) };
    offset
}

/// # Safety
/// As for `memmove`, and `count` is from `N` to `2 * N`.
#[inline(always)]
unsafe fn copy_ends<const N: usize>(to: *mut u8, from: *const u8, count: usize) {
    // SAFETY: the caller's promise.
    unsafe {
        let (first, last) = (load::<N>(from, 0), load::<N>(from, count - N));
        store(to, 0, first);
        store(to, count - N, last);
    }
}

/// # Safety
/// So many bytes can be read there.
#[inline(always)]
unsafe fn load<const N: usize>(start: *const u8, offset: usize) -> [u8; N] {
    // SAFETY: the caller's promise.
    unsafe { start.add(offset).cast::<[u8; N]>().read() }
}

/// # Safety
/// So many bytes can be written there.
#[inline(always)]
unsafe fn store<const N: usize>(start: *mut u8, offset: usize, bytes: [u8; N]) {
    // SAFETY: the caller's promise.
    unsafe { start.add(offset).cast::<[u8; N]>().write(bytes) }
}

/// # Safety
/// Each has so many bytes. They may overlap.
#[cfg_attr(not(test), unsafe(no_mangle))] // SAFETY: there is no C library to define it.
#[inline(never)]
unsafe extern "C" fn memmove(to: *mut u8, from: *const u8, count: usize) -> *mut u8 {
    // SAFETY: the caller's promise. No byte is read after it may have been overwritten.
    unsafe {
        match count {
            0 => {}
            1 => *to = *from,
            2..4 => copy_ends::<2>(to, from, count),
            4..8 => copy_ends::<4>(to, from, count),
            8..16 => copy_ends::<8>(to, from, count),
            16..32 => copy_ends::<16>(to, from, count),
            32..=PIECE => copy_ends::<32>(to, from, count),
            _ => copy_long(to, from, count),
        }
    }
    to
}

/// # Safety
/// As for `memmove`, and `count` is more than a piece.
#[inline(always)]
unsafe fn copy_long(to: *mut u8, from: *const u8, count: usize) {
    // SAFETY: the caller's promise. The copy runs away from the overlap, and the ends come last.
    unsafe {
        let (first, last) = (load::<PIECE>(from, 0), load::<PIECE>(from, count - PIECE));
        if (to as usize).wrapping_sub(from as usize) >= count {
            let mut start = PIECE - to as usize % VECTOR;
            while start + PIECE < count {
                store(to, start, load::<PIECE>(from, start));
                start = opaque(start + PIECE);
            }
        } else {
            let mut end = count - (to as usize + count) % VECTOR;
            while end > PIECE {
                end = opaque(end - PIECE);
                store(to, end, load::<PIECE>(from, end));
            }
        }
        store(to, 0, first);
        store(to, count - PIECE, last);
    }
}

/// # Safety
/// Each has so many bytes.
#[cfg(not(test))]
#[unsafe(no_mangle)] // SAFETY: there is no C library to define it.
unsafe extern "C" fn memcpy(to: *mut u8, from: *const u8, count: usize) -> *mut u8 {
    // SAFETY: the caller's promise.
    unsafe { memmove(to, from, count) }
}

/// # Safety
/// It has so many bytes.
#[cfg_attr(not(test), unsafe(no_mangle))] // SAFETY: there is no C library to define it.
unsafe extern "C" fn memset(to: *mut u8, value: c_int, count: usize) -> *mut u8 {
    // SAFETY: the caller's promise.
    unsafe {
        match count {
            0..8 => fill::<1>(to, value as u8, count),
            8..PIECE => fill::<8>(to, value as u8, count),
            _ => fill::<PIECE>(to, value as u8, count),
        }
    }
    to
}

/// # Safety
/// As for `memset`, and `count` is zero or at least `N`.
#[inline(always)]
unsafe fn fill<const N: usize>(to: *mut u8, byte: u8, count: usize) {
    let mut start = 0;
    while start < count {
        // SAFETY: the caller's promise.
        unsafe { store(to, start.min(count - N), [byte; N]) };
        start = opaque(start + N);
    }
}

/// # Safety
/// Each has so many bytes.
#[cfg_attr(not(test), unsafe(no_mangle))] // SAFETY: there is no C library to define it.
unsafe extern "C" fn memcmp(left: *const u8, right: *const u8, count: usize) -> c_int {
    // SAFETY: the caller's promise.
    unsafe {
        let word = |start, offset| u64::from_ne_bytes(load(start, offset));
        let mut offset = 0;
        while offset + 8 <= count && word(left, offset) == word(right, offset) {
            offset = opaque(offset + 8);
        }
        while offset < count && *left.add(offset) == *right.add(offset) {
            offset = opaque(offset + 1);
        }
        if offset == count {
            return 0;
        }
        c_int::from(*left.add(offset)) - c_int::from(*right.add(offset))
    }
}

/// # Safety
/// Each has so many bytes.
#[cfg(not(test))]
#[unsafe(no_mangle)] // SAFETY: there is no C library to define it.
unsafe extern "C" fn bcmp(left: *const u8, right: *const u8, count: usize) -> c_int {
    // SAFETY: the caller's promise.
    unsafe {
        core::hint::black_box(memcmp as unsafe extern "C" fn(_, _, _) -> _)(left, right, count)
    }
}

/// # Safety
/// It is a C string.
#[cfg(not(test))]
#[unsafe(no_mangle)] // SAFETY: there is no C library to define it.
unsafe extern "C" fn strlen(text: *const u8) -> usize {
    let mut length = 0;
    // SAFETY: the caller's promise.
    while unsafe { *text.add(length) } != 0 {
        length = opaque(length + 1);
    }
    length
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pattern() -> [u8; 500] {
        core::array::from_fn(|index| (index % 251) as u8)
    }

    #[test]
    fn a_move_of_every_size_and_overlap() {
        for count in 0..300 {
            for from in [0, 1, 15, 64, 99] {
                for to in 0..200 {
                    let (mut ours, mut right) = (pattern(), pattern());
                    right.copy_within(from..from + count, to);
                    let start = ours.as_mut_ptr();
                    // SAFETY: both ranges are within the array.
                    unsafe { memmove(start.add(to), start.add(from), count) };
                    assert_eq!(ours, right, "{count} bytes from {from} to {to}");
                }
            }
        }
    }

    #[test]
    fn a_fill_of_every_size() {
        for count in 0..300 {
            let (mut ours, mut right) = (pattern(), pattern());
            right[3..3 + count].fill(255);
            // SAFETY: the range is within the array.
            unsafe { memset(ours.as_mut_ptr().add(3), -1, count) };
            assert_eq!(ours, right, "{count} bytes");
        }
    }

    #[test]
    fn a_comparison_finds_the_first_difference() {
        for count in 0..40 {
            for changed in 0..40 {
                let (left, mut right) = (pattern(), pattern());
                (right[changed], right[changed + 1]) = (200, 0);
                // SAFETY: the range is within the arrays.
                let order = unsafe { memcmp(left.as_ptr(), right.as_ptr(), count) };
                assert_eq!(order.cmp(&0), left[..count].cmp(&right[..count]));
            }
        }
    }
}
