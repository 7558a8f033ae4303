//! The shape and size of each face, and the matrices that need nothing else: mass and stiffness.

use std::ops::{Add, AddAssign, Mul};

use std::sync::OnceLock;

use bytemuck::Zeroable;
use nalgebra::Vector2;
use wide::f32x4;

use crate::Vec3;
use crate::geometry::Bounds;
use crate::parallel::{sum, tabulate, update};
use crate::solve::{Hierarchy, Lanes, Lists};
use crate::surface::{Side, Surface, flag};

/// Rounds of averaging that make the local mesh size vary gently.
const SIZE_ROUNDS: usize = 2;

/// Faces count as stretched where the sum of their cotangents is above this. Irregular meshes stay below it.
const USUAL_COTANGENTS: f64 = 3.0;

/// What assembly needs of a face. Single precision halves the memory that it waits for.
#[derive(Clone, Copy)]
struct Element {
    cotangents: [f32; 3],
    /// In units of [`Elements::unit_area`].
    area: f32,
}

pub struct Elements<'a> {
    pub surface: &'a Surface,
    /// The row sums of `M`: a third of the area of each node's faces.
    pub masses: Vec<f64>,
    faces: Vec<Element>,
    unit_area: f64,
    hierarchy: OnceLock<Hierarchy>,
}

/// What it takes to differentiate on a face.
pub struct Frame {
    pub sides: [Vec3; 3],
    pub cotangents: [f64; 3],
    /// Of the hat functions of corners 1 and 2, times the area.
    pub gradients: [Vec3; 2],
}

impl<'a> Elements<'a> {
    pub fn new(surface: &'a Surface) -> Self {
        let sample = || (0..surface.face_count()).step_by(surface.face_count().div_ceil(1024));
        let unit_area = sample().map(|face| surface.triangle(face).area()).sum::<f64>() / sample().len() as f64;
        let per_unit = unit_area.recip();
        let element = |face: usize| {
            let triangle = surface.triangle(face);
            let ([a, b, c], area) = (triangle.cotangents(), (triangle.area() * per_unit) as f32);
            Element { cotangents: [a as f32, b as f32, c as f32], area: area.clamp(1e-30, 1e30) }
        };
        let faces = tabulate(surface.face_count(), element);
        let masses = surface.gather(|face| [f64::from(faces[face].area) * (unit_area / 3.0); 3]);
        Self { surface, masses, faces, unit_area, hierarchy: OnceLock::new() }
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

    /// The neighbours of each node.
    pub fn graph(&self) -> Lists<u32> {
        Lists::tabulate(self.surface.node_count(), |node, list| list.extend(self.surface.neighbours(node)))
    }

    fn coarsen(&self) -> Hierarchy {
        let (surface, graph) = (self.surface, self.graph());
        // The faces around a tip share no hinge, so a flap of a few may hang on by one node.
        let tips = (0..surface.node_count()).filter(|&node| surface.flags[node] & flag::TIP != 0);
        let loose = tips.flat_map(|tip| graph.get(tip)).flat_map(|&near| graph.get(near as usize)).copied().collect();
        Hierarchy::new(graph, &surface.positions, loose)
    }

    #[inline(always)]
    pub fn area(&self, face: usize) -> f64 {
        f64::from(self.faces[face].area) * self.unit_area
    }

    #[inline(always)]
    pub(super) fn cotangent(&self, corner: Side) -> f64 {
        f64::from(self.faces[corner.face()].cotangents[corner.corner()])
    }

    /// A face's sides and gradients. With its cotangents at hand, they take no root and no division.
    #[inline(always)]
    pub fn frame(&self, face: usize) -> Frame {
        let (sides, [a, b, c]) = (self.surface.triangle(face).sides, self.faces[face].cotangents);
        let cotangents = [f64::from(a), f64::from(b), f64::from(c)];
        let shared = sides[1] * (cotangents[0] / 2.0);
        let gradients = [sides[0] * (cotangents[2] / 2.0) - shared, shared - sides[2] * (cotangents[1] / 2.0)];
        Frame { sides, cotangents, gradients }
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

    /// Like [`Self::blur`], for many rounds: each is a plain mean over a node and its ring, in single precision.
    pub fn wide_means(&self, graph: &Lists<u32>, rounds: usize, value: impl Fn(usize) -> Vec3 + Sync) -> Vec<Vec3> {
        let weighted = |node: usize| (value(node).push(1.0) * (self.masses[node] / self.unit_area)).cast::<f32>();
        let mut totals = tabulate(graph.len(), |node| f32x4::from(weighted(node).data.0[0]));
        let mut next = totals.clone();
        for _ in 0..rounds {
            update(&mut next, |node, mean| {
                let ring = graph.get(node);
                let total = ring.iter().fold(totals[node], |total, &other| total + totals[other as usize]);
                *mean = total * (1.0 + ring.len() as f32).recip();
            });
            std::mem::swap(&mut totals, &mut next);
        }
        tabulate(totals.len(), |node| {
            let [x, y, z, weight] = totals[node].to_array().map(f64::from);
            Vec3::new(x, y, z) / weight
        })
    }

    /// The mesh size at each node: the root of the area that a node has thereabouts.
    ///
    /// Where faces are stretched throughout, as on a CAD part's strips, it tends to their width, since that is what
    /// resolves the curvature.
    pub fn local_sizes(&self) -> Vec<f64> {
        // Three cotangents add up to √3 in an equilateral face, and to about the aspect ratio in a long one.
        let stretch =
            |face: usize| f64::from(self.faces[face].cotangents.iter().sum::<f32>()) * (1.0 / USUAL_COTANGENTS);
        let areas = self.surface.gather(|face| [Vector2::new(1.0, stretch(face)) * (self.area(face) * (1.0 / 3.0)); 3]);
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
        for side in Side::of(face).into_iter().filter(|&side| surface.hinge(side).is_none()) {
            // Half a side's outward co-normal, times its length, is minus the weighted gradient of its apex.
            load[side.corner()] += gradients[side.previous().corner()];
            load[side.next().corner()] += gradients[side.previous().corner()];
        }
        load
    })
}
