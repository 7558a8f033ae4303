//! Osculating jets: around each node, a polynomial height over its tangent plane, fitted by weighted least squares.
//!
//! They are very accurate where the vertices lie exactly on a smooth surface, and very sensitive where they do not.
//! A neighbourhood never crosses a crease, since it grows through the nodes of one piece.

mod fit;
mod neighbourhood;

use std::ops::Range;

use nalgebra::{Matrix3, Vector2};

use crate::Vec3;
use crate::geometry::{tangent_frame, unit};
use crate::parallel::{self, ranges};
use crate::surface::Surface;
use crate::timing::stage;
use fit::Fit;
pub use fit::MAX_DEGREE;
use neighbourhood::{Adjacency, Neighbourhood};

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Jet {
    /// From 1 to [`MAX_DEGREE`]. It is lowered where there are too few points.
    pub degree: usize,
    /// Rings of neighbours to fit. By default, as many as give twice as many points as coefficients.
    pub rings: Option<usize>,
}

impl Default for Jet {
    fn default() -> Self {
        Self { degree: 4, rings: None }
    }
}

/// What a jet says about the surface at its node.
#[derive(Clone, Copy)]
pub struct Osculant {
    pub normal: Vec3,
    /// The shape operator, as a symmetric matrix in space.
    pub shape: Matrix3<f64>,
    /// The variances of the normal and of the mean curvature, if the fit's residual were noise.
    pub variances: Vector2<f64>,
}

impl Jet {
    /// Fits every node over the plane of its `rough` normal, and keeps what `read` takes from the result.
    pub fn fit<T: Send>(self, surface: &Surface, rough: &[Vec3], read: impl Fn(Osculant) -> T + Sync) -> Vec<T> {
        let adjacency = stage("fitting", || Adjacency::new(surface));
        let fit_node = |(near, points): &mut (Neighbourhood, Vec<Vec3>), node: usize| {
            let wanted = 2 * fit::coefficients(self.degree);
            let nodes = near.grow(
                &adjacency,
                rough,
                node,
                self.rings.unwrap_or(usize::MAX),
                self.rings.map_or(wanted, |_| usize::MAX),
            );
            let [u, v] = tangent_frame(&rough[node]);
            let frame = Matrix3::from_columns(&[u, v, rough[node]]);
            let local = |&other: &u32| frame.tr_mul(&(surface.positions[other as usize] - surface.positions[node]));
            points.clear();
            points.extend(nodes.iter().map(local));
            let Fit { gradient, hessian, variances } = fit::fit(points, self.degree);

            let upward = frame * (-gradient).push(1.0);
            let (normal, plane) = (unit(upward), frame.fixed_columns::<2>(0));
            let tangents = plane - normal * normal.tr_mul(&plane);
            read(Osculant { normal, shape: tangents * hessian * tangents.transpose() / -upward.norm(), variances })
        };
        let fit_nodes = |nodes: Range<usize>| {
            let mut buffers = Default::default();
            nodes.map(|node| fit_node(&mut buffers, node)).collect::<Vec<T>>()
        };
        stage("fitting", || parallel::map(ranges(surface.node_count()), fit_nodes).into_iter().flatten().collect())
    }
}

impl Osculant {
    pub fn mean(&self) -> f64 {
        self.shape.trace() / 2.0
    }

    pub fn gauss(&self) -> f64 {
        (self.shape.trace().powi(2) - self.shape.norm_squared()) / 2.0
    }
}
