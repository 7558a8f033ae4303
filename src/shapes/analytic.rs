//! The shapes as level sets. Normals and curvatures all follow from the gradient and the Hessian.

use nalgebra::{Matrix3, Vector2};

use super::closest;
use super::patch::{PATCH_AMPLITUDE, PATCH_WAVES, patch_jet};
use crate::Vec3;

/// A smooth surface that is known exactly. All its sizes must be positive, and a torus needs `minor < major`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Shape {
    /// The paper's torus, `(major − √(x² + y²))² + squash·z² = minor²`.
    Torus {
        /// The radius of the circle that the tube follows.
        major: f64,
        /// The radius of the tube.
        minor: f64,
        /// 1 for a round tube, and more for a flatter one.
        squash: f64,
    },
    /// A sphere about the origin.
    Sphere {
        /// Its radius.
        radius: f64,
    },
    /// An ellipsoid about the origin.
    Ellipsoid {
        /// The half-axes along x, y and z.
        axes: [f64; 3],
    },
    /// The open sheet `z = sin(2.5 x) cos(2 y) / 4` over `[−1, 1]²`, facing up.
    Patch,
}

/// The true values at a point of a shape. A sphere has `mean = 1 / radius`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Exact {
    pub(crate) normal: Vec3,
    pub(crate) mean: f64,
    pub(crate) gauss: f64,
}

impl Shape {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Torus { .. } => "torus",
            Self::Sphere { .. } => "sphere",
            Self::Ellipsoid { .. } => "ellipsoid",
            Self::Patch => "patch",
        }
    }

    /// Its greatest width over its least thickness.
    pub(crate) fn slenderness(self) -> f64 {
        self.half_extent().max() / self.half_thickness()
    }

    pub(super) fn half_thickness(self) -> f64 {
        let least = self.half_extent().min();
        if let Self::Torus { minor, .. } = self { minor.min(least) } else { least }
    }

    /// Zero on the surface and positive outside. For the torus this is the paper's φ; it is not a distance.
    pub(crate) fn level(self, p: Vec3) -> f64 {
        match self {
            Self::Torus { major, minor, squash } => {
                (major - p.xy().norm()).powi(2) + squash * p.z * p.z - minor * minor
            }
            Self::Sphere { radius } => p.norm_squared() - radius * radius,
            Self::Ellipsoid { axes } => p.component_div(&Vec3::from(axes)).norm_squared() - 1.0,
            Self::Patch => p.z - patch_jet(p.xy()).0,
        }
    }

    /// The normal and curvatures at the point of the surface nearest to `p`.
    pub(crate) fn exact(self, p: Vec3) -> Exact {
        let (gradient, hessian) = self.derivatives(self.closest_point(p));
        let normal = gradient.normalize();
        let tangential = Matrix3::identity() - normal * normal.transpose();
        let shape_operator = tangential * hessian * tangential / gradient.norm();
        let trace = shape_operator.trace();
        Exact { normal, mean: trace / 2.0, gauss: (trace * trace - shape_operator.norm_squared()) / 2.0 }
    }

    /// The point of the surface nearest to `p`; any one of them where several are.
    ///
    /// The patch counts as continuing beyond its border, and its answer is the nearest point only within its
    /// smallest radius of curvature, 0.64. Further away it is a point at which the distance is stationary.
    pub(crate) fn closest_point(self, p: Vec3) -> Vec3 {
        match self {
            Self::Torus { major, minor, squash } => {
                let outward = p.xy().try_normalize(0.0).unwrap_or_else(Vector2::x);
                let [across, z] = closest::on_ellipsoid([minor, minor / squash.sqrt()], [p.xy().norm() - major, p.z]);
                (outward * (major + across)).push(z)
            }
            Self::Sphere { radius } => p.try_normalize(0.0).unwrap_or_else(Vec3::x) * radius,
            Self::Ellipsoid { axes } => closest::on_ellipsoid(axes, p.into()).into(),
            Self::Patch => closest::on_patch(p),
        }
    }

    /// The outward normal at a point that lies on the surface.
    pub(super) fn normal(self, on_surface: Vec3) -> Vec3 {
        self.derivatives(on_surface).0.normalize()
    }

    /// A value with the sign of `level` that grows linearly, and is never larger than the distance to the surface.
    pub(super) fn clearance(self, p: Vec3) -> f64 {
        match self {
            Self::Torus { major, minor, squash } => {
                (((major - p.xy().norm()).powi(2) + squash * p.z * p.z).sqrt() - minor) / squash.max(1.0).sqrt()
            }
            Self::Sphere { radius } => p.norm() - radius,
            Self::Ellipsoid { axes } => (p.component_div(&Vec3::from(axes)).norm() - 1.0) * Vec3::from(axes).min(),
            Self::Patch => self.level(p) / (PATCH_AMPLITUDE * Vector2::from(PATCH_WAVES).max()).hypot(1.0),
        }
    }

    /// Half the sides of the bounding box, whose centre is the origin.
    pub(super) fn half_extent(self) -> Vec3 {
        match self {
            Self::Torus { major, minor, squash } => Vec3::new(major + minor, major + minor, minor / squash.sqrt()),
            Self::Sphere { radius } => Vec3::repeat(radius),
            Self::Ellipsoid { axes } => axes.into(),
            Self::Patch => Vec3::new(1.0, 1.0, PATCH_AMPLITUDE),
        }
    }

    /// The gradient and Hessian of `level`, up to a common positive factor.
    fn derivatives(self, p: Vec3) -> (Vec3, Matrix3<f64>) {
        match self {
            Self::Torus { major, squash, .. } => {
                let radius = p.xy().norm();
                let outward = (p.xy() / radius).push(0.0);
                let around = Vec3::z().cross(&outward);
                let hessian = outward * outward.transpose()
                    + around * around.transpose() * (1.0 - major / radius)
                    + Matrix3::from_diagonal(&(Vec3::z() * squash));
                (outward * (radius - major) + Vec3::z() * (squash * p.z), hessian)
            }
            Self::Sphere { .. } => (p, Matrix3::identity()),
            Self::Ellipsoid { axes } => {
                let hessian = Matrix3::from_diagonal(&axes.map(|axis| axis.powi(-2)).into());
                (hessian * p, hessian)
            }
            Self::Patch => {
                let (_, slope, bend) = patch_jet(p.xy());
                ((-slope).push(1.0), (-bend).fixed_resize(0.0))
            }
        }
    }
}
