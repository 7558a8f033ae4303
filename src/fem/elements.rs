//! The size of each face, and the matrices that need nothing else: mass and stiffness.

use std::ops::{Add, AddAssign, Mul};

use std::sync::OnceLock;

use bytemuck::Zeroable;
use nalgebra::Vector2;

use super::clusters::Clusters;
use super::means::graph;
use crate::Vec3;
use crate::geometry::Bounds;
use crate::parallel::{sum, tabulate, update};
use crate::solve::{Hierarchy, Lanes};
use crate::surface::{HalfEdge, Surface, flag};
use crate::timing::stage;

/// Rounds of averaging that make the local mesh size vary gently.
const SIZE_ROUNDS: usize = 2;

/// Faces count as stretched where the sum of their cotangents is above this. Irregular meshes stay below it.
const USUAL_COTANGENTS: f64 = 3.0;

pub struct Elements<'a> {
    pub surface: &'a Surface,
    /// The row sums of `M`: a third of the area of each node's faces.
    pub masses: Vec<f64>,
    /// In units of `unit_area`, so that single precision has the range.
    areas: Vec<f32>,
    unit_area: f64,
    hierarchy: OnceLock<Hierarchy>,
    clusters: OnceLock<Option<Clusters>>,
}

impl<'a> Elements<'a> {
    pub fn new(surface: &'a Surface) -> Self {
        let sample = || (0..surface.face_count()).step_by(surface.face_count().div_ceil(1024));
        let unit_area = sample().map(|face| surface.triangle(face).area()).sum::<f64>() / sample().len() as f64;
        let per_unit = unit_area.recip();
        let area = |face: usize| ((surface.triangle(face).area() * per_unit) as f32).clamp(1e-30, 1e30);
        let areas = tabulate(surface.face_count(), area);
        let masses = surface.gather(|face| [f64::from(areas[face]) * (unit_area / 3.0); 3]);
        Self { surface, masses, areas, unit_area, hierarchy: OnceLock::new(), clusters: OnceLock::new() }
    }

    /// The longest side of each piece's box.
    pub(super) fn piece_extents(&self) -> Vec<f64> {
        let mut boxes = vec![Bounds::EMPTY; self.surface.pieces.count];
        for (piece, nodes) in self.surface.pieces.runs() {
            boxes[piece] = boxes[piece].union(Bounds::of(&self.surface.positions[nodes]));
        }
        boxes.iter().map(Bounds::extent).collect()
    }

    /// The solver's coarse levels, which are made once and serve every smoothing.
    pub fn hierarchy(&self) -> &Hierarchy {
        self.hierarchy.get().unwrap_or_else(|| {
            // It is made outside of the lock: a thread that waits for its own tasks may take up another that asks for it.
            let hierarchy = self.coarsen();
            self.hierarchy.get_or_init(|| hierarchy)
        })
    }

    /// The clusters, which are made once. `None` if the surface is too narrow for any. `rough` are any plausible normals.
    pub fn make_clusters(&self, rough: &[Vec3]) -> Option<&Clusters> {
        if self.clusters.get().is_none() {
            let clusters = stage("assembly", || Clusters::new(self, rough));
            self.clusters.get_or_init(|| clusters);
        }
        self.clusters()
    }

    pub fn clusters(&self) -> Option<&Clusters> {
        self.clusters.get()?.as_ref()
    }

    fn coarsen(&self) -> Hierarchy {
        let (surface, graph) = (self.surface, graph(self.surface));
        // The faces around a tip share no hinge, so a flap of a few may hang on by one node.
        let tips = (0..surface.node_count()).filter(|&node| surface.flags[node] & flag::TIP != 0);
        let loose = tips.flat_map(|tip| graph.get(tip)).flat_map(|&near| graph.get(near as usize)).copied().collect();
        Hierarchy::new(graph, &surface.positions, loose)
    }

    #[inline(always)]
    pub fn area(&self, face: usize) -> f64 {
        f64::from(self.areas[face]) * self.unit_area
    }

    /// `M field`.
    pub fn mass_times<T>(&self, field: &[T]) -> Vec<T>
    where
        T: Copy + Send + Sync + Zeroable + AddAssign + Add<Output = T> + Mul<f64, Output = T>,
    {
        self.surface.gather(|face| {
            let ([a, b, c], share) = (self.surface.corners(field, face), self.area(face) * (1.0 / 12.0));
            let total = a + b + c;
            [(total + a) * share, (total + b) * share, (total + c) * share]
        })
    }

    /// `M field / mass`, repeated: a local mean, which widens with the root of `rounds`.
    pub fn blur<T>(&self, mut field: Vec<T>, rounds: usize) -> Vec<T>
    where
        T: Copy + Send + Sync + Zeroable + AddAssign + Add<Output = T> + Mul<f64, Output = T>,
    {
        for _ in 0..rounds {
            field = self.mass_times(&field);
            update(&mut field, |node, value| *value = *value * self.masses[node].recip());
        }
        field
    }

    /// The mesh size at each node: the root of the area that a node has thereabouts.
    ///
    /// Where faces are stretched throughout, as on a CAD part's strips, it tends to their width, since that is what
    /// resolves the curvature.
    pub fn local_sizes(&self) -> Vec<f64> {
        // Three cotangents add up to √3 in an equilateral face, and to about the aspect ratio in a long one.
        // Times four times the area, they add up to the squares of the sides.
        let stretched =
            |face: usize| self.surface.triangle(face).squared_lengths().iter().sum::<f64>() * (0.25 / USUAL_COTANGENTS);
        let areas = self.surface.gather(|face| [Vector2::new(self.area(face), stretched(face)) * (1.0 / 3.0); 3]);
        let areas = self.blur(areas, SIZE_ROUNDS);
        tabulate(areas.len(), |node| (areas[node].x * (areas[node].x / areas[node].y).min(1.0)).sqrt())
    }

    /// `∫ φ f` for a field `f` that is constant on each face, given `∫ f` over each.
    pub fn load<const N: usize>(&self, integral: impl Fn(usize) -> Lanes<N> + Sync) -> Vec<Lanes<N>> {
        self.surface.gather(|face| [integral(face) * (1.0 / 3.0); 3])
    }

    /// The projection with a lumped mass and no smoothing, which is a good first guess.
    pub fn lumped<const N: usize>(&self, load: &[Lanes<N>]) -> Vec<Lanes<N>> {
        tabulate(load.len(), |node| load[node] * self.masses[node].recip())
    }

    /// The area-weighted mean of a value at the nodes.
    pub fn mean(&self, value: impl Fn(usize) -> f64 + Sync) -> f64 {
        let term = |node: usize| Vector2::new(value(node), 1.0) * self.masses[node];
        let total = sum(self.masses.len(), term);
        total.x / total.y
    }
}

/// `S x`, less the co-normal integral along borders and creases: the load of the mean curvature vector.
pub fn curvature_vector_load(surface: &Surface) -> Vec<Vec3> {
    surface.gather(|face| {
        let gradients = surface.triangle(face).weighted_gradients();
        let mut load = gradients;
        for side in HalfEdge::of(face).into_iter().filter(|&side| surface.hinge(side).is_none()) {
            // Half a side's outward co-normal, times its length, is minus the weighted gradient of its apex.
            load[side.corner()] += gradients[side.previous().corner()];
            load[side.next().corner()] += gradients[side.previous().corner()];
        }
        load
    })
}
