//! Blends the finite element result with jets, as far as the jets' own residuals allow.
//!
//! Where a jet differs from the current estimate by much more than its own noise, the difference is the estimate's
//! error, and the jet is taken. Where it does not, the difference is the jet's noise. Both are averaged over a
//! neighbourhood first, so the weights vary gently and leave no seam.

use nalgebra::Vector2;
use rayon::prelude::*;

use super::{Normals, Smoothed};
use crate::Vec3;
use crate::fem::{Elements, Smoothing, knob};
use crate::jet::Jet;
use crate::solve::NotConverged;
use crate::surface::unit;

/// Tried in turn.
pub const JETS: [Jet; 2] = [Jet { degree: 4, rings: None }, Jet { degree: 6, rings: None }];

/// The share that a jet gets at each node.
pub struct Blend(pub Vec<f64>);

impl Blend {
    /// `squares` gives a node's squared difference between the two estimates, and the jet's variance.
    pub fn new(elements: &Elements, doubt: f64, squares: impl Fn(usize) -> [f64; 2] + Sync) -> Self {
        let pair = |node: usize| {
            let [difference, variance] = squares(node);
            // A fit with no points to spare has no say, and little on its neighbours.
            Vector2::new(difference, (doubt * variance).min(knob("VC", 1e6) * difference))
        };
        let local =
            elements.blur((0..elements.masses.len()).into_par_iter().map(pair).collect(), knob("BR", 6.0) as usize);
        let share = |(node, local): (usize, &Vector2<f64>)| {
            if squares(node)[1].is_finite() && local.y < local.x { 1.0 - local.y / local.x } else { 0.0 }
        };
        Self(local.par_iter().enumerate().map(share).collect())
    }

    /// Moves `normals` towards the jets', which come with their variances.
    pub fn normals(elements: &Elements, normals: &mut [Vec3], jet: impl Fn(usize) -> (Vec3, f64) + Sync) {
        let Self(shares) = Self::new(elements, knob("DOUBTN", 4.0), |node| {
            [(jet(node).0 - normals[node]).norm_squared(), jet(node).1]
        });
        normals
            .par_iter_mut()
            .enumerate()
            .for_each(|(node, normal)| *normal = unit(normal.lerp(&jet(node).0, shares[node])));
    }
}

pub fn normals(elements: &Elements) -> Result<Normals, NotConverged> {
    let mut normals = Smoothed::new(elements, Smoothing::Auto)?.normals;
    for jet in JETS {
        let fitted = jet.fit(elements.surface, &normals.of, |osculant| (osculant.normal, osculant.variances.x));
        Blend::normals(elements, &mut normals.of, |node| fitted[node]);
    }
    Ok(normals)
}
