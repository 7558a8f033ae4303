//! Turns any triangles into a complex with no repeated face, no crack and no face without area.
//!
//! Each round looks for one kind of fault, mends it and links the edges anew. A clean mesh takes one look.

use std::collections::HashSet;

use rayon::prelude::*;

use super::complex::Complex;
use super::edges::Side;
use super::sets::Sets;
use super::{order, stitch};
use crate::Vec3;
use crate::geometry::{Triangle, at_corners};
use crate::parallel::pick;

/// A face thinner than this share of its length has no reliable normal in single precision.
const NEEDLE: f64 = 1e-6;

/// A face whose apex is this near to the middle of its long side is a T-junction that was filled in.
const CAP: f64 = 1e-4;

/// A cap's short sides are at least this many times its height.
const CAP_SIDE: f64 = 100.0;

/// Squares of the areas of smaller faces would underflow.
const SMALLEST_EDGE: f64 = 1e-36;

/// Flat faces that survive this many rounds of flips are dropped.
const FLIP_ROUNDS: usize = 12;

/// In a mesh of nothing but flat faces, a face must be thinner by this factor to count as one.
const LAST_RESORT: f64 = 1e-6;

pub struct Repaired {
    pub complex: Complex,
    /// One side of each edge that is cut.
    pub cuts: Vec<Side>,
    /// For each face, the input triangle that it lies in.
    pub sources: Vec<u32>,
    /// The rows that were joined, if any were.
    pub joined: Option<Sets>,
    /// Faces that were collapsed or flat.
    pub degenerate: usize,
    pub repeated: usize,
}

/// How a face lacks area.
#[derive(Clone, Copy)]
enum Flat {
    /// This side is next to nothing.
    Needle(usize),
    /// The apex lies on this side.
    Cap(usize),
}

pub fn repair(points: &[Vec3], input: &[[u32; 3]]) -> Repaired {
    let repaired = repair_within(points, input, 1.0);
    if repaired.sources.is_empty() { repair_within(points, input, LAST_RESORT) } else { repaired }
}

/// `strictness` scales the heights below which a face is flat.
fn repair_within(points: &[Vec3], input: &[[u32; 3]], strictness: f64) -> Repaired {
    let mut sources = order::along_morton_curve(points, input);
    let mut triangles = pick(input, &sources);
    let (mut joined, mut repeated, mut flipped, mut round) = (None::<Sets>, 0, 0, 0);
    loop {
        drop_collapsed(&mut triangles, &mut sources);
        let complex = Complex::new(points, triangles);
        let repeats = repeats(&complex, &sources);
        let cuts = if repeats.is_empty() { complex.edges.cuts() } else { Vec::new() };
        let mut joins = stitch::matching_ends(&complex, &cuts);
        let mut caps = Vec::new();
        if repeats.is_empty() && joins.is_empty() {
            for (face, flat) in flat_faces(&complex, strictness) {
                match flat {
                    Flat::Needle(short) => joins.push(complex.ends(Side::new(face, short))),
                    Flat::Cap(long) => caps.push(Side::new(face, long)),
                }
            }
            if joins.is_empty() && caps.is_empty() {
                let degenerate = input.len() - sources.len() - repeated + flipped;
                return Repaired { complex, cuts, sources, joined, degenerate, repeated };
            }
        }

        triangles = complex.row_triangles();
        repeated += repeats.len();
        repeats.into_iter().for_each(|face| triangles[face] = COLLAPSED);
        if joins.is_empty() {
            round += usize::from(!caps.is_empty());
            flipped += flip_caps(&complex, &caps, round <= FLIP_ROUNDS, &mut triangles, &mut sources);
        } else {
            let sets = joined.get_or_insert_with(|| Sets::new(points.len()));
            joins.into_iter().for_each(|ends| sets.join(ends.map(|end| complex.rows[end as usize])));
            triangles.as_flattened_mut().iter_mut().for_each(|row| *row = sets.find(*row));
        }
    }
}

/// Overwrites a face that the next round is to drop.
const COLLAPSED: [u32; 3] = [0; 3];

fn drop_collapsed(triangles: &mut Vec<[u32; 3]>, sources: &mut Vec<u32>) {
    let distinct = |&[a, b, c]: &[u32; 3]| (a != b) & (b != c) & (c != a);
    if !triangles.par_chunks(1 << 14).all(|chunk| chunk.iter().all(distinct)) {
        (*triangles, *sources) = triangles.iter().zip(&*sources).filter(|(triangle, _)| distinct(triangle)).unzip();
    }
}

/// The faces with the same vertices as one that the input has earlier.
fn repeats(complex: &Complex, sources: &[u32]) -> Vec<usize> {
    let edges = &complex.edges;
    let is_suspect = |&face: &usize| {
        let side = Side::new(face, 0);
        match edges.twin(side) {
            // Two faces that share two edges share all their vertices.
            Some(twin) if edges.mate(Side::new(face, 1)).face() == twin.face() => true,
            Some(twin) => edges.twin(Side::new(face, 1)).is_none() && complex.apex(twin) == complex.apex(side),
            None => !edges.is_border(side),
        }
    };
    let describe = |face: usize| {
        let mut vertices = complex.triangles[face];
        vertices.sort_unstable();
        (vertices, sources[face], face)
    };
    let mut suspects: Vec<_> = (0..sources.len()).into_par_iter().filter(is_suspect).map(describe).collect();
    suspects.par_sort_unstable();
    suspects.chunk_by(|a, b| a.0 == b.0).flat_map(|copies| &copies[1..]).map(|copy| copy.2).collect()
}

fn flat_faces(complex: &Complex, strictness: f64) -> Vec<(usize, Flat)> {
    let faces = (0..complex.triangles.len()).into_par_iter();
    faces.filter_map(|face| Some((face, flatness(&complex.triangle(face), strictness)?))).collect()
}

#[inline(always)]
fn flatness(triangle: &Triangle, strictness: f64) -> Option<Flat> {
    let squares = triangle.squared_lengths();
    let (cross, size) = (triangle.cross.norm_squared(), squares[0] + squares[1] + squares[2]);
    if cross > (CAP * size).powi(2) + SMALLEST_EDGE.powi(4) {
        return None;
    }
    let mut by_length = [0, 1, 2];
    by_length.sort_by(|&a, &b| squares[a].total_cmp(&squares[b]));
    let [shortest, _, longest] = by_length.map(|side| squares[side].sqrt());
    let height = cross.sqrt() / longest / strictness;
    if shortest <= SMALLEST_EDGE {
        Some(Flat::Needle(by_length[0]))
    } else if height <= CAP * longest && shortest >= (CAP_SIDE * height).max(NEEDLE * longest) {
        Some(Flat::Cap(by_length[2]))
    } else {
        (height <= NEEDLE * longest).then_some(Flat::Needle(by_length[0]))
    }
}

/// Flips each cap's long side, which splits the neighbour at the cap's apex and changes no geometry.
/// A cap with nothing to flip against is dropped. Returns how many went away by flipping.
fn flip_caps(
    complex: &Complex,
    caps: &[Side],
    may_flip: bool,
    triangles: &mut [[u32; 3]],
    sources: &mut [u32],
) -> usize {
    let is_flat = |rows: [u32; 3]| flatness(&Triangle::of(&complex.positions, rows), 1.0).is_some();
    let (mut touched, mut mended) = (HashSet::new(), 0);
    for &side in caps {
        let mate = complex.edges.mate(side);
        if touched.contains(&side.face()) || touched.contains(&mate.face()) {
            continue;
        }
        touched.insert(side.face());
        if !may_flip || mate == side || !complex.edges.is_manifold(side) {
            triangles[side.face()] = COLLAPSED;
            continue;
        }
        touched.insert(mate.face());
        let ([a, b], inserted, apex) = (complex.ends(mate), complex.apex(side), complex.apex(mate));
        let halves = [[a, inserted, apex], [inserted, b, apex]];
        mended += usize::from(!halves.into_iter().any(is_flat));
        [triangles[side.face()], triangles[mate.face()]] = halves.map(|half| at_corners(&complex.rows, half));
        sources[side.face()] = sources[mate.face()];
    }
    mended
}
