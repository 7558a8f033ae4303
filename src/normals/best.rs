//! Blends the finite element result with jets, as far as the jets' own residuals allow.
//!
//! Where a jet differs from the current estimate by much more than its own noise, the difference is the estimate's
//! error, and the jet is taken. Where it does not, the difference is the jet's noise. Both are averaged over a
//! neighbourhood first, so the weights vary gently and leave no seam.

use nalgebra::Vector2;
use rayon::prelude::*;

use super::{Normals, Smoothed};
use crate::Vec3;
use crate::fem::{Elements, Lengths, Smoothing};
use crate::geometry::unit;
use crate::jet::Jet;
use crate::solve::NotConverged;

/// Tried in turn.
pub const JETS: [Jet; 2] = [Jet { degree: 4, rings: None }, Jet { degree: 6, rings: None }];

/// How many times its own estimate a jet's variance is taken to be on clean data, since the outer points that it
/// counts weigh little. From 4 to 16, exact vertices lose a quarter of the gain, and contoured ones stop losing.
const DOUBT: f64 = 8.0;

/// The doubt grows with this power of the smoothing that the data called for. Contouring and voxels leave errors that
/// neighbours share, so a jet follows them and its residual stays small.
const DOUBT_POWER: i32 = 7;

/// Of averaging: about the reach of a jet.
const ROUNDS: usize = 6;

pub struct Blend<'a> {
    elements: &'a Elements<'a>,
    doubts: Vec<f64>,
}

impl<'a> Blend<'a> {
    pub fn new(elements: &'a Elements<'a>, lengths: &Lengths) -> Self {
        let doubt = |(length, size): (&f64, f64)| DOUBT * (length / size / Smoothing::BASE).powi(DOUBT_POWER);
        Self { elements, doubts: lengths.of.par_iter().zip(elements.local_sizes()).map(doubt).collect() }
    }

    /// The variance to expect of a jet at a node, given its own estimate.
    pub fn variance(&self, node: usize, estimate: f64) -> f64 {
        self.doubts[node] * estimate
    }

    /// The jet's share at each node. `squares` gives its squared difference from the estimate, and its variance.
    pub fn shares(&self, squares: impl Fn(usize) -> [f64; 2] + Sync) -> Vec<f64> {
        let pair = |node: usize| {
            let [difference, variance] = squares(node);
            // A fit with no points to spare has infinite variance, which must stay finite to be averaged.
            Vector2::new(difference, self.variance(node, variance).min(1e6 * difference))
        };
        let local = self.elements.blur((0..self.doubts.len()).into_par_iter().map(pair).collect(), ROUNDS);
        let share = |(node, local): (usize, &Vector2<f64>)| {
            if squares(node)[1].is_finite() && local.y < local.x { 1.0 - local.y / local.x } else { 0.0 }
        };
        local.par_iter().enumerate().map(share).collect()
    }

    /// Moves `normals` towards the jet's, which come with their variances.
    pub fn normals(&self, normals: &mut [Vec3], jet: impl Fn(usize) -> (Vec3, f64) + Sync) {
        let shares = self.shares(|node| [(jet(node).0 - normals[node]).norm_squared(), jet(node).1]);
        normals
            .par_iter_mut()
            .enumerate()
            .for_each(|(node, normal)| *normal = unit(normal.lerp(&jet(node).0, shares[node])));
    }
}

pub fn normals(elements: &Elements) -> Result<Normals, NotConverged> {
    let Smoothed { mut normals, lengths, .. } = Smoothed::new(elements, Smoothing::Auto)?;
    let blend = Blend::new(elements, &lengths);
    for jet in JETS {
        let fitted = jet.fit(elements.surface, &normals.of, |osculant| (osculant.normal, osculant.variances.x));
        blend.normals(&mut normals.of, |node| fitted[node]);
    }
    Ok(normals)
}
