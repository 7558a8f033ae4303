//! The voxels that are the corners of the cubes: all of them, or every few where the mesh would be too large.
//!
//! A coarse lattice has fewer vertices, and each is as exact, since it is placed by the voxels between two nodes.

use std::collections::HashMap;

use super::{MEDIUM, Material, Role};
use crate::Vec3;
use crate::volume::Volume;

/// Walls with up to this many vertices get one at each face of a voxel.
const FULL_DETAIL: usize = 2_000_000;

/// Larger ones are meshed with at most this many.
const BUDGET: usize = 1_200_000;

pub struct Lattice<'a> {
    pub volume: &'a Volume,
    pub layer: usize,
    pub stride: usize,
    pub strides: [usize; 3],
    /// Along each axis, the voxel of each node. The first and the last are padding.
    nodes: [Vec<isize>; 3],
    materials: HashMap<i64, Material>,
}

impl<'a> Lattice<'a> {
    /// `values` are those of the materials. Any other counts as the medium.
    pub fn new(volume: &'a Volume, layer: usize, values: &[i64], stride: usize) -> Self {
        let strides = strides(volume, stride);
        // The outermost voxels are nodes too, so a cut is where it would be with all of them.
        let nodes = [0, 1, 2].map(|axis| {
            let last = volume.size()[axis] - 1;
            let steps = last.div_ceil(strides[axis]);
            let inner = (0..=steps).map(|step| ((step * last + steps / 2) / steps) as isize);
            [-1].into_iter().chain(inner).chain([last as isize + 1]).collect()
        });
        Self { volume, layer, stride, strides, nodes, materials: values.iter().copied().zip(0..).collect() }
    }

    /// `faces` are those of the voxels across each axis.
    pub fn within_budget(volume: &'a Volume, layer: usize, values: &[i64], faces: [usize; 3]) -> Self {
        let vertices = |stride: usize| -> usize {
            let [x, y, z] = strides(volume, stride);
            faces[0] / (y * z) + faces[1] / (x * z) + faces[2] / (x * y)
        };
        let fits = |&stride: &usize| vertices(stride) <= if stride == 1 { FULL_DETAIL } else { BUDGET };
        Self::new(volume, layer, values, (1..).find(fits).unwrap_or(1))
    }

    /// The nodes along each axis, with the padding.
    pub fn size(&self) -> [usize; 3] {
        self.nodes.each_ref().map(Vec::len)
    }

    /// The materials of a plane of nodes, with x running fastest.
    pub fn plane(&self, z: usize) -> Vec<Material> {
        let [width, height, depth] = self.size();
        let mut plane = vec![MEDIUM; width * height];
        if z == 0 || z == depth - 1 {
            return plane;
        }
        let (mut values, mut last) = (vec![0; self.volume.size()[0]], (0, MEDIUM));
        for (y, row) in plane.chunks_mut(width).enumerate().take(height - 1).skip(1) {
            self.volume.voxels.read_labels(
                self.layer,
                self.nodes[1][y] as usize,
                self.nodes[2][z] as usize,
                &mut values,
            );
            for (material, &x) in row.iter_mut().zip(&self.nodes[0]).take(width - 1).skip(1) {
                if values[x as usize] != last.0 {
                    last = (values[x as usize], self.material(values[x as usize]));
                }
                *material = last.1;
            }
        }
        plane
    }

    /// Where the materials `ends` meet on the edge from a node along an axis, in the indices of voxels.
    pub fn crossing(&self, node: [usize; 3], axis: usize, ends: [Material; 2]) -> (Vec3, Role) {
        let mut voxel = [0, 1, 2].map(|k| self.nodes[k][node[k]]);
        let (first, last) = (voxel[axis], self.nodes[axis][node[axis] + 1]);
        let mut place = Vec3::from(voxel.map(|index| index as f64));
        place[axis] = (first + last) as f64 / 2.0;
        let mut role = Role::Face;
        for between in first + 1..last {
            voxel[axis] = between;
            match self.material(self.volume.voxels.label(self.layer, voxel.map(isize::cast_unsigned))) {
                material if material == ends[0] => place[axis] += 0.5,
                material if material == ends[1] => place[axis] -= 0.5,
                _ => role = Role::Gap,
            }
        }
        (place, role)
    }

    /// Whether a cube reaches beyond the image, to where nothing is known.
    pub fn is_on_cut(&self, lowest: [usize; 3]) -> bool {
        let (size, is_cropped) = (self.size(), self.volume.is_cropped);
        (0..3).any(|k| lowest[k] == 0 && !is_cropped[k][0] || lowest[k] + 2 == size[k] && !is_cropped[k][1])
    }

    fn material(&self, value: i64) -> Material {
        self.materials.get(&value).copied().unwrap_or(MEDIUM)
    }
}

/// In voxels along each axis. Thick slices are thinned less, so the cubes become more even.
fn strides(volume: &Volume, stride: usize) -> [usize; 3] {
    let narrowest = Vec3::from(volume.spacing()).min();
    volume.spacing().map(|side| ((stride as f64 * narrowest / side).round() as usize).max(1))
}
