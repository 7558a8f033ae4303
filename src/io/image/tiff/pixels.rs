//! Unpacks the strips or tiles of one page.

use std::borrow::Cow;
use std::io::Read;

use flate2::bufread::ZlibDecoder;
use weezl::{BitOrder, decode::Decoder};

use super::directory::{Directory, Numbers, Tag};
use crate::io::error::{Fault, Parsed, refuse};
use crate::io::image::unpack_runs;
use crate::io::limits;
use crate::mesh::Scalar::{self, *};

/// What all pages of a stack have in common.
#[derive(Clone, Copy, PartialEq)]
pub struct Form {
    pub width: usize,
    pub height: usize,
    pub samples: usize,
    /// A sample of one bit is unpacked to a byte, and a real of 16 bits is left as an integer.
    pub scalar: Scalar,
    pub is_half: bool,
    bits: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Compression {
    None,
    Lzw,
    Deflate,
    PackBits,
}

/// What each sample is stored as a difference from.
#[derive(Clone, Copy, PartialEq)]
enum Predictor {
    None,
    Sample,
    /// Reals are sorted into planes of bytes first.
    Byte,
}

#[derive(Clone, Copy)]
pub struct Page<'a> {
    pub form: Form,
    file: &'a [u8],
    big_endian: bool,
    compression: Compression,
    predictor: Predictor,
    /// The samples that lie side by side: all of a pixel's, or one if each has a plane to itself.
    interleaved: usize,
    /// The width and height of a strip or a tile.
    chunk: [usize; 2],
    offsets: Numbers<'a>,
    lengths: Option<Numbers<'a>>,
}

impl Form {
    pub fn new(directory: &Directory) -> Parsed<Self> {
        let or = |tag, default| directory.count(tag).map(|count| count.unwrap_or(default));
        let (bits, format) = (or(Tag::BitsPerSample, 1)?, or(Tag::SampleFormat, 1)?);
        let scalar = match (format, bits) {
            (1 | 4, 1 | 8) => U8,
            (1 | 3 | 4, 16) => U16,
            (1 | 4, 32) => U32,
            (1 | 4, 64) => U64,
            (2, 8) => I8,
            (2, 16) => I16,
            (2, 32) => I32,
            (2, 64) => I64,
            (3, 32) => F32,
            (3, 64) => F64,
            _ => refuse!("samples of {bits} bits in format {format} are not read"),
        };
        if or(Tag::ImageDepth, 1)? != 1 || or(Tag::FillOrder, 1)? != 1 {
            refuse!("pages with a depth of their own, or with their bits reversed, are not read");
        }
        let (width, height) = (or(Tag::ImageWidth, 0)?, or(Tag::ImageLength, 0)?);
        let samples = limits::width(or(Tag::SamplesPerPixel, 1)?)?;
        Ok(Self { width, height, samples, scalar, is_half: (format, bits) == (3, 16), bits })
    }
}

impl<'a> Page<'a> {
    pub fn new(directory: &Directory<'a>) -> Parsed<Self> {
        let form = Form::new(directory)?;
        let compression = match directory.count(Tag::Compression)?.unwrap_or(1) {
            1 => Compression::None,
            5 => Compression::Lzw,
            8 | 32946 => Compression::Deflate,
            32773 => Compression::PackBits,
            other => refuse!("compression {other} is not read; save the stack with none, LZW, Deflate or PackBits"),
        };
        let predictor = match directory.count(Tag::Predictor)?.unwrap_or(1) {
            1 => Predictor::None,
            2 if form.bits >= 8 => Predictor::Sample,
            3 if form.bits >= 8 => Predictor::Byte,
            other => refuse!("predictor {other} is not read"),
        };
        let (chunk, [offsets, lengths]) = match directory.count(Tag::TileWidth)? {
            Some(width) => {
                ([width, directory.count(Tag::TileLength)?.unwrap_or(0)], [Tag::TileOffsets, Tag::TileByteCounts])
            }
            None => {
                let rows = directory.count(Tag::RowsPerStrip)?.unwrap_or(usize::MAX).min(form.height);
                ([form.width, rows], [Tag::StripOffsets, Tag::StripByteCounts])
            }
        };
        let Some(offsets) = directory.numbers(offsets)?.filter(|_| !chunk.contains(&0)) else {
            refuse!("the page has no pixels");
        };
        let interleaved = if directory.count(Tag::PlanarConfiguration)? == Some(2) { 1 } else { form.samples };
        let (file, big_endian, lengths) = (directory.file, directory.big_endian, directory.numbers(lengths)?);
        Ok(Self { form, file, big_endian, compression, predictor, interleaved, chunk, offsets, lengths })
    }

    /// A later page that has no directory. Beyond 4 GB, ImageJ writes only the first, and the pixels end to end.
    pub fn following(&self, index: usize) -> Parsed<Self> {
        let [bytes, start] = [self.row_bytes(), index].map(|factor| factor as u128);
        let start = (bytes * self.form.height as u128).saturating_mul(start).try_into().unwrap_or(usize::MAX);
        match self.file.get(start..) {
            Some(file) if self.compression == Compression::None => Ok(Self { file, ..*self }),
            _ => refuse!("the file is cut short: it ends before this page"),
        }
    }

    /// How many bytes of voxels one byte of the file can stand for.
    pub fn greatest_expansion(&self) -> usize {
        // One code of LZW stands for 4096 bytes at most, and the others pack less.
        (if self.compression == Compression::None { 1 } else { 4096 }) * (8 / self.form.bits).max(1)
    }

    /// Whether each pixel's samples lie side by side.
    pub fn is_interleaved(&self) -> bool {
        self.interleaved > 1
    }

    fn row_bytes(&self) -> usize {
        self.chunk[0].saturating_mul(self.interleaved * self.form.bits).div_ceil(8)
    }

    /// Fills `slice` with one sample of each pixel, in little-endian bytes.
    pub fn decode(&self, sample: usize, slice: &mut [u8]) -> Parsed<()> {
        let (Form { width, height, .. }, size) = (self.form, self.form.scalar.size());
        let (across, down) = (width.div_ceil(self.chunk[0]), height.div_ceil(self.chunk[1]));
        let (plane, sample) = (sample / self.interleaved, sample % self.interleaved);
        let mut row = Vec::new();
        for index in 0..across * down {
            let (left, top) = (index % across * self.chunk[0], index / across * self.chunk[1]);
            let (columns, rows) = (self.chunk[0].min(width - left), self.chunk[1].min(height - top));
            let chunk = self.unpack(plane * across * down + index, self.row_bytes().saturating_mul(rows))?;
            for (stored, y) in chunk.chunks_exact(self.row_bytes()).zip(top..) {
                self.restore(stored, &mut row);
                let place = &mut slice[(y * width + left) * size..][..columns * size];
                if self.interleaved == 1 {
                    place.copy_from_slice(&row[..place.len()]);
                    continue;
                }
                for (voxel, pixel) in place.chunks_exact_mut(size).zip(row.chunks_exact(self.interleaved * size)) {
                    voxel.copy_from_slice(&pixel[sample * size..][..size]);
                }
            }
        }
        Ok(())
    }

    /// The first `needed` bytes of a strip or tile.
    fn unpack(&self, index: usize, needed: usize) -> Parsed<Cow<'a, [u8]>> {
        let short = || Fault::new("the file is cut short, or its pixels are damaged");
        let rest = self.offsets.get(index).and_then(|offset| self.file.get(offset as usize..)).ok_or_else(short)?;
        let length = self.lengths.and_then(|lengths| lengths.get(index)).map_or(rest.len(), |length| length as usize);
        let packed = &rest[..length.min(rest.len())];
        if self.compression == Compression::None {
            // ImageJ's count may be that of the whole stack, but none is too small.
            return packed.get(..needed).map(Cow::Borrowed).ok_or_else(short);
        }
        if needed / self.greatest_expansion() > packed.len() {
            return Err(short());
        }
        let mut bytes = limits::image_buffer(needed)?;
        let filled = match self.compression {
            Compression::Lzw => unpack_lzw(packed, &mut bytes),
            Compression::PackBits => unpack_runs(packed, &mut bytes),
            _ => inflate(packed, &mut bytes),
        };
        filled.map(|()| bytes.into()).ok_or_else(short)
    }

    /// Turns a stored row into whole samples in little-endian bytes.
    fn restore(&self, stored: &[u8], row: &mut Vec<u8>) {
        let (size, step) = (self.form.scalar.size(), self.interleaved);
        row.clear();
        if self.form.bits == 1 {
            return row.extend(stored.iter().flat_map(|byte| (0..8).rev().map(move |bit| byte >> bit & 1)));
        }
        row.extend(stored);
        if self.predictor == Predictor::Byte {
            (step..row.len()).for_each(|k| row[k] = row[k].wrapping_add(row[k - step]));
            // The most significant bytes of all samples come first.
            let count = row.len() / size;
            *row = (0..row.len()).map(|k| row[(size - 1 - k % size) * count + k / size]).collect();
            return;
        }
        if self.big_endian {
            row.chunks_exact_mut(size).for_each(<[u8]>::reverse);
        }
        if self.predictor == Predictor::Sample {
            let mut carry = 0;
            for k in step * size..row.len() {
                let sum = u16::from(row[k]) + u16::from(row[k - step * size]) + if k % size == 0 { 0 } else { carry };
                (row[k], carry) = (sum as u8, sum >> 8);
            }
        }
    }
}

fn inflate(packed: &[u8], place: &mut [u8]) -> Option<()> {
    let mut stream = ZlibDecoder::new(packed);
    // Reading on makes it test its checksum.
    stream.read_exact(place).and_then(|()| stream.read(&mut [0])).ok().map(drop)
}

fn unpack_lzw(mut packed: &[u8], mut place: &mut [u8]) -> Option<()> {
    let mut decoder = Decoder::with_tiff_size_switch(BitOrder::Msb, 8);
    while !place.is_empty() {
        let step = decoder.decode_bytes(packed, place);
        (packed, place) = (&packed[step.consumed_in..], &mut place[step.consumed_out..]);
        if !place.is_empty() && (step.status.is_err() || step.consumed_in + step.consumed_out == 0) {
            return None;
        }
    }
    Some(())
}
