//! An order of the faces in which neighbours on the surface are near in memory.

use std::ops::Range;

use crate::Vec3;
use crate::geometry::{Bounds, at_corners};
use crate::parallel::{self, tabulate};

/// So few faces are near in memory whatever their order.
const SMALL_GROUP: usize = 128;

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
    let mut keys = tabulate(triangles.len(), key);
    let mut spare = vec![0; keys.len()];
    sort_roughly(&mut keys, &mut spare, face_bits..face_bits + 3 * cell_bits);
    tabulate(keys.len(), |k| (keys[k] & ((1 << face_bits) - 1)) as u32)
}

/// Puts two zero bits after each of the low 16.
fn spread_bits(value: u32) -> u64 {
    let steps = [(16, 0xff00_00ff), (8, 0x00f0_0f00_f00f), (4, 0x0c30_c30c_30c3), (2, 0x2492_4924_9249)];
    steps.into_iter().fold(u64::from(value), |bits, (shift, mask)| (bits | bits << shift) & mask)
}

/// A stable radix sort by a range of bits, from the top. It leaves small groups as they are.
fn sort_roughly(keys: &mut [u64], spare: &mut [u64], bits: Range<u32>) {
    let shift = bits.end.saturating_sub(if keys.len() > 1 << 16 { 12 } else { 9 }).max(bits.start);
    let mut ends = vec![0u32; 1 << (bits.end - shift)];
    let mask = ends.len() - 1;
    let digit = |key: u64| (key >> shift) as usize & mask;
    keys.iter().for_each(|&key| ends[digit(key)] += 1);
    ends.iter_mut().fold(0, |start, count| start + std::mem::replace(count, start));
    for &key in &*keys {
        let end = &mut ends[digit(key)];
        spare[*end as usize] = key;
        *end += 1;
    }

    let (mut groups, mut rest, mut start) = (Vec::new(), (keys, spare), 0);
    for end in ends {
        let length = (end - std::mem::replace(&mut start, end)) as usize;
        let ((keys, later_keys), (sorted, later_spare)) = (rest.0.split_at_mut(length), rest.1.split_at_mut(length));
        rest = (later_keys, later_spare);
        if length > SMALL_GROUP && shift > bits.start {
            groups.push((keys, sorted));
        } else if length > 0 {
            keys.copy_from_slice(sorted);
        }
    }
    parallel::for_each(groups, |(keys, sorted)| {
        sort_roughly(sorted, keys, bits.start..shift);
        keys.copy_from_slice(sorted);
    });
}
