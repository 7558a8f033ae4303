//! How far each flat face is from the smooth surface that the normals describe.

use nalgebra::Vector2;
use rayon::prelude::*;

use super::curves::{Bezier, Curves};
use crate::choice::choice;
use crate::parallel::sum;
use crate::surface::Side;

/// Meshes refined to a tolerance have about this many times the faces that ideal pieces would make.
const WASTE: f64 = 1.25;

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
            let (normal, [a, b, c]) = (triangle.normal(), Side::of(face));
            let square: f64 =
                surface.corners(curves.normals, face).iter().map(|corner| (corner - normal).norm_squared()).sum();
            let sides = [curves.along(a), curves.along(b), curves.along(c)];
            let centre = sides.iter().map(|side| (side.bows[0] + side.bows[1]).dot(&normal)).sum::<f64>() / 6.0;
            (square * triangle.area() / 3.0, sides.iter().map(squared_gap).fold(centre * centre, f64::max).sqrt())
        };
        let (squares, gaps): (Vec<f64>, Vec<f64>) = (0..surface.face_count()).into_par_iter().map(measure).unzip();
        let [square, area] =
            sum(squares.len(), |face| Vector2::new(squares[face], surface.triangle(face).area())).into();
        let distance = gaps.par_iter().copied().reduce(|| 0.0, f64::max);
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

/// How far a curve strays from its chord, squared. An arc does so most in the middle, and an S near the quarters.
#[inline(always)]
fn squared_gap(curve: &Bezier) -> f64 {
    let [first, last] = [curve.bows[0].cross(&curve.chord), curve.bows[1].cross(&curve.chord)];
    let (arc, twist) = (first + last, first - last);
    let quarter = arc.norm_squared() + twist.norm_squared() / 4.0 + arc.dot(&twist).abs();
    ((9.0 / 64.0) * arc.norm_squared()).max((81.0 / 1024.0) * quarter) / curve.chord.norm_squared()
}
