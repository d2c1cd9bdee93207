//! Draws a derivation as a document for pdflatex. It needs no package, and each page is as large
//! as the piece on it.

use super::Drawing;
use super::pieces::Piece;
use crate::derive::tree::Tree;
use crate::shared::report::Report;

/// In characters. TeX has no length above 16,384 points.
const WIDEST: usize = 2900;

const PREAMBLE: &str = r"\documentclass{article}
% \Rule{name}{premises}{conclusion}, and \Above{premises}{text} without the line.
\newcommand\Stack[3]{\vbox{\offinterlineskip\halign{\hfil##\hfil\cr#1\cr\noalign{\kern2pt#2\kern1pt}\strut#3\cr}}}
\newcommand\Rule[3]{\Stack{#2}{\hrule}{#3}\,\raisebox{7.5pt}{\rmfamily\scshape\scriptsize#1}}
\newcommand\Above[2]{\Stack{#1}{}{#2}}
\newcommand\Page[1]{\setbox0\hbox{\ttfamily#1}%
  \pdfpagewidth\dimexpr\wd0+24pt\relax\pdfpageheight\dimexpr\ht0+\dp0+24pt\relax\shipout\box0}
\hoffset\dimexpr12pt-1in\relax\voffset\hoffset
\frenchspacing
\begin{document}
";

pub fn draw(pieces: &[Piece]) -> Drawing {
    let page = |Piece { name, tree }: &Piece| {
        let name = if name.is_empty() { String::new() } else { format!("{name} =\\quad ") };
        format!("\\Page{{{name}{}}}\n", nested_rules(tree, 1))
    };
    let text =
        format!("{PREAMBLE}{}\\end{{document}}\n", pieces.iter().map(page).collect::<String>());
    let mut note = None;
    if pieces.iter().any(|piece| piece.tree.width() > WIDEST) {
        note = Some(Report::note("the tree is too wide for pdflatex; lower --width"));
    }
    Drawing { text, note }
}

fn nested_rules(tree: &Tree, depth: usize) -> String {
    let line_break = format!("%\n{}", "  ".repeat(depth));
    let premises: Vec<_> = tree
        .premises
        .iter()
        .map(|premise| format!("{line_break}{}", nested_rules(premise, depth + 1)))
        .collect();
    let (premises, text) = (premises.join("\\qquad"), escape(&tree.line.text()));
    match tree.rule() {
        Some(rule) => format!("\\Rule{{{}}}{{{premises}}}{{{text}}}", escape(rule)),
        None if premises.is_empty() => format!("\\mbox{{\\strut {text}}}"),
        None => format!("\\Above{{{premises}}}{{{text}}}"),
    }
}

/// Nothing in the result can be read as a command that the text did not ask for.
fn escape(text: &str) -> String {
    let character = |character: char| {
        let symbol = match character {
            '⇒' => "Rightarrow",
            '⇓' => "Downarrow",
            '¬' => "neg",
            '↪' => "hookrightarrow",
            '⋈' => "bowtie",
            '⊢' => "vdash",
            '↑' => "uparrow",
            '↓' => "downarrow",
            '≠' => "neq",
            '·' => "cdot",
            '…' => "ldots",
            '⋮' => "vdots",
            '✗' => "times",
            'λ' => "lambda",
            '→' => "to",
            '\'' | '’' | '‘' => return "{\\char13}".into(),
            '`' => return "{\\char18}".into(),
            '−' => return "-".into(),
            '\\' | '{' | '}' | '$' | '&' | '#' | '^' | '_' | '%' | '~' => {
                return format!("{{\\char{}}}", character as u32);
            }
            ' '..='~' => return character.into(),
            _ => return "?".into(),
        };
        format!("$\\{symbol}$")
    };
    text.chars().map(character).collect()
}
