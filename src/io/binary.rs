//! Numbers at a fixed stride in a file's bytes, decoded on all threads with one dispatch on their type.

use bytemuck::Pod;

use crate::mesh::{Number, Scalar, Values, with_type};
use crate::parallel;

/// A table of `rows` by `width` numbers. Its maker checks that `bytes` reaches the end of the last row.
#[derive(Clone, Copy)]
pub struct Strided<'a> {
    /// From the first number on.
    pub bytes: &'a [u8],
    pub scalar: Scalar,
    pub rows: usize,
    pub width: usize,
    pub stride: usize,
    pub big_endian: bool,
}

/// A number as an index. One that cannot be an index becomes `u32::MAX`, which no mesh accepts.
#[inline]
pub fn index<T: Number>(number: T) -> u32 {
    match T::SCALAR {
        Scalar::U32 => bytemuck::cast(number),
        Scalar::I32 => bytemuck::cast::<T, i32>(number).max(-1) as u32,
        _ => Some(number.to_f64()).filter(|&x| f64::from(x as u32) == x).map_or(u32::MAX, |x| x as u32),
    }
}

impl<'a> Strided<'a> {
    /// One column that fills `bytes`.
    pub fn packed(scalar: Scalar, bytes: &'a [u8], big_endian: bool) -> Self {
        Self { bytes, scalar, rows: bytes.len() / scalar.size(), width: 1, stride: scalar.size(), big_endian }
    }

    /// One column of values that are in memory already.
    pub fn of(values: &'a Values) -> Self {
        Self::packed(values.scalar(), values.as_bytes(), cfg!(target_endian = "big"))
    }

    /// How many numbers there are.
    pub fn len(&self) -> usize {
        self.rows * self.width
    }

    /// The same packed numbers, three to a row.
    pub fn in_threes(self) -> Self {
        Self { rows: self.rows / 3, width: 3, stride: 3 * self.stride, ..self }
    }

    /// Whether `next` is the neighbouring column of the same table.
    pub fn is_followed_by(&self, next: &Self) -> bool {
        self.scalar == next.scalar
            && self.bytes.get(self.scalar.size()..).is_some_and(|after| std::ptr::eq(after, next.bytes))
            && self.stride > self.scalar.size()
    }

    pub fn values(&self) -> Values {
        with_type!(self.scalar, T => T::wrap(self.gather(|number: T| number)))
    }

    pub fn indices(&self) -> Vec<u32> {
        with_type!(self.scalar, T => self.gather(index::<T>))
    }

    /// The width must be 3.
    pub fn points(&self) -> Vec<[f64; 3]> {
        let mut points = vec![[0.0; 3]; self.rows];
        with_type!(self.scalar, T => self.gather_into(points.as_flattened_mut(), T::to_f64));
        points
    }

    fn gather<T: Number, U: Pod + Send>(&self, convert: impl Fn(T) -> U + Sync) -> Vec<U> {
        let mut table = bytemuck::zeroed_vec(self.len());
        self.gather_into(&mut table, convert);
        table
    }

    fn gather_into<T: Number, U: Send>(&self, table: &mut [U], convert: impl Fn(T) -> U + Sync) {
        const BLOCK_ROWS: usize = 1 << 15;
        if table.is_empty() {
            return;
        }
        let blocks = table.chunks_mut(BLOCK_ROWS * self.width).collect::<Vec<_>>();
        for_each_block(blocks, &|k, block| {
            let bytes = &self.bytes[k * BLOCK_ROWS * self.stride..];
            // A constant width unrolls the inner loop.
            match self.width {
                1 => self.convert_rows(bytes, 1, block, &convert),
                3 => self.convert_rows(bytes, 3, block, &convert),
                width => self.convert_rows(bytes, width, block, &convert),
            }
        });
    }

    #[inline(always)]
    fn convert_rows<T: Number, U>(&self, bytes: &[u8], width: usize, table: &mut [U], convert: impl Fn(T) -> U) {
        for (row, record) in table.chunks_exact_mut(width).zip(bytes.chunks(self.stride)) {
            for (value, bytes) in row.iter_mut().zip(record[..width * size_of::<T>()].chunks_exact(size_of::<T>())) {
                *value = convert(T::from_bytes(bytes, self.big_endian));
            }
        }
    }
}

/// Takes the work as a trait object, so that this is compiled once for each output type and not for each pair.
fn for_each_block<U: Send>(blocks: Vec<&mut [U]>, work: &(dyn Fn(usize, &mut [U]) + Sync)) {
    parallel::for_each(blocks.into_iter().enumerate(), |(k, block)| work(k, block));
}
