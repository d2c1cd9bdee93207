//! The file after `:load`.

use rustyline::completion::Pair;
use std::path::{Path, PathBuf};

/// A path is taken as it stands, spaces and all. Failing that it may be quoted as for a shell.
pub fn read(text: &str) -> PathBuf {
    let mut readings = vec![text.trim_matches('"').to_string()];
    readings.extend(shlex::split(text).map(|words| words.join(" ")));
    let paths = readings.iter().map(|reading| with_home(reading));
    paths.into_iter().find(|path| path.exists()).unwrap_or_else(|| with_home(&readings[0]))
}

fn with_home(text: &str) -> PathBuf {
    match (Path::new(text).strip_prefix("~"), std::env::home_dir()) {
        (Ok(rest), Some(home)) => home.join(rest),
        _ => text.into(),
    }
}

/// Gives where the last name in a path begins, and the names that it may become.
pub fn complete(text: &str) -> (usize, Vec<Pair>) {
    let path = text.trim_start_matches('"');
    let (folder, begun) = path.split_at(path.rfind('/').map_or(0, |slash| slash + 1));
    let folder = with_home(if folder.is_empty() { "." } else { folder });
    let mut names = Vec::new();
    for entry in std::fs::read_dir(folder).into_iter().flatten().flatten() {
        if let Ok(name) = entry.file_name().into_string()
            && name.starts_with(begun)
        {
            names.push(if entry.path().is_dir() { name + "/" } else { name });
        }
    }
    names.sort();
    let pairs = names.into_iter().map(|name| Pair { display: name.clone(), replacement: name });
    (text.len() - begun.len(), pairs.collect())
}
