//! The regions of a mesh, as numbers on its vertices or faces.

use std::borrow::Cow;
use std::collections::BTreeMap;

use super::{Attribute, Mesh, Role, Values};
use crate::message::setting;
use crate::warning::{Warning, warning};

/// A region for each vertex or each face of a mesh, and the regions' names.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Labels {
    /// A vertex or a face may be in no region.
    pub values: Vec<Option<i64>>,
    /// Whether the values belong to the faces.
    pub are_on_faces: bool,
    /// A label need not have a name.
    pub names: BTreeMap<i64, String>,
    /// What their file says they are for, in GIFTI's terms, such as `CortexLeft`.
    pub(crate) structure: Option<String>,
}

impl Labels {
    /// The name of the field that holds those of an image.
    pub(crate) const FIELD: &str = "label";
    /// The same for the label across a wall.
    pub(crate) const NEIGHBOUR: &str = "neighbour";
    /// The same for those of a finite element mesh.
    pub(crate) const REGION: &str = "region";

    /// A label, or none, for each vertex.
    pub fn on_vertices(values: Vec<Option<i64>>, names: BTreeMap<i64, String>) -> Self {
        Self { values, are_on_faces: false, names, structure: None }
    }

    /// Whole numbers on the vertices, where NaN is no region. There are none if any other number is not whole.
    pub(crate) fn from_values(values: &Values) -> Option<Self> {
        let label = |x: f64| if x.is_nan() { Some(None) } else { (x as i64 as f64 == x).then_some(Some(x as i64)) };
        let values = match values {
            Values::I64(exact) => exact.iter().copied().map(Some).collect(),
            Values::U64(exact) => exact.iter().map(|&x| x.try_into().ok().map(Some)).collect::<Option<_>>()?,
            _ => (0..values.len()).map(|k| label(values.get(k))).collect::<Option<_>>()?,
        };
        Some(Self::on_vertices(values, BTreeMap::new()))
    }

    /// Both hemispheres of a template have the same number of vertices, so nothing else tells their labels apart.
    pub(crate) fn of_other_side(&self, mesh: &Mesh) -> Option<Warning> {
        let (own, other) = (self.structure.as_deref()?, mesh.provenance.structure.as_deref()?);
        let is_opposite = |left: &str, right: &str| left.ends_with("Left") && right.ends_with("Right");
        (is_opposite(own, other) || is_opposite(other, own)).then(|| {
            warning!(AmbiguousFile, "the labels are for {own}, but the surface is {other}; check {}", setting("labels"))
        })
    }

    /// A face whose corners have different labels has none.
    pub(crate) fn at_faces(&self, mesh: &Mesh) -> Vec<Option<i64>> {
        if self.are_on_faces {
            return self.values.clone();
        }
        let shared = |corners: &[u32]| {
            let mut labels = corners.iter().map(|&vertex| self.values[vertex as usize]);
            labels.next()?.filter(|&first| labels.all(|label| label == Some(first)))
        };
        mesh.polygons.iter().map(shared).collect()
    }

    /// Like [`Self::field`], but in reals with NaN if some rows have no label.
    pub(crate) fn partial_field(labels: Vec<Option<i64>>) -> Attribute {
        let reals = || labels.iter().map(|label| label.map_or(f64::NAN, |label| label as f64)).collect();
        labels
            .iter()
            .copied()
            .collect::<Option<_>>()
            .map_or_else(|| Attribute::scalar(Self::FIELD, reals()), Self::field)
    }

    /// In 32 bits if they suffice, since more formats hold those.
    pub(crate) fn field(labels: Vec<i64>) -> Attribute {
        let narrow: Option<Vec<i32>> = labels.iter().map(|&label| label.try_into().ok()).collect();
        Attribute::new(Self::FIELD, Role::Plain, 1, narrow.map_or(Values::I64(labels), Values::I32))
    }
}

/// Why an array of a mesh gives no labels.
pub(crate) enum NoLabels {
    /// With the names of the arrays that there are.
    NoSuchArray(Vec<String>),
    NotIntegers,
}

impl Mesh {
    /// The scalar array of this name as labels. One on the vertices comes before one on the faces.
    pub(crate) fn find_labels(&self, name: &str) -> Result<Labels, NoLabels> {
        let arrays = || {
            let on_faces = self.face_attributes.iter().map(|array| (array, true));
            self.vertex_attributes.iter().map(|array| (array, false)).chain(on_faces).filter(|(own, _)| own.width == 1)
        };
        let Some((array, are_on_faces)) = arrays().find(|(array, _)| array.name == name) else {
            return Err(NoLabels::NoSuchArray(arrays().map(|(array, _)| array.name.clone()).collect()));
        };
        let labels = Labels::from_values(&array.values).ok_or(NoLabels::NotIntegers)?;
        let is_named = [Labels::FIELD, Labels::NEIGHBOUR, Labels::REGION].contains(&name);
        let names = if is_named { self.provenance.label_names.clone() } else { BTreeMap::new() };
        Ok(Labels { are_on_faces, names, ..labels })
    }

    /// The regions to measure: those that are given, or else an image's own.
    pub(crate) fn regions<'a>(&self, given: Option<&'a Labels>) -> Option<Cow<'a, Labels>> {
        let own = || self.image().and_then(|_| self.find_labels(Labels::FIELD).ok());
        given.map(Cow::Borrowed).or_else(|| own().map(Cow::Owned))
    }
}
