//! FreeSurfer's MGH, and MGZ, which is the same gzipped. All numbers are big-endian.

use nalgebra::Matrix3;

use super::{Header, Request, check_present};
use crate::Vec3;
use crate::io::error::{Parsed, refuse};
use crate::mesh::Scalar::{self, *};
use crate::volume::{Volume, Voxels};

const HEADER_BYTES: usize = 284;

// Where the fields are.
const LENGTHS: usize = 4;
const TYPE: usize = 20;
const GOOD_RAS: usize = 28;
const SPACING: usize = 30;
const COSINES: usize = 42;
const CENTRE: usize = 78;

/// The format has no mark, but its version, four small lengths and a type are nearly as good as one.
pub fn has_magic(head: &[u8]) -> bool {
    Header::new(head, HEADER_BYTES, true).is_ok_and(|header| {
        let are_lengths = header.reals::<4>(I32, LENGTHS).iter().all(|length| (1.0..65536.0).contains(length));
        has_version(header) && are_lengths && scalar(header).is_ok()
    })
}

/// Newer writers put what the image is for in the higher bytes.
fn has_version(header: Header) -> bool {
    header.number::<u32>(0) & 0xFF00_00FF == 1
}

/// Notes on the scan may follow the voxels, so a surplus of bytes means nothing.
pub fn read(bytes: Vec<u8>, stack: Request) -> Parsed<Volume> {
    let head = Header::new(&bytes, HEADER_BYTES, true)?.bytes.to_vec();
    let header = Header { bytes: &head, big_endian: true };
    if !has_version(header) {
        refuse!("this is not MGH: it does not start with the version 1");
    }
    let (scalar, lengths) = (scalar(header)?, header.reals::<4>(I32, LENGTHS).map(|length| length as usize));
    check_present(&lengths, scalar, HEADER_BYTES, &bytes)?;
    let [x, y, z, frames] = lengths;
    let [frame, _] = stack.among_unnamed(frames, 1)?;
    let start = HEADER_BYTES + frame * x * y * z * scalar.size();
    let mut volume = Volume::unplaced(Voxels::packed(bytes, start, scalar, true, [x, y, z]));
    (volume.unit, volume.space) = (Some("mm".to_owned()), Some("RAS"));
    let mut centre = Vec3::zeros();
    if header.number::<i16>(GOOD_RAS) > 0 {
        volume.axes = Matrix3::from_column_slice(&header.reals::<9>(F32, COSINES));
        volume.set_spacing(header.reals(F32, SPACING));
        centre = header.reals(F32, CENTRE).into();
    } else {
        // Coronal slices, as FreeSurfer assumes.
        volume.axes = Matrix3::from_columns(&[-Vec3::x(), -Vec3::z(), Vec3::y()]);
    }
    volume.origin = centre - volume.axes * Vec3::from([x, y, z].map(|length| length as f64 / 2.0));
    Ok(volume)
}

fn scalar(header: Header) -> Parsed<Scalar> {
    Ok(match header.number::<i32>(TYPE) {
        0 => U8,
        1 => I32,
        3 => F32,
        4 => I16,
        10 => U16,
        other => refuse!("the voxels have the type {other}, and only 0, 1, 3, 4 and 10 are read"),
    })
}
