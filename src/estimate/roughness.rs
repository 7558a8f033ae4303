//! Takes out the roughness that one projection leaves in the curvatures.
//!
//! The projection passes a share `p` of each wave, near 1 for long waves and near 0 for short ones. Projecting again
//! changes the field by `p − 1` of what it holds. If that change is mostly short waves, it is the mesh's unevenness or
//! its noise, and worth making. If it is mostly long ones, it is shape, and the field is left alone.

use nalgebra::Vector2;

use super::measures::Measures;
use crate::fem::{Elements, Projection};
use crate::parallel::{tabulate, update};
use crate::solve::NotConverged;
use crate::timing::stage;

/// The change is made in full below the first mean `p`, and not at all above the second. On generated meshes it
/// takes 15 to 60 % off the error below 0.35, and adds to it above 0.5.
const ROUGH: f64 = 0.3;
const SHAPE: f64 = 0.5;

/// More than 1, which cancels the waves with `p` near 0.3 outright.
const STRENGTH: f64 = 1.4;

/// The second solve starts near its end, so the same tolerance would be needlessly strict.
const SLACK: f64 = 2.0;

/// `field` is the projection of `load`. H decides for both, piece by piece.
pub fn remove(
    elements: &Elements,
    projection: &mut Projection,
    load: Vec<Measures>,
    field: &mut [Measures],
    tolerance: Measures,
) -> Result<(), NotConverged> {
    let kept = stage("loads", || elements.mass_times(field));
    let first_change = tabulate(field.len(), |node| kept[node].x - load[node].x);
    // This is where a run needs most memory.
    drop(load);
    let again = projection.project(kept, field, tolerance * SLACK)?;
    stage("loads", || {
        let pieces = &elements.surface.pieces;
        let change = tabulate(field.len(), |node| again[node].x - field[node].x);
        // Wave by wave, the second projection's change is `p` times the first's.
        let weighted = elements.mass_times(&change);
        let products = pieces.totals(|node| Vector2::new(weighted[node], first_change[node]) * change[node]);
        let strengths: Vec<f64> = products.iter().map(|product| strength(product.x / product.y)).collect();
        update(field, |node, value| *value = value.lerp(&again[node], strengths[pieces.of[node] as usize]));
    });
    Ok(())
}

/// A share that is not positive comes of rounding, on a piece whose curvature is constant.
fn strength(passed: f64) -> f64 {
    if passed > 0.0 { STRENGTH * ((SHAPE - passed) / (SHAPE - ROUGH)).clamp(0.0, 1.0) } else { 0.0 }
}
