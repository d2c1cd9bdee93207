//! Memory, standard input and standard output, on top of libc.

use crate::reporting::{Status, errno, exit, fail, write_all};
use crate::shared::limits::OUT_OF_MEMORY;
use crate::shared::report::Report;
use alloc::{format, string::String, vec::Vec};
use core::alloc::{GlobalAlloc, Layout};
use core::ffi::{CStr, c_char, c_int};
use core::fmt::{self, Write};

pub const HUGE_PAGE: usize = 2 << 20;
/// Of standard input and output.
const BUFFER_BYTES: usize = 64 << 10;

struct Malloc;

#[global_allocator]
static ALLOCATOR: Malloc = Malloc;

// SAFETY: malloc aligns to 16 bytes, and nothing in the runtime asks for more.
unsafe impl GlobalAlloc for Malloc {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: malloc takes any size.
        or_out_of_memory(unsafe { libc::malloc(layout.size()) }.cast())
    }

    unsafe fn dealloc(&self, block: *mut u8, _: Layout) {
        // SAFETY: the caller passes a block from this allocator.
        unsafe { libc::free(block.cast()) }
    }

    unsafe fn realloc(&self, block: *mut u8, _: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller passes a block from this allocator.
        or_out_of_memory(unsafe { libc::realloc(block.cast(), size) }.cast())
    }
}

fn or_out_of_memory(block: *mut u8) -> *mut u8 {
    if block.is_null() { lamp_out_of_memory() } else { block }
}

#[unsafe(no_mangle)] // SAFETY: only the runtime defines `lamp_` symbols.
extern "C" fn lamp_out_of_memory() -> ! {
    fail(Status::Error, &OUT_OF_MEMORY)
}

#[cfg(not(test))]
#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    lamp_panic()
}

#[unsafe(no_mangle)] // SAFETY: only the runtime defines `lamp_` symbols.
extern "C" fn lamp_panic() -> ! {
    crate::reporting::fault("internal error in the LAMP runtime; please report this program")
}

/// The prebuilt `alloc` names this symbol and the next, though nothing ever unwinds.
#[cfg(not(test))]
#[unsafe(no_mangle)] // SAFETY: std, which would also define it, is not linked.
extern "C" fn rust_eh_personality() {}

#[cfg(not(test))]
#[unsafe(no_mangle)] // SAFETY: defining it here is what keeps libgcc_s from being linked.
extern "C" fn _Unwind_Resume() -> ! {
    exit(Status::Fault)
}

/// Reserves zeroed memory, which the kernel commits as it is touched.
pub fn map(bytes: usize) -> usize {
    map_near(0, bytes).unwrap_or_else(|| fail(Status::Error, &OUT_OF_MEMORY))
}

/// Like `map`, at one address. Tells whether that could be had.
pub fn map_at(address: usize, bytes: usize) -> bool {
    let Some(start) = map_near(address, bytes) else { return false };
    if start != address {
        // SAFETY: the mapping is new, and nothing refers to it.
        unsafe { libc::munmap(start as *mut _, bytes) };
    }
    start == address
}

fn map_near(hint: usize, bytes: usize) -> Option<usize> {
    let access = libc::PROT_READ | libc::PROT_WRITE;
    let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_NORESERVE;
    // SAFETY: without MAP_FIXED, a new anonymous mapping disturbs no other.
    let start = unsafe { libc::mmap(hint as *mut _, bytes, access, flags, -1, 0) };
    if start == libc::MAP_FAILED { None } else { Some(start as usize) }
}

/// Asks for huge pages, which save most page faults and TLB misses. A refusal is harmless.
pub fn prefer_huge_pages(start: usize, bytes: usize) {
    // SAFETY: this advice never changes what memory holds.
    unsafe { libc::madvise(start as *mut _, bytes, libc::MADV_HUGEPAGE) };
}

pub fn physical_memory() -> usize {
    // SAFETY: sysconf has no preconditions.
    unsafe { libc::sysconf(libc::_SC_PHYS_PAGES) * libc::sysconf(libc::_SC_PAGESIZE) }
        .unsigned_abs() as usize
}

pub fn address_space_limit() -> u64 {
    let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: 0 };
    // SAFETY: `limit` is a valid place for the answer.
    unsafe { libc::getrlimit(libc::RLIMIT_AS, &mut limit) };
    limit.rlim_cur
}

/// # Safety
/// `text` points to a C string.
pub unsafe fn string(text: *const c_char) -> String {
    // SAFETY: the caller's promise.
    unsafe { CStr::from_ptr(text) }.to_string_lossy().into_owned()
}

pub fn environment(name: &CStr) -> Option<String> {
    // SAFETY: getenv takes a C string and gives one, or null.
    unsafe {
        let value = libc::getenv(name.as_ptr());
        if value.is_null() { None } else { Some(string(value)) }
    }
}

fn cannot(what: &str, error: c_int) -> Report {
    // SAFETY: strerror gives a C string for any number.
    let reason = unsafe { string(libc::strerror(error)) };
    Report::error(format!("cannot {what}: {reason}"))
}

pub fn read_standard_input() -> String {
    let mut bytes = Vec::new();
    let mut chunk = [0u8; BUFFER_BYTES];
    loop {
        // SAFETY: `chunk` has room for the bytes asked for.
        match unsafe { libc::read(libc::STDIN_FILENO, chunk.as_mut_ptr().cast(), chunk.len()) } {
            0 => return String::from_utf8_lossy(&bytes).into_owned(),
            count @ 1.. => bytes.extend(&chunk[..count as usize]),
            _ if errno() == libc::EINTR => {}
            _ => fail(Status::WrongCall, &cannot("read standard input", errno())),
        }
    }
}

/// Buffers standard output, and ends the program if it cannot be written.
struct Output {
    pending: String,
}

impl Output {
    fn flush(&mut self) {
        match write_all(libc::STDOUT_FILENO, self.pending.as_bytes()) {
            Ok(()) => self.pending.clear(),
            // The reader has all it wants.
            Err(libc::EPIPE) => exit(Status::Success),
            Err(error) => fail(Status::Error, &cannot("write the result", error)),
        }
    }
}

impl Write for Output {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.pending.push_str(text);
        if self.pending.len() >= BUFFER_BYTES {
            self.flush();
        }
        Ok(())
    }
}

pub fn print_line(write: impl FnOnce(&mut dyn Write) -> fmt::Result) {
    let mut output = Output { pending: String::new() };
    write(&mut output).expect("`Output` exits rather than fail");
    output.pending.push('\n');
    output.flush();
}
