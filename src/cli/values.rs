//! Parsers for the values of the command line's own options.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use crate::api::{Choice, Error, Format, Quantity};

/// One of the named alternatives, which `--help` lists with their descriptions.
pub fn choice<T: Choice + Default + Send + Sync>() -> impl TypedValueParser<Value = T> {
    let names = T::ALL.iter().map(|choice| PossibleValue::new(choice.name()).help(choice.description()));
    PossibleValuesParser::new(names).map(|name| T::from_name(&name).unwrap_or_default())
}

pub fn format(text: &str) -> Result<Format, String> {
    Format::from_name(text)
        .filter(|format| format.is_writable())
        .ok_or_else(|| format!("expected one of {}", writable_formats()))
}

pub fn writable_formats() -> String {
    Format::ALL.into_iter().filter(|format| format.is_writable()).map(Format::option).collect::<Vec<_>>().join(", ")
}

/// A choice of fields.
#[derive(Debug, Clone)]
pub enum Fields {
    All,
    Named(Vec<Quantity>),
}

pub fn fields(text: &str) -> Result<Fields, Error> {
    if text == "all" {
        return Ok(Fields::All);
    }
    // The position is always written.
    let names = text.split(',').map(str::trim).filter(|name| !["x", "y", "z"].contains(name));
    Quantity::from_names(names).map(Fields::Named)
}
