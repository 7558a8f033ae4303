//! The cubic curve over each edge, and the cubic patch over each face.

use super::lines::Lines;
use crate::Vec3;
use crate::choice::choice;
use crate::geometry::{reject, unit};
use crate::surface::{HalfEdge, Surface, flag};

choice! {
    /// How an edge bends to meet the tangents at its ends.
    pub enum Curve {
        /// A cubic with the handles that fit a circle.
        Arc = "arc",
        /// The PN triangle's cubic, as in the paper.
        Pn = "pn",
        /// Nagata's quadratic, straight across an inflection.
        Nagata = "nagata",
        /// The straight edge.
        Flat = "flat",
    }
}

/// A cubic Bézier curve.
#[derive(Clone, Copy)]
pub struct Bezier {
    pub start: Vec3,
    pub chord: Vec3,
    /// How far each inner control point is from where a straight curve has it.
    pub bows: [Vec3; 2],
}

impl Bezier {
    pub fn at(&self, t: f64) -> Vec3 {
        self.start + (self.chord * t + self.bow(t))
    }

    fn bow(&self, t: f64) -> Vec3 {
        (self.bows[0] * (1.0 - t) + self.bows[1] * t) * (3.0 * t * (1.0 - t))
    }
}

/// The PN patch between three curves that run around a face, at barycentric `weights`.
pub fn patch_point(sides: &[Bezier; 3], weights: [f64; 3]) -> Vec3 {
    let mut offset = sides[0].chord * weights[1] - sides[2].chord * weights[2];
    // The middle control point is bowed by a quarter of the other six, which reproduces quadratics.
    let middle = 1.5 * weights[0] * weights[1] * weights[2];
    for (k, side) in sides.iter().enumerate() {
        let (from, to) = (weights[k], weights[(k + 1) % 3]);
        offset += side.bows[0] * (3.0 * from * from * to + middle) + side.bows[1] * (3.0 * from * to * to + middle);
    }
    sides[0].start + offset
}

pub struct Curves<'a> {
    pub surface: &'a Surface,
    pub normals: &'a [Vec3],
    pub lines: &'a Lines,
    pub curve: Curve,
}

impl Curves<'_> {
    /// The curve over a side. All sides of an edge give the same one.
    #[inline(always)]
    pub fn along(&self, side: HalfEdge) -> Bezier {
        let exact = if self.surface.patches.is_empty() { None } else { self.exact_curve(side) };
        exact.unwrap_or_else(|| self.guessed(side))
    }

    /// The point at a share of the way along that curve.
    #[inline(always)]
    pub fn point(&self, side: HalfEdge, share: f64) -> Vec3 {
        let exact = if self.surface.patches.is_empty() { None } else { self.exact_point(side, share) };
        exact.unwrap_or_else(|| self.guessed(side).at(share))
    }

    /// The curve that the normals and the lines suggest.
    #[inline(always)]
    pub(super) fn guessed(&self, side: HalfEdge) -> Bezier {
        let (surface, chord) = (self.surface, self.surface.vector(side));
        let [from, to] = surface.ends(side);
        let (from, to) = (from as usize, to as usize);
        let tangents =
            if surface.edges.twin(side).is_some() && (surface.flags[from] | surface.flags[to]) & flag::TIP == 0 {
                [reject(chord, &self.normals[from]), reject(chord, &self.normals[to])]
            } else {
                self.tangents_at_feature(side, chord)
            };
        Bezier { start: surface.positions[from], chord, bows: self.curve.bows(chord, tangents) }
    }

    /// The chord, projected onto what is tangent at each end. A corner or a tip mirrors the other end.
    #[cold]
    fn tangents_at_feature(&self, side: HalfEdge, chord: Vec3) -> [Vec3; 2] {
        let surface = self.surface;
        let tangent = |node: u32| match surface.edges.twin(side) {
            Some(_) => {
                (surface.flags[node as usize] & flag::TIP == 0).then(|| reject(chord, &self.normals[node as usize]))
            }
            None => self.lines.tangent(surface.rows[node as usize]).map(|tangent| tangent * tangent.dot(&chord)),
        };
        let mirrored = |tangent: Vec3| tangent - reject(tangent, &unit(chord)) * 2.0;
        match surface.ends(side).map(tangent) {
            [Some(first), Some(last)] => [first, last],
            [Some(first), None] => [first, mirrored(first)],
            [None, Some(last)] => [mirrored(last), last],
            [None, None] => [chord, chord],
        }
    }
}

impl Curve {
    #[inline(always)]
    fn bows(self, chord: Vec3, [first, last]: [Vec3; 2]) -> [Vec3; 2] {
        let [first, last] = match self {
            _ if (first - chord).norm_squared() + (last - chord).norm_squared() == 0.0 => [chord, chord],
            Self::Flat => [chord, chord],
            Self::Pn => [first, last],
            Self::Arc => {
                let [first, last] = [unit(first), unit(last)];
                // |chord| / cos²(θ/4), by two half-angle formulas.
                let speed = 2.0 * chord.norm() / (1.0 + (first + last).norm() / 2.0);
                [first * speed, last * speed]
            }
            Self::Nagata => {
                let bend = quadratic_term(chord, chord - first, chord - last);
                [chord - bend, chord + bend]
            }
        };
        [(first - chord) * (1.0 / 3.0), (chord - last) * (1.0 / 3.0)]
    }
}

/// The shortest `c` that makes `chord − c` and `chord + c` tangent, given the chord's normal parts at its ends.
fn quadratic_term(chord: Vec3, first: Vec3, last: Vec3) -> Vec3 {
    let (aa, ab, bb) = (first.norm_squared(), first.dot(&last), last.norm_squared());
    let term = (first * (bb * (aa + ab)) - last * (aa * (bb + ab))) / (aa * bb - ab * ab);
    if ab < 0.0 && term.norm_squared() < chord.norm_squared() { term } else { Vec3::zeros() }
}
