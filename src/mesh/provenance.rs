//! What a mesh knows of its origin, beyond its arrays: the image that it shows, and which faces only close a cut.

use std::collections::BTreeMap;
use std::fmt::{self, Display};

use serde::{Deserialize, Serialize};

use super::{Junction, Mesh};
use crate::warning::Warning;

/// The image that a surface was taken from. It displays as a short description.
#[derive(Debug, Clone, Serialize, Deserialize)]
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
    /// The time point, counted from 1, if the file has several.
    #[serde(default)]
    pub frame: Option<usize>,
    /// How many frames there are, if all are read in one run.
    #[serde(skip)]
    pub(crate) frames_of_film: Option<usize>,
    /// The median length that the estimators go on to smooth over.
    #[serde(default)]
    pub smoothing_length: f64,
    /// Whether any of the labels touches another.
    #[serde(default)]
    pub has_contacts: bool,
    /// Whether each wall between labels is there once, and not each label as a closed surface.
    #[serde(default)]
    pub has_interfaces: bool,
    /// [`Mesh::image_warnings`] in words, without the doubts.
    #[serde(skip)]
    pub warnings: Vec<String>,
}

/// That of a mesh from arrays is empty.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Provenance {
    pub image: Option<Image>,
    pub label_names: BTreeMap<i64, String>,
    /// The part of the brain that it is, in GIFTI's terms, such as `CortexLeft`.
    #[serde(skip)]
    pub structure: Option<String>,
    /// One for each of the mesh's last faces.
    pub caps: Vec<Cap>,
    /// For each vertex, the length below which the surface's shape is not known, and over which the estimators
    /// therefore smooth. If it is empty, they search the data for that length.
    pub smoothing_lengths: Vec<f64>,
    /// For each vertex, whether the image's edge cuts the surface there.
    #[serde(default)]
    pub is_on_cut: Vec<bool>,
    /// Where closed labels touch, the label across each face but the caps. A junction lies where it changes.
    #[serde(default)]
    pub neighbours: Vec<i64>,
    #[serde(default)]
    pub junctions: Vec<Junction>,
    #[serde(skip)]
    pub warnings: Vec<Warning>,
}

/// A face on the image's edge. It is no part of any object's surface, and counts only towards volumes.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub enum Cap {
    /// It closes the cut of the object that has this vertex.
    Closing(u32),
    /// It is part of a box around the image, whose whole edge is inside. The vertex has the box's label.
    Enclosing(Option<u32>),
}

impl Cap {
    /// A vertex of the connected part that it belongs to.
    pub fn of_component(self) -> Option<u32> {
        if let Self::Closing(vertex) = self { Some(vertex) } else { None }
    }

    /// A vertex of the label that it belongs to.
    pub fn of_label(self) -> Option<u32> {
        if let Self::Enclosing(vertex) = self { vertex } else { self.of_component() }
    }
}

impl Provenance {
    /// For a new mesh that was made from the objects' own faces.
    pub fn inherited(&self) -> Self {
        Self {
            image: self.image.clone().map(|image| Image { cut_faces: 0, ..image }),
            label_names: self.label_names.clone(),
            structure: self.structure.clone(),
            junctions: self.junctions.clone(),
            warnings: self.warnings.clone(),
            ..Self::default()
        }
    }

    /// The start of a list that has an item for each face.
    pub fn without_caps<'a, T>(&self, faces: &'a [T]) -> &'a [T] {
        &faces[..faces.len() - self.caps.len()]
    }
}

impl Mesh {
    /// The image whose surface this is, if it is one.
    pub fn image(&self) -> Option<&Image> {
        self.provenance.image.as_ref()
    }

    /// What the user should hear of how this surface was taken from its image. A model's report has them too.
    pub fn image_warnings(&self) -> &[Warning] {
        &self.provenance.warnings
    }

    /// Whether the edge of its image cuts it.
    pub(crate) fn is_capped(&self) -> bool {
        !self.provenance.caps.is_empty()
    }

    /// Each cap with its corners.
    pub(crate) fn caps(&self) -> impl Iterator<Item = ([u32; 3], Cap)> {
        let caps = &self.provenance.caps;
        let corners = &self.corners()[self.corner_count() - 3 * caps.len()..];
        corners.as_chunks().0.iter().copied().zip(caps.iter().copied())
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
