//! Some nodes of a surface and the faces between them, as a surface of its own.

use crate::parallel::pick;
use crate::surface::Surface;

/// A large piece is judged on this many patches, each of this many nodes.
const PATCHES: usize = 8;
const PATCH_NODES: usize = 2000;

/// Of each patch.
const CORE_NODES: usize = 1200;

pub struct Excerpt {
    pub surface: Surface,
    /// The node of the whole surface that each node stands for.
    pub originals: Vec<u32>,
    /// Only the core's results count, since the rim lacks neighbours.
    pub in_core: Vec<bool>,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Outside,
    Rim,
    Core,
}

impl Excerpt {
    /// `piece` lists all of its nodes.
    pub fn whole(surface: &Surface, piece: &[u32]) -> Self {
        Self::new(surface, piece.to_vec(), |_| Role::Core)
    }

    /// A piece, or patches that are spread evenly over it. `piece` lists its nodes.
    pub fn sample(surface: &Surface, piece: &[u32]) -> Self {
        if piece.len() <= PATCHES * PATCH_NODES {
            return Self::whole(surface, piece);
        }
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
        Self::new(surface, nodes, |node| roles[node as usize])
    }

    /// The `core` and some `rings` around it, unless that is over `most` nodes.
    pub fn around(surface: &Surface, core: Vec<u32>, rings: usize, most: usize) -> Option<Self> {
        let (mut nodes, mut roles, mut begun) = (core, vec![Role::Outside; surface.node_count()], 0);
        nodes.iter().for_each(|&node| roles[node as usize] = Role::Core);
        for _ in 0..rings {
            for index in std::mem::replace(&mut begun, nodes.len())..nodes.len() {
                for other in surface.neighbours(nodes[index] as usize) {
                    if roles[other as usize] == Role::Outside {
                        roles[other as usize] = Role::Rim;
                        nodes.push(other);
                    }
                }
            }
        }
        (nodes.len() <= most).then(|| Self::new(surface, nodes, |node| roles[node as usize]))
    }

    fn new(surface: &Surface, mut nodes: Vec<u32>, role: impl Fn(u32) -> Role) -> Self {
        nodes.sort_unstable();
        // Each face is found from its first corner.
        let corners = nodes.iter().flat_map(|&node| surface.fan(node as usize)).filter(|corner| corner.corner() == 0);
        let mut faces: Vec<usize> = corners.map(|corner| corner.face()).collect();
        faces.sort_unstable();
        let mut triangles: Vec<[u32; 3]> = faces.into_iter().map(|face| surface.triangles[face]).collect();
        triangles.retain(|triangle| triangle.iter().all(|&node| role(node) != Role::Outside));
        for node in triangles.as_flattened_mut() {
            *node = nodes.partition_point(|other| other < node) as u32;
        }
        let excerpt = Surface::new(&pick(&surface.positions, &nodes), triangles);
        let originals = pick(&nodes, &excerpt.rows);
        let in_core = originals.iter().map(|&node| role(node) == Role::Core).collect();
        Self { surface: excerpt, originals, in_core }
    }

    /// Writes the core's `values` into a field of the whole surface.
    pub fn put_core<T: Copy>(&self, values: &[T], field: &mut [T]) {
        for node in (0..values.len()).filter(|&node| self.in_core[node]) {
            field[self.originals[node] as usize] = values[node];
        }
    }
}
