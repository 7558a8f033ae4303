//! The default normals: a stabilised projection with defect correction, smoothed as far as the data calls for.

use rayon::prelude::*;

use super::{Effort, Normals};
use crate::Vec3;
use crate::fem::{Corrector, Elements, Lengths, Projection, Smoothing};
use crate::geometry::unit;
use crate::solve::NotConverged;
use crate::surface::{Surface, normalize};

/// Data that calls for less smoothing than this, in mesh sizes, is nearly free of noise. A second pass then takes
/// a fifth off the error on coarse meshes, and three quarters on fine irregular ones.
const CLEAN: f64 = 0.65;

/// The first of two passes is only a starting point, and needs this many times less accuracy.
const FIRST_PASS_SLACK: f64 = 10.0;

/// On clean data, what the last solve leaves is a large part of the error. One or two more iterations halve the error
/// of H on fine meshes, and more gain little.
const CLEAN_POLISH_SLACK: f64 = 0.25;

/// A mesh may have folds that it does not resolve if its normals turn by this many radians within a typical face,
const COARSE_TURN: f64 = 0.15;

/// unless noise explains that, as it does if the data calls for this much smoothing.
const NOISY: f64 = 0.85;

/// As a node's faces spread from 30° to 45° around their mean, the projection gives way to that mean. As cosines.
const UNRESOLVED: [f64; 2] = [0.866, 0.707];

/// The normals, with what curvature needs to go on from them.
pub struct Smoothed<'a> {
    pub normals: Normals,
    pub lengths: Lengths,
    pub projection: Projection<'a>,
    /// The lengths that suit the normals' derivatives, if they differ.
    pub derivative_lengths: Option<Lengths>,
}

impl<'a> Smoothed<'a> {
    pub fn new(elements: &'a Elements<'a>, smoothing: Smoothing) -> Result<Self, NotConverged> {
        let rough = super::rough(elements.surface);
        let (lengths, derivative_lengths) = Lengths::choose(elements, &rough, smoothing)?;
        Self::with_lengths(elements, rough, lengths, derivative_lengths)
    }

    pub fn with_lengths(
        elements: &'a Elements<'a>,
        rough: Vec<Vec3>,
        lengths: Lengths,
        derivative_lengths: Option<Lengths>,
    ) -> Result<Self, NotConverged> {
        let (corrector, mut projection) = (Corrector::new(elements, &rough), lengths.projection(elements)?);
        let (mut of, is_clean) = (rough, lengths.typical < CLEAN);
        // A second pass feeds on better normals. Under noise they are no better, and it only smooths twice.
        if is_clean {
            corrector.project(&mut projection, &mut of, FIRST_PASS_SLACK)?;
        }
        corrector.project(&mut projection, &mut of, 1.0)?;
        corrector.polish(&mut projection, &mut of, if is_clean { CLEAN_POLISH_SLACK } else { 1.0 })?;
        if corrector.turn > COARSE_TURN && lengths.typical < NOISY {
            defer_where_unresolved(elements.surface, &mut of);
        }
        let effort = Effort { smoothing: Some(lengths.typical), iterations: projection.iterations() };
        Ok(Self { normals: Normals { of, effort }, lengths, projection, derivative_lengths })
    }
}

/// At a thin rim or a sharp fold, projecting mixes normals that face away from each other, and correcting overshoots.
/// The angle-weighted mean stays between the faces, whatever they do.
fn defer_where_unresolved(surface: &Surface, normals: &mut [Vec3]) {
    let totals = surface.gather(|face| {
        let triangle = surface.triangle(face);
        triangle.angles().map(|angle| triangle.normal().push(1.0) * angle)
    });
    normals.par_iter_mut().zip(totals).for_each(|(normal, total)| {
        let share = (UNRESOLVED[0] - total.xyz().norm() / total.w) / (UNRESOLVED[0] - UNRESOLVED[1]);
        if share > 0.0 {
            *normal = normal.lerp(&unit(total.xyz()), share.min(1.0));
        }
    });
    normalize(surface, normals);
}
