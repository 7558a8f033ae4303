//! The default curvatures, blended with jets where the data supports them.

use rayon::prelude::*;

use super::principal::first_direction;
use super::{Curvatures, Extras, fem};
use crate::fem::{Elements, Smoothing};
use crate::normals::{Blend, JETS, Smoothed};
use crate::solve::NotConverged;

pub fn curvatures(elements: &Elements, extras: Extras) -> Result<Curvatures, NotConverged> {
    let smoothed = Smoothed::new(elements, Smoothing::Auto)?;
    let trust = Blend::new(elements, &smoothed.lengths);
    let mut result = fem::curvatures(elements, smoothed, extras)?;
    for jet in JETS {
        let fitted = jet.fit(elements.surface, &result.normals, |osculant| osculant);
        trust.normals(&mut result.normals, |node| (fitted[node].normal, fitted[node].variances.x));
        let shares = trust.shares(|node| [(fitted[node].mean() - result.mean[node]).powi(2), fitted[node].variances.y]);
        let blend = |values: &mut [f64], target: &(dyn Fn(usize) -> f64 + Sync)| {
            let pairs = values.par_iter_mut().zip(&shares).enumerate().filter(|(_, (_, share))| **share > 0.0);
            pairs.for_each(|(node, (value, share))| *value += share * (target(node) - *value));
        };
        blend(&mut result.mean, &|node| fitted[node].mean());
        if let Some(gauss) = &mut result.gauss {
            blend(gauss, &|node| fitted[node].gauss());
        }
        if let Some(errors) = &mut result.mean_errors {
            blend(errors, &|node| trust.variance(node, fitted[node].variances.y).sqrt());
        }
        if let Some(directions) = &mut result.directions {
            // A direction has no sign, so it is blended as the projection onto it.
            directions.par_iter_mut().enumerate().for_each(|(node, direction)| {
                let (normal, share) = (&result.normals[node], shares[node]);
                let other = first_direction(normal, &fitted[node].shape);
                *direction = first_direction(
                    normal,
                    &(*direction * direction.transpose() * (1.0 - share) + other * other.transpose() * share),
                );
            });
        }
    }
    Ok(result)
}
