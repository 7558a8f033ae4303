//! Where a region is and how round, and what its figures depend on: whether it is whole, and how far it was smoothed.

use std::f64::consts::PI;

use nalgebra::Vector4;
use serde::{Deserialize, Serialize};

use super::volumes::Enclosed;
use crate::estimate::Smoothing;
use crate::fem::Elements;
use crate::parallel::sum;
use crate::percentiles::median;
use crate::surface::Surface;

/// A median is of an even sample of about this many nodes.
const SAMPLE: usize = 2000;

/// A region's place and shape, beside its curvatures.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Morphology {
    /// That of the volume if it is closed, and else that of the area.
    pub centroid: Option<[f64; 3]>,
    /// The area of a ball of the same volume, over its own (Wadell, 1935). There is none if it is open or cut.
    pub sphericity: Option<f64>,
    /// Whether the edge of its image cuts it.
    #[serde(rename = "cut")]
    pub is_cut: bool,
    /// The median length that the estimator smoothed over, for the methods that have one.
    pub smoothing_length: Option<f64>,
}

impl Morphology {
    /// `areas` are those of all nodes.
    pub(super) fn new(
        surface: &Surface,
        (nodes, areas): (&[u32], &[f64]),
        enclosed: Option<Enclosed>,
        is_cut: bool,
        lengths: &SmoothingLengths,
    ) -> Self {
        let moments: Vector4<f64> =
            sum(nodes.len(), |k| surface.positions[nodes[k] as usize].push(1.0) * areas[nodes[k] as usize]);
        let of_area = (moments.w > 0.0).then(|| moments.xyz() / moments.w);
        let sphericity = |Enclosed { volume, .. }| (36.0 * PI).cbrt() * f64::cbrt(volume).powi(2) / moments.w;
        let sample = nodes.iter().step_by(nodes.len().div_ceil(SAMPLE).max(1));
        let lengths: Option<Vec<f64>> = sample.map(|&node| lengths.at(node as usize, areas)).collect();
        Self {
            centroid: enclosed.and_then(|enclosed| enclosed.centroid).or(of_area).map(Into::into),
            sphericity: enclosed.filter(|_| !is_cut).map(sphericity),
            is_cut,
            smoothing_length: lengths.map(median).filter(|length| length.is_finite()),
        }
    }
}

/// The lengths that an estimator smoothed over. None is below what exact vertices need, unless it was set in mesh sizes.
pub enum SmoothingLengths<'a> {
    None,
    Known(&'a [f64]),
    Set(f64),
    /// The mean multiple, and the mesh size at each node.
    MeshSizes(f64, Vec<f64>),
}

impl<'a> SmoothingLengths<'a> {
    /// `found` is the mean smoothing in mesh sizes, as the estimator reports it.
    pub fn new(surface: &'a Surface, asked: Smoothing, found: Option<f64>) -> Self {
        match (asked, &surface.known_smoothing, found) {
            (_, _, None) => Self::None,
            (Smoothing::Length(length), ..) => Self::Set(length),
            (Smoothing::Auto, Some(lengths), _) => Self::Known(lengths),
            (_, _, Some(multiple)) => Self::MeshSizes(multiple, Elements::new(surface).local_sizes()),
        }
    }

    fn at(&self, node: usize, areas: &[f64]) -> Option<f64> {
        let least = Smoothing::BASE * areas[node].sqrt();
        match self {
            Self::None => None,
            Self::Known(lengths) => Some(lengths[node].max(least)),
            Self::Set(length) => Some(length.max(least)),
            Self::MeshSizes(multiple, sizes) => Some(multiple * sizes[node]),
        }
    }
}
