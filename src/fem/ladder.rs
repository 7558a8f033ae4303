//! Chooses the smoothing of each piece from its own data.
//!
//! While smoothing removes noise, each rung of a ladder changes the normals less than the one before. Once it starts
//! to remove shape, each changes them more. The first turn is taken, as a later one may flatten a coarse model.

use rayon::prelude::*;

use super::sample::Sample;
use super::{Corrector, Elements, Jump, Projection};
use crate::Vec3;
use crate::solve::{Conditioning, NotConverged};
use crate::surface::Surface;

/// The lowest rung, in mesh sizes. On exact vertices the error is flat from here to the next.
pub const BASE: f64 = 0.42;

/// Each rung is √2 times the one below, so the highest is 4.75 mesh sizes.
const RUNGS: usize = 8;

/// A piece is at least this many smoothing lengths across.
const LENGTHS_ACROSS: f64 = 15.0;

/// Time grows with the square of the smoothing, so a piece of a million nodes or more gets no more than this.
/// On a voxel torus of that size, 3.4 takes 70 % longer for 7 % less error in the normals and 27 % less in H.
const AFFORDABLE: f64 = 2.4;

/// A step below this share of the normals' turn within a face finds nothing worth removing. Rounding a million
/// vertices to single precision makes steps of 0.0024, and smoothing those away gains only a tenth.
const SETTLED: f64 = 0.004;

/// Steps that grow by this factor from the very start show shape alone. Slower growth shows a little noise too.
const CLEAN_GROWTH: f64 = 2.2;

/// A staircase is smoothed over at least this share of its steps.
const ABOVE_STEPS: f64 = 0.45;

/// The smoothing at a height on the ladder, in mesh sizes.
pub fn smoothing_at(height: f64) -> f64 {
    BASE * (height / 2.0).exp2()
}

/// What the ladder chose for a piece.
#[derive(Clone, Copy)]
pub struct Choice {
    /// The height at which smoothing changes the normals least.
    pub height: f64,
    /// The most smoothing that its size allows, in mesh sizes.
    pub ceiling: f64,
}

pub fn climb(surface: &Surface, rough: &[Vec3]) -> Result<Vec<Choice>, NotConverged> {
    let choose = |nodes: &Vec<u32>| {
        let ceiling = (AFFORDABLE * (1e6 / nodes.len() as f64).powf(1.0 / 6.0)).max(AFFORDABLE);
        let highest = ((nodes.len() as f64).sqrt() / LENGTHS_ACROSS).min(ceiling * 1.01);
        let height = match (0..RUNGS).take_while(|&rung| smoothing_at(rung as f64 - 1.0) <= highest).count() {
            ..3 => 0.0,
            rungs => first_turn(&Sample::new(surface, nodes, rough), rungs, surface.riser)?,
        };
        Ok(Choice { height, ceiling })
    };
    surface.pieces.members().par_iter().map(choose).collect()
}

fn first_turn(sample: &Sample, rungs: usize, riser: Option<f64>) -> Result<f64, NotConverged> {
    let elements = Elements::new(&sample.surface);
    let (sizes, corrector) = (elements.local_sizes(), Corrector::new(&elements, &sample.rough));
    let mut projected = sample.rough.clone();
    let mut normals_at = |rung: usize| {
        let lengths: Vec<f64> = sizes.iter().map(|size| size * smoothing_at(rung as f64)).collect();
        let mut projection = Projection::new(Jump::local(&elements, lengths.into()), Conditioning::Mild)?;
        for _ in 0..if rung == 0 { 2 } else { 1 } {
            corrector.project(&mut projection, &mut projected, 1.0)?;
        }
        let mut polished = projected.clone();
        corrector.polish(&mut projection, &mut polished, 1.0).map(|()| polished)
    };
    let in_core = |node: usize| f64::from(sample.in_core[node]);
    // Tall voxels leave terraces that pass for shape, so the climb starts above them.
    let least = riser.map_or(0.0, |riser| ABOVE_STEPS * riser / elements.mean(|node| sizes[node]));
    let first = (0..rungs - 2).find(|&rung| smoothing_at(rung as f64) >= least).unwrap_or(rungs - 2);
    let (mut below, mut steps) = (normals_at(first)?, Vec::new());
    for rung in first + 1..rungs {
        let above = normals_at(rung)?;
        let square = elements.mean(|node| in_core(node) * (above[node] - below[node]).norm_squared());
        let step = (square / elements.mean(in_core)).sqrt();
        steps.push(step.ln());
        match steps[..] {
            _ if step <= SETTLED * corrector.turn => return Ok(rung as f64 - 1.0),
            [least, last] if last >= least => {
                return Ok(first as f64 + (1.0 - (last - least) / CLEAN_GROWTH.ln()).max(0.0) / 2.0);
            }
            [.., before, least, last] if last >= least => {
                // The vertex of the parabola through the three steps.
                return Ok(rung as f64 - 2.0 + (before - last) / (2.0 * (before + last - 2.0 * least)));
            }
            _ => below = above,
        }
    }
    Ok(rungs as f64 - 2.0)
}
