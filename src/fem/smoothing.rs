//! How far the default method smooths at each node.

use rayon::prelude::*;

use super::ladder::{self, BASE};
use super::{Elements, Jump, Projection, knob};
use crate::Vec3;
use crate::solve::{Conditioning, NotConverged};
use crate::timing::stage;

/// Iterations grow with the square of the smoothing. Beyond this many mesh sizes, a factorisation is faster.
const STIFF: f64 = 8.0;

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Smoothing {
    /// Chosen from the data, for each piece.
    #[default]
    Auto,
    /// In local mesh sizes.
    MeshSizes(f64),
    /// In the mesh's own unit.
    Length(f64),
}

impl Smoothing {
    /// What suits vertices that lie exactly on a smooth surface.
    pub const LEAST: Self = Self::MeshSizes(BASE);
}

/// A smoothing length for each node.
#[derive(Clone)]
pub struct Lengths {
    pub of: Vec<f64>,
    /// Their area-weighted mean, in local mesh sizes.
    pub typical: f64,
}

impl Lengths {
    pub fn new(elements: &Elements, sizes: &[f64], in_sizes: impl Fn(usize) -> f64 + Sync) -> Self {
        let of = sizes.par_iter().enumerate().map(|(node, size)| size * in_sizes(node)).collect();
        Self { of, typical: elements.mean(in_sizes) }
    }

    /// The lengths for the normals, and those for curvatures if they differ.
    pub fn choose(
        elements: &Elements,
        rough: &[Vec3],
        smoothing: Smoothing,
    ) -> Result<(Self, Option<Self>), NotConverged> {
        let sizes = stage("assembly", || elements.local_sizes());
        let heights = match smoothing {
            Smoothing::MeshSizes(t) => {
                let second = knob("TH", 0.0);
                return Ok((
                    Self::new(elements, &sizes, |_| t),
                    (second > 0.0).then(|| Self::new(elements, &sizes, |_| second)),
                ));
            }
            Smoothing::Length(length) => {
                return Ok((Self::new(elements, &sizes, |node| (length / sizes[node]).max(BASE)), None));
            }
            Smoothing::Auto => stage("smoothing", || ladder::heights(elements.surface, rough))?,
        };
        if heights.iter().all(|&height| height == 0.0) {
            return Ok((Self::new(elements, &sizes, |_| BASE), None));
        }
        let (up, down) = (knob("UP", 0.5), knob("DN", -0.5));
        let at = |shift: f64| {
            let by_piece: Vec<f64> = heights
                .iter()
                .map(|&height| ladder::smoothing_at((height + shift * height.min(1.0)).max(0.0)))
                .collect();
            Self::new(elements, &sizes, |node| by_piece[elements.surface.pieces.of[node] as usize])
        };
        Ok((at(up), Some(at(down))))
    }

    pub fn scaled(&self, factor: f64) -> Self {
        Self { of: self.of.par_iter().map(|length| length * factor).collect(), typical: self.typical * factor }
    }

    pub fn projection<'a>(&self, elements: &'a Elements<'a>) -> Result<Projection<'a>, NotConverged> {
        let conditioning = if self.typical > STIFF { Conditioning::Stiff } else { Conditioning::Mild };
        Projection::new(stage("assembly", || Jump::local(elements, &self.of)), conditioning)
    }
}
