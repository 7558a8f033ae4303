//! Picks the edges that bend far more than those beside them.
//!
//! On a smooth surface, however coarse, an edge has neighbours of about its direction that bend about as much.

use rayon::prelude::*;

use super::{Bends, holds};
use crate::geometry::unit;
use crate::surface::Side;

/// An edge that bends by more degrees needs no comparison.
const OBVIOUS: f64 = 80.0;

/// One that bends by more is compared only with the other edges of its two faces.
const SHARP: f64 = 65.0;

/// How many times its rivals an edge must bend. Regular solids tie at 4, so rounding must not decide there.
const MARGIN: f64 = 4.01;

/// Those of the sorted edges `bent` that stand out.
pub fn outstanding(bends: &Bends, bent: &[Side]) -> Vec<Side> {
    let is_sharp = |&side: &Side| {
        let degrees = bends.degrees(side);
        degrees > OBVIOUS || (degrees > SHARP && degrees > MARGIN * near_rival(bends, side, &[]))
    };
    let sharp: Vec<Side> = bent.par_iter().copied().filter(is_sharp).collect();
    let stands_out = |&side: &Side| {
        let limit = bends.degrees(side) / MARGIN;
        holds(&sharp, side) || (near_rival(bends, side, &sharp) < limit && far_rival(bends, side, &sharp) < limit)
    };
    bent.par_iter().copied().filter(stands_out).collect()
}

/// How much of its bend `other` spends in the direction that `side` bends in.
fn rivalry(bends: &Bends, side: Side, other: Side, exempt: &[Side]) -> f64 {
    let cosine = unit(bends.complex.vector(side)).dot(&unit(bends.complex.vector(other)));
    if holds(exempt, bends.owner(other)) { 0.0 } else { bends.degrees(other) * cosine * cosine }
}

/// The strongest rival in the edge's own faces. One at an obtuse angle continues the edge, and is no rival.
fn near_rival(bends: &Bends, side: Side, exempt: &[Side]) -> f64 {
    let complex = bends.complex;
    let pairs = complex.edges.ring(side).flat_map(|own| [(own, own.next()), (own, own.previous())]);
    let acute = pairs.filter(|&(own, other)| complex.vector(own).dot(&complex.vector(other)) < 0.0);
    acute.map(|(_, other)| rivalry(bends, side, other, exempt)).fold(0.0, f64::max)
}

/// The strongest rival up to two faces further out that does not touch the edge.
fn far_rival(bends: &Bends, side: Side, exempt: &[Side]) -> f64 {
    let complex = bends.complex;
    let onward = |entry: Side| [entry.next(), entry.previous()];
    let across = |exit: Side| complex.edges.twin(exit).filter(|_| !holds(exempt, bends.owner(exit)));
    let second = || complex.edges.ring(side).flat_map(onward).filter_map(across).flat_map(onward);
    let third = second().filter_map(across).flat_map(onward);
    let ends = complex.ends(side);
    let apart = second().chain(third).filter(|&other| complex.ends(other).iter().all(|end| !ends.contains(end)));
    apart.map(|other| rivalry(bends, side, other, exempt)).fold(0.0, f64::max)
}
