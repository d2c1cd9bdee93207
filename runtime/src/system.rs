//! Mappings, limits, files, standard input and standard output, on top of libc.

use crate::reporting::{Status, errno, exit, fail, is_worth_retrying, tell, write_all};
use crate::shared::process::{TRACE_VARIABLE, Trace};
use crate::shared::report::Report;
use alloc::{ffi::CString, format, string::String, vec::Vec};
use core::ffi::{CStr, c_char, c_int};
use core::fmt::{self, Write};

pub const HUGE_PAGE: usize = 2 << 20;
/// Of standard input and output.
const BUFFER_BYTES: usize = 64 << 10;

#[cfg(not(test))]
#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    lamp_panic()
}

#[unsafe(no_mangle)] // SAFETY: only the runtime defines `lamp_` symbols.
extern "C" fn lamp_panic() -> ! {
    crate::reporting::fault("internal error in the LAMP runtime; please report this program")
}

// The prebuilt `alloc` names these two, though nothing ever unwinds. Defining them keeps libgcc_s
// from being linked. They are weak, because a static libc brings its own.
#[cfg(not(test))]
core::arch::global_asm!(
    ".weak rust_eh_personality, _Unwind_Resume",
    ".set rust_eh_personality, {panic}",
    ".set _Unwind_Resume, {panic}",
    panic = sym lamp_panic,
);

/// Reserves zeroed memory, which the kernel commits as it is touched.
pub fn map(bytes: usize) -> Option<usize> {
    map_near(0, bytes)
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

/// The lesser of `ulimit -v` and `ulimit -d`. Each counts memory that is only reserved.
pub fn address_space_limit() -> u64 {
    let [all, data] = [libc::RLIMIT_AS, libc::RLIMIT_DATA].map(|resource| {
        let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: 0 };
        // SAFETY: `limit` is a valid place for the answer.
        unsafe { libc::getrlimit(resource, &mut limit) };
        limit.rlim_cur
    });
    all.min(data)
}

/// Has the kernel kill this process when `parent` ends, however that happens.
pub fn end_with(parent: u32) {
    // SAFETY: neither call touches memory.
    let is_orphan = unsafe {
        libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL as libc::c_ulong);
        libc::getppid().cast_unsigned() != parent
    };
    if is_orphan {
        exit(Status::Error);
    }
}

/// The start of a small file, such as one of the kernel's.
pub fn read_file(path: &str) -> Option<String> {
    let (path, mut bytes) = (CString::new(path).ok()?, [0u8; 4096]);
    // SAFETY: the path is a C string, `bytes` has room for what is asked, and the file is ours.
    let count = unsafe {
        let file = libc::open(path.as_ptr(), libc::O_RDONLY);
        if file < 0 {
            return None;
        }
        let count = libc::read(file, bytes.as_mut_ptr().cast(), bytes.len());
        libc::close(file);
        count
    };
    Some(String::from_utf8_lossy(&bytes[..usize::try_from(count).ok()?]).into_owned())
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

pub fn trace(level: Trace, text: impl FnOnce() -> String) {
    if level.is_wanted(environment(TRACE_VARIABLE).as_deref()) {
        tell(&Report::note(text()));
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
            _ if is_worth_retrying(libc::STDIN_FILENO, libc::POLLIN) => {}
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
