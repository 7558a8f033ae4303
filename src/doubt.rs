//! An automatic choice that could well have gone the other way.

use std::fmt::{self, Display};

use serde::Serialize;

/// The names are keys of the JSON report.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Doubt {
    pub about: Topic,
    /// What was chosen, in words.
    pub taken: String,
    /// When the other answer is the right one, in words.
    pub unless: &'static str,
    /// The option that gives the other answer.
    pub flag: String,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Topic {
    Smoothing,
    Creases,
    Precision,
    Orientation,
    Gaps,
    Normals,
}

impl Display for Doubt {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}; if {}, use {}", self.taken, self.unless, self.flag)
    }
}
