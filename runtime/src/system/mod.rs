//! The process, as the kernel shows it: its environment, its limits, small files and its end.
//!
//! There is no C library. rustix makes most of the system calls, and `processor` the rest.

pub mod bytes;
pub mod mapping;
pub mod processor;
pub mod signals;

use crate::Global;
use alloc::{ffi::CString, string::String, vec::Vec};
use core::ffi::{CStr, c_char};
use linux_raw_sys::general::__NR_exit_group;
use rustix::fs::{Mode, OFlags};
use rustix::process::{self, Pid, Resource, Signal};

/// The address of a list of `NAME=value`.
static ENVIRONMENT: Global<usize> = Global::new(0);

/// Gives the program's arguments.
///
/// # Safety
/// `stack` is where the kernel started the process. It holds a count, so many arguments, a null,
/// the environment and another null.
pub unsafe fn begin(stack: *const usize) -> Vec<String> {
    // SAFETY: the caller's promise.
    unsafe {
        ENVIRONMENT.with(|start| *start = stack.add(1 + *stack + 1) as usize);
        strings(stack.add(1).cast()).map(|word| word.to_string_lossy().into_owned()).collect()
    }
}

/// # Safety
/// `list` holds C strings that are never freed, and then a null.
unsafe fn strings(list: *const *const c_char) -> impl Iterator<Item = &'static CStr> {
    // SAFETY: the caller's promise.
    let pointers = (0..).map(move |index| unsafe { *list.add(index) });
    // SAFETY: the caller's promise.
    pointers.take_while(|text| !text.is_null()).map(|text| unsafe { CStr::from_ptr(text) })
}

pub fn environment(name: &CStr) -> Option<String> {
    // SAFETY: `begin` found the list, before anything else ran.
    let mut entries = unsafe { strings(ENVIRONMENT.with(|start| *start) as *const _) };
    let value = entries
        .find_map(|entry| entry.to_bytes().strip_prefix(name.to_bytes())?.strip_prefix(b"="))?;
    Some(String::from_utf8_lossy(value).into_owned())
}

pub fn physical_memory() -> usize {
    let machine = rustix::system::sysinfo();
    machine.totalram as usize * machine.mem_unit as usize
}

/// The lesser of `ulimit -v` and `ulimit -d`. Each counts memory that is only reserved.
pub fn address_space_limit() -> u64 {
    let limit = |resource| process::getrlimit(resource).current.unwrap_or(u64::MAX);
    limit(Resource::As).min(limit(Resource::Data))
}

/// Whether the kernel sets memory aside for all that is mapped, even with `MAP_NORESERVE`.
pub fn has_strict_overcommit() -> bool {
    read_file("/proc/sys/vm/overcommit_memory").is_some_and(|mode| mode.trim() == "2")
}

/// Has the kernel kill this process when `parent` ends. Tells whether that is yet to happen.
pub fn end_with(parent: u32) -> bool {
    // Without it the program still runs.
    let _ = process::set_parent_process_death_signal(Some(Signal::KILL));
    // A parent outside this process's namespace of ids has no id here.
    process::getppid().is_none_or(|found| Some(found) == Pid::from_raw(parent.cast_signed()))
}

/// A failure is left for the file's maker to deal with.
pub fn remove_file(path: &str) {
    if let Ok(path) = CString::new(path) {
        let _ = rustix::fs::unlink(path.as_c_str());
    }
}

/// The start of a small file, such as one of the kernel's.
pub fn read_file(path: &str) -> Option<String> {
    let path = CString::new(path).ok()?;
    let file = rustix::fs::open(path.as_c_str(), OFlags::RDONLY, Mode::empty()).ok()?;
    let mut bytes = [0u8; 4096];
    let count = rustix::io::read(file, &mut bytes).ok()?;
    Some(String::from_utf8_lossy(&bytes[..count]).into_owned())
}

pub fn exit(status: u8) -> ! {
    loop {
        // SAFETY: it touches no memory.
        unsafe { processor::system_call(__NR_exit_group, [status.into(), 0, 0, 0]) };
    }
}
