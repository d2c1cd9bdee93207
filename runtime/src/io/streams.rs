//! Standard input and standard output.

use crate::io::reporting::{Status, exit, fail, is_worth_retrying, write_all};
use crate::shared::report::Report;
use alloc::{format, string::String, vec::Vec};
use core::fmt::{self, Write};
use rustix::event::PollFlags;
use rustix::io::Errno;

const BUFFER_BYTES: usize = 64 << 10;

pub fn read_standard_input() -> String {
    // SAFETY: the runtime never closes it.
    let input = unsafe { rustix::stdio::stdin() };
    let mut bytes = Vec::new();
    let mut chunk = [0u8; BUFFER_BYTES];
    loop {
        match rustix::io::read(input, &mut chunk) {
            Ok(0) => return String::from_utf8_lossy(&bytes).into_owned(),
            Ok(count) => bytes.extend(&chunk[..count]),
            Err(error) if is_worth_retrying(error, input, PollFlags::IN) => {}
            Err(error) => fail(Status::WrongCall, &cannot("read standard input", error)),
        }
    }
}

pub fn print_line(write: impl FnOnce(&mut dyn Write) -> fmt::Result) {
    let mut output = Output { pending: String::new() };
    write(&mut output).expect("`Output` exits rather than fail");
    output.pending.push('\n');
    output.flush();
}

/// Buffers standard output, and ends the program if it cannot be written.
struct Output {
    pending: String,
}

impl Output {
    fn flush(&mut self) {
        // SAFETY: the runtime never closes it.
        match write_all(unsafe { rustix::stdio::stdout() }, self.pending.as_bytes()) {
            Ok(()) => self.pending.clear(),
            // The reader has all it wants.
            Err(Errno::PIPE) => exit(Status::Success),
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

/// Reports a failed read or write, in the C library's words for the errors that those are known to
/// have.
fn cannot(what: &str, error: Errno) -> Report {
    let reason = match error {
        Errno::ACCESS => "Permission denied",
        Errno::BADF => "Bad file descriptor",
        Errno::CONNRESET => "Connection reset by peer",
        Errno::DQUOT => "Disk quota exceeded",
        Errno::FBIG => "File too large",
        Errno::INVAL => "Invalid argument",
        Errno::IO => "Input/output error",
        Errno::ISDIR => "Is a directory",
        Errno::NOSPC => "No space left on device",
        Errno::NOTCONN => "Transport endpoint is not connected",
        Errno::PERM => "Operation not permitted",
        _ => &format!("error {} of the system", error.raw_os_error()),
    };
    Report::error(format!("cannot {what}: {reason}"))
}
