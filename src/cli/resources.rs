//! What the interpreter may use of this process.

use super::failure::{Failure, Outcome};
use crate::interp::resources::{MemoryLimit, Resources};
use crate::shared::process::{self, MEMORY_VARIABLE, STACK_VARIABLE, TRACE_VARIABLE, Trace};
use rustix::process::{Resource, getrlimit};
use std::ffi::CStr;
use std::fs;

pub fn for_interpreter(fuel: Option<u64>) -> Outcome<Resources> {
    // Its stacks grow by doubling, so they get a smaller share of a capped space.
    let caps = [Resource::As, Resource::Data].into_iter().filter_map(|cap| getrlimit(cap).current);
    let address_space = caps.min().map_or(u64::MAX, |bytes| bytes / 2);
    let stack_bytes = process::stack_bytes(setting(STACK_VARIABLE).as_deref(), address_space)
        .map_err(Failure::WrongCall)?;
    let machine = rustix::system::sysinfo();
    let physical = machine.totalram as usize * machine.mem_unit as usize;
    let read = |path: &str| fs::read_to_string(path).ok();
    let bytes = process::memory_bytes(setting(MEMORY_VARIABLE).as_deref(), physical, read)
        .map_err(Failure::WrongCall)?;
    let memory = Some(MemoryLimit { bytes, in_use: resident_bytes });
    Ok(Resources { stack_bytes, memory, ..Resources::with_fuel(fuel) })
}

pub fn is_tracing(level: Trace) -> bool {
    level.is_wanted(setting(TRACE_VARIABLE).as_deref())
}

fn setting(variable: &CStr) -> Option<String> {
    Some(std::env::var_os(&*variable.to_string_lossy())?.to_string_lossy().into_owned())
}

/// Less those of files, which the kernel can take back. Zero if it does not say.
fn resident_bytes() -> usize {
    let text = fs::read_to_string("/proc/self/statm").unwrap_or_default();
    let pages = |column| {
        text.split(' ').nth(column).and_then(|word| word.parse::<usize>().ok()).unwrap_or(0)
    };
    pages(1).saturating_sub(pages(2)) * rustix::param::page_size()
}
