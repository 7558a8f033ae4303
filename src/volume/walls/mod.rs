//! One surface for labels that touch, in which each wall exists once and walls share their junctions.
//!
//! This is marching cubes for several materials, after Wu and Sullivan, "Multiple material marching cubes algorithm"
//! (2003). Between two labels it gives the faces that one label alone would get. The walls of each label, taken
//! together, are closed.

mod angles;
mod contacts;
mod cube;
mod lattice;
mod march;
mod split;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;

pub use angles::RawWalls;
pub use split::Bodies;

use super::grid::Grid;
use super::{Inside, NoSurface, Volume, VoxelFaces};
use crate::Vec3;
use crate::monitor::{Progress, announce};
use contacts::Contacts;
use lattice::Lattice;

/// A label's place in [`Network::labels`]. Where two cross on the diagonals of a square, the greater stays connected.
pub type Material = u32;

pub const MEDIUM: Material = 0;

/// What a vertex stands for.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Role {
    /// The face between two voxels, which the wall must pass near.
    Face,
    /// A point between two materials of a coarse lattice, where the voxels show a third.
    Gap,
    Junction,
}

/// An edge of a junction.
#[derive(Debug, Clone, Copy)]
pub struct Link {
    pub ends: [u32; 2],
    /// In rising order. There are none where four materials meet along it.
    pub materials: Option<[Material; 3]>,
}

/// The walls of one layer of an image.
pub struct Network {
    pub positions: Vec<Vec3>,
    pub roles: Vec<Role>,
    /// Each faces out of the greater material. Junctions have none that means anything.
    pub voxel_faces: VoxelFaces,
    pub triangles: Vec<[u32; 3]>,
    /// For each triangle, the material behind it and the lesser one that it faces.
    pub sides: Vec<[Material; 2]>,
    /// This many of the last triangles lie beyond the centres of the outermost voxels.
    pub cut_faces: usize,
    /// Without those beyond the outermost voxels.
    pub links: Vec<Link>,
    /// Of each material: its label, the volume of its voxels, and whether it was asked for or only touches one that was.
    pub labels: Vec<i64>,
    pub volumes: Vec<f64>,
    pub is_wanted: Vec<bool>,
    pub grid: Grid,
    /// How many of the narrowest voxels a face spans, and how many voxels along each axis.
    pub stride: usize,
    strides: [usize; 3],
    /// Wanted labels that have no surface, since they lie between the voxels that were visited.
    pub missed: Vec<i64>,
}

impl Network {
    pub fn own_faces(&self) -> &[[u32; 3]] {
        &self.triangles[..self.triangles.len() - self.cut_faces]
    }

    /// The longest side of a cube.
    pub fn face_size(&self) -> f64 {
        self.grid.spacing().zip_map(&self.strides.into(), |side, stride| side * stride as f64).max()
    }

    /// The area times the normal of all the voxel faces that a vertex stands for.
    pub fn sampled_area(&self, vertex: usize) -> Vec3 {
        let voxels = self.strides.iter().product::<usize>() / self.strides[self.voxel_faces.axis(vertex)];
        self.voxel_faces.area(vertex) * voxels as f64
    }

    pub fn wanted_labels(&self) -> impl Iterator<Item = i64> {
        self.labels.iter().zip(&self.is_wanted).filter(|pair| *pair.1).map(|pair| *pair.0)
    }
}

impl Volume {
    /// The network of the wanted labels that touch another, if any does, and a choice of the rest. `inside` and that
    /// choice are in the values of the layer.
    pub(super) fn network(
        &self,
        layer: usize,
        inside: Inside,
        stride: Option<usize>,
    ) -> Result<(Option<Network>, Inside), NoSurface> {
        let contacts = Contacts::of(&self.voxels, layer);
        let touching = contacts.pairs().filter(|pair| !pair.contains(&0) && pair.iter().any(|&own| inside.wants(own)));
        let members: BTreeSet<i64> = touching.flatten().collect();
        if members.is_empty() {
            return Ok((None, inside));
        }
        let lone = contacts.voxels.keys().copied().filter(|value| inside.wants(*value) && !members.contains(value));
        // The label with fewer voxels stays connected, so a thin one does not fall apart within a large one.
        let mut values = Vec::from_iter(members.iter().copied());
        values.sort_by_key(|value| std::cmp::Reverse(contacts.voxels[value]));
        values.insert(0, 0);

        let lattice = match stride {
            Some(stride) => Lattice::new(self, layer, &values, stride),
            None => Lattice::within_budget(self, layer, &values, contacts.faces_of(&members)),
        };
        announce(Progress::Walls { done: 0.05 });
        let marched = march::march(&lattice).ok_or(NoSurface::TooLarge)?;
        let mut is_found = vec![false; values.len()];
        marched.sides.as_flattened().iter().for_each(|&material| is_found[material as usize] = true);
        let is_wanted = |material: usize| material > 0 && inside.wants(values[material]);
        let labels: Vec<i64> = values.iter().copied().map(self.labels_of_values(layer)).collect();
        let volume = |value| contacts.voxels.get(value).map_or(0.0, |&count| count as f64);
        let network = Network {
            positions: marched.positions,
            roles: marched.roles,
            voxel_faces: marched.voxel_faces,
            triangles: marched.triangles,
            sides: marched.sides,
            cut_faces: marched.cut_faces,
            links: marched.links,
            volumes: values.iter().map(|value| volume(value) * self.axes.determinant().abs()).collect(),
            is_wanted: (0..values.len()).map(|own| is_wanted(own) && is_found[own]).collect(),
            missed: (0..values.len()).filter(|&own| is_wanted(own) && !is_found[own]).map(|own| labels[own]).collect(),
            labels,
            grid: Grid::of(self),
            stride: lattice.stride,
            strides: lattice.strides,
        };
        Ok((Some(network), Inside::Labels(Some(lone.collect()))))
    }
}
