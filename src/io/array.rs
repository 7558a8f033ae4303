//! A flat array of numbers that a file holds as text or as bytes, before it is known what they are for.

use std::borrow::Cow;
use std::str::FromStr;

use super::binary::Strided;
use super::cursor::Cursor;
use super::error::Parsed;
use super::limits;
use crate::mesh::{Number, Scalar, Values};

pub enum Array<'a> {
    Text { declared: Scalar, numbers: Vec<f64> },
    Binary { scalar: Scalar, bytes: Cow<'a, [u8]>, big_endian: bool },
}

impl Array<'_> {
    /// Takes `count` numbers, however they are spread over lines.
    pub fn parse(cursor: &mut Cursor, declared: Scalar, count: usize) -> Parsed<Self> {
        limits::present(count, 1, cursor.rest().len(), "numbers").map_err(|fault| fault.at(cursor.at))?;
        Self::take(cursor, declared, Some(count))
    }

    /// Takes every number that is left.
    pub fn parse_all(mut cursor: Cursor, declared: Scalar) -> Parsed<Self> {
        Self::take(&mut cursor, declared, None)
    }

    fn take(cursor: &mut Cursor, declared: Scalar, count: Option<usize>) -> Parsed<Self> {
        let (start, mut numbers) = (*cursor, Vec::with_capacity(count.unwrap_or(0)));
        while Some(numbers.len()) != count && (cursor.more() || count.is_some()) {
            numbers.push(cursor.real()?);
        }
        if !declared.is_real() && cursor.since(start).contains(&b',') {
            refuse_grouped_digits(start, numbers.len())?;
        }
        let is_wide = !declared.is_real() && numbers.iter().any(|x| x.abs() > f64::from(u32::MAX));
        let exact = || match declared {
            Scalar::U64 => Self::exact::<u64>(start, numbers.len()),
            _ => Self::exact::<i64>(start, numbers.len()),
        };
        Ok(is_wide.then(exact).flatten().unwrap_or(Self::Text { declared, numbers }))
    }

    /// Reads the text again as integers, since a real would lose the last digits of a 64-bit id.
    fn exact<T: Number + FromStr>(mut cursor: Cursor, count: usize) -> Option<Self> {
        let numbers: Vec<T> = (0..count).map(|_| cursor.more().then(|| cursor.parsed())?).collect::<Option<_>>()?;
        let bytes = bytemuck::cast_slice(&numbers).to_vec().into();
        Some(Self::Binary { scalar: T::SCALAR, bytes, big_endian: cfg!(target_endian = "big") })
    }

    pub fn len(&self) -> usize {
        self.column().rows
    }

    /// Text keeps all of its digits, whatever type it declares.
    pub fn points(&self) -> Vec<[f64; 3]> {
        self.column().in_threes().points()
    }

    pub fn indices(&self) -> Vec<u32> {
        self.column().indices()
    }

    pub fn into_values(self) -> Values {
        match self {
            Self::Text { declared, numbers } => Values::declared(declared, numbers),
            Self::Binary { .. } => self.column().values(),
        }
    }

    /// Turns a table that is stored column after column into one that is stored row after row.
    pub fn transposed(self, width: usize) -> Self {
        fn transpose<T: Copy>(table: &[T], width: usize, size: usize) -> Vec<T> {
            let rows = table.len() / size / width;
            let places = (0..rows).flat_map(|row| (0..width).map(move |column| column * rows + row));
            places.flat_map(|place| &table[place * size..][..size]).copied().collect()
        }
        match self {
            Self::Text { declared, numbers } => Self::Text { declared, numbers: transpose(&numbers, width, 1) },
            Self::Binary { scalar, bytes, big_endian } => {
                Self::Binary { scalar, bytes: transpose(&bytes, width, scalar.size()).into(), big_endian }
            }
        }
    }

    fn column(&self) -> Strided<'_> {
        match self {
            Self::Text { numbers, .. } => {
                Strided::packed(Scalar::F64, bytemuck::cast_slice(numbers), cfg!(target_endian = "big"))
            }
            Self::Binary { scalar, bytes, big_endian } => Strided::packed(*scalar, bytes, *big_endian),
        }
    }
}

/// Among integers, `1,000` must not become 1.
fn refuse_grouped_digits(mut cursor: Cursor, count: usize) -> Parsed<()> {
    (0..count).try_for_each(|_| {
        cursor.more();
        cursor.integer().map(drop)
    })
}
