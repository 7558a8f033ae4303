//! Finds the vertices to join so that open edges which lie on one another become one.

use rayon::prelude::*;

use super::complex::{Complex, NONE};
use super::edges::Side;
use super::sets::Sets;
use crate::Vec3;

/// Two vertices coincide within this share of the shortest open edge at either. Cracks from single precision are
/// far narrower, and gaps that are meant are far wider.
const GAP: f64 = 1e-3;

/// Sweeping along this direction keeps points apart that share a coordinate plane.
const SWEEP: Vec3 = Vec3::new(0.431_877, 0.573_263, 0.696_312);

/// Pairs of vertices to join. Only whole edges match, so bodies that touch in a point stay apart.
pub fn matching_ends(complex: &Complex, cuts: &[Side]) -> Vec<[u32; 2]> {
    let open: Vec<[u32; 2]> =
        cuts.iter().filter(|&&side| complex.edges.is_border(side)).map(|&side| complex.ends(side)).collect();
    if open.is_empty() {
        return Vec::new();
    }
    let places = coincident(&complex.positions, &open);
    let place_first = |&[a, b]: &[u32; 2]| {
        let (at_a, at_b) = (places[a as usize], places[b as usize]);
        if at_a <= at_b { ([at_a, at_b], [a, b]) } else { ([at_b, at_a], [b, a]) }
    };
    let mut edges: Vec<_> = open.par_iter().map(place_first).collect();
    edges.par_sort_unstable();
    let neighbours = edges.iter().zip(&edges[1..]).filter(|(a, b)| a.0 == b.0);
    neighbours.flat_map(|((_, a), (_, b))| [[a[0], b[0]], [a[1], b[1]]]).filter(|[a, b]| a != b).collect()
}

/// Names each end of an open edge by the lowest vertex that coincides with it.
fn coincident(positions: &[Vec3], open: &[[u32; 2]]) -> Vec<u32> {
    let mut reach = vec![f64::INFINITY; positions.len()];
    for &[a, b] in open {
        let gap = GAP * (positions[a as usize] - positions[b as usize]).norm();
        for end in [a, b].into_iter().filter(|_| gap > 0.0) {
            reach[end as usize] = reach[end as usize].min(gap);
        }
    }
    let origin = positions[open[0][0] as usize];
    let mut swept: Vec<(f64, u32)> = (0..positions.len())
        .into_par_iter()
        .filter(|&vertex| reach[vertex].is_finite())
        .map(|vertex| (SWEEP.dot(&(positions[vertex] - origin)), vertex as u32))
        .collect();
    swept.par_sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));

    // Exact copies go first, so that a pile of them is not compared pair by pair.
    let mut sets = Sets::new(positions.len());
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
