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
mod survey;

pub use columns::Column;
pub use fields::{CurvatureJob, NormalsJob};
pub use info::{Info, info};
pub use refinement::{Refinement, refine};
pub use statistics::{Regions, Summary};
pub use survey::{Survey, counted};

use crate::Vec3;
use crate::mesh::{Mesh, Results};
use crate::solve::NotConverged;
use crate::surface::{self, Cleaned, Cleaning, Unusable};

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

fn arrays(vectors: Vec<Vec3>) -> Vec<[f64; 3]> {
    bytemuck::cast_vec(vectors)
}
