//! A folder that holds one image: a DICOM series, or a TIFF or PNG file for each slice.

mod names;

use std::path::{Path, PathBuf};

use super::{Request, by, declared_bytes, dicom, foreign, png, tiff};
use crate::io::error::{Fault, Parsed, quoted, refuse};
use crate::io::source::{self, Origin, Reading};
use crate::io::{Format, limits};
use crate::parallel;
use crate::volume::{Volume, Voxels};
use crate::warning::{Warning, WarningKind, warning};

/// Enough to tell each kind of file.
const HEAD_BYTES: usize = 256;

pub fn read(stack: Request, reading: &mut Reading) -> Parsed<(Volume, Format)> {
    foreign::check_folder(reading.path)?;
    let (mut series, mut slices, mut folders) = (Vec::new(), Vec::new(), 0);
    for entry in reading.path.read_dir().map_err(Fault::unreadable)? {
        let path = entry.map_err(Fault::unreadable)?.path();
        let head = source::head(&path, HEAD_BYTES).unwrap_or_default().0;
        let is_named =
            |own: &[&str]| path.extension().is_some_and(|found| own.iter().any(|own| found.eq_ignore_ascii_case(own)));
        match () {
            () if name_of(&path).starts_with('.') => {}
            () if path.is_dir() => folders += 1,
            // By its name too, so that a damaged slice is an error and not a gap.
            () if dicom::has_magic(&head) || is_named(&["dcm", "ima"]) => series.push(path),
            () if tiff::has_magic(&head) || head.starts_with(png::MAGIC) || is_named(&["tif", "tiff", "png"]) => {
                slices.push(path)
            }
            () => {}
        }
    }
    series.sort();
    match (series.len(), slices.len()) {
        (0, 0) if folders > 0 => {
            refuse!("the folder has no DICOM, TIFF or PNG files of its own; give one of the folders in it")
        }
        (0, 0) => {
            refuse!("the folder has no DICOM, TIFF or PNG files; to work on the meshes in a folder, name each of them")
        }
        (in_series, in_slices) if in_series >= in_slices => {
            let files: Vec<_> =
                series.iter().map(|path| Ok((name_of(path), contents(path)?))).collect::<Parsed<_>>()?;
            Ok((dicom::read(&files, stack, reading)?, Format::Dicom))
        }
        _ => {
            let (slices, stack) = names::in_order(slices, stack, reading)?;
            Ok((stacked(&slices, stack, reading)?, Format::Slices))
        }
    }
}

fn name_of(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

fn contents(path: &Path) -> Parsed<Vec<u8>> {
    let unpacked = |bytes: Vec<u8>| if source::is_gzip(&bytes) { source::unpack_image(&bytes) } else { Ok(bytes) };
    source::read(path).and_then(unpacked).map_err(|fault| fault.in_member(&name_of(path)))
}

fn slice(path: &Path, stack: Request) -> Parsed<(Volume, Vec<Warning>)> {
    let bytes = contents(path)?;
    let mut reading = Reading::new(path, Origin::Path, bytes.len());
    let slice =
        if tiff::has_magic(&bytes) { tiff::read(&bytes, stack, &mut reading) } else { png::read(&bytes, stack) };
    let slice = slice.map_err(|fault| fault.in_member(&name_of(path)))?;
    if let depth @ 2.. = slice.size()[2] {
        refuse!("{} is a stack of {depth} slices; name each such file, and not their folder", quoted(name_of(path)));
    }
    Ok((slice, reading.warnings))
}

/// The first slice gives the voxel size.
fn stacked(paths: &[PathBuf], stack: Request, reading: &mut Reading) -> Parsed<Volume> {
    let (first, warnings) = slice(&paths[0], stack)?;
    let ([width, height, _], Voxels { scalar, scale, .. }) = (first.size(), &first.voxels);
    let size = [width, height, paths.len()];
    let mut bytes = limits::image_buffer(declared_bytes(&size, *scalar)?)?;
    let outcomes = parallel::map(bytes.chunks_mut(width * height * scalar.size()).zip(paths), |(place, path)| {
        let own = slice(path, stack)?.0;
        let is_alike = own.size() == first.size() && own.voxels.scalar == *scalar && own.voxels.scale == *scale;
        if !is_alike {
            let [own, first] = [(path, &own), (&paths[0], &first)].map(|(path, slice)| {
                format!("{} has {} pixels of {:?}", quoted(name_of(path)), by(&slice.size()), slice.voxels.scalar)
            });
            refuse!("the slices differ in size, type or calibration: {own}, and {first}");
        }
        own.voxels.copy_slice(0, place);
        Ok(own.spacing() == first.spacing())
    });
    if outcomes.into_iter().collect::<Parsed<Vec<bool>>>()?.contains(&false) {
        reading
            .warnings
            .push(warning!(AmbiguousFile, "the slices give different voxel sizes, and the first was taken"));
    }
    // A slice of an OME set warns that it is not the whole, which the folder may well be.
    reading.warnings.extend(warnings.into_iter().filter(|warning| warning.kind != WarningKind::SkippedData));
    Ok(Volume { voxels: Voxels { scale: *scale, ..Voxels::packed(bytes, 0, *scalar, false, size) }, ..first })
}
