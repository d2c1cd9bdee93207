//! Adding definitions. A new one that lacks another is *held* until that arrives, and an old one
//! that a new one breaks is *set aside* until it works again.

use super::{Session, print_line};
use crate::cli::failure::Outcome;
use crate::cli::repl::attempt::Attempt;
use crate::cli::repl::entry::{Defect, Entry};
use crate::front::Language;
use crate::front::outline::parts::{self as outline, Role};
use crate::shared::report::Report;
use std::slice::from_ref;

impl Session {
    /// Adds as many as check together, of these and of those that are held.
    pub(super) fn define(&mut self, new: &[Entry]) -> Outcome {
        let mut candidates = self.held.clone();
        candidates.retain(|held| !held.has_namesake_in(new));
        candidates.extend_from_slice(new);
        let (mut held, mut notes) = (Vec::new(), Vec::new());
        while !candidates.is_empty() {
            let (entries, mut attempt) =
                self.settle(self.entries.clone(), self.entries.len(), &candidates);
            let can_wait = |entry: &Entry| {
                self.language == Language::Lamp && attempt.only_lack_in(entry).is_some()
            };
            let (waiting, wrong): (Vec<Entry>, Vec<Entry>) = candidates
                .iter()
                .filter(|entry| attempt.has_error_in(entry))
                .cloned()
                .partition(can_wait);
            if waiting.is_empty() && wrong.is_empty() {
                self.accept(&mut attempt, &candidates)?;
                self.show_defined(&entries, &candidates)?;
                self.commit(entries);
                break;
            }
            notes.extend(
                waiting
                    .iter()
                    .filter(|entry| entry.is_among(new))
                    .filter_map(|entry| note_of_holding(entry, &attempt)),
            );
            // An input with an error is refused whole. A held definition that turns out to have one
            // is refused alone.
            let is_refused = wrong.iter().any(|entry| entry.is_among(new));
            if !wrong.is_empty() {
                let (source, shown) = (&attempt.source, if is_refused { new } else { &wrong });
                attempt
                    .diagnostics
                    .retain(|error| shown.iter().any(|entry| entry.holds(source, error.span)));
                let refusal = self.accept(&mut attempt, new).map(drop);
                if is_refused {
                    return refusal;
                }
            }
            candidates.retain(|entry| !entry.is_among(&waiting) && !entry.is_among(&wrong));
            held.extend(waiting);
        }
        self.held = held;
        for note in notes {
            self.reporter.report(note);
        }
        Ok(())
    }

    fn show_defined(&self, entries: &[Entry], new: &[Entry]) -> Outcome {
        for entry in new {
            let name = entry.name().unwrap_or_default();
            let mention = Entry::all(&self.input(name), outline::of_file(self.language, name));
            match (self.language, &entry.part.role) {
                (Language::Stlc, _) => self.evaluate(&self.entries, entry, "")?,
                (Language::LambdaPlus | Language::LambdaPlus2026 | Language::Toy, _) => {
                    self.evaluate(entries, &mention[0], &format!("{name} = "))?
                }
                (Language::LampUntyped, _) => print_line(format!("{name} is defined"))?,
                (Language::Lamp, Role::Type(_)) => print_line(format!("type {name} is defined"))?,
                (Language::Lamp, _) => {
                    let elaborated =
                        self.accept(&mut self.attempt(entries, mention.first()), &[])?;
                    print_line(format!("{name} : {}", elaborated.result_type))?;
                }
            }
        }
        Ok(())
    }

    /// Puts new definitions among the old, and sets aside the old ones that then fail to check.
    /// Gives the last attempt too, which has any errors in the new ones.
    pub(super) fn settle(
        &self,
        mut entries: Vec<Entry>,
        position: usize,
        new: &[Entry],
    ) -> (Vec<Entry>, Attempt) {
        entries.splice(position..position, new.iter().cloned());
        if self.has_one_scope() {
            entries.retain(|entry| entry.is_among(new) || !entry.has_namesake_in(new));
        }
        // Only those that can see the new ones get another chance.
        let unaffected = if self.has_one_scope() { 0 } else { position };
        for entry in &mut entries[unaffected..] {
            entry.set_aside = None;
        }
        loop {
            let attempt = self.attempt(&entries, None);
            let broken: Vec<_> = entries
                .iter_mut()
                .filter(|entry| attempt.has_error_in(entry) && !entry.is_among(new))
                .collect();
            if broken.is_empty() || new.iter().any(|entry| attempt.has_error_in(entry)) {
                return (entries, attempt);
            }
            for entry in broken {
                entry.set_aside = Some(Defect::DoesNotCheck);
            }
        }
    }

    pub(super) fn commit(&mut self, entries: Vec<Entry>) {
        let was_set_aside = |entry: &Entry| {
            self.entries.iter().any(|old| old.set_aside.is_some() && entry.is_among(from_ref(old)))
        };
        for (position, entry) in entries.iter().enumerate() {
            let (Some(name), Some(defect)) = (entry.name(), entry.set_aside) else { continue };
            if was_set_aside(entry) {
                continue;
            }
            let mut note = format!("`{name}` {}, and is set aside until it does", defect.text());
            let was_hidden = |old: &Entry| old.set_aside.is_none() && old.name() == Some(name);
            if !self.has_one_scope() && entries[..position].iter().any(was_hidden) {
                note += &format!("; meanwhile its uses mean the earlier `{name}`");
            }
            self.reporter.report(Report::note(note));
        }
        self.entries = entries;
    }

    /// Of a name that has been entered, and yet has no definition.
    pub(super) fn why_absent(&self, name: &str) -> Option<String> {
        let is_it = |entry: &&Entry| entry.name() == Some(name);
        if let Some(entry) = self.held.iter().find(is_it) {
            return Some(format!(
                "its definition in {} is held until all that it needs is defined",
                entry.origin.name
            ));
        }
        let (entry, defect) =
            self.entries.iter().filter(is_it).find_map(|entry| Some((entry, entry.set_aside?)))?;
        Some(format!("its definition in {} {}, and is set aside", entry.origin.name, defect.text()))
    }
}

fn note_of_holding(entry: &Entry, attempt: &Attempt) -> Option<Report> {
    let (name, lack) = (entry.name()?, attempt.only_lack_in(entry)?);
    let mut text = format!("`{name}` is held until `{}` is defined", attempt.text_of(lack));
    if let Some(help) = &lack.help {
        text += &format!("; {help}");
    }
    Some(Report::note(text))
}
