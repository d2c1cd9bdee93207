//! Runs an executable that has just been built.

use super::failure::{Failure, Outcome};
use crate::back::link::Executable;
use crate::back::settings::Settings;
use crate::shared::report::Report;
use crate::text::message::reason;
use std::io::ErrorKind;
use std::process::{Child, Command};

/// For an executable that this process is going to run, and that must end with it.
pub fn as_child(settings: &Settings, serialises_reports: bool) -> Settings {
    Settings { parent: Some(std::process::id()), serialises_reports, ..settings.clone() }
}

/// The file is removed as soon as it has started.
pub fn start(executable: Executable, prepare: impl FnOnce(&mut Command)) -> Outcome<Child> {
    let mut command = Command::new(executable.path());
    prepare(&mut command);
    command.spawn().map_err(|error| {
        let mut text = format!("cannot run the program: {}", reason(&error));
        if error.kind() == ErrorKind::PermissionDenied {
            let folder = std::env::temp_dir();
            text += &format!(
                "; if `{}` is mounted noexec, set TMPDIR to another folder",
                folder.display()
            );
        }
        Failure::error(text)
    })
}

/// Those that an executable has serialised on its standard error.
pub fn reports(mut bytes: &[u8]) -> Vec<Report> {
    let mut reports = Vec::new();
    while let Ok((report, rest)) = postcard::take_from_bytes(bytes) {
        reports.push(report);
        bytes = rest;
    }
    // The loader, for one, writes plain text.
    if !bytes.is_empty() {
        reports.push(Report::error(String::from_utf8_lossy(bytes).trim_end().to_string()));
    }
    reports
}
