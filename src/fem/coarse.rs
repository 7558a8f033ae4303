//! The matrix `M + J` on clusters, which have neighbours but no faces.
//!
//! `J` charges each ring of clusters for what a linear fit leaves of it. On long waves that is what the edges' jumps
//! cost, and it too leaves linear fields alone, right up to a border.

use std::ops::Range;

use super::clusters::{Clusters, ring};
use crate::parallel::tabulate;
use crate::solve::{Accumulator, Coarsen, Hierarchy, Matrix, is_visited};

/// For each unit of area, a wave costs the edges `3 ℓ⁴ k⁴`, and a regular ring of radius `ρ` leaves `0.24 ρ⁴ k⁴` of it.
/// Irregular faces are nearly twice as stiff as equilateral ones, and measured meshes have those.
const STRENGTH: f64 = 1.9 * 3.0 / 0.24;

/// The share of a cluster's mass that couples it to its neighbours. It undoes the blur of the restriction.
const COUPLING: f64 = 0.3;

/// A ring of tiny clusters smooths over at most this many of its radii, which keeps the matrix well conditioned.
const LONGEST: f64 = 8.0;

pub struct CoarseMatrix<'a> {
    clusters: &'a Clusters,
    /// Of each ring's residual.
    weights: Vec<f64>,
}

impl<'a> CoarseMatrix<'a> {
    /// Smooths over about `lengths[node]`.
    pub fn new(clusters: &'a Clusters, lengths: &[f64]) -> Self {
        let (groups, masses) = (&clusters.groups, &clusters.masses);
        let weights = tabulate(clusters.len(), |cluster| {
            let members = groups.members.get(cluster);
            let length = members.iter().map(|&node| lengths[node as usize]).sum::<f64>() / members.len() as f64;
            let square = (length * length / clusters.rings[cluster].spread).min(LONGEST * LONGEST);
            // The residual is summed over the ring, and a regular one has seven members.
            STRENGTH * square * square * masses[cluster] * 7.0 / ring_size(clusters, cluster)
        });
        Self { clusters, weights }
    }
}

fn ring_size(clusters: &Clusters, cluster: usize) -> f64 {
    clusters.groups.neighbours.get(cluster).len() as f64 + 1.0
}

impl Matrix for CoarseMatrix<'_> {
    fn row_sums(&self) -> &[f64] {
        &self.clusters.masses
    }

    fn off_diagonal(&self, rows: Range<usize>, mut visit: impl FnMut(usize, u32, f64)) {
        let (clusters, mut sums) = (self.clusters, Accumulator::new(self.weights.len()));
        let share = |cluster: usize| clusters.masses[cluster] / (ring_size(clusters, cluster) - 1.0).max(1.0);
        for row in rows.clone() {
            for cluster in ring(&clusters.groups, row) {
                let (own, constant) = (clusters.place(cluster, row), ring_size(clusters, cluster).recip());
                let fitted = clusters.placed(cluster).map(|(other, place)| (other as u32, constant + own.dot(&place)));
                sums.add(-self.weights[cluster], fitted);
                sums.add(COUPLING, [(cluster as u32, share(row).min(share(cluster)))]);
            }
            let entries = sums.drain().filter(|entry| is_visited(&rows, row, entry.0));
            entries.for_each(|(column, value)| visit(row, column, value));
        }
    }
}

impl Coarsen for CoarseMatrix<'_> {
    fn hierarchy(&self) -> &Hierarchy {
        self.clusters.hierarchy()
    }
}
