//! The parts of a surface that are measured one by one: its labels and its connected components.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt::{self, Display};

use serde::{Deserialize, Serialize};

use super::lengths::Lengths;
use super::margin::near_border;
use super::quantity::Quantity;
use super::statistics::Summary;
use super::volumes::volumes;
use crate::error::{Error, require};
use crate::estimate::Curvatures;
use crate::io::printable;
use crate::mesh::{Cap, Labels, Mesh};
use crate::parallel::{self, pick, tabulate};
use crate::surface::{Cleaned, HalfEdge, NONE, Parts};

/// A label or a connected component, in a few figures. It displays as its number and name.
#[derive(Debug, Clone, Serialize, Deserialize)]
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

impl Region {
    /// Its thickness, if it is closed and curves so little beside that as to be a sheet with two skins. The same
    /// product is 0.7 on a ball and on a rod.
    pub(crate) fn thickness_as_sheet(&self) -> Option<f64> {
        const FLAT: f64 = 0.3;
        let thickness = 2.0 * self.volume?.abs() / self.area;
        (thickness * self.summary.statistics.get(Quantity::Curvedness.name())?.median < FLAT).then_some(thickness)
    }
}

impl Display for Region {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let named = |label: i64| format!("label {label} {}", self.name.as_deref().unwrap_or_default());
        let parts = [self.component.map(|index| format!("component {index}")), self.label.map(named)];
        f.write_str(printable(&parts.into_iter().flatten().collect::<Vec<_>>().join(", ")).trim_end())
    }
}

/// A region for each node, or [`NONE`], and each region's label and name.
pub struct Labelling {
    parts: Parts,
    labels: Vec<(i64, Option<String>)>,
}

impl Labelling {
    pub fn new(mesh: &Mesh, Cleaned { surface, sources, .. }: &Cleaned, labels: &Labels) -> Result<Self, Error> {
        let count = labels.values.len();
        let (needed, places) =
            if labels.are_on_faces { (mesh.face_count(), "faces") } else { (mesh.positions.len(), "vertices") };
        require!(count == needed, "there are {count} labels, but the mesh has {needed} {places}");
        let at_nodes = if labels.are_on_faces {
            // Each side of a crease has its own node, so the faces of a CAD part keep their exact areas.
            let triangulation = mesh.triangulate();
            let area = |face: usize| surface.triangle(face).area();
            tabulate(surface.node_count(), |node| {
                let largest = surface.fan(node).map(HalfEdge::face).max_by(|&a, &b| area(a).total_cmp(&area(b)))?;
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
        Ok(Self { parts: Parts { of, count: found.len() }, labels })
    }
}

/// For each node, its connected part. The walls of a tube that the image's edge cuts are one, joined by the caps.
fn components(mesh: &Mesh, cleaned: &Cleaned) -> Parts {
    if !mesh.is_capped() {
        return cleaned.components();
    }
    let bodies = pick(&Parts::connected(mesh.positions.len(), &mesh.triangles()).of, &cleaned.surface.rows);
    let numbers: BTreeMap<u32, u32> = bodies.iter().copied().collect::<BTreeSet<_>>().into_iter().zip(0..).collect();
    Parts { of: bodies.iter().map(|body| numbers[body]).collect(), count: numbers.len() }
}

/// A surface with its curvatures, ready to be summarised.
pub struct Measured<'a> {
    mesh: &'a Mesh,
    cleaned: &'a Cleaned,
    curvatures: &'a Curvatures,
    lengths: &'a Lengths,
    masses: Cow<'a, [f64]>,
    /// Whether each node is left out. Empty if none is.
    is_in_margin: Vec<bool>,
}

impl<'a> Measured<'a> {
    /// `margin` is the width of a strip along the border to leave out.
    pub fn new(
        mesh: &'a Mesh,
        cleaned: &'a Cleaned,
        curvatures: &'a Curvatures,
        lengths: &'a Lengths,
        margin: Option<f64>,
    ) -> Self {
        let masses = curvatures.areas.as_deref().map_or_else(|| cleaned.surface.masses().into(), Cow::Borrowed);
        Self {
            mesh,
            cleaned,
            curvatures,
            lengths,
            masses,
            is_in_margin: margin.map_or_else(Vec::new, |width| near_border(cleaned, width)),
        }
    }

    pub fn whole(&self) -> Summary {
        self.summary((0..self.masses.len() as u32).collect(), None)
    }

    pub fn by_label(&self, labelling: &Labelling) -> Vec<Region> {
        self.regions(&labelling.parts, Cap::of_label, |index, _| (None, labelling.labels.get(index)))
    }

    pub fn by_component(&self, labelling: Option<&Labelling>) -> Vec<Region> {
        let shared_label = |nodes: &[u32]| {
            let Labelling { parts, labels } = labelling?;
            let first = parts.of[*nodes.first()? as usize];
            labels.get(first as usize).filter(|_| nodes.iter().all(|&node| parts.of[node as usize] == first))
        };
        self.regions(&components(self.mesh, self.cleaned), Cap::of_component, |index, nodes| {
            (Some(index), shared_label(nodes))
        })
    }

    /// `identify` gets a part's index and nodes, and returns its number as a component and its label.
    fn regions<'b>(
        &self,
        parts: &Parts,
        owner_of_cap: fn(Cap) -> Option<u32>,
        identify: impl Fn(usize, &[u32]) -> (Option<usize>, Option<&'b (i64, Option<String>)>) + Sync,
    ) -> Vec<Region> {
        let surface = &self.cleaned.surface;
        let mut members = vec![Vec::new(); parts.count];
        parts
            .of
            .iter()
            .zip(0..)
            .filter(|&(&part, _)| part != NONE)
            .for_each(|(&part, node)| members[part as usize].push(node));
        let areas = surface.masses();
        let volumes = volumes(self.mesh, self.cleaned, parts.count, |node| parts.of[node], owner_of_cap);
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
        let mut summary = Summary::new(self.curvatures, self.lengths, &self.masses, &nodes);
        if let Some(areas) = areas {
            summary.statistics = Summary::new(self.curvatures, self.lengths, areas, &nodes).statistics;
        }
        summary
    }
}
