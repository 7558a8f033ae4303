//! What an input holds and what was wrong with it, in counts and in words.

use serde::Serialize;

use super::words::counted;
use crate::mesh::Image;
use crate::surface::{Defects, Orient};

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
    /// Whether it came with normals of its own, which `--method given` would use.
    pub has_normals: bool,
    /// What cleaning found.
    #[serde(flatten)]
    pub defects: Defects,
    /// The image whose surface the mesh is, if it is one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub image: Option<Image>,
}

impl Survey {
    /// The defects that change a result, in words. Stitching, borders and creases are normal, and are only counted.
    pub(super) fn warnings(&self, orient: Orient) -> Vec<String> {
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
            (if self.image.is_some() { 0 } else { defects.unused_vertices }, "no face uses", "vertex", ""),
        ];
        let found = findings.into_iter().filter(|finding| finding.0 > 0);
        found.map(|(count, before, noun, after)| format!("{before} {}{after}", counted(count, noun))).collect()
    }
}
