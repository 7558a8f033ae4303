//! Finds the points of cones: corners that no crease leads to.
//!
//! The section through a tip turns at the tip alone. A rounded point or a spike of noise also turns at the ring of
//! edges around it.

use super::bends::{Bends, holds};
use crate::Vec3;
use crate::geometry::angle_between;
use crate::parallel::select;
use crate::surface::edges::HalfEdge;

/// How many times the bend of its ring the section through a tip turns.
const MARGIN: f64 = 6.0;

/// A point with fewer faces around it is a corner of a coarse mesh.
const FEWEST_FACES: f64 = 7.0;

/// The sorted rows of the tips at which a section turns by over `least` degrees. `creases` are sorted.
pub fn find(bends: &Bends, cuts: &[HalfEdge], creases: &[HalfEdge], least: f64) -> Vec<u32> {
    let complex = bends.complex;
    // The edges of a cone bend by π times the turn of its section. Most vertices fail this cheaper test.
    let (totals, least_total): (Vec<f32>, _) = (complex.gather(|face| bends.chords[face]), 2.0 * least.to_radians());
    let pointed = select(totals.len(), |vertex| (f64::from(totals[vertex]) > least_total).then_some(vertex));
    if pointed.is_empty() {
        return Vec::new();
    }
    let mut smooth = vec![true; totals.len()];
    cuts.iter().chain(creases).flat_map(|&side| complex.ends(side)).for_each(|end| smooth[end as usize] = false);
    let firsts = complex.first_corners(cuts);
    let is_tip = |vertex: usize| {
        let fan = || complex.fan_from(firsts[vertex]);
        if !smooth[vertex] || fan().count() < FEWEST_FACES as usize {
            return false;
        }
        let normal = |corner: HalfEdge| complex.triangle(corner.face()).normal();
        let axis: Vec3 = fan().map(|corner| normal(corner) * complex.angle(corner)).sum();
        let turn = fan().map(|corner| 2.0 * angle_between(&axis, &normal(corner)).to_degrees()).fold(180.0, f64::min);
        let mut ring = fan().map(HalfEdge::next).filter(|&side| !holds(creases, bends.owner(side)));
        turn > least && ring.all(|side| turn > MARGIN * bends.degrees(side))
    };
    let mut rows = select(pointed.len(), |k| is_tip(pointed[k]).then(|| complex.rows[pointed[k]]));
    rows.sort_unstable();
    rows
}
