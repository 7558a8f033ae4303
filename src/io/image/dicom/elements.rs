//! A file's data set, after parts 5 and 10 of the standard. Only the elements that are read are kept.

use std::borrow::Cow;
use std::io::Read;

use flate2::bufread::DeflateDecoder;

use crate::io::error::{Fault, Parsed, quoted, refuse};
use crate::io::{limits, text};
use crate::mesh::Number;

const PREAMBLE: usize = 128;
const MAGIC: &[u8] = b"DICM";

const ITEM: u32 = 0xFFFE_E000;
const END_OF_ITEM: u32 = 0xFFFE_E00D;
const END_OF_SEQUENCE: u32 = 0xFFFE_E0DD;
const UNDEFINED_LENGTH: u32 = u32::MAX;

/// The value representations whose length has 32 bits.
const LONG: [&[u8]; 13] = [b"OB", b"OD", b"OF", b"OL", b"OV", b"OW", b"SQ", b"SV", b"UC", b"UN", b"UR", b"UT", b"UV"];

macro_rules! tags {
    (values { $($value:ident = $value_code:literal,)+ } sequences { $($sequence:ident = $sequence_code:literal,)+ }) => {
        /// By the standard's keywords.
        #[derive(Debug, Clone, Copy, PartialEq)]
        pub enum Tag { $($value,)+ $($sequence,)+ }

        impl Tag {
            fn of(code: u32) -> Option<Self> {
                match code {
                    $($value_code => Some(Self::$value),)+
                    $($sequence_code => Some(Self::$sequence),)+
                    _ => None,
                }
            }

            fn is_sequence(self) -> bool {
                matches!(self, $(Self::$sequence)|+)
            }
        }
    };
}

tags! {
    values {
        TransferSyntaxUid = 0x0002_0010,
        ImageType = 0x0008_0008,
        SeriesDescription = 0x0008_103E,
        SpacingBetweenSlices = 0x0018_0088,
        SeriesInstanceUid = 0x0020_000E,
        SeriesNumber = 0x0020_0011,
        InstanceNumber = 0x0020_0013,
        ImagePositionPatient = 0x0020_0032,
        ImageOrientationPatient = 0x0020_0037,
        SamplesPerPixel = 0x0028_0002,
        NumberOfFrames = 0x0028_0008,
        Rows = 0x0028_0010,
        Columns = 0x0028_0011,
        PixelSpacing = 0x0028_0030,
        BitsAllocated = 0x0028_0100,
        BitsStored = 0x0028_0101,
        HighBit = 0x0028_0102,
        PixelRepresentation = 0x0028_0103,
        RescaleIntercept = 0x0028_1052,
        RescaleSlope = 0x0028_1053,
        SegmentationType = 0x0062_0001,
        SegmentNumber = 0x0062_0004,
        SegmentLabel = 0x0062_0005,
        ReferencedSegmentNumber = 0x0062_000B,
        GridFrameOffsetVector = 0x3004_000C,
        DoseGridScaling = 0x3004_000E,
        PixelData = 0x7FE0_0010,
    }
    sequences {
        PlanePosition = 0x0020_9113,
        PlaneOrientation = 0x0020_9116,
        ModalityLut = 0x0028_3000,
        PixelMeasures = 0x0028_9110,
        PixelValueTransformation = 0x0028_9145,
        Segments = 0x0062_0002,
        SegmentIdentification = 0x0062_000A,
        SharedFunctionalGroups = 0x5200_9229,
        PerFrameFunctionalGroups = 0x5200_9230,
    }
}

pub enum Value<'a> {
    Bytes(&'a [u8]),
    Items(Vec<DataSet<'a>>),
    /// Compressed pixels, without the table of offsets.
    Fragments(Vec<&'a [u8]>),
}

pub struct DataSet<'a> {
    elements: Vec<(Tag, Value<'a>)>,
    pub big_endian: bool,
}

/// A file with its header taken off, and inflated if it was deflated.
pub struct File<'a> {
    pub syntax: String,
    body: Cow<'a, [u8]>,
}

/// Old files have no preamble, and start with an element of group 2 or 8.
pub fn has_magic(head: &[u8]) -> bool {
    head.get(PREAMBLE..).is_some_and(|rest| rest.starts_with(MAGIC))
        || matches!(
            head,
            [2 | 8, 0, 0 | 1 | 5 | 8, 0, b'C' | b'U' | b'O', b'S' | b'L' | b'B', ..]
                | [8, 0, 0 | 5 | 8, 0, _, 0, 0, 0, ..]
        )
}

impl<'a> File<'a> {
    pub fn open(bytes: &'a [u8]) -> Parsed<Self> {
        if !has_magic(bytes) {
            refuse!("this is not DICOM: it lacks the mark `DICM`");
        }
        let rest = bytes.get(PREAMBLE..).and_then(|rest| rest.strip_prefix(MAGIC)).unwrap_or(bytes);
        let (mut parser, mut syntax) = (Parser { rest, is_explicit: true, big_endian: false, depth: 0 }, String::new());
        while parser.rest.starts_with(&[2, 0]) {
            if let Some((Tag::TransferSyntaxUid, Value::Bytes(uid))) = parser.element()? {
                syntax = trimmed(uid);
            }
        }
        let mut body = Cow::Borrowed(parser.rest);
        if syntax == "1.2.840.10008.1.2.1.99" {
            let mut inflated = Vec::new();
            let outcome = DeflateDecoder::new(parser.rest).take(limits::FILE_BYTES as u64).read_to_end(&mut inflated);
            outcome.map_err(|error| Fault::new(error).within("cannot inflate the data set"))?;
            body = inflated.into();
        }
        Ok(Self { syntax, body })
    }

    pub fn data_set(&self) -> Parsed<DataSet<'_>> {
        // Some writers name one syntax and use the other, which the first element shows.
        let is_explicit = self.body.get(4..6).is_some_and(|kind| kind.iter().all(u8::is_ascii_uppercase));
        Parser { rest: &self.body, is_explicit, big_endian: self.syntax == "1.2.840.10008.1.2.2", depth: 0 }.data_set()
    }
}

#[derive(Clone, Copy)]
struct Parser<'a> {
    rest: &'a [u8],
    is_explicit: bool,
    big_endian: bool,
    depth: usize,
}

impl<'a> Parser<'a> {
    /// Up to the end of the bytes or of an item. What follows the pixels is padding or a signature.
    fn data_set(&mut self) -> Parsed<DataSet<'a>> {
        let mut elements: Vec<(Tag, Value)> = Vec::new();
        while !self.rest.is_empty() && (self.depth > 0 || elements.last().is_none_or(|last| last.0 != Tag::PixelData)) {
            if { *self }.code()? == END_OF_ITEM {
                self.take(8)?;
                break;
            }
            elements.extend(self.element()?);
        }
        Ok(DataSet { elements, big_endian: self.big_endian })
    }

    fn element(&mut self) -> Parsed<Option<(Tag, Value<'a>)>> {
        let tag = Tag::of(self.code()?);
        let kind = if self.is_explicit { self.take(2)? } else { &[] };
        let length = match kind {
            [] => self.number()?,
            _ if LONG.contains(&kind) => self.take(2).and_then(|_| self.number())?,
            _ => self.number::<u16>()?.into(),
        };
        if length != UNDEFINED_LENGTH && !tag.is_some_and(Tag::is_sequence) {
            let bytes = self.take(length as usize)?;
            return Ok(tag.map(|tag| (tag, Value::Bytes(bytes))));
        }
        // What a program did not know, it passes on in the default syntax.
        let inner = if kind == b"UN" { Self { is_explicit: false, big_endian: false, ..*self } } else { *self };
        let value =
            self.within(inner, length, if tag == Some(Tag::PixelData) { Self::fragments } else { Self::items })?;
        Ok(tag.map(|tag| (tag, value)))
    }

    /// Reads something of a given length, or one that ends with a mark.
    fn within<T>(&mut self, mut inner: Self, length: u32, read: fn(&mut Self) -> Parsed<T>) -> Parsed<T> {
        inner.depth += 1;
        limits::at_most(inner.depth, limits::NESTING, "levels of sequences and items")?;
        if length != UNDEFINED_LENGTH {
            return read(&mut Self { rest: self.take(length as usize)?, ..inner });
        }
        let found = read(&mut inner);
        self.rest = inner.rest;
        found
    }

    fn items(&mut self) -> Parsed<Value<'a>> {
        let mut items = Vec::new();
        while let Some(length) = self.next_item()? {
            items.push(self.within(*self, length, Self::data_set)?);
        }
        Ok(Value::Items(items))
    }

    fn fragments(&mut self) -> Parsed<Value<'a>> {
        let mut fragments = Vec::new();
        while let Some(length) = self.next_item()? {
            fragments.push(self.take(length as usize)?);
        }
        Ok(Value::Fragments(fragments.into_iter().skip(1).collect()))
    }

    /// Its length.
    fn next_item(&mut self) -> Parsed<Option<u32>> {
        if self.rest.is_empty() {
            return Ok(None);
        }
        match (self.code()?, self.number()?) {
            (ITEM, length) => Ok(Some(length)),
            (END_OF_SEQUENCE, _) => Ok(None),
            (other, _) => refuse!("expected an item of a sequence, found the tag {other:08X}"),
        }
    }

    fn code(&mut self) -> Parsed<u32> {
        Ok(u32::from(self.number::<u16>()?) << 16 | u32::from(self.number::<u16>()?))
    }

    fn number<T: Number>(&mut self) -> Parsed<T> {
        self.take(size_of::<T>()).map(|bytes| T::from_bytes(bytes, self.big_endian))
    }

    fn take(&mut self, length: usize) -> Parsed<&'a [u8]> {
        self.rest.split_off(..length).ok_or_else(|| Fault::new("the file is cut short: it ends within an element"))
    }
}

impl<'a> DataSet<'a> {
    pub fn get(&self, tag: Tag) -> Option<&Value<'a>> {
        self.elements.iter().find(|(own, _)| *own == tag).map(|(_, value)| value)
    }

    pub fn items(&self, tag: Tag) -> &[Self] {
        if let Some(Value::Items(items)) = self.get(tag) { items } else { &[] }
    }

    /// Empty if the element is missing.
    pub fn text(&self, tag: Tag) -> String {
        if let Some(Value::Bytes(bytes)) = self.get(tag) { trimmed(bytes) } else { String::new() }
    }

    /// Numbers that are written as text.
    pub fn decimals(&self, tag: Tag) -> Parsed<Vec<f64>> {
        let text = self.text(tag);
        let decimal = |word: &str| word.trim().replace(',', ".").parse().ok().filter(|real: &f64| real.is_finite());
        let decimals: Option<_> = text.split_terminator('\\').map(decimal).collect();
        decimals.ok_or_else(|| Fault::new(format_args!("expected numbers for `{tag:?}`, found {}", quoted(&text))))
    }

    pub fn short(&self, tag: Tag) -> Option<usize> {
        let Value::Bytes(bytes) = self.get(tag)? else { return None };
        Some(u16::from_bytes(bytes.get(..2)?, self.big_endian).into())
    }
}

fn trimmed(bytes: &[u8]) -> String {
    text::to_string(bytes).trim_matches([' ', '\0']).to_owned()
}
