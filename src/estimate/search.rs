//! Chooses the smoothing of each piece from its own data.
//!
//! The normals are computed at levels of smoothing that are √2 apart, and a *step* is their change from one level to
//! the next. Steps shrink while smoothing removes noise, and grow once it removes shape, so the best level is in the
//! valley between. This is the quasi-optimality criterion of Tikhonov and Glasko.
//!
//! Another program's smoothing removes the shortest waves of a staircase and leaves its terraces. The steps then
//! rise to a hump first, and the valley to take is the one behind it.

use super::normals::{self, Lengths};
use super::patches::Patches;
use crate::Vec3;
use crate::fem::{Corrector, Elements};
use crate::parallel::{self};
use crate::solve::NotConverged;
use crate::surface::Surface;

/// The lowest level, in mesh sizes. On exact vertices the error is flat from here to the next.
pub const BASE: f64 = 0.42;

/// The highest level is 9.5 mesh sizes, which is as much as a sample's patches can show.
const HIGHEST: f64 = 9.0;

/// A piece is at least this many smoothing lengths across.
const LENGTHS_ACROSS: f64 = 15.0;

/// Steps that grow by this factor from the very start show shape alone. Slower growth shows a little noise too.
const CLEAN_GROWTH: f64 = 1.6;

/// The hump of terraces has its top at this level or below. Later ones are the shape's own.
const LAST_TERRACE: f64 = 3.0;

/// Behind terraces the steps fall to under this share of the hump's top. The rims of a shape leave a shallower dip.
const DEEP_VALLEY: f64 = 0.6;

/// Before terraces, the least step is over this share of the normals' turn within a face. Resolved ripples leave less.
const UNRESOLVED: f64 = 0.08;

/// Terraces are one voxel high, so their hump rises by under this many radians. Deep folds rise further.
const HIGHEST_HUMP: f64 = 0.11;

/// Each of those three tests fades out over this factor, so that no small change of a mesh swings the choice.
const FADE: f64 = 1.35;

/// No staircase has a first step of this many radians. Noise that does is as likely a shape of too few faces.
const WILDEST: f64 = 0.2;

/// A first step under this many of the solver's tolerances shows exact vertices. Later steps would be the solver's own
/// error, and following them doubles the error of the normals on a million vertices.
const EXACT: f64 = 2.5;

/// So does one under this many radians, as on a tilted plane whose coordinates are rounded to single precision.
const ROUNDING: f64 = 1e-6;

/// The smoothing at a level, in mesh sizes.
pub fn smoothing_at(level: f64) -> f64 {
    BASE * (level / 2.0).exp2()
}

/// What the search found for a piece.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Choice {
    pub level: f64,
    /// The levels of the valleys before and behind a hump that may be terraces.
    pub valleys: Option<[f64; 2]>,
}

/// A choice for each piece. `rough` are any plausible normals.
pub fn choose(surface: &Surface, rough: &[Vec3]) -> Result<Vec<Choice>, NotConverged> {
    let of_piece = |nodes: &Vec<u32>| {
        let widest = (nodes.len() as f64).sqrt() / LENGTHS_ACROSS;
        let count = (0..HIGHEST as usize).take_while(|&level| smoothing_at(level as f64) <= widest).count();
        if count < 2 {
            return Ok(Choice::default());
        }
        let sample = Patches::new(surface, nodes, rough);
        let elements = Elements::new(&sample.surface);
        let Corrector { turn, tolerance, .. } = Corrector::new(&elements, &sample.rough);
        read(steps(&sample, &elements).take(count), turn, tolerance)
    };
    parallel::map(&surface.pieces.members(), of_piece).into_iter().collect()
}

/// The root-mean-square change of the normals from each level to the next, computed on demand.
fn steps(sample: &Patches, elements: &Elements) -> impl Iterator<Item = Result<f64, NotConverged>> {
    let (sizes, in_core) = (elements.local_sizes(), |node: usize| f64::from(sample.in_core[node]));
    let normals_at = move |level: u32| {
        let lengths = Lengths::new(elements, &sizes, |_| smoothing_at(level.into()));
        normals::project(elements, &lengths, sample.rough.clone()).map(|(normals, _)| normals)
    };
    let mut below = normals_at(0);
    (1..).map(move |level| {
        let (from, to) = (std::mem::replace(&mut below, normals_at(level))?, below.as_ref().map_err(Clone::clone)?);
        let square = elements.mean(|node| in_core(node) * (to[node] - from[node]).norm_squared());
        Ok((square / elements.mean(in_core)).sqrt())
    })
}

/// Finds the valley, and takes no more `steps` than that needs. `turn` is that of the normals within a face,
/// and `tolerance` that of the solves.
pub fn read<E>(steps: impl Iterator<Item = Result<f64, E>>, turn: f64, tolerance: f64) -> Result<Choice, E> {
    let mut walk = Walk { steps, seen: Vec::new() };
    walk.end_of_run(0, 1, |_, _| false)?;
    if walk.seen[0] < (EXACT * tolerance).max(ROUNDING) {
        return Ok(Choice { level: walk.vertex(0), valleys: None });
    }
    let first = walk.end_of_run(0, usize::MAX, |step, next| next < step)?;
    let (near, unresolved) = (walk.vertex(first), ramp(walk.seen[first] / (UNRESOLVED * turn)));
    let plain = Choice { level: near, valleys: (first > 0 && walk.seen[0] > WILDEST).then_some([0.0, near]) };
    if unresolved == 0.0 {
        return Ok(plain);
    }
    let top = walk.end_of_run(first, LAST_TERRACE as usize + 1, |step, next| next >= step)?;
    if top > LAST_TERRACE as usize {
        return Ok(plain);
    }
    let second = walk.end_of_run(top, usize::MAX, |step, next| next < step)?;
    let (far, hump) = (walk.vertex(second), walk.seen[top]);
    let likeness = unresolved * ramp(DEEP_VALLEY * hump / walk.seen[second]);
    let share = likeness * ramp(HIGHEST_HUMP / (hump - walk.seen[first]));
    Ok(if likeness > 0.0 { Choice { level: near + share * (far - near), valleys: Some([near, far]) } } else { plain })
}

/// 1 from a ratio of 1 up, and 0 at `1 / FADE` or below, or if the ratio is of two zeros.
fn ramp(ratio: f64) -> f64 {
    if ratio > FADE.recip() { (1.0 + ratio.ln() / FADE.ln()).min(1.0) } else { 0.0 }
}

struct Walk<I> {
    steps: I,
    seen: Vec<f64>,
}

impl<E, I: Iterator<Item = Result<f64, E>>> Walk<I> {
    /// Goes up from a level while each step and the next pass a test, but not beyond `last`.
    fn end_of_run(&mut self, mut level: usize, last: usize, goes_on: impl Fn(f64, f64) -> bool) -> Result<usize, E> {
        while level < last {
            for step in self.steps.by_ref().take((level + 2).saturating_sub(self.seen.len())) {
                self.seen.push(step?);
            }
            match self.seen[level..] {
                [step, next, ..] if goes_on(step, next) => level += 1,
                _ => break,
            }
        }
        Ok(level)
    }

    /// The bottom of a valley: the vertex of the parabola through the logarithms of three steps.
    fn vertex(&self, level: usize) -> f64 {
        let rise = |step: &f64| (step / self.seen[level]).ln().clamp(0.0, f64::INFINITY);
        let before = level.checked_sub(1).map_or(CLEAN_GROWTH.ln(), |below| rise(&self.seen[below]));
        let offset =
            self.seen.get(level + 1).map(rise).map_or(0.0, |after| (before - after) / (2.0 * (before + after)));
        // The steps of a plane are all zero, and `max` passes over the NaN that they make.
        (level as f64 + offset).max(0.0)
    }
}
