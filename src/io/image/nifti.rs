//! NIfTI 1 and 2, in one file or as a `.hdr` beside its `.img`. The two versions hold the same fields in other types
//! at other places.

use nalgebra::{Matrix3, Matrix4x3, Quaternion, UnitQuaternion};

use super::{Header, Request, check_present, warn_of_surplus};
use crate::Vec3;
use crate::io::error::{Parsed, refuse};
use crate::io::path::{is_gz, without_gz};
use crate::io::source::{Reading, unpack_image};
use crate::mesh::Scalar::{self, *};
use crate::volume::{Volume, Voxels};
use crate::warning::warning;

/// Where a version has each field, by the standard's names.
struct Layout {
    length: usize,
    magic: usize,
    version: u8,
    real: Scalar,
    dim: (Scalar, usize),
    datatype: usize,
    pixdim: usize,
    vox_offset: (Scalar, usize),
    scl_slope: usize,
    xyzt_units: (Scalar, usize),
    qform_code: (Scalar, usize),
    quatern_b: usize,
    srow_x: usize,
}

const LAYOUTS: [Layout; 2] = [
    Layout {
        length: 348,
        magic: 344,
        version: b'1',
        real: F32,
        dim: (I16, 40),
        datatype: 70,
        pixdim: 76,
        vox_offset: (F32, 108),
        scl_slope: 112,
        xyzt_units: (U8, 123),
        qform_code: (I16, 252),
        quatern_b: 256,
        srow_x: 280,
    },
    Layout {
        length: 540,
        magic: 4,
        version: b'2',
        real: F64,
        dim: (I64, 16),
        datatype: 12,
        pixdim: 104,
        vox_offset: (I64, 168),
        scl_slope: 176,
        xyzt_units: (I32, 500),
        qform_code: (I32, 344),
        quatern_b: 352,
        srow_x: 400,
    },
];

/// The version that the first four bytes name, and whether they are big-endian.
fn layout(bytes: &[u8]) -> Option<(&'static Layout, bool)> {
    let orders = LAYOUTS.iter().flat_map(|layout| [(layout, false), (layout, true)]);
    orders.into_iter().find(|&(layout, big_endian)| I32.read(bytes, big_endian) == Some(layout.length as f64))
}

pub fn has_magic(head: &[u8]) -> bool {
    layout(head).is_some_and(|(layout, _)| {
        matches!(head.get(layout.magic..), Some([b'n', b'+' | b'i', version, 0, ..]) if *version == layout.version)
    })
}

pub fn read(bytes: Vec<u8>, stack: Request, reading: &mut Reading) -> Parsed<Volume> {
    let Some((layout, big_endian)) = layout(&bytes) else { refuse!("this is not NIfTI: it has no header's size") };
    let head = Header::new(&bytes, layout.length, big_endian)?.bytes.to_vec();
    if !has_magic(&head) {
        refuse!("the header lacks NIfTI's mark; an Analyze 7.5 file does not say which side is left, so convert it");
    }
    let header = Header { bytes: &head, big_endian };
    let (scalar, lengths) = (scalar(header.number(layout.datatype))?, lengths(header, layout)?);
    let [offset] = header.reals(layout.vox_offset.0, layout.vox_offset.1);
    let (bytes, start) = if head[layout.magic + 1] == b'i' {
        (image_beside(reading)?, offset as usize)
    } else {
        // The standard reads a smaller offset as the least possible one.
        (bytes, (offset as usize).max(layout.length + 4))
    };
    warn_of_surplus(check_present(&lengths, scalar, start, &bytes)?, &lengths, reading);

    let [x, y, z, frames, ..] = lengths;
    let [frame, channel] = stack.among(frames, lengths[4..].iter().product())?;
    let start = start + (frame + frames * channel) * x * y * z * scalar.size();
    let mut voxels = Voxels::packed(bytes, start, scalar, big_endian, [x, y, z]);
    let [slope, intercept] = header.reals(layout.real, layout.scl_slope);
    if slope.is_normal() {
        voxels.scale = [slope, if intercept.is_finite() { intercept } else { 0.0 }];
    }
    let mut volume = Volume::unplaced(voxels);
    place(&mut volume, header, layout, reading);
    Ok(volume)
}

fn scalar(datatype: i16) -> Parsed<Scalar> {
    Ok(match datatype {
        2 => U8,
        4 => I16,
        8 => I32,
        16 => F32,
        64 => F64,
        256 => I8,
        512 => U16,
        768 => U32,
        1024 => I64,
        1280 => U64,
        128 | 2304 => refuse!("the voxels are colours; convert them to labels or to grey"),
        other => refuse!("the voxels have the data type {other}, which is not an integer or a real of 8 to 64 bits"),
    })
}

fn lengths(header: Header, layout: &Layout) -> Parsed<[usize; 7]> {
    let [axes, lengths @ ..] = header.reals::<8>(layout.dim.0, layout.dim.1);
    if !(1.0..=7.0).contains(&axes) {
        refuse!("the header declares {axes} axes, where 1 to 7 are possible");
    }
    // Careless writers leave 0 for the axes after the third.
    let length = |k: usize| if k >= axes as usize || k >= 3 && lengths[k] == 0.0 { 1 } else { lengths[k] as usize };
    Ok(std::array::from_fn(length))
}

fn image_beside(reading: &mut Reading) -> Parsed<Vec<u8>> {
    let name = without_gz(reading.path).with_extension(if is_gz(reading.path) { "img.gz" } else { "img" });
    let bytes = reading.own_companion(&name.to_string_lossy())?;
    if is_gz(reading.path) { unpack_image(&bytes) } else { Ok(bytes) }
}

/// By the matrix if there is one, else by the quaternion, else by the spacing alone, as NiBabel and FSL choose.
fn place(volume: &mut Volume, header: Header, layout: &Layout, reading: &mut Reading) {
    let [qform_code, sform_code] = header.reals(layout.qform_code.0, layout.qform_code.1);
    let [handedness, spacing @ ..] = header.reals::<4>(layout.real, layout.pixdim);
    let [units] = header.reals(layout.xyzt_units.0, layout.xyzt_units.1);
    volume.unit = ["m", "mm", "µm"].get((units as usize % 8).wrapping_sub(1)).map(|&unit| unit.to_owned());
    if sform_code > 0.0 {
        let rows = Matrix4x3::from_column_slice(&header.reals::<12>(layout.real, layout.srow_x)).transpose();
        (volume.axes, volume.origin) = (rows.fixed_columns::<3>(0).into(), rows.column(3).into());
        if volume.is_placed() {
            (volume.has_spacing, volume.space) = ([true; 3], Some("RAS"));
            let differs = |(own, other): (f64, f64)| other.is_normal() && (own / other.abs() - 1.0).abs() > 0.01;
            if volume.spacing().into_iter().zip(spacing).any(differs) {
                let [own, other] = [volume.spacing(), spacing].map(|spacing| spacing.map(|length| length as f32));
                reading.warnings.push(warning!(
                    AmbiguousFile,
                    "took the voxel size {own:?} from the sform, but pixdim says {other:?}"
                ));
            }
            return;
        }
        reading.warnings.push(warning!(AmbiguousFile, "ignored the sform, which is singular or not finite"));
        (volume.axes, volume.origin) = (Matrix3::identity(), Vec3::zeros());
    }
    if qform_code > 0.0 {
        let [b, c, d, origin @ ..] = header.reals::<6>(layout.real, layout.quatern_b);
        // Near half a turn, the root would magnify the rounding of the other three.
        let a = Some(1.0 - b * b - c * c - d * d).filter(|&square| square > 1e-7).map_or(0.0, f64::sqrt);
        let turn = UnitQuaternion::new_normalize(Quaternion::new(a, b, c, d)).to_rotation_matrix();
        let mirror = Matrix3::from_diagonal(&Vec3::new(1.0, 1.0, if handedness < 0.0 { -1.0 } else { 1.0 }));
        (volume.axes, volume.origin, volume.space) = (turn * mirror, origin.into(), Some("RAS"));
    }
    volume.set_spacing(spacing.map(f64::abs));
}
