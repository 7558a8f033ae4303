//! The paper's normals, literally.

use crate::Vec3;
use crate::estimate::fields::{Effort, Normals};
use crate::fem::{Elements, Projection, StabilisedMass};
use crate::solve::{Conditioning, NotConverged};
use crate::surface::normalize;

/// Near the paper's best values on its tori. No one value suits all shapes, or all units of length.
pub const GAMMA_NORMALS: f64 = 0.02;

/// In radians.
const TOLERANCE: f64 = 1e-6;

/// Projects the face normals onto continuous fields: `(M + γ J) n = ∫ φ n_K`.
pub fn project_face_normals(elements: &Elements, gamma: f64) -> Result<Normals, NotConverged> {
    let conditioning = if gamma == 0.0 { Conditioning::Mild } else { Conditioning::Stiff };
    let mut projection = Projection::new(StabilisedMass::paper(elements, gamma), conditioning)?;
    let load = elements.load(|face| elements.surface.triangle(face).normal() * elements.area(face));
    let mut values = elements.lumped(&load);
    projection.improve(&load, &mut values, Vec3::repeat(TOLERANCE))?;
    normalize(elements.surface, &mut values);
    Ok(Normals { values, effort: Effort { iterations: projection.iterations(), ..Effort::default() } })
}
