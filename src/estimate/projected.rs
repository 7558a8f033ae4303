//! The stabilised projection from end to end: a plan, the normals, and what is derived from them.

use super::classic::rough_normals;
use super::fields::{Curvatures, Extras, Normals};
use super::ladder::smoothing_at;
use super::measures::calibrate_areas;
use super::normals::Lengths;
use super::plan::{Plan, Smoothing};
use super::thinness::widest_smoothing;
use super::{curvatures, directions, normals, search, split, uncertainty};
use crate::Vec3;
use crate::fem::{Elements, Projection};
use crate::parallel::{pick, tabulate};
use crate::solve::NotConverged;
use crate::surface::Surface;
use crate::timing::stage;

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

pub fn elements(surface: &Surface) -> Elements<'_> {
    stage("assembly", || Elements::new(surface))
}

/// `rough` are any plausible normals.
pub fn normals(elements: &Elements, rough: Vec<Vec3>, smoothing: Smoothing) -> Result<(Normals, Plan), NotConverged> {
    let mut plan = Plan::new(elements, &rough, smoothing)?;
    let rest = split::coarsen(elements, &rough, &mut plan)
        .map(|(excerpt, plan)| (pick(&rough, &excerpt.originals), excerpt, plan));
    let (mut values, projection) = normals::project(elements, &plan.for_normals, rough)?;
    if let Some((rough, excerpt, plan)) = rest {
        excerpt.put_core(&normals::project(&Elements::new(&excerpt.surface), &plan.for_normals, rough)?.0, &mut values);
    }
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
    let rough = rough_normals(elements.surface);
    let mut plan = Plan::new(elements, &rough, smoothing)?;
    let sizes = plan.sizes.clone();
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
    let (_, levels) = search::choose(surface, &rough_normals(surface))?;
    Ok(smoothing_at(levels.iter().sum::<f64>() / levels.len() as f64))
}

/// `rough` are any plausible normals.
pub fn curvatures(
    elements: &Elements,
    rough: Vec<Vec3>,
    smoothing: Smoothing,
    extras: Extras,
) -> Result<(Curvatures, Plan), NotConverged> {
    let mut plan = Plan::new(elements, &rough, smoothing)?;
    let rest = split::coarsen(elements, &rough, &mut plan)
        .map(|(excerpt, plan)| (pick(&rough, &excerpt.originals), excerpt, plan));
    let mut found = curvatures_by(elements, &plan, rough, extras)?;
    if let Some((rough, excerpt, plan)) = rest {
        found.put_core(&excerpt, &curvatures_by(&Elements::new(&excerpt.surface), &plan, rough, extras)?);
        calibrate_areas(elements.surface, &mut found);
    }
    Ok((found, plan))
}

fn curvatures_by(
    elements: &Elements,
    plan: &Plan,
    rough: Vec<Vec3>,
    extras: Extras,
) -> Result<Curvatures, NotConverged> {
    let (found, projection) = curvatures::project(elements, plan, rough)?;
    let mut found = with_directions(elements, found, projection, extras)?;
    if extras.uncertainty {
        found.mean_errors = Some(uncertainty::of_mean(elements, plan, &found.mean)?);
    }
    Ok(found)
}
