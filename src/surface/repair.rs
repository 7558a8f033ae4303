//! Turns any triangles into a complex with no repeated face, no crack and no face without area.
//!
//! Each round looks for one kind of fault, mends it and links the edges anew. A clean mesh takes one look.

use std::collections::HashSet;
use std::mem::take;

use super::borders::Borders;
use super::complex::Complex;
use super::edges::HalfEdge;
use super::order;
use super::stitch::{self, Tolerance};
use super::union_find::UnionFind;
use crate::Vec3;
use crate::doubt::Doubt;
use crate::geometry::{Triangle, at_corners};
use crate::parallel::{first_where, pick, select};

/// A face thinner than this share of its length has no reliable normal in single precision.
const NEEDLE: f64 = 1e-6;

/// A face whose apex is this near to the middle of its long side is a T-junction that was filled in.
const CAP: f64 = 1e-4;

/// A cap's short sides are at least this many times its height.
const CAP_SIDE: f64 = 100.0;

/// Squares of the areas of smaller faces would underflow.
const SMALLEST_EDGE: f64 = 1e-36;

/// After this many rounds of flips and splits, flat faces are dropped and T-junctions are left.
const ROUNDS: usize = 12;

/// In a mesh of nothing but flat faces, a face must be thinner by this factor to count as one.
const LAST_RESORT: f64 = 1e-6;

pub struct Repaired {
    pub complex: Complex,
    /// One side of each edge that is cut.
    pub cuts: Vec<HalfEdge>,
    /// For each face, the input triangle that it lies in.
    pub sources: Vec<u32>,
    /// The rows that were joined, if any were.
    pub joined: Option<UnionFind>,
    /// Faces that were collapsed or flat.
    pub degenerate: usize,
    pub repeated: usize,
    pub t_junctions: usize,
    pub gaps: Option<Doubt>,
}

/// How a face lacks area.
#[derive(Clone, Copy)]
enum Flat {
    /// This side is next to nothing.
    Needle(usize),
    /// The apex lies on this side.
    Cap(usize),
}

pub fn repair(points: &[Vec3], input: &[[u32; 3]], tolerance: Tolerance) -> Repaired {
    let repaired = repair_within(points, input, tolerance, 1.0);
    if repaired.sources.is_empty() { repair_within(points, input, tolerance, LAST_RESORT) } else { repaired }
}

/// The first kind of fault that a complex has.
enum Fault {
    Repeats(Vec<usize>),
    /// Pairs of vertices that are one point.
    Copies(Vec<[u32; 2]>),
    Caps(Vec<HalfEdge>),
    TJunctions(Vec<(HalfEdge, Vec<u32>)>),
}

/// `strictness` scales the heights below which a face is flat.
fn repair_within(points: &[Vec3], input: &[[u32; 3]], tolerance: Tolerance, strictness: f64) -> Repaired {
    let mut sources = order::along_morton_curve(points, input);
    let mut triangles = pick(input, &sources);
    let (mut joined, mut repeated, mut flipped, mut t_junctions, mut round) = (None::<UnionFind>, 0, 0, 0, 0);
    loop {
        drop_collapsed(&mut triangles, &mut sources);
        let complex = Complex::new(points, triangles);
        let (cuts, mut gaps) = (complex.edges.cuts(), None);
        let open = if tolerance.keeps_borders { &[][..] } else { &cuts };
        let fault = (some(repeats(&complex, &sources)).map(Fault::Repeats))
            .or_else(|| some(stitch::matching_ends(&complex, open, tolerance)).map(Fault::Copies))
            .or_else(|| flat_faces(&complex, strictness))
            .or_else(|| {
                let borders = Borders::new(&complex, open);
                gaps = borders.gaps();
                some(borders.t_junctions(tolerance)).filter(|_| round < ROUNDS).map(Fault::TJunctions)
            });
        let Some(fault) = fault else {
            let degenerate = input.len() + t_junctions + flipped - sources.len() - repeated;
            return Repaired { complex, cuts, sources, joined, degenerate, repeated, t_junctions, gaps };
        };

        triangles = complex.row_triangles();
        match fault {
            Fault::Repeats(faces) => {
                repeated += faces.len();
                faces.into_iter().for_each(|face| triangles[face] = COLLAPSED);
            }
            Fault::Copies(pairs) => {
                let sets = joined.get_or_insert_with(|| UnionFind::new(points.len()));
                pairs.into_iter().for_each(|ends| sets.join(ends.map(|end| complex.rows[end as usize])));
                triangles.as_flattened_mut().iter_mut().for_each(|row| *row = sets.find(*row));
            }
            Fault::Caps(caps) => {
                round += 1;
                flipped += flip_caps(&complex, &caps, round <= ROUNDS, &mut triangles, &mut sources);
            }
            Fault::TJunctions(splits) => {
                round += 1;
                t_junctions += split_faces(&complex, &splits, &mut triangles, &mut sources);
            }
        }
    }
}

fn some<T>(found: Vec<T>) -> Option<Vec<T>> {
    (!found.is_empty()).then_some(found)
}

/// Fans each face about the vertices on one of its sides. Returns how many vertices that took in.
fn split_faces(
    complex: &Complex,
    splits: &[(HalfEdge, Vec<u32>)],
    triangles: &mut Vec<[u32; 3]>,
    sources: &mut Vec<u32>,
) -> usize {
    let (before, mut splits) = (triangles.len(), splits.iter().peekable());
    for (face, (whole, source)) in take(triangles).into_iter().zip(take(sources)).enumerate() {
        // Its other sides wait for the next round.
        if let Some((side, between)) = std::iter::from_fn(|| splits.next_if(|split| split.0.face() == face)).last() {
            let ([from, to], apex) = (complex.ends(*side), complex.apex(*side));
            let chain = [&[from], &between[..], &[to]].concat();
            triangles.extend(chain.array_windows().map(|&[a, b]| at_corners(&complex.rows, [a, b, apex])));
        } else {
            triangles.push(whole);
        }
        sources.resize(triangles.len(), source);
    }
    triangles.len() - before
}

/// Overwrites a face that the next round is to drop.
const COLLAPSED: [u32; 3] = [0; 3];

fn drop_collapsed(triangles: &mut Vec<[u32; 3]>, sources: &mut Vec<u32>) {
    let distinct = |&[a, b, c]: &[u32; 3]| (a != b) & (b != c) & (c != a);
    if first_where(triangles, |triangle| !distinct(&triangle)).is_some() {
        (*triangles, *sources) = triangles.iter().zip(&*sources).filter(|(triangle, _)| distinct(triangle)).unzip();
    }
}

/// The faces with the same vertices as one that the input has earlier.
fn repeats(complex: &Complex, sources: &[u32]) -> Vec<usize> {
    let edges = &complex.edges;
    let is_suspect = |face: usize| {
        let side = HalfEdge::new(face, 0);
        match edges.twin(side) {
            // Two faces that share two edges share all their vertices.
            Some(twin) if edges.mate(HalfEdge::new(face, 1)).face() == twin.face() => true,
            Some(twin) => edges.twin(HalfEdge::new(face, 1)).is_none() && complex.apex(twin) == complex.apex(side),
            None => !edges.is_border(side),
        }
    };
    let describe = |face: usize| {
        let mut vertices = complex.triangles[face];
        vertices.sort_unstable();
        (vertices, sources[face], face)
    };
    let mut suspects = select(sources.len(), |face| is_suspect(face).then(|| describe(face)));
    suspects.sort_unstable();
    suspects.chunk_by(|a, b| a.0 == b.0).flat_map(|copies| &copies[1..]).map(|copy| copy.2).collect()
}

/// Needles go first, since joining their ends may remove caps too.
fn flat_faces(complex: &Complex, strictness: f64) -> Option<Fault> {
    let (mut needles, mut caps) = (Vec::new(), Vec::new());
    let flat = |face: usize| Some((face, flatness(&complex.triangle(face), strictness)?));
    for (face, flat) in select(complex.triangles.len(), flat) {
        match flat {
            Flat::Needle(short) => needles.push(complex.ends(HalfEdge::new(face, short))),
            Flat::Cap(long) => caps.push(HalfEdge::new(face, long)),
        }
    }
    some(needles).map(Fault::Copies).or(some(caps).map(Fault::Caps))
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
    caps: &[HalfEdge],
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
