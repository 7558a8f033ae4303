//! One option: how it is spelt, what it takes, and which part of some settings it sets.

use std::ops::RangeInclusive;

use super::value::{Form, Value};
use crate::error::{Error, ErrorKind};
use crate::message::{message, setting};

/// An option of the settings `S`.
pub struct Declaration<S> {
    /// With underscores, as in Python. The flag has hyphens.
    pub name: &'static str,
    /// Plain paragraphs, of which the first is a summary. Other options stand in backticks.
    pub help: String,
    /// What it takes.
    pub form: Form,
    /// The names and meanings of its alternatives, if it is a choice.
    pub choices: Vec<(&'static str, &'static str)>,
    /// What stands for its value in `--help`.
    pub(crate) placeholder: Option<&'static str>,
    pub(crate) heading: Option<&'static str>,
    pub(crate) excludes: Option<&'static str>,
    /// The only method that uses it.
    pub(crate) method: Option<&'static str>,
    domain: Domain,
    /// Returns whether the words were understood.
    write: Box<Writer<S>>,
    read: Box<Reader<S>>,
}

type Writer<S> = dyn Fn(&mut S, &[&str]) -> Result<bool, Error>;
/// The value as text, and the numbers in it.
type Reader<S> = dyn Fn(&S) -> Option<(String, Vec<f64>)>;

/// The values that an option takes.
struct Domain {
    /// Makes a phrase of `range_in_words`.
    describe: fn(&str) -> String,
    range: RangeInclusive<f64>,
    range_in_words: String,
    /// A word that leaves the choice to us.
    automatic: Option<&'static str>,
}

/// An option that sets a whole field.
pub(crate) fn option<T: Value + Clone>(name: &'static str) -> Declaration<T> {
    let write = |field: &mut T, value| {
        *field = value;
        Ok(())
    };
    custom(name, "", |field: &T| Some(field.clone()), write)
}

/// An option that takes a `T`, and sets a part of a field or one of its variants.
pub(crate) fn custom<S: 'static, T: Value>(
    name: &'static str,
    help: &str,
    read: fn(&S) -> Option<T>,
    write: fn(&mut S, T) -> Result<(), Error>,
) -> Declaration<S> {
    Declaration {
        name,
        help: help.to_owned(),
        form: T::FORM,
        choices: T::choices(),
        placeholder: None,
        heading: None,
        excludes: None,
        method: None,
        domain: Domain {
            describe: T::describe,
            range: f64::MIN..=f64::MAX,
            range_in_words: String::new(),
            automatic: None,
        },
        write: Box::new(move |field, words| {
            T::parse(words).map_or(Ok(false), |value| write(field, value).map(|()| true))
        }),
        read: Box::new(move |field| read(field).and_then(|value| Some((value.text()?, value.numbers())))),
    }
}

impl<S> Declaration<S> {
    /// Sets the option from text: one word, or one for each item of a [`Form::List`].
    ///
    /// # Errors
    /// If the text is not [what the option takes](Self::wanted).
    pub fn set(&self, settings: &mut S, words: &[&str]) -> Result<(), Error> {
        if !(self.write)(settings, words)? {
            return Err(self.refusal(&format!("'{}'", words.join(","))));
        }
        self.check(settings)
    }

    /// Its value in these settings, as text that [`Self::set`] takes. There is none if it is left to us.
    pub fn get(&self, settings: &S) -> Option<String> {
        (self.read)(settings).map(|(text, _)| text)
    }

    /// What it takes, in words, such as "a number above 0, or a percentage".
    pub fn wanted(&self) -> String {
        let values = (self.domain.describe)(&self.domain.range_in_words);
        self.domain.automatic.map_or(values.clone(), |word| format!("{word}, or {values}"))
    }

    pub(crate) fn is_given(&self, settings: &S) -> bool {
        (self.read)(settings).is_some()
    }

    /// NaN is in no range.
    pub(super) fn check(&self, settings: &S) -> Result<(), Error> {
        match (self.read)(settings) {
            Some((text, numbers)) if !numbers.iter().all(|x| self.domain.range.contains(x)) => Err(self.refusal(&text)),
            _ => Ok(()),
        }
    }

    fn refusal(&self, value: &str) -> Error {
        Error::new(ErrorKind::InvalidSetting, message!("{} must be {}, not {value}", setting(self.name), self.wanted()))
    }
}

impl<S: 'static> Declaration<S> {
    pub(crate) fn shown_as(self, placeholder: &'static str) -> Self {
        Self { placeholder: Some(placeholder), ..self }
    }

    pub(crate) fn under(self, heading: &'static str) -> Self {
        Self { heading: Some(heading), ..self }
    }

    pub(crate) fn excluding(self, other: &'static str) -> Self {
        Self { excludes: Some(other), ..self }
    }

    pub(crate) fn for_method(self, method: &'static str) -> Self {
        Self { method: Some(method), ..self }
    }

    pub(crate) fn above_zero(self) -> Self {
        self.within(f64::MIN_POSITIVE..=f64::MAX, "above 0")
    }

    pub(crate) fn at_least_zero(self) -> Self {
        self.within(0.0..=f64::MAX, "of at least 0")
    }

    pub(crate) fn between(self, least: usize, most: usize) -> Self {
        self.within(least as f64..=most as f64, &format!("from {least} to {most}"))
    }

    pub(crate) fn within(mut self, range: RangeInclusive<f64>, in_words: &str) -> Self {
        self.domain.range = range;
        self.domain.range_in_words = format!(" {in_words}");
        self
    }

    /// Makes it an option of the struct that has `S` as a field. `documentation` is the help, unless it has its own.
    pub(crate) fn of_field<Outer: 'static>(
        self,
        documentation: &[&str],
        field: fn(&Outer) -> &S,
        field_mut: fn(&mut Outer) -> &mut S,
    ) -> Declaration<Outer> {
        let Self { name, help, form, choices, placeholder, heading, excludes, method, domain, write, read } = self;
        let help = if help.is_empty() { paragraphs(documentation) } else { help };
        let write: Box<Writer<Outer>> = Box::new(move |outer, words| write(field_mut(outer), words));
        let read: Box<Reader<Outer>> = Box::new(move |outer| read(field(outer)));
        Declaration { name, help, form, choices, placeholder, heading, excludes, method, domain, write, read }
    }
}

impl<T: 'static> Declaration<Option<T>> {
    /// Lets `auto` stand for no value.
    pub(crate) fn or_auto(mut self) -> Self {
        const AUTO: &str = "auto";
        let write = self.write;
        self.write = Box::new(move |field, words| {
            *field = None;
            if words == [AUTO] { Ok(true) } else { write(field, words) }
        });
        self.domain.automatic = Some(AUTO);
        Self { form: Form::NumberOrWord, ..self }
    }
}

/// A field may have one option or several.
impl<S> IntoIterator for Declaration<S> {
    type Item = Self;
    type IntoIter = std::iter::Once<Self>;

    fn into_iter(self) -> Self::IntoIter {
        std::iter::once(self)
    }
}

/// The lines of a doc comment, unwrapped.
fn paragraphs(lines: &[&str]) -> String {
    let lines: Vec<&str> = lines.iter().map(|line| line.trim()).collect();
    lines.split(|line| line.is_empty()).map(|lines| lines.join(" ")).collect::<Vec<_>>().join("\n\n")
}
