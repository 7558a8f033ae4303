//! Points between points of a primitive, and on the curve where two primitives meet.

use super::{Primitive, Profile, Vec2};
use crate::Vec3;
use crate::geometry::unit;

/// A point that is nearer to the axis than this share of the others' distance has no azimuth of its own.
const ON_AXIS: f64 = 1e-3;

const NEWTON_STEPS: usize = 8;

impl Primitive {
    /// The weighted mean of some points, taken in the primitive's own coordinates. So it follows a parallel or a
    /// meridian that they share. Those are the curves along which primitives touch, and along which exporters lay
    /// strips so thin that the nearest point to a chord would lie in the next one.
    pub fn mean<const N: usize>(&self, points: [Vec3; N], weights: [f64; N]) -> Vec3 {
        let blend = |value: &dyn Fn(usize) -> Vec3| (0..N).map(|k| value(k) * weights[k]).sum::<Vec3>();
        match self.profile {
            Profile::Plane => return blend(&|k| points[k]),
            Profile::Sphere { .. } => return self.nearest(blend(&|k| points[k])),
            _ => {}
        }
        let feet = points.map(|point| self.foot(point));
        let furthest = feet.iter().map(|foot| foot.place.x).fold(0.0, f64::max);
        let radial = unit(blend(&|k| feet[k].radial * f64::from(feet[k].place.x > ON_AXIS * furthest)));
        let place = match self.profile {
            Profile::Torus { ring, tube } => {
                let outward: Vec2 = (0..N).map(|k| feet[k].outward * weights[k]).sum();
                Vec2::x() * ring + outward * (tube / outward.norm().max(f64::MIN_POSITIVE))
            }
            _ => {
                (0..N).map(|k| (feet[k].place - feet[k].outward * (feet[k].distance * self.sign())) * weights[k]).sum()
            }
        };
        self.origin + radial * place.x + self.axis * place.y
    }
}

/// The point near `start` that is within `tolerance` of both primitives, by Newton's method across `heading`. There is
/// none if they do not cross within `reach`.
pub fn onto_both([a, b]: [&Primitive; 2], start: Vec3, heading: Vec3, tolerance: f64, reach: f64) -> Option<Vec3> {
    let mut point = start;
    for _ in 0..NEWTON_STEPS {
        let (first, second) = (a.foot(point), b.foot(point));
        if first.distance.abs().max(second.distance.abs()) <= tolerance {
            return Some(point);
        }
        let (along_second, along_first) = (second.normal.cross(&heading), heading.cross(&first.normal));
        point -= (along_second * first.distance + along_first * second.distance) / first.normal.dot(&along_second);
        Some(()).filter(|()| (point - start).norm() <= reach)?;
    }
    None
}
