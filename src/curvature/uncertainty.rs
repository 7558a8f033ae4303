//! How wrong the mean curvature may be, judged by how much it depends on the smoothing.

use std::f64::consts::SQRT_2;

use rayon::prelude::*;

use super::fem::mean_and_gauss;
use crate::fem::{Elements, Lengths, knob};
use crate::normals::Smoothed;
use crate::solve::NotConverged;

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
        mean_and_gauss(elements, &mut smoothed.projection, &smoothed.normals.of).map(|[mean, _]| mean)
    };
    let (sharper, smoother) = (mean_at(SQRT_2.recip())?, mean_at(SQRT_2)?);
    let (lo, hi) = (knob("ULO", 1.0), knob("UHI", 1.0));
    let square =
        |(mean, sharper, smoother): (&f64, f64, f64)| lo * (sharper - mean).powi(2) + hi * (smoother - mean).powi(2);
    let squares = (mean, sharper, smoother).into_par_iter().map(square).collect();
    Ok(elements.blur(squares, 4).into_par_iter().map(f64::sqrt).collect())
}
