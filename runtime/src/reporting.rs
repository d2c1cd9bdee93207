//! Writes reports to standard error, and ends the program. Nothing here allocates, so a signal
//! handler or a failed allocation may call it.

use crate::Global;
use crate::shared::report::{Report, ReportKind};
use alloc::borrow::Cow;
use core::ffi::{c_int, c_short};
use core::fmt::{self, Write};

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

pub fn exit(status: Status) -> ! {
    // SAFETY: all output is flushed as it is written, so nothing needs to run at exit.
    unsafe { libc::_exit(status as c_int) }
}

pub fn errno() -> c_int {
    // SAFETY: libc keeps this location valid for the thread.
    unsafe { *libc::__errno_location() }
}

/// Of a read or a write that has just failed. If the file does not block, this waits instead.
pub fn is_worth_retrying(file: c_int, event: c_short) -> bool {
    if errno() != libc::EAGAIN {
        return errno() == libc::EINTR;
    }
    let mut wanted = libc::pollfd { fd: file, events: event, revents: 0 };
    // SAFETY: `wanted` is a list of one.
    unsafe { libc::poll(&mut wanted, 1, -1) };
    true
}

/// Gives the `errno` of a failure.
pub fn write_all(file: c_int, mut bytes: &[u8]) -> Result<(), c_int> {
    while !bytes.is_empty() {
        // SAFETY: `bytes` is valid for its length.
        match unsafe { libc::write(file, bytes.as_ptr().cast(), bytes.len()) } {
            count @ 0.. => bytes = &bytes[count as usize..],
            _ if is_worth_retrying(file, libc::POLLOUT) => {}
            _ => return Err(errno()),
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
        let _ = write_all(libc::STDERR_FILENO, &self.buffer[..self.length]);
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
