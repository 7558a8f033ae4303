//! The lengths that are measured beside the curvatures: a sheet's thickness, and the distance to another surface.

use std::sync::Arc;

use super::{Fields, Quantity, Site};
use crate::error::{Error, require};
use crate::geometry::Nearest;
use crate::io::printable;
use crate::mesh::{Labels, Mesh};
use crate::message::setting;
use crate::parallel::{self, pick, tabulate};
use crate::surface::Cleaned;

/// The bit of `flags` for a place where the label of a mid-surface is no single sheet.
const NO_SHEET: u8 = 32;

/// The surface that distances are measured to. Where the edge of its image cuts it, the cap does not count.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Neighbour {
    /// One of the measured mesh's own regions, by its number or its name.
    Label(String),
    /// Another mesh, in the same coordinates.
    Mesh(Arc<Mesh>),
}

impl Neighbour {
    fn faces(&self, mesh: &Mesh, labels: Option<&Labels>) -> Result<Nearest, Error> {
        let name = match self {
            Self::Mesh(other) => {
                return Ok(Nearest::new(other.points(), other.provenance.without_caps(&other.triangles())));
            }
            Self::Label(name) => name.trim(),
        };
        let (of_faces, all) = (labels.map(|labels| labels.at_faces(mesh)).unwrap_or_default(), mesh.triangulate());
        let named = labels.iter().flat_map(|labels| &labels.names).filter(|(_, own)| own.eq_ignore_ascii_case(name));
        let wanted: Vec<i64> =
            name.parse().map_or_else(|_| named.map(|(&label, _)| label).collect(), |label| vec![label]);
        let is_wanted = |face: usize| {
            of_faces.get(all.polygon(face)).copied().flatten().is_some_and(|label| wanted.contains(&label))
        };
        let own = mesh.provenance.without_caps(&all.triangles);
        let triangles = parallel::select(own.len(), |face| is_wanted(face).then_some(own[face]));
        require!(
            !triangles.is_empty(),
            "no face has the label `{}`; check {}",
            printable(name),
            setting("distance_to")
        );
        Ok(Nearest::new(mesh.points(), &triangles))
    }
}

pub struct Lengths {
    pub at_nodes: Vec<(Quantity, Vec<f64>)>,
}

impl Lengths {
    pub fn new(
        mesh: &Mesh,
        cleaned: &Cleaned,
        labels: Option<&Labels>,
        neighbour: Option<&Neighbour>,
    ) -> Result<Self, Error> {
        let surface = &cleaned.surface;
        let distances = |faces: Nearest| {
            let of_range = |nodes: std::ops::Range<usize>| {
                // Nodes in a row are near each other, so each answer bounds the next.
                let mut hit = None;
                let distance = |node: usize| {
                    hit = faces.find(surface.positions[node], hit);
                    hit.map_or(f64::NAN, |hit| hit.squared_distance.sqrt())
                };
                nodes.map(distance).collect::<Vec<f64>>()
            };
            (Quantity::Distance, parallel::map(parallel::ranges(surface.node_count()), of_range).concat())
        };
        let thickness = mesh.thickness().map(|at_rows| (Quantity::Thickness, pick(&at_rows, &surface.rows)));
        let distance = neighbour.map(|neighbour| neighbour.faces(mesh, labels)).transpose()?.map(distances);
        Ok(Self { at_nodes: thickness.into_iter().chain(distance).collect() })
    }

    /// A face has the mean of its corners, and is marked if one of them is.
    pub fn add_to(&self, fields: &mut Fields, mesh: &Mesh, cleaned: &Cleaned, at: Site) {
        let corners = |face: usize| mesh.polygons.get(face).iter().map(|&vertex| vertex as usize);
        for (quantity, values) in &self.at_nodes {
            let at_rows = cleaned.rows.means(f64::NAN, |node| values[node]);
            let mean = |face| corners(face).map(|vertex| at_rows[vertex]).sum::<f64>() / corners(face).len() as f64;
            let field = if *quantity == Quantity::Thickness { &mut fields.thickness } else { &mut fields.distance };
            *field = Some(if at == Site::Faces { tabulate(mesh.face_count(), mean) } else { at_rows });
        }
        if let Some((flags, is_doubtful)) = fields.flags.as_mut().zip(mesh.doubtful_places()) {
            let is_marked =
                |row| if at == Site::Faces { corners(row).any(|vertex| is_doubtful[vertex]) } else { is_doubtful[row] };
            parallel::update(flags, |row, flags| *flags |= NO_SHEET * u8::from(is_marked(row)));
        }
    }
}
