//! How far the default method smooths at each node.

use std::sync::Arc;

use nalgebra::Vector2;
use rayon::prelude::*;

use super::gradient::{Form, fundamental_forms};
use super::ladder::{self, BASE, Choice};
use super::{Elements, Jump, Projection};
use crate::Vec3;
use crate::geometry::{Bounds, unit};
use crate::solve::{Conditioning, NotConverged};
use crate::timing::stage;

/// Rungs from the ladder's choice to the least error. On noisy, contoured and voxel meshes the normals' error falls by
/// a fifth from 0 to 0.8. Derivatives are smoothed twice, so their own pass needs less; H is flat from −0.5 to 0.
const NORMALS_SHIFT: f64 = 0.8;
const DERIVATIVES_SHIFT: f64 = -0.3;

/// Differentiating magnifies the unevenness of a mesh, which takes this many rungs to remove even from clean data.
const DERIVATIVES_LEAST: f64 = 0.9;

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
    /// The mesh sizes that suit vertices that lie exactly on a smooth surface.
    pub const BASE: f64 = BASE;
}

/// A smoothing length for each node.
#[derive(Clone)]
pub struct Lengths {
    pub of: Arc<Vec<f64>>,
    /// Their area-weighted mean, in local mesh sizes.
    pub typical: f64,
    /// Whether the user set them. Then nothing else may adapt to the data, or specimens would not compare.
    pub are_fixed: bool,
}

impl Lengths {
    pub fn new(elements: &Elements, sizes: &[f64], in_sizes: impl Fn(usize) -> f64 + Sync) -> Self {
        let of = sizes.par_iter().enumerate().map(|(node, size)| size * in_sizes(node)).collect();
        Self { of: Arc::new(of), typical: elements.mean(in_sizes), are_fixed: false }
    }

    /// Beyond the size of the mesh, a closed surface's normals would cancel, and only rounding would be left.
    fn fixed(elements: &Elements, sizes: &[f64], in_sizes: impl Fn(f64) -> f64 + Sync) -> Self {
        let extent = Bounds::of(&elements.surface.positions).extent();
        Self { are_fixed: true, ..Self::new(elements, sizes, |node| in_sizes(sizes[node]).min(extent / sizes[node])) }
    }

    /// The lengths for the normals, and those for curvatures if they differ.
    pub fn choose(
        elements: &Elements,
        rough: &[Vec3],
        smoothing: Smoothing,
    ) -> Result<(Self, Option<Self>), NotConverged> {
        let sizes = || stage("assembly", || elements.local_sizes());
        let (choices, sizes) = match smoothing {
            Smoothing::MeshSizes(t) => return Ok((Self::fixed(elements, &sizes(), |_| t), None)),
            Smoothing::Length(length) => {
                return Ok((Self::fixed(elements, &sizes(), |size| (length / size).max(BASE)), None));
            }
            // The ladder's samples are too small to keep all threads busy.
            Smoothing::Auto => stage("smoothing", || rayon::join(|| ladder::climb(elements.surface, rough), sizes)),
        };
        let choices = choices?;
        let highest = choices.iter().map(|choice| choice.height).fold(0.0, f64::max);
        if highest == 0.0 {
            return Ok((Self::new(elements, &sizes, |_| BASE), None));
        }
        let flatness = stage("smoothing", || flatness(elements, rough, &sizes, ladder::smoothing_at(highest)));
        let shifted = |shift: f64, least: f64| {
            Self::new(elements, &sizes, |node| {
                let Choice { height, ceiling } = choices[elements.surface.pieces.of[node] as usize];
                // The shifts answer noise, so they fade out at the foot of the ladder, where there is none.
                let fade = (2.0 * height).min(1.0);
                ladder::smoothing_at(((height + shift * fade).max(least * fade) + flatness[node] * fade).max(0.0))
                    .min(ceiling)
            })
        };
        Ok((shifted(NORMALS_SHIFT, 0.0), Some(shifted(DERIVATIVES_SHIFT, DERIVATIVES_LEAST))))
    }

    pub fn scaled(&self, factor: f64) -> Self {
        Self {
            of: Arc::new(self.of.par_iter().map(|length| length * factor).collect()),
            typical: self.typical * factor,
            are_fixed: self.are_fixed,
        }
    }

    pub fn projection<'a>(&self, elements: &'a Elements<'a>) -> Result<Projection<'a>, NotConverged> {
        Projection::new(Jump::local(elements, self.of.clone()), Conditioning::Mild)
    }
}

/// Rungs to add at each node: one for each halving of the curvature against its piece's, and at most one either way.
///
/// Smoothing costs detail only where the surface bends, so flat regions can take more of it, and tight ones less.
/// On noisy meshes that takes a tenth off the error of H. Twice as strong is no better.
fn flatness(elements: &Elements, rough: &[Vec3], sizes: &[f64], smoothing: f64) -> Vec<f64> {
    // Enough to see through the noise that this much smoothing answers.
    let (surface, rounds) = (elements.surface, (1.0 + 1.5 * smoothing * smoothing) as usize);
    let mut pilot = elements.blur(rough.to_vec(), rounds);
    pilot.par_iter_mut().for_each(|normal| *normal = unit(*normal));
    let square = |(form, size): (Form, &f64)| form.norm_squared() * size * size;
    let squares =
        elements.blur(fundamental_forms(elements, &pilot).into_par_iter().zip(sizes).map(square).collect(), rounds);
    let totals = surface.pieces.totals(|node| Vector2::new(squares[node], 1.0) * elements.masses[node]);
    let rungs = |(square, &piece): (&f64, &u32)| {
        let typical = totals[piece as usize].x / totals[piece as usize].y;
        (typical / square.max(f64::MIN_POSITIVE)).log2().clamp(-2.0, 2.0) / 2.0
    };
    squares.par_iter().zip(&surface.pieces.of).map(rungs).collect()
}
