//! An order of the faces in which neighbours on the surface are near in memory.

use std::ops::Range;

use crate::Vec3;
use crate::geometry::{Bounds, at_corners};
use crate::parallel::{self, tabulate};

/// So few faces are near in memory whatever their order.
const SMALL_GROUP: usize = 128;

/// Bits that a pass sorts by: three for each halving of the cells. A large mesh starts with a wide digit.
const DIGIT: u32 = 9;
const WIDE_DIGIT: u32 = 12;

/// Faces whose keys are sorted together in cache.
const CHUNK: usize = 1 << 15;

/// The faces along a Morton curve, each placed at its earliest vertex.
pub fn along_morton_curve(points: &[Vec3], triangles: &[[u32; 3]]) -> Vec<u32> {
    // A sample of the faces sets the grid, so that stray vertices cannot squeeze the mesh into one cell.
    let sample = triangles.iter().step_by(1 + triangles.len() / 4096);
    let bounds: Bounds = sample.map(|triangle| points[triangle[0] as usize]).collect();
    let face_bits = usize::BITS - triangles.len().leading_zeros();
    let cell_bits = ((64 - face_bits) / 3).min(16);
    let last_cell = (1u32 << cell_bits) - 1;
    let scale = f64::from(last_cell) / bounds.extent();
    let code = |point: &Vec3| {
        let [x, y, z] = ((point - bounds.low) * scale).data.0[0].map(|cell| spread_bits((cell as u32).min(last_cell)));
        x << 2 | y << 1 | z
    };
    let codes = tabulate(points.len(), |vertex| code(&points[vertex]));
    let key = |face: usize| {
        let [a, b, c] = at_corners(&codes, triangles[face]);
        a.min(b).min(c) << face_bits | face as u64
    };
    let face = |key: &u64| (key & ((1 << face_bits) - 1)) as u32;

    // The first digit is sorted within chunks, and each of its groups then on its own, so that all threads have work.
    let width = if triangles.len() > 2 * CHUNK { WIDE_DIGIT } else { DIGIT };
    let shift = face_bits + 3 * cell_bits - width;
    let chunks = parallel::map((0..triangles.len()).step_by(CHUNK), |first| {
        let keys: Vec<u64> = (first..triangles.len().min(first + CHUNK)).map(key).collect();
        let mut sorted = vec![0; keys.len()];
        let starts = sort_by_digit(&keys, &mut sorted, shift..shift + width);
        (sorted, starts)
    });
    let shares = |digit: usize| chunks.iter().map(move |(keys, starts)| &keys[starts[digit]..starts[digit + 1]]);
    let sizes = (0..1 << width).map(|digit| shares(digit).map(<[u64]>::len).sum());
    let mut order = parallel::zeros(triangles.len());
    let groups = parallel::split_mut(&mut order, sizes).into_iter().enumerate().filter(|group| !group.1.is_empty());
    parallel::for_each(groups, |(digit, faces)| {
        let mut keys = shares(digit).collect::<Vec<_>>().concat();
        sort_roughly(&mut keys, &mut vec![0; faces.len()], face_bits..shift);
        faces.iter_mut().zip(&keys).for_each(|(slot, key)| *slot = face(key));
    });
    order
}

/// Puts two zero bits after each of the low 16.
fn spread_bits(value: u32) -> u64 {
    let steps = [(16, 0xff00_00ff), (8, 0x00f0_0f00_f00f), (4, 0x0c30_c30c_30c3), (2, 0x2492_4924_9249)];
    steps.into_iter().fold(u64::from(value), |bits, (shift, mask)| (bits | bits << shift) & mask)
}

/// A stable radix sort by a range of bits, from the top. It leaves small groups as they are.
fn sort_roughly(keys: &mut [u64], spare: &mut [u64], bits: Range<u32>) {
    if keys.len() <= SMALL_GROUP || bits.is_empty() {
        return;
    }
    let shift = bits.end.saturating_sub(DIGIT).max(bits.start);
    let starts = sort_by_digit(keys, spare, shift..bits.end);
    keys.copy_from_slice(spare);
    for &[start, end] in starts.array_windows() {
        sort_roughly(&mut keys[start..end], &mut spare[start..end], bits.start..shift);
    }
}

/// A counting sort. Returns where the keys of each digit start, and where the last ones end.
fn sort_by_digit(keys: &[u64], sorted: &mut [u64], bits: Range<u32>) -> Vec<usize> {
    let (digits, shift) = (1 << bits.len(), bits.start);
    let digit = |key: u64| (key >> shift) as usize & (digits - 1);
    let mut starts = vec![0; digits + 1];
    keys.iter().for_each(|&key| starts[digit(key) + 1] += 1);
    starts.iter_mut().fold(0, |start, count| start + std::mem::replace(count, start));
    for &key in keys {
        let next = &mut starts[digit(key) + 1];
        sorted[*next] = key;
        *next += 1;
    }
    starts
}
