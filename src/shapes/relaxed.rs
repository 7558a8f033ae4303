//! Near-equilateral meshes without a pattern.
//!
//! A coarse mesh grows by splitting its longest edges, which evens out the density. In between, edges are flipped to
//! be Delaunay and vertices push their neighbours away, which evens out the shapes.

use fastrand::Rng;
use nalgebra::Vector2;

use super::patch::patch_point;
use super::{Shape, Triangulation, grid};
use crate::Vec3;
use crate::geometry::{Triangle, reject};
use crate::parallel::{self, sum, tabulate};
use crate::surface::{Edge, Editable, Hinge};

/// The first mesh has this many times fewer vertices than the last, so that nothing of its grid is left.
const TOTAL_GROWTH: usize = 24;
const SWEEPS_WHILE_GROWING: usize = 3;
const FINAL_SWEEPS: usize = 20;
/// The cosine between a face's normal and its corners' true normals above which only its shape matters.
const GOOD_FIT: f64 = 0.6;
/// Edges are springs that would like to be this much longer than their mean, and only push (as in DistMesh).
const PRESSURE: f64 = 1.2;
const TIME_STEP: f64 = 0.3;
const UNFOLDING_STEP: f64 = 0.15;

pub(super) fn near_equilateral(shape: Shape, vertices: usize, random: &mut Rng) -> Triangulation {
    let first = (vertices / TOTAL_GROWTH).max(120).min(vertices / 2);
    let (positions, triangles) = grid::irregular(shape, first, random);
    let mut springs = Springs { shape, mesh: Editable::new(positions, triangles), normals: Vec::new() };
    while springs.mesh.positions.len() < vertices {
        let count = springs.mesh.positions.len();
        springs.split_longest_edges((count / 3).min(vertices - count));
        springs.mesh = springs.mesh.reordered();
        springs.improve(SWEEPS_WHILE_GROWING);
    }
    springs.improve(FINAL_SWEEPS);
    springs.mesh.compacted()
}

struct Springs {
    shape: Shape,
    mesh: Editable,
    normals: Vec<Vec3>,
}

impl Springs {
    fn improve(&mut self, sweeps: usize) {
        self.flip_edges();
        for _ in 0..sweeps {
            self.relax();
            self.flip_edges();
        }
    }

    /// Splits up to `count` edges, but no face twice.
    fn split_longest_edges(&mut self, count: usize) {
        let mesh = &mut self.mesh;
        let sides = mesh.faces().map(|face| mesh.triangle(face)).flat_map(|[a, b, c]| [[a, b], [b, c], [c, a]]);
        let edges = sides.filter(|&[a, b]| a < b || self.shape == Shape::Patch && mesh.hinge([a, b]).is_none());
        // The bits of a length sort as it does.
        let mut edges: Vec<_> = edges.map(|edge| (!mesh.squared_length(edge).to_bits(), edge)).collect();
        edges.select_nth_unstable(count - 1);
        edges.truncate(count);
        edges.sort_unstable_by_key(|&(_, edge)| edge);
        let mut whole = vec![true; mesh.face_limit()];
        for (_, edge @ [a, b]) in edges {
            if mesh.faces_on(edge).all(|(face, _)| whole.get(face as usize) == Some(&true)) {
                mesh.faces_on(edge).for_each(|(face, _)| whole[face as usize] = false);
                mesh.split(edge, place(self.shape, (mesh.at(a) + mesh.at(b)) / 2.0));
            }
        }
    }

    fn flip_edges(&mut self) {
        let mesh = &self.mesh;
        self.normals = tabulate(mesh.positions.len(), |vertex| self.shape.normal(mesh.positions[vertex]));
        // An edge that is not Delaunay faces an obtuse angle.
        let suspects = |face: usize| {
            let (vertices @ [a, b, c], triangle) =
                (mesh.triangle(face as u32), Triangle::new(mesh.corners(face as u32)));
            let [ab, bc, ca] = triangle.squared_lengths();
            let (is_obtuse, is_askew) = ([ab > bc + ca, bc > ca + ab, ca > ab + bc], self.fit(vertices) < GOOD_FIT);
            let sides: [Edge; 3] = [[a, b], [b, c], [c, a]];
            (0..3).filter(move |&side| is_obtuse[side] || is_askew).map(move |side| sides[side])
        };
        let chunks = parallel::map(parallel::ranges(mesh.face_limit()), |faces| {
            faces.flat_map(suspects).filter(|&edge| self.better_flipped(edge).is_some()).collect::<Vec<_>>()
        });
        for edge in chunks.concat() {
            if let Some(hinge) = self.better_flipped(edge).filter(|hinge| self.mesh.can_flip(hinge)) {
                self.mesh.flip(&hinge);
            }
        }
    }

    /// How well a triangle follows the surface, up to `GOOD_FIT`. A fold is negative.
    fn fit(&self, vertices @ [a, b, c]: [u32; 3]) -> f64 {
        let normal = Triangle::of(&self.mesh.positions, vertices).cross;
        let agreement = |vertex: u32| self.normals[vertex as usize].dot(&normal);
        (agreement(a).min(agreement(b)).min(agreement(c)) / normal.norm()).min(GOOD_FIT)
    }

    /// The hinge, if its other diagonal keeps nearer to the surface or, if both keep near enough, is the Delaunay one.
    fn better_flipped(&self, edge @ [a, b]: Edge) -> Option<Hinge> {
        let hinge @ Hinge { apexes: [left, right], .. } = self.mesh.hinge(edge)?;
        let is_delaunay = self.mesh.delaunay_margin(&hinge) > -1e-9;
        let before = self.fit([a, b, left]).min(self.fit([b, a, right]));
        let after = self.fit([a, right, left]).min(self.fit([b, left, right]));
        (after > before || (after == before && !is_delaunay)).then_some(hinge)
    }

    fn relax(&mut self) {
        let (shape, mesh) = (self.shape, &self.mesh);
        let perimeter =
            |face: usize| Triangle::new(mesh.corners(face as u32)).sides.iter().map(Vec3::norm).sum::<f64>();
        let rest = PRESSURE * sum(mesh.face_limit(), perimeter) / (3 * mesh.face_limit()) as f64;
        let is_folded = tabulate(mesh.face_limit(), |face| self.fit(mesh.triangle(face as u32)) < 0.0);
        let moved = |vertex: usize| {
            let (position, star) = (mesh.positions[vertex], mesh.star(vertex as u32));
            // Pushing would hold a fold open; springs of no length pull it straight.
            let unfolds = star.iter().any(|&face| is_folded[face as usize]);
            let push = |neighbour: u32| {
                let away = position - mesh.at(neighbour);
                away * if unfolds { -UNFOLDING_STEP } else { TIME_STEP * (rest / away.norm() - 1.0).max(0.0) }
            };
            let mut total: Vec3 = star.iter().map(|&face| push(mesh.rim(face, vertex as u32)[0])).sum();
            if shape != Shape::Patch {
                return place(shape, position + reject(total, &self.normals[vertex]));
            }
            // On the border, one neighbour only ends a rim.
            let ends = star.iter().map(|&face| mesh.rim(face, vertex as u32)[1]);
            total += ends.filter(|&end| mesh.hinge([vertex as u32, end]).is_none()).map(push).sum::<Vec3>();
            // Vertices slide along the border, and the others stay clear of it.
            let (moved, inner) = (position + reject(total, &self.normals[vertex]), (1.0 - rest / 2.0).max(0.5));
            let kept = |axis: usize| {
                if position[axis].abs() == 1.0 { position[axis] } else { moved[axis].clamp(-inner, inner) }
            };
            patch_point(Vector2::new(kept(0), kept(1)))
        };
        self.mesh.positions = tabulate(mesh.positions.len(), moved);
    }
}

/// Puts a point on the surface. On the patch it moves vertically, so that the border stays where it is.
fn place(shape: Shape, p: Vec3) -> Vec3 {
    if shape == Shape::Patch { patch_point(p.xy()) } else { shape.closest_point(p) }
}
