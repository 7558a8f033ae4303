//! The default curvatures: derivatives of the default normals, projected as the normals were.
//!
//! `H` is half the divergence of the normal. `K` is the area that a face's normals span on the unit sphere, over the
//! face's own, so `∫K` is exactly `2πχ` on a closed mesh. Borders need no special case.

use nalgebra::{Matrix3, Vector1, Vector2};
use rayon::prelude::*;

use super::principal::first_direction;
use super::{Curvatures, Extras, roughness, uncertainty};
use crate::Vec3;
use crate::fem::{Elements, Lengths, Projection, face_gradient};
use crate::geometry::unit;
use crate::normals::{Normals, Smoothed};
use crate::solve::NotConverged;
use crate::timing::stage;

/// How near a solve must come, as a share of the typical curvature.
const TOLERANCE: f64 = 3e-4;

pub fn curvatures<'a>(
    elements: &'a Elements<'a>,
    smoothed: Smoothed<'a>,
    extras: Extras,
) -> Result<Curvatures, NotConverged> {
    let Smoothed { normals: Normals { of: normals, mut effort }, lengths, mut projection, derivative_lengths } =
        smoothed;
    if let Some(lengths) = &derivative_lengths {
        drop(projection);
        projection = lengths.projection(elements)?;
    }
    let spent = projection.iterations();
    let Derivatives { mean, gauss, area_shares } = mean_and_gauss(elements, &lengths, &mut projection, &normals)?;
    let directions = extras.directions.then(|| directions(elements, &mut projection, &normals)).transpose()?;
    effort.iterations += projection.iterations() - spent;
    drop(projection);
    let mean_errors = extras
        .uncertainty
        .then(|| uncertainty::of_mean(elements, &mean, &lengths, derivative_lengths.as_ref()))
        .transpose()?;
    Ok(Curvatures { normals, mean, gauss: Some(gauss), directions, vectors: None, area_shares, mean_errors, effort })
}

pub struct Derivatives {
    pub mean: Vec<f64>,
    pub gauss: Vec<f64>,
    area_shares: Option<Vec<f64>>,
}

pub fn mean_and_gauss(
    elements: &Elements,
    lengths: &Lengths,
    projection: &mut Projection,
    normals: &[Vec3],
) -> Result<Derivatives, NotConverged> {
    let surface = elements.surface;
    let load = stage("loads", || {
        elements.load(|face| {
            let ([at_b, at_c], [a, b, c]) = (elements.frame(face).gradients, surface.corners(normals, face));
            Vector2::new(((b - a).dot(&at_b) + (c - a).dot(&at_c)) / 2.0, solid_angle(a, b, c))
        })
    });
    let mut field = elements.lumped(&load);
    let typical = typical_curvature(elements, |node| field[node].x.powi(2) + field[node].y.abs());
    let tolerance = Vector2::new(typical, typical * typical) * TOLERANCE;
    projection.improve(&load, &mut field, tolerance)?;
    if !lengths.are_fixed {
        roughness::remove(elements, projection, &load, &mut field, tolerance)?;
    }

    // The exact projection keeps each piece's integrals. A constant restores what the iteration left out.
    let [mut mean, mut gauss]: [Vec<f64>; 2] = stage("loads", || {
        let pieces = &surface.pieces;
        let missing =
            pieces.totals(|node| (load[node] - field[node] * elements.masses[node]).push(elements.masses[node]));
        let shifts: Vec<_> = missing.iter().map(|total| total.xy() / total.z).collect();
        [0, 1].map(|lane| {
            field.par_iter().zip(&pieces.of).map(|(value, &piece)| value[lane] + shifts[piece as usize][lane]).collect()
        })
    });
    let area_shares = surface.riser.map(|_| area_shares(elements, projection, normals)).transpose()?;
    if let Some(shares) = &area_shares {
        for values in [&mut mean, &mut gauss] {
            values.par_iter_mut().zip(shares).for_each(|(value, share)| *value /= share);
        }
    }
    Ok(Derivatives { mean, gauss, area_shares })
}

/// A staircase has up to a half more area than the shape that it stands for, which would dilute the curvatures. That
/// shape's share is the cosine between the faces and the smooth normals.
fn area_shares(elements: &Elements, projection: &mut Projection, normals: &[Vec3]) -> Result<Vec<f64>, NotConverged> {
    let surface = elements.surface;
    let load = elements.load(|face| {
        Vector1::new(surface.triangle(face).cross.dot(&unit(surface.corners(normals, face).iter().sum())) / 2.0)
    });
    let mut shares = elements.blur(elements.lumped(&load), 2);
    projection.improve(&load, &mut shares, Vector1::new(10.0 * TOLERANCE))?;
    Ok(shares.par_iter().map(|share| share.x.clamp(0.5, 1.0)).collect())
}

/// Only the directions come from the projected `∇n`: its magnitude is biased where the surface folds.
fn directions(elements: &Elements, projection: &mut Projection, normals: &[Vec3]) -> Result<Vec<Vec3>, NotConverged> {
    let surface = elements.surface;
    let traceless = |face: usize| {
        let triangle = surface.triangle(face);
        let tangential = Matrix3::identity() - triangle.normal() * triangle.normal().transpose();
        let gradient = tangential * face_gradient(&elements.frame(face), surface.corners(normals, face));
        gradient + gradient.transpose() - tangential * gradient.trace()
    };
    let mut project = |entries: fn(Matrix3<f64>) -> Vec3| {
        let load = stage("loads", || elements.load(|face| entries(traceless(face))));
        let mut field = elements.lumped(&load);
        let typical = typical_curvature(elements, |node| field[node].norm_squared());
        projection.improve(&load, &mut field, Vec3::repeat(10.0 * TOLERANCE * typical)).map(|()| field)
    };
    let (diagonals, others) = (project(|m| m.diagonal())?, project(|m| Vec3::new(m.m23, m.m13, m.m12))?);
    let direction = |(normal, d, o): (&Vec3, Vec3, Vec3)| {
        first_direction(normal, &Matrix3::new(d.x, o.z, o.y, o.z, d.y, o.x, o.y, o.x, d.z))
    };
    Ok((normals, diagonals, others).into_par_iter().map(direction).collect())
}

/// The root mean square of a curvature, and on a plane that of a very large sphere.
fn typical_curvature(elements: &Elements, square: impl Fn(usize) -> f64 + Sync) -> f64 {
    elements.mean(|node| square(node) + 1e-16 / elements.masses[node]).sqrt()
}

/// The signed area of the spherical triangle between three unit vectors.
#[inline(always)]
fn solid_angle(a: Vec3, b: Vec3, c: Vec3) -> f64 {
    let (sine, cosine) = (a.dot(&(b - a).cross(&(c - a))), 1.0 + a.dot(&b) + b.dot(&c) + c.dot(&a));
    if sine.abs() < 1e-3 * cosine {
        // Nearly always, and two terms of the series are exact to 1e-13.
        let tangent = sine / cosine;
        2.0 * tangent * (1.0 - tangent * tangent / 3.0)
    } else {
        2.0 * sine.atan2(cosine)
    }
}
