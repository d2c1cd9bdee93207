//! Runs an executable that has just been built: from memory or, where the system cannot do that,
//! from a temporary file.

use super::failure::{Failure, Outcome};
use crate::back::settings::Settings;
use crate::launch;
use crate::shared::{process::OWN_FILE_VARIABLE, report::Report};
use crate::text::message::reason;
use std::ffi::OsStr;
use std::fs::Permissions;
use std::io::{self, ErrorKind, Write};
use std::os::unix::{ffi::OsStrExt, fs::PermissionsExt, process::CommandExt};
use std::process::{Child, Command};
use tempfile::TempPath;

pub struct Running {
    pub child: Child,
    /// The program removes its file as it starts. This removes the file of one that never does.
    _file: Option<TempPath>,
}

/// For an executable that this process is going to run, and that must end with it.
pub fn as_child(settings: &Settings, serialises_reports: bool) -> Settings {
    Settings { parent: Some(std::process::id()), serialises_reports, ..settings.clone() }
}

/// The first of the words is the program's name. `connect` sets its streams.
pub fn start(
    executable: &[u8],
    words: &[&OsStr],
    connect: impl Fn(&mut Command) -> io::Result<()>,
) -> Outcome<Running> {
    let spawn = |mut command: Command| {
        connect(&mut command)?;
        command.spawn()
    };
    // This fails where a sandbox has no files in memory. So it does under binfmt_misc, whose
    // emulator opens the program by its name.
    if let Ok(child) = launch::command(executable, words).and_then(spawn) {
        return Ok(Running { child, _file: None });
    }
    let file = write_temporary_file(executable).map_err(cannot_run)?;
    let mut command = Command::new(&file);
    command.arg0(words[0]).args(&words[1..]);
    command.env(OsStr::from_bytes(OWN_FILE_VARIABLE.to_bytes()), &file);
    Ok(Running { child: spawn(command).map_err(cannot_run)?, _file: Some(file) })
}

fn write_temporary_file(executable: &[u8]) -> io::Result<TempPath> {
    let mut file = tempfile::Builder::new().prefix("lampc-").tempfile()?;
    file.as_file_mut().write_all(executable)?;
    file.as_file().set_permissions(Permissions::from_mode(0o700))?;
    // A file that is open for writing cannot be run.
    Ok(file.into_temp_path())
}

fn cannot_run(error: io::Error) -> Failure {
    let advice = match error.kind() {
        ErrorKind::FileTooLarge => {
            "; raise `ulimit -f`, or use `lampc eval`, which makes no file".into()
        }
        ErrorKind::NotFound | ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem => {
            format!(
                "; it starts neither from memory nor from `{}`, so set TMPDIR to a folder where programs may run",
                std::env::temp_dir().display()
            )
        }
        _ => String::new(),
    };
    Failure::error(format!("cannot run the program: {}{advice}", reason(&error)))
}

/// Those that an executable has serialised on its standard error.
pub fn reports(mut bytes: &[u8]) -> Vec<Report> {
    let mut reports = Vec::new();
    while let Ok((report, rest)) = postcard::take_from_bytes(bytes) {
        reports.push(report);
        bytes = rest;
    }
    // It writes no plain text, but a tool that it runs under may.
    if !bytes.is_empty() {
        reports.push(Report::error(String::from_utf8_lossy(bytes).trim_end().to_string()));
    }
    reports
}
