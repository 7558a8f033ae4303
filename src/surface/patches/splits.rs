//! Finds the vertices that split a straight edge.
//!
//! SolidWorks adds such vertices to the rims of holes, and every T-junction is one. They lie on a chord, inside the
//! surface, and so say nothing of it. The chord's ends speak for them.

use super::facets::Facets;
use crate::geometry::{reject, unit};
use crate::parallel::tabulate;
use crate::surface::{HalfEdge, NONE};

/// An edge is followed through at most this many further vertices on each side.
const LONGEST_RUN: usize = 8;

/// A vertex with more borders is a corner.
const MOST_BORDERS: usize = 12;

/// For each vertex, the ends of the straight border that runs through it, or `NONE`.
pub fn find(facets: &Facets) -> Vec<[u32; 2]> {
    let complex = facets.complex;
    let is_between = |vertex: u32, ends: [u32; 2]| {
        let [back, ahead] = ends.map(|end| complex.positions[end as usize] - complex.positions[vertex as usize]);
        back.dot(&ahead) < 0.0 && reject(ahead, &unit(ahead - back)).norm() <= facets.tolerance
    };
    let is_border =
        |side: HalfEdge| complex.edges.twin(side).is_none_or(|twin| facets.of[twin.face()] != facets.of[side.face()]);
    let firsts = complex.first_corners(&complex.edges.cuts());
    let nearest = tabulate(firsts.len(), |vertex| {
        let first = firsts[vertex];
        let before_cut = complex.edges.twin(first).is_none().then(|| complex.origin(first.next()));
        let fan = complex.fan_from(first).filter(|corner| is_border(corner.previous()));
        let around: Vec<u32> = before_cut.into_iter().chain(fan.map(|corner| complex.apex(corner))).collect();
        let around = if around.len() <= MOST_BORDERS { &around[..] } else { &[] };
        let mut pairs = (0..around.len()).flat_map(|k| around[..k].iter().map(move |&other| [around[k], other]));
        pairs.find(|&ends| is_between(vertex as u32, ends)).unwrap_or([NONE; 2])
    });
    tabulate(nearest.len(), |vertex| {
        let mut ends = nearest[vertex];
        for side in (0..2).filter(|_| nearest[vertex][0] != NONE) {
            let mut last = vertex as u32;
            for _ in 0..LONGEST_RUN {
                let Some(back) = nearest[ends[side] as usize].iter().position(|&end| end == last) else { break };
                let next = nearest[ends[side] as usize][1 - back];
                if !is_between(vertex as u32, [next, ends[1 - side]]) {
                    break;
                }
                last = std::mem::replace(&mut ends[side], next);
            }
        }
        ends
    })
}
