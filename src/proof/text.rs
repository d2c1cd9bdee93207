//! Draws a derivation for a terminal: the conclusion first, with its premises indented below.

use super::Proof;

pub fn draw(proof: &Proof) -> String {
    let mut text = String::new();
    write(proof, "", "", &mut text);
    text
}

/// `first` starts this proof's own line, and `rest` those of its premises.
fn write(proof: &Proof, first: &str, rest: &str, text: &mut String) {
    let rule = match proof.rule() {
        None | Some("") => String::new(),
        Some(rule) => format!("   [{rule}]"),
    };
    *text += &format!("{first}{}{rule}\n", proof.line.text());
    for (index, premise) in proof.premises.iter().enumerate() {
        let (branch, stem) = if index + 1 < proof.premises.len() {
            ("├─ ", "│  ")
        } else {
            ("└─ ", "   ")
        };
        write(premise, &format!("{rest}{branch}"), &format!("{rest}{stem}"), text);
    }
}
