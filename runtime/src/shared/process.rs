//! What a program takes from the process that it runs in: its limits on stack and memory, and `--help`.

use super::cgroup;
use super::limits::DEFAULT_STACK_BYTES;
use super::report::Report;
use super::signature::Signature;
use alloc::{format, string::String};

pub const STACK_VARIABLE: &core::ffi::CStr = c"LAMP_STACK_MB";
pub const MEMORY_VARIABLE: &core::ffi::CStr = c"LAMP_MEMORY_MB";
pub const TRACE_VARIABLE: &core::ffi::CStr = c"LAMP_TRACE";
/// `lampc run` sets this to the temporary file that it starts a program from, if it needs one.
pub const OWN_FILE_VARIABLE: &core::ffi::CStr = c"LAMP_REMOVE_OWN_FILE";
/// Running out is reported while one part in this many of memory is still free.
const PART_LEFT_TO_THE_SYSTEM: usize = 8;
const MAX_STACK_MB: usize = 16_384;
/// A whole number of pages, on any system.
const GRANULE: usize = 64 << 10;

/// What a run tells on standard error, with `LAMP_TRACE` at this or more.
#[derive(Clone, Copy)]
pub enum Trace {
    /// Whenever it gives up work.
    #[allow(dead_code, reason = "the interpreter gives up none")]
    Losses = 1,
    /// What it has done, as it ends.
    Summary = 2,
}

impl Trace {
    pub fn is_wanted(self, setting: Option<&str>) -> bool {
        setting.and_then(|setting| setting.parse().ok()) >= Some(self as u8)
    }
}

/// Under a cap on address space, the default leaves three quarters of it to the heap.
pub fn stack_bytes(setting: Option<&str>, address_space: u64) -> Result<usize, Report> {
    let Some(setting) = setting else {
        let quarter = (address_space / 4) as usize;
        return Ok(DEFAULT_STACK_BYTES.min(quarter / GRANULE * GRANULE));
    };
    match setting.parse() {
        Ok(megabytes @ 1..=MAX_STACK_MB) => Ok(megabytes << 20),
        _ => Err(Report::error("LAMP_STACK_MB must be a number of megabytes from 1 to 16384")),
    }
}

/// What stack and heap together may occupy. The process would be killed for taking much more.
/// `physical` is the machine's memory, and `read` gives the text of a file.
pub fn memory_bytes(
    setting: Option<&str>,
    physical: usize,
    read: impl Fn(&str) -> Option<String>,
) -> Result<usize, Report> {
    let shown = read("/proc/meminfo").and_then(|text| total_memory(&text));
    let limit = match setting.map(str::parse::<u32>) {
        None => cgroup::memory_limit(read).map(|bytes| bytes as usize),
        Some(Ok(megabytes @ 1..)) => Some((megabytes as usize) << 20),
        Some(_) => return Err(Report::error("LAMP_MEMORY_MB must be a number of megabytes")),
    };
    let bytes = [shown, limit].into_iter().flatten().fold(physical, usize::min);
    Ok(bytes - bytes / PART_LEFT_TO_THE_SYSTEM)
}

/// Some containers show their own share here, in place of the machine's memory.
fn total_memory(meminfo: &str) -> Option<usize> {
    let kilobytes = meminfo.strip_prefix("MemTotal:")?.split_ascii_whitespace().next()?;
    kilobytes.parse::<usize>().ok()?.checked_mul(1 << 10)
}

pub fn help(program: &str, signature: &Signature) -> String {
    let mut text = format!("Usage: {program}");
    for &parameter in &signature.parameters {
        text += &format!(" <{}>", signature.types[parameter as usize].name);
    }
    if !signature.text.is_empty() {
        text += &format!("\n\nmain: {}", signature.text);
    }
    if !signature.parameters.is_empty() {
        text += "\n\nWrite each argument as a LAMP value: 42, True, \"'cons (1, 'nil)\".\n\
                 The argument - reads one from standard input.";
    }
    text
}
