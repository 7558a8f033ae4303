//! ImageJ's description: a line for each key and value.

use std::ops::Range;

use super::description::Description;
use super::directory::{Directory, Tag};
use crate::io::error::{Parsed, quoted, refuse};
use crate::io::image::units::Unit;
use crate::io::source::Reading;
use crate::message::setting;
use crate::warning::warning;

struct Keys<'a>(&'a str);

impl Keys<'_> {
    fn get(&self, key: &str) -> Option<&str> {
        let pairs = self.0.split(['\n', '\r']).filter_map(|line| line.split_once('='));
        pairs.into_iter().find(|(own, _)| own.trim().eq_ignore_ascii_case(key)).map(|(_, value)| value.trim())
    }

    fn number<T: std::str::FromStr>(&self, key: &str, default: T) -> Parsed<T> {
        let Some(value) = self.get(key) else { return Ok(default) };
        let Ok(number) = value.parse() else {
            refuse!("expected a number for ImageJ's `{key}`, found {}", quoted(value))
        };
        Ok(number)
    }
}

/// `directory` is the first of the `pages` that are left.
pub fn describe(text: &str, directory: &Directory, pages: Range<usize>, reading: &mut Reading) -> Parsed<Description> {
    let keys = Keys(text);
    let (channels, frames) = (keys.number("channels", 1usize)?, keys.number("frames", 1)?);
    let slices = keys.number("slices", keys.number("images", pages.len())? / channels.saturating_mul(frames).max(1))?;
    let mut image = Description::in_order(pages.start, [channels, slices, frames], "CZT");
    set_spacing(&mut image, &keys, directory, reading)?;
    // ImageJ has no signed integers. It stores them shifted, and notes a straight line as their calibration.
    match keys.get("cf") {
        Some("0") => image.scale = [keys.number("c1", 1.0)?, keys.number("c0", 0.0)?],
        Some(_) => {
            reading.warnings.push(warning!(SkippedData, "ignored ImageJ's calibration, which is not a straight line"));
        }
        None => {}
    }
    Ok(image)
}

fn set_spacing(image: &mut Description, keys: &Keys, directory: &Directory, reading: &mut Reading) -> Parsed<()> {
    let pixel = |tag| -> Parsed<f64> {
        let fraction = directory.numbers(tag)?;
        Ok(fraction.and_then(|fraction| Some(fraction.get(1).unwrap_or(1.0) / fraction.get(0)?)).unwrap_or(f64::NAN))
    };
    let mut spacing = [pixel(Tag::XResolution)?, pixel(Tag::YResolution)?, keys.number("spacing", f64::NAN)?];
    let [unit, y_unit, z_unit] = ["unit", "yunit", "zunit"].map(|key| keys.get(key).and_then(Unit::named));
    let of_tag = match directory.count(Tag::ResolutionUnit)? {
        Some(2) if spacing[0] != 1.0 && spacing[0] != 1.0 / 72.0 => Unit::named("in"),
        Some(3) => Unit::named("cm"),
        _ => None,
    };
    match (&unit, &of_tag) {
        // Without a unit, a resolution of 1 is a placeholder.
        (None, None) => spacing[..2].iter_mut().filter(|length| **length == 1.0).for_each(|length| *length = f64::NAN),
        (Some(unit), Some(of_tag)) if unit != of_tag => {
            let factor = between_units(spacing, of_tag, unit, reading);
            spacing[..2].iter_mut().for_each(|length| *length *= factor);
        }
        _ => {}
    }
    let unit = unit.or(of_tag);
    image.set_spacing(spacing, [unit.clone(), y_unit.or(unit.clone()), z_unit.or(unit)])
}

/// The resolution has one unit by its tag and another by the description. Writers mean either, so the one counts that
/// makes the pixel more like the step between slices, or else more like 1.
fn between_units([width, _, depth]: [f64; 3], of_tag: &Unit, described: &Unit, reading: &mut Reading) -> f64 {
    let converted = of_tag.over(described).unwrap_or(1.0);
    let misfit = |factor: f64| (factor * width / if depth.is_normal() { depth.abs() } else { 1.0 }).ln().abs();
    let (factor, taken, other) =
        if misfit(converted) < misfit(1.0) { (converted, of_tag, described) } else { (1.0, described, of_tag) };
    let (taken, other) = (&taken.symbol, &other.symbol);
    reading.warnings.push(warning!(
        AmbiguousFile,
        "took the resolution for pixels per {taken}, although the file also says {other}; if that is meant, use {}",
        setting("spacing")
    ));
    factor
}
