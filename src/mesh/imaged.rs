//! What the surface of an image keeps of it.

use std::collections::BTreeMap;
use std::fmt::{self, Display};

use serde::Serialize;

use super::Mesh;
use crate::doubt::Doubt;

/// The image that a surface was taken from. It displays as a short description.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Image {
    /// The voxels along each axis.
    pub size: [usize; 3],
    /// The distance between them.
    pub spacing: [f64; 3],
    /// That of the spacing and of all results, if the file names it.
    pub unit: Option<String>,
    /// The value at the surface, unless the image holds labels.
    pub level: Option<f64>,
    /// How many labels have a surface.
    pub labels: usize,
    /// The length in mesh sizes over which steps and noise were smoothed away.
    pub smoothing: f64,
    /// This many of the last faces close objects that the image's edge cuts. They count only towards volumes.
    pub cut_faces: usize,
    /// What the user should hear of it. They go into the report of a model too.
    #[serde(skip)]
    pub warnings: Vec<String>,
}

#[derive(Debug, Clone)]
pub struct Imaged {
    pub image: Image,
    pub names: BTreeMap<i64, String>,
    /// The length over which to smooth the normals and curvatures at each vertex, or none at all.
    pub smoothing: Vec<f64>,
    pub doubts: Vec<Doubt>,
}

impl Imaged {
    /// For a mesh that was made from the objects' own faces alone.
    pub fn without_cut(&self) -> Self {
        let (image, names) = (Image { cut_faces: 0, ..self.image.clone() }, self.names.clone());
        Self { image, names, smoothing: Vec::new(), doubts: self.doubts.clone() }
    }
}

impl Mesh {
    /// The image whose surface this is, if it is one.
    pub fn image(&self) -> Option<&Image> {
        self.imaged.as_ref().map(|imaged| &imaged.image)
    }

    pub(crate) fn cut_faces(&self) -> usize {
        self.image().map_or(0, |image| image.cut_faces)
    }
}

impl Display for Image {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let short = |x: f64| format!("{x:.4e}").parse().unwrap_or(x);
        let ([width, height, depth], [x, y, z]) = (self.size, self.spacing.map(short));
        write!(f, "{width} x {height} x {depth} voxels of {x} x {y} x {z}")?;
        self.unit.iter().try_for_each(|unit| write!(f, " {unit}"))?;
        match (self.level, self.labels) {
            (Some(level), _) => write!(f, ", level {}", short(level)),
            (None, 1) => write!(f, ", 1 label"),
            (None, labels) => write!(f, ", {labels} labels"),
        }
    }
}
