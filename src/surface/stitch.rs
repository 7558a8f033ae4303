//! Finds the vertices to join so that open edges which lie on one another become one.

use std::collections::HashSet;

use rayon::prelude::*;

use super::complex::{Complex, NONE};
use super::edges::HalfEdge;
use super::union_find::UnionFind;
use crate::Vec3;
use crate::parallel::{select, tabulate};

/// Two vertices coincide within this share of the shortest open edge at either. Cracks from rounding are narrower,
/// and gaps that are meant are wider.
const GAP: f64 = 0.01;

/// Sweeping along this direction keeps points apart that share a coordinate plane.
const SWEEP: Vec3 = Vec3::new(0.431_877, 0.573_263, 0.696_312);

/// How near open edges must come to be stitched.
#[derive(Clone, Copy)]
pub struct Tolerance {
    /// The user's distance, or zero.
    pub weld: f64,
    pub keeps_borders: bool,
}

impl Tolerance {
    /// Welding reaches no further than this share of an edge, so that a border cannot collapse along itself.
    pub const WIDEST: f64 = 0.4;

    /// The distance for an edge of this length, in a face of this width.
    pub fn along(self, length: f64, width: f64) -> f64 {
        (GAP * length.min(width)).max(self.weld.min(Self::WIDEST * length.min(width)))
    }
}

/// Pairs of vertices to join. Only whole edges match, so bodies that touch in a point stay apart.
pub fn matching_ends(complex: &Complex, cuts: &[HalfEdge], tolerance: Tolerance) -> Vec<[u32; 2]> {
    let open: Vec<HalfEdge> = cuts.iter().copied().filter(|&side| complex.edges.is_border(side)).collect();
    if open.is_empty() {
        return Vec::new();
    }
    let ends = tabulate(open.len(), |k| complex.ends(open[k]));
    let places = coincident(&complex.positions, &ends, tolerance);
    let mut edges = tabulate(open.len(), |k| {
        let ([a, b], [at_a, at_b]) = (ends[k], ends[k].map(|end| places[end as usize]));
        if at_a <= at_b { ([at_a, at_b], [a, b], open[k]) } else { ([at_b, at_a], [b, a], open[k]) }
    });
    edges.par_sort_unstable();
    let pairs = || edges.array_windows().filter(|[a, b]| a.0 == b.0);
    let mut joins: Vec<_> = pairs().flat_map(|[(_, a, _), (_, b, _)]| [[a[0], b[0]], [a[1], b[1]]]).collect();
    joins.extend(doubled_sheets(complex, pairs().map(|[a, b]| [a.2, b.2]).collect()));
    joins.retain(|[a, b]| a != b);
    joins
}

/// A sheet that is there twice, as exporters add back faces, must not be stitched into a pouch. Its copies are joined
/// throughout, starting from pairs of sides that match, and its faces are then seen to repeat.
fn doubled_sheets(complex: &Complex, mut pending: Vec<[HalfEdge; 2]>) -> Vec<[u32; 2]> {
    let (position, mut seen, mut joins) =
        (|vertex: u32| complex.positions[vertex as usize], HashSet::new(), Vec::new());
    while let Some([a, b]) = pending.pop() {
        let apexes = [a, b].map(|side| complex.apex(side));
        if a.face() == b.face() || position(apexes[0]) != position(apexes[1]) || !seen.insert([a.face(), b.face()]) {
            continue;
        }
        joins.push(apexes);
        let is_reversed = complex.vector(a).dot(&complex.vector(b)) < 0.0;
        let others = if is_reversed { [b.previous(), b.next()] } else { [b.next(), b.previous()] };
        for (own, other) in [a.next(), a.previous()].into_iter().zip(others) {
            pending.extend(complex.edges.twin(own).zip(complex.edges.twin(other)).map(<[HalfEdge; 2]>::from));
        }
    }
    joins
}

/// Names each end of an open edge by the lowest vertex that coincides with it.
fn coincident(positions: &[Vec3], open: &[[u32; 2]], tolerance: Tolerance) -> Vec<u32> {
    let mut reach = vec![f64::INFINITY; positions.len()];
    for &[a, b] in open {
        let gap = tolerance.along((positions[a as usize] - positions[b as usize]).norm(), f64::INFINITY);
        for end in [a, b].into_iter().filter(|_| gap > 0.0) {
            reach[end as usize] = reach[end as usize].min(gap);
        }
    }
    let origin = positions[open[0][0] as usize];
    let mut swept = select(positions.len(), |vertex| {
        reach[vertex].is_finite().then(|| (SWEEP.dot(&(positions[vertex] - origin)), vertex as u32))
    });
    swept.par_sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));

    // Exact copies go first, so that a pile of them is not compared pair by pair.
    let mut sets = UnionFind::new(positions.len());
    swept.dedup_by(|&mut (_, copy), &mut (_, kept)| {
        let same = positions[copy as usize] == positions[kept as usize];
        if same {
            sets.join([kept, copy]);
            reach[kept as usize] = reach[kept as usize].min(reach[copy as usize]);
        }
        same
    });
    for (index, &(along, a)) in swept.iter().enumerate() {
        let ahead = swept[index + 1..].iter().take_while(|other| other.0 - along <= reach[a as usize]);
        for &(_, b) in ahead {
            if (positions[a as usize] - positions[b as usize]).norm() <= reach[a as usize].min(reach[b as usize]) {
                sets.join([a, b]);
            }
        }
    }
    let mut places = vec![NONE; positions.len()];
    open.as_flattened().iter().for_each(|&end| places[end as usize] = sets.find(end));
    places
}
