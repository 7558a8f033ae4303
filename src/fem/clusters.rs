//! Clusters of about nine nodes, which can carry a field that is smooth over several edges.
//!
//! A load reaches them through bell-shaped weights, since sharp ones would fold its noise into long waves. Each cluster
//! sits at the centroid of its weights, and hands back its value and slope. So both ways are exact for linear fields.

use std::sync::OnceLock;

use nalgebra::{Matrix2, Matrix3x2, SMatrix, Vector2};

use super::elements::Elements;
use super::means::graph;
use crate::Vec3;
use crate::geometry::{tangent_frame, unit};
use crate::parallel::{tabulate, update};
use crate::solve::{Groups, Hierarchy, JaggedArray, Lanes};

/// Of a ring's spread, added across it, so that a ring along a line has no slope across.
const THINNEST: f64 = 1e-5;

pub struct Clusters {
    graph: JaggedArray<u32>,
    pub groups: Groups,
    /// The area that each cluster stands for.
    pub masses: Vec<f64>,
    centres: Vec<Vec3>,
    /// The mean of the rough normals.
    pub normals: Vec<Vec3>,
    pub(super) rings: Vec<Ring>,
    hierarchy: OnceLock<Hierarchy>,
}

/// The linear fit over a cluster and its neighbours.
pub(super) struct Ring {
    mean: Vec3,
    /// Its transpose takes offsets from the mean to coordinates that are orthonormal over the ring.
    axes: Matrix3x2<f64>,
    /// The mean square of the neighbours' distances.
    pub spread: f64,
}

impl Clusters {
    /// `None` if the surface is too narrow to coarsen. `rough` are any plausible normals.
    pub fn new(elements: &Elements, rough: &[Vec3]) -> Option<Self> {
        let (surface, graph) = (elements.surface, graph(elements.surface));
        let groups = Groups::new(&graph, &[])?;
        let masses = restrict(&graph, &groups, |node| Lanes::from([elements.masses[node]]));
        let mean = |field: &[Vec3]| {
            let mut totals = restrict(&graph, &groups, |node| field[node] * elements.masses[node]);
            update(&mut totals, |cluster, total| *total /= masses[cluster].x);
            totals
        };
        let (centres, normals) = (mean(&surface.positions), mean(rough));
        let masses: Vec<f64> = masses.iter().map(|mass| mass.x).collect();
        let rings =
            tabulate(masses.len(), |cluster| Ring::new(ring(&groups, cluster).map(|k| centres[k]), normals[cluster]));
        Some(Self { graph, groups, masses, centres, normals, rings, hierarchy: OnceLock::new() })
    }

    pub fn len(&self) -> usize {
        self.masses.len()
    }

    /// Shares out a load at the nodes among the clusters.
    pub fn restrict<const N: usize>(&self, load: impl Fn(usize) -> Lanes<N> + Sync) -> Vec<Lanes<N>> {
        restrict(&self.graph, &self.groups, load)
    }

    /// Gives `put` each node's entry of `field`, and the value there of a field on the clusters.
    pub fn prolong<const N: usize>(
        &self,
        positions: &[Vec3],
        values: &[Lanes<N>],
        field: &mut [Lanes<N>],
        put: impl Fn(&mut Lanes<N>, Lanes<N>) + Sync,
    ) {
        let slopes = tabulate(self.len(), |cluster| self.slope(values, cluster));
        update(field, |node, entry| {
            let cluster = self.groups.of[node] as usize;
            put(entry, values[cluster] + slopes[cluster] * (positions[node] - self.centres[cluster]));
        });
    }

    /// The gradient of each lane of a field, as a row.
    pub fn slope<const N: usize>(&self, values: &[Lanes<N>], cluster: usize) -> SMatrix<f64, N, 3> {
        let along = self.placed(cluster).map(|(other, place)| (values[other] - values[cluster]) * place.transpose());
        along.sum::<SMatrix<f64, N, 2>>() * self.rings[cluster].axes.transpose()
    }

    /// A cluster and its neighbours, each with its place in the ring's own coordinates.
    #[inline(always)]
    pub(super) fn placed(&self, cluster: usize) -> impl Iterator<Item = (usize, Vector2<f64>)> {
        ring(&self.groups, cluster).map(move |other| (other, self.place(cluster, other)))
    }

    #[inline(always)]
    pub(super) fn place(&self, cluster: usize, other: usize) -> Vector2<f64> {
        let Ring { mean, axes, .. } = &self.rings[cluster];
        axes.tr_mul(&(self.centres[other] - mean))
    }

    pub(super) fn hierarchy(&self) -> &Hierarchy {
        self.hierarchy.get().unwrap_or_else(|| {
            // Outside of the lock, as in `Elements::hierarchy`.
            let hierarchy = Hierarchy::new(self.groups.neighbours.clone(), &self.centres, Vec::new());
            self.hierarchy.get_or_init(|| hierarchy)
        })
    }
}

impl Ring {
    fn new(points: impl Iterator<Item = Vec3> + Clone, normal: Vec3) -> Self {
        let count = points.clone().count() as f64;
        let mean = points.clone().sum::<Vec3>() / count;
        // Where the normals cancel, the cluster wraps a speck, and any plane will do.
        let plane = Matrix3x2::from_columns(&tangent_frame(&unit(normal + Vec3::z() * 1e-9)));
        let offsets = points.map(|point| plane.tr_mul(&(point - mean)));
        let scatter: Matrix2<f64> = offsets.map(|offset| offset * offset.transpose()).sum();
        let factor = (scatter + Matrix2::identity() * (THINNEST * scatter.trace())).cholesky();
        let whitening = factor.and_then(|factor| factor.l().try_inverse()).unwrap_or_default();
        Self { mean, axes: plane * whitening.transpose(), spread: scatter.trace() / (count - 1.0).max(1.0) }
    }
}

#[inline(always)]
pub(super) fn ring(groups: &Groups, cluster: usize) -> impl Iterator<Item = usize> + Clone {
    groups.neighbours.get(cluster).iter().map(|&other| other as usize).chain([cluster])
}

/// Each node twice shares out what it holds between itself and its neighbours, and then gives it to its cluster.
fn restrict<const N: usize>(
    graph: &JaggedArray<u32>,
    groups: &Groups,
    load: impl Fn(usize) -> Lanes<N> + Sync,
) -> Vec<Lanes<N>> {
    let share = |node: usize| (1.0 + graph.get(node).len() as f64).recip();
    let ring = |node: usize| graph.get(node).iter().map(|&other| other as usize).chain([node]);
    let shares = tabulate(graph.len(), |node| {
        ring(node).map(|other| load(other) * share(other)).sum::<Lanes<N>>() * share(node)
    });
    tabulate(groups.members.len(), |group| {
        groups.members.get(group).iter().flat_map(|&node| ring(node as usize)).map(|node| shares[node]).sum()
    })
}
