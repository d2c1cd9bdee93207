//! The definitions of a session. They are kept as text: for each input, they are joined with it
//! into one program, which goes through the ordinary front end and interpreter.

use super::attempt::{Attempt, is_unfinished};
use super::entry::Entry;
use crate::cli::failure::{Failure, Outcome};
use crate::cli::{files, reporter::Reporter};
use crate::front::outline::parts::{self as outline, Arrangement, Part, Role};
use crate::front::{self, Dialect, Elaborated, Language};
use crate::interp::resources::{INTERRUPTED, Resources};
use crate::interp::{self, Stop};
use crate::shared::{limits::OUT_OF_MEMORY, report::Report};
use crate::text::{diagnostic::count, source::Source, stack::with_stack_for};
use std::fmt::{self, Display};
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
    resources: Resources,
    reporter: Reporter,
    entries: Vec<Entry>,
    /// That of the last file loaded, which the input `main` evaluates.
    main: Option<Entry>,
    inputs: usize,
}

impl Session {
    pub fn new(dialect: Dialect, resources: Resources, reporter: Reporter) -> Self {
        let language = dialect.language.unwrap_or(Language::Lamp);
        Self { dialect, language, resources, reporter, entries: Vec::new(), main: None, inputs: 0 }
    }

    pub fn language(&self) -> Language {
        self.language
    }

    /// The names that are defined, and the labels that types mention.
    pub fn names(&self) -> impl Iterator<Item = String> {
        self.entries.iter().flat_map(Entry::names).map(String::from)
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
                let outcome = match group[0].part.role {
                    Role::Quit => return Ok(Progress::Quit),
                    Role::Expression | Role::Main => self.evaluate(&self.entries, &group[0], ""),
                    Role::Definition(_) | Role::Type(_) => self.define_and_show(group),
                };
                match outcome {
                    Err(failure @ Failure::Output(_)) => return Err(failure),
                    Err(failure) => {
                        self.reporter.failure(failure);
                    }
                    Ok(()) => {}
                }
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
        if !matches!(self.language, Language::Lamp | Language::Stlc) {
            return Err(Failure::error("this language has no types"));
        }
        let lacks_end = self.language == Language::Stlc && !text.trim_end().ends_with(";;");
        let end = if lacks_end { ";;" } else { "" };
        let input = self.input(&format!("{:start$}{}{end}", "", text[start..].trim_end()));
        let new = Entry::all(&input, outline::of_file(self.language, &input.text));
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
            print_line(self.accept(self.attempt(&self.entries, Some(query)), &new)?.result_type)?;
            Ok(Progress::Done)
        })?
    }

    /// Adds a file's definitions, in place of those that an earlier load of it added.
    pub fn load(&mut self, file: Source) -> Outcome {
        let (name, size) = (file.name.clone(), file.text.len());
        let language = front::language_of(&file, self.dialect);
        if language != self.language && !self.entries.is_empty() {
            return Err(Failure::error(format!("`{name}` is not in this session's language")));
        }
        self.language = language;
        let parts = outline::of_file(language, &file.text);
        let all = Entry::all(&Arc::new(file), parts).into_iter();
        let before_quit = all.take_while(|entry| entry.part.role != Role::Quit);
        let (new, others): (Vec<_>, Vec<_>) = before_quit.partition(|entry| entry.name().is_some());
        with_stack_for(self.size() + size, || {
            let mut entries = self.entries.clone();
            let is_outdated = |Entry { origin, .. }: &Entry| {
                origin.name == name || same_file::is_same_file(&origin.name, &name).unwrap_or(false)
            };
            let position = entries.iter().position(is_outdated).unwrap_or(entries.len());
            entries.retain(|entry| !is_outdated(entry));
            let entries = self.settle(entries, position, &new)?;
            // What is not a definition is not kept, but its errors are worth knowing.
            for other in &others {
                let _ =
                    self.accept(self.attempt(&entries, Some(other)), std::slice::from_ref(other));
            }
            self.commit(entries);
            self.main = others.into_iter().find(|entry| entry.part.role == Role::Main);
            print_line(format!("Loaded {} from {name}", count(new.len(), "definition")))
        })?
    }

    fn define_and_show(&mut self, new: &[Entry]) -> Outcome {
        let entries = self.settle(self.entries.clone(), self.entries.len(), new)?;
        for entry in new {
            let name = entry.name().unwrap_or_default();
            let mention = Entry::all(&self.input(name), outline::of_file(self.language, name));
            match (self.language, &entry.part.role) {
                (Language::Stlc, _) => self.evaluate(&self.entries, entry, "")?,
                (Language::LambdaPlus | Language::Toy, _) => {
                    self.evaluate(&entries, &mention[0], &format!("{name} = "))?
                }
                (Language::LampUntyped, _) => print_line(format!("{name} is defined"))?,
                (Language::Lamp, Role::Type(_)) => print_line(format!("type {name} is defined"))?,
                (Language::Lamp, _) => {
                    let elaborated = self.accept(self.attempt(&entries, mention.first()), &[])?;
                    print_line(format!("{name} : {}", elaborated.result_type))?;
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
            new.first().is_some_and(|first| {
                Arc::ptr_eq(&first.origin, &entry.origin)
                    && entry.part.span.start >= first.part.span.start
            })
        };
        if self.has_one_scope() {
            entries
                .retain(|old| is_new(old) || new.iter().all(|new| new.part.role != old.part.role));
        }
        for entry in &mut entries {
            entry.is_set_aside = false;
        }
        loop {
            let attempt = self.attempt(&entries, None);
            let broken: Vec<_> = entries
                .iter_mut()
                .filter(|entry| !is_new(entry) && attempt.has_error_in(entry))
                .collect();
            if broken.is_empty() || new.iter().any(|entry| attempt.has_error_in(entry)) {
                self.accept(attempt, new)?;
                return Ok(entries);
            }
            for entry in broken {
                entry.is_set_aside = true;
            }
        }
    }

    fn commit(&mut self, entries: Vec<Entry>) {
        let was_set_aside = |entry: &Entry| {
            self.entries.iter().any(|old| old.is_set_aside && old.part.role == entry.part.role)
        };
        for entry in entries.iter().filter(|entry| entry.is_set_aside && !was_set_aside(entry)) {
            let name = entry.name().unwrap_or_default();
            let note = format!("`{name}` no longer checks, and is set aside until it does");
            self.reporter.report(Report::note(note));
        }
        self.entries = entries;
    }

    fn evaluate(&self, entries: &[Entry], query: &Entry, prefix: &str) -> Outcome {
        let elaborated =
            self.accept(self.attempt(entries, Some(query)), std::slice::from_ref(query))?;
        let mut lines = Interruptible { text: prefix.into(), resources: &self.resources };
        match interp::run(&elaborated, &[], self.resources.clone(), &mut lines) {
            Ok(()) => {}
            Err(Stop::Error(report)) => return Err(report.into()),
            Err(Stop::Output) if self.resources.is_interrupted() => return Err(INTERRUPTED.into()),
            Err(Stop::Output) => return Err(OUT_OF_MEMORY.into()),
        }
        // In stlc every command has a line, and the earlier ones have been seen.
        let Some(value) = lines.text.lines().next_back() else { return Ok(()) };
        if self.language != Language::Lamp {
            print_line(value)
        } else if value.starts_with('\\') {
            // Without parentheses, the type would read as part of the function's body.
            print_line(format!("({value}) : {}", elaborated.result_type))
        } else {
            print_line(format!("{value} : {}", elaborated.result_type))
        }
    }

    fn attempt(&self, entries: &[Entry], query: Option<&Entry>) -> Attempt {
        Attempt::new(self.language, self.dialect, entries, query)
    }

    /// Reports the errors, and those warnings that are about the new entries.
    fn accept(&self, attempt: Attempt, new: &[Entry]) -> Outcome<Elaborated> {
        let Attempt { source, elaborated, mut diagnostics } = attempt;
        diagnostics.retain(|diagnostic| {
            diagnostic.is_error() || new.iter().any(|entry| entry.holds(&source, diagnostic.span))
        });
        for diagnostic in &mut diagnostics {
            let word = Some(&source.text[diagnostic.span.range()]);
            if let Some(entry) =
                self.entries.iter().find(|old| old.is_set_aside && old.name() == word)
            {
                let origin = &entry.origin.name;
                diagnostic.help =
                    Some(format!("its definition in {origin} no longer checks, and is set aside"));
            }
        }
        self.reporter.diagnostics(&source, diagnostics);
        elaborated.ok_or(Failure::REJECTED)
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

/// Collects a result, so that an error leaves no half of a line, and heeds Ctrl-C meanwhile.
struct Interruptible<'a> {
    text: String,
    resources: &'a Resources,
}

impl fmt::Write for Interruptible<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        if self.resources.is_interrupted() || self.text.try_reserve(text.len()).is_err() {
            return Err(fmt::Error);
        }
        self.text.push_str(text);
        Ok(())
    }
}
