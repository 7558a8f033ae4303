//! The default normals: a stabilised projection with defect correction, smoothed as far as the data calls for.

use rayon::prelude::*;

use super::{Effort, Normals};
use crate::fem::{Corrector, Elements, Lengths, Projection, Smoothing, knob};
use crate::solve::{Lanes, NotConverged};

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
        Self::with_lengths(elements, &rough, lengths, derivative_lengths)
    }

    pub fn with_lengths(
        elements: &'a Elements<'a>,
        rough: &[crate::Vec3],
        lengths: Lengths,
        derivative_lengths: Option<Lengths>,
    ) -> Result<Self, NotConverged> {
        let (corrector, mut projection) = (Corrector::new(elements, rough), lengths.projection(elements)?);
        let mut field: Vec<Lanes> = rough.par_iter().map(|normal| normal.push(0.0)).collect();
        if knob("B1", 10.0) > 0.0 {
            corrector.project(&mut projection, &mut field, knob("B1", 10.0))?;
        }
        corrector.project(&mut projection, &mut field, knob("B2", 1.0))?;
        let mut of = corrector.polish(&mut projection, &field)?;
        for _ in 0..knob("HH", 0.0) as usize {
            field = of.iter().map(|normal| normal.push(0.0)).collect();
            of = corrector.polish(&mut projection, &field)?;
        }
        super::normalize(elements.surface, &mut of);
        let effort = Effort { smoothing: Some(lengths.typical), iterations: projection.iterations() };
        Ok(Self { normals: Normals { of, effort }, lengths, projection, derivative_lengths })
    }
}
