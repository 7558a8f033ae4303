//! Outlines the flat faces of CAD parts, so that they stay flat where they run into a fillet or a chamfer.
//!
//! An exporter fills a plane with a few large triangles, and covers what is curved with narrow strips.

use rayon::prelude::*;

use super::{Bends, GENTLE, chord, holds};
use crate::surface::{NONE, Side};

/// Faces within this many degrees are in one plane, even as slivers in single precision.
const COPLANAR: f64 = 0.1;

/// A plane whose outline bends by fewer degrees all round is not pulled out of shape.
const NOTICEABLE: f64 = 1.0;

/// Two planes of a part that meet at more degrees are meant to: a hexagon is a nut, an octagon may be a shaft.
const FACETED: f64 = 50.0;

/// So are two that meet at this many times the angle that nine in ten of the part's strips stay below,
const COARSER: f64 = 1.5;

/// or at over 30°, if one is half as wide again as the other: the strips of an arc are alike.
const UNEVEN: (f64, f64) = (30.0, 1.5);

/// How many times as wide as its neighbours a plane is, if it has a crease and if it has none.
const WIDER: [f64; 2] = [3.0, 6.0];

/// A plane that is meshed finely, with inner vertices, has fewer edges than this on its outline for each face.
const OUTLINE_PER_FACE: f64 = 0.8;

struct Plane {
    faces: usize,
    outline: Vec<Side>,
    /// Area over half the perimeter: a long strip's width.
    width: f64,
}

/// Adds to the sorted `creases`.
pub fn add_outlines(bends: &Bends, mut creases: Vec<Side>) -> Vec<Side> {
    let (edges, coplanar, noticeable) = (&bends.complex.edges, chord(COPLANAR), chord(NOTICEABLE));
    let is_seed = |&(face, &[a, b, c]): &(usize, &[f32; 3])| {
        let is_flat_hinge = |side: Side| side.get(&bends.chords) < coplanar && edges.twin(side).is_some();
        ((a > noticeable) | (b > noticeable) | (c > noticeable)) & ((a < coplanar) | (b < coplanar) | (c < coplanar))
            && Side::of(face).into_iter().any(is_flat_hinge)
    };
    let seeds: Vec<usize> = bends.chords.par_iter().enumerate().filter(is_seed).map(|(face, _)| face).collect();
    if seeds.is_empty() {
        return creases;
    }
    let (mut planes, mut plane_of) = (Vec::new(), vec![NONE; bends.chords.len()]);
    for seed in seeds {
        if plane_of[seed] == NONE {
            planes.push(flood(bends, seed, planes.len() as u32, &mut plane_of));
        }
    }
    let plane_beyond = |side: Side| planes.get(plane_of[edges.mate(side).face()] as usize);
    let width_beyond = |side: Side| {
        plane_beyond(side).map_or_else(
            || width(bends, &[edges.mate(side).face()], &Side::of(edges.mate(side).face())),
            |plane| plane.width,
        )
    };

    let is_strip_edge = |&&side: &&Side| {
        edges.twin(side).is_some() && plane_beyond(side).is_some() && !holds(&creases, bends.owner(side))
    };
    let mut steps: Vec<f64> =
        planes.iter().flat_map(|plane| &plane.outline).filter(is_strip_edge).map(|&side| bends.degrees(side)).collect();
    steps.sort_unstable_by(f64::total_cmp);
    let faceted = steps.get(steps.len() * 9 / 10).map_or(FACETED, |step| (COARSER * step).clamp(GENTLE, FACETED));

    let mut added = Vec::new();
    for plane in planes.iter().filter(|plane| plane.outline.len() as f64 >= OUTLINE_PER_FACE * plane.faces as f64) {
        let is_crease = |side: Side| holds(&creases, bends.owner(side));
        let has_crease = plane.outline.iter().any(|&side| is_crease(side));
        let smooth = || plane.outline.iter().copied().filter(|&side| edges.twin(side).is_some() && !is_crease(side));
        let limit = plane.width / WIDER[usize::from(!has_crease)];
        let length = |side: Side| bends.complex.vector(side).norm();
        let is_wide = smooth().map(|side| length(side) * (limit - width_beyond(side)).signum()).sum::<f64>()
            >= if has_crease { 0.0 } else { 0.9 * smooth().map(length).sum::<f64>() };
        let is_bounded = smooth().count() < plane.outline.len();
        let is_facet = |side: Side| {
            let stands_out = |other: &Plane| {
                bends.degrees(side) > faceted
                    || (bends.degrees(side) > UNEVEN.0 && plane.width > UNEVEN.1 * other.width)
            };
            is_bounded && plane_beyond(side).is_some_and(stands_out)
        };
        added.extend(smooth().filter(|&side| is_wide || is_facet(side)).map(|side| bends.owner(side)));
    }
    creases.extend(added);
    creases.sort_unstable();
    creases.dedup();
    creases
}

fn flood(bends: &Bends, seed: usize, number: u32, plane_of: &mut [u32]) -> Plane {
    let (mut faces, mut outline, mut next, coplanar) = (vec![seed], Vec::new(), 0, chord(COPLANAR));
    plane_of[seed] = number;
    while let Some(&face) = faces.get(next) {
        next += 1;
        for side in Side::of(face) {
            match bends.complex.edges.twin(side).filter(|_| side.get(&bends.chords) < coplanar) {
                Some(twin) if plane_of[twin.face()] == NONE => {
                    plane_of[twin.face()] = number;
                    faces.push(twin.face());
                }
                Some(_) => {}
                None => outline.push(side),
            }
        }
    }
    Plane { faces: faces.len(), width: width(bends, &faces, &outline), outline }
}

fn width(bends: &Bends, faces: &[usize], outline: &[Side]) -> f64 {
    let area: f64 = faces.iter().map(|&face| bends.complex.triangle(face).area()).sum();
    2.0 * area / outline.iter().map(|&side| bends.complex.vector(side).norm()).sum::<f64>()
}
