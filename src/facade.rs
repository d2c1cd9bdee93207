//! The library's public functions. What is published here must keep working, so it is little.

use crate::analysis::{Analysis, format};
use crate::back::settings::{Numbers, Pass, Settings};
use crate::derive::{self, Bounds, Format, Judgments, Request};
use crate::front::{self, Dialect, Elaborated, Language, Purpose, Strictness};
use crate::interp::{self, Argument, Stop, resources::Resources};
use crate::lsp::{self, server::Server};
use crate::pipeline::{self, Goal, Product, Refusal};
use crate::shared::{
    arguments,
    limits::DEFAULT_STACK_BYTES,
    report::{Position, Report},
};
use crate::text::diagnostic::{Diagnostic, Severity};
use crate::text::message::{self, Message};
use crate::text::{source::Source, source::Span, stack::with_stack_for};
use annotate_snippets::Renderer;
use std::fmt;
use std::ops::RangeInclusive;

/// For work whose stack depends on the source's length alone.
const NO_LEAST_BYTES: usize = 0;

/// The text of a program, and how to read it.
#[derive(Clone, Debug)]
pub struct Program {
    name: String,
    text: String,
    dialect: Dialect,
    stack_bytes: usize,
    output_bytes: usize,
    checked_heap: bool,
}

/// What a name or a literal of LAMP is.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Hover {
    /// Where it starts.
    pub start: Position,
    /// Just past its end.
    pub end: Position,
    /// In LAMP's syntax, such as `rest: List`.
    pub signature: String,
    /// The comment above its definition. It may be empty.
    pub comment: String,
}

/// What came of a request. Work that fails part of the way may have output and an error.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Answer {
    /// What `lampc` would write to standard output.
    pub output: String,
    /// What it would write to standard error.
    pub messages: Vec<Message>,
    /// Only for a dump. For each line of the output, the lines of the definition that it came from.
    pub origins: Vec<Option<RangeInclusive<usize>>>,
}

impl Answer {
    /// Whether none of the messages is an error.
    pub fn is_success(&self) -> bool {
        self.messages.iter().all(|message| message.severity != Severity::Error)
    }
}

/// The server of `lampc lsp`, for a program that carries the messages itself.
pub struct LanguageServer(Server);

impl Default for LanguageServer {
    fn default() -> Self {
        Self(Server::new(Dialect::default()))
    }
}

impl LanguageServer {
    /// Takes a message of the Language Server Protocol, and gives those to send back. Each is JSON,
    /// without headers.
    pub fn receive(&mut self, message: &str) -> Vec<String> {
        let mut replies = self.0.handle(lsp::message::parse(message));
        for uri in std::mem::take(&mut self.0.unchecked) {
            replies.extend(self.0.diagnostics(&uri));
        }
        replies
    }
}

/// The names of the optimisations that can be turned off. They may change in any release.
pub fn optional_passes() -> Vec<&'static str> {
    Pass::ALL.into_iter().filter(|pass| pass.is_optional()).map(Pass::name).collect()
}

/// What the pass of this name does, in a few words.
pub fn pass_summary(name: &str) -> Option<&'static str> {
    Pass::named(name).map(Pass::summary)
}

/// An answer whose messages are yet to be rendered.
#[derive(Default)]
struct Draft {
    output: String,
    diagnostics: Vec<Diagnostic>,
    reports: Vec<Report>,
    origins: Vec<Option<RangeInclusive<usize>>>,
}

impl Program {
    /// `name` is for messages and, with the text, decides the language as a file's name does.
    pub fn new(name: &str, text: &str) -> Self {
        Self {
            name: name.into(),
            text: text.into(),
            dialect: Dialect::default(),
            stack_bytes: DEFAULT_STACK_BYTES,
            output_bytes: usize::MAX,
            checked_heap: false,
        }
    }

    /// Reads it in this language, whatever its name and text suggest.
    #[must_use]
    pub fn in_language(mut self, language: Language) -> Self {
        self.dialect.language = Some(language);
        self
    }

    /// Accepts only what the course's own tools accept.
    #[must_use]
    pub fn strict(mut self) -> Self {
        self.dialect.strictness = Strictness::Strict;
        self
    }

    /// Makes `evaluate` end with an error if it needs more stack, or prints more, than this.
    #[must_use]
    pub fn within(self, stack_bytes: usize, output_bytes: usize) -> Self {
        Self { stack_bytes, output_bytes, ..self }
    }

    /// Makes a compiled module fail if it leaks a cell, or uses one that it has freed. That tests the
    /// compiler, as `--checked-heap` does, and takes much time and memory.
    #[must_use]
    pub fn with_checked_heap(self) -> Self {
        Self { checked_heap: true, ..self }
    }

    /// The language that it is read in.
    pub fn language(&self) -> Language {
        front::language_of(&Source::new(&self.name, self.text.as_bytes()), self.dialect)
    }

    /// Whether it is read as the 2022 lambda-plus only because nothing shows its edition, and may
    /// have another result in that of 2026. `1 < 2` is such a program.
    pub fn depends_on_edition(&self) -> bool {
        let judge = |source: Source| {
            with_stack_for(source.text.len(), || front::depends_on_edition(&source, self.dialect))
        };
        Source::within_limit(&self.name, self.text.as_bytes()).and_then(judge).unwrap_or(false)
    }

    /// Lays LAMP out as `lampc fmt` does, with `\n` to end each line.
    pub fn format(&self) -> Answer {
        self.answer(NO_LEAST_BYTES, |source, draft| {
            match format::format(source, self.dialect) {
                Ok(text) => draft.output = text,
                Err(format::Refusal::SyntaxErrors(errors)) => draft.diagnostics = errors,
                Err(format::Refusal::Failed(report)) => return Err(report),
            }
            Ok(())
        })
    }

    /// What is at a position in LAMP, even if the program has errors. They count as a message's do.
    pub fn hover(&self, line: usize, column: usize) -> Option<Hover> {
        let source = Source::within_limit(&self.name, self.text.as_bytes()).ok()?;
        let line = source.line(line.checked_sub(1)?);
        let (within_line, _) =
            source.text[line.range()].char_indices().nth(column.checked_sub(1)?)?;
        let find =
            || Analysis::new(&source.text, self.language())?.hover(line.start + within_line as u32);
        let found = with_stack_for(source.text.len(), find).ok()??;
        let [start, end] = [found.span.start, found.span.end].map(|offset| source.position(offset));
        Some(Hover { start, end, signature: found.signature, comment: found.comment })
    }

    /// Only finds errors and warnings.
    pub fn check(&self) -> Answer {
        self.answer(NO_LEAST_BYTES, |source, draft| {
            let dialect = Dialect { purpose: Purpose::Check, ..self.dialect };
            front::elaborate(source, dialect, &mut draft.diagnostics);
            Ok(())
        })
    }

    /// Interprets it, with values for the parameters of `main`, for at most `fuel` calls.
    pub fn evaluate(&self, arguments: &[&str], fuel: Option<u64>) -> Answer {
        self.answer(NO_LEAST_BYTES, |source, draft| {
            let Some((elaborated, values)) = self.prepare_run(source, arguments, draft)? else {
                return Ok(());
            };
            let resources =
                Resources { stack_bytes: self.stack_bytes, ..Resources::with_fuel(fuel) };
            let mut output = Limited { text: &mut draft.output, most_bytes: self.output_bytes };
            match interp::run(&elaborated, &values, resources, &mut output) {
                Ok(()) => Ok(()),
                Err(Stop::Error(report)) => Err(report),
                Err(Stop::Output) => Err(Report::error(format!(
                    "the output is too long: the limit is {} bytes",
                    self.output_bytes
                ))),
            }
        })
    }

    /// Compiles it to a module of WebAssembly that runs it on these arguments, unless the answer has
    /// an error. The module stops at a number of over 64 bits. docs/usage.md says what it imports.
    pub fn compile(&self, arguments: &[&str]) -> (Option<Vec<u8>>, Answer) {
        self.compile_with(Numbers::Words, arguments)
    }

    /// Like `compile`, but the module has numbers of any size. It is slower, and imports more.
    pub fn compile_exact(&self, arguments: &[&str]) -> (Option<Vec<u8>>, Answer) {
        self.compile_with(Numbers::Exact, arguments)
    }

    fn compile_with(&self, numbers: Numbers, arguments: &[&str]) -> (Option<Vec<u8>>, Answer) {
        let mut module = None;
        let answer = self.answer(NO_LEAST_BYTES, |source, draft| {
            let Some((elaborated, values)) = self.prepare_run(source, arguments, draft)? else {
                return Ok(());
            };
            let (kernel, checked_heap) = (&elaborated.program, self.checked_heap);
            module =
                Some(pipeline::compile_to_wasm(source, kernel, &values, numbers, checked_heap)?);
            Ok(())
        });
        (module, answer)
    }

    /// Draws the evaluation tree of a definition of LAMP, such as `main`. In lambda-plus-2026,
    /// `main` is the whole program.
    pub fn evaluation_tree(&self, definition: &str, format: Format) -> Answer {
        self.evaluation_tree_of_call(definition, &[], format)
    }

    /// Likewise, of a definition that is applied to arguments.
    pub fn evaluation_tree_of_call(
        &self,
        definition: &str,
        arguments: &[&str],
        format: Format,
    ) -> Answer {
        self.derive(
            Judgments::Evaluation { fuel: derive::DEFAULT_FUEL, arguments },
            definition,
            format,
        )
    }

    /// Draws the typing derivation of a definition of typed LAMP, or of `main` in
    /// lambda-plus-2026.
    pub fn typing_tree(&self, definition: &str, format: Format) -> Answer {
        self.derive(Judgments::Typing, definition, format)
    }

    /// Shows it at the stage `kernel`, `anf`, `ir` or `machine`, or after the pass of that name, with
    /// the passes in `without` turned off. The text is for reading, and may change in any release.
    pub fn dump(&self, stage: &str, without: &[&str]) -> Answer {
        let pass = |name| {
            Pass::named(name).ok_or_else(|| Report::error(format!("there is no pass `{name}`")))
        };
        self.answer(NO_LEAST_BYTES, |source, draft| {
            let goal = match stage {
                "kernel" => Goal::Kernel,
                "anf" => Goal::Anf,
                "ir" => Goal::After(Pass::LAST_ON_LOW_IR),
                "machine" => Goal::Machine,
                name => Goal::After(pass(name)?),
            };
            let mut settings = Settings { optimise: true, ..Settings::default() };
            for &name in without {
                if !pass(name)?.is_optional() {
                    return Err(Report::error(format!("`{name}` cannot be turned off")));
                }
                settings.without.push(pass(name)?);
            }
            match pipeline::compile(source, self.dialect, &settings, goal, &mut draft.diagnostics) {
                Ok(Product::Text(text, origins)) => {
                    let line = |offset| source.position(offset).line;
                    let lines = |span: Span| line(span.start)..=line(span.end);
                    draft.origins = origins.into_iter().map(|span| span.map(lines)).collect();
                    draft.output = text;
                }
                #[cfg(feature = "native")]
                Ok(_) => unreachable!("these goals give text"),
                Err(Refusal::Rejected) => {}
                Err(Refusal::Failed(report)) => return Err(report),
            }
            Ok(())
        })
    }

    fn derive(&self, judgments: Judgments, definition: &str, format: Format) -> Answer {
        let request = Request { judgments, definition, bounds: Bounds::DEFAULT };
        self.answer(request.stack_as_source_bytes(self.text.len()), |source, draft| {
            let mut dialect = self.dialect;
            draft.reports.extend(front::prefer_2026(source, &mut dialect));
            request.check_language(source, dialect)?;
            let derivation = request.derive(source, dialect, &mut draft.diagnostics)?;
            if let Some(tree) = derivation.tree {
                let drawing = derive::draw(tree, format);
                draft.output = drawing.text;
                draft.reports.extend(drawing.note);
            }
            draft.reports.extend(derivation.failure);
            Ok(())
        })
    }

    /// Checks the source and reads the arguments. `None` if the source has errors.
    fn prepare_run<'a>(
        &self,
        source: &Source,
        arguments: &[&'a str],
        draft: &mut Draft,
    ) -> Result<Option<(Elaborated, Vec<Argument<'a>>)>, Report> {
        let Some(elaborated) = front::elaborate(source, self.dialect, &mut draft.diagnostics)
        else {
            return Ok(None);
        };
        let signature = &elaborated.program.signature;
        let values = interp::read_arguments(signature, arguments)?;
        draft.reports.extend(arguments::reminder(signature, values.len()));
        Ok(Some((elaborated, values)))
    }

    /// `work` gets the stack for the source, or for one of `least_bytes` if that is longer.
    fn answer(
        &self,
        least_bytes: usize,
        work: impl FnOnce(&Source, &mut Draft) -> Result<(), Report>,
    ) -> Answer {
        let mut draft = Draft::default();
        let mut messages = Vec::new();
        let outcome = Source::within_limit(&self.name, self.text.as_bytes()).and_then(|source| {
            let outcome =
                with_stack_for(source.text.len().max(least_bytes), || work(&source, &mut draft))?;
            let diagnostics = std::mem::take(&mut draft.diagnostics);
            messages = message::of_diagnostics(&source, diagnostics, &Renderer::plain());
            outcome
        });
        messages.extend(draft.reports.into_iter().chain(outcome.err()).map(message::of_report));
        Answer { output: draft.output, messages, origins: draft.origins }
    }
}

struct Limited<'a> {
    text: &'a mut String,
    most_bytes: usize,
}

impl fmt::Write for Limited<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        let room = self.most_bytes - self.text.len();
        self.text.push_str(&text[..text.floor_char_boundary(room)]);
        if text.len() <= room { Ok(()) } else { Err(fmt::Error) }
    }
}
