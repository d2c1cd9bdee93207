//! The definitions of a session. They are kept as text: for each input, they are joined with it
//! into one program, which goes through the ordinary front end and interpreter.

mod definitions;
mod loading;
mod script;

use super::attempt::{Attempt, is_unfinished};
use super::{entry::Entry, evaluation::Evaluator, paste};
use crate::cli::failure::{Failure, Outcome};
use crate::cli::{files, reporter::Reporter};
use crate::front::outline::parts::{self as outline, Arrangement, Part, Role};
use crate::front::{Dialect, Elaborated, Language};
use crate::text::{source::Source, stack::with_stack_for};
use loading::LoadedFile;
use rustc_hash::FxHashSet;
use std::cell::Cell;
use std::fmt::Display;
use std::sync::Arc;

#[derive(Clone, Copy, PartialEq)]
pub enum Progress {
    Done,
    /// The input needs another line.
    Unfinished,
    Quit,
}

/// What to do with input that ends too early.
#[derive(Clone, Copy, PartialEq)]
pub enum IfUnfinished {
    Wait,
    Report,
}

pub struct Session {
    dialect: Dialect,
    language: Language,
    evaluator: Evaluator,
    reporter: Reporter,
    entries: Vec<Entry>,
    /// Definitions that wait for others which they need.
    held: Vec<Entry>,
    /// That of the last file loaded, which the input `main` evaluates.
    main: Option<Entry>,
    /// In the order that they were first loaded.
    files: Vec<LoadedFile>,
    /// Whether nothing has been evaluated since the last load.
    has_untried_definitions: bool,
    inputs: usize,
    has_mentioned_edition: Cell<bool>,
}

impl Session {
    pub fn new(dialect: Dialect, evaluator: Evaluator, reporter: Reporter) -> Self {
        let language = dialect.language.unwrap_or(Language::Lamp);
        Self {
            dialect,
            language,
            evaluator,
            reporter,
            entries: Vec::new(),
            held: Vec::new(),
            main: None,
            files: Vec::new(),
            has_untried_definitions: false,
            inputs: 0,
            has_mentioned_edition: Cell::new(false),
        }
    }

    pub fn language(&self) -> Language {
        self.language
    }

    /// The names that are defined, and the labels that types mention.
    pub fn names(&self) -> impl Iterator<Item = String> {
        self.entries.iter().flat_map(Entry::names).map(String::from)
    }

    pub fn split_paste(&self, text: &str) -> Vec<String> {
        let split = || paste::split(self.language, self.dialect, text);
        with_stack_for(text.len(), split).unwrap_or_else(|_| vec![text.into()])
    }

    pub fn enter(&mut self, text: &str, if_unfinished: IfUnfinished) -> Outcome<Progress> {
        let input = self.input(text);
        let mut new = Entry::all(&input, outline::of_input(self.language, &input.text));
        if let (Some(main), "main") = (&self.main, text.trim()) {
            new = vec![main.clone()];
        }
        with_stack_for(self.size() + text.len(), || {
            if if_unfinished == IfUnfinished::Wait
                && is_unfinished(self.language, self.dialect, &new)
            {
                return Ok(Progress::Unfinished);
            }
            self.inputs += usize::from(!new.is_empty());
            // In LAMP, the definitions of one input may need each other.
            let together = self.has_one_scope();
            for group in new.chunk_by(|a, b| together && a.name().is_some() && b.name().is_some()) {
                if group[0].part.role == Role::Quit {
                    return Ok(Progress::Quit);
                }
                self.set_aside_what_fails()?;
                let outcome = match group[0].name() {
                    Some(_) => self.define(group),
                    None => self.evaluate(&self.entries, &group[0], ""),
                };
                self.go_on_after(outcome)?;
            }
            Ok(Progress::Done)
        })?
    }

    /// The expression starts at `start` in `text`.
    pub fn show_type(
        &mut self,
        text: &str,
        start: usize,
        if_unfinished: IfUnfinished,
    ) -> Outcome<Progress> {
        if self.language == Language::LambdaPlus {
            return Err(Failure::error("this language has no types; --lang lambda-plus-2026 has"));
        } else if !self.language.has_types() {
            return Err(Failure::error("this language has no types"));
        }
        let lacks_end = self.language == Language::Stlc && !text.trim_end().ends_with(";;");
        let end = if lacks_end { ";;" } else { "" };
        let input = self.input(&format!("{:start$}{}{end}", "", text[start..].trim_end()));
        let new = Entry::all(&input, outline::of_input(self.language, &input.text));
        let [query @ Entry { part: Part { role: Role::Expression, .. }, .. }] = &new[..] else {
            return Err(Failure::error("`:type` needs an expression"));
        };
        with_stack_for(self.size() + text.len(), || {
            if if_unfinished == IfUnfinished::Wait
                && is_unfinished(self.language, self.dialect, &new)
            {
                return Ok(Progress::Unfinished);
            }
            self.inputs += 1;
            let dialect = Dialect { infer_types: true, ..self.dialect };
            let entries = self.entries_for_typing(query);
            let mut attempt = Attempt::new(self.language, dialect, &entries, Some(query));
            print_line(self.accept(&mut attempt, &new)?.result_type)?;
            Ok(Progress::Done)
        })?
    }

    /// In lambda-plus, a definition need have no type, and to use a function is to fix its type. So
    /// only those definitions count which the query needs.
    fn entries_for_typing(&self, query: &Entry) -> Vec<Entry> {
        if self.language != Language::LambdaPlus2026 {
            return self.entries.clone();
        }
        // Whatever is not defined in an entry that stands alone is free in it.
        let free_names = |alone: Attempt| -> Vec<String> {
            let undefined = alone.diagnostics.iter().filter(|warning| warning.is_undefined);
            undefined.map(|warning| alone.text_of(warning).into()).collect()
        };
        let mut wanted = FxHashSet::from_iter(free_names(self.attempt(&[], Some(query))));
        let mut needed = Vec::new();
        for entry in self.entries.iter().rev() {
            if entry.name().is_some_and(|name| wanted.remove(name)) {
                wanted.extend(free_names(self.attempt(std::slice::from_ref(entry), None)));
                needed.push(entry.clone());
            }
        }
        needed.reverse();
        needed
    }

    fn evaluate(&self, entries: &[Entry], query: &Entry, prefix: &str) -> Outcome {
        let mut attempt = self.attempt(entries, Some(query));
        let elaborated = self.accept(&mut attempt, std::slice::from_ref(query))?;
        if !self.has_mentioned_edition.get() {
            let is_mentioned = self.reporter.mention_edition(&attempt.source, attempt.dialect);
            self.has_mentioned_edition.set(is_mentioned);
        }
        let printed = self.evaluator.run(&attempt, &elaborated)?;
        // In stlc, each earlier command leaves an empty line.
        let value = printed.trim_matches('\n');
        if self.language != Language::Lamp {
            print_line(format!("{prefix}{value}"))
        } else if value.starts_with('\\') {
            // Without parentheses, the type would read as part of the function's body.
            print_line(format!("({value}) : {}", elaborated.result_type))
        } else {
            print_line(format!("{value} : {}", elaborated.result_type))
        }
    }

    /// Reports the failure of one input among several. Only a failure to write stops the rest.
    fn go_on_after(&self, outcome: Outcome) -> Outcome {
        match outcome {
            Ok(()) | Err(Failure::Output(_)) => outcome,
            Err(failure) => {
                self.reporter.failure(failure);
                Ok(())
            }
        }
    }

    /// Reports the errors, and those warnings that are about the new entries.
    fn accept(&self, attempt: &mut Attempt, new: &[Entry]) -> Outcome<Elaborated> {
        let mut diagnostics = std::mem::take(&mut attempt.diagnostics);
        diagnostics.retain(|diagnostic| {
            diagnostic.is_error()
                || new.iter().any(|entry| entry.holds(&attempt.source, diagnostic.span))
        });
        for diagnostic in diagnostics.iter_mut().filter(|diagnostic| diagnostic.is_undefined) {
            if let Some(reason) = self.why_absent(attempt.text_of(diagnostic)) {
                diagnostic.help = Some(reason);
            }
        }
        self.reporter.diagnostics(&attempt.source, diagnostics);
        attempt.elaborated.take().ok_or(Failure::REJECTED)
    }

    fn attempt(&self, entries: &[Entry], query: Option<&Entry>) -> Attempt {
        Attempt::new(self.language, self.dialect, entries, query)
    }

    fn has_one_scope(&self) -> bool {
        outline::arrangement(self.language) == Arrangement::Items
    }

    fn input(&self, text: &str) -> Arc<Source> {
        Arc::new(Source::new(&format!("<input {}>", self.inputs + 1), text.as_bytes()))
    }

    fn size(&self) -> usize {
        self.entries.iter().map(|entry| entry.text().len()).sum()
    }
}

fn print_line(line: impl Display) -> Outcome {
    files::print(format!("{line}\n").as_bytes())
}
