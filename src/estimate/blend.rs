//! Blends the projection with jets, as far as the jets' own residuals allow.
//!
//! Where a jet differs from the projection by much more than its own noise, the difference is the projection's error,
//! and the jet is taken. Where it does not, the difference is the jet's noise. Both are averaged over a neighbourhood
//! first, so the weights vary gently and leave no seam.

use bytemuck::Zeroable;
use nalgebra::Vector2;

use super::fields::{Curvatures, Extras};
use super::jet::{Jets, Osculant, Record};
use super::plan::{Plan, Smoothing};
use super::principal::first_direction;
use crate::Vec3;
use crate::fem::Elements;
use crate::geometry::unit;
use crate::parallel::{select, tabulate, update, zeros};

/// How many times its own estimate a jet's variance is taken to be on clean data, since the outer points that it
/// counts weigh little. At 8, H is half as wrong again on contoured meshes.
pub const INFLATION: f64 = 20.0;

/// That factor grows with this power of the smoothing that the data called for. Contouring and voxels leave errors that
/// neighbours share, so a jet follows them and its residual stays small.
const INFLATION_POWER: i32 = 10;

/// Under more smoothing than this, in mesh sizes, jets gain nothing, so none is fitted.
const HOPELESS: f64 = 0.8;

/// Of averaging: about the reach of a jet.
const ROUNDS: usize = 6;

/// What the curvatures need of a jet.
#[derive(Clone, Copy, Zeroable)]
pub struct Reading {
    pub normal: Vec3,
    pub mean: f64,
    pub gauss: f64,
    /// Zero unless it is asked for.
    pub direction: Vec3,
    /// The likely size of the error of `mean`, on exact vertices.
    pub error: f64,
    worst_noise: f64,
    gains: Vector2<f64>,
}

impl Reading {
    pub fn new(jet: &Osculant, extras: Extras) -> Self {
        let normal = jet.normal();
        let direction = if extras.directions { first_direction(&normal, &jet.shape()) } else { Vec3::zeros() };
        Self {
            normal,
            mean: jet.mean(),
            gauss: jet.gauss(),
            direction,
            error: (jet.noise * jet.gains.y).sqrt(),
            worst_noise: jet.worst_noise,
            gains: jet.gains,
        }
    }
}

/// How far the jets are believed.
pub struct Trust<'a> {
    elements: &'a Elements<'a>,
    /// Infinite where no jet is fitted.
    inflations: Vec<f64>,
    /// The other nodes.
    hopeful: Vec<u32>,
}

impl<'a> Trust<'a> {
    /// `None` if no jet has a chance.
    pub fn new(elements: &'a Elements<'a>, plan: &Plan) -> Option<Self> {
        if plan.is_fixed {
            return None;
        }
        let (lengths, sizes) = (&plan.for_normals.values, &plan.sizes);
        let inflations = tabulate(sizes.len(), |node| match lengths[node] / sizes[node] {
            smoothing if smoothing > HOPELESS => f64::INFINITY,
            smoothing => INFLATION * (smoothing / Smoothing::BASE).powi(INFLATION_POWER),
        });
        let hopeful = select(sizes.len(), |node| inflations[node].is_finite().then_some(node as u32));
        (!hopeful.is_empty()).then_some(Self { elements, inflations, hopeful })
    }

    /// Moves `normals` towards those of the jets.
    pub fn blend_normals(&self, normals: &mut [Vec3]) {
        let jets = self.fit(normals, |jet| (jet.normal(), jet.gains.x, jet.worst_noise));
        self.turn(normals, &self.noise(|node| (jets[node].2, jets[node].1)), |node| (jets[node].0, jets[node].1));
    }

    pub fn blend_curvatures(&self, found: &mut Curvatures, extras: Extras) {
        let jets = self.fit(&found.normals, |jet| Reading::new(jet, extras));
        let noise = self.noise(|node| (jets[node].worst_noise, jets[node].gains.x));
        self.turn(&mut found.normals, &noise, |node| (jets[node].normal, jets[node].gains.x));
        let shares = self.shares(&noise, |node| [(jets[node].mean - found.mean[node]).powi(2), jets[node].gains.y]);
        let blend = |values: &mut [f64], target: fn(&Reading) -> f64| {
            update(values, |node, value| {
                if shares[node] > 0.0 {
                    *value += shares[node] * (target(&jets[node]) - *value);
                }
            });
        };
        blend(&mut found.mean, |jet| jet.mean);
        found.gauss.iter_mut().for_each(|gauss| blend(gauss, |jet| jet.gauss));
        found.mean_errors.iter_mut().for_each(|errors| blend(errors, |jet| jet.error));
        if let Some(directions) = &mut found.directions {
            // A direction has no sign, so it is blended as the projection onto it.
            let onto = |direction: Vec3| direction * direction.transpose();
            update(directions, |node, direction| {
                let both = onto(*direction) * (1.0 - shares[node]) + onto(jets[node].direction) * shares[node];
                *direction = first_direction(&found.normals[node], &both);
            });
        }
    }

    /// A record for each node, which is zero where no jet is fitted.
    fn fit<T: Record>(&self, normals: &[Vec3], read: impl Fn(&Osculant) -> T + Sync) -> Vec<T> {
        let fitted = Jets::adaptive(self.elements.surface, normals).at(&self.hopeful, read);
        if fitted.len() == normals.len() {
            return fitted;
        }
        let mut records = zeros(normals.len());
        self.hopeful.iter().zip(fitted).for_each(|(&node, record)| records[node as usize] = record);
        records
    }

    /// `jet` gives a node's normal, and its gain.
    fn turn(&self, normals: &mut [Vec3], noise: &[f64], jet: impl Fn(usize) -> (Vec3, f64) + Sync) {
        let shares = self.shares(noise, |node| [(jet(node).0 - normals[node]).norm_squared(), jet(node).1]);
        update(normals, |node, normal| *normal = unit(normal.lerp(&jet(node).0, shares[node])));
    }

    /// The variance to expect of the heights at each node, since one residual alone may be small by luck. `jet` gives a
    /// node's own, and a gain.
    fn noise(&self, jet: impl Fn(usize) -> (f64, f64) + Sync) -> Vec<f64> {
        let counted = |node: usize| match jet(node) {
            (noise, gain) if gain.is_normal() => Vector2::new(noise, 1.0),
            _ => Vector2::zeros(),
        };
        let local = self.elements.blur(tabulate(self.inflations.len(), counted), ROUNDS);
        tabulate(local.len(), |node| self.inflations[node] * local[node].x / local[node].y)
    }

    /// The jet's share at each node. `squares` gives its squared difference from the projection, and its gain.
    fn shares(&self, noise: &[f64], squares: impl Fn(usize) -> [f64; 2] + Sync) -> Vec<f64> {
        // What the noise does not explain is the projection's error. Fits that hang on few points say little about it.
        let evidence = |node: usize| {
            let [difference, gain] = squares(node);
            let weighted = Vector2::new(difference - gain * noise[node], 1.0) / gain.sqrt();
            if weighted.sum().is_finite() { weighted } else { Vector2::zeros() }
        };
        let local = self.elements.blur(tabulate(noise.len(), evidence), ROUNDS);
        tabulate(local.len(), |node| {
            let (error, variance) = (local[node].x / local[node].y, squares(node)[1] * noise[node]);
            // Both are rough figures, so whichever is clearly less should have it all.
            if error > 0.0 && variance.is_finite() { (1.0 + (variance / error).powi(2)).recip() } else { 0.0 }
        })
    }
}
