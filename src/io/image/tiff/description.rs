//! Which page is which slice, and how large a voxel is, as ImageJ, OME or tifffile say in the first page's description.

use std::collections::HashMap;

use super::directory::{Directory, Tag};
use crate::io::error::{Fault, Parsed, quoted, refuse};
use crate::io::source::Reading;
use crate::io::text;
use crate::io::xml::{self, Element};
use crate::warning::warning;

/// The axes along which pages follow one another, in the order of this module's arrays.
const AXES: [char; 3] = ['C', 'Z', 'T'];

pub struct Description {
    /// Of channels, slices and frames.
    pub counts: [usize; 3],
    /// The pages from one of each to the next.
    strides: [usize; 3],
    /// The page of each plane that OME lists, by the page that the strides give it.
    listed: HashMap<usize, usize>,
    /// NaN where it is unknown. Plain TIFF's resolution is that of a printer, and says nothing of depth.
    pub spacing: [f64; 3],
    pub unit: Option<String>,
}

impl Description {
    pub fn new(directories: &[Directory], samples: usize, reading: &mut Reading) -> Parsed<Self> {
        let bytes = directories[0].numbers(Tag::ImageDescription)?.map_or(&[][..], |numbers| numbers.bytes);
        let (text, pages) = (text::to_string(bytes), directories.len());
        let text = text.trim_end_matches('\0');
        let mut described = if text.starts_with("ImageJ=") {
            Self::of_imagej(text, directories)?
        } else if text.starts_with('<') && text.contains("OME") {
            xml::parse(text.as_bytes(), false, reading.allowance, |root| Self::of_ome(root, samples, pages))
                .map_err(|fault| fault.in_member("OME-XML"))?
        } else {
            Self::of_shape(text, samples).unwrap_or_else(|| Self::in_order([1, pages, 1], "CZT"))
        };
        let planes = described.counts.iter().fold(1, |planes: usize, &count| planes.saturating_mul(count));
        if planes == 0 || planes > pages && pages > 1 || planes > directories[0].file.len() {
            refuse!("the description declares {planes} pages, but the file has {pages}");
        }
        if planes < pages {
            reading
                .warnings
                .push(warning!(SkippedData, "read the first image alone, which has {planes} of the {pages} pages"));
        }
        // Programs that are not told which axis is depth call it one of the others.
        for (axis, noun) in [(0, "channels"), (2, "frames")] {
            if planes > 1 && described.counts[axis] == planes {
                reading
                    .warnings
                    .push(warning!(AmbiguousFile, "took the {planes} {noun} for slices, since the file has no others"));
                (described.counts, described.strides) = ([1, planes, 1], [0, 1, 0]);
            }
        }
        Ok(described)
    }

    /// The page of a channel, a slice and a frame.
    pub fn page(&self, indices: [usize; 3]) -> usize {
        let page = (0..3).map(|k| indices[k].saturating_mul(self.strides[k])).fold(0, usize::saturating_add);
        self.listed.get(&page).copied().unwrap_or(page)
    }

    /// `order` names the axes, the fastest first.
    fn in_order(counts: [usize; 3], order: &str) -> Self {
        let stride = |axis: char| {
            let faster = (0..3).filter(|&other| order.find(AXES[other]) < order.find(axis));
            faster.map(|other| counts[other]).fold(1, usize::saturating_mul)
        };
        Self { counts, strides: AXES.map(stride), listed: HashMap::new(), spacing: [f64::NAN; 3], unit: None }
    }

    fn of_imagej(text: &str, directories: &[Directory]) -> Parsed<Self> {
        let get = |key: &str| text.lines().find_map(|line| line.strip_prefix(key)?.strip_prefix('=')).map(str::trim);
        let count = |key: &str, default: usize| match get(key).map(|value| (value, value.parse())) {
            Some((value, Err(_))) => refuse!("expected a count for ImageJ's `{key}`, found {}", quoted(value)),
            Some((_, Ok(count))) => Ok(count),
            None => Ok(default),
        };
        let (channels, frames, images) =
            (count("channels", 1)?, count("frames", 1)?, count("images", directories.len())?);
        let slices = count("slices", images / channels.saturating_mul(frames).max(1))?;
        let pixel = |tag| -> Parsed<f64> {
            let fraction = directories[0].numbers(tag)?;
            Ok(fraction
                .and_then(|fraction| Some(fraction.get(1).unwrap_or(1.0) / fraction.get(0)?))
                .unwrap_or(f64::NAN))
        };
        let mut described = Self::in_order([channels, slices, frames], "CZT");
        let depth = get("spacing").and_then(|value| value.parse().ok()).unwrap_or(f64::NAN);
        let (width, height) = (pixel(Tag::XResolution)?, pixel(Tag::YResolution)?);
        // Without a unit, a resolution of 1 is a placeholder.
        let unit = get("unit").filter(|unit| !unit.starts_with("pixel"));
        let known = |length: f64| if unit.is_none() && length == 1.0 { f64::NAN } else { length };
        described.set_spacing([known(width), known(height), depth], [unit, get("yunit"), get("zunit")])?;
        Ok(described)
    }

    fn of_ome(root: &Element, samples: usize, pages: usize) -> Parsed<Self> {
        fn named<'a>(parent: &'a Element, name: &'a str) -> impl Iterator<Item = &'a Element<'a>> {
            parent.children.iter().filter(move |child| child.local_name() == name)
        }
        let Some(pixels) = named(root, "Image").flat_map(|image| named(image, "Pixels")).next() else {
            refuse!("it describes no image; the description may be in a companion file");
        };
        let counts = |element: &Element, prefix: &str, default: usize| -> Parsed<[usize; 3]> {
            let [c, z, t] = AXES.map(|axis| element.count(&format!("{prefix}{axis}")));
            Ok([c?, z?, t?].map(|count| count.unwrap_or(default)))
        };
        let ([channels, slices, frames], order) = (counts(pixels, "Size", 1)?, pixels.attribute("DimensionOrder"));
        if !AXES.iter().all(|&axis| order.contains(axis)) {
            return Err(pixels.unexpected("DimensionOrder", "an order such as `XYZCT`"));
        }
        let mut described = Self::in_order([channels.div_ceil(samples), slices, frames], &order);
        let mut listed = HashMap::new();
        for run in named(pixels, "TiffData") {
            let (plane, first) = (described.page(counts(run, "First", 0)?), run.count("IFD")?);
            let count = run.count("PlaneCount")?.unwrap_or(usize::from(first.is_some()));
            let first = first.unwrap_or(0);
            if first.saturating_add(count) > pages || listed.len() + count > pages {
                return Err(run.place(Fault::new("it lists pages that are not in this file")));
            }
            listed.extend((0..count).map(|k| (plane.saturating_add(k), first + k)));
        }
        described.listed = listed;
        let size = |axis: char| pixels.attribute(&format!("PhysicalSize{axis}")).trim().parse().unwrap_or(f64::NAN);
        let units = ['X', 'Y', 'Z'].map(|axis| pixels.attribute(&format!("PhysicalSize{axis}Unit")));
        let units = units.each_ref().map(|unit| Some(if unit.is_empty() { "µm" } else { unit }));
        described.set_spacing(['X', 'Y', 'Z'].map(size), units)?;
        Ok(described)
    }

    /// tifffile notes the shape of the array that it wrote, the slowest axis first, and perhaps the axes' names.
    fn of_shape(text: &str, samples: usize) -> Option<Self> {
        let json: serde_json::Value = serde_json::from_str(text).ok()?;
        let shape = json["shape"].as_array()?.iter().map(|length| usize::try_from(length.as_u64()?).ok());
        let shape: Vec<usize> = shape.collect::<Option<_>>()?;
        let names = json["axes"].as_str().filter(|names| names.len() == shape.len());
        let mut axes: Vec<(usize, char)> =
            shape.into_iter().zip(names.unwrap_or_default().chars().chain(std::iter::repeat('?'))).collect();
        axes.retain(|&(length, _)| length != 1);
        axes.truncate(axes.len().checked_sub(2 + usize::from(samples > 1)).filter(|&leading| leading > 1)?);
        // Without names, the fastest is depth and the others are a series.
        let (mut counts, mut order) = ([1usize; 3], String::new());
        for (place, &(length, name)) in axes.iter().rev().enumerate() {
            let axis = AXES.iter().position(|&own| own == name).unwrap_or(if place == 0 { 1 } else { 2 });
            counts[axis] = counts[axis].saturating_mul(length);
            order.push(AXES[axis]);
        }
        Some(Self::in_order(counts, &order))
    }

    /// All lengths are put in the unit of the first. An axis without a unit has that one.
    fn set_spacing(&mut self, spacing: [f64; 3], units: [Option<&str>; 3]) -> Parsed<()> {
        self.spacing = spacing;
        let Some(first) = units[0].filter(|_| spacing.iter().any(|length| length.is_normal())) else { return Ok(()) };
        for (length, unit) in self.spacing.iter_mut().zip(units).filter(|(length, _)| length.is_normal()) {
            match unit.filter(|&unit| unit != first).map(|unit| (unit, known_unit(unit).zip(known_unit(first)))) {
                Some((_, Some(((_, own), (_, wanted))))) => *length *= own / wanted,
                Some((unit, None)) => refuse!("the axes have the units {} and {}", quoted(first), quoted(unit)),
                None => {}
            }
        }
        self.unit = Some(known_unit(first).map_or_else(|| text::printable(first), |(name, _)| name.to_owned()));
        Ok(())
    }
}

/// A unit's usual name, and its length in nanometres.
fn known_unit(name: &str) -> Option<(&'static str, f64)> {
    Some(match name {
        "Å" | "\\u00C5" | "angstrom" => ("Å", 0.1),
        "nm" => ("nm", 1.0),
        "µm" | "μm" | "\\u00B5m" | "um" | "micron" | "microns" => ("µm", 1e3),
        "mm" => ("mm", 1e6),
        "cm" => ("cm", 1e7),
        "m" => ("m", 1e9),
        _ => return None,
    })
}
