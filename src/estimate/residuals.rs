//! Tells real ripples, white noise and the terraces of an image apart, by what polynomial fits leave of them.
//!
//! Ripples are smooth at the scale of the mesh, so a fit follows them down to the noise. A staircase has steps of all
//! lengths, however it was smoothed, so a fit leaves a residual, and a wider fit leaves far more.

use super::jet::Jets;
use crate::Vec3;
use crate::percentiles::median;
use crate::surface::Surface;

/// At most this many nodes are fitted, and at most one in `SPARSEST`, since neighbours would say the same.
const PROBES: usize = 400;
const SPARSEST: usize = 6;

/// What a wide fit leaves of white noise, over what a narrow one does.
const WHITE: f64 = 2.3;

/// For each radian of their hump, terraces leave at least this many mesh sizes to a narrow fit. Of 170 rippled meshes,
/// those with exact vertices left half of it or less.
const LEAST_NARROW: f64 = 0.035;

/// And at least this many to a wide fit, beyond white noise. Of the other rippled meshes, three left more.
const LEAST_WIDE: f64 = 0.1;

/// The wide residual is at most the first of these times that of white noise where the noise counts as white, and at least
/// the second where it does not. Staircases leave 1.5 or more.
const COLOURED: [f64; 2] = [1.2, 1.5];

/// The medians over a surface, in mesh sizes.
pub struct Residuals {
    narrow: f64,
    wide: f64,
}

impl Residuals {
    pub fn new(surface: &Surface, rough: &[Vec3], sizes: &[f64]) -> Self {
        let jets = Jets::adaptive(surface, rough);
        let probes = jets.probes(PROBES.min(sizes.len().div_ceil(SPARSEST)));
        let residual = |jets: Jets| {
            let noises = jets.at(&probes, |jet| jet.noise);
            median(noises.iter().zip(&probes).map(|(noise, &node)| noise.sqrt() / sizes[node as usize]).collect())
        };
        Self { narrow: residual(jets), wide: residual(jets.wide()) }
    }

    /// The highest hump in the search's steps that terraces could make, in radians.
    pub fn highest_hump(&self) -> f64 {
        (self.narrow / LEAST_NARROW).min((self.wide - WHITE * self.narrow) / LEAST_WIDE)
    }

    /// 1 if the vertices are off independently of each other, and 0 if neighbours share their errors.
    pub fn whiteness(&self) -> f64 {
        let colour = self.wide / (WHITE * self.narrow);
        if colour < COLOURED[1] { ((COLOURED[1] - colour) / (COLOURED[1] - COLOURED[0])).min(1.0) } else { 0.0 }
    }
}
