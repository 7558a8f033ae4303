//! Lays the curvatures of recognised primitives over those that were estimated.

use std::ops::{AddAssign, Mul};

use nalgebra::Matrix3;

use crate::Vec3;
use crate::estimate::{Curvatures, Effort, Extras, first_direction};
use crate::parallel::{update, zeros};
use crate::primitive::{Bending, Foot, Primitive};
use crate::surface::Surface;

/// The curvatures at each node: those of its primitives, or else what `estimate` gives. Where patches join smoothly the
/// curvature jumps, and a node has the mean of the area around it.
pub fn exact_curvatures<E>(
    surface: &Surface,
    extras: Extras,
    estimate: impl FnOnce() -> Result<Curvatures, E>,
) -> Result<Curvatures, E> {
    if surface.patches.is_empty() {
        return estimate();
    }
    let mut found = if surface.patches.cover_all() { blank(surface.node_count(), extras) } else { estimate()? };
    found.normals = surface.exact_normals(|| Ok(std::mem::take(&mut found.normals)))?;
    overlay(surface, &mut found.mean, |primitive, foot| primitive.bending(foot).mean());
    if let Some(gauss) = &mut found.gauss {
        overlay(surface, gauss, |primitive, foot| primitive.bending(foot).gauss());
    }
    if let Some(vectors) = &mut found.vectors {
        overlay(surface, vectors, |primitive, foot| foot.normal * (2.0 * primitive.bending(foot).mean()));
    }
    if let Some(errors) = &mut found.mean_errors {
        // The tolerance is a bound, and a hundred times the usual offset.
        let offset = |foot: &Foot| foot.distance.abs().min(surface.patches.tolerance);
        overlay(surface, errors, |primitive, foot| primitive.bending(foot).error(offset(foot)));
    }
    if let Some(directions) = &mut found.directions {
        update(directions, |node, direction| {
            let mut shape = None;
            surface.visit_primitives(node, |primitive, foot, share| {
                *shape.get_or_insert(Matrix3::zeros()) += primitive.bending(foot).operator() * share;
            });
            *direction = shape.map_or(*direction, |shape| first_direction(&found.normals[node], &shape));
        });
    }
    Ok(found)
}

/// What exact values cost: no smoothing and no solve.
pub fn no_effort() -> Effort {
    Effort { smoothing: Some(0.0), ..Effort::default() }
}

fn blank(count: usize, extras: Extras) -> Curvatures {
    Curvatures {
        mean: zeros(count),
        gauss: Some(zeros(count)),
        directions: extras.directions.then(|| zeros::<Vec3>(count)),
        mean_errors: extras.uncertainty.then(|| zeros(count)),
        effort: no_effort(),
        ..Curvatures::default()
    }
}

fn overlay<T>(surface: &Surface, values: &mut [T], exact: impl Fn(&Primitive, &Foot) -> T + Sync)
where
    T: Copy + Send + AddAssign + Mul<f64, Output = T>,
{
    update(values, |node, value| {
        let (mut total, mut rest) = (None::<T>, 1.0);
        surface.visit_primitives(node, |primitive, foot, share| {
            let term = exact(primitive, foot) * share;
            total.iter_mut().for_each(|total| *total += term);
            (total, rest) = (total.or(Some(term)), rest - share);
        });
        if let Some(total) = total {
            *value = *value * rest;
            *value += total;
        }
    });
}

impl Bending {
    pub(super) fn mean(&self) -> f64 {
        (self.along_parallel + self.along_meridian) / 2.0
    }

    pub(super) fn gauss(&self) -> f64 {
        self.along_parallel * self.along_meridian
    }

    /// The shape operator, less a multiple of the identity, which leaves its directions as they are.
    pub(super) fn operator(&self) -> Matrix3<f64> {
        self.parallel * self.parallel.transpose() * (self.along_parallel - self.along_meridian)
    }

    /// How far the mean curvature changes if the surface is offset by `tolerance`.
    pub(super) fn error(&self, tolerance: f64) -> f64 {
        tolerance * (self.along_parallel.powi(2) + self.along_meridian.powi(2)) / 2.0
    }
}
