//! Runs an executable that has just been built.

use super::failure::{Failure, Outcome};
use crate::back::settings::Settings;
use crate::launch;
use crate::shared::report::Report;
use crate::text::message::reason;
use std::ffi::OsStr;
use std::io::ErrorKind;
use std::process::{Child, Command};

/// For an executable that this process is going to run, and that must end with it.
pub fn as_child(settings: &Settings, serialises_reports: bool) -> Settings {
    Settings { parent: Some(std::process::id()), serialises_reports, ..settings.clone() }
}

/// The first of the words is the program's name. `connect` sets its streams.
pub fn start(
    executable: &[u8],
    words: &[&OsStr],
    connect: impl FnOnce(&mut Command),
) -> Outcome<Child> {
    let child = launch::command(executable, words).and_then(|mut command| {
        connect(&mut command);
        command.spawn()
    });
    child.map_err(|error| {
        let mut text = format!("cannot run the program: {}", reason(&error));
        if matches!(error.kind(), ErrorKind::PermissionDenied | ErrorKind::Unsupported) {
            text += "; if this system runs no program from memory, build it with `lampc FILE`";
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
    // It writes no plain text, but a tool that it runs under may.
    if !bytes.is_empty() {
        reports.push(Report::error(String::from_utf8_lossy(bytes).trim_end().to_string()));
    }
    reports
}
