//! Planes, cylinders, cones, spheres and tori: the surfaces that a line or a circle sweeps about an axis.
//!
//! Each is a [`Profile`] in the half-plane through its axis, so one formula serves for all five.

mod fit;
mod guess;
mod paths;
#[cfg(test)]
mod tests;

use nalgebra::Vector2;

pub use guess::Sample;
pub use paths::onto_both;

use crate::Vec3;
use crate::choice::choice;
use crate::geometry::{reject, tangent_frame, unit};

type Vec2 = Vector2<f64>;

choice! {
    /// The surface that a patch lies on.
    pub enum PatchKind {
        /// A plane.
        Plane = "plane",
        /// A circular cylinder.
        Cylinder = "cylinder",
        /// A circular cone.
        Cone = "cone",
        /// A sphere.
        Sphere = "sphere",
        /// A torus.
        Torus = "torus",
        /// None of these.
        Other = "other",
    }
}

/// A curve in the coordinates (distance from the axis, height above the origin).
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Profile {
    Plane,
    Cylinder {
        radius: f64,
    },
    /// `radius` holds at the origin, which keeps the fit stable as the apex recedes. It grows by `slope` with height.
    Cone {
        radius: f64,
        slope: f64,
    },
    Sphere {
        radius: f64,
    },
    Torus {
        ring: f64,
        tube: f64,
    },
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Primitive {
    pub profile: Profile,
    /// A point of the axis.
    pub origin: Vec3,
    pub axis: Vec3,
    /// Whether the normal points towards the axis or the centre, as in a hole.
    pub is_hollow: bool,
}

/// How a point lies to a primitive.
#[derive(Debug, Clone, Copy)]
pub struct Foot {
    /// Positive on the side that the normal points to.
    pub distance: f64,
    pub normal: Vec3,
    /// The unit vector away from the axis, or zero on it.
    pub radial: Vec3,
    /// The point in the profile's coordinates,
    pub place: Vec2,
    /// and the profile's unit normal there, away from its centre.
    pub outward: Vec2,
}

/// The second fundamental form, by its eigenvalues.
#[derive(Debug, Clone, Copy)]
pub struct Bending {
    pub along_parallel: f64,
    pub along_meridian: f64,
    /// The unit tangent of the parallel.
    pub parallel: Vec3,
}

impl Profile {
    /// The signed distance of a point, and its gradient.
    #[inline(always)]
    fn offset(self, place: Vec2) -> (f64, Vec2) {
        let from_circle = |arm: Vec2, radius: f64| {
            let length = arm.norm().max(f64::MIN_POSITIVE);
            (length - radius, arm * length.recip())
        };
        match self {
            Self::Plane => (place.y, Vec2::y()),
            Self::Cylinder { radius } => (place.x - radius, Vec2::x()),
            Self::Cone { radius, slope } => {
                let outward = Vec2::new(1.0, -slope).normalize();
                (outward.dot(&place) - outward.x * radius, outward)
            }
            Self::Sphere { radius } => from_circle(place, radius),
            Self::Torus { ring, tube } => from_circle(place - Vec2::x() * ring, tube),
        }
    }
}

impl Primitive {
    pub fn plane(origin: Vec3, normal: Vec3) -> Self {
        Self { profile: Profile::Plane, origin, axis: normal, is_hollow: false }
    }

    pub fn kind(&self) -> PatchKind {
        match self.profile {
            Profile::Plane => PatchKind::Plane,
            Profile::Cylinder { .. } => PatchKind::Cylinder,
            Profile::Cone { .. } => PatchKind::Cone,
            Profile::Sphere { .. } => PatchKind::Sphere,
            Profile::Torus { .. } => PatchKind::Torus,
        }
    }

    pub fn is_plane(&self) -> bool {
        self.profile == Profile::Plane
    }

    /// Whether it is a cylinder or a cone.
    pub fn is_ruled(&self) -> bool {
        matches!(self.profile, Profile::Cylinder { .. } | Profile::Cone { .. })
    }

    /// That of a cylinder, a sphere or a torus's tube.
    pub fn radius(&self) -> Option<f64> {
        match self.profile {
            Profile::Cylinder { radius } | Profile::Sphere { radius } | Profile::Torus { tube: radius, .. } => {
                Some(radius)
            }
            Profile::Plane | Profile::Cone { .. } => None,
        }
    }

    pub fn apex(&self) -> Option<Vec3> {
        let Profile::Cone { radius, slope } = self.profile else { return None };
        Some(self.origin - self.axis * (radius / slope))
    }

    /// How many numbers it takes to fix one of its kind.
    pub fn freedoms(&self) -> usize {
        match self.profile {
            Profile::Plane => 3,
            Profile::Sphere { .. } => 4,
            Profile::Cylinder { .. } => 5,
            Profile::Cone { .. } => 6,
            Profile::Torus { .. } => 7,
        }
    }

    fn sign(&self) -> f64 {
        if self.is_hollow { -1.0 } else { 1.0 }
    }

    #[inline]
    pub fn foot(&self, point: Vec3) -> Foot {
        let arm = point - self.origin;
        let height = arm.dot(&self.axis);
        let across = arm - self.axis * height;
        let place = Vec2::new(across.norm(), height);
        let radial = across * place.x.max(f64::MIN_POSITIVE).recip();
        let (distance, outward) = self.profile.offset(place);
        let normal = (radial * outward.x + self.axis * outward.y) * self.sign();
        Foot { distance: distance * self.sign(), normal, radial, place, outward }
    }

    /// That of the [`foot`](Self::foot), without its divisions.
    #[inline]
    pub fn signed_distance(&self, point: Vec3) -> f64 {
        let arm = point - self.origin;
        let height = arm.dot(&self.axis);
        self.profile.offset(Vec2::new((arm - self.axis * height).norm(), height)).0 * self.sign()
    }

    #[inline]
    pub fn distance(&self, point: Vec3) -> f64 {
        self.signed_distance(point).abs()
    }

    pub fn nearest(&self, point: Vec3) -> Vec3 {
        let foot = self.foot(point);
        point - foot.normal * foot.distance
    }

    /// The principal curvatures, which are positive where the surface is convex.
    #[inline]
    pub fn bending(&self, foot: &Foot) -> Bending {
        let from_axis = foot.place.x - foot.distance * self.sign() * foot.outward.x;
        let (along_parallel, along_meridian) = match self.profile {
            Profile::Plane => (0.0, 0.0),
            Profile::Cylinder { radius } => (radius.recip(), 0.0),
            Profile::Cone { .. } => (foot.outward.x / from_axis, 0.0),
            Profile::Sphere { radius } => (radius.recip(), radius.recip()),
            Profile::Torus { tube, .. } => (foot.outward.x / from_axis, tube.recip()),
        };
        let parallel = match self.profile {
            Profile::Plane | Profile::Sphere { .. } => tangent_frame(&foot.normal)[0],
            _ => self.axis.cross(&foot.radial),
        };
        Bending { along_parallel: along_parallel * self.sign(), along_meridian: along_meridian * self.sign(), parallel }
    }

    /// The cosine of the angle between two points: about the axis or along the profile, whichever is greater.
    #[inline]
    pub fn cosine_between(&self, a: &Foot, b: &Foot) -> f64 {
        match self.profile {
            Profile::Plane | Profile::Sphere { .. } => a.normal.dot(&b.normal),
            _ => a.radial.dot(&b.radial).min(a.outward.dot(&b.outward)),
        }
    }

    /// The same surface, with its normal at `point` on the side of `normal`.
    pub fn facing(self, point: Vec3, normal: &Vec3) -> Self {
        match self.foot(point).normal.dot(normal) < 0.0 {
            false => self,
            true if self.is_plane() => Self { axis: -self.axis, ..self },
            true => Self { is_hollow: !self.is_hollow, ..self },
        }
    }

    /// The angle of a point about the axis, from a fixed direction.
    pub fn azimuth(&self, point: Vec3) -> f64 {
        let ([x, y], radial) = (tangent_frame(&self.axis), unit(reject(point - self.origin, &self.axis)));
        radial.dot(&y).atan2(radial.dot(&x))
    }
}
