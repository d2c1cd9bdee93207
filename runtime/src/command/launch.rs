//! Part of the `lampc` command, and not of executables. It is here with the rest of the `unsafe`.
//!
//! Starts a program from memory, which needs neither a folder nor /proc.

use rustix::fs::{MemfdFlags, memfd_create};
use std::ffi::{CString, OsStr, c_char};
use std::fs::File;
use std::io::{self, Write};
use std::os::fd::AsRawFd;
use std::os::unix::{ffi::OsStrExt, process::CommandExt};
use std::process::Command;

unsafe extern "C" {
    static environ: *const *const c_char;
}

/// The first of the words is the program's name. Of the command, only the streams may be set.
pub fn command(executable: &[u8], words: &[&OsStr]) -> io::Result<Command> {
    // Kernels before 6.3 do not know this flag, and do not need it.
    let mut file = memory_file(MemfdFlags::EXEC).or_else(|_| memory_file(MemfdFlags::empty()))?;
    file.write_all(executable)?;
    let words: Vec<CString> =
        words.iter().map(|word| CString::new(word.as_bytes())).collect::<Result<_, _>>()?;
    let mut addresses: Vec<usize> = words.iter().map(|word| word.as_ptr() as usize).collect();
    addresses.push(0);
    let execute = move || {
        let _kept_alive = &words;
        // SAFETY: both lists hold C strings and then a null.
        unsafe { libc::fexecve(file.as_raw_fd(), addresses.as_ptr().cast(), environ) };
        Err(io::Error::last_os_error())
    };
    // This name is never looked up, as `execute` comes first and does not succeed in returning.
    let mut command = Command::new("program");
    // SAFETY: `execute` neither allocates nor locks, so it may run between fork and exec.
    unsafe { command.pre_exec(execute) };
    Ok(command)
}

pub fn memory_file(flags: MemfdFlags) -> io::Result<File> {
    Ok(memfd_create("lampc", MemfdFlags::CLOEXEC | flags)?.into())
}
