//! How sharply a mesh bends at each edge, and along the section across an edge.

use wide::f32x4;

use crate::geometry::unit;
use crate::parallel::tabulate;
use crate::surface::complex::Complex;
use crate::surface::edges::HalfEdge;

/// Faces within this many degrees are in one plane, even as slivers in single precision.
const COPLANAR: f64 = 0.1;

/// A section follows a plane through at most this many faces.
const LONGEST_RUN: usize = 64;

/// A cut edge does not bend.
pub struct Bends<'a> {
    pub complex: &'a Complex,
    /// The distance between the unit normals on either side.
    pub chords: Vec<[f32; 3]>,
}

/// Where a section leaves a face.
#[derive(Clone, Copy)]
pub struct Crossing {
    pub side: HalfEdge,
    /// How far the section has come, along the surface.
    pub distance: f64,
    /// The share of that edge's bend which turns the section.
    alignment: f64,
}

impl<'a> Bends<'a> {
    pub fn new(complex: &'a Complex) -> Self {
        let normal = |face: usize| {
            let normal = complex.triangle(face).normal();
            f32x4::from([normal.x as f32, normal.y as f32, normal.z as f32, 0.0])
        };
        let normals = tabulate(complex.triangles.len(), normal);
        let chords = |face: usize| {
            let change = |side: HalfEdge| normals[complex.edges.twin(side).unwrap_or(side).face()] - normals[face];
            let [a, b, c] = HalfEdge::of(face);
            let [x, y, z, _] = f32x4::transpose([change(a), change(b), change(c), f32x4::ZERO]);
            let [a, b, c, _] = (x * x + y * y + z * z).sqrt().to_array();
            [a, b, c]
        };
        Self { complex, chords: tabulate(normals.len(), chords) }
    }

    pub fn degrees(&self, side: HalfEdge) -> f64 {
        2.0 * (f64::from(side.get(&self.chords)) / 2.0).min(1.0).asin().to_degrees()
    }

    /// The owning sides of the edges that bend by more than an angle, sorted.
    pub fn above(&self, degrees: f64) -> Vec<HalfEdge> {
        let least = chord(degrees);
        self.complex.edges.select(|side| side.get(&self.chords) > least && self.complex.edges.owns(side))
    }

    /// Whether an edge lies between two faces of one plane.
    #[inline(always)]
    pub fn is_level(&self, side: HalfEdge) -> bool {
        (side.get(&self.chords) < COPLANAR.to_radians() as f32) & self.complex.edges.twin(side).is_some()
    }

    /// The side that stands for a manifold edge.
    pub fn owner(&self, side: HalfEdge) -> HalfEdge {
        side.max(self.complex.edges.mate(side))
    }

    /// Follows the plane that bisects an edge at right angles, from `side` into its face and on, up to a cut.
    pub fn section(&self, side: HalfEdge) -> impl Iterator<Item = Crossing> {
        let complex = self.complex;
        let position = |vertex: u32| complex.positions[vertex as usize];
        let axis = unit(complex.vector(side));
        let middle = position(complex.origin(side)) + complex.vector(side) / 2.0;
        let height = move |vertex: u32| (position(vertex) - middle).dot(&axis);
        let (mut entry, mut point, mut distance) = (Some(side), middle, 0.0);
        std::iter::from_fn(move || {
            // A side that the section enters by runs from below the plane to above it.
            let side = if height(complex.apex(entry?)) > 0.0 { entry?.previous() } else { entry?.next() };
            let ([from, to], vector) = (complex.ends(side), complex.vector(side));
            let exit = position(from) + vector * (height(from) / (height(from) - height(to)));
            distance += (exit - point).norm();
            (entry, point) = (complex.edges.twin(side), exit);
            Some(Crossing { side, distance, alignment: unit(vector).dot(&axis).abs() })
        })
    }

    /// The degrees by which a section turns at a crossing: positive where the surface is convex.
    pub fn turn(&self, Crossing { side, alignment, .. }: Crossing) -> f64 {
        alignment * self.turn_at(side)
    }

    /// The same for the section that meets an edge at right angles.
    pub fn turn_at(&self, side: HalfEdge) -> f64 {
        let beyond = self.complex.vector(self.complex.edges.mate(side).next());
        self.degrees(side).copysign(-self.complex.triangle(side.face()).cross.dot(&beyond))
    }

    /// How far the section from `side` runs straight, and the degrees of the bend that ends it.
    pub fn run(&self, side: HalfEdge) -> (f64, f64) {
        let mut crossings = self.section(side).enumerate();
        let end = crossings.find(|(count, crossing)| *count == LONGEST_RUN || !self.is_level(crossing.side));
        end.map_or((0.0, 0.0), |(_, crossing)| (crossing.distance, self.degrees(crossing.side)))
    }
}

fn chord(degrees: f64) -> f32 {
    (2.0 * (degrees.min(180.0).to_radians() / 2.0).sin()) as f32
}

/// Sorted lists of edges, joined.
pub fn union(lists: &[&[HalfEdge]]) -> Vec<HalfEdge> {
    let mut all = lists.concat();
    all.sort_unstable();
    all.dedup();
    all
}

pub fn holds(sorted: &[HalfEdge], side: HalfEdge) -> bool {
    sorted.binary_search(&side).is_ok()
}
