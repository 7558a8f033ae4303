//! A piece of a surface, or patches that stand for it, as a surface of its own.

use crate::Vec3;
use crate::parallel::pick;
use crate::surface::Surface;

/// A large piece is judged on this many patches, each of this many nodes.
const PATCHES: usize = 8;
const PATCH_NODES: usize = 2000;

/// Only a patch's core is measured, since its rim lacks neighbours.
const CORE_NODES: usize = 1200;

pub struct Patches {
    pub surface: Surface,
    pub rough: Vec<Vec3>,
    pub in_core: Vec<bool>,
}

impl Patches {
    /// `piece` lists its nodes, and `rough` has a normal for every node of the surface.
    pub fn new(surface: &Surface, piece: &[u32], rough: &[Vec3]) -> Self {
        let (mut nodes, mut roles) = (Vec::new(), Vec::new());
        if piece.len() > PATCHES * PATCH_NODES {
            (nodes, roles) = patches(surface, piece);
        } else {
            nodes.extend(piece);
        }
        nodes.sort_unstable();
        // Each face is found from its first corner.
        let corners = nodes.iter().flat_map(|&node| surface.fan(node as usize)).filter(|corner| corner.corner() == 0);
        let mut faces: Vec<usize> = corners.map(|corner| corner.face()).collect();
        faces.sort_unstable();
        let mut triangles: Vec<[u32; 3]> = faces.into_iter().map(|face| surface.triangles[face]).collect();
        let role = |node: &u32| roles.get(*node as usize).copied().unwrap_or(Role::Core);
        triangles.retain(|triangle| triangle.iter().all(|node| role(node) != Role::Outside));
        for node in triangles.as_flattened_mut() {
            *node = nodes.partition_point(|other| other < node) as u32;
        }
        let sample = Surface::new(&pick(&surface.positions, &nodes), triangles);
        let originals = pick(&nodes, &sample.rows);
        let in_core = originals.iter().map(|node| role(node) == Role::Core).collect();
        Self { surface: sample, rough: pick(rough, &originals), in_core }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Outside,
    Rim,
    Core,
}

/// The nodes of patches that are spread evenly over a piece, and the role of each node of the surface.
fn patches(surface: &Surface, piece: &[u32]) -> (Vec<u32>, Vec<Role>) {
    let (mut nodes, mut roles) = (Vec::new(), vec![Role::Outside; surface.node_count()]);
    for seed in (0..PATCHES).map(|k| piece[(2 * k + 1) * piece.len() / (2 * PATCHES)]) {
        let (start, mut next) = (nodes.len(), nodes.len());
        let mut take = |node: u32, nodes: &mut Vec<u32>| {
            if roles[node as usize] == Role::Outside {
                roles[node as usize] = if nodes.len() - start < CORE_NODES { Role::Core } else { Role::Rim };
                nodes.push(node);
            }
        };
        take(seed, &mut nodes);
        while next < nodes.len() && nodes.len() - start < PATCH_NODES {
            surface.neighbours(nodes[next] as usize).for_each(|other| take(other, &mut nodes));
            next += 1;
        }
    }
    (nodes, roles)
}
