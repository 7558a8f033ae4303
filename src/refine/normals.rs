//! Where each level's normals come from: the file, an estimate, or the level before.

use super::leaves::Forest;
use super::restraint::restrain;
use super::{Level, Settings};
use crate::Vec3;
use crate::estimate::{NormalsMethod, Smoothing};
use crate::parallel::{tabulate, update};
use crate::solve::NotConverged;
use crate::surface::Surface;

/// In mesh sizes. Curves pass through the vertices whatever their noise, and follow them better for less smoothing:
/// against 0.42, this brings coarse meshes 10 % nearer to their shapes.
const SMOOTHING: f64 = 0.3;

/// Lumps form while the mean square is above this, about 2°. After that, the shape is settled.
const LUMPY: f64 = 1.5e-3;

/// So is that of a piece whose curved faces are this many times as long as high, like the strips of a CAD part. The
/// small errors of each new estimate would add up to a bulge along them.
const STRETCHED: f64 = 4.0;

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
            let mut normals = surface.exact_normals(|| first.estimate(surface).map(|found| found.values))?;
            restrain(surface, &mut normals);
            return Ok((Self { method, given: Vec::new() }, normals));
        };
        let at_node = |node: u32| (surface.rows[node as usize], normals[node as usize]);
        let given = tabulate(surface.face_count(), |face| surface.triangles[face].map(at_node));
        Ok((Self { method, given }, normals.clone()))
    }

    /// The normals of a finer level. Settled nodes `inherit` theirs, and the input's keep those that were given.
    pub fn of(
        &self,
        surface: &Surface,
        forest: &Forest,
        is_settled: &[bool],
        inherit: impl FnOnce() -> Vec<Vec3>,
    ) -> Result<Vec<Vec3>, NotConverged> {
        let mut normals = if is_settled.contains(&true) { inherit() } else { vec![Vec3::zeros(); is_settled.len()] };
        if is_settled.contains(&false) {
            let estimated = self.method.estimate(surface)?.values;
            update(&mut normals, |node, normal| *normal = if is_settled[node] { *normal } else { estimated[node] });
        }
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

/// Tells where the shape is settled, so that a new estimate would gain nothing.
pub struct Settling {
    /// For each face of the input, whether it is stretched. It is empty if the settings ask for an estimate at every step.
    from_start: Vec<bool>,
}

impl Settling {
    pub fn new(Level { surface, indicator, .. }: &Level, settings: &Settings) -> Self {
        let piece = |face: usize| surface.pieces.of[surface.triangles[face][0] as usize] as usize;
        let mut totals = vec![0.0; surface.pieces.count];
        for (face, square) in indicator.squares.iter().enumerate() {
            let triangle = surface.triangle(face);
            let stretch = triangle.squared_lengths().into_iter().fold(0.0, f64::max) / triangle.cross.norm();
            totals[piece(face)] += (stretch / STRETCHED).ln() * square;
        }
        let faces = if settings.allows_inheriting() { surface.face_count() } else { 0 };
        Self { from_start: tabulate(faces, |face| totals[piece(face)] > 0.0) }
    }

    /// For each node of the `surface` that follows a `level`.
    pub fn at_nodes(&self, level: &Level, surface: &Surface, forest: &Forest) -> Vec<bool> {
        if self.from_start.is_empty() || level.indicator.step().mean_square <= LUMPY {
            return vec![!self.from_start.is_empty(); surface.node_count()];
        }
        tabulate(surface.node_count(), |node| {
            surface.fan(node).next().is_some_and(|corner| self.from_start[forest.root(corner.face())])
        })
    }
}
