//! What every call says besides its result.

use serde::Serialize;

use super::survey::Survey;
use crate::doubt::{Doubt, Topic};

/// An account of one call. It serialises to the keys of the command's `--json`.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Report<D> {
    /// What the input held, and what was wrong with it.
    #[serde(flatten)]
    pub survey: Survey,
    /// What this kind of call found.
    #[serde(flatten)]
    pub details: D,
    /// All that the user should hear, in words: repairs, shortfalls and the doubts.
    pub warnings: Vec<String>,
    /// The automatic choices that could well have gone the other way.
    pub doubts: Vec<Doubt>,
}

impl<D> Report<D> {
    pub(super) fn with<E>(self, details: E) -> Report<E> {
        Report { survey: self.survey, details, warnings: self.warnings, doubts: self.doubts }
    }

    /// For a choice that has since been settled.
    pub(super) fn withdraw_doubts(&mut self, about: Topic) {
        for doubt in self.doubts.extract_if(.., |doubt| doubt.about == about) {
            self.warnings.retain(|warning| *warning != doubt.to_string());
        }
    }

    pub(super) fn add_doubts(&mut self, doubts: impl IntoIterator<Item = Doubt>) {
        for doubt in doubts {
            self.warnings.push(doubt.to_string());
            self.doubts.push(doubt);
        }
    }
}
