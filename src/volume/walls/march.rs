//! Visits the cubes of a lattice, a slab to a task, and numbers the vertices that they share.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::cube::{Place, Star, divide, edge_after};
use super::lattice::Lattice;
use super::{Link, Material, Role};
use crate::Vec3;
use crate::parallel::{self, select, tabulate};
use crate::volume::cases::{CubeEdge, SIDES};
use crate::volume::march::{Crossing, MOST_FACES};
use crate::volume::{Inside, VoxelFaces};

/// The fields of a [`Network`](super::Network) that come from the cubes.
pub struct Marched {
    pub positions: Vec<Vec3>,
    pub roles: Vec<Role>,
    pub voxel_faces: VoxelFaces,
    pub triangles: Vec<[u32; 3]>,
    pub sides: Vec<[Material; 2]>,
    pub cut_faces: usize,
    pub links: Vec<Link>,
}

/// A vertex's name: the cube that has it at its lowest corner, and its place there. They sort as cubes are visited.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Site(u64);

impl Site {
    const BITS: u32 = 20;

    fn new(mut node: [usize; 3], place: Place) -> Self {
        let code = match place {
            Place::Edge((corner, axis)) => {
                (0..3).for_each(|k| node[k] += corner >> k & 1);
                axis
            }
            Place::Side(side) => {
                node[side / 2] += side % 2;
                3 + side / 2
            }
            Place::Centre => 6,
        };
        Self(node.into_iter().rev().fold(0, |key, index| key << Self::BITS | index as u64) << 3 | code as u64)
    }

    fn node(self) -> [usize; 3] {
        [0, 1, 2].map(|axis| (self.0 >> (3 + axis * Self::BITS)) as usize % (1 << Self::BITS))
    }
}

#[derive(Clone, Copy)]
struct Vertex {
    /// In the indices of voxels.
    place: Vec3,
    role: Role,
    /// As in [`Crossing::direction`].
    direction: u8,
}

#[derive(Default)]
struct Slab {
    sites: Vec<Site>,
    vertices: Vec<Vertex>,
    /// The walls' own, and those on a cut.
    faces: [Vec<([Site; 3], [Material; 2])>; 2],
    links: Vec<([Site; 2], Option<[Material; 3]>)>,
}

/// There is no result if it would have more than [`MOST_FACES`].
pub fn march(lattice: &Lattice) -> Option<Marched> {
    let (volume, faces) = (lattice.volume, AtomicUsize::new(0));
    let slabs = parallel::map(0..lattice.size()[2] - 1, |z| {
        let slab = if faces.load(Relaxed) > MOST_FACES { Slab::default() } else { Slab::new(lattice, z) };
        // Each face is in the meshes of two labels.
        faces.fetch_add(2 * (slab.faces[0].len() + slab.faces[1].len()), Relaxed);
        slab
    });
    if faces.into_inner() > MOST_FACES {
        return None;
    }
    let (mut vertices, mut starts) = (Vec::<Vertex>::new(), Vec::new());
    for slab in &slabs {
        starts.push(vertices.len());
        vertices.extend(&slab.vertices);
    }
    let number = |site: Site| {
        let z = site.node()[2];
        (starts[z] + slabs[z].sites.partition_point(|&other| other < site)) as u32
    };
    let is_mirrored = volume.axes.determinant() < 0.0;
    let numbered = |&([a, b, c], _): &([Site; 3], _)| if is_mirrored { [a, c, b] } else { [a, b, c] }.map(number);
    let lists = || (0..2).flat_map(|kind| slabs.iter().map(move |slab| &slab.faces[kind]));
    let links = slabs.iter().flat_map(|slab| &slab.links);
    let directions = vertices.iter().map(|vertex| vertex.direction).collect();
    Some(Marched {
        positions: tabulate(vertices.len(), |k| volume.origin + volume.axes * vertices[k].place),
        roles: vertices.iter().map(|vertex| vertex.role).collect(),
        voxel_faces: VoxelFaces::new(volume, directions, near_sharp_edges(lattice, &vertices)),
        triangles: parallel::map(lists(), |faces| faces.iter().map(numbered).collect::<Vec<_>>()).concat(),
        sides: lists().flatten().map(|face| face.1).collect(),
        cut_faces: slabs.iter().map(|slab| slab.faces[1].len()).sum(),
        links: links.map(|&(ends, materials)| Link { ends: ends.map(number), materials }).collect(),
    })
}

/// A coarse lattice has bevelled the edges of boxes beyond repair.
fn near_sharp_edges(lattice: &Lattice, vertices: &[Vertex]) -> Vec<bool> {
    let mut is_near = vec![false; vertices.len()];
    if lattice.stride == 1 {
        let faces = select(vertices.len(), |k| (vertices[k].role == Role::Face).then_some(k));
        let crossings = tabulate(faces.len(), |k| {
            let Vertex { place, direction, .. } = vertices[faces[k]];
            Crossing::new(
                place.map(|index| (index + 1.0) as usize).into(),
                usize::from(direction / 2),
                direction % 2 == 1,
            )
        });
        let found = lattice.volume.near_sharp_edges(lattice.layer, &Inside::Labels(None), &crossings);
        faces.into_iter().zip(found).for_each(|(vertex, found)| is_near[vertex] = found);
    }
    is_near
}

impl Slab {
    /// The cubes between the planes `z` and `z + 1`.
    fn new(lattice: &Lattice, z: usize) -> Self {
        let ([width, height, _], planes) = (lattice.size(), [z, z + 1].map(|z| lattice.plane(z)));
        let mut slab = Self::default();
        for y in 0..height - 1 {
            let rows: [&[Material]; 4] = std::array::from_fn(|k| &planes[k / 2][(y + k % 2) * width..][..width]);
            for x in 0..width - 1 {
                let corners: [Material; 8] = std::array::from_fn(|k| rows[k / 2][x + k % 2]);
                if corners != [corners[0]; 8] {
                    slab.add(&Cube { lattice, lowest: [x, y, z], corners });
                }
            }
        }
        slab
    }

    fn add(&mut self, cube: &Cube) {
        let (site, is_on_cut) = (|place| Site::new(cube.lowest, place), cube.lattice.is_on_cut(cube.lowest));
        let faces = &mut self.faces[usize::from(is_on_cut)];
        let star = divide(cube.corners, |corners, sides| faces.push((corners.map(site), sides)));
        for axis in (0..3).filter(|axis| cube.corners[0] != cube.corners[1 << axis]) {
            let (place, role) = cube.crossing((0, axis));
            let direction = 2 * axis as u8 + u8::from(cube.corners[0] < cube.corners[1 << axis]);
            self.sites.push(site(Place::Edge((0, axis))));
            self.vertices.push(Vertex { place, role, direction });
        }
        let Some(Star { sides, hub }) = star else { return };
        let lower = sides.iter().filter(|&side| side % 2 == 0).map(|&side| (Place::Side(side), cube.on_side(side)));
        let centre = (hub == Place::Centre).then(|| (hub, mean(sides.iter().map(|&side| cube.on_side(side)))));
        for (own, place) in lower.chain(centre) {
            self.sites.push(site(own));
            self.vertices.push(Vertex { place, role: Role::Junction, direction: 0 });
        }
        for &side in sides.iter().filter(|&&side| !is_on_cut && Place::Side(side) != hub) {
            let mut materials = SIDES[side].map(|corner| cube.corners[corner]).to_vec();
            materials.sort_unstable();
            materials.dedup();
            self.links.push(([Place::Side(side), hub].map(site), materials.try_into().ok()));
        }
    }
}

struct Cube<'a> {
    lattice: &'a Lattice<'a>,
    lowest: [usize; 3],
    corners: [Material; 8],
}

impl Cube<'_> {
    fn ends(&self, (corner, axis): CubeEdge) -> [Material; 2] {
        [self.corners[corner], self.corners[corner | 1 << axis]]
    }

    fn crossing(&self, edge @ (corner, axis): CubeEdge) -> (Vec3, Role) {
        self.lattice.crossing(std::array::from_fn(|k| self.lowest[k] + (corner >> k & 1)), axis, self.ends(edge))
    }

    /// A junction starts amid the walls that lead to it.
    fn on_side(&self, side: usize) -> Vec3 {
        let edges = (0..4).map(|corner| edge_after(side, corner));
        mean(edges.filter(|&edge| self.ends(edge)[0] != self.ends(edge)[1]).map(|edge| self.crossing(edge).0))
    }
}

fn mean(points: impl Iterator<Item = Vec3>) -> Vec3 {
    let total: nalgebra::Vector4<f64> = points.map(|point| point.push(1.0)).sum();
    total.xyz() / total.w
}
