//! One mesh of the sequence, with its normals and its error.

use super::curves::Curves;
use super::indicator::Indicator;
use super::lines::Lines;
use super::{Measure, Settings, Step};
use crate::Vec3;
use crate::surface::Surface;
use crate::timing::stage;

/// Below this mean square, the normals differ by rounding alone.
const FLAT: f64 = 1e-14;

/// The mesh after some number of steps.
pub struct Level {
    /// The input's rows, then the new vertices.
    pub points: Vec<Vec3>,
    /// Its `rows` index `points`.
    pub surface: Surface,
    /// At the surface's nodes.
    pub normals: Vec<Vec3>,
    pub indicator: Indicator,
    /// The input first, and this level last.
    pub steps: Vec<Step>,
}

impl Level {
    pub(super) fn new(
        points: Vec<Vec3>,
        surface: Surface,
        normals: Vec<Vec3>,
        lines: &Lines,
        settings: &Settings,
        mut steps: Vec<Step>,
    ) -> Self {
        let curves = Curves { surface: &surface, normals: &normals, lines, curve: settings.curve };
        let indicator = stage("measuring", || Indicator::new(&curves));
        steps.push(indicator.step());
        Self { points, surface, normals, indicator, steps }
    }

    pub fn error(&self, measure: Measure) -> f64 {
        self.indicator.step().error(measure)
    }

    pub(super) fn is_flat(&self, measure: Measure) -> bool {
        let step = self.indicator.step();
        if measure == Measure::Distance {
            step.distance.powi(2) <= FLAT * FLAT * self.indicator.area
        } else {
            step.mean_square <= FLAT
        }
    }
}
