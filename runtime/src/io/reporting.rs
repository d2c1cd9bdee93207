//! Writes reports to standard error, and ends the program. Only a trace allocates, so a signal
//! handler or a failed allocation may call the rest.

use crate::Global;
use crate::shared::process::{TRACE_VARIABLE, Trace};
use crate::shared::report::{Report, ReportKind};
use crate::system;
use alloc::{borrow::Cow, string::String};
use core::fmt::{self, Write};
use rustix::event::{PollFd, PollFlags};
use rustix::fd::BorrowedFd;
use rustix::io::Errno;

#[derive(Clone, Copy)]
pub enum Status {
    Success = 0,
    Error = 1,
    WrongCall = 2,
    /// `EX_SOFTWARE` of sysexits.h.
    Fault = 70,
}

static SERIALISES: Global<bool> = Global::new(false);

pub fn serialise_from_now_on() {
    SERIALISES.with(|serialises| *serialises = true);
}

pub fn tell(report: &Report) {
    let mut out = StandardError { buffer: [0; BUFFER_BYTES], length: 0 };
    // There is nowhere left to report a failure of standard error.
    if SERIALISES.with(|serialises| *serialises) {
        if let Ok(mut out) = postcard::to_extend(report, out) {
            out.flush();
        }
    } else {
        let _ = writeln!(out, "{report}");
        out.flush();
    }
}

pub fn fail(status: Status, report: &Report) -> ! {
    tell(report);
    exit(status)
}

pub fn fault(text: impl Into<Cow<'static, str>>) -> ! {
    fail(Status::Fault, &Report { kind: ReportKind::Verbatim, position: None, text: text.into() })
}

pub fn trace(level: Trace, text: impl FnOnce() -> String) {
    if level.is_wanted(system::environment(TRACE_VARIABLE).as_deref()) {
        tell(&Report::note(text()));
    }
}

/// All output is flushed as it is written, so nothing needs to run first.
pub fn exit(status: Status) -> ! {
    system::exit(status as u8)
}

#[cfg(not(test))]
#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    lamp_panic()
}

#[unsafe(no_mangle)] // SAFETY: only the runtime defines `lamp_` symbols.
extern "C" fn lamp_panic() -> ! {
    fault("internal error in the LAMP runtime; please report this program")
}

// The prebuilt `alloc` names these two, though nothing ever unwinds.
#[cfg(not(test))]
core::arch::global_asm!(
    ".weak rust_eh_personality, _Unwind_Resume",
    ".set rust_eh_personality, {panic}",
    ".set _Unwind_Resume, {panic}",
    panic = sym lamp_panic,
);

/// Whether to repeat a read or a write that has failed. If the file does not block, this first waits
/// until it is ready.
pub fn is_worth_retrying(error: Errno, file: BorrowedFd, event: PollFlags) -> bool {
    if error == Errno::AGAIN {
        // If the wait fails, so will the next try.
        let _ = rustix::event::poll(&mut [PollFd::new(&file, event)], None);
    }
    error == Errno::AGAIN || error == Errno::INTR
}

pub fn write_all(file: BorrowedFd, mut bytes: &[u8]) -> Result<(), Errno> {
    while !bytes.is_empty() {
        match rustix::io::write(file, bytes) {
            Ok(count) => bytes = &bytes[count..],
            Err(error) if is_worth_retrying(error, file, PollFlags::OUT) => {}
            Err(error) => return Err(error),
        }
    }
    Ok(())
}

/// Enough for most reports to go out in one piece.
const BUFFER_BYTES: usize = 1024;

struct StandardError {
    buffer: [u8; BUFFER_BYTES],
    length: usize,
}

impl StandardError {
    fn flush(&mut self) {
        // SAFETY: the runtime never closes it.
        let _ = write_all(unsafe { rustix::stdio::stderr() }, &self.buffer[..self.length]);
        self.length = 0;
    }
}

impl Extend<u8> for StandardError {
    fn extend<I: IntoIterator<Item = u8>>(&mut self, bytes: I) {
        for byte in bytes {
            if self.length == BUFFER_BYTES {
                self.flush();
            }
            self.buffer[self.length] = byte;
            self.length += 1;
        }
    }
}

impl Write for StandardError {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.extend(text.bytes());
        Ok(())
    }
}
