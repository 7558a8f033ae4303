//! Takes a network apart: into a closed mesh for each label, or an open one for each wall.

use std::collections::HashMap;

use super::{MEDIUM, Material, Network};
use crate::geometry::Triangle;
use crate::mesh::are_largest;
use crate::parallel::{pick, tabulate};
use crate::surface::{NONE, Parts};
use crate::volume::Contour;
use crate::volume::pieces::corners_of;

/// Meshes that each have their own copies of the network's vertices.
#[derive(Default)]
pub struct Split {
    /// For each copy, its vertex in the network, and the material that its faces look out of.
    pub vertices: Vec<u32>,
    pub materials: Vec<Material>,
    pub triangles: Vec<[u32; 3]>,
    /// For each triangle, that of the network.
    pub sources: Vec<u32>,
    pub cut_faces: usize,
}

impl Network {
    /// In the order of the labels, with all caps last. `is_kept` gets a face and the material that it would bound.
    fn cells(&self, is_kept: impl Fn(usize, Material) -> bool) -> Split {
        let mut faces = vec![Vec::new(); self.labels.len()];
        for (face, sides) in self.sides.iter().enumerate() {
            for &material in sides.iter().filter(|&&material| material != MEDIUM && is_kept(face, material)) {
                faces[material as usize].push(face as u32);
            }
        }
        let mut groups: Vec<_> = (0..).zip(faces).collect();
        groups.sort_by_key(|group: &(Material, _)| self.labels[group.0 as usize]);
        self.split(groups)
    }

    /// Each wall once and without caps, in the order of the labels. It looks out of the greater label, or into the medium.
    fn walls(&self, is_kept: impl Fn(usize) -> bool) -> Split {
        let mut faces = HashMap::<[Material; 2], Vec<u32>>::new();
        for face in (0..self.own_faces().len()).filter(|&face| is_kept(face)) {
            faces.entry(self.sides[face]).or_default().push(face as u32);
        }
        let label = |material: Material| self.labels[material as usize];
        let turned = |[a, b]: [Material; 2]| if b == MEDIUM || label(a) > label(b) { [a, b] } else { [b, a] };
        let mut groups: Vec<_> = faces.into_iter().map(|(sides, faces)| (turned(sides), faces)).collect();
        groups.sort_by_key(|group| group.0.map(label));
        self.split(groups.into_iter().map(|([behind, _], faces)| (behind, faces)).collect())
    }

    /// Each group is a material, and faces that are to look out of it.
    fn split(&self, groups: Vec<(Material, Vec<u32>)>) -> Split {
        let (mut split, mut caps) = (Split::default(), Vec::new());
        let mut copies = vec![NONE; self.positions.len()];
        for (material, faces) in groups {
            let first = split.vertices.len() as u32;
            for face in faces {
                let [a, b, c] = self.triangles[face as usize].map(|vertex| {
                    let copy = &mut copies[vertex as usize];
                    if *copy == NONE || *copy < first {
                        *copy = split.vertices.len() as u32;
                        split.vertices.push(vertex);
                    }
                    *copy
                });
                let triangle = if self.sides[face as usize][0] == material { [a, b, c] } else { [a, c, b] };
                if (face as usize) < self.own_faces().len() {
                    split.triangles.push(triangle);
                    split.sources.push(face);
                } else {
                    caps.push((triangle, face));
                }
            }
            split.materials.resize(split.vertices.len(), material);
        }
        split.triangles.extend(caps.iter().map(|cap| cap.0));
        split.sources.extend(caps.iter().map(|cap| cap.1));
        Split { cut_faces: caps.len(), ..split }
    }
}

/// The closed surfaces that the walls make up: one for each connected piece of a label, and for each cavity.
pub struct Bodies {
    pub cells: Split,
    /// Of the vertices of `cells`.
    pub parts: Parts,
    /// For each face of the network, the bodies on its two sides. The medium is [`NONE`].
    pub of_faces: Vec<[u32; 2]>,
    pub materials: Vec<Material>,
}

impl Bodies {
    pub fn of(network: &Network) -> Self {
        let cells = network.cells(|_, _| true);
        let parts = Parts::connected(cells.vertices.len(), &cells.triangles);
        let (mut of_faces, mut materials) = (vec![[NONE; 2]; network.sides.len()], vec![MEDIUM; parts.count]);
        for (&[corner, ..], &face) in cells.triangles.iter().zip(&cells.sources) {
            let (body, material) = (parts.of[corner as usize], cells.materials[corner as usize]);
            of_faces[face as usize][usize::from(network.sides[face as usize][0] != material)] = body;
            materials[body as usize] = material;
        }
        Self { cells, parts, of_faces, materials }
    }

    /// For each face of the network, whether the body on each side is wanted, and among the `largest` of its label.
    pub fn kept(&self, network: &Network, largest: Option<usize>) -> Vec<[bool; 2]> {
        let own = &self.cells.triangles[..self.cells.triangles.len() - self.cells.cut_faces];
        let area =
            |face: usize| Triangle::of(&network.positions, network.triangles[self.cells.sources[face] as usize]).area();
        let is_large = largest.map(|count| are_largest(&self.parts.face_totals(own, area), &self.materials, count));
        let is_kept = |body: u32| {
            body != NONE
                && network.is_wanted[self.materials[body as usize] as usize]
                && is_large.as_ref().is_none_or(|is_large| is_large[body as usize])
        };
        tabulate(self.of_faces.len(), |face| self.of_faces[face].map(is_kept))
    }
}

impl Network {
    /// The closed labels, or each wall once. `kept` is that of [`Bodies::kept`], and `lengths` are at the vertices.
    pub fn contour(&self, kept: &[[bool; 2]], lengths: &[f64], as_walls: bool) -> Contour {
        let side_of = |face: usize, material: Material| usize::from(self.sides[face][0] != material);
        let split = if as_walls {
            self.walls(|face| kept[face] != [false; 2])
        } else {
            self.cells(|face, material| kept[face][side_of(face, material)])
        };
        let neighbour = |own: usize| {
            let (face, material) = (split.sources[own] as usize, split.materials[split.triangles[own][0] as usize]);
            self.labels[self.sides[face][1 - side_of(face, material)] as usize]
        };
        Contour {
            positions: pick(&self.positions, &split.vertices),
            labels: Some(pick(&self.labels, &split.materials)),
            lengths: pick(lengths, &split.vertices),
            is_on_cut: pick(&self.vertices_on_cuts(), &split.vertices),
            neighbours: tabulate(split.triangles.len() - split.cut_faces, neighbour),
            triangles: split.triangles,
            cut_faces: split.cut_faces,
            ..Contour::default()
        }
    }

    pub(super) fn vertices_on_cuts(&self) -> Vec<bool> {
        corners_of(&self.triangles[self.own_faces().len()..], self.positions.len())
    }
}
