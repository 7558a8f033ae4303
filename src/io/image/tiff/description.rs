//! Which page is which slice, and how large a voxel is, as ImageJ, OME or tifffile say in a page's description.

use std::collections::HashMap;
use std::ops::Range;

use super::directory::{Directory, Tag};
use super::pixels::Form;
use super::{imagej, ome, shaped};
use crate::io::error::{Parsed, refuse};
use crate::io::image::Request;
use crate::io::image::axes::Axes;
use crate::io::image::units::{self, Unit};
use crate::io::source::Reading;
use crate::io::{limits, text};
use crate::message::setting;
use crate::warning::warning;

/// The axes along which pages follow one another, in the order of this module's arrays.
pub const AXES: [char; 3] = ['C', 'Z', 'T'];

/// One image of a file.
pub struct Description {
    /// Of channels, slices and frames.
    pub counts: [usize; 3],
    pub pages: Pages,
    /// If the pages are not slices, but pieces of one array: its axes.
    pub array: Option<Axes>,
    /// Whether the file says which axes are frames and which are channels.
    pub is_named: bool,
    /// NaN where it is unknown. Plain TIFF's resolution is that of a printer, and says nothing of depth.
    pub spacing: [f64; 3],
    pub unit: Option<String>,
    /// The slope and the intercept that turn a stored number into a value.
    pub scale: [f64; 2],
}

pub enum Pages {
    /// The first, and the pages from one channel, slice or frame to the next.
    Regular { first: usize, strides: [usize; 3] },
    /// By channel, slice and frame.
    Listed(HashMap<[usize; 3], usize>),
}

impl Description {
    /// The image that `stack` asks for, with its frame and channel. The frames of several images are counted through.
    pub fn chosen(directories: &[Directory], stack: Request, reading: &mut Reading) -> Parsed<(Self, [usize; 2])> {
        let text = text_of(&directories[0])?;
        let mut images = if text.trim_start().starts_with('<') && text.contains("OME") {
            ome::images(&text, directories, reading).map_err(|fault| fault.in_member("OME-XML"))?
        } else {
            one_after_another(directories, reading)?
        };
        images.iter_mut().for_each(|image| image.find_slices(reading));
        let frames = images.iter().map(Self::frames).fold(0, usize::saturating_add);
        let (mut frame, mut index) = (stack.frame, 0);
        // tifffile appends the time points of a series. In other files, a later image is a preview or another place.
        if frame.is_none() && images.len() > 1 && images[0].is_named && !text.starts_with('{') {
            let (count, choice) = (images.len(), setting("frame"));
            reading.warnings.push(warning!(SkippedData, "read the first of {count} images; choose with {}", choice));
        } else if images.len() > 1 {
            let [mut wanted, _] = Request { frame, channel: None, ..stack }.among(frames, 1)?;
            while wanted >= images[index].frames() {
                (wanted, index) = (wanted - images[index].frames(), index + 1);
            }
            frame = Some(wanted + 1);
        }
        let (image, stack) = (images.swap_remove(index), Request { frame, ..stack });
        let channels = image.channels(Form::new(&directories[image.page([0; 3])?.min(directories.len() - 1)])?);
        let among = if image.is_named { Request::among } else { Request::among_unnamed };
        among(stack, image.frames(), channels).map(|chosen| (image, chosen))
    }

    /// `order` names the axes, the fastest first.
    pub fn in_order(first: usize, counts: [usize; 3], order: &str) -> Self {
        let stride = |axis: char| {
            let faster = (0..3).filter(|&other| order.find(AXES[other]) < order.find(axis));
            faster.map(|other| counts[other]).fold(1, usize::saturating_mul)
        };
        let pages = Pages::Regular { first, strides: AXES.map(stride) };
        Self { counts, pages, array: None, is_named: true, spacing: [f64::NAN; 3], unit: None, scale: [1.0, 0.0] }
    }

    /// The page of a channel, a slice and a frame.
    pub fn page(&self, indices: [usize; 3]) -> Parsed<usize> {
        match &self.pages {
            Pages::Regular { first, strides } => {
                Ok((0..3).map(|k| indices[k].saturating_mul(strides[k])).fold(*first, usize::saturating_add))
            }
            Pages::Listed(pages) => match pages.get(&indices) {
                Some(&page) => Ok(page),
                None => refuse!("the description lists no page for slice {}", indices[1] + 1),
            },
        }
    }

    pub fn planes(&self) -> usize {
        self.counts.into_iter().fold(1, usize::saturating_mul)
    }

    /// All lengths are put in the unit of the first.
    pub fn set_spacing(&mut self, spacing: [f64; 3], mut units: [Option<Unit>; 3]) -> Parsed<()> {
        (0..3).filter(|&axis| !spacing[axis].is_normal()).for_each(|axis| units[axis] = None);
        let (unit, factors) = units::in_common(&units)?;
        (self.unit, self.spacing) = (unit, [0, 1, 2].map(|axis| spacing[axis] * factors[axis]));
        Ok(())
    }

    fn frames(&self) -> usize {
        self.array.as_ref().map_or(self.counts[2], |array| array.length(shaped::Role::Frame))
    }

    fn channels(&self, form: Form) -> usize {
        let of_pages = self.counts[0].saturating_mul(form.samples);
        self.array.as_ref().map_or(of_pages, |array| array.length(shaped::Role::Channel))
    }

    /// Programs that are not told which axis is depth call it one of the others.
    fn find_slices(&mut self, reading: &mut Reading) {
        for (axis, noun) in [(0, "channels"), (2, "frames")] {
            let planes = self.planes();
            if planes > 1 && self.counts[axis] == planes {
                reading
                    .warnings
                    .push(warning!(AmbiguousFile, "took the {planes} {noun} for slices, since the file has no others"));
                self.counts.swap(axis, 1);
                match &mut self.pages {
                    Pages::Regular { strides, .. } => strides.swap(axis, 1),
                    Pages::Listed(pages) => *pages = pages.drain().map(|(at, page)| ([0, at[axis], 0], page)).collect(),
                }
            }
        }
    }
}

fn text_of(directory: &Directory) -> Parsed<String> {
    let bytes = directory.numbers(Tag::ImageDescription)?.map_or(&[][..], |numbers| numbers.bytes);
    Ok(text::to_string(bytes).trim_end_matches('\0').to_owned())
}

/// Each image that was appended starts with a page that describes it. Single pages in a row are the slices of one.
fn one_after_another(directories: &[Directory], reading: &mut Reading) -> Parsed<Vec<Description>> {
    let (mut images, mut rest): (Vec<Description>, Range<usize>) = (Vec::new(), 0..directories.len());
    while !rest.is_empty() {
        let (text, first) = (text_of(&directories[rest.start])?, rest.start);
        let described = if text.starts_with("ImageJ=") {
            Some(imagej::describe(&text, &directories[first], rest.clone(), reading)?)
        } else {
            // A program that saves a part of a stack may copy its description, even to each page.
            let is_copied = rest.len() > 1 && text_of(&directories[first + 1])? == text;
            let is_stale =
                |image: &Description| image.planes() > 1 && (is_copied || image.counts[1] > rest.len().max(2));
            shaped::describe(&text, Form::new(&directories[first])?, first)
                .filter(|image| rest.len() == 1 || !is_stale(image))
        };
        let image = match described {
            Some(image) if image.planes() != 1 || rest.len() == 1 || image.array.is_some() => image,
            Some(slice) => Description { counts: [1, rest.len(), 1], pages: slices_from(first), ..slice },
            None if images.is_empty() => Description::in_order(0, [1, rest.len(), 1], "CZT"),
            None => {
                let (left, all) = (rest.len(), directories.len());
                reading
                    .warnings
                    .push(warning!(SkippedData, "ignored the last {left} of {all} pages, which no description covers"));
                break;
            }
        };
        let (planes, pages) = (image.planes(), rest.len());
        if planes == 0 || planes > pages && pages > 1 || planes > directories[0].file.len() {
            refuse!("the description declares {planes} pages, but the file has {pages}");
        }
        rest.start += planes;
        images.push(image);
        limits::at_most(images.len(), limits::SECTIONS, "images")?;
    }
    Ok(images)
}

fn slices_from(first: usize) -> Pages {
    Pages::Regular { first, strides: [0, 1, 0] }
}
