//! The default curvatures: the measures of the default normals, projected as the normals were.
//!
//! `H` and `K` are each a projected measure over the projected area. Borders need no special case.

use super::fields::Curvatures;
use super::measures::{self, Measures};
use super::plan::Plan;
use super::{normals, roughness};
use crate::Vec3;
use crate::fem::{Corrector, Elements, Projection};
use crate::parallel::{tabulate, update};
use crate::solve::NotConverged;
use crate::timing::stage;

/// How near a solve must come, as a share of the typical curvature, for each radian between the normals and the faces.
/// The error that a coarse or a noisy mesh leaves is in proportion to that angle too.
const TOLERANCE: f64 = 5e-3;

/// As that share, however coarse or noisy the mesh.
const LOOSEST: f64 = 5e-4;

/// The smooth shape has at least this share of the faces' area. A staircase leaves 0.58, and only folds leave less.
const LEAST_SHARE: f64 = 0.25;

/// Starts from `rough` normals. Returns the system too, for the principal directions.
pub fn project<'a>(
    elements: &'a Elements<'a>,
    plan: &Plan,
    rough: Vec<Vec3>,
) -> Result<(Curvatures, Projection<'a>), NotConverged> {
    let (normals, projection) = normals::project(elements, &plan.for_normals, rough)?;
    differentiate(elements, plan, normals, projection)
}

/// The curvatures of `normals`. `projection` is the plan's system for normals.
pub fn differentiate<'a>(
    elements: &'a Elements<'a>,
    plan: &Plan,
    normals: Vec<Vec3>,
    mut projection: Projection<'a>,
) -> Result<(Curvatures, Projection<'a>), NotConverged> {
    if let Some(lengths) = &plan.for_curvatures {
        projection = projection.replace(lengths.stabilised_mass(elements), &lengths.values)?;
    }
    let load = stage("loads", || measures::load(elements, &normals));
    let mut densities = elements.lumped(&load);
    let typical = typical_curvature(elements, |node| densities[node].x.powi(2) + densities[node].y.abs());
    let turn = Corrector::new(elements, &normals).turn;
    let tolerance = Vec3::new(typical, typical * typical, 1.0) * (TOLERANCE * turn).clamp(1e-9, LOOSEST);
    projection.improve(&load, &mut densities, tolerance)?;
    let integrals = elements.surface.pieces.totals(|node| load[node]);
    if !plan.is_fixed {
        roughness::remove(elements, &mut projection, load, &mut densities, tolerance)?;
    }
    stage("loads", || {
        conserve(elements, &integrals, &mut densities);
        let share = |node: usize| densities[node].z.max(LEAST_SHARE);
        let per_area = |lane: usize| tabulate(densities.len(), |node| densities[node][lane] / share(node));
        let areas = tabulate(densities.len(), |node| share(node) * elements.masses[node]);
        let effort = plan.effort(projection.iterations());
        let (mean, gauss) = (per_area(0), Some(per_area(1)));
        Ok((Curvatures { normals, mean, gauss, areas: Some(areas), effort, ..Curvatures::default() }, projection))
    })
}

/// The exact projection keeps each piece's integrals. A constant restores what the iteration left out.
fn conserve(elements: &Elements, integrals: &[Measures], densities: &mut [Measures]) {
    let (pieces, masses) = (&elements.surface.pieces, &elements.masses);
    let found = pieces.totals(|node| densities[node].push(1.0) * masses[node]);
    let shifts: Vec<Measures> = integrals.iter().zip(found).map(|(due, found)| (due - found.xyz()) / found.w).collect();
    update(densities, |node, density| *density += shifts[pieces.of[node] as usize]);
}

/// The root mean square of a curvature, and on a plane that of a very large sphere.
pub fn typical_curvature(elements: &Elements, square: impl Fn(usize) -> f64 + Sync) -> f64 {
    elements.mean(|node| square(node) + 1e-16 / elements.masses[node]).sqrt()
}
