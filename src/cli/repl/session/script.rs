//! A session of the 2026 lambda-plus as the `#let` commands that would make it again.

use super::Session;

impl Session {
    /// Later lines of a definition are indented, so that they cannot be taken for other inputs.
    pub fn script(&self) -> String {
        let mut script = String::new();
        for entry in &self.entries {
            let (name, text) = (entry.name().unwrap_or_default(), entry.text());
            let command = if text.starts_with("let") {
                format!("#{text}")
            } else {
                format!("#let {name} = {text} in {name}")
            };
            for (number, line) in command.lines().enumerate() {
                if number > 0 && line.starts_with(|first: char| !first.is_whitespace()) {
                    script += "  ";
                }
                script += &format!("{line}\n");
            }
        }
        script
    }

    pub fn clear(&mut self) {
        self.entries.clear();
    }
}
