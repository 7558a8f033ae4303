//! The chain of directories, each of which describes a page by its tags.

use std::collections::HashSet;

use crate::io::error::{Fault, Parsed, refuse};
use crate::mesh::Scalar::{self, *};

/// The tags that are read, by the standard's names.
#[derive(Debug, Clone, Copy)]
pub enum Tag {
    NewSubfileType = 254,
    ImageWidth = 256,
    ImageLength = 257,
    BitsPerSample = 258,
    Compression = 259,
    FillOrder = 266,
    ImageDescription = 270,
    StripOffsets = 273,
    SamplesPerPixel = 277,
    RowsPerStrip = 278,
    StripByteCounts = 279,
    XResolution = 282,
    YResolution = 283,
    PlanarConfiguration = 284,
    ResolutionUnit = 296,
    Predictor = 317,
    TileWidth = 322,
    TileLength = 323,
    TileOffsets = 324,
    TileByteCounts = 325,
    SampleFormat = 339,
    ImageDepth = 32997,
}

#[derive(Clone, Copy)]
pub struct Directory<'a> {
    pub file: &'a [u8],
    pub big_endian: bool,
    /// The type of an offset, which has 64 bits in BigTIFF.
    offset: Scalar,
    entries: &'a [u8],
}

/// A tag's numbers. A fraction is two of them.
#[derive(Clone, Copy)]
pub struct Numbers<'a> {
    pub bytes: &'a [u8],
    scalar: Scalar,
    big_endian: bool,
}

impl Numbers<'_> {
    pub fn get(self, index: usize) -> Option<f64> {
        self.scalar.read(self.bytes.get(index.checked_mul(self.scalar.size())?..)?, self.big_endian)
    }
}

pub fn has_magic(head: &[u8]) -> bool {
    matches!(head, [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..])
}

/// The directories of all pages but thumbnails. There is at least one.
pub fn all(file: &[u8]) -> Parsed<Vec<Directory<'_>>> {
    if !has_magic(file) {
        refuse!("this is not TIFF: it does not start with `II` or `MM` and a version");
    }
    let (offset, count) = if file[2..4].contains(&43) { (U64, U64) } else { (U32, U16) };
    let blank = Directory { file, big_endian: file[0] == b'M', offset, entries: &[] };
    let (mut directories, mut seen, mut link, mut taken) = (Vec::new(), HashSet::new(), offset.size(), 0usize);
    loop {
        let cut_short = || Fault::new(format_args!("the file is cut short: page {} is missing", directories.len() + 1));
        let at = blank.count_at(offset, link).ok_or_else(cut_short)?;
        if at == 0 {
            break;
        }
        let length = blank.count_at(count, at).ok_or_else(cut_short)?.saturating_mul(blank.entry_bytes());
        let entries = file[at + count.size()..].get(..length).ok_or_else(cut_short)?;
        taken += length;
        if !seen.insert(at) || taken > file.len() {
            refuse!("the pages' directories overlap or run in a circle");
        }
        let directory = Directory { entries, ..blank };
        if directory.count(Tag::NewSubfileType)?.unwrap_or(0) & 1 == 0 {
            directories.push(directory);
        }
        link = at + count.size() + length;
    }
    if directories.is_empty() {
        refuse!("the file has no page");
    }
    Ok(directories)
}

impl<'a> Directory<'a> {
    fn entry_bytes(&self) -> usize {
        4 + 2 * self.offset.size()
    }

    fn count_at(&self, scalar: Scalar, at: usize) -> Option<usize> {
        scalar.read(self.file.get(at..)?, self.big_endian).map(|count| count as usize)
    }

    pub fn numbers(&self, tag: Tag) -> Parsed<Option<Numbers<'a>>> {
        let read = |scalar: Scalar, bytes: &[u8]| scalar.read(bytes, self.big_endian).unwrap_or(0.0) as usize;
        let mut entries = self.entries.chunks_exact(self.entry_bytes());
        let Some(entry) = entries.find(|entry| read(U16, entry) == tag as usize) else { return Ok(None) };
        let (scalar, each) = match read(U16, &entry[2..]) {
            1 | 2 | 7 => (U8, 1),
            3 | 8 => (U16, 1),
            4 | 9 => (U32, 1),
            5 | 10 => (U32, 2),
            11 => (F32, 1),
            12 => (F64, 1),
            16 | 17 => (U64, 1),
            other => refuse!("the tag {tag:?} has the unknown type {other}"),
        };
        let (count, value) = entry[4..].split_at(self.offset.size());
        let length = read(self.offset, count).saturating_mul(each * scalar.size());
        let Some(bytes) = value.get(..length).or_else(|| self.file.get(read(self.offset, value)..)?.get(..length))
        else {
            refuse!("the file is cut short: the values of the tag {tag:?} lie beyond its end");
        };
        Ok(Some(Numbers { bytes, scalar, big_endian: self.big_endian }))
    }

    /// A tag's first number.
    pub fn count(&self, tag: Tag) -> Parsed<Option<usize>> {
        Ok(self.numbers(tag)?.and_then(|numbers| numbers.get(0)).map(|count| count as usize))
    }
}
