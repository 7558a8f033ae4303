//! 3D images: one module for each format, and what they share.
//!
//! A mask packs a thousand times smaller, so the meshes' limit on expansion cannot apply. The limit is on voxels.

mod axes;
mod dicom;
mod fields;
mod folder;
mod foreign;
mod metaimage;
mod mgh;
mod mrc;
mod nifti;
mod nrrd;
mod numpy;
mod png;
mod slicer;
mod tiff;
mod units;

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::error::{Fault, Parsed, refuse};
use super::limits;
use super::source::Reading;
use super::{Format, input_label, vtk};
use crate::mesh::{Number, Scalar};
use crate::message::{message, setting};
use crate::volume::Volume;
use crate::warning::warning;
pub(super) use foreign::check_file as refuse_foreign;

/// Which 3D image to read from a file that holds several. Both count from 1.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Stack {
    /// The time point of a series, or [`Stack::ALL_FRAMES`].
    pub frame: Option<usize>,
    /// The channel of an image that has several.
    pub channel: Option<usize>,
}

impl Stack {
    /// What `--frame all` sets. Such settings are for [`Film::open`](crate::Film::open), which gives each frame its own.
    pub const ALL_FRAMES: usize = usize::MAX;

    /// Reads a volume, and notes in it which frame of how many it is.
    fn ask<T>(self, read: impl FnOnce(Request) -> Parsed<(Volume, T)>) -> Parsed<(Volume, T)> {
        let frames = AtomicUsize::new(1);
        let (volume, more) = read(Request { frame: self.frame, channel: self.channel, frames: &frames })?;
        let frames = frames.into_inner();
        Ok((checked(Volume { frame: self.frame.filter(|_| frames > 1), frames, ..volume })?, more))
    }
}

/// A [`Stack`] on its way through a reader.
#[derive(Clone, Copy)]
pub(super) struct Request<'a> {
    pub frame: Option<usize>,
    pub channel: Option<usize>,
    /// The most frames that it has chosen among.
    frames: &'a AtomicUsize,
}

impl Request<'_> {
    /// The frame and the channel, counted from 0, given how many of each a file has.
    pub(super) fn among(self, frames: usize, channels: usize) -> Parsed<[usize; 2]> {
        self.frames.fetch_max(frames, Relaxed);
        let choose = |chosen: Option<usize>, count: usize, noun: &'static str, kind: &str| match chosen {
            None if count > 1 => Err(Fault::saying(message!(
                "the image {kind} {count} {noun}s; choose one with {}, from 1 to {count}",
                setting(noun)
            ))),
            Some(number) if !(1..=count).contains(&number) => {
                refuse!("there is no {noun} {number}; the image's are counted from 1 to {count}")
            }
            _ => Ok(chosen.unwrap_or(1) - 1),
        };
        Ok([choose(self.frame, frames, "frame", "is a series of")?, choose(self.channel, channels, "channel", "has")?])
    }
}

pub(super) fn by_magic(head: &[u8]) -> Option<Format> {
    match () {
        () if nifti::has_magic(head) => Some(Format::Nifti),
        () if nrrd::has_magic(head) => Some(Format::Nrrd),
        () if dicom::has_magic(head) => Some(Format::Dicom),
        () if numpy::has_magic(head) => Some(Format::Npy),
        () if metaimage::has_magic(head) => Some(Format::MetaImage),
        () if mgh::has_magic(head) => Some(Format::Mgh),
        () if tiff::has_magic(head) => Some(Format::Tiff),
        () => mrc::has_magic(head).then_some(Format::Mrc),
    }
}

pub(super) fn read(bytes: Vec<u8>, format: Format, stack: Stack, reading: &mut Reading) -> Parsed<Volume> {
    stack.ask(|stack| Ok((read_as(bytes, format, stack, reading)?, ()))).map(|(volume, ())| volume)
}

fn read_as(bytes: Vec<u8>, format: Format, stack: Request, reading: &mut Reading) -> Parsed<Volume> {
    match format {
        Format::Nifti => nifti::read(bytes, stack, reading),
        Format::Mrc => mrc::read(bytes, stack, reading),
        Format::Nrrd => nrrd::read(bytes, stack, reading),
        Format::Tiff => tiff::read(&bytes, stack, reading),
        Format::Mgh => mgh::read(bytes, stack),
        Format::MetaImage => metaimage::read(bytes, stack, reading),
        Format::Npy => numpy::read(bytes, stack, reading),
        Format::Vti => vtk::read_image(&bytes, stack, reading),
        Format::Dicom => dicom::read(&[(input_label(reading.path), bytes)], stack, reading),
        _ => refuse!("a {format} file holds no image"),
    }
}

pub(super) fn read_folder(stack: Stack, reading: &mut Reading) -> Parsed<(Volume, Format)> {
    stack.ask(|stack| folder::read(stack, reading))
}

fn checked(volume: Volume) -> Parsed<Volume> {
    if !volume.is_placed() {
        refuse!("the header's origin or axes are not finite, or its axes lie in one plane");
    }
    Ok(volume)
}

/// Numbers at fixed places in a header.
#[derive(Clone, Copy)]
struct Header<'a> {
    bytes: &'a [u8],
    big_endian: bool,
}

impl<'a> Header<'a> {
    /// The first `length` bytes, in which every later read must lie.
    fn new(bytes: &'a [u8], length: usize, big_endian: bool) -> Parsed<Self> {
        let Some(bytes) = bytes.get(..length) else { refuse!("the file is cut short: it ends within its header") };
        Ok(Self { bytes, big_endian })
    }

    fn number<T: Number>(self, at: usize) -> T {
        T::from_bytes(&self.bytes[at..at + size_of::<T>()], self.big_endian)
    }

    fn reals<const N: usize>(self, scalar: Scalar, at: usize) -> [f64; N] {
        std::array::from_fn(|k| scalar.read(&self.bytes[at + k * scalar.size()..], self.big_endian).unwrap_or(f64::NAN))
    }
}

/// Checks the lengths that a header declares for all its axes, and returns the bytes that they take.
pub(super) fn declared_bytes(lengths: &[usize], scalar: Scalar) -> Parsed<usize> {
    let voxels = lengths.iter().fold(1, |voxels: usize, &length| voxels.saturating_mul(length));
    let bytes = voxels.saturating_mul(scalar.size());
    if voxels == 0 {
        refuse!("the header declares {} voxels, which is none", by(lengths));
    }
    if voxels as u64 > limits::VOXELS || bytes > limits::FILE_BYTES {
        let (most, gib) = (limits::VOXELS, limits::FILE_BYTES >> 30);
        refuse!("the header declares {} voxels, which is more than the limit of {most} or of {gib} GiB", by(lengths));
    }
    Ok(bytes)
}

/// Checks that the voxels which a header declares are there, from `start` on. Returns the bytes left over.
fn check_present(lengths: &[usize], scalar: Scalar, start: usize, bytes: &[u8]) -> Parsed<usize> {
    let (needed, left) = (declared_bytes(lengths, scalar)?, bytes.len().saturating_sub(start));
    if needed > left {
        refuse!(
            "the file is cut short: it declares {} voxels, which take {needed} bytes, but only {left} are left for them",
            by(lengths)
        );
    }
    Ok(left - needed)
}

/// A header that declares too few voxels would shear or crop the image without any other sign.
fn warn_of_surplus(surplus: usize, lengths: &[usize], reading: &mut Reading) {
    // Writers pad a file to a whole block.
    const PADDING: usize = 512;
    if surplus > PADDING {
        let lengths = by(lengths);
        reading
            .warnings
            .push(warning!(SkippedData, "ignored {surplus} bytes after the {lengths} voxels that the header declares"));
    }
}

/// Such as `256 x 256 x 40`.
fn by(lengths: &[usize]) -> String {
    let shown = lengths.iter().rposition(|&length| length != 1).map_or(0, |last| last + 1).max(3);
    lengths.iter().take(shown).map(usize::to_string).collect::<Vec<_>>().join(" x ")
}

/// IEEE 754's reals of 16 bits, as those of 32 in little-endian bytes.
fn widen_halves(bytes: &[u8], big_endian: bool) -> Parsed<Vec<u8>> {
    let mut singles = limits::image_buffer(bytes.len().saturating_mul(2))?;
    for (single, half) in singles.chunks_exact_mut(4).zip(bytes.chunks_exact(2)) {
        let half = u32::from(u16::from_bytes(half, big_endian));
        // The exponents' biases differ by 112, and the product is right for subnormal numbers too.
        let (shifted, is_finite) = ((half & 0x8000) << 16 | (half & 0x7FFF) << 13, half & 0x7C00 != 0x7C00);
        let value = if is_finite { f32::from_bits(shifted) * 2f32.powi(112) } else { f32::NAN };
        value.to_bytes(single, false);
    }
    Ok(singles)
}

/// PackBits: a count, and then that many bytes or one byte to repeat.
fn unpack_runs(mut packed: &[u8], mut place: &mut [u8]) -> Option<()> {
    while !place.is_empty() {
        let code = packed.split_off_first()?.cast_signed();
        let length = (usize::from(code.unsigned_abs()) + 1).min(place.len());
        match code {
            0.. => place.split_off_mut(..length)?.copy_from_slice(packed.split_off(..length)?),
            -127..0 => place.split_off_mut(..length)?.fill(*packed.split_off_first()?),
            -128 => {}
        }
    }
    Some(())
}
