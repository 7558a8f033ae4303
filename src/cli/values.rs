//! Parsers for the values of options.

use crate::estimate::Smoothing;
use crate::io::Format;
use crate::job::Column;
use crate::surface::Creases;

/// Beyond this many mesh sizes, the system cannot be solved in double precision.
const MOST_SMOOTHING: f64 = 1000.0;

fn number(text: &str, wanted: &str, test: impl Fn(f64) -> bool) -> Result<f64, String> {
    text.parse()
        .ok()
        .filter(|&value: &f64| value.is_finite() && test(value))
        .ok_or_else(|| format!("expected {wanted}"))
}

pub fn positive(text: &str) -> Result<f64, String> {
    number(text, "a number above 0", |value| value > 0.0)
}

pub fn not_negative(text: &str) -> Result<f64, String> {
    number(text, "a number of at least 0", |value| value >= 0.0)
}

/// A whole number, which may be written like `2e6`.
pub fn count(text: &str) -> Result<usize, String> {
    number(text, "a whole number above 0", |value| value >= 1.0 && value.fract() == 0.0).map(|value| value as usize)
}

pub fn smoothing(text: &str) -> Result<Smoothing, String> {
    if text == "auto" {
        return Ok(Smoothing::Auto);
    }
    let wanted = format!("auto, or a number of mesh sizes from 0 to {MOST_SMOOTHING}");
    number(text, &wanted, |value| (0.0..=MOST_SMOOTHING).contains(&value)).map(Smoothing::MeshSizes)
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
    Named(Vec<Column>),
}

pub fn fields(text: &str) -> Result<Fields, String> {
    if text == "all" {
        return Ok(Fields::All);
    }
    let unknown = |name: &str| {
        format!("'{name}' is no field; expected all, or some of {}", Column::ALL.map(Column::name).join(", "))
    };
    // The position is always written.
    let names = text.split(',').map(str::trim).filter(|name| !["x", "y", "z"].contains(name));
    names.map(|name| Column::from_name(name).ok_or_else(|| unknown(name))).collect::<Result<_, _>>().map(Fields::Named)
}
