//! Adaptive refinement onto a smooth surface: estimate normals, measure, mark, split, and again.
//!
//! The guarantee: the output has the input's topology, no crack and no fold that the input lacked, the input's
//! vertices do not move, and flat parts stay flat.

mod curves;
mod folds;
mod indicator;
mod leaves;
mod lines;
mod marking;
mod split;
mod tessellate;
#[cfg(test)]
mod tests;

pub use curves::Curve;
pub use indicator::{Measure, Step};
pub use leaves::Origin;

use crate::Vec3;
use crate::fem::Smoothing;
use crate::normals::{self, Method};
use crate::shapes::Shape;
use crate::solve::NotConverged;
use crate::surface::{Nearest, Surface, flag};
use crate::timing::stage;
use curves::Curves;
use folds::Guard;
use indicator::Indicator;
use leaves::Forest;
use lines::Lines;

/// After this many steps in a row that bring under a quarter of what they should, more will not help.
const PATIENCE: usize = 3;

/// Below this mean square, the normals differ by rounding alone.
const FLAT: f64 = 1e-14;

pub struct Settings {
    pub tolerance: Option<f64>,
    pub measure: Measure,
    pub max_steps: Option<usize>,
    pub max_faces: usize,
    pub pattern: Pattern,
    pub curve: Curve,
    pub normals: Method,
    pub target: Option<Target>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            tolerance: Some(Self::TOLERANCE),
            measure: Measure::default(),
            max_steps: None,
            max_faces: Self::MAX_FACES,
            pattern: Pattern::Adaptive,
            curve: Curve::default(),
            normals: Method::default(),
            target: None,
        }
    }
}

impl Settings {
    pub const TOLERANCE: f64 = 1e-3;
    pub const MAX_FACES: usize = 20_000_000;
}

/// Which faces a step splits.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Pattern {
    /// Those with the largest error. With no tolerance, enough of them to halve it.
    Adaptive,
    /// All, into four.
    Uniform,
    /// All, with this many new points on each edge of the cubic patch.
    Tessellate(usize),
}

/// A known surface for the new vertices to lie on.
pub enum Target {
    Shape(Shape),
    Mesh(Nearest),
}

impl Settings {
    fn guard(&self) -> Guard {
        if self.target.is_some() { Guard::PROJECTED } else { Guard::CURVED }
    }

    fn project(&self, point: Vec3) -> Vec3 {
        match &self.target {
            None => point,
            Some(Target::Shape(shape)) => shape.closest_point(point),
            Some(Target::Mesh(nearest)) => nearest.to(point),
        }
    }
}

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

/// Why refinement ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Stop {
    Tolerance,
    Steps,
    Faces,
    /// The error no longer falls.
    Stalled,
}

pub struct Refined {
    pub level: Level,
    pub stop: Stop,
    /// New vertices that were left on their straight edge, since the curve would have folded a face.
    pub flattened: usize,
    forest: Forest,
}

impl Refined {
    /// The face of the first surface that a face descends from.
    pub fn root(&self, face: usize) -> usize {
        self.forest.leaves[self.forest.leaf_of(face)].origin.face as usize
    }

    pub fn origin(&self, face: usize) -> Origin {
        self.forest.part(face).origin
    }
}

/// Refines `surface`, whose rows index `points`. `observe` sees each level, the input first.
pub fn refine(
    points: Vec<Vec3>,
    surface: Surface,
    settings: &Settings,
    mut observe: impl FnMut(&Level),
) -> Result<Refined, NotConverged> {
    let (mut forest, mut lines, tip_rows) = (Forest::new(&surface), Lines::new(&surface), tip_rows(&surface));
    let mut level = Level::new(points, surface, settings.normals, &lines, settings, Vec::new())?;
    // The vertices that are added lie on a smooth surface, whatever the input's did.
    let method = if settings.normals == Method::default() {
        Method::Fem(Smoothing::MeshSizes(Smoothing::BASE))
    } else {
        settings.normals
    };
    let (mut flattened, mut setbacks, mut budget_spent) = (0, 0, false);
    loop {
        observe(&level);
        let error = level.error(settings.measure);
        let stop = match () {
            () if settings.tolerance.is_some_and(|tolerance| error <= tolerance) => Some(Stop::Tolerance),
            () if budget_spent => Some(Stop::Faces),
            () if settings.max_steps.is_some_and(|steps| level.steps.len() > steps) => Some(Stop::Steps),
            () if settings.tolerance.is_some() && setbacks >= PATIENCE => Some(Stop::Stalled),
            () if settings.pattern == Pattern::Adaptive && level.is_flat(settings.measure) => Some(Stop::Stalled),
            () => None,
        };
        if let Some(stop) = stop {
            return Ok(Refined { level, stop, flattened, forest });
        }

        let curves = Curves { surface: &level.surface, normals: &level.normals, lines: &lines, curve: settings.curve };
        let faces = level.surface.face_count();
        let (split, promised) = match settings.pattern {
            Pattern::Tessellate(wanted) if 4 * faces <= settings.max_faces => {
                let count = wanted.min((settings.max_faces / faces).isqrt() - 1);
                budget_spent = count < wanted;
                (
                    stage("splitting", || tessellate::tessellate(&forest, &curves, count, &mut level.points, settings)),
                    error / 2.0,
                )
            }
            _ => {
                let marks = stage("marking", || marking::mark(&forest, &level, settings));
                budget_spent = marks.budget_spent;
                if marks.faces == faces {
                    return Ok(Refined { level, stop: Stop::Faces, flattened, forest });
                }
                (
                    stage("splitting", || split::split(&forest, &curves, &marks.split, &mut level.points, settings)),
                    marks.promised,
                )
            }
        };
        flattened += split.flattened;
        let Level { points, steps, .. } = level;
        forest = stage("splitting", || Forest::close(split.leaves, &points));
        let surface =
            stage("linking", || Surface::with_features(&points, forest.triangles(), &forest.creases(), &tip_rows));
        lines.follow(&surface);
        level = Level::new(points, surface, method, &lines, settings, steps)?;
        setbacks = if error - level.error(settings.measure) < (error - promised) / 4.0 { setbacks + 1 } else { 0 };
    }
}

impl Level {
    fn new(
        points: Vec<Vec3>,
        surface: Surface,
        method: Method,
        lines: &Lines,
        settings: &Settings,
        mut steps: Vec<Step>,
    ) -> Result<Self, NotConverged> {
        let normals = normals::estimate(&surface, method)?.of;
        let curves = Curves { surface: &surface, normals: &normals, lines, curve: settings.curve };
        let indicator = stage("measuring", || Indicator::new(&curves));
        steps.push(indicator.step());
        Ok(Self { points, surface, normals, indicator, steps })
    }

    pub fn error(&self, measure: Measure) -> f64 {
        self.indicator.step().error(measure)
    }

    fn is_flat(&self, measure: Measure) -> bool {
        let step = self.indicator.step();
        if measure == Measure::Distance {
            step.distance.powi(2) <= FLAT * FLAT * self.indicator.area
        } else {
            step.mean_square <= FLAT
        }
    }
}

fn tip_rows(surface: &Surface) -> Vec<u32> {
    let tips = surface.flags.iter().zip(&surface.rows).filter(|(flags, _)| *flags & flag::TIP != 0);
    let mut rows: Vec<u32> = tips.map(|(_, &row)| row).collect();
    rows.sort_unstable();
    rows.dedup();
    rows
}
