//! What the surface of touching labels knows of their walls and junctions.

use serde::{Deserialize, Serialize};

use super::{Labels, Mesh};

/// Where three labels of an image meet, along one line or several.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Junction {
    /// In rising order. The medium is 0.
    pub labels: [i64; 3],
    /// That of the smooth line.
    pub length: f64,
    /// In degrees, the angle that each label fills. They add up to 360. There are none if a wall is too small to have
    /// a direction.
    pub angles: Option<[f64; 3]>,
    /// In degrees, about the error that the voxels leave in an angle.
    pub angle_error: Option<f64>,
    /// Whether the image's edge cuts it.
    #[serde(rename = "cut")]
    pub is_cut: bool,
}

impl Mesh {
    /// The junctions of a label image's surface, in the order of their labels. Any other mesh has none.
    pub fn junctions(&self) -> &[Junction] {
        &self.provenance.junctions
    }

    /// If each wall was taken once: at each vertex, the label that the normal points into.
    pub fn neighbours(&self) -> Option<Vec<i64>> {
        self.image().filter(|image| image.has_interfaces)?;
        self.find_labels(Labels::NEIGHBOUR).ok()?.values.into_iter().collect()
    }

    /// `neighbours` are at the vertices.
    pub(crate) fn set_neighbours(&mut self, neighbours: Vec<i64>) {
        self.vertex_attributes
            .push(super::Attribute { name: Labels::NEIGHBOUR.to_owned(), ..Labels::field(neighbours) });
    }
}
