//! Sentences that mention settings, which each client spells in its own way.
//!
//! The command line writes `--max-faces 500`, and Python `max_faces=500`. A setting is a part of its own here, so no
//! client has to search the text for it, and a file name or a label is never taken for one.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::fmt::{self, Display};
use std::sync::{Mutex, PoisonError};

use serde::{Deserialize, Deserializer, Serialize};

/// An option that a message mentions, and perhaps a value for it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Setting {
    /// The option's name, with underscores, such as `max_faces`.
    // The long path keeps serde from borrowing it from its input.
    #[serde(deserialize_with = "name")]
    pub name: &'static std::primitive::str,
    /// The value that it has, or that the message suggests.
    pub value: Option<String>,
}

fn name<'de, D: Deserializer<'de>>(deserializer: D) -> Result<&'static str, D::Error> {
    String::deserialize(deserializer).map(interned)
}

/// Text that was a literal before it was serialised. Each different one is kept once, for good.
pub(crate) fn interned(text: String) -> &'static str {
    static KNOWN: Mutex<BTreeSet<&str>> = Mutex::new(BTreeSet::new());
    let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
    let kept = known.get(text.as_str()).copied().unwrap_or_else(|| text.leak());
    known.insert(kept);
    kept
}

/// Mentions the option of this name.
pub(crate) fn setting(name: &'static str) -> Setting {
    Setting { name, value: None }
}

impl Setting {
    pub(crate) fn to(self, value: impl Display) -> Self {
        Self { value: Some(value.to_string()), ..self }
    }

    /// As it is typed on the command line, such as `--max-faces 500`.
    pub fn as_flag(&self) -> String {
        let flag = format!("--{}", self.name.replace('_', "-"));
        self.value.iter().fold(flag, |flag, value| format!("{flag} {value}"))
    }
}

/// The text of a warning or an error.
///
/// ```
/// let mut settings = surfcurv::NormalsSettings::default();
/// settings.tuning.gamma = Some(0.1);
/// let error = settings.check().unwrap_err();
/// assert_eq!(error.message().with_flags(), "--gamma needs --method paper");
/// assert_eq!(error.message().worded(|setting| setting.name.to_uppercase()), "GAMMA needs METHOD");
/// ```
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Message(Vec<Part>);

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
enum Part {
    Text(String),
    Setting(Setting),
}

impl Message {
    /// The sentence, with each setting as `spell` writes it.
    pub fn worded(&self, spell: impl Fn(&Setting) -> String) -> String {
        let word = |part: &Part| match part {
            Part::Text(text) => text.clone(),
            Part::Setting(setting) => spell(setting),
        };
        self.0.iter().map(word).collect()
    }

    /// The sentence as the command line prints it.
    pub fn with_flags(&self) -> String {
        self.worded(Setting::as_flag)
    }

    /// The settings that it mentions, in order.
    pub fn settings(&self) -> impl Iterator<Item = &Setting> {
        self.0.iter().filter_map(|part| if let Part::Setting(setting) = part { Some(setting) } else { None })
    }

    pub(crate) fn map_text(mut self, change: impl Fn(&str) -> String) -> Self {
        for part in &mut self.0 {
            if let Part::Text(text) = part {
                *text = change(text);
            }
        }
        self
    }
}

/// Like `format!`, where a positional argument may also be a [`Setting`] or a [`Message`].
macro_rules! message {
    ($text:literal $(, $argument:expr)* $(,)?) => {{
        let writer = $crate::message::Writer::default();
        writer.write(format_args!($text $(, writer.slot(&$argument))*));
        writer.finish()
    }};
}
pub(crate) use message;

/// Collects the parts of a [`message!`], in the order in which formatting comes to them.
#[derive(Default)]
pub(crate) struct Writer(RefCell<Vec<Part>>);

impl Writer {
    pub fn slot<'a>(&'a self, argument: &'a dyn Argument) -> impl Display + 'a {
        fmt::from_fn(move |formatter| argument.put(formatter, self))
    }

    pub fn write(&self, text: fmt::Arguments) {
        // Only the writer could fail, and this one never does.
        let _ = fmt::write(&mut &*self, text);
    }

    pub fn finish(self) -> Message {
        Message(self.0.into_inner())
    }
}

impl fmt::Write for &Writer {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        let mut parts = self.0.borrow_mut();
        match parts.last_mut() {
            Some(Part::Text(before)) => before.push_str(text),
            _ => parts.push(Part::Text(text.to_owned())),
        }
        Ok(())
    }
}

/// What can stand in a message. Settings and messages do not implement `Display`, so that `format!` cannot flatten one.
pub(crate) trait Argument {
    fn put(&self, formatter: &mut fmt::Formatter, writer: &Writer) -> fmt::Result;
}

impl<T: Display> Argument for T {
    fn put(&self, formatter: &mut fmt::Formatter, _: &Writer) -> fmt::Result {
        self.fmt(formatter)
    }
}

impl Argument for Setting {
    fn put(&self, _: &mut fmt::Formatter, writer: &Writer) -> fmt::Result {
        writer.0.borrow_mut().push(Part::Setting(self.clone()));
        Ok(())
    }
}

impl Argument for Message {
    fn put(&self, _: &mut fmt::Formatter, writer: &Writer) -> fmt::Result {
        writer.0.borrow_mut().extend(self.0.iter().cloned());
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_that_looks_like_a_flag_stays_text() {
        let (file, advice) = ("a--tol 3.ply", message!("raise {}", setting("max_faces").to(9)));
        let said = message!("{file}: {:.1} % left; {}", 12.34, advice);
        assert_eq!(said.with_flags(), "a--tol 3.ply: 12.3 % left; raise --max-faces 9");
        assert_eq!(said.worded(|setting| setting.name.to_owned()), "a--tol 3.ply: 12.3 % left; raise max_faces");
    }
}
