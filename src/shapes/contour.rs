//! Marching cubes. An octree finds the cells near the surface, so the cost follows the area and not the volume.

use fastrand::Rng;

use super::{Shape, Triangulation, grid};
use crate::Vec3;
use crate::geometry::Triangle;
use crate::parallel::{self, tabulate};
use crate::volume::{CASES, CubeEdge};

/// What the grid holds.
#[derive(Clone, Copy)]
pub(super) enum Image {
    Smooth,
    /// Only inside or outside, so every vertex is the middle of a grid edge.
    Binary,
}

/// Keeps vertices off the grid's nodes, where faces would have no area.
const NODE_MARGIN: f64 = 1e-3;

pub(super) fn march(shape: Shape, vertices: usize, image: Image, random: &mut Rng) -> Triangulation {
    let lattice = Lattice::new(shape, vertices, random);
    let side = lattice.cells.into_iter().fold(1, u32::max).next_power_of_two();
    let faces = lattice.faces_in([0; 3], side);
    let mut edges = faces.as_flattened().to_vec();
    edges.sort_unstable();
    edges.dedup();
    let triangles = tabulate(faces.len(), |face| faces[face].map(|edge| edges.partition_point(|&e| e < edge) as u32));
    (tabulate(edges.len(), |vertex| lattice.crossing(edges[vertex], image)), triangles)
}

type Node = [u32; 3];

/// A grid edge, packed as its lower node (20 bits for each index) and its axis.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct GridEdge(u64);

impl GridEdge {
    const BITS: u32 = 20;

    fn new(node: Node, axis: usize) -> Self {
        Self(node.into_iter().fold(0, |key, index| key << Self::BITS | u64::from(index)) << 2 | axis as u64)
    }

    fn ends(self) -> [Node; 2] {
        let node = [2, 1, 0].map(|place| (self.0 >> (2 + place * Self::BITS)) as u32 % (1 << Self::BITS));
        [node, corner(node, 1 << (self.0 % 4), 1)]
    }
}

/// The corner of a cube whose offsets along x, y and z are the bits of `index`.
fn corner(lowest: Node, index: usize, side: u32) -> Node {
    std::array::from_fn(|axis| lowest[axis] + side * (index >> axis & 1) as u32)
}

struct Lattice {
    shape: Shape,
    origin: Vec3,
    spacing: f64,
    cells: [u32; 3],
}

impl Lattice {
    fn new(shape: Shape, vertices: usize, random: &mut Rng) -> Self {
        let extent = shape.half_extent();
        // A grid coarser than the shape is thick could miss it altogether.
        let spacing = (shadow_area(shape) / vertices.max(1) as f64).sqrt().min(shape.half_thickness());
        let mut spacing = spacing.max(4.0 * extent.max() / f64::from(1 << GridEdge::BITS));
        if shape == Shape::Patch {
            spacing = 2.0 / (2.0 / spacing).round();
        }
        let mut origin = -extent - Vec3::from_fn(|_, _| spacing * (1.0 + random.f64()));
        let mut cells: [u32; 3] = (extent * 2.0 / spacing).map(|span| span.ceil() as u32 + 3).into();
        if shape == Shape::Patch {
            origin = Vec3::new(-1.0, -1.0, origin.z);
            cells[..2].fill((2.0 / spacing).round() as u32);
        }
        Self { shape, origin, spacing, cells }
    }

    fn position(&self, node: Node) -> Vec3 {
        self.origin + Vec3::from(node.map(f64::from)) * self.spacing
    }

    fn faces_in(&self, lowest: Node, side: u32) -> Vec<[GridEdge; 3]> {
        if side > 32 && self.may_cross(lowest, side) {
            return parallel::map(0..8, |index| self.faces_in(corner(lowest, index, side / 2), side / 2)).concat();
        }
        let mut faces = Vec::new();
        self.collect_faces(lowest, side, &mut faces);
        faces
    }

    fn collect_faces(&self, lowest: Node, side: u32, faces: &mut Vec<[GridEdge; 3]>) {
        if !self.may_cross(lowest, side) {
            return;
        }
        if side > 1 {
            return (0..8).for_each(|index| self.collect_faces(corner(lowest, index, side / 2), side / 2, faces));
        }
        let inside = |index| self.shape.clearance(self.position(corner(lowest, index, 1))) < 0.0;
        let case: usize = (0..8).map(|index| usize::from(inside(index)) << index).sum();
        let place = |(from, axis): CubeEdge| GridEdge::new(corner(lowest, from, 1), axis);
        faces.extend(CASES[case].iter().map(|face| face.map(place)));
    }

    fn may_cross(&self, lowest: Node, side: u32) -> bool {
        let half = Vec3::repeat(f64::from(side) * self.spacing / 2.0);
        (0..3).all(|axis| lowest[axis] < self.cells[axis])
            && self.shape.clearance(self.position(lowest) + half).abs() <= 1.01 * half.norm()
    }

    fn crossing(&self, edge: GridEdge, image: Image) -> Vec3 {
        let [from, to] = edge.ends().map(|node| self.position(node));
        let share = match image {
            Image::Binary => 0.5,
            Image::Smooth => 1.0 / (1.0 - self.shape.clearance(to) / self.shape.clearance(from)),
        };
        from + (to - from) * share.clamp(NODE_MARGIN, 1.0 - NODE_MARGIN)
    }
}

/// `∫ |nx| + |ny| + |nz|`: a grid of spacing `h` has that many crossed edges, over `h²`.
fn shadow_area(shape: Shape) -> f64 {
    let (positions, triangles) = grid::structured(shape, 4000);
    triangles.iter().map(|&corners| Triangle::of(&positions, corners).cross.abs().sum() / 2.0).sum()
}
