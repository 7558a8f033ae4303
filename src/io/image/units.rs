//! Units of length, as headers spell them.

use crate::io::error::{Parsed, quoted, refuse};
use crate::io::text;

/// The SI's prefixes: the symbol, the name and the power of ten.
const PREFIXES: [(&str, &str, i32); 21] = [
    ("y", "yocto", -24),
    ("z", "zepto", -21),
    ("a", "atto", -18),
    ("f", "femto", -15),
    ("p", "pico", -12),
    ("n", "nano", -9),
    ("µ", "micro", -6),
    ("m", "milli", -3),
    ("c", "centi", -2),
    ("d", "deci", -1),
    ("", "", 0),
    ("da", "deca", 1),
    ("h", "hecto", 2),
    ("k", "kilo", 3),
    ("M", "mega", 6),
    ("G", "giga", 9),
    ("T", "tera", 12),
    ("P", "peta", 15),
    ("E", "exa", 18),
    ("Z", "zetta", 21),
    ("Y", "yotta", 24),
];

/// The other lengths that OME has: the symbol, further names, and metres.
const OTHERS: [(&str, &[&str], f64); 11] = [
    ("Å", &["å", "a", "angstrom", "ångström"], 1e-10),
    ("thou", &[], 0.0254e-3),
    ("pt", &[], 0.0254 / 72.0),
    ("li", &[], 0.0254 / 12.0),
    ("in", &["inch", "inche"], 0.0254),
    ("ft", &["foot", "feet"], 0.3048),
    ("yd", &["yard"], 0.9144),
    ("mi", &["mile"], 1609.344),
    ("ua", &[], 1.495_978_707e11),
    ("ly", &[], 9.460_730_472_580_8e15),
    ("pc", &[], 3.085_677_581_491_367e16),
];

#[derive(Clone, PartialEq)]
pub struct Unit {
    pub symbol: String,
    metres: Option<f64>,
}

impl Unit {
    /// Nothing for a name that is empty or counts pixels. One that is unknown is kept as it is.
    pub fn named(name: &str) -> Option<Self> {
        let name = unescaped(name.trim()).replace('\u{3bc}', "µ").replace('\u{212b}', "Å");
        let word = name.to_lowercase();
        let word = word.strip_suffix('s').unwrap_or(&word);
        if matches!(word, "" | "pixel" | "px" | "voxel" | "reference frame" | "???") {
            return None;
        }
        // Only symbols tell milli from mega by their case, but nobody means `MM` for the second.
        let symbol = if name.ends_with('m') && name != "Um" { &name } else { word };
        let symbol = if matches!(symbol, "um") || word == "micron" { "µm" } else { symbol };
        let prefix = word.strip_suffix("meter").or(word.strip_suffix("metre"));
        let metric = PREFIXES.iter().find(|own| symbol.strip_suffix('m') == Some(own.0) || prefix == Some(own.1));
        let metric = metric.map(|(prefix, _, power)| (format!("{prefix}m"), 10f64.powi(*power)));
        let other = OTHERS.iter().find(|(symbol, names, _)| *symbol == word || names.contains(&word));
        Some(match metric.or(other.map(|&(symbol, _, metres)| (symbol.to_owned(), metres))) {
            Some((symbol, metres)) => Self { symbol, metres: Some(metres) },
            None => Self { symbol: text::printable(&name), metres: None },
        })
    }

    /// How many of `other` this is.
    pub fn over(&self, other: &Self) -> Parsed<f64> {
        match self.metres.zip(other.metres) {
            _ if self == other => Ok(1.0),
            Some((own, other)) => Ok(own / other),
            None => refuse!("cannot convert the unit {} to {}", quoted(&self.symbol), quoted(&other.symbol)),
        }
    }
}

/// The first of the axes' units, and the factors that put each axis in it. An axis without a unit has that one.
pub fn in_common(units: &[Option<Unit>; 3]) -> Parsed<(Option<String>, [f64; 3])> {
    let Some(first) = units.iter().flatten().next() else { return Ok((None, [1.0; 3])) };
    let [x, y, z] = units.each_ref().map(|unit| unit.as_ref().map_or(Ok(1.0), |unit| unit.over(first)));
    Ok((Some(first.symbol.clone()), [x?, y?, z?]))
}

/// ImageJ writes letters beyond ASCII as Java does, such as `\u00B5`.
fn unescaped(name: &str) -> String {
    let letter = |rest: &str| char::from_u32(u32::from_str_radix(rest.get(..4)?, 16).ok()?);
    match name.split_once("\\u").and_then(|(before, rest)| Some((before, letter(rest)?, rest.get(4..)?))) {
        Some((before, letter, after)) => format!("{before}{letter}{after}"),
        None => name.to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_spelling_gives_its_length() {
        let micrometre = Unit::named("µm").unwrap();
        let cases = [
            ("um|UM|\u{3bc}m|\\u00B5m|micron|Microns|micrometers| micrometre ", 1.0),
            ("mm|MM|millimeter", 1e3),
            ("Mm", 1e12),
            ("dm", 1e5),
            ("m|meters", 1e6),
            ("Å|\u{212b}|\\u00C5|A|Angstroms", 1e-4),
            ("in|inch|inches", 25400.0),
        ];
        for (names, length) in cases {
            for name in names.split('|') {
                approx::assert_relative_eq!(
                    Unit::named(name).unwrap().over(&micrometre).unwrap(),
                    length,
                    max_relative = 1e-12
                );
            }
        }
        assert!(Unit::named("pixels").is_none() && Unit::named("furlong").unwrap().over(&micrometre).is_err());
    }
}
