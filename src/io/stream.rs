//! Numbers one after another, for formats whose text and binary forms have the same layout.

use std::io::{self, Write};

use super::cursor::Cursor;
use super::error::Parsed;
use super::limits;
use super::print::{Print, write_blocks};
use crate::mesh::{Number, Scalar};

#[derive(Clone, Copy, PartialEq)]
pub enum Encoding {
    Text,
    Binary { big_endian: bool },
}

/// Each call names the type that the number has in the binary form. Text may be spread over lines in any way.
#[derive(Clone, Copy)]
pub struct Stream<'a> {
    pub cursor: Cursor<'a>,
    pub encoding: Encoding,
}

impl Stream<'_> {
    #[inline]
    pub fn real(&mut self, scalar: Scalar) -> Parsed<f64> {
        let Encoding::Binary { big_endian } = self.encoding else {
            self.cursor.more();
            return self.cursor.real();
        };
        let value =
            scalar.read(self.cursor.rest(), big_endian).ok_or_else(|| self.cursor.fault("the file is cut short"))?;
        self.cursor.at += scalar.size();
        Ok(value)
    }

    #[inline]
    pub fn point(&mut self, scalar: Scalar) -> Parsed<[f64; 3]> {
        Ok([self.real(scalar)?, self.real(scalar)?, self.real(scalar)?])
    }

    #[inline]
    pub fn integer(&mut self, scalar: Scalar) -> Parsed<i64> {
        if self.encoding != Encoding::Text {
            return self.real(scalar).map(|value| value as i64);
        }
        self.cursor.more();
        self.cursor.integer()
    }

    /// A number that names a kind or a region.
    #[inline]
    pub fn tag(&mut self, scalar: Scalar) -> Parsed<i32> {
        let tag = self.integer(scalar)?;
        tag.try_into().map_err(|_| self.cursor.fault(format_args!("the tag {tag} does not fit 32 bits")))
    }

    /// How many things follow. The rest of the file must have room for them.
    pub fn count(&mut self, scalar: Scalar, what: &str) -> Parsed<usize> {
        let count = self.integer(scalar)?;
        let count = count.try_into().map_err(|_| self.cursor.fault(format_args!("there cannot be {count} {what}")))?;
        limits::present(count, 2, self.cursor.rest().len(), what).map_err(|fault| fault.at(self.cursor.at))?;
        Ok(count)
    }

    pub fn skip(&mut self, scalar: Scalar, count: usize) -> Parsed<()> {
        (0..count).try_for_each(|_| self.real(scalar).map(drop))
    }
}

/// A line of text, or the same numbers as little-endian bytes.
pub struct Row<'a> {
    out: &'a mut Vec<u8>,
    ascii: bool,
}

impl Row<'_> {
    #[inline]
    pub fn put<T: Number + Print>(&mut self, values: impl IntoIterator<Item = T>) -> &mut Self {
        for value in values {
            if self.ascii {
                value.print(self.out);
                self.out.push(b' ');
            } else {
                let start = self.out.len();
                self.out.resize(start + size_of::<T>(), 0);
                value.to_bytes(&mut self.out[start..], false);
            }
        }
        self
    }

    pub fn end(&mut self) {
        if self.ascii {
            self.out.pop();
            self.out.push(b'\n');
        }
    }
}

pub fn write_row(sink: &mut dyn Write, ascii: bool, fill: impl FnOnce(&mut Row)) -> io::Result<()> {
    let mut out = Vec::new();
    fill(&mut Row { out: &mut out, ascii });
    sink.write_all(&out)
}

pub fn write_rows(
    sink: &mut dyn Write,
    ascii: bool,
    rows: usize,
    fill: impl Fn(usize, &mut Row) + Sync,
) -> io::Result<()> {
    write_blocks(sink, rows, |block, out| block.for_each(|index| fill(index, &mut Row { out, ascii })))
}
