//! TIFF and BigTIFF stacks, with a page for each slice.
//!
//! The `tiff` crate is not the reader, because it refuses pages with a palette and inverts those that call zero white.
//! ImageJ saves labels and masks in just these ways, and the stored numbers are what counts.

mod description;
mod directory;
mod imagej;
mod ome;
mod pixels;
mod shaped;

use super::axes::Axes;
use super::{Request, by, declared_bytes, widen_halves};
use crate::io::error::{Parsed, refuse};
use crate::io::limits;
use crate::io::source::Reading;
use crate::mesh::Scalar;
use crate::parallel;
use crate::volume::{Volume, Voxels};
use description::Description;
pub use directory::has_magic;
use pixels::Page;

pub fn read(bytes: &[u8], stack: Request, reading: &mut Reading) -> Parsed<Volume> {
    let directories = directory::all(bytes)?;
    let (image, [frame, channel]) = Description::chosen(&directories, stack, reading)?;
    let start = image.page([0; 3])?;
    let Some(first) = directories.get(start).map(Page::new).transpose()? else {
        refuse!("page {} is missing", start + 1)
    };
    let form = first.form;
    // The pieces of an array are read whole, and its axes are found among their numbers.
    let samples = if image.array.is_some() { form.samples } else { 1 };
    let size = [form.width, form.height, image.counts[1].saturating_mul(samples)];
    let needed = declared_bytes(&size, form.scalar)?;
    if needed / first.greatest_expansion() > bytes.len() {
        refuse!("the file is cut short: it declares {} voxels, but has only {} bytes", by(&size), bytes.len());
    }

    let mut voxels = limits::image_buffer(needed)?;
    let outcomes = parallel::map(voxels.chunks_mut(needed / size[2]).enumerate(), |(z, slice)| {
        let (plane, sample) = match image.array {
            Some(_) => ([0, z / samples, 0], z % samples),
            None => ([channel / form.samples, z, frame], channel % form.samples),
        };
        let index = image.page(plane)?;
        let page = directories.get(index).map_or_else(|| first.following(index - start), Page::new);
        let decoded = page.and_then(|page| {
            if page.form != form {
                refuse!("its size or type differs from the first page's, so the pages are not one stack");
            }
            page.decode(sample, slice)
        });
        decoded.map_err(|fault| fault.within(format_args!("page {}", index.saturating_add(1))))
    });
    outcomes.into_iter().collect::<Parsed<()>>()?;

    let mut voxels = if form.is_half {
        Voxels::packed(widen_halves(&voxels, false)?, 0, Scalar::F32, false, size)
    } else {
        Voxels::packed(voxels, 0, form.scalar, false, size)
    };
    if let Some(array) = &image.array {
        array.select(&mut voxels, &strides(array, &first), [frame, channel])?;
    }
    voxels.scale = image.scale;
    let mut volume = Volume { unit: image.unit, ..Volume::unplaced(voxels) };
    volume.set_spacing(image.spacing.map(f64::abs));
    Ok(volume)
}

/// Each sample is decoded into a plane of its own, also where it is the array's last axis.
fn strides(array: &Axes, page: &Page) -> Vec<usize> {
    let (mut strides, samples) = (array.strides(), page.form.samples);
    if page.is_interleaved()
        && let [.., rows, columns, last] = &mut strides[..]
    {
        (*rows, *columns, *last) = (*rows / samples, 1, page.form.width * page.form.height);
    }
    strides
}
