//! What a picture shows.

use std::collections::HashSet;

use super::scale::{Kind, Scale};
use crate::Vec3;
use crate::geometry::{Bounds, Triangle, at_corners};
use crate::parallel::tabulate;

/// One or more meshes side by side, seen from one point and coloured on one scale.
pub(crate) struct Scene {
    pub(crate) title: String,
    /// At least one. All have the same fields, in the same order.
    pub(crate) panels: Vec<Panel>,
}

/// A mesh with its fields.
#[derive(Default)]
pub(crate) struct Panel {
    pub(crate) caption: String,
    pub(crate) positions: Vec<Vec3>,
    pub(crate) triangles: Vec<[u32; 3]>,
    /// One for each vertex. Where one is not finite, its faces are shaded flat.
    pub(crate) normals: Vec<Vec3>,
    pub(crate) fields: Vec<Field>,
    /// Edges to draw as lines.
    pub(crate) creases: Vec<[u32; 2]>,
    /// The first principal direction at each vertex, or none at all.
    pub(crate) directions: Vec<Vec3>,
}

/// Named values on a mesh. Those that are not finite are shown in grey.
pub(crate) struct Field {
    pub(crate) name: String,
    pub(crate) site: Site,
    pub(crate) kind: Kind,
    pub(crate) values: Vec<f64>,
    /// Smaller magnitudes are rounding errors, which the default range must not magnify.
    pub(crate) negligible: f64,
}

/// What each value of a field belongs to.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Site {
    Vertex,
    Face,
}

impl Panel {
    /// The longest side of its box.
    pub(crate) fn extent(&self) -> f64 {
        Bounds::of(&self.positions).extent()
    }

    pub(crate) fn area(&self) -> f64 {
        self.triangles.iter().map(|&corners| Triangle::of(&self.positions, corners).area()).sum()
    }

    /// A face's normal, with its area as length.
    pub(super) fn vector_area(&self, triangle: [u32; 3]) -> Vec3 {
        Triangle::of(&self.positions, triangle).cross / 2.0
    }

    /// The area that each value of a field stands for.
    pub(super) fn areas(&self, site: Site) -> Vec<f64> {
        let faces = self.triangles.iter().map(|&triangle| self.vector_area(triangle).norm());
        if site == Site::Face {
            return faces.collect();
        }
        let mut areas = vec![0.0; self.positions.len()];
        for (triangle, area) in self.triangles.iter().zip(faces) {
            triangle.iter().for_each(|&vertex| areas[vertex as usize] += area / 3.0);
        }
        areas
    }

    /// For each face, bit `i` tells whether the edge across from its corner `i` is a crease.
    pub(super) fn crease_masks(&self) -> Vec<u8> {
        let creases: HashSet<_> = self.creases.iter().flat_map(|&[a, b]| [(a, b), (b, a)]).collect();
        let mask = |&[a, b, c]: &[u32; 3]| {
            [(a, b), (c, a), (b, c)].iter().fold(0, |mask, edge| mask << 1 | u8::from(creases.contains(edge)))
        };
        tabulate(self.triangles.len(), |face| mask(&self.triangles[face]))
    }
}

impl Scene {
    /// A field's colours in all panels.
    pub(crate) fn scale(&self, field: usize, range: Option<[f64; 2]>) -> Scale {
        let Field { kind, negligible, .. } = self.panels[0].fields[field];
        Scale::new(kind, &self.distribution(field), negligible, range)
    }

    /// The corners of all faces. Unused vertices, which may lie anywhere, are not among them.
    pub(super) fn corners(&self) -> impl Iterator<Item = Vec3> {
        self.panels
            .iter()
            .flat_map(|panel| panel.triangles.iter().flat_map(|&triangle| at_corners(&panel.positions, triangle)))
    }

    /// A field's finite values in all panels, each with its area. Large meshes are sampled.
    pub(super) fn distribution(&self, field: usize) -> Vec<(f64, f64)> {
        let of_panel = |panel: &Panel| {
            let field = &panel.fields[field];
            super::scale::weighted_sample(&field.values, &panel.areas(field.site))
        };
        self.panels.iter().flat_map(of_panel).collect()
    }
}
