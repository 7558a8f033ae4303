//! Offsets closed surfaces until they hold given volumes.

use nalgebra::Vector4;

use crate::Vec3;
use crate::geometry::at_corners;
use crate::surface::Parts;

/// A lone voxel, which grows sixfold, needs them all.
const NEWTON_STEPS: usize = 5;

/// Closed surfaces. Each has an apex of its own, since terms about a far origin would cancel.
pub struct Bodies<'a> {
    pub parts: Parts,
    triangles: &'a [[u32; 3]],
    apices: Vec<Vec3>,
}

impl<'a> Bodies<'a> {
    pub fn new(parts: Parts, points: &[Vec3], triangles: &'a [[u32; 3]]) -> Self {
        let mut apices = vec![Vec3::zeros(); parts.count];
        parts.runs().for_each(|(body, vertices)| apices[body] = points[vertices.start]);
        Self { parts, triangles, apices }
    }

    pub fn of(&self, vertex: usize) -> usize {
        self.parts.of[vertex] as usize
    }

    pub fn apex(&self, vertex: usize) -> Vec3 {
        self.apices[self.of(vertex)]
    }

    /// The volume of each as a cubic in `t`, when the `points` move by `t` times their `directions`.
    pub fn cubics(&self, points: &[Vec3], directions: &[Vec3]) -> Vec<Vector4<f64>> {
        self.parts.face_totals(self.triangles, |face| {
            let triangle = self.triangles[face];
            let [a, b, c] = at_corners(points, triangle).map(|corner| corner - self.apex(triangle[0] as usize));
            let [u, v, w] = at_corners(directions, triangle);
            let (constant, linear, square) = (b.cross(&c), b.cross(&w) + v.cross(&c), v.cross(&w));
            Vector4::new(
                a.dot(&constant),
                a.dot(&linear) + u.dot(&constant),
                a.dot(&square) + u.dot(&linear),
                u.dot(&square),
            ) / 6.0
        })
    }
}

/// The `t` near 0, and within `limit` of it, at which a volume reaches its target. It is 0 where the volume does not grow.
pub fn offset(cubic: Vector4<f64>, target: f64, limit: f64) -> f64 {
    (0..NEWTON_STEPS).fold(0.0, |t, _| {
        let volume = cubic.dot(&Vector4::new(1.0, t, t * t, t * t * t));
        let rate = cubic.dot(&Vector4::new(0.0, 1.0, 2.0 * t, 3.0 * t * t));
        if rate > 0.0 { (t + (target - volume) / rate).max(-limit).min(limit) } else { t }
    })
}
