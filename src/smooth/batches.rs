//! Divides a surface of thousands of small pieces, such as the walls of a tissue, into systems of a few each.
//!
//! In one system, the hardest piece would set the iterations of all, and the coarsest level would grow with their number.

use crate::Vec3;
use crate::estimate::{self, Smoothing};
use crate::fem::Elements;
use crate::parallel::{self, pick};
use crate::solve::NotConverged;
use crate::surface::Surface;
use crate::timing::stage;

/// The nodes of a batch, which then stays in the cache.
const BATCH: usize = 8000;

/// The normals of a surface that knows its smoothing, the lengths that they took, and the mean of those in mesh sizes.
pub fn normals_in_batches(surface: &Surface) -> Result<(Vec<Vec3>, Vec<f64>, f64), NotConverged> {
    let solve = |batch: Batch| {
        let part = batch.surface(surface);
        let found = estimate::normals_with_lengths(&Elements::new(&part), Smoothing::Auto, 0.0);
        found.map(|found| (found, pick(&batch.nodes, &part.rows)))
    };
    let count = surface.node_count();
    let (mut normals, mut lengths, mut smoothing) = (vec![Vec3::zeros(); count], vec![0.0; count], 0.0);
    for found in stage("solving", || parallel::map(Batch::all(surface), solve)) {
        let ((own, own_lengths), nodes) = found?;
        for (k, &node) in nodes.iter().enumerate() {
            (normals[node as usize], lengths[node as usize]) = (own.values[k], own_lengths[k]);
        }
        smoothing += own.effort.smoothing.unwrap_or(0.0) * nodes.len() as f64 / count as f64;
    }
    Ok((normals, lengths, smoothing))
}

/// Whole pieces. The faces index the batch's own list of nodes.
#[derive(Default)]
pub struct Batch {
    pub nodes: Vec<u32>,
    triangles: Vec<[u32; 3]>,
}

impl Batch {
    pub fn all(surface: &Surface) -> Vec<Self> {
        let (mut batches, mut of_pieces) = (Vec::<Self>::new(), Vec::new());
        let mut numbers = vec![0; surface.node_count()];
        for nodes in surface.pieces.members() {
            if batches.last().is_none_or(|last| last.nodes.len() + nodes.len() > BATCH) {
                batches.push(Self::default());
            }
            let last = batches.len() - 1;
            nodes
                .iter()
                .zip(batches[last].nodes.len() as u32..)
                .for_each(|(&node, number)| numbers[node as usize] = number);
            batches[last].nodes.extend(nodes);
            of_pieces.push(last);
        }
        for triangle in &surface.triangles {
            let batch = of_pieces[surface.pieces.of[triangle[0] as usize] as usize];
            batches[batch].triangles.push(triangle.map(|node| numbers[node as usize]));
        }
        batches
    }

    pub fn surface(&self, whole: &Surface) -> Surface {
        let mut part = Surface::new(&whole.points(&self.nodes), self.triangles.clone());
        part.known_smoothing =
            whole.known_smoothing.as_ref().map(|lengths| pick(lengths, &pick(&self.nodes, &part.rows)));
        part
    }
}
