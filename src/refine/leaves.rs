//! The red leaves of the refinement, and the conforming mesh that closes them.
//!
//! A leaf keeps the hanging midpoints that its neighbours' splits gave it. The closure is derived anew at each step,
//! so its thinner faces are never split again, and angles stay bounded however many steps run.
//!
//! Within a leaf, *slots* 0 to 2 are the corners, and slot `3 + k` is the middle of side `k`.

use std::ops::Range;

use nalgebra::Vector3;

use crate::Vec3;
use crate::parallel::{expand, tabulate};
use crate::surface::{HalfEdge, NONE, Surface};

/// A triangle within a leaf.
pub type Slots = [u8; 3];

/// The four faces of a red split.
pub const RED: [Slots; 4] = [[0, 3, 5], [3, 1, 4], [3, 4, 5], [5, 4, 2]];

/// For each slot, a bit for each side of the leaf that it lies on.
const SIDES_OF_SLOT: [u8; 6] = [0b101, 0b011, 0b110, 0b001, 0b010, 0b100];

#[derive(Clone, Copy)]
pub struct Leaf {
    /// A row for each slot. `NONE` stands for a side that is whole.
    pub rows: [u32; 6],
    /// A bit for each side that is cut.
    pub creases: u8,
    pub origin: Origin,
}

/// Where a triangle lies in the first surface.
#[derive(Clone, Copy)]
pub struct Origin {
    pub face: u32,
    /// The barycentric coordinates of its corners there.
    pub corners: [Vector3<f32>; 3],
}

impl Leaf {
    pub fn midpoints(&self) -> usize {
        self.rows[3..].iter().filter(|&&row| row != NONE).count()
    }

    /// The faces that use all of its midpoints: itself, or a green, a blue or a red split.
    pub fn closure(&self, points: &[Vec3]) -> impl Iterator<Item = Slots> + use<> {
        let side_with = |split: bool| (0..3).find(|&side| (self.rows[3 + side as usize] != NONE) == split).unwrap_or(0);
        let around = |side: u8| [side, (side + 1) % 3, (side + 2) % 3];
        let point = |slot: u8| points[self.rows[slot as usize] as usize];
        let unused = [0; 3];
        let faces = match self.midpoints() {
            0 => [[0, 1, 2], unused, unused, unused],
            1 => {
                let [a, b, c] = around(side_with(true));
                [[a, 3 + a, c], [3 + a, b, c], unused, unused]
            }
            2 => {
                let [a, b, c] = around(side_with(false));
                // What the corner leaves is a trapezoid, which is cut along its shorter diagonal.
                if (point(a) - point(3 + b)).norm_squared() <= (point(b) - point(3 + c)).norm_squared() {
                    [[a, b, 3 + b], [a, 3 + b, 3 + c], [3 + b, c, 3 + c], unused]
                } else {
                    [[a, b, 3 + c], [b, 3 + b, 3 + c], [3 + b, c, 3 + c], unused]
                }
            }
            _ => RED,
        };
        faces.into_iter().take(1 + self.midpoints())
    }

    /// A face of the closure, as a leaf with whole sides.
    pub fn part(&self, slots: Slots) -> Self {
        let [a, b, c] = slots.map(|slot| self.rows[slot as usize]);
        let is_crease = |k: usize| u8::from(sides_along(slots[k], slots[(k + 1) % 3]) & self.creases != 0) << k;
        let known = &self.origin.corners;
        let place = |slot: u8| match slot as usize {
            corner @ ..3 => known[corner],
            middle => (known[middle - 3] + known[(middle - 2) % 3]) / 2.0,
        };
        Self {
            rows: [a, b, c, NONE, NONE, NONE],
            creases: is_crease(0) | is_crease(1) | is_crease(2),
            origin: Origin { face: self.origin.face, corners: slots.map(place) },
        }
    }
}

/// A bit for the side of the leaf that runs through two slots, if one does.
fn sides_along(from: u8, to: u8) -> u8 {
    SIDES_OF_SLOT[from as usize] & SIDES_OF_SLOT[to as usize]
}

fn running_totals(counts: &[u8]) -> impl Iterator<Item = u32> {
    counts.iter().scan(0, |total, &count| {
        *total += u32::from(count);
        Some(*total)
    })
}

/// The leaves with the faces of their closure, which are the faces of the current surface.
pub struct Forest {
    pub leaves: Vec<Leaf>,
    faces: Vec<Face>,
    /// Each leaf's first face, and after them the number of faces.
    starts: Vec<u32>,
}

#[derive(Clone, Copy)]
struct Face {
    leaf: u32,
    slots: Slots,
}

impl Forest {
    pub fn new(surface: &Surface) -> Self {
        let leaf = |face: usize| {
            let [a, b, c] = surface.corners(&surface.rows, face);
            let is_cut = |side: HalfEdge| u8::from(surface.edges.twin(side).is_none()) << side.corner();
            Leaf {
                rows: [a, b, c, NONE, NONE, NONE],
                creases: HalfEdge::of(face).map(is_cut).iter().sum(),
                origin: Origin { face: face as u32, corners: [Vector3::x(), Vector3::y(), Vector3::z()] },
            }
        };
        Self::close(tabulate(surface.face_count(), leaf), &[])
    }

    pub fn close(leaves: Vec<Leaf>, points: &[Vec3]) -> Self {
        let (counts, mut starts) = (tabulate(leaves.len(), |leaf| 1 + leaves[leaf].midpoints() as u8), vec![0]);
        starts.extend(running_totals(&counts));
        let faces = expand(leaves.len(), |leaf, faces| {
            faces.extend(leaves[leaf].closure(points).map(|slots| Face { leaf: leaf as u32, slots }));
        });
        Self { leaves, faces, starts }
    }

    pub fn triangles(&self) -> Vec<[u32; 3]> {
        let rows = |face: &Face| face.slots.map(|slot| self.leaves[face.leaf as usize].rows[slot as usize]);
        tabulate(self.faces.len(), |face| rows(&self.faces[face]))
    }

    pub fn creases(&self) -> Vec<HalfEdge> {
        let is_crease = |&side: &HalfEdge| {
            let [from, to] = self.slots(side);
            sides_along(from, to) & self.leaves[self.leaf_of(side.face())].creases != 0
        };
        expand(self.leaves.len(), |leaf, creases| {
            if self.leaves[leaf].creases != 0 {
                creases.extend(self.sides(leaf).filter(is_crease));
            }
        })
    }

    /// A face, as a leaf with whole sides.
    pub fn part(&self, face: usize) -> Leaf {
        self.leaves[self.leaf_of(face)].part(self.faces[face].slots)
    }

    /// The face of the first surface that a face descends from.
    pub fn root(&self, face: usize) -> usize {
        self.leaves[self.leaf_of(face)].origin.face as usize
    }

    /// The faces that descend from each face of the first surface. They are consecutive.
    pub fn faces_of_roots(&self) -> Vec<Range<u32>> {
        let mut end = 0;
        let faces = |leaves: &[Leaf]| {
            end += leaves.len();
            self.starts[end - leaves.len()]..self.starts[end]
        };
        self.leaves.chunk_by(|a, b| a.origin.face == b.origin.face).map(faces).collect()
    }

    pub fn leaf_of(&self, face: usize) -> usize {
        self.faces[face].leaf as usize
    }

    pub fn faces(&self, leaf: usize) -> Range<usize> {
        self.starts[leaf] as usize..self.starts[leaf + 1] as usize
    }

    pub fn sides(&self, leaf: usize) -> impl Iterator<Item = HalfEdge> + use<> {
        self.faces(leaf).flat_map(HalfEdge::of)
    }

    /// The slots of its leaf that a side runs between.
    pub fn slots(&self, side: HalfEdge) -> [u8; 2] {
        let slots = &self.faces[side.face()].slots;
        [slots[side.corner()], slots[side.next().corner()]]
    }

    /// Whether a face's side is a whole side of its leaf.
    pub fn is_whole(&self, side: HalfEdge) -> bool {
        self.slots(side).iter().all(|&slot| slot < 3)
    }
}
