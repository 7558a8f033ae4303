//! How much area, mean curvature and Gauss curvature each face holds, given the normals at its corners.
//!
//! These are the corrected curvature measures of Lachaud, Romon, Thibert and Coeurjolly, "Interpolated corrected
//! curvature measures for polygonal surfaces" (2020). A face is seen along its smooth normal, so the steps of a
//! staircase count with the area of the shape that they stand for, and a folded face cancels the one beneath it.

use std::f64::consts::TAU;

use nalgebra::Vector2;

use super::fields::Curvatures;
use crate::Vec3;
use crate::fem::Elements;
use crate::geometry::unit;
use crate::parallel::update;
use crate::surface::Surface;

/// `∫H`, `∫K` and the area, in that order.
pub type Measures = Vec3;

/// The measures, integrated against each node's hat function.
pub fn load(elements: &Elements, normals: &[Vec3]) -> Vec<Measures> {
    let mut load = elements.load(|face| of_face(elements.surface, normals, face));
    unwind(elements.surface, &mut load);
    load
}

#[inline(always)]
pub fn of_face(surface: &Surface, normals: &[Vec3], face: usize) -> Measures {
    let (triangle, [a, b, c]) = (surface.triangle(face), surface.corners(normals, face));
    let (normal, [ab, _, ca]) = (unit(a + b + c), triangle.sides);
    let mixed = ab.cross(&(c - a)) + ca.cross(&(b - a));
    Vec3::new(normal.dot(&mixed) / 4.0, solid_angle(a, b, c), normal.dot(&triangle.cross) / 2.0)
}

/// On a closed piece, the solid angles add up to whole spheres, and by Gauss-Bonnet to `2πχ`. Where folded faces leave
/// neighbouring normals far apart, they may wrap the sphere once too often. That shows as a huge solid angle, and is
/// taken back there.
fn unwind(surface: &Surface, load: &mut [Measures]) {
    let pieces = &surface.pieces;
    let excess = |(total, due): (f64, Option<f64>)| due.map_or(0.0, |due| TAU * ((total - due) / TAU).round());
    let excesses: Vec<f64> =
        pieces.totals(|node| load[node].y).into_iter().zip(gauss_bonnet(surface)).map(excess).collect();
    if excesses.iter().all(|&excess| excess == 0.0) {
        return;
    }
    let weight = |node: usize, gauss: f64| (gauss * excesses[pieces.of[node] as usize]).max(0.0).powi(4) + 1e-100;
    let weights = pieces.totals(|node| weight(node, load[node].y));
    update(load, |node, load| {
        let piece = pieces.of[node] as usize;
        load.y -= excesses[piece] * weight(node, load.y) / weights[piece];
    });
}

/// `2πχ` for each piece that is closed.
fn gauss_bonnet(surface: &Surface) -> Vec<Option<f64>> {
    let nodes = surface.pieces.totals(|node| Vector2::new(1.0, f64::from(surface.flags[node])));
    // Without a cut there are three edges to two faces, so χ is the nodes less half the faces.
    let halves = surface.pieces.face_totals(&surface.triangles, |_| 0.5);
    nodes.iter().zip(halves).map(|(nodes, half)| (nodes.y == 0.0).then_some(TAU * (nodes.x - half))).collect()
}

/// Jets give curvatures at points, and no measure. Flat faces lack some of the area of a curved surface, so the areas
/// of each closed piece are stretched in proportion to `K`, until `∫K` is `2πχ` again.
pub fn calibrate_areas(surface: &Surface, found: &mut Curvatures) {
    let (Some(gauss), Some(areas), pieces) = (&found.gauss, &mut found.areas, &surface.pieces) else { return };
    let totals = pieces.totals(|node| Vector2::new(1.0, gauss[node]) * (gauss[node] * areas[node]));
    let rate = |(total, due): (&Vector2<f64>, Option<f64>)| {
        due.filter(|_| total.y > 0.0).map_or(0.0, |due| (due - total.x) / total.y)
    };
    let rates: Vec<f64> = totals.iter().zip(gauss_bonnet(surface)).map(rate).collect();
    update(areas, |node, area| *area *= (1.0 + rates[pieces.of[node] as usize] * gauss[node]).max(0.0));
}

/// The signed area of the spherical triangle between three unit vectors.
#[inline(always)]
fn solid_angle(a: Vec3, b: Vec3, c: Vec3) -> f64 {
    let (sine, cosine) = (a.dot(&(b - a).cross(&(c - a))), 1.0 + a.dot(&b) + b.dot(&c) + c.dot(&a));
    if sine.abs() < 1e-3 * cosine {
        // Nearly always, and two terms of the series are exact to 1e-13.
        let tangent = sine / cosine;
        2.0 * tangent * (1.0 - tangent * tangent / 3.0)
    } else {
        2.0 * sine.atan2(cosine)
    }
}
