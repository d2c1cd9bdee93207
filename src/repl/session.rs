//! The definitions of a session. They are kept as text: for each input, they are joined with it
//! into one program, which goes through the ordinary front end and interpreter.

use super::entry::Entry;
use crate::diagnostic::{Diagnostic, count};
use crate::failure::{Failure, Outcome};
use crate::files::{self, with_stack_for};
use crate::front::outline::{Part, Role};
use crate::front::{self, Dialect, Language, Purpose};
use crate::interp::{self, Resources};
use crate::kernel::Program;
use crate::report::Reporter;
use crate::source::Source;
use std::sync::Arc;

#[derive(Clone, Copy, PartialEq)]
pub enum Progress {
    Done,
    /// The input needs another line.
    Unfinished,
    Quit,
}

pub struct Session {
    dialect: Dialect,
    language: Language,
    resources: Resources,
    reporter: Reporter,
    entries: Vec<Entry>,
    /// That of the last file loaded, which the input `main` evaluates.
    main: Option<Entry>,
    inputs: usize,
}

/// The outcome of checking some entries together.
struct Attempt {
    source: Source,
    program: Option<Program>,
    diagnostics: Vec<Diagnostic>,
}

impl Session {
    pub fn new(dialect: Dialect, resources: Resources, reporter: Reporter) -> Self {
        let language = dialect.lang.unwrap_or(Language::Lamp);
        Self { dialect, language, resources, reporter, entries: Vec::new(), main: None, inputs: 0 }
    }

    pub fn language(&self) -> Language {
        self.language
    }

    pub fn named_language(&self) -> Option<Language> {
        self.dialect.lang
    }

    /// The names that are defined, and the labels that types mention.
    pub fn names(&self) -> impl Iterator<Item = String> {
        self.entries.iter().flat_map(|entry| {
            let words =
                entry.text().split(|it: char| !it.is_ascii_alphanumeric() && !"_'".contains(it));
            let labels = words
                .filter(|word| word.starts_with('\'') && matches!(entry.part.role, Role::Type(_)));
            entry.name().into_iter().chain(labels).map(String::from)
        })
    }

    /// Unless `is_final`, input that ends too early waits for more.
    pub fn enter(&mut self, text: &str, is_final: bool) -> Outcome<Progress> {
        let input = self.input(text);
        let mut new = Entry::all(&input, self.language.outline_input(&input.text));
        if let (Some(main), "main") = (&self.main, text.trim()) {
            new = vec![main.clone()];
        }
        with_stack_for(self.size() + text.len(), || {
            if !is_final && self.is_unfinished(&new) {
                return Ok(Progress::Unfinished);
            }
            self.inputs += usize::from(!new.is_empty());
            // In LAMP, the definitions of one input may need each other.
            let together = self.language.has_one_scope();
            for group in new.chunk_by(|a, b| together && a.name().is_some() && b.name().is_some()) {
                let outcome = match group[0].part.role {
                    Role::Quit => return Ok(Progress::Quit),
                    Role::Expression | Role::Main => self.evaluate(&self.entries, &group[0], ""),
                    Role::Definition(_) | Role::Type(_) => self.define_and_show(group),
                };
                match outcome {
                    Err(failure) if failure.is_of_output => return Err(failure),
                    Err(failure) => self.reporter.failure(&failure),
                    Ok(()) => {}
                }
            }
            Ok(Progress::Done)
        })
    }

    /// The expression starts at `start` in `text`.
    pub fn show_type(&mut self, text: &str, start: usize, is_final: bool) -> Outcome<Progress> {
        if !matches!(self.language, Language::Lamp | Language::Stlc) {
            return Err(Failure::error("this language has no types"));
        }
        let end = if self.language == Language::Stlc && !text.trim_end().ends_with(";;") {
            ";;"
        } else {
            ""
        };
        let input = self.input(&format!("{:start$}{}{end}", "", text[start..].trim_end()));
        let new = Entry::all(&input, self.language.outline(&input.text));
        let [query @ Entry { part: Part { role: Role::Expression, .. }, .. }] = &new[..] else {
            return Err(Failure::error("`:type` needs an expression"));
        };
        with_stack_for(self.size() + text.len(), || {
            if !is_final && self.is_unfinished(&new) {
                return Ok(Progress::Unfinished);
            }
            self.inputs += 1;
            let program = self.accept(self.attempt(&self.entries, Some(query)), &new)?;
            files::print(format!("{}\n", program.result_type).as_bytes()).map(|()| Progress::Done)
        })
    }

    /// Adds a file's definitions, in place of those that an earlier load of it added.
    pub fn load(&mut self, file: Source, language: Language) -> Outcome {
        if language != self.language {
            if !self.entries.is_empty() {
                return Err(Failure::error(format!(
                    "`{}` is not in this session's language",
                    file.name
                )));
            }
            self.language = language;
        }
        let (name, size) = (file.name.clone(), file.text.len());
        let parts = language.outline(&file.text);
        let mut new = Entry::all(&Arc::new(file), parts);
        new.truncate(new.iter().position(|it| it.part.role == Role::Quit).unwrap_or(new.len()));
        let (new, others): (Vec<_>, Vec<_>) = new.into_iter().partition(|it| it.name().is_some());
        with_stack_for(self.size() + size, || {
            let mut entries = self.entries.clone();
            let is_outdated = |it: &Entry| {
                it.origin.name == name
                    || same_file::is_same_file(&it.origin.name, &name).unwrap_or(false)
            };
            let position = entries.iter().position(is_outdated).unwrap_or(entries.len());
            entries.retain(|it| !is_outdated(it));
            let entries = self.settle(entries, position, &new)?;
            // What is not a definition is not kept, but its errors are worth knowing.
            others.iter().for_each(|other| {
                _ = self.accept(self.attempt(&entries, Some(other)), std::slice::from_ref(other))
            });
            self.commit(entries);
            self.main = others.into_iter().find(|it| it.part.role == Role::Main);
            files::print(
                format!("Loaded {} from {name}\n", count(new.len(), "definition")).as_bytes(),
            )
        })
    }

    fn define_and_show(&mut self, new: &[Entry]) -> Outcome {
        let entries = self.settle(self.entries.clone(), self.entries.len(), new)?;
        for entry in new {
            let name = entry.name().unwrap_or_default();
            let mention = &Entry::all(&self.input(name), self.language.outline(name))[0];
            match (self.language, &entry.part.role) {
                (Language::Stlc, _) => self.evaluate(&self.entries, entry, "")?,
                (Language::LambdaPlus | Language::Toy, _) => {
                    self.evaluate(&entries, mention, &format!("{name} = "))?
                }
                (Language::LampUntyped, _) => {
                    files::print(format!("{name} is defined\n").as_bytes())?
                }
                (Language::Lamp, Role::Type(_)) => {
                    files::print(format!("type {name} is defined\n").as_bytes())?
                }
                (Language::Lamp, _) => {
                    let program = self.accept(self.attempt(&entries, Some(mention)), &[])?;
                    files::print(format!("{name} : {}\n", program.result_type).as_bytes())?;
                }
            }
        }
        self.commit(entries);
        Ok(())
    }

    /// Puts new definitions among the old, and sets aside the old ones that then fail to check.
    fn settle(
        &self,
        mut entries: Vec<Entry>,
        position: usize,
        new: &[Entry],
    ) -> Outcome<Vec<Entry>> {
        entries.splice(position..position, new.iter().cloned());
        let is_new = |entry: &Entry| {
            new.first().is_some_and(|it| {
                Arc::ptr_eq(&it.origin, &entry.origin)
                    && entry.part.span.start >= it.part.span.start
            })
        };
        if self.language.has_one_scope() {
            entries.retain(|old| is_new(old) || new.iter().all(|it| it.part.role != old.part.role));
        }
        entries.iter_mut().for_each(|entry| entry.is_set_aside = false);
        loop {
            let attempt = self.attempt(&entries, None);
            let has_error = |entry: &Entry| {
                attempt
                    .diagnostics
                    .iter()
                    .any(|it| it.is_error && entry.holds(&attempt.source, it.span))
            };
            let broken: Vec<_> =
                entries.iter_mut().filter(|it| !is_new(it) && has_error(it)).collect();
            if broken.is_empty() || new.iter().any(has_error) {
                return self.accept(attempt, new).map(|_| entries);
            }
            broken.into_iter().for_each(|entry| entry.is_set_aside = true);
        }
    }

    fn commit(&mut self, entries: Vec<Entry>) {
        let was_set_aside = |entry: &Entry| {
            self.entries.iter().any(|it| it.is_set_aside && it.part.role == entry.part.role)
        };
        for entry in entries.iter().filter(|entry| entry.is_set_aside && !was_set_aside(entry)) {
            let name = entry.name().unwrap_or_default();
            self.reporter.message(&format!(
                "note: `{name}` no longer checks, and is set aside until it does"
            ));
        }
        self.entries = entries;
    }

    fn evaluate(&self, entries: &[Entry], query: &Entry, prefix: &str) -> Outcome {
        let program =
            self.accept(self.attempt(entries, Some(query)), std::slice::from_ref(query))?;
        let mut line = Interruptible { bytes: prefix.into(), resources: &self.resources };
        interp::run(&program, &[], self.resources.clone(), &mut line).map_err(
            |stop| match stop {
                interp::Stop::Error(message) => Failure::new(1, message),
                interp::Stop::Output(error) => Failure::error(error),
            },
        )?;
        if self.language == Language::Lamp {
            let value = String::from_utf8_lossy(line.bytes.trim_ascii_end());
            // Without parentheses, the type would read as part of a function's body.
            let [open, close] = if value.starts_with('\\') { ["(", ")"] } else { ["", ""] };
            return files::print(
                format!("{open}{value}{close} : {}\n", program.result_type).as_bytes(),
            );
        }
        // In stlc every command has a line, and the earlier ones have been seen.
        files::print(
            line.bytes.split_inclusive(|&byte| byte == b'\n').next_back().unwrap_or_default(),
        )
    }

    /// Whether the first error is that the input ends where more must come.
    fn is_unfinished(&self, new: &[Entry]) -> bool {
        let Some(last) = new.last().filter(|it| it.part.role != Role::Quit) else { return false };
        if self.language.ends_in_open_comment(&last.origin.text) {
            return true;
        }
        let Attempt { source, diagnostics, .. } = match last.name() {
            Some(_) => self.attempt(std::slice::from_ref(last), None),
            None => self.attempt(&[], Some(last)),
        };
        diagnostics
            .iter()
            .any(|it| it.is_error && source.locate(it.span).1.start >= last.part.span.end)
    }

    fn attempt(&self, entries: &[Entry], query: Option<&Entry>) -> Attempt {
        let excerpts = entries.iter().filter(|it| !it.is_set_aside).chain(query);
        let excerpts =
            excerpts.map(|it| (self.language.glue(&it.part.role), &it.origin, it.part.span));
        let source = Source::join(
            excerpts,
            if query.is_none() && self.language.is_one_expression() { "0" } else { "" },
        );
        let dialect = Dialect {
            lang: Some(self.language),
            show_functions: true,
            purpose: Purpose::Interact,
            ..self.dialect
        };
        let (program, diagnostics) = front::elaborate(&source, dialect);
        Attempt { source, program, diagnostics }
    }

    /// Reports the errors, and those warnings that are about the new entries.
    fn accept(
        &self,
        Attempt { source, program, mut diagnostics }: Attempt,
        new: &[Entry],
    ) -> Outcome<Program> {
        diagnostics
            .retain(|it| it.is_error || new.iter().any(|entry| entry.holds(&source, it.span)));
        for diagnostic in &mut diagnostics {
            let word = Some(&source.text[diagnostic.span.range()]);
            if let Some(entry) = self.entries.iter().find(|it| it.is_set_aside && it.name() == word)
            {
                let origin = &entry.origin.name;
                diagnostic.help =
                    Some(format!("its definition in {origin} no longer checks, and is set aside"));
            }
        }
        self.reporter.diagnostics(&source, diagnostics);
        program.ok_or(Failure::silent(1))
    }

    fn input(&self, text: &str) -> Arc<Source> {
        Arc::new(Source::new(&format!("<input {}>", self.inputs + 1), text.as_bytes()))
    }

    fn size(&self) -> usize {
        self.entries.iter().map(|entry| entry.text().len()).sum()
    }
}

/// Collects a result, so that an error leaves no half of a line, and heeds Ctrl-C meanwhile.
struct Interruptible<'a> {
    bytes: Vec<u8>,
    resources: &'a Resources,
}

impl std::io::Write for Interruptible<'_> {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        if self.resources.is_interrupted() {
            return Err(std::io::Error::other("interrupted"));
        }
        self.bytes.try_reserve(bytes.len())?;
        self.bytes.write(bytes)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}
