//! The walls within one cube, from the materials at its corners.
//!
//! Each side of the cube is divided by its own four corners, so neighbouring cubes agree. The cuts that end at a
//! junction are coned to one point, and the others form loops, which are filled.

use super::Material;
use crate::volume::cases::{CASES, CubeEdge, SIDES, fill};

/// Where in a cube a vertex is.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Place {
    Edge(CubeEdge),
    /// One of [`SIDES`], where a junction passes through.
    Side(usize),
    Centre,
}

/// A piece of a wall's outline. From outside the cube, the greater material is on its right.
#[derive(Clone, Copy)]
struct Cut {
    from: Place,
    to: Place,
    sides: [Material; 2],
}

/// The junctions within a cube: each runs from one of its sides to the hub.
pub struct Star {
    pub sides: Vec<usize>,
    pub hub: Place,
}

/// Calls `face` with each triangle, the material behind it and the lesser one that it faces.
pub fn divide(corners: [Material; 8], mut face: impl FnMut([Place; 3], [Material; 2])) -> Option<Star> {
    let (least, most) = corners.iter().fold((Material::MAX, 0), |(least, most), &own| (least.min(own), most.max(own)));
    if corners.iter().all(|&own| own == least || own == most) {
        let case: usize = (0..8).map(|corner| usize::from(corners[corner] != most) << corner).sum();
        CASES[case].iter().for_each(|&[a, b, c]| face([a, c, b].map(Place::Edge), [most, least]));
        return None;
    }
    let mut cuts = Vec::with_capacity(16);
    (0..6).for_each(|side| cut_side(side, corners, &mut cuts));
    let sides: Vec<usize> = (0..6).filter(|&side| has_junction(SIDES[side].map(|corner| corners[corner]))).collect();
    // A junction that merely passes through needs no vertex in between.
    let hub = if let [first, _] = sides[..] { Place::Side(first) } else { Place::Centre };
    while let Some(first) = cuts.iter().position(|cut| matches!(cut.from, Place::Side(_))) {
        for cut in follow(&mut cuts, first).into_iter().filter(|cut| cut.from != hub && cut.to != hub) {
            face([hub, cut.from, cut.to], cut.sides);
        }
    }
    while !cuts.is_empty() {
        let path = follow(&mut cuts, 0);
        let ring = path.iter().filter_map(|cut| if let Place::Edge(edge) = cut.from { Some(edge) } else { None });
        fill(ring.collect()).for_each(|corners| face(corners.map(Place::Edge), path[0].sides));
    }
    (!sides.is_empty()).then_some(Star { sides, hub })
}

/// Whether three or four materials meet within a square. One that holds a diagonal keeps the others apart.
pub fn has_junction([a, b, c, d]: [Material; 4]) -> bool {
    a != c && b != d && !(a == b && c == d) && !(a == d && b == c)
}

/// The edge of a side that follows one of its corners.
pub fn edge_after(side: usize, corner: usize) -> CubeEdge {
    let [from, to] = [corner, corner + 1].map(|k| SIDES[side][k % 4]);
    (from & to, (from ^ to).ilog2() as usize)
}

fn cut_side(side: usize, corners: [Material; 8], cuts: &mut Vec<Cut>) {
    let at = |corner: usize| corners[SIDES[side][corner % 4]];
    let edge = |corner: usize| Place::Edge(edge_after(side, corner));
    let mut add = |from: Place, to: Place, [left, right]: [Material; 2]| {
        cuts.push(if right > left {
            Cut { from, to, sides: [right, left] }
        } else {
            Cut { from: to, to: from, sides: [left, right] }
        });
    };
    let square = [0, 1, 2, 3].map(at);
    if has_junction(square) {
        (0..4).filter(|&k| at(k) != at(k + 1)).for_each(|k| add(edge(k), Place::Side(side), [at(k), at(k + 1)]));
        return;
    }
    let diagonals = (0..2).filter(|&k| at(k) == at(k + 2)).map(at);
    let connected = diagonals.max().unwrap_or(at(0));
    for entry in (0..4).filter(|&k| at(k) == connected && at(k + 1) != connected) {
        if let Some(exit) = (entry + 1..entry + 4).find(|&k| at(k + 1) == connected) {
            add(edge(entry), edge(exit), [connected, at(exit)]);
        }
    }
}

/// Takes out the cuts from one on, up to a junction or once round.
fn follow(cuts: &mut Vec<Cut>, first: usize) -> Vec<Cut> {
    let mut path = vec![cuts.swap_remove(first)];
    while let at @ Place::Edge(_) = path[path.len() - 1].to
        && let Some(next) = cuts.iter().position(|cut| cut.from == at)
    {
        path.push(cuts.swap_remove(next));
    }
    path
}
