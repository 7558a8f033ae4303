//! The default normals: a stabilised projection with defect correction, smoothed as far as the data calls for.

use super::{Effort, Normals};
use crate::Vec3;
use crate::fem::{Corrector, Elements, Lengths, Projection, Smoothing};
use crate::solve::NotConverged;

/// Data that calls for less smoothing than this, in mesh sizes, is nearly free of noise.
const CLEAN: f64 = 0.65;

/// The first of two passes is only a starting point, and needs this many times less accuracy.
const FIRST_PASS_SLACK: f64 = 10.0;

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
        let mut of = rough;
        // A second pass feeds on better normals. Under noise they are no better, and it only smooths twice.
        if lengths.typical < CLEAN {
            corrector.project(&mut projection, &mut of, FIRST_PASS_SLACK)?;
        }
        corrector.project(&mut projection, &mut of, 1.0)?;
        corrector.polish(&mut projection, &mut of)?;
        let effort = Effort { smoothing: Some(lengths.typical), iterations: projection.iterations() };
        Ok(Self { normals: Normals { of, effort }, lengths, projection, derivative_lengths })
    }
}
