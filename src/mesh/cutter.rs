//! Cuts a polygon into triangles that keep its winding, its outline and every one of its vertices.
//!
//! A vertex on a straight stretch matters as much as any other: a neighbouring face uses it, so leaving it out would
//! open a crack.

use std::collections::HashSet;
use std::f64::consts::PI;

use earcut::Earcut;
use nalgebra::Vector2;

use crate::Vec3;
use crate::geometry::angle_between;
use crate::surface::{Edge, Editable, Hinge};

/// A corner counts as straight if the sine of its turn is below this, which covers coordinates rounded to `f32`.
const STRAIGHT: f64 = 1e-6;

/// Buffers that serve one polygon after another.
#[derive(Default)]
pub struct Cutter {
    points: Vec<Vec3>,
    outline: Vec<Vector2<f64>>,
    earcut: Earcut<f64>,
    ears: Vec<u32>,
    triangles: Vec<[u32; 3]>,
}

impl Cutter {
    /// Triangles that index the polygon's own corners.
    pub fn cut(&mut self, points: impl Iterator<Item = Vec3>) -> &[[u32; 3]] {
        self.points.clear();
        self.points.extend(points);
        match self.points.len() {
            0..3 => return &[],
            3 => return &[[0, 1, 2]],
            _ => self.flatten(),
        }
        if self.outline.len() == 4 {
            let (usual, other) = (&[[0, 1, 2], [0, 2, 3]], &[[0, 1, 3], [1, 2, 3]]);
            let smaller = |pair: &[[u32; 3]; 2]| self.area(pair[0]).min(self.area(pair[1]));
            return if smaller(usual) > STRAIGHT * smaller(other) { usual } else { other };
        }
        self.earcut.earcut(self.outline.iter().map(|p| [p.x, p.y]), &[], &mut self.ears);
        self.triangles.clear();
        self.triangles.extend_from_slice(self.ears.as_chunks().0);
        if self.triangles.iter().map(|&triangle| self.area(triangle)).sum::<f64>() < 0.0 {
            self.triangles.iter_mut().for_each(|triangle| triangle.swap(1, 2));
        }
        if self.triangles.len() + 2 != self.outline.len() {
            self.split_at_skipped_corners();
            self.attach_unused_corners();
        }
        if self.triangles.len() + 2 != self.outline.len() && self.has_distinct_corners() {
            // A warped polygon can cross itself in this view. A fan is arbitrary, but it leaves no hole.
            self.triangles.clear();
            self.triangles.extend((2..self.outline.len() as u32).map(|corner| [0, corner - 1, corner]));
            return &self.triangles;
        }
        self.flip_to_delaunay();
        &self.triangles
    }

    /// Views the polygon along the axis nearest to its normal, counter-clockwise and about one unit across.
    fn flatten(&mut self) {
        let origin = self.points[0];
        let extent = self.points.iter().map(|p| (p - origin).amax()).fold(f64::MIN_POSITIVE, f64::max);
        // A power of two scales exactly, so corners that were collinear stay so.
        let scale = (-extent.log2().floor()).exp2();
        self.points.iter_mut().for_each(|p| *p = (*p - origin).map(|x| if x.is_finite() { x * scale } else { 0.0 }));
        let normal: Vec3 = self.points.array_windows().map(|[p, q]| p.cross(q)).sum();
        let axis = normal.iamax();
        let (u, v) = ((axis + 1) % 3, (axis + 2) % 3);
        self.outline.clear();
        self.outline.extend(self.points.iter().map(|p| Vector2::new(p[u], p[v] * normal[axis].signum())));
    }

    /// A polygon that reaches a hole by a bridge visits some points twice.
    fn has_distinct_corners(&self) -> bool {
        let mut seen = HashSet::new();
        self.points.iter().all(|point| seen.insert(point.map(f64::to_bits)))
    }

    /// Twice the signed area.
    fn area(&self, triangle: [u32; 3]) -> f64 {
        let [a, b, c] = triangle.map(|corner| self.outline[corner as usize]);
        (b - a).perp(&(c - a))
    }

    /// Ear cutting passes over straight corners. They then lie on an edge that has no twin, which is split at them.
    fn split_at_skipped_corners(&mut self) {
        let count = self.outline.len() as u32;
        let edges: HashSet<_> = self.triangles.iter().flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]).collect();
        let is_open = |a: u32, b: u32| b != (a + 1) % count && edges.contains(&(a, b)) && !edges.contains(&(b, a));
        let mut pending = std::mem::take(&mut self.triangles);
        while let Some([a, b, c]) = pending.pop() {
            let split = [[a, b, c], [b, c, a], [c, a, b]]
                .into_iter()
                .filter(|&[a, b, _]| is_open(a, b))
                .map(|[a, b, apex]| (self.corners_along(a, b), apex))
                .find(|(chain, _)| chain.len() > 2);
            // A simple polygon ends with two triangles fewer than corners; the bound stops one that overlaps itself.
            match split.filter(|_| pending.len() + self.triangles.len() < count as usize) {
                Some((chain, apex)) => pending.extend(chain.array_windows().map(|&[p, q]| [p, q, apex])),
                None => self.triangles.push([a, b, c]),
            }
        }
    }

    /// `a`, the corners that lie between `a` and `b` in order, and `b`.
    fn corners_along(&self, a: u32, b: u32) -> Vec<u32> {
        let start = self.outline[a as usize];
        let edge = self.outline[b as usize] - start;
        let length = edge.norm_squared();
        let mut between: Vec<(f64, u32)> = (self.outline.iter().zip(0..))
            .filter(|(p, _)| edge.perp(&(*p - start)).abs() <= STRAIGHT * length)
            .map(|(p, corner)| (edge.dot(&(p - start)), corner))
            .filter(|&(along, _)| 0.0 < along && along < length)
            .collect();
        between.sort_by(|p, q| p.0.total_cmp(&q.0));
        between.dedup_by_key(|p| p.0);
        [a].into_iter().chain(between.into_iter().map(|(_, corner)| corner)).chain([b]).collect()
    }

    /// Ear cutting leaves slivers, some without area where rounding has bent a straight stretch. Flipping each
    /// diagonal whose opposite angles exceed a half turn removes all that can be removed.
    fn flip_to_delaunay(&mut self) {
        let mut pending: Vec<Edge> = self.triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]).collect();
        // An outline of one repeated point leaves triangles that repeat a corner.
        if pending.iter().any(|[a, b]| a == b) {
            return;
        }
        let mut mesh = Editable::new(self.points.clone(), self.triangles.clone());
        // Enough for any outline of a hundred corners; it stops the quadratic worst case of far longer ones.
        let mut flips_left = 5000 + 4 * self.outline.len();
        while let Some([p, q]) = pending.pop().filter(|_| flips_left > 0) {
            // Ear cutting may leave a vertex with very many faces, so the search starts from the other end.
            let edge = if mesh.star(p).len() <= mesh.star(q).len() { [p, q] } else { [q, p] };
            let Some(hinge @ Hinge { edge: [a, b], apexes: [c, d], .. }) = mesh.hinge(edge) else { continue };
            let angle_at = |apex: u32| angle_between(&(mesh.at(a) - mesh.at(apex)), &(mesh.at(b) - mesh.at(apex)));
            if angle_at(c) + angle_at(d) > PI + STRAIGHT && self.area([a, d, c]).min(self.area([b, c, d])) > 0.0 {
                mesh.flip(&hinge);
                pending.extend([[a, d], [d, b], [b, c], [c, a]]);
                flips_left -= 1;
            }
        }
        self.triangles.clear();
        self.triangles.extend(mesh.faces().map(|face| mesh.triangle(face)));
    }

    /// What remains is repeated points and spikes. Triangles without area keep them attached.
    fn attach_unused_corners(&mut self) {
        let count = self.outline.len() as u32;
        let mut used = vec![false; count as usize];
        self.triangles.as_flattened().iter().for_each(|&corner| used[corner as usize] = true);
        if self.triangles.is_empty() {
            (used[0], used[count as usize - 1]) = (true, true);
        }
        let mut anchor = used.iter().rposition(|&used| used).unwrap_or(0) as u32;
        for corner in 0..count {
            if used[corner as usize] {
                anchor = corner;
            } else {
                self.triangles.push([anchor, corner, (corner + 1) % count]);
            }
        }
    }
}
