//! The requests that are no language server's, and their answers. web/src/host/protocol.ts
//! describes them too.

use lampc::{Answer, Format, Language, Message, Program, Severity};
use serde::Deserialize;
use serde_json::{Value, json};

/// docs/playground.md and the page itself state these.
const STACK_BYTES: usize = 128 << 20;
const OUTPUT_BYTES: usize = 1_000_000;

const NOTE_OF_EDITION: &str = "note: this is read as the 2022 edition of lambda-plus, where a \
    comparison gives 1 or 0 and every `fun` may call itself; for that of 2026, pick it as the language";

#[derive(Deserialize)]
pub struct Request {
    source: Source,
    question: Question,
}

#[derive(Deserialize)]
struct Source {
    name: String,
    text: String,
    /// A word that `--lang` does not take leaves it to be judged.
    language: String,
    strict: bool,
}

#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
enum Question {
    /// For the note that reminds of missing arguments.
    Signature,
    Compile {
        arguments: Vec<String>,
        #[serde(default)]
        exact: bool,
    },
    Evaluate {
        arguments: Vec<String>,
    },
    Derive {
        judgments: Judgments,
        definition: String,
        arguments: Vec<String>,
        format: Picture,
    },
    Dump {
        stage: String,
        without: Vec<String>,
    },
    Passes,
    /// The one that the source is read in.
    Language,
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

/// With the module, if one was compiled.
pub fn answer(Request { source, question }: Request) -> (Value, Option<Vec<u8>>) {
    let program = program(&source);
    let mut module = None;
    let is_run = matches!(question, Question::Compile { .. } | Question::Evaluate { .. });
    let Answer { output, messages, origins, .. } = match question {
        Question::Compile { arguments, exact } => {
            let compile = if exact { Program::compile_exact } else { Program::compile };
            let answer;
            (module, answer) = compile(&program, &borrowed(&arguments));
            answer
        }
        Question::Signature => program.evaluate(&[], Some(0)),
        Question::Evaluate { arguments } => program.evaluate(&borrowed(&arguments), None),
        Question::Dump { stage, without } => program.dump(&stage, &borrowed(&without)),
        Question::Derive { judgments, definition, arguments, format } => {
            let format = match format {
                Picture::Svg => Format::Svg,
                Picture::Latex => Format::Latex,
            };
            match judgments {
                Judgments::Evaluation => {
                    program.evaluation_tree_of_call(&definition, &borrowed(&arguments), format)
                }
                Judgments::Typing => program.typing_tree(&definition, format),
            }
        }
        Question::Passes => {
            let pass = |name| json!({ "name": name, "summary": lampc::pass_summary(name) });
            return (lampc::optional_passes().into_iter().map(pass).collect(), None);
        }
        Question::Language => return (program.language().name().into(), None),
    };
    let mut messages: Vec<Value> = messages.iter().map(message).collect();
    if is_run && program.depends_on_edition() {
        messages.insert(0, json!({ "severity": "note", "rendered": NOTE_OF_EDITION }));
    }
    (json!({ "output": output, "messages": messages, "origins": origins }), module)
}

fn program(source: &Source) -> Program {
    let mut program = Program::new(&source.name, &source.text).within(STACK_BYTES, OUTPUT_BYTES);
    if let Some(language) = Language::named(&source.language) {
        program = program.in_language(language);
    }
    if source.strict { program.strict() } else { program }
}

fn message(message: &Message) -> Value {
    let severity = match message.severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
        _ => "note",
    };
    // Advice about a flag, or a variable of the environment, is of no use here.
    let advice = format!("The stack here has {} MiB.", STACK_BYTES >> 20);
    let rendered = match message.rendered.split_once("To allow more, set LAMP_STACK_MB") {
        Some((cause, rest)) if message.text.starts_with("stack overflow") => {
            format!("{cause}{advice}{}", &rest[rest.find('\n').unwrap_or(rest.len())..])
        }
        _ if message.text.starts_with("out of fuel") => {
            "error: this takes too many steps to derive whole. Try smaller arguments.".into()
        }
        _ => message.rendered.clone(),
    };
    let related = message.related.iter().map(|other| place(other, Some(&other.text)));
    let places = [place(message, message.label.as_ref())].into_iter().chain(related).flatten();
    json!({
        "severity": severity,
        "rendered": rendered,
        "text": message.text,
        "places": places.collect::<Vec<_>>(),
        "help": message.help,
    })
}

fn place(message: &Message, label: Option<&String>) -> Option<Value> {
    let [start, end] = [message.start.as_ref()?, message.end.as_ref()?]
        .map(|position| json!({ "line": position.line, "column": position.column }));
    Some(json!({ "start": start, "end": end, "label": label }))
}

fn borrowed(words: &[String]) -> Vec<&str> {
    words.iter().map(String::as_str).collect()
}
