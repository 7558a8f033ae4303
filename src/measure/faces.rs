//! Carries results from the nodes to the input's faces.
//!
//! Each side of a crease has nodes of its own, so a face's mean of its corners holds nothing from across one.

use std::ops::{AddAssign, Div, Mul};

use bytemuck::Zeroable;
use nalgebra::Matrix3;

use crate::Vec3;
use crate::choice::choice;
use crate::estimate::{Curvatures, first_direction};
use crate::geometry::unit;
use crate::mesh::Mesh;
use crate::parallel::tabulate;
use crate::primitive::Bending;
use crate::surface::{Cleaned, Rows, Surface, flag};

choice! {
    /// Where results are given.
    pub enum Site {
        /// One row for each vertex.
        Vertices = "vertices",
        /// One row for each face, at its centre. This suits CAD parts, whose vertices mostly lie on creases.
        Faces = "faces",
    }
}

/// The input's polygons. One that cleaning removed has no area.
pub(super) struct Faces<'a> {
    surface: &'a Surface,
    /// For each face of the surface, the polygon that it lies in.
    polygons: Vec<usize>,
    pub areas: Vec<f64>,
    /// Whether a face of a patch takes its values from its primitive, and not from its corners.
    follows_patches: bool,
}

impl<'a> Faces<'a> {
    pub fn new(mesh: &Mesh, Cleaned { surface, sources, .. }: &'a Cleaned, follows_patches: bool) -> Self {
        let triangulation = mesh.triangulate();
        let polygons = tabulate(sources.len(), |face| triangulation.polygon(sources[face] as usize));
        let mut areas = vec![0.0; mesh.face_count()];
        polygons.iter().enumerate().for_each(|(face, &polygon)| areas[polygon] += surface.triangle(face).area());
        Self { surface, polygons, areas, follows_patches }
    }

    /// Each polygon as a row with one value, or with none.
    pub fn rows(&self) -> Rows {
        Rows::single(self.areas.len(), |polygon| self.areas[polygon] > 0.0)
    }

    pub fn curvatures(&self, at_nodes: &Curvatures) -> Curvatures {
        let scalar = |values: &[f64], exact: &dyn Fn(Bending) -> f64| {
            self.means(|node| values[node], |_, bending| exact(bending))
        };
        let normals: Vec<Vec3> =
            self.means(|node| at_nodes.normals[node], |normal, _| normal).into_iter().map(unit).collect();
        let directions = |firsts: &Vec<Vec3>| {
            // A direction has no sign, so it is averaged as the projection onto it.
            let tensors: Vec<Matrix3<f64>> =
                self.means(|node| firsts[node] * firsts[node].transpose(), |_, bending| bending.operator());
            tabulate(tensors.len(), |polygon| first_direction(&normals[polygon], &tensors[polygon]))
        };
        Curvatures {
            mean: scalar(&at_nodes.mean, &|bending| bending.mean()),
            gauss: at_nodes.gauss.as_ref().map(|gauss| scalar(gauss, &|bending| bending.gauss())),
            directions: at_nodes.directions.as_ref().map(directions),
            vectors: at_nodes
                .vectors
                .as_ref()
                .map(|vectors| self.means(|node| vectors[node], |normal, bending| normal * (2.0 * bending.mean()))),
            mean_errors: at_nodes
                .mean_errors
                .as_ref()
                .map(|errors| scalar(errors, &|bending| bending.error(self.surface.patches.tolerance))),
            normals,
            ..Curvatures::default()
        }
    }

    /// What any corner of each polygon lies on.
    pub fn flags(&self) -> Vec<u8> {
        let mut flags: Vec<u8> = self.areas.iter().map(|&area| if area > 0.0 { 0 } else { flag::UNUSED }).collect();
        for (face, &polygon) in self.polygons.iter().enumerate() {
            let [a, b, c] = self.surface.corners(&self.surface.flags, face);
            flags[polygon] |= (a | b | c) & !flag::TIP;
        }
        flags
    }

    fn means<T>(&self, value: impl Fn(usize) -> T, exact: impl Fn(Vec3, Bending) -> T) -> Vec<T>
    where
        T: Copy + Zeroable + AddAssign + Mul<f64, Output = T> + Div<f64, Output = T>,
    {
        let mut totals = vec![T::zeroed(); self.areas.len()];
        for (face, &polygon) in self.polygons.iter().enumerate() {
            let share = self.surface.triangle(face).area() / 3.0;
            if let Some((primitive, foot)) = self.surface.at_centroid(face).filter(|_| self.follows_patches) {
                totals[polygon] += exact(foot.normal, primitive.bending(&foot)) * (3.0 * share);
                continue;
            }
            self.surface.triangles[face].iter().for_each(|&node| totals[polygon] += value(node as usize) * share);
        }
        totals.into_iter().zip(&self.areas).map(|(total, &area)| total / area).collect()
    }
}
