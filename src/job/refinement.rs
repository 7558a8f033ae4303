//! `refine`.

use serde::Serialize;

use super::rows::side_normals;
use super::subdivision::{Lineage, Subdivided};
use super::{Failure, Model, Outcome, arrays};
use crate::geometry::Bounds;
use crate::mesh::{Attribute, Results};
use crate::parallel::tabulate;
use crate::refine::{self, Level, Settings, Step, Stop};
use crate::surface::{Cleaned, Rows, Surface};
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
    /// Signs that the result is not what was meant, in words.
    #[serde(skip)]
    pub doubts: Vec<String>,
}

/// A patch that stands further than this share of the mesh's size from its face is a guess.
const BOLD: f64 = 0.04;

/// `progress` sees each level as it is finished, the input first.
pub fn refine(model: Model, settings: &Settings, progress: impl FnMut(&Level)) -> Result<Outcome<Refinement>, Failure> {
    let Model { mesh: input, cleaned: Cleaned { surface, rows, sources, .. }, .. } = model;
    let lineage = Lineage::new(&input, &surface, &rows, sources);
    let (extent, misfit) = (Bounds::of(&surface.positions).extent(), misfit(&surface, settings));
    let refined = refine::refine(input.points().to_vec(), surface, settings, progress)?;
    Ok(stage("rows", || {
        let Subdivided { mesh, faces, stand_ins } = lineage.subdivide(&refined);
        let Level { points, surface, normals, indicator, steps } = refined.level;

        let rows = Rows::new(&surface, points.len(), None).with_stand_ins(&stand_ins);
        let at_rows = arrays(rows.normals(&normals));
        let mut places = vec![0; if rows.has_sides() { faces.len() } else { 0 }];
        faces.iter().zip(0..places.len()).for_each(|(&face, place)| places[face as usize] = place);
        let corners = |face: usize| [0, 1, 2].map(|corner| 3 * places[face] + corner);
        let etas = tabulate(faces.len(), |face| indicator.squares[faces[face] as usize].sqrt());
        let results = Results {
            side_normals: side_normals(&mesh, &surface, &rows, &normals, &at_rows, corners),
            normals: Some(at_rows),
            vertex_fields: Vec::new(),
            face_fields: vec![Attribute::scalar("indicator", etas)],
        };
        let missed = settings.tolerance.filter(|_| refined.stop != Stop::Tolerance);
        let gap = steps[0].distance / extent;
        let is_bold = gap > BOLD && steps.len() > 1 && settings.target.is_none();
        let details = Refinement {
            doubts: misfit.into_iter().chain(is_bold.then(|| bold_guess(gap))).collect(),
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

fn bold_guess(gap: f64) -> String {
    format!(
        "the smooth surface lies up to {:.0} % of the mesh's size from its faces; \
         if they are meant to be flat, try --creases 20",
        100.0 * gap
    )
}

/// A warning if most of the vertices are over an edge's length from the surface that new ones are projected onto.
fn misfit(surface: &Surface, settings: &Settings) -> Option<String> {
    let is_far = |face: usize| {
        let corner = surface.corners(&surface.positions, face)[0];
        (settings.project(corner) - corner).norm_squared()
            > surface.triangle(face).squared_lengths().into_iter().fold(0.0, f64::max)
    };
    let sample = (0..surface.face_count()).step_by(surface.face_count().div_ceil(200));
    (2 * sample.clone().filter(|&face| is_far(face)).count() > sample.len())
        .then(|| "the mesh does not lie on the surface of --project; check their units and positions".to_owned())
}
