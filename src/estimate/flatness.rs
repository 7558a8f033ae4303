//! Smoothing costs detail only where the surface bends, so flat regions can take more of it, and tight ones less.

use nalgebra::Vector2;

use super::split;
use crate::Vec3;
use crate::fem::{Clusters, Elements, fundamental_forms, graph, wide_means};
use crate::geometry::unit;
use crate::parallel::tabulate;

/// The most levels that a flat region gains, or a tight one loses. It takes 6 to 9 % off the error of measured data.
const MOST_LEVELS: f64 = 1.0;

/// Rounds of averaging for each squared mesh size of smoothing. With fewer, terraces pass for tight curves.
const BLUR_ROUNDS: f64 = 0.9;

/// Levels to add at each node: one for each halving of the curvature against its piece's.
pub fn levels(elements: &Elements, rough: &[Vec3], sizes: &[f64], smoothing: f64) -> Vec<f64> {
    // Enough to see through the noise that this much smoothing answers.
    let (pieces, rounds) = (&elements.surface.pieces, (1.0 + BLUR_ROUNDS * smoothing * smoothing) as usize);
    let squares = match split::clusters_for(elements, rough, smoothing) {
        Some(clusters) => turns_of_clusters(clusters, sizes, rounds),
        None => turns(elements, rough, sizes, rounds),
    };
    let totals = pieces.totals(|node| Vector2::new(squares[node], 1.0) * elements.masses[node]);
    tabulate(sizes.len(), |node| {
        let total = totals[pieces.of[node] as usize];
        ((total.x / total.y / squares[node].max(f64::MIN_POSITIVE)).log2() / 2.0).clamp(-MOST_LEVELS, MOST_LEVELS)
    })
}

/// The local mean of the squared turn of the normals over a mesh size.
fn turns(elements: &Elements, rough: &[Vec3], sizes: &[f64], rounds: usize) -> Vec<f64> {
    let (graph, masses) = (graph(elements.surface), &elements.masses);
    let pilot = wide_means(&graph, masses, rounds, |node| rough[node]);
    let forms = fundamental_forms(elements, &tabulate(pilot.len(), |node| unit(pilot[node])));
    let squares =
        wide_means(&graph, masses, rounds, |node| Vec3::x() * forms[node].norm_squared() * sizes[node].powi(2));
    tabulate(sizes.len(), |node| squares[node].x)
}

fn turns_of_clusters(clusters: &Clusters, sizes: &[f64], rounds: usize) -> Vec<f64> {
    let (groups, masses) = (&clusters.groups, &clusters.masses);
    let rounds = (rounds * clusters.len()).div_ceil(sizes.len());
    let pilot = wide_means(&groups.neighbours, masses, rounds, |cluster| clusters.normals[cluster]);
    let pilot = tabulate(pilot.len(), |cluster| unit(pilot[cluster]));
    let size = |cluster: usize| sizes[groups.members.get(cluster)[0] as usize];
    let square = |cluster: usize| Vec3::x() * clusters.slope(&pilot, cluster).norm_squared() * size(cluster).powi(2);
    let squares = wide_means(&groups.neighbours, masses, rounds, square);
    tabulate(sizes.len(), |node| squares[groups.of[node] as usize].x)
}
