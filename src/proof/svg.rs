//! Draws a derivation as a picture, with its pieces one below the other.

use super::pieces::GAP;
use super::{Line, Proof};

const CHARACTER: f64 = 8.4;
const LEVEL: f64 = 26.0;
const MARGIN: f64 = 2.0;

pub fn draw(pieces: &[(String, Proof)]) -> String {
    let (mut body, mut width, mut baseline) = (String::new(), 0.0_f64, 0.0);
    for (name, proof) in pieces {
        let name = if name.is_empty() { String::new() } else { format!("{name} =") };
        let left = MARGIN + (name.len() + name.len().min(2)) as f64;
        baseline += LEVEL * (proof.height() + 1) as f64;
        body += &text(&name, MARGIN, baseline, "");
        tree(proof, left, baseline, &mut body);
        width = width.max((left + proof.width() as f64 + MARGIN) * CHARACTER);
    }
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height}\" \
         viewBox=\"0 0 {width:.0} {height}\" \
         font-family=\"DejaVu Sans Mono, Menlo, Consolas, monospace\" font-size=\"14\">\n\
         <rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n{body}</svg>\n",
        height = baseline + LEVEL
    )
}

/// `left` is in characters.
fn tree(proof: &Proof, left: f64, baseline: f64, body: &mut String) {
    let (line, width) = (proof.line.text(), (proof.width() - proof.label_width()) as f64);
    let colour = match proof.line {
        Line::Failure(_) => " fill=\"#c0392b\"",
        Line::Cut(_) | Line::Remark(_) => " fill=\"#666\"",
        Line::Judgment { .. } => "",
    };
    *body += &text(&line, left + (width - line.chars().count() as f64) / 2.0, baseline, colour);
    if let Some(rule) = proof.rule() {
        let (x, y, length) = (left * CHARACTER, baseline - 17.0, width * CHARACTER);
        *body += &format!("<path d=\"M{x:.1} {y}h{length:.1}\" stroke=\"black\"/>\n");
        *body += &text(rule, left + width + 0.5, y + 4.0, " fill=\"#1c4e80\" font-size=\"12\"");
    }
    let mut left = left + (width - proof.premises_width() as f64) / 2.0;
    for premise in &proof.premises {
        tree(premise, left, baseline - LEVEL, body);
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
