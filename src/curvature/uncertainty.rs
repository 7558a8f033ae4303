//! How wrong the mean curvature may be, judged by how much it depends on the smoothing.

use std::f64::consts::SQRT_2;

use rayon::prelude::*;

use super::fem::mean_and_gauss;
use crate::fem::{Elements, Lengths};
use crate::normals::Smoothed;
use crate::solve::NotConverged;

/// Smoothing more shows the detail that is lost, and smoothing less shows the noise that is left, but overstates it.
/// Any share from a quarter to a half puts five generated meshes in six within a factor of 2.
const SHARPER_SHARE: f64 = 1.0 / 3.0;

/// Of averaging, since a single difference is zero wherever it changes sign.
const ROUNDS: usize = 4;

pub fn of_mean(
    elements: &Elements,
    mean: &[f64],
    lengths: &Lengths,
    derivative_lengths: Option<&Lengths>,
) -> Result<Vec<f64>, NotConverged> {
    let mean_at = |factor: f64| {
        let mut smoothed =
            Smoothed::with_lengths(elements, crate::normals::rough(elements.surface), lengths.scaled(factor), None)?;
        if let Some(lengths) = derivative_lengths {
            smoothed.projection = lengths.scaled(factor).projection(elements)?;
        }
        mean_and_gauss(elements, lengths, &mut smoothed.projection, &smoothed.normals.of).map(|found| found.mean)
    };
    let (sharper, smoother) = (mean_at(SQRT_2.recip())?, mean_at(SQRT_2)?);
    let square = |(mean, sharper, smoother): (&f64, f64, f64)| {
        SHARPER_SHARE * (sharper - mean).powi(2) + (1.0 - SHARPER_SHARE) * (smoother - mean).powi(2)
    };
    let squares = (mean, sharper, smoother).into_par_iter().map(square).collect();
    Ok(elements.blur(squares, ROUNDS).into_par_iter().map(f64::sqrt).collect())
}
