//! Integrals and area-weighted statistics of the curvatures. Each side of a crease counts with its own values.

use std::collections::BTreeMap;
use std::f64::consts::PI;

use serde::{Deserialize, Deserializer, Serialize};

use super::lengths::Lengths;
use super::quantity::Quantity;
use crate::Vec3;
use crate::estimate::{Curvatures, Principal};
use crate::parallel;
use crate::percentiles::Percentiles;

/// Percentiles of a larger region come from an even sample of about this many nodes.
const PERCENTILE_SAMPLE: usize = 50_000;

/// A distribution is kept as at most this many quantiles.
const QUANTILES: usize = 1000;

/// The curvatures of a region in a few figures.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Summary {
    /// The area that the figures are taken over.
    pub measured_area: f64,
    /// The integrals of the curvatures.
    pub integrals: Integrals,
    /// Of each scalar curvature, and of the thickness and the distance where there are any, by its [name](Quantity::name).
    #[serde(deserialize_with = "by_name")]
    pub statistics: BTreeMap<&'static str, Statistics>,
    /// The L2 norm of the estimated error of `H`, over that of `H`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub relative_uncertainty: Option<f64>,
}

/// Integrals over a region. Those that need `K` are `None` if the method does not compute it.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Integrals {
    /// `∫ H`.
    pub mean: f64,
    /// `∫ K`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gauss: Option<f64>,
    /// `∫ H²`.
    pub willmore: f64,
    /// `∫ k1² + k2²`, the Dirichlet energy of the normal.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dirichlet: Option<f64>,
    /// The part of that where `H` is positive or zero, as on the cusps and crests of a tooth.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dirichlet_convex: Option<f64>,
    /// The part where `H` is negative.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dirichlet_concave: Option<f64>,
    /// `∫ |H|`.
    #[serde(default)]
    pub absolute_mean: f64,
    /// `∫ |a| (|a| − |b|) / 4π`, where `a` is the principal curvature of greater size and `b` the other. This and the
    /// next are from Van Essen and Drury, "Structural and functional analyses of human cerebral cortex using a
    /// surface-based atlas" (1997).
    #[serde(skip_serializing_if = "Option::is_none")]
    pub folding_index: Option<f64>,
    /// `∫ max(K, 0) / 4π`, which is 1 on any convex body.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub intrinsic_curvature_index: Option<f64>,
}

/// The distribution of a quantity, weighted by area.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Statistics {
    /// The least value.
    pub min: f64,
    /// The 5th percentile.
    pub p05: f64,
    /// The 50th percentile.
    pub median: f64,
    /// The 95th percentile.
    pub p95: f64,
    /// The greatest value.
    pub max: f64,
    /// The mean.
    pub mean: f64,
    /// The standard deviation.
    pub std: f64,
    /// The root mean square.
    pub rms: f64,
    /// The values in the middles of equal shares of the area, in order.
    #[serde(skip)]
    pub(super) quantiles: Vec<f64>,
}

fn by_name<'de, D: Deserializer<'de>>(deserializer: D) -> Result<BTreeMap<&'static str, Statistics>, D::Error> {
    let named = BTreeMap::<String, Statistics>::deserialize(deserializer)?;
    Ok(named.into_iter().filter_map(|(name, own)| Some((Quantity::from_name(&name)?.name(), own))).collect())
}

impl Summary {
    pub(super) fn new(curvatures: &Curvatures, lengths: &Lengths, masses: &[f64], nodes: &[u32]) -> Self {
        let measured_area = nodes.iter().fold(0.0, |area, &node| area + masses[node as usize]);
        let computed = Quantity::SCALARS.into_iter().filter(|&quantity| quantity.at(curvatures, 0).is_some());
        let describe = |quantity: Quantity| {
            let weighted =
                |&node: &u32| (quantity.at(curvatures, node as usize).unwrap_or(f64::NAN), masses[node as usize]);
            Some((quantity.name(), Statistics::new(nodes, measured_area, weighted)?))
        };
        let mut statistics: BTreeMap<_, _> = parallel::map(computed, describe).into_iter().flatten().collect();
        for (quantity, values) in &lengths.at_nodes {
            let found = Statistics::new(nodes, measured_area, |&node| (values[node as usize], masses[node as usize]));
            statistics.extend(found.map(|found| (quantity.name(), found)));
        }
        let integral = |quantity: Quantity, read: fn(&Statistics) -> f64| {
            quantity.at(curvatures, 0).map(|_| statistics.get(quantity.name()).map_or(0.0, read) * measured_area)
        };
        let square = |quantity| integral(quantity, |field| field.rms * field.rms);
        let convex_and_concave = |k: usize| {
            let node = nodes[k] as usize;
            let curvedness = Quantity::Curvedness.at(curvatures, node).unwrap_or(0.0);
            nalgebra::Vector2::ith(
                usize::from(curvatures.mean[node] < 0.0),
                2.0 * curvedness * curvedness * masses[node],
            )
        };
        let dirichlet = Quantity::Curvedness.at(curvatures, 0).map(|_| parallel::sum(nodes.len(), convex_and_concave));
        let folding = |k: usize| {
            let node = nodes[k] as usize;
            let (mean, gauss) = (curvatures.mean[node], Quantity::Gauss.at(curvatures, node).unwrap_or(0.0));
            let Principal { k1, k2 } = Principal::new(mean, gauss);
            let fold = k1.abs().max(k2.abs()) * (k1.abs() - k2.abs()).abs();
            Vec3::new(mean.abs(), fold / (4.0 * PI), gauss.max(0.0) / (4.0 * PI)) * masses[node]
        };
        let [absolute_mean, folding_index, intrinsic_index] = parallel::sum(nodes.len(), folding).into();
        let integrals = Integrals {
            mean: integral(Quantity::Mean, |field| field.mean).unwrap_or(0.0),
            gauss: integral(Quantity::Gauss, |field| field.mean),
            willmore: square(Quantity::Mean).unwrap_or(0.0),
            dirichlet: dirichlet.map(|parts| parts.sum()),
            dirichlet_convex: dirichlet.map(|parts| parts.x),
            dirichlet_concave: dirichlet.map(|parts| parts.y),
            absolute_mean,
            folding_index: dirichlet.map(|_| folding_index),
            intrinsic_curvature_index: dirichlet.map(|_| intrinsic_index),
        };
        let relative_uncertainty =
            square(Quantity::MeanError).map(|error| (error / integrals.willmore.max(f64::MIN_POSITIVE)).sqrt());
        Self { measured_area, integrals, statistics, relative_uncertainty }
    }
}

impl Statistics {
    /// `weighted` gives a node's value and area. There are none of no nodes.
    fn new(nodes: &[u32], area: f64, weighted: impl Fn(&u32) -> (f64, f64)) -> Option<Self> {
        let sample =
            Percentiles::new(nodes.iter().step_by(nodes.len().div_ceil(PERCENTILE_SAMPLE).max(1)).map(&weighted))?;
        let [p05, median, p95] = [0.05, 0.5, 0.95].map(|share| sample.at(share));

        // Moments about the median do not cancel, even where the field is nearly constant.
        let (mut min, mut max, mut first, mut second) = (median, median, 0.0, 0.0);
        for (value, weight) in nodes.iter().map(weighted) {
            (min, max) = (if value < min { value } else { min }, if value > max { value } else { max });
            first += weight * (value - median);
            second += weight * (value - median).powi(2);
        }
        let (mean, std) = (median + first / area, (second / area - (first / area).powi(2)).max(0.0).sqrt());
        let shares = nodes.len().min(QUANTILES);
        let quantiles = (0..shares).map(|k| sample.at((k as f64 + 0.5) / shares as f64)).collect();
        Some(Self { min, p05, median, p95, max, mean, std, rms: mean.hypot(std), quantiles })
    }
}
