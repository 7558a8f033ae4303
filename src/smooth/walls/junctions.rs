//! Moves the junctions to where their walls meet, and makes room for them in the walls.

use nalgebra::{Matrix3, Vector4};

use crate::Vec3;
use crate::geometry::reject;
use crate::parallel::{select, tabulate, update};
use crate::smooth::folds;
use crate::smooth::heights::Heights;
use crate::smooth::image::{on_cut, rising};
use crate::surface::{Cleaned, flag};
use crate::volume::{Network, Role};

/// Against a weight of 1 for each wall: the pull on a junction's vertex towards the middle of its neighbours, and that
/// towards where it was contoured. They decide along the line, and across it where the walls are nearly parallel.
const STIFFNESS: f64 = 1.0;
const HOLD: f64 = 0.05;

/// Of relaxing the junctions, and then the vertices beside them.
const ROUNDS: usize = 8;
const SLIDES: usize = 4;

/// In faces, the furthest that a junction moves.
const LONGEST_MOVE: f64 = 1.0;

pub struct Junctions<'a> {
    network: &'a Network,
    pub cleaned: &'a Cleaned,
    pub heights: &'a Heights<'a>,
    /// For each node, whether it is on a junction or next to one.
    pub is_near: Vec<bool>,
}

impl<'a> Junctions<'a> {
    pub fn new(network: &'a Network, cleaned: &'a Cleaned, heights: &'a Heights<'a>) -> Self {
        let surface = &cleaned.surface;
        let is_on = tabulate(surface.node_count(), |node| network.roles[surface.rows[node] as usize] == Role::Junction);
        Self { network, cleaned, heights, is_near: widened(cleaned, &is_on) }
    }

    /// How far each node moves. Those of one vertex move alike.
    pub fn moves(&self) -> Vec<Vec3> {
        let (Cleaned { surface, rows, .. }, heights) = (self.cleaned, self.heights);
        let mut of_vertices = self.lifts(|node| heights.values[node]);
        self.straighten(&mut of_vertices);
        let mut moves = tabulate(surface.node_count(), |node| of_vertices[surface.rows[node] as usize]);
        folds::spread(heights, &mut moves);

        // A junction moves within each wall too, and would pass over the vertices beside it. A coarse lattice leaves
        // uneven faces everywhere.
        let (is_near, is_coarse) = (widened(self.cleaned, &self.is_near), self.network.stride > 1);
        let is_free = |node: usize| {
            let vertex = surface.rows[node] as usize;
            (is_near[node] || is_coarse)
                && self.network.roles[vertex] != Role::Junction
                && rows.nodes(vertex).count() == 1
        };
        let free = select(is_near.len(), |node| is_free(node).then_some(node));
        for _ in 0..SLIDES {
            let slid = tabulate(free.len(), |k| self.slid(free[k], &moves));
            free.iter().zip(slid).for_each(|(&node, slid)| moves[node] = slid);
        }
        moves
    }

    /// The move of each vertex that comes nearest to lifting each of its nodes by a height.
    pub fn lifts(&self, height: impl Fn(usize) -> f64 + Sync) -> Vec<Vec3> {
        let (Cleaned { surface, rows, .. }, normals) = (self.cleaned, self.heights.normals);
        tabulate(rows.len(), |vertex| match rows.nodes(vertex).next() {
            None => Vec3::zeros(),
            Some(node) if self.network.roles[vertex] != Role::Junction => {
                rising(&self.network.grid, surface, node, normals[node]) * height(node)
            }
            Some(_) => {
                self.compliance(vertex, HOLD)
                    * rows.nodes(vertex).map(|node| normals[node] * height(node)).sum::<Vec3>()
            }
        })
    }

    /// What takes a force on a junction's vertex to its move, under its walls' planes and a spring. A vertex on a cut
    /// stays in the cut's plane.
    fn compliance(&self, vertex: usize, spring: f64) -> Matrix3<f64> {
        let (nodes, normals) = (self.cleaned.rows.nodes(vertex), self.heights.normals);
        let (mut planes, mut is_on_cut) = (Matrix3::zeros(), false);
        for node in nodes {
            planes += normals[node] * normals[node].transpose();
            is_on_cut |= self.cleaned.surface.flags[node] & flag::BORDER != 0;
        }
        let inverse = |matrix: Matrix3<f64>| (matrix + Matrix3::identity() * spring).try_inverse().unwrap_or_default();
        if !is_on_cut {
            return inverse(planes);
        }
        let along = |axis| self.network.grid.along_edge(self.network.positions[vertex], Vec3::ith(axis, 1.0));
        let free = Matrix3::from_columns(&[0, 1, 2].map(along));
        free * inverse(free.transpose() * planes * free) * free.transpose()
    }

    /// Makes each junction a smooth line with evenly spaced vertices.
    fn straighten(&self, moves: &mut [Vec3]) {
        let (Network { links, roles, .. }, Cleaned { surface, rows, .. }) = (self.network, self.cleaned);
        let positions = rows.means(Vec3::zeros(), |node| surface.positions[node]);
        let mut pairs: Vec<[u32; 2]> =
            links.iter().flat_map(|link| [link.ends, [link.ends[1], link.ends[0]]]).collect();
        pairs.sort_unstable();
        let stars: Vec<&[[u32; 2]]> = pairs.chunk_by(|a, b| a[0] == b[0]).collect();
        let systems = tabulate(stars.len(), |k| {
            let vertex = stars[k][0][0] as usize;
            let pull: Vec3 =
                rows.nodes(vertex).map(|node| self.heights.normals[node] * self.heights.values[node]).sum();
            (self.compliance(vertex, STIFFNESS + HOLD), pull)
        });
        for _ in 0..ROUNDS {
            let improved = tabulate(stars.len(), |k| {
                let (vertex, (compliance, pull)) = (stars[k][0][0] as usize, systems[k]);
                let others = stars[k].iter().map(|&[_, other]| positions[other as usize] + moves[other as usize]);
                let middle = others.sum::<Vec3>() / stars[k].len() as f64 - positions[vertex];
                // A full step would only turn a zigzag over.
                compliance * (pull + STIFFNESS * middle.lerp(&moves[vertex], 1.0 / 3.0))
            });
            stars.iter().zip(improved).for_each(|(star, improved)| moves[star[0][0] as usize] = improved);
        }
        let longest = LONGEST_MOVE * self.network.face_size();
        update(moves, |vertex, moved| {
            if roles[vertex] == Role::Junction {
                *moved = moved.cap_magnitude(longest);
            }
        });
    }

    /// A node's move, once it has slid along its wall towards the middle of its neighbours. The rim of a cut keeps to itself.
    fn slid(&self, node: usize, moves: &[Vec3]) -> Vec3 {
        let (surface, heights, normal) = (&self.cleaned.surface, self.heights, self.heights.normals[node]);
        let is_on_rim = |node: usize| surface.flags[node] & flag::BORDER != 0;
        let others =
            surface.neighbours(node).map(|other| other as usize).filter(|&other| !is_on_rim(node) || is_on_rim(other));
        let total: Vector4<f64> = others.map(|other| (surface.positions[other] + moves[other]).push(1.0)).sum();
        let middle = total.xyz() / total.w - surface.positions[node];
        let slide = reject(middle.lerp(&moves[node], 0.25), &normal);
        on_cut(&self.network.grid, surface, node, normal, heights.after_slide(node, slide))
    }
}

/// Marks the neighbours of the marked nodes too.
fn widened(Cleaned { surface, .. }: &Cleaned, marks: &[bool]) -> Vec<bool> {
    tabulate(marks.len(), |node| marks[node] || surface.neighbours(node).any(|other| marks[other as usize]))
}
