//! Draws a derivation as a picture, with its pieces one below the other.

use super::Drawing;
use super::pieces::{GAP, Piece};
use crate::derive::tree::{Line, Tree};
use crate::shared::report::Report;

// In pixels, for a font of size 14.
const CHARACTER: f64 = 8.4;
const LEVEL: f64 = 26.0;
const BAR_ABOVE_BASELINE: f64 = 17.0;
const RULE_NAME_BELOW_BAR: f64 = 4.0;
/// Many programs cannot draw a picture with a longer side.
const LONGEST_SIDE: f64 = 32767.0;
/// In characters.
const MARGIN: f64 = 2.0;

pub fn draw(pieces: &[Piece]) -> Drawing {
    let (mut body, mut width, mut baseline) = (String::new(), 0.0_f64, 0.0);
    for Piece { name, tree } in pieces {
        let name = if name.is_empty() { String::new() } else { format!("{name} =") };
        let left = MARGIN + (name.len() + name.len().min(2)) as f64;
        baseline += LEVEL * (tree.height() + 1) as f64;
        body += &text(&name, MARGIN, baseline, "");
        place(tree, left, baseline, &mut body);
        width = width.max((left + tree.width() as f64 + MARGIN) * CHARACTER);
    }
    let height = baseline + LEVEL;
    let text = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height}\" \
         viewBox=\"0 0 {width:.0} {height}\" \
         font-family=\"DejaVu Sans Mono, Menlo, Consolas, monospace\" font-size=\"14\">\n\
         <rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n{body}</svg>\n"
    );
    let too_large = |pixels: f64, side, remedy| {
        Some(Report::note(format!(
            "the picture is {pixels:.0} pixels {side}, and many programs open none above {LONGEST_SIDE}; {remedy}"
        )))
    };
    let note = if height > LONGEST_SIDE {
        too_large(height, "tall", "lower --size, or write .tex, which has pages")
    } else if width > LONGEST_SIDE {
        too_large(width, "wide", "lower --width")
    } else {
        None
    };
    Drawing { text, note }
}

/// `left` is in characters.
fn place(tree: &Tree, left: f64, baseline: f64, body: &mut String) {
    let (line, width) = (tree.line.text(), (tree.width() - tree.label_width()) as f64);
    let colour = match tree.line {
        Line::Failure(_) => " fill=\"#c0392b\"",
        Line::Cut(_) | Line::Remark(_) => " fill=\"#666\"",
        Line::Judgment { .. } => "",
    };
    *body += &text(&line, left + (width - line.chars().count() as f64) / 2.0, baseline, colour);
    if let Some(rule) = tree.rule() {
        let (x, y, length) = (left * CHARACTER, baseline - BAR_ABOVE_BASELINE, width * CHARACTER);
        *body += &format!("<path d=\"M{x:.1} {y}h{length:.1}\" stroke=\"black\"/>\n");
        *body += &text(
            rule,
            left + width + 0.5,
            y + RULE_NAME_BELOW_BAR,
            " fill=\"#1c4e80\" font-size=\"12\"",
        );
    }
    let mut left = left + (width - tree.premises_width() as f64) / 2.0;
    for premise in &tree.premises {
        place(premise, left, baseline - LEVEL, body);
        left += (premise.width() + GAP) as f64;
    }
}

fn text(text: &str, left: f64, baseline: f64, style: &str) -> String {
    if text.is_empty() {
        return String::new();
    }
    let text = text
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace(char::is_control, "?");
    format!("<text x=\"{:.1}\" y=\"{baseline}\"{style}>{text}</text>\n", left * CHARACTER)
}
