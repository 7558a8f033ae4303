//! The heights of the input over a triangle of the draft.
//!
//! Both are piecewise linear, so the extremes lie where the input's vertices and edges fall on the triangle, or at the
//! triangle's corners. Those points are found by spreading over the input from a face under the triangle's centre. It
//! never crosses a feature or jumps to another sheet, and it keeps no state between triangles.

use wide::f64x4;

use super::reference::Reference;
use crate::Vec3;
use crate::surface::NONE;

/// The triangle is shrunk by this share, so that a wall that rises from one of its sides does not count as over it.
const INSET: f64 = 1e-7;
/// A walk can circle on a folded or very irregular mesh.
const LONGEST_WALK: usize = 2000;

/// The weights of a triangle's centre.
pub const CENTRE: [f64; 2] = [1.0 / 3.0; 2];

/// Maps a point to its weights for corners 1 and 2 of a triangle, and its height over that, both seen along an axis.
pub struct Frame {
    origin: Vec3,
    gradients: [Vec3; 3],
}

impl Frame {
    /// There is none unless the triangle faces the unit `axis`.
    #[inline]
    pub fn new([origin, b, c]: [Vec3; 3], axis: Vec3) -> Option<Self> {
        let (u, v) = (b - origin, c - origin);
        let cross = u.cross(&v);
        let scale = Some(cross.dot(&axis).recip()).filter(|&scale| scale > 0.0 && scale.is_finite())?;
        Some(Self { origin, gradients: [v.cross(&axis) * scale, axis.cross(&u) * scale, cross * scale] })
    }

    #[inline(always)]
    fn local(&self, reference: &Reference, face: u32) -> [Vec3; 3] {
        let local = |point: Vec3| {
            let offset = point - self.origin;
            Vec3::new(self.gradients[0].dot(&offset), self.gradients[1].dot(&offset), self.gradients[2].dot(&offset))
        };
        let [a, b, c] = reference.corners(face);
        [local(a), local(b), local(c)]
    }

    /// Walks from a face of the input to the one under the point with these weights, or as far as features allow.
    pub fn locate(&self, reference: &Reference, mut face: u32, target: [f64; 2]) -> u32 {
        let mut previous = NONE;
        for _ in 0..LONGEST_WALK {
            let areas = areas(&self.local(reference, face), target);
            let (mut next, mut least) = (NONE, 0.0);
            for (area, across) in areas.into_iter().zip(reference.across[face as usize]) {
                if area < least && across != NONE && across != previous {
                    (next, least) = (across, area);
                }
            }
            if next == NONE {
                break;
            }
            (previous, face) = (face, next);
        }
        face
    }
}

/// Twice the area, seen along the axis, between each side and the point with the weights `x` and `y`.
#[inline(always)]
fn areas([a, b, c]: &[Vec3; 3], [x, y]: [f64; 2]) -> [f64; 3] {
    let area = |p: &Vec3, q: &Vec3| (p.x - x) * (q.y - y) - (p.y - y) * (q.x - x);
    [area(a, b), area(b, c), area(c, a)]
}

/// What was found over a triangle.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cover {
    /// Some of the input, but none at corner 0.
    Partial,
    WithApex,
}

/// Buffers that serve one triangle after another.
pub struct Overlay {
    /// For each face of the input, its place in the sequence of all that were ever queued.
    tickets: Vec<u32>,
    issued: u32,
    queue: Vec<u32>,
}

impl Overlay {
    pub fn new(reference: &Reference) -> Self {
        Self { tickets: vec![0; reference.triangles.len()], issued: 1, queue: Vec::new() }
    }

    /// Gives `accept` the weight for corner 0 and the height of each point, corner 0 included, until it refuses one.
    /// Returns `None` then, or if `home` is not under the triangle.
    #[inline]
    pub fn scan(
        &mut self,
        reference: &Reference,
        frame: &Frame,
        home: u32,
        mut accept: impl FnMut(f64, f64) -> bool,
    ) -> Option<Cover> {
        self.issued += self.queue.len() as u32;
        if self.issued > u32::MAX / 2 {
            self.tickets.fill(0);
            self.issued = 1;
        }
        self.queue.clear();
        self.queue.push(home);
        self.tickets[home as usize] = self.issued;
        let (mut cover, mut done) = (None, 0);
        while let Some(&face) = self.queue.get(done) {
            let (corners, ticket) = (frame.local(reference, face), self.issued + done as u32);
            done += 1;
            let [ab, bc, ca] = areas(&corners, [0.0; 2]);
            if (ab >= 0.0) & (bc >= 0.0) & (ca >= 0.0) && ab + bc + ca > 0.0 {
                let height = (bc * corners[0].z + ca * corners[1].z + ab * corners[2].z) / (ab + bc + ca);
                cover = Some(accept(1.0, height).then_some(Cover::WithApex)?);
            }
            for (side, across) in reference.across[face as usize].into_iter().enumerate() {
                let theirs = self.tickets.get(across as usize).copied().unwrap_or(u32::MAX);
                // A neighbour that has had its turn has dealt with the edge.
                if (self.issued..ticket).contains(&theirs) {
                    continue;
                }
                let Some([p, q]) = clip(corners[side], corners[(side + 1) % 3]) else { continue };
                if !(accept(1.0 - p.x - p.y, p.z) && accept(1.0 - q.x - q.y, q.z)) {
                    return None;
                }
                cover = cover.max(Some(Cover::Partial));
                if theirs < self.issued {
                    self.tickets[across as usize] = self.issued + self.queue.len() as u32;
                    self.queue.push(across);
                }
            }
        }
        let is_inside = || areas(&frame.local(reference, home), CENTRE).iter().all(|&area| area >= 0.0);
        cover.or_else(|| is_inside().then_some(Cover::Partial))
    }
}

/// The part of a segment that is over the triangle, after Liang and Barsky.
#[inline(always)]
fn clip(from: Vec3, to: Vec3) -> Option<[Vec3; 2]> {
    let weights = |point: Vec3| f64x4::from([point.x, point.y, 1.0 - point.x - point.y, 1.0]) - INSET;
    let (start, end) = (weights(from), weights(to));
    let (starts_out, ends_out) = (start.simd_lt(f64x4::ZERO), end.simd_lt(f64x4::ZERO));
    if (starts_out & ends_out).any() {
        return None;
    }
    let crossings = start / (start - end);
    let [a, b, c, _] = (crossings & starts_out).to_array();
    let [d, e, f, _] = ends_out.select(crossings, f64x4::ONE).to_array();
    let (larger, smaller) = (|a: f64, b: f64| if a > b { a } else { b }, |a: f64, b: f64| if a < b { a } else { b });
    let (enters, leaves) = (larger(larger(a, b), c), smaller(smaller(d, e), f));
    (enters <= leaves).then(|| [from + (to - from) * enters, from + (to - from) * leaves])
}
