//! An automatic choice that could well have gone the other way.

use std::fmt::{self, Display};

use serde::{Deserialize, Serialize};

use crate::message::{Message, Setting, message};

/// An automatic choice that could well have gone the other way. It displays as a warning.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Doubt {
    /// What the choice was about.
    pub about: Topic,
    /// What was chosen, in words.
    pub taken: String,
    /// When the other answer is the right one, in words.
    pub unless: &'static str,
    /// The setting that gives the other answer.
    #[serde(skip)]
    pub setting: Setting,
    /// That setting as a flag of the command.
    pub flag: String,
}

impl Doubt {
    pub(crate) fn new(about: Topic, taken: impl Into<String>, unless: &'static str, setting: Setting) -> Self {
        Self { about, taken: taken.into(), unless, flag: setting.as_flag(), setting }
    }

    pub(crate) fn message(&self) -> Message {
        message!("{}; if {}, use {}", self.taken, self.unless, self.setting)
    }
}

/// What a [`Doubt`] is about.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Topic {
    /// How far to smooth.
    Smoothing,
    /// Which edges are sharp.
    Creases,
    /// Whether the coordinates have digits enough.
    Precision,
    /// Which side is out.
    Orientation,
    /// Whether open edges belong together.
    Gaps,
    /// Whether an image holds labels or grey values, and how finely to mesh it.
    Image,
    /// Whether a prism stands for a round face.
    Patches,
}

impl Display for Doubt {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.message().with_flags())
    }
}
