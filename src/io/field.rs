//! A table on its way into a file: values borrowed from the mesh or the results, and the type to store them in.

use std::borrow::Cow;
use std::io::{self, Write};
use std::ops::Range;

use super::print::{self, Print};
use crate::mesh::{Attribute, Number, Role, Scalar, Values, with_values};
use crate::parallel::first_where;

pub struct Field<'a> {
    pub name: String,
    pub columns: Vec<String>,
    /// Whether `columns` are names of their own, and not made up from the name or the role.
    pub names_columns: bool,
    pub role: Role,
    /// Whether a command computed it, rather than the input holding it.
    pub is_result: bool,
    data: Box<dyn Data + 'a>,
}

/// Where rows go in a block of fixed-size binary records.
#[derive(Clone, Copy)]
struct Slot {
    stride: usize,
    offset: usize,
    width: usize,
    big_endian: bool,
}

/// The loops over values, compiled once for each number type.
trait Data: Sync {
    fn scalar(&self) -> Scalar;
    fn len(&self) -> usize;
    fn get(&self, index: usize) -> f64;
    fn to_values(&self) -> Values;
    fn print(&self, values: Range<usize>, separator: u8, out: &mut Vec<u8>);
    fn pack(&self, values: Range<usize>, slot: Slot, records: &mut [u8]);
}

/// Values of one type that `store` converts as they are written.
struct Stored<'a, T: Number, F> {
    values: Cow<'a, [T]>,
    store: F,
}

impl<T: Number, S: Number + Print, F: Fn(T) -> S + Sync> Data for Stored<'_, T, F> {
    fn scalar(&self) -> Scalar {
        S::SCALAR
    }

    fn len(&self) -> usize {
        self.values.len()
    }

    fn get(&self, index: usize) -> f64 {
        self.values[index].to_f64()
    }

    fn to_values(&self) -> Values {
        S::wrap(self.values.iter().copied().map(&self.store).collect())
    }

    fn print(&self, values: Range<usize>, separator: u8, out: &mut Vec<u8>) {
        for &value in &self.values[values] {
            (self.store)(value).print(out);
            out.push(separator);
        }
    }

    fn pack(&self, values: Range<usize>, slot: Slot, records: &mut [u8]) {
        let values = &self.values[values];
        // A constant width unrolls the inner loop.
        match slot.width {
            1 => self.pack_rows(values, Slot { width: 1, ..slot }, records),
            3 => self.pack_rows(values, Slot { width: 3, ..slot }, records),
            _ => self.pack_rows(values, slot, records),
        }
    }
}

impl<T: Number, S: Number, F: Fn(T) -> S> Stored<'_, T, F> {
    #[inline(always)]
    fn pack_rows(&self, values: &[T], slot: Slot, records: &mut [u8]) {
        for (row, record) in values.chunks_exact(slot.width).zip(records.chunks_exact_mut(slot.stride)) {
            let place = &mut record[slot.offset..][..slot.width * size_of::<S>()];
            for (&value, bytes) in row.iter().zip(place.chunks_exact_mut(size_of::<S>())) {
                (self.store)(value).to_bytes(bytes, slot.big_endian);
            }
        }
    }
}

fn unchanged<'a, T: Number + Print>(values: impl Into<Cow<'a, [T]>>) -> Box<dyn Data + 'a> {
    Box::new(Stored { values: values.into(), store: |value: T| value })
}

fn reals(values: &[f64], as_f32: bool) -> Box<dyn Data + '_> {
    if as_f32 {
        Box::new(Stored { values: values.into(), store: |value: f64| value as f32 })
    } else {
        unchanged(values)
    }
}

pub fn is_exact_in_f32(values: &[f64]) -> bool {
    first_where(values, |x| f64::from(x as f32) != x && !x.is_nan()).is_none()
}

/// Whether `f32` keeps seven digits of the largest value. Far smaller ones beside it are rounding noise.
pub fn suits_f32(values: &[f64]) -> bool {
    let exceeds = |bound: f32| move |x: f64| x.abs() > f64::from(bound) && x.is_finite();
    first_where(values, exceeds(f32::MAX)).is_none()
        && (values.iter().copied().any(exceeds(f32::MIN_POSITIVE / f32::EPSILON))
            || first_where(values, exceeds(0.0)).is_none())
}

impl<'a> Field<'a> {
    fn new(name: &str, columns: &[&str], role: Role, data: Box<dyn Data + 'a>) -> Self {
        let columns = columns.iter().map(|&column| column.to_owned()).collect();
        Self { name: name.to_owned(), columns, names_columns: false, role, is_result: false, data }
    }

    /// As `f32` only where that loses nothing. Text is read back as `f64`, so there it always would.
    pub fn positions(positions: &'a [[f64; 3]], ascii: bool) -> Self {
        let values = positions.as_flattened();
        Self::new("Points", &["x", "y", "z"], Role::Plain, reals(values, !ascii && is_exact_in_f32(values)))
    }

    pub fn normals(normals: &'a [[f64; 3]], as_f32: bool) -> Self {
        let (name, columns) = Role::Normal.names();
        Self { is_result: true, ..Self::new(name, columns, Role::Normal, reals(normals.as_flattened(), as_f32)) }
    }

    /// A bare array with `width` values in a row.
    pub fn array<T: Number + Print>(name: &str, width: usize, values: impl Into<Cow<'a, [T]>>) -> Self {
        Self::new(name, &vec![""; width], Role::Plain, unchanged(values))
    }

    pub fn kept(attribute: &'a Attribute) -> Self {
        let data = with_values!(&attribute.values, values => unchanged(values));
        let names_columns = !attribute.columns.is_empty();
        Self {
            columns: attribute.column_names(),
            names_columns,
            ..Self::new(&attribute.name, &[], attribute.role, data)
        }
    }

    pub fn computed(attribute: &'a Attribute, as_f32: bool) -> Self {
        let mut field = Self { is_result: true, ..Self::kept(attribute) };
        if let Values::F64(values) = &attribute.values {
            field.data = reals(values, as_f32 && suits_f32(values));
        }
        field
    }

    pub fn width(&self) -> usize {
        self.columns.len()
    }

    pub fn rows(&self) -> usize {
        self.data.len() / self.width()
    }

    pub fn scalar(&self) -> Scalar {
        self.data.scalar()
    }

    pub fn row_bytes(&self) -> usize {
        self.width() * self.scalar().size()
    }

    pub fn get(&self, row: usize, column: usize) -> f64 {
        self.data.get(row * self.width() + column)
    }

    /// A row of a field that is three wide.
    pub fn vector(&self, row: usize) -> [f64; 3] {
        [0, 1, 2].map(|column| self.get(row, column))
    }

    pub fn to_reals(&self) -> Vec<f64> {
        (0..self.data.len()).map(|index| self.data.get(index)).collect()
    }

    fn any(&self, test: impl Fn(f64) -> bool) -> bool {
        (0..self.data.len()).any(|index| test(self.data.get(index)))
    }

    pub fn fits_i32(&self) -> bool {
        !self.any(|x| f64::from(x as i32) != x)
    }

    pub fn is_finite(&self) -> bool {
        !self.scalar().is_real() || !self.any(|x| !x.is_finite())
    }

    /// Whether it has integers that lose digits even in `f64`.
    pub fn has_long_ids(&self) -> bool {
        matches!(self.scalar(), Scalar::I64 | Scalar::U64) && self.any(|x| x.abs() >= 2f64.powi(53))
    }

    /// A field for each column.
    pub fn split(&self) -> Vec<Self> {
        let column = |(k, name): (usize, &String)| {
            let reals: Vec<f64> = (0..self.rows()).map(|row| self.get(row, k)).collect();
            let data = with_values!(Values::rounded(self.scalar(), &reals), values => unchanged(values));
            Self { is_result: self.is_result, ..Self::new(name, &[name], Role::Plain, data) }
        };
        self.columns.iter().enumerate().map(column).collect()
    }

    pub fn set_values(&mut self, values: Values) {
        self.data = with_values!(values, values => unchanged(values));
    }

    pub fn select(&mut self, rows: &[u32]) {
        self.set_values(self.data.to_values().select(self.width(), rows));
    }

    /// Stores the values as `scalar` if they fit it, and otherwise as `f64`.
    pub fn store_as(&mut self, scalar: Scalar) {
        self.set_values(Values::declared(scalar, self.to_reals()));
    }

    /// Puts 0 in place of NaN and infinity.
    pub fn make_finite(&mut self) {
        let reals: Vec<f64> = self.to_reals().into_iter().map(|x| if x.is_finite() { x } else { 0.0 }).collect();
        self.set_values(Values::rounded(self.scalar(), &reals));
    }

    /// The value of a colour's channel at full strength.
    fn full_color(&self) -> f64 {
        match self.scalar() {
            Scalar::U16 if self.any(|channel| channel > 255.0) => 65535.0,
            scalar if scalar.is_real() && !self.any(|channel| channel >= 2.0) => 1.0,
            _ => 255.0,
        }
    }

    /// Rescales a colour to bytes, or to reals up to 1.
    pub fn store_color_as(&mut self, scalar: Scalar) {
        let full = self.full_color();
        let rescale = |channel: f64| if scalar.is_real() { channel / full } else { (channel / full * 255.0).round() };
        self.set_values(Values::rounded(scalar, &self.to_reals().into_iter().map(rescale).collect::<Vec<_>>()));
    }

    /// Leaves a colour its first three channels. Returns whether it was opaque anyway.
    pub fn drop_alpha(&mut self) -> bool {
        let full = self.full_color();
        let was_opaque = self.width() == 3 || (0..self.rows()).all(|row| self.get(row, 3) == full);
        let channels: Vec<f64> = (0..self.rows()).flat_map(|row| self.vector(row)).collect();
        self.set_values(Values::rounded(self.scalar(), &channels));
        self.columns.truncate(3);
        was_opaque
    }

    /// Prints a row with `separator` after each value.
    #[inline]
    pub fn print(&self, row: usize, separator: u8, out: &mut Vec<u8>) {
        self.data.print(row * self.width()..(row + 1) * self.width(), separator, out);
    }

    pub fn write_text(&self, sink: &mut dyn Write) -> io::Result<()> {
        print::write_lines(sink, self.rows(), |row, out| self.print(row, b' ', out))
    }

    pub fn write_binary(&self, big_endian: bool, sink: &mut dyn Write) -> io::Result<()> {
        print::write_blocks(sink, self.rows(), |rows, out| pack(&[self], rows, big_endian, out))
    }
}

/// Appends a binary record for each row, with the fields side by side.
pub fn pack(fields: &[&Field], rows: Range<usize>, big_endian: bool, out: &mut Vec<u8>) {
    let start = out.len();
    out.resize(start + rows.len() * fields.iter().map(|field| field.row_bytes()).sum::<usize>(), 0);
    fill(fields, rows, 0, big_endian, &mut out[start..]);
}

/// Puts the fields side by side into existing records, one for each row, from `offset` on.
pub fn fill(fields: &[&Field], rows: Range<usize>, mut offset: usize, big_endian: bool, records: &mut [u8]) {
    let Some(stride) = records.len().checked_div(rows.len()) else { return };
    for field in fields {
        let width = field.width();
        field.data.pack(rows.start * width..rows.end * width, Slot { stride, offset, width, big_endian }, records);
        offset += field.row_bytes();
    }
}
