//! Which face is in front at each sample, a band of rows at a time.

use std::ops::Range;

use crate::Vec3;
use crate::geometry::at_corners;

/// Each pixel has this many samples across and down.
pub(super) const SAMPLES: usize = 3;
/// Rows of pixels in a band, whose samples then stay in the cache.
pub(super) const BAND: usize = 16;

#[derive(Clone, Copy)]
pub(super) struct Hit {
    pub(super) face: u32,
    depth: f32,
}

impl Hit {
    pub(super) fn is_background(self) -> bool {
        self.depth == f32::NEG_INFINITY
    }
}

/// A triangle in pixel coordinates.
pub(super) struct Projected {
    pub(super) corners: [Vec3; 3],
    /// Twice the area; positive if the face is seen from behind.
    pub(super) signed_area: f64,
}

impl Projected {
    pub(super) fn new(points: &[Vec3], triangle: [u32; 3]) -> Self {
        let corners = at_corners(points, triangle);
        Self { corners, signed_area: (corners[1] - corners[0]).xy().perp(&(corners[2] - corners[0]).xy()) }
    }

    /// Barycentric coordinates. Two faces compute exactly opposite areas for their common edge, so no sample falls
    /// between them.
    pub(super) fn weights(&self, x: f64, y: f64) -> Vec3 {
        let [a, b, c] = &self.corners;
        let area = |p: &Vec3, q: &Vec3| (p.x - x) * (q.y - y) - (p.y - y) * (q.x - x);
        Vec3::new(area(b, c), area(c, a), area(a, b)) * self.signed_area.recip()
    }

    pub(super) fn depth(&self, weights: &Vec3) -> f64 {
        let [a, b, c] = &self.corners;
        weights.x * a.z + weights.y * b.z + weights.z * c.z
    }

    /// The samples along an axis that lie within the triangle's extent.
    fn samples(&self, axis: usize, within: &Range<usize>) -> Range<usize> {
        let [a, b, c] = self.corners.map(|corner| corner[axis] * SAMPLES as f64 + 0.5);
        (a.min(b).min(c) as usize).max(within.start)..(a.max(b).max(c) as usize).min(within.end)
    }
}

/// The pixel coordinate of a sample.
pub(super) fn centre(sample: usize) -> f64 {
    (sample as f64 + 0.5) / SAMPLES as f64
}

/// The faces that reach into each band.
pub(super) fn sort_into_bands(points: &[Vec3], triangles: &[[u32; 3]], height: usize) -> Vec<Vec<u32>> {
    let mut bands = vec![Vec::new(); height.div_ceil(BAND)];
    for (face, &triangle) in triangles.iter().enumerate() {
        let rows = Projected::new(points, triangle).samples(1, &(0..height * SAMPLES));
        if !rows.is_empty() {
            let reached = rows.start / (BAND * SAMPLES)..=(rows.end - 1) / (BAND * SAMPLES);
            bands[reached].iter_mut().for_each(|band| band.push(face as u32));
        }
    }
    bands
}

/// The nearest of `faces` at each sample of a band, row by row.
pub(super) fn nearest(points: &[Vec3], triangles: &[[u32; 3]], faces: &[u32], band: usize, width: usize) -> Vec<Hit> {
    let (columns, rows) = (0..width * SAMPLES, band * BAND * SAMPLES..(band + 1) * BAND * SAMPLES);
    let mut hits = vec![Hit { face: 0, depth: f32::NEG_INFINITY }; columns.len() * rows.len()];
    for &face in faces {
        let triangle = Projected::new(points, triangles[face as usize]);
        let across = triangle.samples(0, &columns);
        for row in triangle.samples(1, &rows) {
            for column in crossed(&triangle, centre(row), &across) {
                let weights = triangle.weights(centre(column), centre(row));
                if weights.x < 0.0 || weights.y < 0.0 || weights.z < 0.0 {
                    continue;
                }
                let (depth, hit) =
                    (triangle.depth(&weights) as f32, &mut hits[(row - rows.start) * columns.end + column]);
                if depth.is_finite() && depth > hit.depth {
                    *hit = Hit { face, depth };
                }
            }
        }
    }
    hits
}

/// Narrows a wide row to where the triangle crosses it, so that a long sliver does not cost its whole bounding box.
fn crossed(triangle: &Projected, y: f64, columns: &Range<usize>) -> Range<usize> {
    if columns.len() < 8 {
        return columns.clone();
    }
    let (mut left, mut right) = (f64::INFINITY, f64::NEG_INFINITY);
    for (from, to) in [(0, 1), (1, 2), (2, 0)].map(|(i, j)| (triangle.corners[i], triangle.corners[j])) {
        let share = (y - from.y) / (to.y - from.y);
        if (0.0..=1.0).contains(&share) {
            let x = (from.x + share * (to.x - from.x)) * SAMPLES as f64;
            (left, right) = (left.min(x), right.max(x));
        }
    }
    (left as usize).max(columns.start)..(right as usize + 1).min(columns.end)
}
