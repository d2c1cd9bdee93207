//! The standard streams. A parent may have made them non-blocking, which Rust's own take for a
//! failure; and Rust's own do not take a closed one for a failure.

use anstream::{AutoStream, ColorChoice, stream::RawStream};
use rustix::event::{PollFd, PollFlags, poll};
use std::io::{self, BufRead, ErrorKind, Read, Write};
use std::os::fd::AsFd;

/// Writes at once, without a buffer.
pub struct Output<Stream>(pub Stream);

impl<Stream: AsFd> Write for Output<Stream> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        patiently(&self.0, PollFlags::OUT, || Ok(rustix::io::write(&self.0, bytes)?))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Standard input.
pub struct Input;

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        patiently(&io::stdin(), PollFlags::IN, || io::stdin().read(buffer))
    }
}

/// Keeps the colours in a text only for a terminal that wants them.
pub fn write_styled(stream: impl AsFd + RawStream, text: &str) -> io::Result<()> {
    if AutoStream::choice(&stream) == ColorChoice::Never {
        Output(stream).write_all(anstream::adapter::strip_str(text).to_string().as_bytes())
    } else {
        Output(stream).write_all(text.as_bytes())
    }
}

pub fn read_input(most: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    Input.take(most).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// With its line break. It is empty at the end of the input.
pub fn read_line() -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    patiently(&io::stdin(), PollFlags::IN, || io::stdin().lock().read_until(b'\n', &mut bytes))?;
    Ok(bytes)
}

fn patiently<T>(
    stream: &impl AsFd,
    event: PollFlags,
    mut attempt: impl FnMut() -> io::Result<T>,
) -> io::Result<T> {
    loop {
        match attempt() {
            Err(error) if error.kind() == ErrorKind::WouldBlock => {
                rustix::io::retry_on_intr(|| poll(&mut [PollFd::new(stream, event)], None))?;
            }
            result => return result,
        }
    }
}
