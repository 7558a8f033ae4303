//! The rings of nodes around a node.

use crate::Vec3;
use crate::surface::{NONE, Surface};

/// Past a turn of 80°, the surface is hardly a graph over the tangent plane any more.
const LEAST_COSINE: f64 = 0.17;

/// A ring stops at this many nodes, so that a node of huge valence costs no more than a large fit.
const MOST: usize = 1000;

/// Slots of the hash set. A power of two, and never half full.
const SLOTS: usize = 2048;

/// Each node's neighbours, listed once, since every list is read by dozens of fits.
pub struct Adjacency {
    starts: Vec<usize>,
    neighbours: Vec<u32>,
}

impl Adjacency {
    pub fn new(surface: &Surface) -> Self {
        let (mut starts, mut neighbours) = (vec![0], Vec::with_capacity(7 * surface.node_count()));
        for node in 0..surface.node_count() {
            neighbours.extend(surface.neighbours(node).take(MOST));
            starts.push(neighbours.len());
        }
        Self { starts, neighbours }
    }

    fn of(&self, node: usize) -> &[u32] {
        &self.neighbours[self.starts[node]..self.starts[node + 1]]
    }
}

/// Buffers that serve one node after another.
pub struct Neighbourhood {
    nodes: Vec<u32>,
    /// An open hash set. Each entry also names its centre, so the set never needs clearing.
    seen: Box<[[u32; 2]; SLOTS]>,
}

impl Default for Neighbourhood {
    fn default() -> Self {
        Self { nodes: Vec::new(), seen: Box::new([[NONE; 2]; SLOTS]) }
    }
}

impl Neighbourhood {
    /// The centre, then whole rings until there are `rings` of them or `enough` nodes.
    pub fn grow(
        &mut self,
        adjacency: &Adjacency,
        normals: &[Vec3],
        centre: usize,
        rings: usize,
        enough: usize,
    ) -> &[u32] {
        self.nodes.clear();
        self.add(centre as u32, centre as u32);
        let mut ring = 0..1;
        for depth in 0..rings {
            if ring.is_empty() || self.nodes.len() >= enough {
                break;
            }
            for index in ring.clone() {
                for &other in adjacency.of(self.nodes[index] as usize) {
                    if depth == 0 || normals[other as usize].dot(&normals[centre]) > LEAST_COSINE {
                        self.add(centre as u32, other);
                    }
                }
            }
            ring = ring.end..self.nodes.len();
        }
        &self.nodes
    }

    fn add(&mut self, centre: u32, node: u32) {
        let mut slot = (node.wrapping_mul(0x9E37_79B1) >> 16) as usize % SLOTS;
        while self.seen[slot][0] == centre {
            if self.seen[slot][1] == node {
                return;
            }
            slot = (slot + 1) % SLOTS;
        }
        if self.nodes.len() < MOST {
            self.seen[slot] = [centre, node];
            self.nodes.push(node);
        }
    }
}
