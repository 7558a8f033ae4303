//! Keeps the candidate creases that form lines, and closes short gaps in them.

use std::collections::HashMap;

use super::bends::{Bends, union};
use crate::geometry::unit;
use crate::surface::edges::HalfEdge;
use crate::surface::union_find::UnionFind;

/// Real creases close up or run to a border. Noise makes short twigs.
const EDGES_PER_LOOSE_END: f64 = 15.0;

/// A smaller loop is a fold in a scan. A tetrahedron has this many edges.
const SMALLEST_LOOP: f64 = 6.0;

/// The most edges that a gap spans.
const LONGEST_GAP: f64 = 3.0;

/// A line goes on along an edge that turns by less than 45° from it.
const STRAIGHT_ON: f64 = 0.7;

/// What is asked of one kind of line.
#[derive(Clone, Copy, Default)]
pub struct Demands {
    /// The fewest edges.
    pub edges: f64,
    /// The least bend of an edge that closes a gap, as a share of the last one's.
    pub bend_in_gap: f64,
}

/// The edges of the networks that are kept, sorted. Lines may end on `cuts`.
pub fn lines(bends: &Bends, cuts: &[HalfEdge], mut candidates: Vec<HalfEdge>, demands: Demands) -> Vec<HalfEdge> {
    if candidates.is_empty() {
        return candidates;
    }
    let complex = bends.complex;
    let mut anchored = vec![false; complex.positions.len()];
    cuts.iter().flat_map(|&cut| complex.ends(cut)).for_each(|end| anchored[end as usize] = true);
    let degrees = |edges: &[HalfEdge]| {
        let mut degrees = vec![0u8; anchored.len()];
        for end in edges.iter().flat_map(|&side| complex.ends(side)) {
            degrees[end as usize] = degrees[end as usize].saturating_add(1);
        }
        degrees
    };

    let before = degrees(&candidates);
    let arrivals = candidates.iter().flat_map(|&side| complex.edges.ring(side));
    let loose = arrivals.filter(|&side| before[complex.origin(side.next()) as usize] == 1);
    let is_goal = |vertex: u32| before[vertex as usize] > 0 || anchored[vertex as usize];
    let bridges: Vec<HalfEdge> =
        loose.filter_map(|side| bridge(bends, side, demands.bend_in_gap, is_goal)).flatten().collect();
    candidates = union(&[&candidates, &bridges]);

    let (after, mut networks) = (degrees(&candidates), UnionFind::new(anchored.len()));
    candidates.iter().for_each(|&side| networks.join(complex.ends(side)));
    let mut tallies = HashMap::<u32, Tally>::new();
    for ends in candidates.iter().map(|&side| complex.ends(side)) {
        let tally = tallies.entry(networks.find(ends[0])).or_default();
        tally.edges += 1;
        tally.loose_ends += ends.iter().filter(|&&end| after[end as usize] == 1 && !anchored[end as usize]).count();
        tally.anchored |= ends.iter().any(|&end| anchored[end as usize]);
    }
    candidates.retain(|&side| tallies[&networks.find(complex.origin(side))].is_line(demands.edges));
    candidates
}

#[derive(Default)]
struct Tally {
    edges: usize,
    loose_ends: usize,
    anchored: bool,
}

impl Tally {
    fn is_line(&self, fewest: f64) -> bool {
        let edges = self.edges as f64;
        edges >= fewest.max(EDGES_PER_LOOSE_END * self.loose_ends as f64) && (self.anchored || edges >= SMALLEST_LOOP)
    }
}

/// The edges that lead straight on from the end of `arrival` to a goal, if a few with a `share` of its bend do.
fn bridge(bends: &Bends, mut arrival: HalfEdge, share: f64, is_goal: impl Fn(u32) -> bool) -> Option<Vec<HalfEdge>> {
    let (complex, least, mut path) = (bends.complex, bends.degrees(arrival) * share, Vec::new());
    while path.len() < LONGEST_GAP as usize {
        let heading = unit(complex.vector(arrival));
        let onward = complex
            .fan_from(arrival.next())
            .filter(|&side| bends.degrees(side) >= least && unit(complex.vector(side)).dot(&heading) > STRAIGHT_ON);
        arrival = onward.max_by(|&a, &b| bends.degrees(a).total_cmp(&bends.degrees(b)))?;
        path.push(bends.owner(arrival));
        if is_goal(complex.origin(arrival.next())) {
            return Some(path);
        }
    }
    None
}
