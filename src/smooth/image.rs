//! The smooth surface that an image shows.
//!
//! A mask knows more than a noisy mesh does: its surface passes between each voxel centre that is inside and its
//! neighbour that is not. So a vertex is nearly free within those bounds and held hard at them. Where the surface
//! grazes the grid, the bounds are tight, and they place the rims of terraces far better than an average does.

use super::heights::{Anchor, Heights};
use super::{Moves, folds, moves, smooth};
use crate::Vec3;
use crate::estimate::{self, Effort, Smoothing};
use crate::fem::Elements;
use crate::geometry::Triangle;
use crate::parallel::update;
use crate::solve::NotConverged;
use crate::surface::{Cleaned, Surface, flag};
use crate::timing::stage;
use crate::volume::{Contour, VoxelFaces};

/// A mask's steps are known to be there, even on an object that is too small for the search to see them.
const LEAST_SMOOTHING: f64 = 1.7;

/// The estimators go on to smooth over this share of the length that the surface was smoothed over. A search would
/// take what is left of the steps for shape, which triples the error of H.
const FURTHER_SMOOTHING: f64 = 0.8;

/// The weights of a vertex's anchor within its bounds and beyond them. Against a weight of 1 throughout, they take a
/// fifth off the distance from the true surface.
const FREE: f64 = 0.2;
const HELD: f64 = 80.0;

/// In voxels, the width over which one gives way to the other.
const SOFTNESS: f64 = 0.04;

/// A third step of Newton's method gains 3 % in distance.
const NEWTON_STEPS: usize = 2;

/// Steps towards a piece's volume, and the most that one may move it, in voxels. A lone voxel needs them all.
const OFFSET_STEPS: usize = 3;
const LONGEST_OFFSET: f64 = 0.25;

/// Moves the vertices of a contour. `cleaned` is its surface, without the faces that close its cuts.
///
/// Returns the mean smoothing in mesh sizes, and at each vertex the length that suits the estimators from now on.
pub fn of_contour(contour: &mut Contour, cleaned: &Cleaned) -> Result<(f64, Vec<f64>), NotConverged> {
    let moves = match &contour.voxel_faces {
        Some(voxels) => within_voxels(cleaned, voxels)?,
        None => smooth(cleaned, Smoothing::Auto)?,
    };
    moves.apply(cleaned, &mut contour.positions);
    let further = cleaned.rows.means(0.0, |node| FURTHER_SMOOTHING * moves.lengths[node]);
    Ok((moves.effort.smoothing.unwrap_or(0.0), further))
}

fn within_voxels(cleaned: &Cleaned, voxels: &VoxelFaces) -> Result<Moves, NotConverged> {
    let (surface, elements) = (&cleaned.surface, stage("assembly", || Elements::new(&cleaned.surface)));
    let (normals, lengths) = estimate::normals_with_lengths(&elements, Smoothing::Auto, LEAST_SMOOTHING)?;
    let mut heights = Heights::new(&elements, &normals.values, &lengths);
    let room = |node: usize| normals.values[node].dot(&voxels.step(surface.rows[node] as usize)).abs() / 2.0;
    let softness = SOFTNESS * voxels.width();
    for _ in 0..NEWTON_STEPS {
        heights.fit(|node, height| between_walls(height, room(node), softness))?;
    }
    update(&mut heights.values, |node, height| *height = height.clamp(-room(node), room(node)));
    let (mut of_nodes, iterations) = (moves(cleaned, &heights), normals.effort.iterations + heights.iterations);
    stage("folds", || {
        restore_volumes(surface, voxels, &normals.values, &mut of_nodes);
        folds::prevent(surface, &cleaned.rows, &normals.values, &mut of_nodes);
    });
    Ok(Moves { of_nodes, effort: Effort { iterations, ..normals.effort }, normals: normals.values, lengths })
}

/// The tangent to a force that is weak within `room` of zero, and grows steeply beyond.
fn between_walls(height: f64, room: f64, softness: f64) -> Anchor {
    // A hyperbola rounds the corner of `max(0, x)`.
    let beyond = |x: f64| {
        let root = (x * x + softness * softness).sqrt();
        [(root + x) / 2.0, (1.0 + x / root) / 2.0]
    };
    let ([above, above_slope], [below, below_slope]) = (beyond(height - room), beyond(-height - room));
    let (force, weight) = (FREE * height + HELD * (above - below), FREE + HELD * (above_slope + below_slope));
    Anchor { weight, height: height - force / weight }
}

/// Marching cubes cuts corners off, which leaves a lone voxel a sixth of its volume. The count of voxels has no such
/// bias, so each closed piece is offset until it holds their volume.
fn restore_volumes(surface: &Surface, voxels: &VoxelFaces, normals: &[Vec3], moves: &mut [Vec3]) {
    let pieces = &surface.pieces;
    let mut origins = vec![Vec3::zeros(); pieces.count];
    pieces.runs().for_each(|(piece, nodes)| origins[piece] = surface.positions[nodes.start]);
    let local = |node: usize| surface.positions[node] - origins[pieces.of[node] as usize];
    let targets = pieces.totals(|node| local(node).dot(&voxels.area(surface.rows[node] as usize)) / 3.0);
    let borders = pieces.totals(|node| usize::from(surface.flags[node] & flag::BORDER));
    let limit = LONGEST_OFFSET * voxels.width();
    for _ in 0..OFFSET_STEPS {
        // The gradient of the volume at each node. The volume is homogeneous of degree three in the positions.
        let gradients = surface.gather(|face| {
            let moved = surface.triangles[face].map(|node| surface.positions[node as usize] + moves[node as usize]);
            [Triangle::new(moved).cross / 6.0; 3]
        });
        let volumes = pieces.totals(|node| (local(node) + moves[node]).dot(&gradients[node]) / 3.0);
        let rates = pieces.totals(|node| normals[node].dot(&gradients[node]));
        update(moves, |node, moved| {
            let piece = pieces.of[node] as usize;
            if borders[piece] == 0 && rates[piece] > 0.0 {
                *moved += normals[node] * ((targets[piece] - volumes[piece]) / rates[piece]).clamp(-limit, limit);
            }
        });
    }
}
