//! Keeps the free-form faces of a CAD export within the exporter's chord tolerance.
//!
//! An exporter makes an edge long only where the surface is straight. A normal that is off by a few degrees at the end
//! of such an edge would bow it by many times the tolerance, as on the wall above a blend.

use crate::Vec3;
use crate::geometry::unit;
use crate::parallel::{select, update};
use crate::percentiles::Percentiles;
use crate::surface::Surface;

/// The tolerance is the least gap that this share of the vertices allow. The rest are at slivers and at kinks. With
/// 0.75, the wall of a vase ends twice as far from its shape.
const USUAL: f64 = 0.9;

/// Turns each normal off the patches towards the area-weighted one, until no edge leaves its tangent plane by more than usual.
pub fn restrain(surface: &Surface, normals: &mut [Vec3]) {
    if surface.patches.is_empty() || surface.patches.cover_all() {
        return;
    }
    let edges = |node: usize| {
        surface.neighbours(node).map(move |other| surface.positions[other as usize] - surface.positions[node])
    };
    let flattest = |node: usize| unit(surface.fan(node).map(|corner| surface.triangle(corner.face()).cross).sum());
    let least_rise = |node: usize| {
        let normal = flattest(node);
        edges(node).map(|edge| edge.dot(&normal).abs()).fold(0.0, f64::max)
    };
    let rises = select(surface.node_count(), |node| (!surface.is_on_patch(node)).then(|| (least_rise(node), 1.0)));
    let Some(limit) = Percentiles::new(rises.into_iter()).map(|rises| rises.at(USUAL)) else { return };
    update(normals, |node, normal| {
        if surface.is_on_patch(node) {
            return;
        }
        let target = flattest(node);
        let needed = |edge: Vec3| {
            let (rise, least) = (edge.dot(normal), edge.dot(&target));
            (rise.abs() > limit.max(least.abs())).then(|| (rise - limit.copysign(rise)) / (rise - least))
        };
        let share = edges(node).filter_map(needed).fold(0.0, f64::max).min(1.0);
        *normal = unit(normal.lerp(&target, share));
    });
}
