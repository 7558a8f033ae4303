//! Finds the flat faces of CAD parts, and the creases that they betray.
//!
//! An exporter fills a plane with a few large triangles, and covers what is curved with narrow strips that bend alike.

use rayon::prelude::*;

use super::{Bends, COPLANAR, chord, holds};
use crate::geometry::{reject, unit};
use crate::parallel::sum;
use crate::surface::{NONE, Side};

/// A plane whose outline bends by fewer degrees all round is not pulled out of shape.
const NOTICEABLE: f64 = 1.0;

/// A plane that is meshed finely, with inner vertices, has fewer edges than this on its outline for each face.
const OUTLINE_PER_FACE: f64 = 0.8;

/// How many times as wide as its neighbours a plane must be to be outlined, if it has a crease and if it has none.
const WIDER: [f64; 2] = [3.0, 6.0];

/// In a mesh with no crease at all, a plane must be this share of the mesh across to count: more than a contour's cell.
const LONE_PLANE: f64 = 0.05;

/// Two planes of a part that meet at more degrees are meant to: a hexagon is a nut, an octagon may be a shaft.
const FACETED: f64 = 50.0;

/// In a CAD part, so are a plane and its neighbour at over 30°, if the plane reaches this many times as far from their
/// edge. The strips of an arc are alike.
const UNEVEN: (f64, f64) = (30.0, 1.8);

/// A mesh with this share of its area in planes and strips is taken for a CAD part. Exports have three quarters
/// or more, and contoured meshes usually under 0.4.
const MACHINED: f64 = 0.5;

/// In one that has creases, an edge is a chamfer's if it bends by over 40° and three times as much as the lower
/// quartile of the strips.
const CHAMFER: (f64, f64) = (40.0, 3.0);

struct Plane {
    faces: usize,
    area: f64,
    outline: Vec<Side>,
    /// Area over half the perimeter: a long strip's width.
    width: f64,
}

/// The groups of two or more coplanar faces, beside the creases that are known so far.
pub struct Flats<'a> {
    bends: &'a Bends<'a>,
    creases: &'a [Side],
    planes: Vec<Plane>,
    plane_of: Vec<u32>,
    pub is_machined: bool,
}

impl<'a> Flats<'a> {
    /// `creases` are sorted.
    pub fn new(bends: &'a Bends<'a>, creases: &'a [Side]) -> Self {
        let (edges, coplanar, noticeable) = (&bends.complex.edges, chord(COPLANAR), chord(NOTICEABLE));
        let is_seed = |&(face, &[a, b, c]): &(usize, &[f32; 3])| {
            let is_flat_hinge = |side: Side| side.get(&bends.chords) < coplanar && edges.twin(side).is_some();
            ((a > noticeable) | (b > noticeable) | (c > noticeable))
                & ((a < coplanar) | (b < coplanar) | (c < coplanar))
                && Side::of(face).into_iter().any(is_flat_hinge)
        };
        let mut seeds: Vec<usize> = bends.chords.par_iter().enumerate().filter(is_seed).map(|(face, _)| face).collect();
        let area_of = |face: usize| bends.complex.triangle(face).area();
        // A fine smooth mesh has many pairs that are coplanar by chance, and flooding them all would be wasted.
        let is_sparse = 1000 * seeds.len() < bends.chords.len();
        let area = if is_sparse { f64::INFINITY } else { sum(bends.chords.len(), area_of) };
        if creases.is_empty() && sum(seeds.len(), |seed| area_of(seeds[seed])) < MACHINED * area {
            seeds.clear();
        }
        let plane_of = vec![NONE; if seeds.is_empty() { 0 } else { bends.chords.len() }];
        let mut flats = Self { bends, creases, planes: Vec::new(), plane_of, is_machined: false };
        for seed in seeds {
            if flats.plane_of[seed] == NONE {
                flats.flood(seed);
            }
        }
        flats.is_machined = flats.planes.iter().map(|plane| plane.area).sum::<f64>() > MACHINED * area;
        flats
    }

    /// The edges that keep planes flat where they run into a fillet, or into one another.
    pub fn outlines(&self) -> Vec<Side> {
        let (bends, mut outlines) = (self.bends, Vec::new());
        let length = |side: Side| bends.complex.vector(side).norm();
        let span = if self.creases.is_empty() && !self.planes.is_empty() { bends.span(LONE_PLANE) } else { 0.0 };
        for plane in self.planes.iter().filter(|plane| {
            plane.outline.len() as f64 >= OUTLINE_PER_FACE * plane.faces as f64 && plane.area > span * span
        }) {
            let has_crease = plane.outline.iter().any(|&side| holds(self.creases, bends.owner(side)));
            let limit = plane.width / WIDER[usize::from(!has_crease)];
            let narrow: f64 =
                self.smooth_sides(plane).filter(|&side| self.width_beyond(side) <= limit).map(length).sum();
            let is_wide =
                narrow >= self.smooth_sides(plane).map(length).sum::<f64>() * if has_crease { 0.5 } else { 0.95 };

            let is_bounded = self.smooth_sides(plane).count() < plane.outline.len();
            let is_facet = |side: Side| is_bounded && bends.degrees(side) > FACETED && self.beyond(side).is_some();
            let is_uneven = |side: Side| {
                let mate = bends.complex.edges.mate(side);
                let beyond = || {
                    self.beyond(side).map_or_else(
                        || self.reach(side, &Side::of(mate.face())),
                        |other| self.reach(side, &other.outline),
                    )
                };
                self.is_machined
                    && bends.degrees(side) > UNEVEN.0
                    && self.reach(side, &plane.outline) > UNEVEN.1 * beyond()
            };
            outlines.extend(
                self.smooth_sides(plane)
                    .filter(|&side| is_wide || is_facet(side) || is_uneven(side))
                    .map(|side| bends.owner(side)),
            );
        }
        outlines
    }

    /// In a CAD part, the edges that bend far more than its exporter lets a curved surface.
    pub fn chamfers(&self) -> Vec<Side> {
        if self.creases.is_empty() || !self.is_machined {
            return Vec::new();
        }
        let between_strips =
            self.planes.iter().flat_map(|plane| self.smooth_sides(plane)).filter(|&side| self.beyond(side).is_some());
        let mut steps: Vec<f64> = between_strips.map(|side| self.bends.degrees(side)).collect();
        steps.sort_unstable_by(f64::total_cmp);
        steps
            .get(steps.len() / 4)
            .map_or_else(Vec::new, |step| self.bends.above((CHAMFER.1 * step).clamp(CHAMFER.0, 180.0)))
    }

    fn smooth_sides(&self, plane: &Plane) -> impl Iterator<Item = Side> {
        let is_smooth = |&side: &Side| {
            self.bends.complex.edges.twin(side).is_some() && !holds(self.creases, self.bends.owner(side))
        };
        plane.outline.iter().copied().filter(is_smooth)
    }

    fn beyond(&self, side: Side) -> Option<&Plane> {
        self.planes.get(self.plane_of[self.bends.complex.edges.mate(side).face()] as usize)
    }

    fn width_beyond(&self, side: Side) -> f64 {
        let face = self.bends.complex.edges.mate(side).face();
        self.beyond(side).map_or_else(|| self.plane(&[face], Side::of(face).to_vec()).width, |plane| plane.width)
    }

    /// How far an outline gets from the line of a side. A long one is sampled.
    fn reach(&self, side: Side, outline: &[Side]) -> f64 {
        let complex = self.bends.complex;
        let (start, along) = (complex.positions[complex.origin(side) as usize], unit(complex.vector(side)));
        let distance = |&other: &Side| reject(complex.positions[complex.origin(other) as usize] - start, &along).norm();
        outline.iter().step_by(outline.len().div_ceil(64).max(1)).map(distance).fold(0.0, f64::max)
    }

    fn flood(&mut self, seed: usize) {
        let (bends, number, coplanar) = (self.bends, self.planes.len() as u32, chord(COPLANAR));
        let (mut faces, mut outline, mut next) = (vec![seed], Vec::new(), 0);
        self.plane_of[seed] = number;
        while let Some(&face) = faces.get(next) {
            next += 1;
            for side in Side::of(face) {
                match bends.complex.edges.twin(side).filter(|_| side.get(&bends.chords) < coplanar) {
                    Some(twin) if self.plane_of[twin.face()] == NONE => {
                        self.plane_of[twin.face()] = number;
                        faces.push(twin.face());
                    }
                    Some(_) => {}
                    None => outline.push(side),
                }
            }
        }
        self.planes.push(self.plane(&faces, outline));
    }

    fn plane(&self, faces: &[usize], outline: Vec<Side>) -> Plane {
        let area: f64 = faces.iter().map(|&face| self.bends.complex.triangle(face).area()).sum();
        let perimeter: f64 = outline.iter().map(|&side| self.bends.complex.vector(side).norm()).sum();
        Plane { faces: faces.len(), area, outline, width: 2.0 * area / perimeter }
    }
}
