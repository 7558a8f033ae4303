//! `refine`.

use rayon::prelude::*;
use serde::Serialize;

use super::rows::side_normals;
use super::subdivision::{Lineage, Subdivided};
use super::{Failure, Model, Outcome, arrays, points};
use crate::mesh::{Attribute, Results};
use crate::refine::{self, Level, Settings, Step, Stop};
use crate::surface::{Cleaned, Rows};
use crate::timing::stage;

/// The names are keys of the JSON report.
#[derive(Serialize)]
pub struct Refinement {
    /// False only if there was a tolerance and it was missed.
    pub reached: bool,
    pub stopped_by: Stop,
    pub tolerance: Option<f64>,
    /// About how many faces the tolerance takes, if it was missed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub faces_needed: Option<f64>,
    pub flattened_vertices: usize,
    pub steps: Vec<Step>,
}

/// `progress` sees each level as it is finished, the input first.
pub fn refine(model: Model, settings: &Settings, progress: impl FnMut(&Level)) -> Result<Outcome<Refinement>, Failure> {
    let Model { mesh: input, cleaned: Cleaned { surface, rows, sources, .. }, .. } = model;
    let lineage = Lineage::new(&input, &surface, &rows, sources);
    let refined = refine::refine(points(&input).to_vec(), surface, settings, progress)?;
    Ok(stage("rows", || {
        let Subdivided { mesh, faces, stand_ins } = lineage.subdivide(&refined);
        let Level { points, surface, normals, indicator, steps } = refined.level;

        let rows = Rows::new(&surface, points.len(), None).with_stand_ins(&stand_ins);
        let at_rows = arrays(rows.normals(&normals));
        let mut places = vec![0; if rows.has_sides() { faces.len() } else { 0 }];
        faces.iter().zip(0..places.len()).for_each(|(&face, place)| places[face as usize] = place);
        let corners = |face: usize| [0, 1, 2].map(|corner| 3 * places[face] + corner);
        let etas = faces.par_iter().map(|&face| indicator.squares[face as usize].sqrt()).collect();
        let results = Results {
            side_normals: side_normals(&mesh, &surface, &rows, &normals, &at_rows, corners),
            normals: Some(at_rows),
            vertex_fields: Vec::new(),
            face_fields: vec![Attribute::scalar("indicator", etas)],
        };
        let missed = settings.tolerance.filter(|_| refined.stop != Stop::Tolerance);
        let details = Refinement {
            reached: missed.is_none(),
            stopped_by: refined.stop,
            tolerance: settings.tolerance,
            faces_needed: missed.map(|tolerance| indicator.faces_for(tolerance, settings.measure).round()),
            flattened_vertices: refined.flattened,
            steps,
        };
        Outcome { mesh, results, details }
    }))
}
