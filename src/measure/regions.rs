//! The parts of a surface that are measured one by one: its labels and its connected components.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::{self, Display};

use serde::{Deserialize, Serialize};

use super::lengths::Lengths;
use super::margin::near_border;
use super::morphology::{Morphology, SmoothingLengths};
use super::quantity::Quantity;
use super::statistics::Summary;
use super::volumes::volumes;
use crate::error::{Error, require};
use crate::estimate::{Curvatures, Smoothing};
use crate::io::printable;
use crate::mesh::{Cap, Labels, Mesh};
use crate::parallel::{self, pick, select, tabulate};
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
    /// If it is a wall, the label across it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub neighbour: Option<i64>,
    /// That of the neighbour.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub neighbour_name: Option<String>,
    /// How many vertices it has.
    pub vertices: usize,
    /// A third of the area of each vertex's faces.
    pub area: f64,
    /// What it encloses, if it is closed. That of a cavity is negative.
    pub volume: Option<f64>,
    /// Its curvatures.
    #[serde(flatten)]
    pub summary: Summary,
    /// Its place and its roundness.
    #[serde(flatten)]
    pub morphology: Morphology,
}

impl Region {
    /// Its thickness, if it is closed and curves so little beside that as to be a sheet with two skins. The same
    /// product is 0.7 on a ball and on a rod. A cell with flat walls is too round for a sheet.
    pub(crate) fn thickness_as_sheet(&self) -> Option<f64> {
        const FLAT: f64 = 0.3;
        /// The thickness over the root of the area is 0.14 on a cube, and 0.11 on a tetrahedron.
        const SLENDER: f64 = 0.08;
        let thickness = 2.0 * self.volume?.abs() / self.area;
        let is_flat = thickness * self.summary.statistics.get(Quantity::Curvedness.name())?.median < FLAT;
        (is_flat && thickness < SLENDER * self.area.sqrt()).then_some(thickness)
    }
}

impl Display for Region {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let named = |label: i64| format!("label {label} {}", self.name.as_deref().unwrap_or_default());
        let facing = |other: i64| format!("facing {other} {}", self.neighbour_name.as_deref().unwrap_or_default());
        let parts = [
            self.component.map(|index| format!("component {index}")),
            self.label.map(named),
            self.neighbour.map(facing),
        ];
        f.write_str(&printable(&parts.iter().flatten().map(|part| part.trim_end()).collect::<Vec<_>>().join(", ")))
    }
}

/// A label, and if the region is one of its walls, the label across it.
type Pair = (i64, Option<i64>);

/// A region for each node, or [`NONE`], and each region's label and neighbour.
pub struct Labelling<'a> {
    parts: Parts,
    labels: Vec<Pair>,
    names: &'a BTreeMap<i64, String>,
}

impl<'a> Labelling<'a> {
    pub fn new(mesh: &Mesh, Cleaned { surface, sources, .. }: &Cleaned, labels: &'a Labels) -> Result<Self, Error> {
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
        let is_own = || mesh.regions(None).is_some_and(|own| own.values == labels.values);
        let neighbours = mesh.neighbours().filter(|_| is_own());
        let pair =
            |node: usize| Some((at_nodes[node]?, neighbours.as_ref().map(|all| all[surface.rows[node] as usize])));
        let starts = select(at_nodes.len(), |node| pair(node).filter(|&own| node == 0 || pair(node - 1) != Some(own)));
        let found = Vec::from_iter(BTreeSet::from_iter(starts));
        let number = |node: usize| pair(node).and_then(|own| found.binary_search(&own).ok());
        let of = tabulate(at_nodes.len(), |node| number(node).map_or(NONE, |number| number as u32));
        Ok(Self { parts: Parts { of, count: found.len() }, labels: found, names: &labels.names })
    }

    fn name(&self, label: i64) -> Option<String> {
        self.names.get(&label).filter(|name| !name.is_empty()).cloned()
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
    smoothing: SmoothingLengths<'a>,
    /// A third of the area of each node's faces.
    areas: Vec<f64>,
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
        smoothing: Smoothing,
        margin: Option<f64>,
    ) -> Self {
        Self {
            mesh,
            cleaned,
            curvatures,
            lengths,
            smoothing: SmoothingLengths::new(&cleaned.surface, smoothing, curvatures.effort.smoothing),
            areas: cleaned.surface.masses(),
            is_in_margin: margin.map_or_else(Vec::new, |width| near_border(cleaned, width)),
        }
    }

    /// With what it encloses.
    pub fn whole(&self) -> (Summary, Option<f64>, Morphology) {
        let nodes = || Vec::from_iter(0..self.areas.len() as u32);
        let shape = || {
            let enclosed = volumes(self.mesh, self.cleaned, 1, |_| 0, Cap::of_label)[0];
            let is_cut = self.mesh.is_capped() || self.is_cut(&nodes());
            let morphology =
                Morphology::new(&self.cleaned.surface, (&nodes(), &self.areas), enclosed, is_cut, &self.smoothing);
            (enclosed.map(|enclosed| enclosed.volume), morphology)
        };
        let (summary, (volume, morphology)) = rayon::join(|| self.summary(nodes(), false), shape);
        (summary, volume, morphology)
    }

    pub fn by_label(&self, labelling: &Labelling) -> Vec<Region> {
        self.regions(&labelling.parts, Some(labelling), Cap::of_label, |index, _| {
            (None, labelling.labels.get(index).copied())
        })
    }

    pub fn by_component(&self, labelling: Option<&Labelling>) -> Vec<Region> {
        let shared_label = |nodes: &[u32]| {
            let Labelling { parts, labels, .. } = labelling?;
            let first = parts.of[*nodes.first()? as usize];
            labels.get(first as usize).copied().filter(|_| nodes.iter().all(|&node| parts.of[node as usize] == first))
        };
        self.regions(&components(self.mesh, self.cleaned), labelling, Cap::of_component, |index, nodes| {
            (Some(index), shared_label(nodes))
        })
    }

    /// `identify` gets a part's index and nodes, and returns its number as a component and its label.
    fn regions(
        &self,
        parts: &Parts,
        labelling: Option<&Labelling>,
        owner_of_cap: fn(Cap) -> Option<u32>,
        identify: impl Fn(usize, &[u32]) -> (Option<usize>, Option<Pair>) + Sync,
    ) -> Vec<Region> {
        let surface = &self.cleaned.surface;
        let mut members = vec![Vec::new(); parts.count];
        parts
            .of
            .iter()
            .zip(0..)
            .filter(|&(&part, _)| part != NONE)
            .for_each(|(&part, node)| members[part as usize].push(node));
        let volumes = volumes(self.mesh, self.cleaned, parts.count, |node| parts.of[node], owner_of_cap);
        // A label that fills the whole edge of its image has caps, and no vertex on them.
        let owners = self.mesh.provenance.caps.iter().filter_map(|&cap| owner_of_cap(cap)).collect::<BTreeSet<u32>>();
        let capped: BTreeSet<u32> = owners
            .into_iter()
            .filter_map(|vertex| Some(parts.of[self.cleaned.rows.nodes(vertex as usize).next()?]))
            .collect();
        let name = |label: Option<i64>| labelling?.name(label?);
        parallel::map(members.into_iter().enumerate(), |(index, nodes): (usize, Vec<u32>)| {
            let (component, pair) = identify(index, &nodes);
            let (label, neighbour) = (pair.map(|pair| pair.0), pair.and_then(|pair| pair.1));
            let mut rows = pick(&surface.rows, &nodes);
            rows.sort_unstable();
            rows.dedup();
            let is_cut = capped.contains(&(index as u32)) || self.is_cut(&nodes);
            Region {
                component,
                label,
                name: name(label),
                neighbour,
                neighbour_name: name(neighbour),
                vertices: rows.len(),
                area: nodes.iter().map(|&node| self.areas[node as usize]).sum(),
                volume: volumes[index].map(|enclosed| enclosed.volume),
                morphology: Morphology::new(surface, (&nodes, &self.areas), volumes[index], is_cut, &self.smoothing),
                summary: self.summary(nodes, component.is_none()),
            }
        })
    }

    fn is_cut(&self, nodes: &[u32]) -> bool {
        let (is_on_cut, rows) = (&self.mesh.provenance.is_on_cut, &self.cleaned.surface.rows);
        !is_on_cut.is_empty() && nodes.iter().any(|&node| is_on_cut[rows[node as usize] as usize])
    }

    /// A label's statistics are weighted by its vertices' areas, so that they can be checked against the values that
    /// are written. Integrals are always over the smooth shape.
    fn summary(&self, mut nodes: Vec<u32>, is_label: bool) -> Summary {
        nodes.retain(|&node| self.is_in_margin.get(node as usize) != Some(&true));
        let smooth = self.curvatures.areas.as_ref().unwrap_or(&self.areas);
        let mut summary = Summary::new(self.curvatures, self.lengths, smooth, &nodes);
        if is_label {
            summary.statistics = Summary::new(self.curvatures, self.lengths, &self.areas, &nodes).statistics;
        }
        summary
    }
}
