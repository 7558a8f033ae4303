//! The default estimator: jets where the vertices lie on a smooth surface, and the projection where they do not.

use super::blend::{Reading, Trust};
use super::classic::rough_normals;
use super::fields::{Curvatures, Effort, Extras, Normals};
use super::measures::calibrate_areas;
use super::plan::Smoothing;
use super::projected;
use super::settled::Settled;
use crate::Vec3;
use crate::parallel::pick;
use crate::solve::NotConverged;
use crate::surface::Surface;

/// Solves only where jets leave a doubt.
pub fn normals(surface: &Surface) -> Result<Normals, NotConverged> {
    let rough = rough_normals(surface);
    let Some(settled) = Settled::find(surface, &rough, |jet| jet.normal()) else {
        return blended_normals(surface, rough);
    };
    let mut found = Normals { values: settled.field(|&normal| normal), effort: effort_of_jets() };
    if let Some(rest) = &settled.rest {
        let solved = blended_normals(&rest.surface, pick(&rough, &rest.originals))?;
        rest.put_core(&solved.values, &mut found.values);
        found.effort.iterations = solved.effort.iterations;
    }
    Ok(found)
}

/// Solves only where jets leave a doubt.
pub fn curvatures(surface: &Surface, extras: Extras) -> Result<Curvatures, NotConverged> {
    let rough = rough_normals(surface);
    let Some(settled) = Settled::find(surface, &rough, |jet| Reading::new(jet, extras)) else {
        return blended_curvatures(surface, rough, extras);
    };
    let mut found = Curvatures {
        normals: settled.field(|jet| jet.normal),
        mean: settled.field(|jet| jet.mean),
        gauss: Some(settled.field(|jet| jet.gauss)),
        directions: extras.directions.then(|| settled.field(|jet| jet.direction)),
        mean_errors: extras.uncertainty.then(|| settled.field(|jet| jet.error)),
        vectors: None,
        areas: Some(surface.masses()),
        effort: effort_of_jets(),
    };
    if let Some(rest) = &settled.rest {
        found.put_core(rest, &blended_curvatures(&rest.surface, pick(&rough, &rest.originals), extras)?);
    }
    calibrate_areas(surface, &mut found);
    Ok(found)
}

/// Solves everywhere. `rough` are any plausible normals.
fn blended_normals(surface: &Surface, rough: Vec<Vec3>) -> Result<Normals, NotConverged> {
    let elements = projected::elements(surface);
    let (mut normals, plan) = projected::normals(&elements, rough, Smoothing::Auto)?;
    if let Some(trust) = Trust::new(&elements, &plan) {
        trust.blend_normals(&mut normals.values);
    }
    Ok(normals)
}

/// Solves everywhere. `rough` are any plausible normals.
fn blended_curvatures(surface: &Surface, rough: Vec<Vec3>, extras: Extras) -> Result<Curvatures, NotConverged> {
    let elements = projected::elements(surface);
    let (mut found, plan) = projected::curvatures(&elements, rough, Smoothing::Auto, extras)?;
    if let Some(trust) = Trust::new(&elements, &plan) {
        trust.blend_curvatures(&mut found, extras);
        calibrate_areas(surface, &mut found);
    }
    Ok(found)
}

/// Most of a settled surface has exact vertices, whatever the rest called for.
fn effort_of_jets() -> Effort {
    Effort { smoothing: Some(Smoothing::BASE), ..Effort::default() }
}
