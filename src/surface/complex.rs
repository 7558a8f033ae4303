//! Triangles with their edges linked: what cleaning works on, before the surface is cut into smooth pieces.

use std::ops::Range;

use super::blocks::{BLOCK, Block, Blocks};
use super::edges::{Edges, HalfEdge};
use crate::Vec3;
use crate::geometry::{Triangle, angle_between, at_corners};
use crate::parallel::{pick, tabulate};

/// Stands for no vertex.
pub const NONE: u32 = u32::MAX;

#[derive(Debug, Clone)]
pub struct Complex {
    pub positions: Vec<Vec3>,
    pub triangles: Vec<[u32; 3]>,
    pub edges: Edges,
    /// For each vertex, the input row that it came from.
    pub rows: Vec<u32>,
    pub(super) blocks: Blocks,
}

impl Complex {
    pub fn new(points: &[Vec3], mut triangles: Vec<[u32; 3]>) -> Self {
        let rows = number_by_first_use(&mut triangles, points.len());
        let (positions, blocks) = (pick(points, &rows), Blocks::new(rows.len(), &triangles));
        Self { positions, edges: Edges::new(&triangles, &blocks), triangles, rows, blocks }
    }

    /// Renumbers the vertices after some corners were given new ones: copies of `originals`, numbered after the rest.
    pub(super) fn add_copies(&mut self, originals: &[u32]) {
        let count = self.positions.len();
        let mut sources = number_by_first_use(&mut self.triangles, count + originals.len());
        for source in sources.iter_mut().filter(|source| **source as usize >= count) {
            *source = originals[*source as usize - count];
        }
        (self.positions, self.rows) = (pick(&self.positions, &sources), pick(&self.rows, &sources));
        self.blocks = Blocks::new(sources.len(), &self.triangles);
    }

    /// The input row that a side starts at.
    #[inline(always)]
    pub fn row(&self, side: HalfEdge) -> u32 {
        self.rows[self.origin(side) as usize]
    }

    /// The vertex that a side starts at.
    #[inline(always)]
    pub fn origin(&self, side: HalfEdge) -> u32 {
        side.get(&self.triangles)
    }

    #[inline(always)]
    pub fn ends(&self, side: HalfEdge) -> [u32; 2] {
        [self.origin(side), self.origin(side.next())]
    }

    /// The vertex that faces a side.
    #[inline(always)]
    pub fn apex(&self, side: HalfEdge) -> u32 {
        self.origin(side.previous())
    }

    #[inline(always)]
    pub fn vector(&self, side: HalfEdge) -> Vec3 {
        let [from, to] = self.ends(side);
        self.positions[to as usize] - self.positions[from as usize]
    }

    #[inline(always)]
    pub fn triangle(&self, face: usize) -> Triangle {
        Triangle::of(&self.positions, self.triangles[face])
    }

    /// How far a side is from the vertex that faces it.
    pub fn height(&self, side: HalfEdge) -> f64 {
        self.triangle(side.face()).cross.norm() / self.vector(side).norm()
    }

    /// The angle at a corner, to full precision.
    pub fn angle(&self, corner: HalfEdge) -> f64 {
        angle_between(&self.vector(corner), &-self.vector(corner.previous()))
    }

    /// The signed volume between a face and the first vertex. Over a closed surface, these add up to its own.
    #[inline(always)]
    pub fn volume_under(&self, face: usize) -> f64 {
        let offset = self.positions[self.triangles[face][0] as usize] - self.positions[0];
        self.triangle(face).cross.dot(&offset) / 6.0
    }

    /// A face's share of a per-vertex array.
    #[inline(always)]
    pub fn corners<T: Copy>(&self, values: &[T], face: usize) -> [T; 3] {
        at_corners(values, self.triangles[face])
    }

    pub fn points(&self, vertices: &[u32]) -> Vec<Vec3> {
        vertices.iter().map(|&vertex| self.positions[vertex as usize]).collect()
    }

    /// The triangles in terms of input rows.
    pub fn row_triangles(&self) -> Vec<[u32; 3]> {
        tabulate(self.triangles.len(), |face| self.corners(&self.rows, face))
    }

    /// For each vertex, the sum of what `per_corner` gives its corners.
    pub fn gather<T>(&self, per_corner: impl Fn(usize) -> [T; 3] + Sync) -> Vec<T>
    where
        T: bytemuck::Zeroable + std::ops::AddAssign + Send,
    {
        self.blocks.fold(&self.triangles, per_corner, |total, value| *total += value)
    }

    /// The blocks that hold some vertices, cut down to those.
    pub fn blocks_in(&self, vertices: Range<usize>) -> impl Iterator<Item = Block<'_>> {
        (vertices.start / BLOCK..vertices.end.div_ceil(BLOCK)).map(move |index| {
            let mut block = self.blocks.get(index);
            block.vertices = block.vertices.start.max(vertices.start)..block.vertices.end.min(vertices.end);
            block
        })
    }

    /// The next corner anticlockwise around the same vertex, unless a cut is in the way or the vertex is a tip.
    #[inline(always)]
    pub fn turn_left(&self, corner: HalfEdge) -> Option<HalfEdge> {
        self.edges.twin(corner.previous()).filter(|&next| self.origin(next) == self.origin(corner))
    }

    /// The corners from `first` anticlockwise to the next cut, or all the way round.
    #[inline(always)]
    pub fn fan_from(&self, first: HalfEdge) -> impl Iterator<Item = HalfEdge> {
        std::iter::successors(Some(first), move |&corner| self.turn_left(corner).filter(|&next| next != first))
    }

    /// For each vertex, a corner to walk its fan from: one that follows a cut, if there is one.
    pub fn first_corners(&self, cuts: &[HalfEdge]) -> Vec<HalfEdge> {
        let mut firsts: Vec<HalfEdge> =
            self.blocks.fold(&self.triangles, HalfEdge::of, |first, corner| *first = corner);
        for side in cuts.iter().flat_map(|&cut| self.edges.ring(cut)) {
            firsts[self.origin(side) as usize] = side;
        }
        firsts
    }
}

/// Numbers vertices in the order that the faces first use them, which keeps the faces' locality.
/// Returns the old number of each.
pub(super) fn number_by_first_use(triangles: &mut [[u32; 3]], vertex_count: usize) -> Vec<u32> {
    let mut numbers = vec![NONE; vertex_count];
    let (mut old, mut count) = (vec![0; vertex_count + 1], 0);
    for corner in triangles.as_flattened_mut() {
        // No branch here: whether a vertex is new cannot be predicted.
        let number = &mut numbers[*corner as usize];
        old[count as usize] = *corner;
        *number = count.min(*number);
        count += u32::from(*number == count);
        *corner = *number;
    }
    old.truncate(count as usize);
    old
}
