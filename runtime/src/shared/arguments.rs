//! Reads the command line as values of `main`'s parameter types, without recursion.
//!
//! The text is parsed into postfix nodes, and those are checked from the root down. The outcome is
//! a list of steps for a stack machine, which the interpreter and the runtime each carry out.

use super::interface::{Form, Signature, Syntax};
use alloc::{format, string::String, vec::Vec};

pub enum Step<'a> {
    Number(&'a str),
    /// Pops the fields of a variant and pushes the value. An injection and its tuple are one step.
    Build {
        ty: u32,
        variant: u32,
    },
}

pub fn help(program: &str, signature: &Signature) -> String {
    let mut text = format!("Usage: {program}");
    for &parameter in &signature.parameters {
        text += &format!(" <{}>", signature.forms[parameter as usize].name);
    }
    if !signature.text.is_empty() {
        text += &format!("\n\nmain: {}", signature.text);
    }
    if !signature.parameters.is_empty() {
        text += "\n\nWrite each argument as a LAMP value: 42, True, \"'cons (1, 'nil)\".\n\
                 The argument - reads one from standard input.";
    }
    text
}

/// What to tell someone who gave no arguments to a `main` that takes some.
pub fn reminder(signature: &Signature, given: usize) -> Option<String> {
    (given == 0 && !signature.parameters.is_empty())
        .then(|| format!("note: `main` has type {}; give it arguments to call it", signature.text))
}

pub fn check_count(signature: &Signature, given: usize) -> Result<(), String> {
    let wanted = signature.parameters.len();
    let typed = match signature.text.as_str() {
        "" => String::new(),
        text => format!(" has type {text} and"),
    };
    let takes = match wanted {
        _ if given == 0 || given == wanted => return Ok(()),
        0 => "no arguments".into(),
        1 => "1 argument".into(),
        _ => format!("{wanted} arguments"),
    };
    Err(format!("error: `main`{typed} takes {takes}, but got {given}"))
}

pub fn read<'a>(
    signature: &Signature,
    position: usize,
    text: &'a str,
) -> Result<Vec<Step<'a>>, String> {
    let form = signature.parameters[position];
    parse(text).and_then(|nodes| check(&signature.forms, form, nodes)).map_err(|reason| {
        let name = &signature.forms[form as usize].name;
        format!("error: argument {} must be a value of type {name}: {reason}", position + 1)
    })
}

enum Node<'a> {
    Number(&'a str),
    Tuple(usize),
    /// Follows its payload.
    Label(&'a str),
}

enum Open<'a> {
    Parenthesis { items: usize },
    Label(&'a str),
}

fn tokens(text: &str) -> impl Iterator<Item = &str> {
    let mut rest = text.trim_start_matches('\u{feff}');
    core::iter::from_fn(move || {
        rest = rest.trim_start();
        let first = rest.chars().next()?;
        let is_word = |c: char| c.is_ascii_alphanumeric() || c == '_';
        let mut end = first.len_utf8();
        if first == '\'' || is_word(first) {
            end += rest[end..].find(|c| !is_word(c)).unwrap_or(rest.len() - end);
        }
        let token;
        (token, rest) = rest.split_at(end);
        Some(token)
    })
}

fn parse(text: &str) -> Result<Vec<Node<'_>>, String> {
    let mut tokens = tokens(text).peekable();
    let (mut nodes, mut open) = (Vec::new(), Vec::new());
    loop {
        // One value starts here; the arms that cannot finish it yet go round again.
        match tokens.next() {
            Some("(") if tokens.next_if_eq(&")").is_some() => nodes.push(Node::Tuple(0)),
            Some("(") => {
                open.push(Open::Parenthesis { items: 0 });
                continue;
            }
            Some(word @ ("True" | "False")) => nodes.extend([Node::Tuple(0), Node::Label(word)]),
            Some(label) if label.starts_with('\'') => {
                open.push(Open::Label(label));
                if !matches!(tokens.peek(), None | Some(&("," | ")"))) {
                    continue;
                }
                nodes.push(Node::Tuple(0));
            }
            Some(digits) if digits.bytes().all(|byte| byte.is_ascii_digit()) => {
                nodes.push(Node::Number(digits));
            }
            other => return Err(unexpected(other)),
        }
        // Close all that the value completes.
        loop {
            match open.pop() {
                Some(Open::Label(label)) => nodes.push(Node::Label(label)),
                Some(Open::Parenthesis { items }) => {
                    let comma = tokens.next_if_eq(&",").is_some();
                    if tokens.next_if_eq(&")").is_some() {
                        nodes.extend((items > 0).then_some(Node::Tuple(items + 1)));
                    } else if comma {
                        open.push(Open::Parenthesis { items: items + 1 });
                        break;
                    } else {
                        return Err(unexpected(tokens.next()));
                    }
                }
                None if tokens.peek().is_none() => return Ok(nodes),
                None => return Err(unexpected(tokens.next())),
            }
        }
    }
}

fn unexpected(token: Option<&str>) -> String {
    match token {
        Some(token) => format!("unexpected `{token:.40}`"),
        None => "the text ends too early".into(),
    }
}

fn check<'a>(forms: &[Form], root: u32, mut nodes: Vec<Node<'a>>) -> Result<Vec<Step<'a>>, String> {
    let mut steps = Vec::new();
    // The forms of the values still to be seen, and whether each is a label's payload.
    let mut expected = Vec::from([(root, false)]);
    while let (Some(node), Some((form, is_payload))) = (nodes.pop(), expected.pop()) {
        let Form { ty, name, syntax } = &forms[form as usize];
        let mismatch = |found: &str| format!("found {found} where {name} belongs");
        match (node, syntax) {
            (_, Syntax::Function) => return Err("a function cannot be given as text".into()),
            (Node::Number(digits), Syntax::Natural) => steps.push(Step::Number(digits)),
            (Node::Tuple(size), Syntax::Tuple(fields)) if size == fields.len() => {
                steps.extend((!is_payload).then_some(Step::Build { ty: *ty, variant: 0 }));
                expected.extend(fields.iter().map(|&field| (field, false)));
            }
            (Node::Label(label), Syntax::Sum(labels))
                if let Ok(variant) = labels.binary_search_by(|(it, _)| it.as_str().cmp(label)) =>
            {
                steps.push(Step::Build { ty: *ty, variant: variant as u32 });
                expected.push((labels[variant].1, true));
            }
            (Node::Number(_), _) => return Err(mismatch("a number")),
            (Node::Tuple(0), _) => return Err(mismatch("nothing")),
            (Node::Tuple(size), _) => return Err(mismatch(&format!("a tuple of {size}"))),
            (Node::Label(label), _) => return Err(mismatch(&format!("{label:.40}"))),
        }
    }
    steps.reverse();
    Ok(steps)
}
