//! What every call says besides its result.

use serde::{Serialize, Serializer};

use super::survey::Survey;
use crate::doubt::Doubt;
use crate::warning::{Warning, WarningKind};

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
    /// All that the user should hear, as the command prints it: repairs, shortfalls and the doubts.
    pub warnings: Vec<String>,
    /// The same warnings in the same order, each with its kind and its settings.
    #[serde(rename = "warning_kinds", serialize_with = "kinds")]
    pub typed_warnings: Vec<Warning>,
    /// The automatic choices that could well have gone the other way.
    pub doubts: Vec<Doubt>,
}

impl<D> Report<D> {
    /// The first warning of a kind, if there is one.
    pub fn warning(&self, kind: WarningKind) -> Option<&Warning> {
        self.typed_warnings.iter().find(|warning| warning.kind == kind)
    }

    pub(crate) fn new(survey: Survey, details: D, warnings: impl IntoIterator<Item = Warning>) -> Self {
        let mut report = Self { survey, details, warnings: Vec::new(), typed_warnings: Vec::new(), doubts: Vec::new() };
        report.warn(warnings);
        report
    }

    /// Adds warnings or doubts. It is the only way in, so that the three lists agree.
    pub(crate) fn warn(&mut self, warnings: impl IntoIterator<Item = impl Into<Warning>>) {
        for warning in warnings.into_iter().map(Into::into) {
            self.warnings.push(warning.to_string());
            self.doubts.extend(warning.doubt.clone());
            self.typed_warnings.push(warning);
        }
    }

    /// The same survey and warnings, with other details.
    pub(crate) fn with<E>(&self, details: E) -> Report<E> {
        Report::new(self.survey.clone(), details, self.typed_warnings.iter().cloned())
    }
}

fn kinds<S: Serializer>(warnings: &[Warning], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(warnings.iter().map(|warning| warning.kind))
}
