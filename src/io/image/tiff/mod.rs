//! TIFF and BigTIFF stacks, with a page for each slice.
//!
//! The `tiff` crate is not the reader, because it refuses pages with a palette and inverts those that call zero white.
//! ImageJ saves labels and masks in just these ways, and the stored numbers are what counts.

mod description;
mod directory;
mod pixels;

use super::{Stack, by, declared_bytes, widen_halves};
use crate::io::error::{Parsed, refuse};
use crate::io::limits;
use crate::io::source::Reading;
use crate::mesh::Scalar;
use crate::parallel;
use crate::volume::{Volume, Voxels};
use description::Description;
pub use directory::has_magic;
use pixels::Page;

pub fn read(bytes: &[u8], stack: Stack, reading: &mut Reading) -> Parsed<Volume> {
    let directories = directory::all(bytes)?;
    let first = Page::new(&directories[0])?;
    let described = Description::new(&directories, first.form.samples, reading)?;
    let [channels, slices, frames] = described.counts;
    let [frame, channel] = stack.among(frames, channels.saturating_mul(first.form.samples))?;
    let (form, size) = (first.form, [first.form.width, first.form.height, slices]);
    let needed = declared_bytes(&size, form.scalar)?;
    if needed / first.greatest_expansion() > bytes.len() {
        refuse!("the file is cut short: it declares {} voxels, but has only {} bytes", by(&size), bytes.len());
    }

    let mut voxels = limits::image_buffer(needed)?;
    let outcomes = parallel::map(voxels.chunks_mut(needed / slices).enumerate(), |(z, slice)| {
        let index = described.page([channel / form.samples, z, frame]);
        let page = match directories.get(index) {
            Some(directory) => Page::new(directory),
            None => first.following(index),
        };
        let decoded = page.and_then(|page| {
            if page.form != form {
                refuse!("its size or type differs from the first page's, so the pages are not one stack");
            }
            page.decode(channel % form.samples, slice)
        });
        decoded.map_err(|fault| fault.within(format_args!("page {}", index.saturating_add(1))))
    });
    outcomes.into_iter().collect::<Parsed<()>>()?;

    let voxels = if form.is_half {
        Voxels::packed(widen_halves(&voxels, false)?, 0, Scalar::F32, false, size)
    } else {
        Voxels::packed(voxels, 0, form.scalar, false, size)
    };
    let mut volume = Volume { unit: described.unit, ..Volume::unplaced(voxels) };
    volume.set_spacing(described.spacing.map(f64::abs));
    Ok(volume)
}
