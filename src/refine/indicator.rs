//! How far each flat face is from the smooth surface that the normals describe.

use super::curves::{Bezier, Curve, Curves};
use crate::Vec3;
use crate::choice::choice;
use crate::geometry::Triangle;
use crate::parallel;
use crate::surface::HalfEdge;

/// Meshes refined to a tolerance have about this many times the faces that ideal pieces would make.
const WASTE: f64 = 1.25;

/// Where the squared angles at a face's corners add up to less, its gap is right to 1 % by their first order.
const SHALLOW: f64 = 0.01;

/// Faces that one task measures.
const TASK: usize = 4096;

choice! {
    /// What a tolerance bounds.
    pub enum Measure {
        /// The mean squared angle between face and vertex normals, which has no unit.
        MeanSquare = "mean-square",
        /// The L2 norm of that angle, as in the paper.
        L2 = "l2",
        /// The largest gap between a face and its patch, in the mesh's unit.
        Distance = "distance",
    }
}

/// A mesh's size and its error by each measure. The names are keys of the JSON report.
#[derive(Debug, Clone, Copy, serde::Serialize)]
#[non_exhaustive]
pub struct Step {
    /// How many faces the mesh has.
    pub faces: usize,
    /// See [`Measure::MeanSquare`].
    pub mean_square: f64,
    /// See [`Measure::L2`].
    pub l2: f64,
    /// See [`Measure::Distance`].
    pub distance: f64,
}

impl Step {
    /// The error by one measure.
    pub fn error(self, measure: Measure) -> f64 {
        match measure {
            Measure::MeanSquare => self.mean_square,
            Measure::L2 => self.l2,
            Measure::Distance => self.distance,
        }
    }
}

pub struct Indicator {
    /// For each face, `η² = ∫ |n_h − n_K|²`, by the vertex rule.
    pub squares: Vec<f64>,
    /// For each face, its largest distance from its patch.
    pub gaps: Vec<f64>,
    pub area: f64,
    step: Step,
}

impl Indicator {
    pub(super) fn new(curves: &Curves) -> Self {
        let surface = curves.surface;
        let measure = |face: usize| {
            let triangle = surface.triangle(face);
            let (normal, area, at) = (triangle.normal(), triangle.area(), surface.corners(curves.normals, face));
            let square: f64 = at.iter().map(|corner| (corner - normal).norm_squared()).sum();
            let is_plain =
                surface.corners(&surface.flags, face) == [0; 3] && matches!(curves.curve, Curve::Arc | Curve::Pn);
            let gap = match () {
                () if surface.patches.primitive(face).is_some() => curves.exact_gap(face).unwrap_or(0.0),
                () if is_plain && square < SHALLOW => shallow_gap(&triangle, at),
                () => gap(curves, face, &normal),
            };
            (square * area / 3.0, gap, area)
        };
        let [mut squares, mut gaps] = [(); 2].map(|()| vec![0.0; surface.face_count()]);
        let tasks = squares.chunks_mut(TASK).zip(gaps.chunks_mut(TASK)).enumerate();
        let totals = parallel::map(tasks, |(task, (squares, gaps))| {
            let mut totals = (0.0, 0.0, 0.0);
            for (k, face) in (task * TASK..).take(squares.len()).enumerate() {
                let area;
                (squares[k], gaps[k], area) = measure(face);
                totals = (totals.0 + squares[k], gaps[k].max(totals.1), totals.2 + area);
            }
            totals
        });
        let (square, distance, area) =
            totals.into_iter().fold((0.0, 0.0, 0.0), |a, b| (a.0 + b.0, b.1.max(a.1), a.2 + b.2));
        let step = Step { faces: squares.len(), mean_square: square / area, l2: square.sqrt(), distance };
        Self { squares, gaps, area, step }
    }

    pub fn step(&self) -> Step {
        self.step
    }

    /// Roughly how many faces adaptive refinement needs to reach a tolerance.
    pub fn faces_for(&self, tolerance: f64, measure: Measure) -> f64 {
        let total = self.squares.iter().map(|square| square.sqrt()).sum::<f64>();
        let ideal = match measure {
            Measure::MeanSquare => WASTE * total * total / (tolerance * self.area),
            Measure::L2 => WASTE * (total / tolerance).powi(2),
            // Every face must get below the bound, and splits come in fours, so the mean one ends well below it.
            Measure::Distance => self.gaps.iter().map(|gap| (2.0 * gap / tolerance).max(1.0)).sum(),
        };
        // Faces are never merged, so a mesh that is nearly there cannot do with fewer.
        f64::max(ideal, self.step.faces as f64 * (self.step.error(measure) / tolerance).clamp(1.0, 1.5))
    }
}

/// The largest distance of a face from its patch: along a side, or at the centre.
#[inline(never)]
fn gap(curves: &Curves, face: usize, normal: &Vec3) -> f64 {
    let sides = HalfEdge::of(face).map(|side| curves.along(side));
    let centre = sides.iter().map(|side| (side.bows[0] + side.bows[1]).dot(normal)).sum::<f64>() / 6.0;
    sides.iter().map(squared_gap).fold(centre * centre, f64::max).sqrt()
}

/// The same where all bows are along the face's normal, so that their heights suffice.
#[inline(always)]
fn shallow_gap(triangle: &Triangle, at: [Vec3; 3]) -> f64 {
    let (mut centre, mut largest) = (0.0, 0.0);
    for (k, side) in triangle.sides.iter().enumerate() {
        let (first, last) = (-at[k].dot(side) / 3.0, at[(k + 1) % 3].dot(side) / 3.0);
        let (arc, twist) = ((first + last).abs(), (first - last).abs());
        centre += (first + last) * (1.0 / 6.0);
        largest = (3.0 / 8.0 * arc).max(9.0 / 32.0 * (arc + twist / 2.0)).max(largest);
    }
    centre.abs().max(largest)
}

/// How far a curve strays from its chord, squared. An arc does so most in the middle, and an S near the quarters.
#[inline(always)]
fn squared_gap(curve: &Bezier) -> f64 {
    let [first, last] = [curve.bows[0].cross(&curve.chord), curve.bows[1].cross(&curve.chord)];
    let (arc, twist) = (first + last, first - last);
    let quarter = arc.norm_squared() + twist.norm_squared() / 4.0 + arc.dot(&twist).abs();
    ((9.0 / 64.0) * arc.norm_squared()).max((81.0 / 1024.0) * quarter) / curve.chord.norm_squared()
}
