//! The smooth surface that an image shows.
//!
//! A mask knows more than a noisy mesh does: its surface passes between each voxel centre that is inside and its
//! neighbour that is not. So a vertex is nearly free within those bounds and held hard at them. Where the surface
//! grazes the grid, the bounds are tight, and they place the rims of terraces far better than an average does.

use super::heights::{Anchor, Heights};
use super::volumes::{Bodies, offset};
use super::{Moves, crossings, folds, least, moves, smooth};
use crate::Vec3;
use crate::estimate::{self, Effort, Smoothing};
use crate::fem::Elements;
use crate::parallel::{tabulate, update};
use crate::solve::NotConverged;
use crate::surface::{Cleaned, Parts, Surface, flag};
use crate::timing::stage;
use crate::volume::{Contour, Grid, VoxelFaces};

/// A mask's steps are known to be there, even on an object that is too small for the search to see them.
const LEAST_SMOOTHING: f64 = 1.7;

/// The estimators go on to smooth over this share of the length that the surface was smoothed over. A search would
/// take what is left of the steps for shape, which triples the error of H.
pub(super) const FURTHER_SMOOTHING: f64 = 0.8;

/// The weights of a vertex's anchor within its bounds and beyond them. Against a weight of 1 throughout, they take a
/// fifth off the distance from the true surface.
const FREE: f64 = 0.2;
const HELD: f64 = 80.0;

/// In voxels, the width over which one gives way to the other.
pub(super) const SOFTNESS: f64 = 0.04;

/// A third step of Newton's method gains 3 % in distance.
pub(super) const NEWTON_STEPS: usize = 2;

/// In voxels, the most that a piece is offset to reach its volume.
pub(super) const LONGEST_OFFSET: f64 = 0.75;

/// Up to this ratio of a voxel's sides, the least smoothing already spans a slice.
const NEARLY_CUBIC: f64 = 1.5;

/// A vertex on a cut moves along it by no more than this many times its height.
const LONGEST_SLIDE: f64 = 2.0;

/// Moves the vertices of a contour. `cleaned` is its surface, without the faces that close its cuts.
///
/// `length` is the one that the estimators are to take, if it is not left to the data. Returns the mean smoothing in
/// mesh sizes.
pub fn of_contour(contour: &mut Contour, mut cleaned: Cleaned, length: Option<f64>) -> Result<f64, NotConverged> {
    cleaned.surface.known_smoothing = match (length, &contour.voxel_faces) {
        (Some(length), _) => Some(least::throughout(&cleaned.surface, length / FURTHER_SMOOTHING)?),
        (None, Some(voxels)) => lengths_for_slices(&cleaned.surface, voxels)?,
        (None, None) => None,
    };
    let mut moves = match &contour.voxel_faces {
        Some(voxels) => within_voxels(&cleaned, voxels)?,
        None => smooth(&cleaned, Smoothing::Auto)?,
    };
    let (surface, rows, grid) = (&cleaned.surface, &cleaned.rows, &contour.grid);
    stage("folds", || {
        let directions = tabulate(surface.node_count(), |node| rising(grid, surface, node, moves.normals[node]));
        update(&mut moves.of_nodes, |node, moved| *moved = on_cut(grid, surface, node, moves.normals[node], *moved));
        if let Some(voxels) = &contour.voxel_faces {
            restore_volumes(contour, &cleaned, voxels, &directions, &mut moves.of_nodes);
        }
        folds::prevent(surface, rows, &moves.normals, &mut moves.of_nodes);
    });
    let mut of_rows = rows.means(Vec3::zeros(), |node| moves.of_nodes[node]);
    stage("crossings", || crossings::prevent(contour, &mut of_rows));
    update(&mut contour.positions, |row, point| *point += of_rows[row]);
    contour.lengths = rows.means(0.0, |node| FURTHER_SMOOTHING * moves.lengths[node]);
    Ok(moves.effort.smoothing.unwrap_or(0.0))
}

/// A node's move, or if it is on a cut, the move within the cut's plane that lifts it as much.
pub(super) fn on_cut(grid: &Grid, surface: &Surface, node: usize, normal: Vec3, moved: Vec3) -> Vec3 {
    if surface.flags[node] & flag::BORDER == 0 {
        return moved;
    }
    let along_cut = grid.along_edge(surface.positions[node], moved);
    along_cut + rising(grid, surface, node, normal) * (moved - along_cut).dot(&normal)
}

/// The move that lifts a node by a unit along its normal. On a cut it stays in the cut's plane.
pub(super) fn rising(grid: &Grid, surface: &Surface, node: usize, normal: Vec3) -> Vec3 {
    if surface.flags[node] & flag::BORDER == 0 {
        return normal;
    }
    let along_cut = grid.along_edge(surface.positions[node], normal);
    along_cut / along_cut.dot(&normal).max(LONGEST_SLIDE.powi(-2))
}

/// Nothing if the voxels are so nearly cubes that the search will do.
fn lengths_for_slices(surface: &Surface, voxels: &VoxelFaces) -> Result<Option<Vec<f64>>, NotConverged> {
    if voxels.height() < NEARLY_CUBIC * voxels.width() {
        return Ok(None);
    }
    let elements = stage("assembly", || Elements::new(surface));
    let (_, found) = estimate::normals_with_lengths(&elements, Smoothing::Auto, LEAST_SMOOTHING)?;
    let least = least::unless_thin(&elements, &vec![least::IN_SLICES * voxels.height(); found.len()])?;
    Ok(Some(tabulate(least.len(), |node| found[node].max(least[node]))))
}

fn within_voxels(cleaned: &Cleaned, voxels: &VoxelFaces) -> Result<Moves, NotConverged> {
    let (surface, elements) = (&cleaned.surface, stage("assembly", || Elements::new(&cleaned.surface)));
    let least = if surface.known_smoothing.is_some() { 0.0 } else { LEAST_SMOOTHING };
    let (normals, lengths) = estimate::normals_with_lengths(&elements, Smoothing::Auto, least)?;
    let mut heights = Heights::new(&elements, &normals.values, &lengths);
    let room = |node: usize| normals.values[node].dot(&voxels.room(surface.rows[node] as usize)).abs();
    let softness = SOFTNESS * voxels.width();
    for _ in 0..NEWTON_STEPS {
        heights.fit(|node, height| between_walls(height, room(node), softness))?;
    }
    update(&mut heights.values, |node, height| *height = height.max(-room(node)).min(room(node)));
    let (of_nodes, iterations) = (moves(cleaned, &heights), normals.effort.iterations + heights.iterations);
    Ok(Moves { of_nodes, effort: Effort { iterations, ..normals.effort }, normals: normals.values, lengths })
}

/// The tangent to a force that is weak within `room` of zero, and grows steeply beyond.
pub(super) fn between_walls(height: f64, room: f64, softness: f64) -> Anchor {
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
/// bias, so each piece, with its caps, is offset until it holds their volume.
fn restore_volumes(contour: &Contour, cleaned: &Cleaned, voxels: &VoxelFaces, directions: &[Vec3], moves: &mut [Vec3]) {
    let (starts, at_rows) =
        (&contour.positions, |values: &[Vec3]| cleaned.rows.means(Vec3::zeros(), |node| values[node]));
    let bodies = Bodies::new(Parts::connected(starts.len(), &contour.triangles), starts, &contour.triangles);
    let targets = bodies.parts.totals(|row| (starts[row] - bodies.apex(row)).dot(&voxels.area(row)) / 3.0);
    let mut points = at_rows(moves);
    update(&mut points, |row, point| *point += starts[row]);
    let cubics = bodies.cubics(&points, &at_rows(directions));
    let offsets = tabulate(cubics.len(), |body| offset(cubics[body], targets[body], LONGEST_OFFSET * voxels.width()));
    update(moves, |node, moved| *moved += directions[node] * offsets[bodies.of(cleaned.surface.rows[node] as usize)]);
}
