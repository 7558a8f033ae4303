//! How far the walls are smoothed. All take one length, so that their curvatures compare.

use crate::Vec3;
use crate::estimate::smoothing_called_for;
use crate::geometry::Triangle;
use crate::mesh::are_largest;
use crate::parallel::{select, sum, tabulate};
use crate::smooth::image::FURTHER_SMOOTHING;
use crate::smooth::least::IN_SLICES;
use crate::solve::NotConverged;
use crate::surface::Surface;
use crate::volume::Network;

/// In voxels, the least length for the estimators. At 1.6, H varies three times as much over a spherical wall.
const LEAST: f64 = 3.0;

/// The surface is smoothed over this share of that. Its normals lag towards a border, and with all of the length the
/// walls flare so much that their H and their areas are twice as wrong.
const FOR_SURFACE: f64 = 2.0 / 3.0;

/// Most walls are too small to show what their steps and their noise call for, so this many of the largest speak for all.
const SAMPLED_WALLS: usize = 4;

/// In mesh sizes. A face that is lower than this is smoothed less in proportion.
const SLIVER: f64 = 0.35;

/// The length for the estimators.
pub fn called_for(network: &Network, surface: &Surface) -> Result<f64, NotConverged> {
    let walls = &surface.pieces;
    let areas = walls.face_totals(&surface.triangles, |face| surface.triangle(face).area());
    let is_large = are_largest(&areas, &vec![(); walls.count], SAMPLED_WALLS);
    let sampled =
        |face: usize| Some(surface.triangles[face]).filter(|face| is_large[walls.of[face[0] as usize] as usize]);
    let sample = Surface::new(&surface.positions, select(surface.face_count(), sampled));
    let found = smoothing_called_for(&sample)? * mesh_size(&sample);
    Ok((FURTHER_SMOOTHING * found).max(LEAST * network.grid.voxel_size()).max(IN_SLICES * network.voxel_faces.height()))
}

/// The length for the surface, given that for the estimators. It must span the terraces of thick slices.
pub fn for_surface(network: &Network, length: f64) -> f64 {
    (FOR_SURFACE * length).max(IN_SLICES * network.voxel_faces.height())
}

/// The share of its length that each node takes, with the nodes at `points`.
///
/// The stiffness of a face grows with the fourth power of the length over its height. The few slivers where junctions
/// meet would slow the solver down for the whole surface, and they are rigid with far less.
pub fn shares(surface: &Surface, points: &[Vec3]) -> Vec<f64> {
    let least = SLIVER * mesh_size(surface);
    let heights = tabulate(surface.face_count(), |face| {
        let triangle = Triangle::of(points, surface.triangles[face]);
        (triangle.cross.norm_squared() / triangle.squared_lengths().into_iter().fold(0.0, f64::max)).sqrt()
    });
    tabulate(points.len(), |node| surface.fan(node).map(|corner| heights[corner.face()] / least).fold(1.0, f64::min))
}

/// The root of the area of two faces.
fn mesh_size(surface: &Surface) -> f64 {
    (2.0 * sum(surface.face_count(), |face| surface.triangle(face).area()) / surface.face_count() as f64).sqrt()
}
