//! Loading a file's definitions, and loading them again after an edit.

use super::{Session, print_line};
use crate::cli::failure::{Failure, Outcome};
use crate::cli::files;
use crate::cli::repl::entry::{Defect, Entry};
use crate::front::outline::language::reads_in_both_editions;
use crate::front::outline::parts::{self as outline, Role};
use crate::front::{self, Language};
use crate::shared::report::Report;
use crate::text::{diagnostic::count, source::Source, stack::with_stack_for};
use std::sync::Arc;

/// Outside LAMP the order of definitions matters, so a file keeps its place even while it has none.
pub struct LoadedFile {
    name: String,
    /// Where its definitions start among the entries.
    position: usize,
}

impl Session {
    /// Adds a file's definitions, in place of those that an earlier load of it added.
    pub fn load(&mut self, file: Source) -> Outcome {
        let (name, size) = (file.name.clone(), file.text.len());
        let mut language = front::language_of(&file, self.dialect);
        let may_be_script = language == Language::LambdaPlus2026
            || (language == Language::LambdaPlus && self.language == Language::LambdaPlus2026);
        let script = if may_be_script { outline::of_script(&file.text) } else { None };
        if may_be_script && (script.is_some() || reads_in_both_editions(&file, self.dialect)) {
            language = Language::LambdaPlus2026;
        }
        if language != self.language && !self.entries.is_empty() {
            return Err(Failure::error(format!("`{name}` is not in this session's language")));
        }
        self.language = language;
        with_stack_for(self.size() + size, || match script {
            Some(inputs) => self.replay(&Entry::all(&Arc::new(file), inputs)),
            None => self.load_program(file),
        })?
    }

    fn load_program(&mut self, file: Source) -> Outcome {
        let (name, parts) = (file.name.clone(), outline::of_file(self.language, &file.text));
        let all = Entry::all(&Arc::new(file), parts).into_iter();
        let before_quit = all.take_while(|entry| entry.part.role != Role::Quit);
        let (new, others): (Vec<_>, Vec<_>) = before_quit.partition(|entry| entry.name().is_some());

        let is_this_file =
            |other: &str| other == name || files::are_the_same(other.as_ref(), name.as_ref());
        let is_outdated = |entry: &Entry| is_this_file(&entry.origin.name);
        let known = self.files.iter().position(|file| is_this_file(&file.name));
        let mut entries = self.entries.clone();
        let position = entries.iter().position(is_outdated);
        entries.retain(|entry| !is_outdated(entry));
        let last_position = known.map_or(usize::MAX, |index| self.files[index].position);
        let position = position.unwrap_or(last_position.min(entries.len()));
        let removed = self.entries.len() - entries.len();

        let (entries, mut attempt) = self.settle(entries, position, &new);
        self.accept(&mut attempt, &new)?;
        // What is not a definition is not kept, but its errors are worth knowing.
        for other in &others {
            let mut attempt = self.attempt(&entries, Some(other));
            let _ = self.accept(&mut attempt, std::slice::from_ref(other));
        }
        let has_dependants = position + new.len() < entries.len();
        self.commit(entries);
        self.has_untried_definitions = !self.has_one_scope();
        match known {
            Some(index) => {
                for later in &mut self.files[index + 1..] {
                    later.position = (later.position + new.len()).saturating_sub(removed);
                }
            }
            None => self.files.push(LoadedFile { name: name.clone(), position }),
        }
        self.main = others.into_iter().find(|entry| entry.part.role == Role::Main);
        print_line(format!("Loaded {} from {name}", count(new.len(), "definition")))?;
        self.held.retain(|held| !held.has_namesake_in(&new));
        if has_dependants {
            self.set_aside_what_fails()?;
        }
        self.define(&[])
    }

    /// Outside LAMP each input evaluates every definition, so one that a load has left stuck or
    /// endless would fail them all. Such a one is reported, and set aside.
    pub(super) fn set_aside_what_fails(&mut self) -> Outcome {
        while self.has_untried_definitions
            && let Some(mut cause) = self.failure_of(&self.entries)
        {
            // A binary search finds the first, as a definition sees only those before it.
            let (mut passing, mut failing) = (0, self.entries.len());
            while passing + 1 < failing {
                let middle = passing.midpoint(failing);
                match self.failure_of(&self.entries[..middle]) {
                    Some(report) => (failing, cause) = (middle, report),
                    None => passing = middle,
                }
            }
            let mut entries = self.entries.clone();
            // A lack of memory can fail a run through no definition's fault.
            let Some(entry) = entries.get_mut(passing).filter(|entry| entry.set_aside.is_none())
            else {
                return Err(cause.into());
            };
            entry.set_aside = Some(Defect::DoesNotRun);
            self.reporter.report(cause);
            self.commit(entries);
        }
        self.has_untried_definitions = false;
        Ok(())
    }

    fn failure_of(&self, entries: &[Entry]) -> Option<Report> {
        let attempt = self.attempt(entries, None);
        self.evaluator.failure(&attempt, attempt.elaborated.as_ref()?)
    }
}
