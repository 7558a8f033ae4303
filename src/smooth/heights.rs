//! How far each node must rise along its normal for the edges to agree with the normals.
//!
//! An edge is a chord of the true surface, so the true normal, averaged along it, is perpendicular to it. The heights
//! `d` minimise `Σ mass · weight · (d − anchor)² + Σ_E stiffness · (rise + d_end − d_origin)²`, where an edge's rise
//! is how far it climbs along that average. This is one system of second order.

use std::ops::Range;

use crate::Vec3;
use crate::fem::{Elements, Form, fundamental_forms};
use crate::parallel::tabulate;
use crate::solve::{Coarsen, Conditioning, Hierarchy, Lanes, Matrix, NotConverged, Solver, is_visited};
use crate::timing::stage;

/// The root of an edge's stiffness, over the normals' smoothing length. The distance from the true surface is level
/// from 2 to 3, and 6 % more at 1.1.
const REACH: f64 = 2.2;

/// A solve must come within this share of the root mean square of what each node alone would need to move.
const TOLERANCE: f64 = 0.02;

/// What holds a node: a spring to a height, with a weight that is 1 as a rule.
#[derive(Clone, Copy)]
pub struct Anchor {
    pub weight: f64,
    pub height: f64,
}

pub struct Heights<'a> {
    pub elements: &'a Elements<'a>,
    pub normals: &'a [Vec3],
    pub forms: Vec<Form>,
    pub values: Vec<f64>,
    pub iterations: usize,
    /// The root of the stiffness at each node. It is zero where there is no noise to remove.
    pub reaches: Vec<f64>,
    /// The force of its edges on each node, before any has moved.
    pulls: Vec<f64>,
    tolerance: f64,
}

impl<'a> Heights<'a> {
    /// `lengths` are those that the normals were smoothed over, beyond what exact vertices need.
    pub fn new(elements: &'a Elements<'a>, normals: &'a [Vec3], lengths: &[f64]) -> Self {
        let (surface, forms) = (elements.surface, stage("loads", || fundamental_forms(elements, normals)));
        let reaches = tabulate(lengths.len(), |node| REACH * lengths[node]);
        // The trapezoidal rule with its end correction, which is exact to fourth order.
        let rise = |from: usize, to: usize| {
            let edge = surface.positions[to] - surface.positions[from];
            (normals[from] + normals[to]).dot(&edge) / 2.0 - (forms[to] - forms[from]).along(&edge) / 12.0
        };
        let pull = |node: usize| {
            let others = surface.neighbours(node).map(|other| other as usize);
            others.map(|other| reaches[node] * reaches[other] * rise(node, other)).sum::<f64>()
        };
        let pulls = stage("loads", || tabulate(normals.len(), pull));
        let alone = |node: usize| pulls[node] / (elements.masses[node] + 6.0 * reaches[node].powi(2));
        let tolerance = TOLERANCE * elements.mean(|node| alone(node).powi(2)).sqrt();
        Self { elements, normals, forms, values: vec![0.0; normals.len()], iterations: 0, reaches, pulls, tolerance }
    }

    /// Improves the heights. `anchor` gets a node and its height so far.
    pub fn fit(&mut self, anchor: impl Fn(usize, f64) -> Anchor + Sync) -> Result<(), NotConverged> {
        self.solve(&tabulate(self.values.len(), |node| anchor(node, self.values[node])))
    }

    /// The move of a node that slides along the smooth surface, by a step in its tangent plane.
    pub fn after_slide(&self, node: usize, slide: Vec3) -> Vec3 {
        // The parabola holds only nearby, and on a sliver it would run away.
        let drop = (self.forms[node].along(&slide) / 2.0).clamp(-slide.norm() / 2.0, slide.norm() / 2.0);
        slide + self.normals[node] * (self.values[node] - drop)
    }

    fn solve(&mut self, anchors: &[Anchor]) -> Result<(), NotConverged> {
        if self.tolerance == 0.0 {
            return Ok(());
        }
        let holds = tabulate(anchors.len(), |node| self.elements.masses[node] * anchors[node].weight);
        let load =
            tabulate(anchors.len(), |node| Lanes::<1>::new(self.pulls[node] + holds[node] * anchors[node].height));
        let springs = Springs { elements: self.elements, holds, reaches: &self.reaches };
        let mut solver = stage("assembly", || Solver::new(springs, Conditioning::Mild))?;
        let (heights, tolerance) = (bytemuck::cast_slice_mut(&mut self.values), Lanes::<1>::new(self.tolerance));
        stage("solving", || solver.improve(&load, heights, tolerance))?;
        self.iterations += solver.iterations();
        Ok(())
    }
}

/// A weighted graph Laplacian, plus a diagonal. Unlike cotangent weights, these do not depend on the noisy angles.
struct Springs<'a> {
    elements: &'a Elements<'a>,
    holds: Vec<f64>,
    reaches: &'a [f64],
}

impl Matrix for Springs<'_> {
    fn row_sums(&self) -> &[f64] {
        &self.holds
    }

    fn off_diagonal(&self, rows: Range<usize>, mut visit: impl FnMut(usize, u32, f64)) {
        for row in rows.clone() {
            for other in self.elements.surface.neighbours(row).filter(|&other| is_visited(&rows, row, other)) {
                visit(row, other, -self.reaches[row] * self.reaches[other as usize]);
            }
        }
    }
}

impl Coarsen for Springs<'_> {
    fn hierarchy(&self) -> &Hierarchy {
        self.elements.hierarchy()
    }
}
