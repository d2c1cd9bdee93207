//! Cleans up if lampc is killed. No handler can catch every signal, so this is left to a shell that
//! waits for a pipe from lampc to close.

use rustix::process::{Resource, getrlimit};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};

/// `kill 0` means its own process group. A linker may write a last file while it dies.
const SCRIPT: &str = r#"trap '' HUP INT TERM; read -r _; kill -TERM 0
command -p rm -rf -- "$1" || command -p rm -rf -- "$1"; kill -KILL 0"#;
/// Under a lower limit on processes, the linker may need them all.
const FEW_PROCESSES: u64 = 16;

/// Dropping it dismisses it. Work goes on without one if it cannot be started.
#[derive(Debug)]
pub struct Janitor(Option<Child>);

impl Janitor {
    /// Start it before the file or folder is made.
    pub fn for_path(path: &Path) -> Self {
        if getrlimit(Resource::Nproc).current.is_some_and(|most| most < FEW_PROCESSES) {
            return Self(None);
        }
        let mut shell = Command::new("/bin/sh");
        shell.args(["-c", SCRIPT, "janitor"]).arg(path).env_clear().process_group(0);
        Self(shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().ok())
    }

    /// The command and all that it starts will be ended too.
    pub fn watch(&self, command: &mut Command) {
        if let Some(shell) = &self.0 {
            command.process_group(shell.id().cast_signed());
        }
    }
}

impl Drop for Janitor {
    fn drop(&mut self) {
        if let Some(shell) = &mut self.0 {
            // If it has gone already, there is nothing to dismiss.
            let _ = shell.kill().and_then(|()| shell.wait());
        }
    }
}
