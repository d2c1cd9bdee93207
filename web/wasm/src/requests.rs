//! The requests of the page and their answers, which web/src/protocol.ts describes too.

use lampc::{Answer, Format, Language, Message, Position, Program, Severity};
use serde::Deserialize;
use serde_json::{Value, json};

/// docs/playground.md and the page itself state these.
const STACK_BYTES: usize = 128 << 20;
const OUTPUT_BYTES: usize = 1_000_000;

const LANGUAGES: [(&str, Language); 6] = [
    ("lamp", Language::Lamp),
    ("lamp-untyped", Language::LampUntyped),
    ("lambda-plus", Language::LambdaPlus),
    ("lambda-plus-2026", Language::LambdaPlus2026),
    ("toy", Language::Toy),
    ("stlc", Language::Stlc),
];

#[derive(Deserialize)]
pub struct Request {
    source: Source,
    question: Question,
}

#[derive(Deserialize)]
struct Source {
    name: String,
    text: String,
    /// Any other word than those of `LANGUAGES` leaves it to be judged.
    language: String,
    strict: bool,
}

#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
enum Question {
    Check,
    Format,
    Hover { line: usize, column: usize },
    Run { arguments: Vec<String> },
    Derive { judgments: Judgments, definition: String, format: Picture },
    Dump { stage: String, without: Vec<String> },
    Passes,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Judgments {
    Evaluation,
    Typing,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Picture {
    Svg,
    Latex,
}

pub fn answer(Request { source, question }: Request) -> Value {
    let program = program(&source);
    let Answer { output, messages, .. } = match question {
        Question::Check => program.check(),
        Question::Format => program.format(),
        Question::Run { arguments } => program.evaluate(&borrowed(&arguments), None),
        Question::Dump { stage, without } => program.dump(&stage, &borrowed(&without)),
        Question::Derive { judgments, definition, format } => {
            let format = match format {
                Picture::Svg => Format::Svg,
                Picture::Latex => Format::Latex,
            };
            match judgments {
                Judgments::Evaluation => program.evaluation_tree(&definition, format),
                Judgments::Typing => program.typing_tree(&definition, format),
            }
        }
        Question::Hover { line, column } => return hover(&program, line, column),
        Question::Passes => {
            let pass = |name| json!({ "name": name, "summary": lampc::pass_summary(name) });
            return lampc::optional_passes().into_iter().map(pass).collect();
        }
    };
    let found = program.language();
    let language = LANGUAGES.iter().find(|&&(_, language)| language == found).map(|(name, _)| name);
    let messages: Vec<Value> = messages.iter().map(message).collect();
    json!({ "output": output, "messages": messages, "language": language })
}

fn program(source: &Source) -> Program {
    let mut program = Program::new(&source.name, &source.text).within(STACK_BYTES, OUTPUT_BYTES);
    if let Some(&(_, language)) = LANGUAGES.iter().find(|&&(name, _)| name == source.language) {
        program = program.in_language(language);
    }
    if source.strict { program.strict() } else { program }
}

fn hover(program: &Program, line: usize, column: usize) -> Value {
    let Some(hover) = program.hover(line, column) else { return Value::Null };
    json!({ "start": place(&hover.start), "end": place(&hover.end), "signature": hover.signature, "comment": hover.comment })
}

fn message(message: &Message) -> Value {
    let severity = match message.severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
        _ => "note",
    };
    // The advice about a variable of the environment is of no use on a page.
    let advice = format!("This page has a stack of {} MiB.", STACK_BYTES >> 20);
    let rendered = match message.rendered.split_once("To allow more, set LAMP_STACK_MB") {
        Some((cause, rest)) if message.text.starts_with("stack overflow") => {
            format!("{cause}{advice}{}", &rest[rest.find('\n').unwrap_or(rest.len())..])
        }
        _ => message.rendered.clone(),
    };
    json!({
        "severity": severity,
        "text": message.text,
        "rendered": rendered,
        "help": message.help,
        "start": message.start.as_ref().map(place),
        "end": message.end.as_ref().map(place),
    })
}

fn place(position: &Position) -> Value {
    json!({ "line": position.line, "column": position.column })
}

fn borrowed(words: &[String]) -> Vec<&str> {
    words.iter().map(String::as_str).collect()
}
