//! Parsers for the values of options.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use crate::api::{Choice, Creases, Format, Length, Quantity};

/// One of the named alternatives, which `--help` lists with their descriptions.
pub fn choice<T: Choice + Default + Send + Sync>() -> impl TypedValueParser<Value = T> {
    let names = T::ALL.iter().map(|choice| PossibleValue::new(choice.name()).help(choice.description()));
    PossibleValuesParser::new(names).map(|name| T::from_name(&name).unwrap_or_default())
}

fn number(text: &str, wanted: &str, test: impl Fn(f64) -> bool) -> Result<f64, String> {
    text.parse()
        .ok()
        .filter(|&value: &f64| value.is_finite() && test(value))
        .ok_or_else(|| format!("expected {wanted}"))
}

/// A length above 0, which may be a percentage.
pub fn length(text: &str) -> Result<Length, &'static str> {
    width(text).ok().filter(|length| length.number() > 0.0).ok_or("expected a number above 0, or a percentage")
}

/// A length that may be 0.
pub fn width(text: &str) -> Result<Length, &'static str> {
    let length = text.parse().ok().filter(|length: &Length| (0.0..f64::INFINITY).contains(&length.number()));
    length.ok_or("expected a number of at least 0, or a percentage")
}

pub fn finite(text: &str) -> Result<f64, String> {
    number(text, "a number", |_| true)
}

pub fn not_negative(text: &str) -> Result<f64, String> {
    number(text, "a number of at least 0", |value| value >= 0.0)
}

/// A whole number, which may be written like `2e6`.
pub fn count(text: &str) -> Result<usize, String> {
    number(text, "a whole number above 0", |value| value >= 1.0 && value.fract() == 0.0).map(|value| value as usize)
}

/// A number, or `None` for `auto`.
pub type Auto = Option<f64>;

pub fn smoothing(text: &str) -> Result<Auto, String> {
    (text != "auto").then(|| number(text, "auto, or a number of mesh sizes", |value| value >= 0.0)).transpose()
}

pub fn creases(text: &str) -> Result<Creases, String> {
    match text {
        "auto" => Ok(Creases::Auto),
        "none" => Ok(Creases::None),
        _ => number(text, "auto, none, or degrees from 0 to 180", |value| (0.0..=180.0).contains(&value))
            .map(Creases::Above),
    }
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

pub fn fields(text: &str) -> Result<Fields, String> {
    if text == "all" {
        return Ok(Fields::All);
    }
    let unknown = |name: &str| {
        format!(
            "'{name}' is no field; expected all, or some of {}",
            Quantity::ALL.iter().map(|field| field.name()).collect::<Vec<_>>().join(", ")
        )
    };
    // The position is always written.
    let names = text.split(',').map(str::trim).filter(|name| !["x", "y", "z"].contains(name));
    names
        .map(|name| Quantity::from_name(name).ok_or_else(|| unknown(name)))
        .collect::<Result<_, _>>()
        .map(Fields::Named)
}
