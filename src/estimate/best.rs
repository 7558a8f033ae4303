//! Blends the finite element result with jets, as far as the jets' own residuals allow.
//!
//! Where a jet differs from the current estimate by much more than its own noise, the difference is the estimate's
//! error, and the jet is taken. Where it does not, the difference is the jet's noise. Both are averaged over a
//! neighbourhood first, so the weights vary gently and leave no seam.

use nalgebra::Vector2;

use super::fields::Curvatures;
use super::jet::Jet;
use super::plan::{Plan, Smoothing};
use super::principal::first_direction;
use crate::Vec3;
use crate::fem::Elements;
use crate::geometry::unit;
use crate::parallel::{tabulate, update};

/// Tried in turn.
const JETS: [Jet; 2] = [Jet { degree: 4, rings: None }, Jet { degree: 6, rings: None }];

/// How many times its own estimate a jet's variance is taken to be on clean data, since the outer points that it
/// counts weigh little. From 4 to 16, exact vertices lose a quarter of the gain, and contoured ones stop losing.
const INFLATION: f64 = 8.0;

/// That factor grows with this power of the smoothing that the data called for. Contouring and voxels leave errors that
/// neighbours share, so a jet follows them and its residual stays small.
const INFLATION_POWER: f64 = 7.0;

/// Of averaging: about the reach of a jet.
const ROUNDS: usize = 6;

/// How far the jets are believed.
struct Trust<'a> {
    elements: &'a Elements<'a>,
    inflations: Vec<f64>,
}

impl<'a> Trust<'a> {
    fn new(elements: &'a Elements<'a>, plan: &Plan) -> Self {
        let (lengths, sizes) = (&plan.for_normals.values, elements.local_sizes());
        let inflation = |node: usize| INFLATION * (lengths[node] / sizes[node] / Smoothing::BASE).powf(INFLATION_POWER);
        Self { elements, inflations: tabulate(sizes.len(), inflation) }
    }

    /// The variance to expect of a jet at a node, given its own estimate.
    fn variance(&self, node: usize, estimate: f64) -> f64 {
        self.inflations[node] * estimate
    }

    /// The jet's share at each node. `squares` gives its squared difference from the estimate, and its variance.
    fn shares(&self, squares: impl Fn(usize) -> [f64; 2] + Sync) -> Vec<f64> {
        let pair = |node: usize| {
            let [difference, variance] = squares(node);
            // A fit with no points to spare has infinite variance, which must stay finite to be averaged.
            Vector2::new(difference, self.variance(node, variance).min(1e6 * difference))
        };
        let local = self.elements.blur(tabulate(self.inflations.len(), pair), ROUNDS);
        let share = |node: usize| {
            let local = local[node];
            if squares(node)[1].is_finite() && local.y < local.x { 1.0 - local.y / local.x } else { 0.0 }
        };
        tabulate(local.len(), share)
    }

    /// Moves `normals` towards the jet's, which come with their variances.
    fn normals(&self, normals: &mut [Vec3], jet: impl Fn(usize) -> (Vec3, f64) + Sync) {
        let shares = self.shares(|node| [(jet(node).0 - normals[node]).norm_squared(), jet(node).1]);
        update(normals, |node, normal| *normal = unit(normal.lerp(&jet(node).0, shares[node])));
    }
}

pub fn improve_normals(elements: &Elements, plan: &Plan, normals: &mut [Vec3]) {
    let trust = Trust::new(elements, plan);
    for jet in JETS {
        let fitted = jet.fit(elements.surface, normals, |osculant| (osculant.normal, osculant.variances.x));
        trust.normals(normals, |node| fitted[node]);
    }
}

pub fn improve_curvatures(elements: &Elements, plan: &Plan, result: &mut Curvatures) {
    let trust = Trust::new(elements, plan);
    for jet in JETS {
        let fitted = jet.fit(elements.surface, &result.normals, |osculant| osculant);
        trust.normals(&mut result.normals, |node| (fitted[node].normal, fitted[node].variances.x));
        let shares = trust.shares(|node| [(fitted[node].mean() - result.mean[node]).powi(2), fitted[node].variances.y]);
        let blend = |values: &mut [f64], target: &(dyn Fn(usize) -> f64 + Sync)| {
            update(values, |node, value| {
                if shares[node] > 0.0 {
                    *value += shares[node] * (target(node) - *value);
                }
            });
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
            update(directions, |node, direction| {
                let (normal, share) = (&result.normals[node], shares[node]);
                let other = first_direction(normal, &fitted[node].shape);
                *direction = first_direction(
                    normal,
                    &(*direction * direction.transpose() * (1.0 - share) + other * other.transpose() * share),
                );
            });
        }
    }
}
