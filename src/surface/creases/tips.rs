//! Finds the points of cones: corners that no crease leads to.
//!
//! A cone has all of its Gauss curvature at the tip. A rounded point shares it with its neighbours, and a spike of
//! noise is ringed by as much of the opposite sign.

use std::f64::consts::TAU;

use rayon::prelude::*;

use super::Bends;
use crate::surface::Side;

/// The least angle defect of a tip, in radians: a cone whose side slopes by 10°.
const DEFECT: f64 = 0.095;

/// The edges of such a cone bend by over a radian in all. Most vertices fail this cheaper test.
const TOTAL_BEND: f32 = 1.0;

/// A tip has this many times the defect of all its neighbours together.
const MARGIN: f64 = 8.0;

/// The sorted rows of the tips.
pub fn find(bends: &Bends, cuts: &[Side], creases: &[Side]) -> Vec<u32> {
    let complex = bends.complex;
    let totals: Vec<f32> = complex.gather(|face| bends.chords[face]);
    let pointed: Vec<usize> = (0..totals.len()).into_par_iter().filter(|&vertex| totals[vertex] > TOTAL_BEND).collect();
    if pointed.is_empty() {
        return Vec::new();
    }
    let mut smooth = vec![true; totals.len()];
    cuts.iter().chain(creases).flat_map(|&side| complex.ends(side)).for_each(|end| smooth[end as usize] = false);
    let firsts = complex.first_corners(cuts);
    let angle = |corner: Side| complex.triangle(corner.face()).angles()[corner.corner()];
    let defect = |vertex: usize| TAU - complex.fan_from(firsts[vertex]).map(angle).sum::<f64>();
    let is_tip = |&vertex: &usize| {
        let neighbours = || complex.fan_from(firsts[vertex]).map(|corner| complex.apex(corner) as usize);
        let around = || neighbours().filter(|&other| smooth[other]).map(|other| defect(other).abs()).sum::<f64>();
        smooth[vertex] && defect(vertex) > DEFECT && defect(vertex) > MARGIN * around()
    };
    let mut rows: Vec<u32> = pointed.into_par_iter().filter(is_tip).map(|vertex| complex.rows[vertex]).collect();
    rows.sort_unstable();
    rows
}
