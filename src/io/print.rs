//! Numbers as text, and rows of any kind encoded on all threads but written in order.

use std::io::{self, Write};
use std::ops::Range;

/// A number that prints in the fewest digits that read back as the same number.
pub trait Print: Copy {
    fn print(self, out: &mut Vec<u8>);
}

macro_rules! print_integers {
    ($($integer:ty)*) => {$(
        impl Print for $integer {
            #[inline]
            fn print(self, out: &mut Vec<u8>) {
                out.extend_from_slice(itoa::Buffer::new().format(self).as_bytes());
            }
        }
    )*};
}
print_integers!(i8 u8 i16 u16 i32 u32 i64 u64 usize);

macro_rules! print_reals {
    ($($real:ty)*) => {$(
        impl Print for $real {
            #[inline]
            fn print(self, out: &mut Vec<u8>) {
                let mut buffer = zmij::Buffer::new();
                let text = if self.is_nan() { "nan" } else { buffer.format(self) }.as_bytes();
                out.extend_from_slice(text.strip_suffix(b".0").unwrap_or(text));
            }
        }
    )*};
}
print_reals!(f32 f64);

/// Prints each value with a space after it.
#[inline]
pub fn spaced<T: Print>(values: impl IntoIterator<Item = T>, out: &mut Vec<u8>) {
    for value in values {
        value.print(out);
        out.push(b' ');
    }
}

/// Prints a polygon as its number of corners and then those.
#[inline]
pub fn counted(corners: &[u32], out: &mut Vec<u8>) {
    spaced([corners.len()], out);
    spaced(corners.iter().copied(), out);
}

/// An unused vertex has no normal. Many readers stop at `nan`, so it gets zeros.
pub fn normal(normal: [f64; 3], out: &mut Vec<u8>) {
    spaced(normal.map(|x| if x.is_finite() { x as f32 } else { 0.0 }), out);
}

/// Writes a line for each row. `print` leaves a separator after each value, and the last one becomes the line's end.
pub fn write_lines(sink: &mut dyn Write, rows: usize, print: impl Fn(usize, &mut Vec<u8>) + Sync) -> io::Result<()> {
    write_blocks(sink, rows, |block, out| {
        for row in block {
            print(row, out);
            out.pop();
            out.push(b'\n');
        }
    })
}

/// Writes what `encode` appends for each block of rows. The next blocks are encoded while these are written, in
/// buffers that are small enough to stay in cache and are used again.
pub fn write_blocks(
    sink: &mut dyn Write,
    rows: usize,
    encode: impl Fn(Range<usize>, &mut Vec<u8>) + Sync,
) -> io::Result<()> {
    write_encoded(sink, rows, &encode)
}

type Encoder<'a> = &'a (dyn Fn(Range<usize>, &mut Vec<u8>) + Sync);

/// Not generic, so that it is compiled once for all formats.
fn write_encoded(sink: &mut dyn Write, rows: usize, encode: Encoder) -> io::Result<()> {
    const BLOCK_ROWS: usize = if cfg!(test) { 5 } else { 8192 };
    let blocks = 4 * rayon::current_num_threads();
    let encode_from = |first: usize, buffers: &mut [Vec<u8>]| {
        crate::parallel::for_each(buffers.iter_mut().enumerate(), |(k, buffer)| {
            // Threads that grow neighbouring vectors in place would fight over the cache line of their lengths.
            let mut out = std::mem::take(buffer);
            out.clear();
            let start = first + k * BLOCK_ROWS;
            if start < rows {
                encode(start..rows.min(start + BLOCK_ROWS), &mut out);
            }
            *buffer = out;
        });
    };
    let (mut ready, mut next) = (vec![Vec::new(); blocks], vec![Vec::new(); blocks]);
    for first in (0..rows).step_by(blocks * BLOCK_ROWS) {
        rayon::in_place_scope(|scope| {
            scope.spawn(|_| encode_from(first, &mut next));
            ready.iter().try_for_each(|buffer| sink.write_all(buffer))
        })?;
        std::mem::swap(&mut ready, &mut next);
    }
    ready.iter().try_for_each(|buffer| sink.write_all(buffer))
}
