//! Adaptive refinement onto a smooth surface: estimate normals, measure, mark, split, and again.
//!
//! The guarantee: the output has the input's topology, no crack and no fold that the input lacked, the input's
//! vertices do not move, flat parts stay flat, and no recognised patch moves away from its primitive.

mod audit;
mod curves;
mod exact;
mod fairing;
mod folds;
mod indicator;
mod inherit;
mod input;
mod leaves;
mod level;
mod lines;
mod marker;
mod marking;
mod normals;
mod restraint;
mod settings;
mod split;
mod tessellate;
#[cfg(test)]
mod tests;

use std::mem::replace;
use std::ops::Range;

pub use audit::Audit;
pub use curves::Curve;
pub use indicator::{Measure, Step};
pub use leaves::Origin;
pub use level::Level;
pub use settings::{Pattern, Settings, Target};

use crate::Vec3;
use crate::solve::NotConverged;
use crate::surface::{Patches, Surface};
use crate::timing::stage;
use curves::Curves;
use input::Input;
use leaves::Forest;
use lines::Lines;
use tessellate::tessellate;

/// After this many steps in a row that bring under a quarter of what they should, more will not help.
const PATIENCE: usize = 3;

/// Why refinement ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Stop {
    /// The tolerance was reached.
    Tolerance,
    /// All the steps were taken.
    Steps,
    /// The budget of faces was spent.
    Faces,
    /// The error no longer falls.
    Stalled,
}

pub struct Refinement {
    pub level: Level,
    pub stop: Stop,
    /// New vertices that were left on their straight edge, since the curve would have folded a face.
    pub flattened: usize,
    pub audit: Audit,
    forest: Forest,
}

impl Refinement {
    /// The face of the first surface that a face descends from.
    pub fn root(&self, face: usize) -> usize {
        self.forest.root(face)
    }

    /// The faces that descend from each face of the first surface.
    pub fn faces_of_roots(&self) -> Vec<Range<u32>> {
        self.forest.faces_of_roots()
    }

    pub fn origin(&self, face: usize) -> Origin {
        self.forest.part(face).origin
    }
}

/// Refines `surface`, whose rows index `points`. `observe` sees each level, the input first.
pub fn refine(
    points: Vec<Vec3>,
    mut surface: Surface,
    settings: &Settings,
    mut observe: impl FnMut(&Level),
) -> Result<Refinement, NotConverged> {
    if !settings.allows_patches() {
        surface.patches = Patches::default();
    }
    let (mut forest, mut lines) = (Forest::new(&surface), Lines::new(&surface, settings.given.as_deref()));
    let (input, mut level) = Input::new(points, surface, &lines, settings)?;
    let (mut flattened, mut setbacks, mut budget_spent) = (0, 0, false);
    let mut best: Option<(Level, Forest, usize)> = None;
    let stop = loop {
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
            break stop;
        }

        let curves = Curves { surface: &level.surface, normals: &level.normals, lines: &lines, curve: settings.curve };
        let (faces, point_count) = (level.surface.face_count(), level.points.len());
        let (split, promised);
        if let Pattern::Tessellate(wanted) = settings.pattern
            && 4 * faces <= settings.max_faces
        {
            let count = wanted.min((settings.max_faces / faces).isqrt() - 1);
            (budget_spent, promised) = (count < wanted, error / 2.0);
            split = stage("splitting", || tessellate(&forest, &curves, count, &mut level.points, settings));
        } else {
            let marks = stage("marking", || marking::mark(&forest, &level, settings));
            if marks.faces == faces {
                break Stop::Faces;
            }
            (budget_spent, promised) = (marks.budget_spent, marks.promised);
            split = stage("splitting", || split::split(&forest, &curves, &marks.split, &mut level.points, settings));
        }
        let flattened_now = split.flattened;
        let (next, finer) = input.next_level((&mut level, &forest), split, &mut lines, setbacks > 0)?;
        let (mut previous, coarser) = (replace(&mut level, next), replace(&mut forest, finer));
        let gain = error - level.error(settings.measure);
        setbacks = if gain < (error - promised) / 4.0 { setbacks + 1 } else { 0 };
        if gain < 0.0 && best.as_ref().is_none_or(|best| error < best.0.error(settings.measure)) {
            previous.points = level.points[..point_count].to_vec();
            previous.surface.place_rows(&mut previous.points);
            best = Some((previous, coarser, flattened));
        }
        flattened += flattened_now;
    };
    // Where the work ran out rather than ended as asked, an earlier level may be better than the last.
    let ran_out = matches!(stop, Stop::Faces | Stop::Stalled) && settings.tolerance.is_some();
    let better = best.filter(|best| ran_out && best.0.error(settings.measure) < level.error(settings.measure));
    let stop = if better.is_some() { Stop::Stalled } else { stop };
    let (level, forest, flattened) = better.unwrap_or((level, forest, flattened));
    let audit =
        stage("checking", || audit::audit(&level.points, &input.roots, &level.surface, |face| forest.root(face)));
    Ok(Refinement { level, stop, flattened, audit, forest })
}
