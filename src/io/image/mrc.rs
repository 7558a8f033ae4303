//! MRC and CCP4 maps, after MRC2014 and IMOD's notes. Older files have neither the `MAP` mark nor a machine stamp, so
//! the byte order is the one in which the header makes sense.

use nalgebra::Matrix3;

use super::{Header, Request, check_present, warn_of_surplus, widen_halves};
use crate::Vec3;
use crate::io::error::{Parsed, refuse};
use crate::io::source::Reading;
use crate::mesh::Scalar::{self, *};
use crate::message::setting;
use crate::volume::{Volume, Voxels};
use crate::warning::warning;
use crate::words::figure;

const HEADER_BYTES: usize = 1024;

// Where the fields are, by the standard's names.
const MODE: usize = 12;
const NXSTART: usize = 16;
const MX: usize = 28;
const CELLA: usize = 40;
const CELLB: usize = 52;
const MAPC: usize = 64;
const DMIN: usize = 76;
const ISPG: usize = 88;
const NSYMBT: usize = 92;
const NVERSION: usize = 108;
const IMOD_STAMP: usize = 152;
const ORIGIN: usize = 196;
const MAP: usize = 208;

/// The mode of reals of 16 bits.
const HALVES: i32 = 12;

pub fn has_magic(head: &[u8]) -> bool {
    head.get(MAP..MAP + 4) == Some(b"MAP ") && head[MODE..MODE + 4].contains(&0)
}

pub fn read(bytes: Vec<u8>, stack: Request, reading: &mut Reading) -> Parsed<Volume> {
    let head = Header::new(&bytes, HEADER_BYTES, false)?.bytes.to_vec();
    // The counts, the mode and the axes are small numbers, which turn huge in the wrong order.
    let largest = |header: &Header| [0, 4, 8, MODE, MAPC].map(|at| header.number::<u32>(at)).into_iter().max();
    let [little, big] = [false, true].map(|big_endian| Header { bytes: &head, big_endian });
    let header = std::cmp::min_by_key(little, big, largest);

    let (scalar, stored) = (scalar(header)?, header.reals::<3>(I32, 0).map(|length| length as usize));
    let Ok(extended) = usize::try_from(header.number::<i32>(NSYMBT)) else {
        refuse!("the extended header has a negative length");
    };
    let start = HEADER_BYTES + extended;
    let surplus = check_present(&stored, scalar, start, &bytes)?;
    warn_of_surplus(surplus, &stored, reading);
    let mut voxels = if header.number::<i32>(MODE) == HALVES {
        Voxels::packed(widen_halves(&bytes[start..bytes.len() - surplus], header.big_endian)?, 0, F32, false, stored)
    } else {
        Voxels::packed(bytes, start, scalar, header.big_endian, stored)
    };

    let samples = header.reals::<3>(I32, MX);
    let is_series = (401..=630).contains(&header.number::<i32>(ISPG)) && stored[2].is_multiple_of(samples[2] as usize);
    if is_series {
        voxels.size[2] = samples[2] as usize;
    }
    let [frame, _] = stack.among(stored[2] / voxels.size[2], 1)?;
    voxels.layers[0] += frame * voxels.size[2] * voxels.strides[2];
    let order = axis_order(header, reading);
    (voxels.size, voxels.strides) = (order.map(|k| voxels.size[k]), order.map(|k| voxels.strides[k]));
    if scalar == I8 {
        undo_shift_of_bytes(&mut voxels, header, reading);
    }

    let mut volume = Volume::unplaced(voxels);
    place(&mut volume, header, reading);
    Ok(volume)
}

fn scalar(header: Header) -> Parsed<Scalar> {
    Ok(match header.number::<i32>(MODE) {
        0 if has_signed_bytes(header) => I8,
        0 => U8,
        1 => I16,
        2 => F32,
        6 | HALVES => U16,
        3 | 4 => refuse!("the voxels are complex numbers, as those of a Fourier transform"),
        mode => refuse!("the voxels have mode {mode}, and only 0, 1, 2, 6 and 12 are read"),
    })
}

/// The standard's bytes are signed, but IMOD's were unsigned for long, and it has a flag to say which.
fn has_signed_bytes(header: Header) -> bool {
    if is_from_imod(header) {
        return header.number::<i32>(IMOD_STAMP + 4) & 1 == 1;
    }
    let [least, most] = header.reals(F32, DMIN);
    most <= 127.0 && (least < 0.0 && least <= most || (20140..30000).contains(&header.number::<i32>(NVERSION)))
}

fn is_from_imod(header: Header) -> bool {
    header.number::<i32>(IMOD_STAMP) == i32::from_le_bytes(*b"IMOD")
}

/// IMOD stores the values 0 to 255 as signed bytes by taking 128 off. Programs that rewrite such a file may drop its
/// stamp and keep the shift, or keep the stamp and store labels as they are, so the voxels have a say.
fn undo_shift_of_bytes(voxels: &mut Voxels, header: Header, reading: &mut Reading) {
    let has_shifted_ground = voxels.share_of_edge(|value| value == -128.0) > 0.5;
    let has_plain_ground = voxels.share_of_edge(|value| value == 0.0) > 0.5;
    if has_shifted_ground || is_from_imod(header) && !has_plain_ground {
        voxels.scale = [1.0, 128.0];
        if !(has_shifted_ground && is_from_imod(header)) {
            let said = "added 128 to the signed bytes, as IMOD does, so labels and levels run from 0 to 255";
            reading.warnings.push(warning!(AmbiguousFile, "{said}"));
        }
    }
}

/// The standard divides the cell by its samples. Some writers leave those at 1, or as they were before binning, and
/// make the cell span the image. The shape of the voxels tells which was meant.
fn spacing(header: Header, size: [usize; 3], reading: &mut Reading) -> [f64; 3] {
    let (cell, samples) = (Vec3::from(header.reals(F32, CELLA)).abs(), Vec3::from(header.reals(I32, MX)).abs());
    let size = Vec3::from(size.map(|length| length as f64));
    let (standard, spanning) = (cell.component_div(&samples), cell.component_div(&size));
    let aspect = |spacing: Vec3| if spacing.sum().is_finite() { spacing.max() / spacing.min() } else { f64::INFINITY };
    let is_cubic = |spacing: Vec3| aspect(spacing) < 1.001;
    let is_unsampled = (0..3).any(|axis| samples[axis] <= 1.0 && size[axis] > 1.0);
    let is_meant = is_unsampled && aspect(spanning) < aspect(standard) || is_cubic(spanning) && !is_cubic(standard);
    if !is_meant {
        return standard.into();
    }
    let [taken, other] = [spanning, standard].map(|spacing| <[f64; 3]>::from(spacing).map(figure).join(" x "));
    reading.warnings.push(warning!(
        AmbiguousFile,
        "took the voxel size {taken}, with which the cell spans the image, although the header's samples give \
         {other}; if those are right, use {}",
        setting("spacing")
    ));
    spanning.into()
}

/// For each of x, y and z, whether the columns, the rows or the sections run along it.
fn axis_order(header: Header, reading: &mut Reading) -> [usize; 3] {
    let axes = header.reals::<3>(I32, MAPC);
    if let [Some(x), Some(y), Some(z)] = [1.0, 2.0, 3.0].map(|axis| axes.iter().position(|&own| own == axis)) {
        return [x, y, z];
    }
    reading.warnings.push(warning!(AmbiguousFile, "the header's order of axes is {axes:?}, so x, y, z was assumed"));
    [0, 1, 2]
}

fn place(volume: &mut Volume, header: Header, reading: &mut Reading) {
    // A crystal's cell may be oblique. Tomograms leave its angles at 90 or at 0.
    let angles = header.reals::<3>(F32, CELLB);
    if angles != [90.0; 3] && angles.iter().all(|angle| (1.0..180.0).contains(angle)) {
        let [alpha, beta, gamma] = angles.map(f64::to_radians);
        let (x, y) = (beta.cos(), (alpha.cos() - beta.cos() * gamma.cos()) / gamma.sin());
        volume.axes = Matrix3::new(1.0, gamma.cos(), x, 0.0, gamma.sin(), y, 0.0, 0.0, (1.0 - x * x - y * y).sqrt());
    }
    let spacing = spacing(header, volume.size(), reading);
    // A spacing of exactly 1 is what programs write when they know none.
    if spacing != [1.0; 3] {
        volume.set_spacing(spacing);
    }
    volume.unit = Some("Å".to_owned());
    volume.origin = header.reals::<3>(F32, ORIGIN).into();
    let first = header.reals::<3>(I32, NXSTART);
    if first != [0.0; 3] && volume.origin == Vec3::zeros() {
        reading.warnings.push(warning!(
            AmbiguousFile,
            "placed the first voxel at the origin, although the header numbers it {first:?}"
        ));
    }
}
