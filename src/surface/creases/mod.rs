//! Finds the edges and points where a surface is not smooth.
//!
//! No threshold on the dihedral angle can do that: coarse, noisy and voxel meshes bend sharply everywhere. So an edge
//! must stand out from its neighbours, and join others in a line. A false crease costs more than a missed one.

mod flats;
mod junctions;
mod lattice;
mod network;
mod rivals;
mod tips;

use rayon::prelude::*;
use wide::f32x4;

use super::complex::Complex;
use super::edges::Side;
use crate::geometry::Bounds;

/// Which edges are creases.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Creases {
    #[default]
    Auto,
    None,
    /// All whose faces' normals differ by more than this many degrees.
    Above(f64),
}

#[derive(Default)]
pub struct Features {
    /// The owning side of each crease, sorted.
    pub creases: Vec<Side>,
    /// Sorted.
    pub tip_rows: Vec<u32>,
    /// See [`Surface::riser`](super::Surface::riser).
    pub riser: Option<f64>,
}

/// Faces within this many degrees are in one plane, even as slivers in single precision.
const COPLANAR: f64 = 0.1;

/// An edge that bends by fewer degrees is a crease only beside a flat face.
const GENTLE: f64 = 20.0;

/// A line of few edges from border to border must be this share of the mesh across, or it is a ragged rim.
const SHORTEST_SPAN: f64 = 0.1;

/// `cuts` are the edges that are cut already.
pub fn find(complex: &Complex, cuts: &[Side], creases: Creases) -> Features {
    let bends = Bends::new(complex);
    let bent = bends.above(GENTLE);
    let riser = lattice::riser(complex, &bent);
    let creases = match creases {
        Creases::Above(degrees) => bends.above(degrees),
        Creases::Auto if riser.is_none() => recognise(&bends, cuts, &bent),
        _ => return Features { riser, ..Features::default() },
    };
    Features { tip_rows: tips::find(&bends, cuts, &creases), creases, riser: None }
}

/// Each kind of crease builds on those found before it.
fn recognise(bends: &Bends, cuts: &[Side], bent: &[Side]) -> Vec<Side> {
    let lines = network::lines(bends, cuts, rivals::outstanding(bends, bent), bent, SHORTEST_SPAN);
    let flats = flats::Flats::new(bends, &lines);
    let creases = union(&[&lines, &flats.outlines(), &flats.chamfers()]);
    if !flats.is_machined {
        return creases;
    }
    let walls = network::lines(bends, &[cuts, &creases].concat(), junctions::candidates(bends, &creases), bent, 0.0);
    union(&[&creases, &walls])
}

fn union(lists: &[&[Side]]) -> Vec<Side> {
    let mut all = lists.concat();
    all.sort_unstable();
    all.dedup();
    all
}

/// How sharply the surface bends at each edge. It does not at a cut.
struct Bends<'a> {
    complex: &'a Complex,
    /// The distance between the unit normals on either side.
    chords: Vec<[f32; 3]>,
}

impl<'a> Bends<'a> {
    fn new(complex: &'a Complex) -> Self {
        let faces = || (0..complex.triangles.len()).into_par_iter();
        let normal = |face: usize| {
            let normal = complex.triangle(face).normal();
            f32x4::from([normal.x as f32, normal.y as f32, normal.z as f32, 0.0])
        };
        let normals: Vec<f32x4> = faces().map(normal).collect();
        let chords = |face: usize| {
            let change = |side: Side| normals[complex.edges.twin(side).unwrap_or(side).face()] - normals[face];
            let [a, b, c] = Side::of(face);
            let [x, y, z, _] = f32x4::transpose([change(a), change(b), change(c), f32x4::ZERO]);
            let [a, b, c, _] = (x * x + y * y + z * z).sqrt().to_array();
            [a, b, c]
        };
        Self { complex, chords: faces().map(chords).collect() }
    }

    fn degrees(&self, side: Side) -> f64 {
        2.0 * (f64::from(side.get(&self.chords)) / 2.0).min(1.0).asin().to_degrees()
    }

    /// The owning sides of the edges that bend by more than an angle.
    fn above(&self, degrees: f64) -> Vec<Side> {
        let least = chord(degrees);
        self.complex.edges.select(|side| side.get(&self.chords) > least && self.complex.edges.owns(side))
    }

    /// A share of the mesh's extent.
    fn span(&self, share: f64) -> f64 {
        share * Bounds::of(&self.complex.positions).extent()
    }

    /// The side that stands for a manifold edge.
    fn owner(&self, side: Side) -> Side {
        side.max(self.complex.edges.mate(side))
    }
}

fn chord(degrees: f64) -> f32 {
    (2.0 * (degrees.to_radians() / 2.0).sin()) as f32
}

fn holds<T: Ord>(sorted: &[T], item: T) -> bool {
    sorted.binary_search(&item).is_ok()
}
