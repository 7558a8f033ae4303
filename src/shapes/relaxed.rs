//! Near-equilateral meshes without a pattern.
//!
//! A coarse mesh grows by splitting its longest edges, which evens out the density. In between, edges are flipped to
//! be Delaunay and vertices push their neighbours away, which evens out the shapes.

use std::collections::HashMap;

use fastrand::Rng;

use super::patch::patch_point;
use super::{Shape, Triangulation, grid};
use crate::Vec3;
use crate::parallel::{select, tabulate, update};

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
    let mut mesh = CornerTable::new(shape, grid::irregular(shape, first, random));
    while mesh.positions.len() < vertices {
        let count = mesh.positions.len();
        mesh.split_longest_edges((count / 3).min(vertices - count));
        mesh.improve(SWEEPS_WHILE_GROWING);
    }
    mesh.improve(FINAL_SWEEPS);
    (mesh.positions, mesh.vertices.as_chunks().0.to_vec())
}

/// Corner `3 f + i` is the `i`th of face `f`, and also stands for the edge across from it.
struct CornerTable {
    shape: Shape,
    positions: Vec<Vec3>,
    normals: Vec<Vec3>,
    vertices: Vec<u32>,
    /// The corner that faces the same edge from its other side.
    opposite: Vec<Option<u32>>,
}

fn next(corner: usize) -> usize {
    corner - corner % 3 + (corner + 1) % 3
}

fn previous(corner: usize) -> usize {
    next(next(corner))
}

impl CornerTable {
    fn new(shape: Shape, (positions, triangles): Triangulation) -> Self {
        let vertices = triangles.into_flattened();
        let ends = |corner| (vertices[next(corner)], vertices[previous(corner)]);
        let facing: HashMap<_, _> = (0..vertices.len()).map(|corner| (ends(corner), corner as u32)).collect();
        let opposite = (0..vertices.len()).map(ends).map(|(from, to)| facing.get(&(to, from)).copied()).collect();
        Self { shape, positions, normals: Vec::new(), vertices, opposite }
    }

    fn at(&self, corner: usize) -> Vec3 {
        self.positions[self.vertices[corner] as usize]
    }

    fn across(&self, corner: usize) -> Option<usize> {
        self.opposite[corner].map(|other| other as usize)
    }

    fn link(&mut self, corner: usize, other: Option<usize>) {
        self.opposite[corner] = other.map(|other| other as u32);
        if let Some(other) = other {
            self.opposite[other] = Some(corner as u32);
        }
    }

    /// What `find` returns for each edge.
    fn edges<T: Send>(&self, find: impl Fn(usize) -> Option<T> + Sync) -> Vec<T> {
        let owns = |corner| self.across(corner).is_none_or(|other| corner < other);
        select(self.vertices.len(), |corner| if owns(corner) { find(corner) } else { None })
    }

    fn improve(&mut self, sweeps: usize) {
        self.flip_edges();
        for _ in 0..sweeps {
            self.relax();
            self.flip_edges();
        }
    }

    /// Splits up to `count` edges, but no face twice.
    fn split_longest_edges(&mut self, count: usize) {
        let length = |corner| (self.at(next(corner)) - self.at(previous(corner))).norm();
        let mut edges = self.edges(|corner| Some((length(corner), corner)));
        edges.sort_by(|a, b| b.0.total_cmp(&a.0));
        edges.truncate(count);
        edges.sort_unstable_by_key(|&(_, corner)| corner);
        let mut whole = vec![true; self.vertices.len() / 3];
        for (_, corner) in edges {
            let sides = [Some(corner), self.across(corner)];
            if sides.iter().flatten().all(|side| whole.get(side / 3) == Some(&true)) {
                sides.iter().flatten().for_each(|side| whole[side / 3] = false);
                self.split(corner);
            }
        }
    }

    fn split(&mut self, corner: usize) {
        self.positions.push(place(self.shape, (self.at(next(corner)) + self.at(previous(corner))) / 2.0));
        let other = self.across(corner);
        let added = self.halve_face(corner);
        if let Some(other) = other {
            let other_added = self.halve_face(other);
            self.link(corner, Some(other_added));
            self.link(other, Some(added));
        }
    }

    /// Cuts a face from `corner` to the newest vertex, and returns that corner's copy in the new half.
    fn halve_face(&mut self, corner: usize) -> usize {
        let (middle, added) = (self.positions.len() as u32 - 1, self.vertices.len());
        let far = std::mem::replace(&mut self.vertices[previous(corner)], middle);
        self.vertices.extend([self.vertices[corner], middle, far]);
        self.opposite.extend([None; 3]);
        self.link(added + 1, self.across(next(corner)));
        self.link(added + 2, Some(next(corner)));
        added
    }

    fn flip_edges(&mut self) {
        self.normals = tabulate(self.positions.len(), |vertex| self.shape.normal(self.positions[vertex]));
        let candidates: Vec<usize> = self.edges(|corner| self.flip_helps(corner).then_some(corner));
        for corner in candidates {
            if let Some(other) = self.across(corner)
                && self.flip_helps(corner)
                && !self.has_neighbour(corner, self.vertices[other])
            {
                let (beyond, other_beyond) = (self.across(next(corner)), self.across(next(other)));
                self.vertices[previous(corner)] = self.vertices[other];
                self.vertices[previous(other)] = self.vertices[corner];
                self.link(corner, other_beyond);
                self.link(other, beyond);
                self.link(next(corner), Some(next(other)));
            }
        }
    }

    /// How well the triangle between three corners follows the surface, up to `GOOD_FIT`. A fold is negative.
    fn fit(&self, [a, b, c]: [usize; 3]) -> f64 {
        let normal = (self.at(b) - self.at(a)).cross(&(self.at(c) - self.at(a)));
        let agreement = |corner: usize| self.normals[self.vertices[corner] as usize].dot(&normal);
        (agreement(a).min(agreement(b)).min(agreement(c)) / normal.norm()).min(GOOD_FIT)
    }

    /// Whether the other diagonal keeps nearer to the surface or, if both keep near enough, is the Delaunay one.
    fn flip_helps(&self, corner: usize) -> bool {
        let Some(other) = self.across(corner) else { return false };
        let [a, b, c, d] = [corner, next(corner), other, previous(corner)];
        let cosine = |tip| {
            let (u, v) = (self.at(b) - self.at(tip), self.at(d) - self.at(tip));
            u.dot(&v) / (u.norm_squared() * v.norm_squared()).sqrt()
        };
        let is_delaunay = cosine(a) + cosine(c) > -1e-9;
        let before = self.fit([a, b, d]).min(self.fit([c, d, b]));
        if is_delaunay && before == GOOD_FIT {
            return false;
        }
        let after = self.fit([a, b, c]).min(self.fit([a, c, d]));
        after > before || (after == before && !is_delaunay)
    }

    /// Whether an edge joins the vertex at `corner` to `vertex`. Walks both ways round, since a border ends a walk.
    fn has_neighbour(&self, corner: usize, vertex: u32) -> bool {
        [next, previous].into_iter().any(|turn| {
            let swing = |&at: &usize| self.across(turn(at)).map(turn).filter(|&at| at != corner);
            std::iter::successors(Some(corner), swing)
                .any(|at| self.vertices[next(at)] == vertex || self.vertices[previous(at)] == vertex)
        })
    }

    fn relax(&mut self) {
        let spring = |corner| (corner, self.at(next(corner)) - self.at(previous(corner)));
        let springs = self.edges(|corner| Some(spring(corner)));
        let rest = PRESSURE * springs.iter().map(|(_, edge)| edge.norm()).sum::<f64>() / springs.len() as f64;
        // Pushing would hold a fold open; springs of no length pull it straight.
        let mut folded = vec![false; self.positions.len()];
        for first in (0..self.vertices.len()).step_by(3).filter(|&first| self.fit([first, first + 1, first + 2]) < 0.0)
        {
            self.vertices[first..first + 3].iter().for_each(|&vertex| folded[vertex as usize] = true);
        }
        let mut pushes = vec![Vec3::zeros(); self.positions.len()];
        for (corner, edge) in springs {
            let push = TIME_STEP * (rest / edge.norm() - 1.0).max(0.0);
            for (end, away) in [(next(corner), edge), (previous(corner), -edge)] {
                let vertex = self.vertices[end] as usize;
                pushes[vertex] += away * if folded[vertex] { -UNFOLDING_STEP } else { push };
            }
        }
        let shape = self.shape;
        update(&mut self.positions, |vertex, position| {
            let (normal, push) = (self.normals[vertex], pushes[vertex]);
            let mut moved = *position + push - normal * normal.dot(&push);
            if shape == Shape::Patch {
                // Vertices slide along the border, and the others stay clear of it.
                let inner = (1.0 - rest / 2.0).max(0.5);
                for axis in 0..2 {
                    moved[axis] =
                        if position[axis].abs() == 1.0 { position[axis] } else { moved[axis].clamp(-inner, inner) };
                }
            }
            *position = place(shape, moved);
        });
    }
}

/// Puts a point on the surface. On the patch it moves vertically, so that the border stays where it is.
fn place(shape: Shape, p: Vec3) -> Vec3 {
    if shape == Shape::Patch { patch_point(p.xy()) } else { shape.closest_point(p) }
}
