//! How much of a mesh's bending is noise, whatever caused it: a scanner, voxels or rounding.
//!
//! Over a few faces, a section of a smooth or creased shape turns one way. A rough one turns back and forth.

use super::bends::Bends;
use crate::percentiles::Percentiles;
use crate::surface::edges::Side;

/// Faces that stand for the mesh.
const SAMPLE: usize = 1000;

/// Edges that a section crosses on each side: enough to span the tread of a staircase.
const REACH: f64 = 6.0;

/// A face is part of a design, and no noise, if its longest side squared is this share of the whole area,
const LARGE_SHARE: f64 = 0.01;
/// or if it has this many times the mean face's area.
const LARGE_RATIO: f64 = 2.5;

/// The degrees by which sections turn both ways, weighted by area.
pub fn of_sections(bends: &Bends) -> Option<Percentiles> {
    both_ways(bends, REACH as usize, false)
}

/// The same close to the edges that bend at all. It shows the risers of a staircase whose treads are too wide for a
/// section to span, since a design seldom turns back within a face or two.
pub fn of_risers(bends: &Bends) -> Option<Percentiles> {
    both_ways(bends, REACH as usize / 2, true)
}

fn both_ways(bends: &Bends, reach: usize, at_bends: bool) -> Option<Percentiles> {
    let (complex, count) = (bends.complex, bends.complex.triangles.len());
    // An odd stride does not fall into step with the pairs of faces that quads make.
    let faces = || (0..count).step_by((count / SAMPLE) | 1);
    let area = |face: usize| complex.triangle(face).area();
    let mean = faces().map(area).sum::<f64>() / faces().count() as f64;
    let is_small = |face: usize| {
        let longest = complex.triangle(face).squared_lengths().into_iter().fold(0.0, f64::max);
        longest < LARGE_SHARE * mean * count as f64 && area(face) < LARGE_RATIO * mean
    };
    let own = |side: Side| at_bends.then(|| bends.turn_at(side));
    let least_turn = |side: Side| {
        let halves = complex.edges.ring(side).take(2).flat_map(|half| bends.section(half).take(reach));
        let turns = halves.map(|crossing| bends.turn(crossing)).chain(own(side));
        let [convex, concave] = turns.fold([0.0; 2], |[up, down], turn| [turn.max(up), (-turn).max(down)]);
        convex.min(concave)
    };
    let weighted = |side: Side| (if is_small(side.face()) { least_turn(side) } else { 0.0 }, area(side.face()));
    Percentiles::new(faces().flat_map(Side::of).filter(|&side| !(at_bends && bends.is_level(side))).map(weighted))
}
