//! The cases of marching cubes (Lorensen and Cline, 1987), derived from one rule. The offsets of a cube's corner along
//! x, y and z are the bits of its number.

use std::sync::LazyLock;

/// An edge of the unit cube: its lower corner and its axis.
pub type CubeEdge = (usize, usize);

/// The triangles for each set of inside corners, wound to face outwards. Inside corners that meet only across a
/// diagonal are kept apart.
pub static CASES: LazyLock<Vec<Vec<[CubeEdge; 3]>>> = LazyLock::new(|| (0..256).map(triangulate_case).collect());

/// The corners of each side of the cube, counter-clockwise from outside.
pub const SIDES: [[usize; 4]; 6] = [[0, 4, 6, 2], [1, 3, 7, 5], [0, 1, 5, 4], [2, 6, 7, 3], [0, 2, 3, 1], [4, 5, 7, 6]];

/// Cuts off each run of inside corners on each side, and fills the loops that the cuts form. Neighbouring cubes cut
/// their common side alike, so the surface has no holes.
fn triangulate_case(case: usize) -> Vec<[CubeEdge; 3]> {
    let mut cuts = Vec::new();
    for side in SIDES {
        let inside = |i: usize| case >> side[i % 4] & 1 == 1;
        let edge = |i: usize| (side[i % 4] & side[(i + 1) % 4], (side[i % 4] ^ side[(i + 1) % 4]).ilog2() as usize);
        for entry in (0..4).filter(|&i| !inside(i) && inside(i + 1)) {
            cuts.extend((entry + 1..entry + 4).find(|&i| !inside(i + 1)).map(|exit| (edge(entry), edge(exit))));
        }
    }
    let mut triangles = Vec::new();
    while let Some(&(start, _)) = cuts.first() {
        let (mut ring, mut at) = (Vec::new(), start);
        while let Some(found) = cuts.iter().position(|cut| cut.0 == at) {
            ring.push(at);
            at = cuts.swap_remove(found).1;
        }
        triangles.extend(fill(ring));
    }
    triangles
}

/// A fan across a loop of cuts.
pub fn fill(mut ring: Vec<CubeEdge>) -> impl Iterator<Item = [CubeEdge; 3]> {
    // A diagonal within a side of the cube could coincide with one of the neighbour's.
    for _ in 0..ring.len() {
        if ring[2..ring.len() - 1].iter().any(|&other| share_a_side(ring[0], other)) {
            ring.rotate_left(1);
        }
    }
    (2..ring.len()).map(move |k| [ring[0], ring[k - 1], ring[k]])
}

fn share_a_side(a: CubeEdge, b: CubeEdge) -> bool {
    (0..3).any(|axis| axis != a.1 && axis != b.1 && (a.0 ^ b.0) >> axis & 1 == 0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_case_has_its_border_and_nothing_else_on_the_cubes_sides() {
        for (case, faces) in CASES.iter().enumerate() {
            assert_eq!(faces.is_empty(), case == 0 || case == 255);
            let edges: Vec<_> = faces.iter().flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]).collect();
            for &(from, to) in &edges {
                assert_eq!(share_a_side(from, to), !edges.contains(&(to, from)), "case {case:08b}");
            }
        }
    }
}
