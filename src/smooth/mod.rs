//! Removes noise and staircases by moving vertices, and leaves the faces as they are.
//!
//! The default estimator's normals are smooth already, and as smooth as the data asks for. So each vertex moves along
//! its normal until the edges agree with those normals, as in Nehab, Rusinkiewicz, Davis and Ramamoorthi,
//! "Efficiently combining positions and normals for precise 3D geometry" (2005). Nothing pulls a curved surface
//! inwards, so it does not shrink. No face is folded, but parts that are near each other may come to intersect.

mod batches;
mod crossings;
mod folds;
mod heights;
mod image;
mod least;
mod quadrics;
mod sheets;
mod spikes;
#[cfg(test)]
mod tests;
mod volumes;
mod walls;

use nalgebra::Matrix3;

pub use batches::Batch;
pub use image::of_contour;
pub use sheets::of_sheets;
pub use spikes::{Despiked, without_spikes};
pub use walls::of_network;

use crate::Vec3;
use crate::estimate::{self, Effort, Smoothing};
use crate::fem::Elements;
use crate::parallel::{pick, tabulate, update};
use crate::solve::NotConverged;
use crate::surface::{Cleaned, flag};
use crate::timing::stage;
use heights::Heights;
use volumes::{Bodies, offset};

/// Where the sides of a crease are nearly parallel, this keeps their meeting point from running away along them.
const CREASE_DAMPING: f64 = 0.02;

pub struct Moves {
    /// How far each node moves. The nodes of one vertex move alike.
    pub of_nodes: Vec<Vec3>,
    pub normals: Vec<Vec3>,
    /// Those that the normals were smoothed over.
    pub lengths: Vec<f64>,
    pub effort: Effort,
}

pub fn smooth(cleaned: &Cleaned, smoothing: Smoothing) -> Result<Moves, NotConverged> {
    let elements = stage("assembly", || Elements::new(&cleaned.surface));
    let (normals, lengths) = estimate::normals_with_lengths(&elements, smoothing, 0.0)?;
    let mut heights = Heights::new(&elements, &normals.values, &lengths);
    heights.fit(|_, _| heights::Anchor { weight: 1.0, height: 0.0 })?;
    let (mut of_nodes, iterations) = (moves(cleaned, &heights), normals.effort.iterations + heights.iterations);
    stage("folds", || {
        keep_volumes(cleaned, &normals.values, &mut of_nodes);
        folds::prevent(&cleaned.surface, &cleaned.rows, &normals.values, &mut of_nodes);
    });
    Ok(Moves { of_nodes, effort: Effort { iterations, ..normals.effort }, normals: normals.values, lengths })
}

/// A vertex on a crease or a corner goes to where its sides meet after each has risen by its own height.
fn moves(Cleaned { surface, rows, .. }: &Cleaned, heights: &Heights) -> Vec<Vec3> {
    let along_normal = |node: usize| heights.normals[node] * heights.values[node];
    let mut moves = tabulate(surface.node_count(), |node| {
        let sides = || rows.nodes(surface.rows[node] as usize);
        if surface.flags[node] == 0 || sides().count() == 1 {
            return along_normal(node);
        }
        let planes: Matrix3<f64> = sides().map(|side| heights.normals[side] * heights.normals[side].transpose()).sum();
        let damped = planes + Matrix3::identity() * CREASE_DAMPING;
        damped.try_inverse().unwrap_or_default() * sides().map(along_normal).sum::<Vec3>()
    });
    stage("folds", || folds::spread(heights, &mut moves));
    moves
}

/// On a body only a few faces across, the normals are too poor to tell its curvature from its noise, and it would
/// shrink. So each closed one is offset to the volume that it had.
fn keep_volumes(cleaned: &Cleaned, normals: &[Vec3], moves: &mut [Vec3]) {
    let (surface, longest) = (&cleaned.surface, moves.iter().map(Vec3::norm).fold(0.0, f64::max));
    if longest == 0.0 || cleaned.defects.seam_edges > 0 {
        return;
    }
    let bodies = Bodies::new(cleaned.components(), &surface.positions, &surface.triangles);
    let openings = bodies.parts.totals(|node| usize::from(surface.flags[node] & (flag::BORDER | flag::NON_MANIFOLD)));
    let directions = pick(&cleaned.rows.normals(normals), &surface.rows);
    let moved = tabulate(moves.len(), |node| surface.positions[node] + moves[node]);
    let [before, after] = [&surface.positions, &moved].map(|points| bodies.cubics(points, &directions));
    let offsets =
        tabulate(
            after.len(),
            |body| if openings[body] == 0 { offset(after[body], before[body].x, longest) } else { 0.0 },
        );
    update(moves, |node, moved| *moved += directions[node] * offsets[bodies.of(node)]);
}

impl Moves {
    /// Moves the input's vertices. Those that no face uses stay.
    pub fn apply(&self, cleaned: &Cleaned, points: &mut [Vec3]) {
        update(points, |row, point| {
            *point += cleaned.rows.nodes(row).next().map_or_else(Vec3::zeros, |node| self.of_nodes[node]);
        });
    }
}
