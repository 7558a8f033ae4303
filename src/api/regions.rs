//! The parts of a surface that are measured one by one: its labels and its connected components.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt::{self, Display};
use std::path::Path;

use serde::Serialize;

use super::error::{Error, ErrorKind, require};
use super::margin::near_border;
use super::model::Model;
use super::statistics::Summary;
use crate::Vec3;
use crate::estimate::Curvatures;
use crate::geometry::{Triangle, at_corners};
use crate::io::{self, ReadError, printable};
use crate::mesh::{Attribute, Labels, Mesh};
use crate::parallel::{self, pick, tabulate};
use crate::surface::{Cleaned, NONE, Parts, Side};

/// A label or a connected component, in a few figures. It displays as its number and name.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Region {
    /// Its number, if it is a component.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub component: Option<usize>,
    /// A component has a label only if all of it has the same.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub label: Option<i64>,
    /// That of the label.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// How many vertices it has.
    pub vertices: usize,
    /// A third of the area of each vertex's faces.
    pub area: f64,
    /// What it encloses, if it is closed. That of a cavity is negative.
    pub volume: Option<f64>,
    /// Its curvatures.
    #[serde(flatten)]
    pub summary: Summary,
}

impl Display for Region {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let named = |label: i64| format!("label {label} {}", self.name.as_deref().unwrap_or_default());
        let parts = [self.component.map(|index| format!("component {index}")), self.label.map(named)];
        f.write_str(printable(&parts.into_iter().flatten().collect::<Vec<_>>().join(", ")).trim_end())
    }
}

impl Labels {
    /// Reads a FreeSurfer `.annot` or `.label` file or a GIFTI label file, for the vertices of a mesh.
    ///
    /// # Errors
    /// If the file cannot be read, or is for another number of vertices.
    pub fn read(path: impl AsRef<Path>, mesh: &Mesh) -> Result<Self, ReadError> {
        io::load_labels(path.as_ref(), mesh)
    }
}

impl Mesh {
    /// An array of whole numbers on the vertices or the faces, as labels. The surface of a label image has `label`.
    ///
    /// ```
    /// let labels = surfcurv::Mesh::read("data/cell.seg.nrrd")?.labels("label")?;
    /// assert_eq!(labels.names[&2], "vesicle");
    /// # Ok::<(), surfcurv::Error>(())
    /// ```
    ///
    /// # Errors
    /// If there is no such array, or its values are not whole numbers.
    pub fn labels(&self, name: &str) -> Result<Labels, Error> {
        let arrays = || {
            let on_faces = self.face_attributes.iter().map(|array| (array, true));
            self.vertex_attributes.iter().map(|array| (array, false)).chain(on_faces).filter(|(own, _)| own.width == 1)
        };
        let unusable = |message: String| Error::new(ErrorKind::Unusable, printable(&message));
        let Some((array, are_on_faces)) = arrays().find(|(array, _)| array.name == name) else {
            let known: Vec<&str> = arrays().map(|(array, _): (&Attribute, _)| array.name.as_str()).collect();
            let known = if known.is_empty() { "none".to_owned() } else { known.join(", ") };
            return Err(unusable(format!("the mesh has no array `{name}`; it has {known}")));
        };
        let labels = Labels::from_values(&array.values)
            .ok_or_else(|| unusable(format!("the array `{name}` holds numbers that are not whole")))?;
        let names = self.imaged.as_ref().map(|imaged| imaged.names.clone()).unwrap_or_default();
        Ok(Labels { are_on_faces, names, ..labels })
    }
}

/// A region for each node, or [`NONE`], and each region's label and name.
pub(super) struct Labelling {
    parts: Parts,
    labels: Vec<(i64, Option<String>)>,
}

impl Model {
    /// Those that are given, or else an image's own.
    pub(super) fn labels_at_nodes(&self, given: Option<&Labels>) -> Result<Option<Labelling>, Error> {
        let own = || self.mesh.imaged.as_ref().and_then(|_| self.mesh.labels(Labels::FIELD).ok());
        let Some(labels) = given.map(Cow::Borrowed).or_else(|| own().map(Cow::Owned)) else { return Ok(None) };
        let (Cleaned { surface, sources, .. }, count) = (&self.cleaned, labels.values.len());
        let (needed, places) = if labels.are_on_faces {
            (self.mesh.face_count(), "faces")
        } else {
            (self.mesh.positions.len(), "vertices")
        };
        require!(count == needed, "there are {count} labels, but the mesh has {needed} {places}");
        let at_nodes = if labels.are_on_faces {
            // Each side of a crease has its own node, so the faces of a CAD part keep their exact areas.
            let (triangulation, area) = (self.mesh.triangulate(), |face: usize| surface.triangle(face).area());
            tabulate(surface.node_count(), |node| {
                let largest = surface.fan(node).map(Side::face).max_by(|&a, &b| area(a).total_cmp(&area(b)))?;
                labels.values[triangulation.polygon(sources[largest] as usize)]
            })
        } else {
            pick(&labels.values, &surface.rows)
        };
        let found: BTreeSet<i64> = at_nodes.chunk_by(|a, b| a == b).filter_map(|run| run[0]).collect();
        let numbers: BTreeMap<i64, u32> = found.iter().copied().zip(0..).collect();
        let of = tabulate(at_nodes.len(), |node| at_nodes[node].map_or(NONE, |label| numbers[&label]));
        let name = |label: &i64| labels.names.get(label).filter(|name| !name.is_empty()).cloned();
        let labels = found.iter().map(|label| (*label, name(label))).collect();
        Ok(Some(Labelling { parts: Parts { of, count: found.len() }, labels }))
    }

    /// What the whole surface encloses, if it is closed.
    pub(super) fn volume(&self) -> Option<f64> {
        self.volumes(1, |_| 0, true)[0]
    }

    /// What each of `count` regions encloses, if it is closed. `region` gives that of a node, or [`NONE`].
    ///
    /// A label that covers the whole edge of its image has a box for a cap, which only `whole_labels` include.
    fn volumes(&self, count: usize, region: impl Fn(usize) -> u32, whole_labels: bool) -> Vec<Option<f64>> {
        let (surface, is_capped) = (&self.cleaned.surface, self.mesh.cut_faces() > 0);
        let mut solids = vec![Solid::default(); count];
        let open = |solids: &mut [Solid], regions: &[u32]| {
            regions.iter().filter(|&&own| own != NONE).for_each(|&own| solids[own as usize].is_open = true);
        };
        for &cut in &surface.cuts {
            let mate = surface.edges.mate(cut);
            let regions = [cut, cut.next(), mate, mate.next()].map(|corner| region(surface.origin(corner) as usize));
            let is_crease = surface.edges.is_manifold(cut) && surface.row(mate) != surface.row(cut);
            if !(is_crease || is_capped) || regions.iter().any(|&own| own != regions[0]) {
                open(&mut solids, &regions);
            }
        }
        if solids.iter().all(|solid| solid.is_open) {
            return vec![None; count];
        }
        for &triangle in &surface.triangles {
            match triangle.map(|node| region(node as usize)) {
                [a, b, c] if a == b && b == c && a != NONE => {
                    solids[a as usize].add(at_corners(&surface.positions, triangle));
                }
                regions => open(&mut solids, &regions),
            }
        }
        if is_capped {
            let (triangles, bodies) = (self.mesh.triangles(), self.bodies());
            let mut regions = vec![NONE; bodies.count];
            (0..surface.node_count())
                .for_each(|node| regions[bodies.of[surface.rows[node] as usize] as usize] = region(node));
            let caps = &triangles[triangles.len() - self.mesh.cut_faces()..];
            let (corner, labels) = (caps[0][0] as usize, self.mesh.labels(Labels::FIELD).ok().filter(|_| whole_labels));
            if let (Some(Labels { values, .. }), own @ &mut NONE) = (labels, &mut regions[bodies.of[corner] as usize]) {
                *own =
                    surface.rows.iter().position(|&row| values[row as usize] == values[corner]).map_or(NONE, &region);
            }
            for &triangle in caps {
                if let Some(solid) = solids.get_mut(regions[bodies.of[triangle[0] as usize] as usize] as usize) {
                    solid.add(at_corners(self.mesh.points(), triangle));
                }
            }
        }
        solids.iter().map(|solid| (!solid.is_open).then_some(solid.volume)).collect()
    }

    /// For each vertex of an image's surface, the closed part that it is in.
    fn bodies(&self) -> Parts {
        Parts::connected(self.mesh.positions.len(), &self.mesh.triangles())
    }

    /// For each node, its connected part. The walls of a tube that the image's edge cuts are one, joined by the cut.
    fn components(&self) -> Parts {
        if self.mesh.cut_faces() == 0 {
            return self.cleaned.components();
        }
        let bodies = pick(&self.bodies().of, &self.cleaned.surface.rows);
        let numbers: BTreeMap<u32, u32> =
            bodies.iter().copied().collect::<BTreeSet<_>>().into_iter().zip(0..).collect();
        Parts { of: bodies.iter().map(|body| numbers[body]).collect(), count: numbers.len() }
    }
}

#[derive(Clone, Default)]
struct Solid {
    /// A point of its own, since terms about a far origin would cancel.
    apex: Option<Vec3>,
    volume: f64,
    is_open: bool,
}

impl Solid {
    fn add(&mut self, corners: [Vec3; 3]) {
        self.volume += Triangle::new(corners).cross.dot(&(corners[0] - *self.apex.get_or_insert(corners[0]))) / 6.0;
    }
}

/// A model with its curvatures, ready to be summarised.
pub(super) struct Measured<'a> {
    model: &'a Model,
    curvatures: &'a Curvatures,
    masses: Cow<'a, [f64]>,
    /// Whether each node is left out. Empty if none is.
    is_in_margin: Vec<bool>,
}

impl<'a> Measured<'a> {
    /// `margin` is the width of a strip along the border to leave out.
    pub fn new(model: &'a Model, curvatures: &'a Curvatures, margin: Option<f64>) -> Self {
        let cleaned = &model.cleaned;
        let masses = curvatures.areas.as_deref().map_or_else(|| cleaned.surface.masses().into(), Cow::Borrowed);
        Self {
            model,
            curvatures,
            masses,
            is_in_margin: margin.map_or_else(Vec::new, |width| near_border(cleaned, width)),
        }
    }

    pub fn whole(&self) -> Summary {
        self.summary((0..self.masses.len() as u32).collect(), None)
    }

    pub fn by_label(&self, labelling: &Labelling) -> Vec<Region> {
        self.regions(&labelling.parts, true, |index, _| (None, labelling.labels.get(index)))
    }

    pub fn by_component(&self, labelling: Option<&Labelling>) -> Vec<Region> {
        let shared_label = |nodes: &[u32]| {
            let Labelling { parts, labels } = labelling?;
            let first = parts.of[*nodes.first()? as usize];
            labels.get(first as usize).filter(|_| nodes.iter().all(|&node| parts.of[node as usize] == first))
        };
        self.regions(&self.model.components(), false, |index, nodes| (Some(index), shared_label(nodes)))
    }

    /// `identify` gets a part's index and nodes, and returns its number as a component and its label.
    fn regions<'b>(
        &self,
        parts: &Parts,
        are_labels: bool,
        identify: impl Fn(usize, &[u32]) -> (Option<usize>, Option<&'b (i64, Option<String>)>) + Sync,
    ) -> Vec<Region> {
        let (surface, mut members) = (&self.model.cleaned.surface, vec![Vec::new(); parts.count]);
        parts
            .of
            .iter()
            .zip(0..)
            .filter(|&(&part, _)| part != NONE)
            .for_each(|(&part, node)| members[part as usize].push(node));
        let (areas, volumes) = (surface.masses(), self.model.volumes(parts.count, |node| parts.of[node], are_labels));
        parallel::map(members.into_iter().enumerate(), |(index, nodes): (usize, Vec<u32>)| {
            let (component, label) = identify(index, &nodes);
            let area = nodes.iter().map(|&node| areas[node as usize]).sum();
            let mut rows = pick(&surface.rows, &nodes);
            rows.sort_unstable();
            rows.dedup();
            Region {
                component,
                label: label.map(|label| label.0),
                name: label.and_then(|label| label.1.clone()),
                vertices: rows.len(),
                area,
                volume: volumes[index],
                summary: self.summary(nodes, component.is_none().then_some(&areas)),
            }
        })
    }

    /// A label's statistics are weighted by its vertices' `areas`, so that they can be checked against the values that
    /// are written. Integrals are always over the smooth shape.
    fn summary(&self, mut nodes: Vec<u32>, areas: Option<&Vec<f64>>) -> Summary {
        nodes.retain(|&node| self.is_in_margin.get(node as usize) != Some(&true));
        let mut summary = Summary::new(self.curvatures, &self.masses, &nodes);
        if let Some(areas) = areas {
            summary.statistics = Summary::new(self.curvatures, areas, &nodes).statistics;
        }
        summary
    }
}
