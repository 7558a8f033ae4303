//! What an input holds and what was wrong with it, in counts and in words.

use serde::Serialize;

use crate::mesh::{Image, Mesh};
use crate::message::setting;
use crate::surface::{Cleaned, Defects, Orient};
use crate::warning::{Warning, warning};
use crate::words::counted;

/// What every report says of its input.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Survey {
    /// All vertices, used or not.
    pub vertices: usize,
    /// The triangles, once polygons are cut up.
    pub faces: usize,
    /// The area of the triangles as they were given.
    pub area: f64,
    /// Whether it came with normals of its own, which cleaning can be told to follow.
    pub has_normals: bool,
    /// What cleaning found.
    #[serde(flatten)]
    pub defects: Defects,
    /// The image whose surface the mesh is, if it is one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub image: Option<Image>,
}

impl Survey {
    pub(super) fn new(mesh: &Mesh, triangles: usize, cleaned: &Cleaned) -> Self {
        Self {
            vertices: mesh.positions.len(),
            faces: triangles,
            area: cleaned.area,
            has_normals: mesh.has_normals(),
            defects: cleaned.defects.clone(),
            image: mesh.image().cloned(),
        }
    }

    /// The defects that change a result. Stitching, borders and creases are normal, and are only counted.
    pub(super) fn warnings(&self, orient: Orient) -> Vec<Warning> {
        let defects = &self.defects;
        let some = |count: usize, noun: &str| (count > 0).then(|| counted(count, noun));
        let reversed = some(defects.flipped_faces, "face").filter(|_| orient == Orient::Auto).map(|faces| {
            let keep = setting("orient").to("keep");
            warning!(ReversedFaces, "reversed {faces} to make the winding consistent and outward; {} leaves it", keep)
        });
        let seams = some(defects.seam_edges, "edge").map(|edges| match orient {
            Orient::Auto => warning!(OneSided, "the surface has only one side, so its normals reverse across {edges}"),
            Orient::Keep | Orient::Flip => {
                warning!(
                    InconsistentWinding,
                    "faces disagree on which side is out, so the normals reverse across {edges}"
                )
            }
        });
        let findings = [
            reversed,
            seams,
            some(defects.nonmanifold_edges, "non-manifold edge")
                .map(|edges| warning!(NonManifoldEdges, "cut the surface along {edges}")),
            some(defects.degenerate_faces, "face")
                .map(|faces| warning!(DegenerateFaces, "ignored {faces} without area")),
            some(defects.repeated_faces, "repeated face").map(|faces| warning!(RepeatedFaces, "ignored {faces}")),
            // Only caps use some vertices of an image's surface.
            some(defects.unused_vertices, "vertex")
                .filter(|_| self.image.is_none())
                .map(|vertices| warning!(UnusedVertices, "no face uses {vertices}")),
        ];
        findings.into_iter().flatten().collect()
    }
}
