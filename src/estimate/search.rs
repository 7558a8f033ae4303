//! Chooses the smoothing of each piece from its own data.
//!
//! The normals are computed at levels of smoothing that are √2 apart, and a *step* is their change from one level to
//! the next. Steps shrink while smoothing removes noise, and grow once it removes shape, so the best level is in the
//! valley between. This is the quasi-optimality criterion of Tikhonov and Glasko.
//!
//! Another program's smoothing removes the shortest waves of a staircase and leaves its terraces. The steps then
//! rise to a hump first, and the valley to take is the one behind it. Real ripples make a hump too, and `residuals`
//! tells the two apart.

use std::cell::LazyCell;

use super::excerpt::Excerpt;
use super::ladder::{Climb, Ladder, smoothing_at};
use super::local;
use super::residuals::Residuals;
use crate::Vec3;
use crate::fem::Corrector;
use crate::parallel::{self, tabulate};
use crate::solve::NotConverged;
use crate::surface::Surface;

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

/// Ripples are beyond doubt if terraces could account for under this share of their hump.
const IN_DOUBT: f64 = 0.5;

/// Each test for terraces fades out over this factor, so that no small change of a mesh swings the choice.
const FADE: f64 = 1.35;

/// No staircase has a first step of this many radians. Noise that does is as likely a shape of too few faces.
const WILDEST: f64 = 0.2;

/// A first step under this many of the solver's tolerances shows exact vertices. Later steps would be the solver's own
/// error, and following them doubles the error of the normals on a million vertices.
const EXACT: f64 = 2.5;

/// So does one under this many radians, as on a tilted plane whose coordinates are rounded to single precision.
const ROUNDING: f64 = 1e-6;

/// A piece with fewer steps than this is too small to have places of its own.
const FEWEST_LOCAL: usize = 6;

/// What the search found for a piece.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Choice {
    pub level: f64,
    /// The levels of the valleys before and behind a hump that may be terraces.
    pub valleys: Option<[f64; 2]>,
}

/// A choice for each piece, and a level for each node. `rough` are any plausible normals.
pub fn choose(surface: &Surface, rough: &[Vec3]) -> Result<(Vec<Choice>, Vec<f64>), NotConverged> {
    let found = parallel::map(&surface.pieces.members(), |piece| choose_for(surface, piece, rough));
    let (choices, locals): (Vec<Choice>, Vec<_>) = found.into_iter().collect::<Result<_, _>>()?;
    let mut levels = tabulate(surface.node_count(), |node| choices[surface.pieces.of[node] as usize].level);
    locals.into_iter().flatten().for_each(|(node, level)| levels[node as usize] = level);
    Ok((choices, levels))
}

/// The choice for a piece, and the nodes that take another level.
fn choose_for(surface: &Surface, piece: &[u32], rough: &[Vec3]) -> Result<(Choice, Vec<(u32, f64)>), NotConverged> {
    let widest = (piece.len() as f64).sqrt() / LENGTHS_ACROSS;
    let count = (0..HIGHEST as usize).take_while(|&level| smoothing_at(level as f64) <= widest).count();
    if count < 2 {
        return Ok(Default::default());
    }
    let (sample, mut climb) = (Excerpt::sample(surface, piece), Climb::default());
    let ladder = Ladder::new(&sample, rough);
    let tolerance = Corrector::new(&ladder.elements, &ladder.rough).tolerance;
    let residuals = LazyCell::new(|| Residuals::new(&sample.surface, &ladder.rough, &ladder.sizes));
    let choice = read((0..count).map(|level| ladder.step(&mut climb, level)), tolerance, || residuals.highest_hump())?;
    // Terraces differ from place to place as detail does, so only white noise lets each place choose.
    let may_differ = count >= FEWEST_LOCAL && !is_exact(ladder.step(&mut climb, 0)?, tolerance);
    let belief = if may_differ { residuals.whiteness() } else { 0.0 };
    if belief == 0.0 {
        return Ok((choice, Vec::new()));
    }
    Ok((choice, local::levels((surface, piece, rough), (&ladder, &mut climb, count), choice.level, belief)?))
}

fn is_exact(first_step: f64, tolerance: f64) -> bool {
    first_step < (EXACT * tolerance).max(ROUNDING)
}

/// Finds the valley, and takes no more `steps` than that needs. `tolerance` is that of the solves, and
/// `highest_hump` finds the most that terraces could account for.
pub fn read<E>(
    steps: impl Iterator<Item = Result<f64, E>>,
    tolerance: f64,
    highest_hump: impl FnOnce() -> f64,
) -> Result<Choice, E> {
    let mut walk = Walk { steps, seen: Vec::new() };
    walk.end_of_run(0, 1, |_, _| false)?;
    if is_exact(walk.seen[0], tolerance) {
        return Ok(Choice { level: walk.vertex(0), valleys: None });
    }
    let first = walk.end_of_run(0, usize::MAX, |step, next| next < step)?;
    let near = walk.vertex(first);
    let plain = Choice { level: near, valleys: (first > 0 && walk.seen[0] > WILDEST).then_some([0.0, near]) };
    let has_room = first < LAST_TERRACE as usize && first + 1 < walk.seen.len();
    let highest_hump = if has_room { highest_hump() } else { 0.0 };
    if highest_hump <= IN_DOUBT * walk.seen[first] {
        return Ok(plain);
    }
    let top = walk.end_of_run(first, LAST_TERRACE as usize + 1, |step, next| next >= step)?;
    if top > LAST_TERRACE as usize {
        return Ok(plain);
    }
    let second = walk.end_of_run(top, usize::MAX, |step, next| next < step)?;
    let (far, hump) = (walk.vertex(second), walk.seen[top]);
    let (depth, evidence) = (ramp(DEEP_VALLEY * hump / walk.seen[second]), highest_hump / hump);
    let share = depth * ramp(evidence);
    let is_in_doubt = depth > 0.0 && evidence > IN_DOUBT;
    Ok(if is_in_doubt { Choice { level: near + share * (far - near), valleys: Some([near, far]) } } else { plain })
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
