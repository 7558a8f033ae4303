//! How wrong the mean curvature may be, judged by how much it depends on the smoothing.

use std::f64::consts::SQRT_2;

use super::classic::rough_normals;
use super::curvatures;
use super::plan::Plan;
use crate::fem::Elements;
use crate::parallel::tabulate;
use crate::solve::NotConverged;

/// Smoothing more shows the detail that is lost, and smoothing less shows the noise that is left, but overstates it.
/// Any share from a quarter to a half puts five generated meshes in six within a factor of 2.
const SHARPER_SHARE: f64 = 1.0 / 3.0;

/// Of averaging, since a single difference is zero wherever it changes sign.
const ROUNDS: usize = 4;

pub fn of_mean(elements: &Elements, plan: &Plan, mean: &[f64]) -> Result<Vec<f64>, NotConverged> {
    let mean_at = |factor: f64| {
        curvatures::project(elements, &plan.scaled(factor), rough_normals(elements.surface)).map(|found| found.0.mean)
    };
    let (sharper, smoother) = (mean_at(SQRT_2.recip())?, mean_at(SQRT_2)?);
    let square = |node: usize| {
        let [sharper, smoother] = [sharper[node], smoother[node]].map(|other| (other - mean[node]).powi(2));
        SHARPER_SHARE * sharper + (1.0 - SHARPER_SHARE) * smoother
    };
    Ok(elements.blur(tabulate(mean.len(), square), ROUNDS).into_iter().map(f64::sqrt).collect())
}
