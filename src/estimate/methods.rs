//! The choice among the estimators.

use super::classic::{self, Areas, Weighting, rough_normals};
use super::fields::{Curvatures, Effort, Extras, Normals};
use super::jet::Jet;
use super::normals::Lengths;
use super::plan::{Plan, Smoothing};
use super::thinness::widest_smoothing;
use super::{best, curvatures, directions, interpolating, normals, search, uncertainty};
use crate::Vec3;
use crate::fem::{Elements, Projection};
use crate::parallel::tabulate;
use crate::solve::NotConverged;
use crate::surface::Surface;
use crate::timing::stage;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum NormalsMethod {
    /// The stabilised projection with defect correction.
    Fem(Smoothing),
    /// `Fem` at this many mesh sizes, tempered for drawing curves through the vertices.
    Interpolating(f64),
    /// `Fem`, blended with jets where the data supports them.
    Best,
    /// The paper's stabilised projection. With `gamma` zero it is the plain L2 projection.
    Paper {
        gamma: f64,
    },
    Jet(Jet),
    Mean(Weighting),
    /// The direction of the discrete Laplace-Beltrami operator of the position.
    Dllb,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum CurvatureMethod {
    /// Projected derivatives of the default normals.
    Fem(Smoothing),
    /// `Fem`, blended with jets where the data supports them.
    Best,
    /// The paper's stabilised mean curvature vector.
    Paper {
        gamma: f64,
        gamma_normals: f64,
    },
    Jet(Jet),
    /// A quadric through the node, fitted to its neighbours.
    Ssf,
    /// The cotangent formula and the angle defect.
    Dllb(Areas),
}

impl Default for NormalsMethod {
    fn default() -> Self {
        Self::Fem(Smoothing::Auto)
    }
}

impl Default for CurvatureMethod {
    fn default() -> Self {
        Self::Fem(Smoothing::Auto)
    }
}

impl NormalsMethod {
    pub fn estimate(self, surface: &Surface) -> Result<Normals, NotConverged> {
        let direct = |values| Normals { values, effort: Effort::default() };
        Ok(match self {
            Self::Fem(smoothing) => fem_normals(&elements(surface), smoothing)?.0,
            Self::Interpolating(sizes) => {
                let elements = elements(surface);
                let (mut normals, _) = fem_normals(&elements, Smoothing::MeshSizes(sizes))?;
                interpolating::temper(&elements, &mut normals.values);
                normals
            }
            Self::Best => {
                let elements = elements(surface);
                let (mut normals, plan) = fem_normals(&elements, Smoothing::Auto)?;
                best::improve_normals(&elements, &plan, &mut normals.values);
                normals
            }
            Self::Paper { gamma } => classic::project_face_normals(&elements(surface), gamma)?,
            Self::Jet(jet) => direct(jet.fit(surface, &rough_normals(surface), |osculant| osculant.normal)),
            Self::Mean(weighting) => direct(classic::weighted_mean(surface, weighting)),
            Self::Dllb => direct(classic::along_laplacian(surface)),
        })
    }
}

impl CurvatureMethod {
    pub fn estimate(self, surface: &Surface, extras: Extras) -> Result<Curvatures, NotConverged> {
        Ok(match self {
            Self::Fem(smoothing) => fem_curvatures(&elements(surface), smoothing, extras)?.0,
            Self::Best => {
                let elements = elements(surface);
                let (mut curvatures, plan) = fem_curvatures(&elements, Smoothing::Auto, extras)?;
                best::improve_curvatures(&elements, &plan, &mut curvatures);
                curvatures
            }
            Self::Paper { gamma, gamma_normals } => classic::stabilised(&elements(surface), gamma, gamma_normals)?,
            Self::Jet(jet) => classic::jets(surface, jet),
            Self::Ssf => classic::quadrics(surface),
            Self::Dllb(areas) => classic::lumped(surface, areas),
        })
    }
}

/// The curvatures of normals that are known. They take the least smoothing, which only evens out the mesh.
pub fn curvatures_of(surface: &Surface, normals: Vec<Vec3>, extras: Extras) -> Result<Curvatures, NotConverged> {
    let elements = elements(surface);
    let plan = Plan::new(&elements, &normals, Smoothing::MeshSizes(Smoothing::BASE))?;
    let (found, projection) =
        curvatures::differentiate(&elements, &plan, normals, plan.for_normals.projection(&elements)?)?;
    with_directions(&elements, found, projection, extras)
}

fn with_directions(
    elements: &Elements,
    mut found: Curvatures,
    mut projection: Projection,
    extras: Extras,
) -> Result<Curvatures, NotConverged> {
    if extras.directions {
        let before = projection.iterations();
        found.directions = Some(directions::project(elements, &mut projection, &found.normals)?);
        found.effort.iterations += projection.iterations() - before;
    }
    Ok(found)
}

fn elements(surface: &Surface) -> Elements<'_> {
    stage("assembly", || Elements::new(surface))
}

fn fem_normals(elements: &Elements, smoothing: Smoothing) -> Result<(Normals, Plan), NotConverged> {
    let rough = rough_normals(elements.surface);
    let plan = Plan::new(elements, &rough, smoothing)?;
    let (values, projection) = normals::project(elements, &plan.for_normals, rough)?;
    let effort = plan.effort(projection.iterations());
    Ok((Normals { values, effort }, plan))
}

/// The default normals, smoothed over `least` mesh sizes or more, and the length that each was smoothed over beyond
/// what exact vertices need.
pub fn normals_with_lengths(
    elements: &Elements,
    smoothing: Smoothing,
    least: f64,
) -> Result<(Normals, Vec<f64>), NotConverged> {
    let (rough, sizes) = (rough_normals(elements.surface), elements.local_sizes());
    let mut plan = Plan::new(elements, &rough, smoothing)?;
    let widest =
        (!plan.is_fixed && plan.for_normals.typical.max(least) > 1.0).then(|| widest_smoothing(elements, &rough));
    plan.for_normals = Lengths::new(elements, &sizes, |node| {
        let wanted = (plan.for_normals.values[node] / sizes[node]).max(least);
        widest.as_ref().map_or(wanted, |widest| wanted.min(widest[node]))
    });
    let (values, projection) = normals::project(elements, &plan.for_normals, rough)?;
    let exact = if plan.is_fixed { 0.0 } else { Smoothing::BASE };
    let beyond = |node: usize| (plan.for_normals.values[node].powi(2) - (exact * sizes[node]).powi(2)).max(0.0).sqrt();
    Ok((Normals { values, effort: plan.effort(projection.iterations()) }, tabulate(sizes.len(), beyond)))
}

/// The smoothing that the data calls for, in mesh sizes, on the mean over the nodes.
pub fn smoothing_called_for(surface: &Surface) -> Result<f64, NotConverged> {
    let choices = search::choose(surface, &rough_normals(surface))?;
    let total: f64 = surface.pieces.of.iter().map(|&piece| choices[piece as usize].level).sum();
    Ok(search::smoothing_at(total / surface.node_count() as f64))
}

fn fem_curvatures(
    elements: &Elements,
    smoothing: Smoothing,
    extras: Extras,
) -> Result<(Curvatures, Plan), NotConverged> {
    let rough = rough_normals(elements.surface);
    let plan = Plan::new(elements, &rough, smoothing)?;
    let (found, projection) = curvatures::project(elements, &plan, rough)?;
    let mut found = with_directions(elements, found, projection, extras)?;
    if extras.uncertainty {
        found.mean_errors = Some(uncertainty::of_mean(elements, &plan, &found.mean)?);
    }
    Ok((found, plan))
}
