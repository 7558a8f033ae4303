//! Gives each fan of faces around a vertex a node of its own.

use std::collections::HashSet;

use super::complex::Complex;
use super::edges::HalfEdge;
use super::flag;
use crate::parallel::{sum, tabulate};

/// Splits the vertices that have several fans, and tips into single corners. Returns the first corner of each fan.
pub fn separate(complex: &mut Complex, cuts: &[HalfEdge], tip_rows: &[u32]) -> Vec<HalfEdge> {
    let firsts = complex.first_corners(cuts);
    let fan_size = |vertex: usize| {
        let small = complex.edges.small_closed_fan::<8>(firsts[vertex]);
        small.unwrap_or_else(|| complex.fan_from(firsts[vertex]).count())
    };
    if tip_rows.is_empty() && sum(firsts.len(), fan_size) == 3 * complex.triangles.len() {
        return firsts;
    }
    let is_tip = |vertex: usize| tip_rows.binary_search(&complex.rows[vertex]).is_ok();
    let valences: Vec<u32> = complex.gather(|_| [1; 3]);
    let splits = tabulate(valences.len(), |vertex| is_tip(vertex) || fan_size(vertex) != valences[vertex] as usize);
    let mut corners = complex.edges.select(|corner| splits[complex.origin(corner) as usize]);
    // An open fan must be walked from its start.
    corners.sort_by_key(|&corner| complex.edges.twin(corner).is_some());

    let (mut originals, mut moves, mut seen) = (Vec::new(), Vec::new(), HashSet::new());
    for first in corners {
        if seen.contains(&first) {
            continue;
        }
        let vertex = complex.origin(first);
        let copy = (firsts.len() + originals.len()) as u32;
        originals.push(vertex);
        for corner in complex.fan_from(first).take(if is_tip(vertex as usize) { 1 } else { usize::MAX }) {
            seen.insert(corner);
            moves.push((corner, copy));
        }
    }
    for (corner, copy) in moves {
        complex.triangles[corner.face()][corner.corner()] = copy;
    }
    complex.add_copies(&originals);
    complex.first_corners(cuts)
}

/// What each node lies on.
pub fn flags(complex: &Complex, cuts: &[HalfEdge], tip_rows: &[u32]) -> Vec<u8> {
    let tip = |row: &u32| if tip_rows.binary_search(row).is_ok() { flag::TIP | flag::CREASE } else { 0 };
    let mut flags = tabulate(complex.rows.len(), |node| tip(&complex.rows[node]));
    for &cut in cuts {
        let kind = match complex.edges.ring(cut).take(3).count() {
            1 => flag::BORDER,
            2 => flag::CREASE,
            _ => flag::NON_MANIFOLD,
        };
        complex.edges.ring(cut).flat_map(|side| complex.ends(side)).for_each(|node| flags[node as usize] |= kind);
    }
    flags
}
