//! The stored numbers of one plane: plain, in runs, or as lossless JPEG.

use super::elements::{DataSet, Tag, Value};
use super::jpeg;
use crate::io::error::{Fault, Parsed, quoted, refuse};
use crate::io::image::unpack_runs;
use crate::mesh::Scalar::{self, *};

/// What all planes of an image have in common.
#[derive(Clone, Copy, PartialEq)]
pub struct Form {
    pub size: [usize; 2],
    pub scalar: Scalar,
    /// The bits that a pixel takes, those that count, and those below them.
    allocated: usize,
    stored: usize,
    shift: usize,
}

impl Form {
    pub fn new(set: &DataSet) -> Parsed<Self> {
        if set.short(Tag::SamplesPerPixel).unwrap_or(1) != 1 {
            refuse!("the pixels are colours; convert them to labels or to grey");
        }
        let allocated = set.short(Tag::BitsAllocated).unwrap_or(0);
        let stored = set.short(Tag::BitsStored).unwrap_or(allocated);
        let top = set.short(Tag::HighBit).map_or(stored, |high| high + 1);
        let scalar = match (allocated, set.short(Tag::PixelRepresentation) == Some(1)) {
            _ if stored == 0 || stored > top || top > allocated => {
                refuse!("{stored} bits below bit {top} do not fit in {allocated}")
            }
            (1, _) | (8, false) => U8,
            (8, true) => I8,
            (16, false) => U16,
            (16, true) => I16,
            (32, false) => U32,
            (32, true) => I32,
            _ => refuse!("pixels of {allocated} bits are not read"),
        };
        let size = [Tag::Columns, Tag::Rows].map(|tag| set.short(tag).unwrap_or(0));
        Ok(Self { size, scalar, allocated, stored, shift: top - stored })
    }

    pub fn pixels(self) -> usize {
        self.size[0] * self.size[1]
    }

    /// A stored number without its unused bits, which may hold an overlay.
    fn value(self, word: u32) -> i64 {
        let aligned = i64::from(word) << (64 - self.stored - self.shift);
        let is_signed = matches!(self.scalar, I8 | I16 | I32);
        if is_signed {
            aligned >> (64 - self.stored)
        } else {
            (aligned.cast_unsigned() >> (64 - self.stored)).cast_signed()
        }
    }
}

#[derive(Clone)]
pub enum Pixels<'a> {
    /// All planes of the file, and which of them this is.
    Plain {
        bytes: &'a [u8],
        index: usize,
        big_endian: bool,
    },
    Runs(&'a [u8]),
    Jpeg(Vec<&'a [u8]>),
}

impl<'a> Pixels<'a> {
    /// Those of each of `count` planes. The file is checked to be long enough for them.
    pub fn of_planes(set: &DataSet<'a>, syntax: &str, form: Form, count: usize) -> Parsed<Vec<Self>> {
        let planes: Vec<Self> = match (set.get(Tag::PixelData), syntax.strip_prefix("1.2.840.10008.1.2.")) {
            (Some(&Value::Bytes(bytes)), _) => {
                let present = bytes.len() * 8 / (form.pixels() * form.allocated).max(1);
                (0..count.min(present)).map(|index| Self::Plain { bytes, index, big_endian: set.big_endian }).collect()
            }
            (Some(Value::Fragments(fragments)), Some("5")) => fragments.iter().copied().map(Self::Runs).collect(),
            (Some(Value::Fragments(fragments)), Some("4.57" | "4.70")) => fragments
                .chunk_by(|_, next| !next.starts_with(&[0xFF, 0xD8]))
                .map(|own| Self::Jpeg(own.to_vec()))
                .collect(),
            (_, kind) => {
                let name = match kind.unwrap_or_default() {
                    "4.50" | "4.51" => "lossy JPEG",
                    "4.80" | "4.81" => "JPEG-LS",
                    "4.90" | "4.91" | "4.201" | "4.202" | "4.203" => "JPEG 2000",
                    _ => &quoted(syntax),
                };
                refuse!(
                    "the pixels are compressed as {name}, which is not read; unpack them with `gdcmconv --raw`, or convert the series with `dcm2niix`"
                )
            }
        };
        // A run stands for 128 bytes at most, and JPEG takes a bit for each pixel at least.
        let is_too_short = |plane: &Self| match plane {
            Self::Plain { .. } => false,
            Self::Runs(bytes) => bytes.len() < form.pixels() / 64,
            Self::Jpeg(parts) => parts.iter().map(|part| part.len()).sum::<usize>() < form.pixels() / 8,
        };
        if planes.len() != count || planes.iter().any(is_too_short) {
            refuse!("the file is cut short: it lacks pixels for {count} planes of {} x {}", form.size[0], form.size[1]);
        }
        Ok(planes)
    }

    pub fn decode(&self, form: Form) -> Parsed<impl Iterator<Item = i64>> {
        let (count, size) = (form.pixels(), form.scalar.size());
        let append = |word: u32, &byte: &u8| word << 8 | u32::from(byte);
        let words: Option<Vec<u32>> = match *self {
            Self::Plain { bytes, index, .. } if form.allocated == 1 => {
                Some((index * count..).take(count).map(|bit| u32::from(bytes[bit / 8] >> (bit % 8) & 1)).collect())
            }
            Self::Plain { bytes, index, big_endian } => {
                let word =
                    |own: &[u8]| if big_endian { own.iter().fold(0, append) } else { own.iter().rfold(0, append) };
                Some(bytes[index * count * size..].chunks_exact(size).take(count).map(word).collect())
            }
            Self::Runs(bytes) => from_runs(bytes, count, size),
            Self::Jpeg(ref parts) => {
                jpeg::decode(&parts.concat(), form.size).map(|all| all.into_iter().map(u32::from).collect())
            }
        };
        let words = words.ok_or_else(|| Fault::new("the compressed pixels are damaged or cut short"))?;
        Ok(words.into_iter().map(move |word| form.value(word)))
    }
}

/// A table of segments, each of which packs one byte of all pixels, the most significant first.
fn from_runs(bytes: &[u8], count: usize, size: usize) -> Option<Vec<u32>> {
    let entry = |index: usize| U32.read(bytes.get(4 * index..)?, false).map(|entry| entry as usize);
    let (mut words, mut segment) = (vec![0; count], vec![0; count]);
    for index in 1..=entry(0).filter(|&segments| segments == size)? {
        unpack_runs(bytes.get(entry(index)?..)?, &mut segment)?;
        words.iter_mut().zip(&segment).for_each(|(word, &byte)| *word = *word << 8 | u32::from(byte));
    }
    Some(words)
}
