//! Smoothing lengths that the voxels call for, as far as thin parts can bear them.
//!
//! The mesh of thick slices is as fine as their pixels, but its terraces are as high as the slices. They are too wide
//! for the search, which takes them for shape.

use std::ops::Range;

use crate::Vec3;
use crate::fem::Elements;
use crate::parallel::tabulate;
use crate::solve::{Coarsen, Conditioning, Hierarchy, Lanes, Matrix, NotConverged, Solver, is_visited};
use crate::surface::Surface;
use crate::timing::stage;

/// The least smoothing length, in thicknesses of a slice. At 0.55 the error of H on a wide ball is 18 %, and at 1.2 a
/// ring is twice as far from its place.
pub const IN_SLICES: f64 = 0.8;

/// The steps of voxels leave the mean normal at least this long.
const STEPPED: f64 = 0.7;

/// The most that a thin part is smoothed over, in its radii. At 0.6 the error of H on thin rings doubles.
const THIN: f64 = 0.35;

const TOLERANCE: f64 = 0.01;

/// The `wanted` length at each node, or less on a thin part, where the normals would cancel. Around a radius `r`, their
/// mean over a length `σ` is `1 / (1 + σ² / r²)` long.
pub fn unless_thin(elements: &Elements, wanted: &[f64]) -> Result<Vec<f64>, NotConverged> {
    let load = elements.load(|face| elements.surface.triangle(face).cross / 2.0);
    let mut means = vec![Vec3::zeros(); load.len()];
    let mut solver = Solver::new(Diffusion { elements, lengths: wanted }, Conditioning::Mild)?;
    solver.improve(&load, &mut means, Lanes::repeat(TOLERANCE))?;
    Ok(tabulate(means.len(), |node| {
        let radius = wanted[node] / (STEPPED / means[node].norm() - 1.0).max(0.0).sqrt();
        wanted[node].min(THIN * radius)
    }))
}

/// One length at all nodes, but for thin parts.
pub fn throughout(surface: &Surface, length: f64) -> Result<Vec<f64>, NotConverged> {
    let elements = stage("assembly", || Elements::new(surface));
    stage("smoothing", || unless_thin(&elements, &vec![length; surface.node_count()]))
}

/// `M + σ² S`, with weights that stay positive on the slivers of tall voxels.
struct Diffusion<'a> {
    elements: &'a Elements<'a>,
    lengths: &'a [f64],
}

impl Matrix for Diffusion<'_> {
    fn row_sums(&self) -> &[f64] {
        &self.elements.masses
    }

    fn off_diagonal(&self, rows: Range<usize>, mut visit: impl FnMut(usize, u32, f64)) {
        let Elements { surface, masses, .. } = self.elements;
        for row in rows.clone() {
            for other in surface.neighbours(row).filter(|&other| is_visited(&rows, row, other)) {
                let square = (surface.positions[row] - surface.positions[other as usize]).norm_squared();
                visit(
                    row,
                    other,
                    -self.lengths[row] * self.lengths[other as usize] * (masses[row] + masses[other as usize])
                        / (3.0 * square),
                );
            }
        }
    }
}

impl Coarsen for Diffusion<'_> {
    fn hierarchy(&self) -> &Hierarchy {
        self.elements.hierarchy()
    }
}
