//! Reading sources and writing outputs. An output is put in place all at once, so that a failure
//! leaves the earlier one as it was.

use super::failure::{Failure, Outcome};
use crate::text::{limits, message::reason, source::Source};
use same_file::Handle;
use std::fs::{self, Permissions};
use std::io::{self, Read, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

pub const PLAIN: u32 = 0o666;
pub const EXECUTABLE: u32 = 0o777;

/// The file `-` is standard input.
pub fn read(file: &Path, most: u64) -> Outcome<Vec<u8>> {
    let mut bytes = Vec::new();
    let result = if file == "-" {
        io::stdin().take(most).read_to_end(&mut bytes)
    } else {
        fs::File::open(file).and_then(|opened| opened.take(most).read_to_end(&mut bytes))
    };
    result.map_err(|error| Failure::of_input(file, &error))?;
    Ok(bytes)
}

pub fn read_source(file: &Path) -> Outcome<Source> {
    let bytes = read(file, limits::SOURCE_BYTES as u64 + 1)?;
    let name = if file == "-" { "<stdin>".into() } else { file.to_string_lossy() };
    Ok(Source::within_limit(&name, &bytes)?)
}

pub fn print(bytes: &[u8]) -> Outcome {
    let mut out = io::stdout().lock();
    out.write_all(bytes).and_then(|()| out.flush()).map_err(Failure::Output)
}

/// Writes what was made from `source` to `output` or, without one, to standard output.
pub fn deliver(bytes: &[u8], output: Option<&Path>, mode: u32, source: &Path) -> Outcome {
    let Some(output) = output.filter(|&path| path != "-") else { return print(bytes) };
    let source = if source == "-" { Handle::stdin() } else { Handle::from_path(source) };
    let name = output.display();
    if output.is_file()
        && source.is_ok_and(|source| Handle::from_path(output).is_ok_and(|output| output == source))
    {
        return Err(Failure::wrong_call(format!(
            "`{name}` is the source file; name another output with -o"
        )));
    }
    replace(output, bytes, mode)
        .map_err(|error| Failure::error(format!("cannot write `{name}`: {}", reason(&error))))
}

fn replace(output: &Path, bytes: &[u8], mode: u32) -> io::Result<()> {
    // Renaming over a device or a pipe would destroy it, and over a link would miss its target.
    if output.exists() && !output.is_file() {
        return fs::write(output, bytes);
    }
    let target = fs::canonicalize(output).or_else(|_| std::path::absolute(output))?;
    let mut file = tempfile::Builder::new()
        .prefix(".lampc-")
        .permissions(Permissions::from_mode(mode))
        .tempfile_in(target.parent().unwrap_or(&target))?;
    file.as_file_mut().write_all(bytes)?;
    file.into_temp_path().persist(target).map_err(|failure| failure.error)
}
