//! One mesh in, one result out: each command's work, between the file's rows and the surface's nodes.

mod columns;
pub mod drawing;
mod fields;
mod info;
mod margin;
mod refinement;
mod rows;
mod statistics;
mod subdivision;

use serde::Serialize;

pub use columns::Column;
pub use fields::{CurvatureJob, NormalsJob};
pub use info::{Info, info};
pub use refinement::{Refinement, refine};
pub use statistics::{Regions, SCALARS, Summary};

use crate::Vec3;
use crate::mesh::{Mesh, Results};
use crate::solve::NotConverged;
use crate::surface::{self, Cleaned, Cleaning, Defects, Orient, Unusable};

/// Why a mesh that was read could not be worked on.
#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error(transparent)]
    Unusable(#[from] Unusable),
    #[error(transparent)]
    NotConverged(#[from] NotConverged),
}

/// A mesh and its results, ready to be written, and what the command has to report besides.
pub struct Outcome<T> {
    pub mesh: Mesh,
    pub results: Results,
    pub details: T,
}

/// A mesh as its file has it, and the clean surface that it stands for.
pub struct Model {
    pub mesh: Mesh,
    pub cleaned: Cleaned,
    pub survey: Survey,
}

/// What every report says of its input. The names are keys of the JSON report.
#[derive(Debug, Clone, Serialize)]
pub struct Survey {
    pub vertices: usize,
    pub faces: usize,
    pub area: f64,
    #[serde(flatten)]
    pub defects: Defects,
}

impl Model {
    pub fn new(mesh: Mesh, cleaning: Cleaning) -> Result<Self, Unusable> {
        let triangles = mesh.triangles();
        let cleaned = surface::clean(mesh.points(), &triangles, cleaning)?;
        let (vertices, faces) = (mesh.positions.len(), triangles.len());
        drop(triangles);
        let survey = Survey { vertices, faces, area: cleaned.area, defects: cleaned.defects.clone() };
        Ok(Self { mesh, cleaned, survey })
    }
}

impl Survey {
    /// The defects that change a result, in words. Stitching, borders and creases are normal, and are only counted.
    pub fn warnings(&self, orient: Orient) -> Vec<String> {
        let defects = &self.defects;
        let seams = match orient {
            Orient::Auto => "the surface has only one side, so its normals reverse across",
            Orient::Keep | Orient::Flip => "faces disagree on which side is out, so the normals reverse across",
        };
        let rewound = if orient == Orient::Auto { defects.flipped_faces } else { 0 };
        let findings = [
            (rewound, "reversed", "face", " to make the winding consistent and outward; --orient keep leaves it"),
            (defects.seam_edges, seams, "edge", ""),
            (defects.nonmanifold_edges, "cut the surface along", "non-manifold edge", ""),
            (defects.degenerate_faces, "ignored", "face", " without area"),
            (defects.repeated_faces, "ignored", "repeated face", ""),
            (defects.unused_vertices, "no face uses", "vertex", ""),
        ];
        let found = findings.into_iter().filter(|finding| finding.0 > 0);
        found.map(|(count, before, noun, after)| format!("{before} {}{after}", counted(count, noun))).collect()
    }
}

/// "1 face", "2 faces", "3 vertices".
pub fn counted(count: usize, noun: &str) -> String {
    match noun.strip_suffix("vertex") {
        _ if count == 1 => format!("1 {noun}"),
        Some(start) => format!("{count} {start}vertices"),
        None => format!("{count} {noun}s"),
    }
}

fn arrays(vectors: Vec<Vec3>) -> Vec<[f64; 3]> {
    bytemuck::cast_vec(vectors)
}
