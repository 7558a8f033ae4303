//! OME's description: XML that may cover several images, and images that are spread over several files.

use std::collections::{BTreeSet, HashMap};

use super::description::{AXES, Description, Pages};
use super::directory::Directory;
use super::pixels::Form;
use crate::io::error::{Fault, Parsed, refuse};
use crate::io::image::units::Unit;
use crate::io::source::Reading;
use crate::io::xml::{self, Element};
use crate::warning::warning;

/// Those images that have pages in this file. There is at least one.
pub fn images(text: &str, directories: &[Directory], reading: &mut Reading) -> Parsed<Vec<Description>> {
    xml::parse(text.as_bytes(), false, reading.allowance, |root| {
        let (mut images, mut unclaimed) = (Vec::new(), directories.len());
        for pixels in named(root, "Image").flat_map(|image| named(image, "Pixels")) {
            let is_here = |run: &&Element| is_in_this_file(run, root, reading);
            let runs: Vec<&Element> = named(pixels, "TiffData").filter(is_here).collect();
            let is_implied = images.is_empty() && named(pixels, "TiffData").next().is_none();
            if is_implied || !runs.is_empty() {
                images.push(describe(pixels, &runs, directories, &mut unclaimed, reading)?);
            }
        }
        if images.is_empty() && named(root, "BinaryOnly").next().is_some() {
            refuse!("it describes no image; the description is in a companion file");
        } else if images.is_empty() {
            refuse!("it describes no image that is in this file");
        }
        if unclaimed > 0 {
            let all = directories.len();
            reading
                .warnings
                .push(warning!(SkippedData, "ignored {unclaimed} of {all} pages, which no description covers"));
        }
        Ok(images)
    })
}

fn named<'a>(parent: &'a Element, name: &'a str) -> impl Iterator<Item = &'a Element<'a>> {
    parent.children.iter().filter(move |child| child.local_name() == name)
}

/// A file's identifier survives a change of its name. Without one, the name counts, unless no other file is named.
fn is_in_this_file(run: &Element, root: &Element, reading: &Reading) -> bool {
    let Some(file) = named(run, "UUID").next() else { return true };
    let (own, name) = (root.attribute("UUID"), file.attribute("FileName"));
    if !own.is_empty() {
        return own.trim() == file.text.trim();
    }
    let runs =
        named(root, "Image").flat_map(|image| named(image, "Pixels")).flat_map(|pixels| named(pixels, "TiffData"));
    reading.path.ends_with(&*name) || runs.flat_map(|run| named(run, "UUID")).all(|other| other.text == file.text)
}

fn counts(element: &Element, prefix: &str, default: usize) -> Parsed<[usize; 3]> {
    let [c, z, t] = AXES.map(|axis| element.count(&format!("{prefix}{axis}")));
    Ok([c?, z?, t?].map(|count| count.unwrap_or(default)))
}

/// `unclaimed` counts the pages that no image has taken yet.
fn describe(
    pixels: &Element,
    runs: &[&Element],
    directories: &[Directory],
    unclaimed: &mut usize,
    reading: &mut Reading,
) -> Parsed<Description> {
    let ([channels, slices, frames], order) = (counts(pixels, "Size", 1)?, pixels.attribute("DimensionOrder"));
    if !AXES.iter().all(|&axis| order.contains(axis)) {
        return Err(pixels.unexpected("DimensionOrder", "an order such as `XYZCT`"));
    }
    let first_page = runs.first().map_or(Ok(None), |run| run.count("IFD"))?.and_then(|page| directories.get(page));
    let samples = Form::new(first_page.unwrap_or(&directories[0]))?.samples;
    let mut image = Description::in_order(0, [channels.div_ceil(samples), slices, frames], &order);
    if image.planes() == 0 || runs.is_empty() && image.planes() > directories.len() {
        refuse!("it declares {} pages, but the file has {}", image.planes(), directories.len());
    }
    if runs.is_empty() {
        *unclaimed -= image.planes();
    } else {
        let pages = listed_pages(&image, runs, directories.len(), unclaimed)?;
        let is_spread = runs.len() < named(pixels, "TiffData").count();
        keep_listed(&mut image, pages, is_spread, reading);
    }
    let size = |axis: char| pixels.attribute(&format!("PhysicalSize{axis}")).trim().parse().unwrap_or(f64::NAN);
    let units = ['X', 'Y', 'Z'].map(|axis| match &*pixels.attribute(&format!("PhysicalSize{axis}Unit")) {
        "" => Unit::named("µm"),
        name => Unit::named(name),
    });
    image.set_spacing(['X', 'Y', 'Z'].map(size), units)?;
    Ok(image)
}

fn listed_pages(
    image: &Description,
    runs: &[&Element],
    pages: usize,
    unclaimed: &mut usize,
) -> Parsed<HashMap<[usize; 3], usize>> {
    let strides = [image.page([1, 0, 0])?, image.page([0, 1, 0])?, image.page([0, 0, 1])?];
    let mut listed = HashMap::new();
    for run in runs {
        let (plane, first) = (image.page(counts(run, "First", 0)?)?, run.count("IFD")?);
        let count = run.count("PlaneCount")?.unwrap_or(if first.is_some() { 1 } else { pages.min(image.planes()) });
        let first = first.unwrap_or(0);
        if first.saturating_add(count) > pages || count > *unclaimed {
            return Err(run.place(Fault::new("it lists pages that are not in this file")));
        }
        *unclaimed -= count;
        let indices = |plane: usize| [0, 1, 2].map(|axis| plane / strides[axis] % image.counts[axis]);
        listed.extend((0..count).map(|k| (indices(plane.saturating_add(k)), first + k)));
    }
    Ok(listed)
}

/// An image that is spread over files is cut down to the channels, slices and frames of this one.
fn keep_listed(image: &mut Description, mut pages: HashMap<[usize; 3], usize>, is_spread: bool, reading: &mut Reading) {
    if is_spread {
        let own = [0, 1, 2].map(|axis| Vec::from_iter(pages.keys().map(|at| at[axis]).collect::<BTreeSet<_>>()));
        let (here, all) = (pages.len(), image.planes());
        reading
            .warnings
            .push(warning!(SkippedData, "read the {here} of the image's {all} planes that are in this file"));
        // Slices keep their distance, so one that is missing between two others stays missing.
        let lowest = own[1].first().copied().unwrap_or(0);
        let rank = |axis: usize, index: usize| own[axis].partition_point(|&other| other < index);
        pages = pages.into_iter().map(|([c, z, t], page)| ([rank(0, c), z - lowest, rank(2, t)], page)).collect();
        image.counts = [own[0].len(), own[1].last().map_or(0, |last| last - lowest + 1), own[2].len()];
    }
    image.pages = Pages::Listed(pages);
}
