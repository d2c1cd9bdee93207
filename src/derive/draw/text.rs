//! Draws a derivation for a terminal: the conclusion first, with its premises indented below.

use crate::derive::tree::Tree;

pub fn draw(tree: &Tree) -> String {
    let mut text = String::new();
    write(tree, "", "", &mut text);
    text
}

/// `first` starts this tree's own line, and `rest` those of its premises.
fn write(tree: &Tree, first: &str, rest: &str, text: &mut String) {
    let rule = match tree.rule() {
        None | Some("") => String::new(),
        Some(rule) => format!("   [{rule}]"),
    };
    *text += &format!("{first}{}{rule}\n", tree.line.text());
    for (index, premise) in tree.premises.iter().enumerate() {
        let (branch, stem) =
            if index + 1 < tree.premises.len() { ("├─ ", "│  ") } else { ("└─ ", "   ") };
        write(premise, &format!("{rest}{branch}"), &format!("{rest}{stem}"), text);
    }
}
