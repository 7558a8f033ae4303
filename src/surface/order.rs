//! An order of the faces in which neighbours on the surface are near in memory.

use rayon::prelude::*;

use super::triangle::at_corners;
use crate::Vec3;

/// An axis-aligned box.
#[derive(Debug, Clone, Copy)]
pub struct Bounds {
    pub low: Vec3,
    pub high: Vec3,
}

impl Bounds {
    pub const EMPTY: Self = Self {
        low: Vec3::new(f64::INFINITY, f64::INFINITY, f64::INFINITY),
        high: Vec3::new(f64::NEG_INFINITY, f64::NEG_INFINITY, f64::NEG_INFINITY),
    };

    pub fn of(points: &[Vec3]) -> Self {
        let chunk = |points: &[Vec3]| points.iter().fold(Self::EMPTY, Self::with);
        points
            .par_chunks(1 << 14)
            .map(chunk)
            .reduce(|| Self::EMPTY, |a, b| Self { low: a.low.inf(&b.low), high: a.high.sup(&b.high) })
    }

    pub fn with(self, point: &Vec3) -> Self {
        Self {
            low: self.low.zip_map(point, |low, x| if x < low { x } else { low }),
            high: self.high.zip_map(point, |high, x| if x > high { x } else { high }),
        }
    }

    /// The longest side.
    pub fn extent(&self) -> f64 {
        (self.high - self.low).max()
    }
}

/// The faces along a Morton curve, each placed at its earliest vertex.
pub fn along_morton_curve(points: &[Vec3], triangles: &[[u32; 3]]) -> Vec<u32> {
    // A sample of the faces sets the grid, so that stray vertices cannot squeeze the mesh into one cell.
    let sample = triangles.iter().step_by(1 + triangles.len() / 4096);
    let bounds = sample.fold(Bounds::EMPTY, |bounds, triangle| bounds.with(&points[triangle[0] as usize]));
    let face_bits = usize::BITS - triangles.len().leading_zeros();
    let last_cell = (1u32 << ((64 - face_bits) / 3).min(16)) - 1;
    let scale = f64::from(last_cell) / bounds.extent();
    let code = |point: &Vec3| {
        let [x, y, z] = ((point - bounds.low) * scale).data.0[0].map(|cell| spread_bits((cell as u32).min(last_cell)));
        x << 2 | y << 1 | z
    };
    let codes: Vec<u64> = points.par_iter().map(code).collect();
    let key = |(face, &triangle): (usize, &[u32; 3])| {
        let [a, b, c] = at_corners(&codes, triangle);
        a.min(b).min(c) << face_bits | face as u64
    };
    let mut keys: Vec<u64> = triangles.par_iter().enumerate().map(key).collect();
    sort(&mut keys, rayon::current_num_threads());
    keys.par_iter().map(|key| (key & ((1 << face_bits) - 1)) as u32).collect()
}

/// Puts two zero bits after each of the low 16.
fn spread_bits(value: u32) -> u64 {
    let steps = [(16, 0xff00_00ff), (8, 0x00f0_0f00_f00f), (4, 0x0c30_c30c_30c3), (2, 0x2492_4924_9249)];
    steps.into_iter().fold(u64::from(value), |bits, (shift, mask)| (bits | bits << shift) & mask)
}

/// Halves the keys between threads, then leaves them to the standard sort, which is faster than rayon's.
fn sort(keys: &mut [u64], threads: usize) {
    if threads < 2 || keys.len() < 1 << 14 {
        return keys.sort_unstable();
    }
    let (low, _, high) = keys.select_nth_unstable(keys.len() / 2);
    rayon::join(|| sort(low, threads / 2), || sort(high, threads / 2));
}
