//! What a refinement is asked to do.

use std::sync::Arc;

use super::folds::Guard;
use super::{Curve, Measure};
use crate::Vec3;
use crate::estimate::NormalsMethod;
use crate::geometry::Nearest;
use crate::primitive::Primitive;
use crate::shapes::Shape;

pub struct Settings {
    pub tolerance: Option<f64>,
    pub measure: Measure,
    pub max_steps: Option<usize>,
    pub max_faces: usize,
    pub pattern: Pattern,
    pub curve: Curve,
    pub normals: NormalsMethod,
    /// The normals at the input's nodes, if they are known. `normals` then serves the new vertices alone.
    pub given: Option<Vec<Vec3>>,
    pub target: Option<Target>,
    /// Whether `normals` give way to those of the surface's patches.
    pub follows_patches: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            tolerance: Some(Self::TOLERANCE),
            measure: Measure::default(),
            max_steps: None,
            max_faces: Self::MAX_FACES,
            pattern: Pattern::Adaptive,
            curve: Curve::default(),
            normals: NormalsMethod::default(),
            given: None,
            target: None,
            follows_patches: true,
        }
    }
}

impl Settings {
    pub const TOLERANCE: f64 = 1e-3;
    pub const MAX_FACES: usize = 20_000_000;

    /// Any curve, normals or surface that was asked for by name decides alone where the new vertices go.
    pub(super) fn allows_fairing(&self) -> bool {
        self.allows_inheriting() && self.curve == Curve::default() && self.given.is_none()
    }

    /// A known surface, or a flat curve, does not follow the normals. Then they must follow it, at every step.
    pub(super) fn allows_inheriting(&self) -> bool {
        let follows_normals = self.target.is_none() && self.curve != Curve::Flat;
        follows_normals && self.normals == NormalsMethod::default() && !matches!(self.pattern, Pattern::Tessellate(_))
    }

    /// The same goes for the primitives that were recognised.
    pub(super) fn allows_patches(&self) -> bool {
        self.follows_patches && self.curve == Curve::default() && self.given.is_none() && self.target.is_none()
    }

    pub(super) fn guard<'a>(&self, primitive: Option<&'a Primitive>) -> Guard<'a> {
        primitive.map_or(if self.target.is_some() { Guard::PROJECTED } else { Guard::CURVED }, Guard::on)
    }

    pub fn project(&self, point: Vec3) -> Vec3 {
        match &self.target {
            None => point,
            Some(Target::Shape(shape)) => shape.closest_point(point),
            Some(Target::Mesh(nearest)) => nearest.to(point),
        }
    }
}

/// Which faces a step splits.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Pattern {
    /// Those with the largest error. With no tolerance, enough of them to halve it.
    Adaptive,
    /// All, into four.
    Uniform,
    /// All, with this many new points on each edge of the cubic patch.
    Tessellate(usize),
}

/// A known surface for the new vertices to lie on.
#[derive(Clone)]
pub enum Target {
    Shape(Shape),
    Mesh(Arc<Nearest>),
}
