//! Finds the edges that bend far more than the surface beside them.
//!
//! On a smooth surface, however coarse, the section across an edge goes on turning on both sides. At a crease, it
//! does all its turning at once.

use super::bends::Bends;
use super::network::{self, Demands};
use crate::parallel::select;
use crate::surface::edges::HalfEdge;

/// An edge that bends by fewer degrees is a crease only beside a flat.
pub const GENTLE: f64 = 20.0;

/// An edge that bends by this many degrees more than noise does is no step of a curve, whatever is beside it.
const OBVIOUS: f64 = 80.0;

/// How many times the turn beside it a crease bends. The tightest ring of the Utah teapot reaches 3.3.
const MARGIN: f64 = 3.7;

/// Edges that the section crosses on each side.
const REACH: f64 = 3.0;

/// The sorted edges that stand out, form lines, and bend by more degrees than `noise` does.
pub fn lines(bends: &Bends, cuts: &[HalfEdge], noise: f64) -> Vec<HalfEdge> {
    let bent = bends.above(GENTLE.max(noise));
    let stands_out = |side: HalfEdge| {
        let beside = turn_beside(bends, side).max(turn_beside(bends, bends.complex.edges.mate(side)));
        bends.degrees(side) > (MARGIN * beside).min(OBVIOUS + noise)
    };
    let candidates = select(bent.len(), |k| stands_out(bent[k]).then_some(bent[k]));
    // The rougher the mesh, the longer the lines that chance makes: about one edge for each degree.
    network::lines(bends, cuts, candidates, Demands { edges: noise, bend_in_gap: 0.5 })
}

/// How far the section turns from a side's face, before it meets another crease.
fn turn_beside(bends: &Bends, side: HalfEdge) -> f64 {
    let crossings = bends.section(side).take(REACH as usize);
    let smooth = crossings.take_while(|crossing| bends.degrees(crossing.side) <= OBVIOUS);
    let turned = smooth.scan(0.0, |total, crossing| {
        *total += bends.turn(crossing);
        Some(total.abs())
    });
    turned.fold(0.0, f64::max)
}
