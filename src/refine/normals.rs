//! Where each level's normals come from.

use super::Settings;
use super::leaves::Forest;
use crate::Vec3;
use crate::estimate::{NormalsMethod, Smoothing};
use crate::parallel::{tabulate, update};
use crate::solve::NotConverged;
use crate::surface::Surface;

/// In mesh sizes. Curves pass through the vertices whatever their noise, and follow them better for less smoothing:
/// against 0.42, this brings coarse meshes 10 % nearer to their shapes.
const SMOOTHING: f64 = 0.3;

pub struct Normals {
    /// For the levels after the first.
    method: NormalsMethod,
    /// The row and the given normal at each corner of the input's faces, if there are such normals.
    given: Vec<[(u32, Vec3); 3]>,
}

impl Normals {
    /// Returns the input's normals too.
    pub fn new(surface: &Surface, settings: &Settings) -> Result<(Self, Vec<Vec3>), NotConverged> {
        let [first, method] = if settings.normals == NormalsMethod::default() {
            // The vertices that are added lie on a smooth surface, whatever the input's did.
            [NormalsMethod::Interpolating(SMOOTHING), NormalsMethod::Fem(Smoothing::MeshSizes(SMOOTHING))]
        } else {
            [settings.normals; 2]
        };
        let Some(normals) = &settings.given else {
            return Ok((Self { method, given: Vec::new() }, first.estimate(surface)?.values));
        };
        let at_node = |node: u32| (surface.rows[node as usize], normals[node as usize]);
        let given = tabulate(surface.face_count(), |face| surface.triangles[face].map(at_node));
        Ok((Self { method, given }, normals.clone()))
    }

    /// The normals of a finer level. The input's vertices keep those that were given.
    pub fn of(&self, surface: &Surface, forest: &Forest) -> Result<Vec<Vec3>, NotConverged> {
        let mut normals = self.method.estimate(surface)?.values;
        let given = |node: usize| {
            let corners = self.given[forest.root(surface.fan(node).next()?.face())];
            corners.into_iter().find(|corner| corner.0 == surface.rows[node]).map(|corner| corner.1)
        };
        if !self.given.is_empty() {
            update(&mut normals, |node, normal| *normal = given(node).unwrap_or(*normal));
        }
        Ok(normals)
    }
}
