//! How many faces a tolerance takes, predicted from the curvatures.

use super::fan::quality;
use crate::estimate::{Curvatures, Principal};
use crate::parallel::tabulate;
use crate::surface::Surface;

/// Faces for each unit of `∫ max |k| / tolerance`. Equilateral ones would take 0.19 on a sphere and 0.14 on a cylinder.
const DENSITY: f64 = 0.25;
/// Faces for each square of the longest edge allowed. Equilateral ones of that edge would take 2.3.
const PER_SQUARE: f64 = 4.0;
/// The sine of 25°.
const WELL_SHAPED: f64 = 0.4226;

pub struct Forecast {
    /// For each face, `∫ max |k|`, and about how many well-shaped faces would cover it exactly.
    faces: Vec<(f64, f64)>,
    area: f64,
}

impl Forecast {
    /// Without curvatures, it foresees the faces of a tolerance that is next to nothing.
    pub fn new(surface: &Surface, curvatures: Option<&Curvatures>) -> Self {
        let bend = |node: usize| {
            let Some(curvatures) = curvatures else { return f64::INFINITY };
            let gauss = curvatures.gauss.as_ref().map_or(0.0, |gauss| gauss[node]);
            let Principal { k1, k2 } = Principal::new(curvatures.mean[node], gauss);
            k1.abs().max(k2.abs())
        };
        let bends = tabulate(surface.node_count(), bend);
        let face = |face: usize| {
            let bend = surface.corners(&bends, face).iter().sum::<f64>() / 3.0 * surface.triangle(face).area();
            (bend, (WELL_SHAPED / quality(surface.corners(&surface.positions, face))).max(1.0))
        };
        Self { faces: tabulate(surface.face_count(), face), area: surface.masses().iter().sum() }
    }

    pub fn faces(&self, tolerance: f64, max_edge: f64) -> f64 {
        let faces = |&(bend, exact): &(f64, f64)| (DENSITY * bend / tolerance).min(exact);
        self.faces.iter().map(faces).sum::<f64>().max(PER_SQUARE * self.area / (max_edge * max_edge))
    }

    /// The tolerance that takes about so many faces. A shape of flat pieces gets a small share of an edge.
    pub fn tolerance(&self, faces: usize) -> f64 {
        let bend = self.faces.iter().map(|face| face.0).sum::<f64>();
        (DENSITY * bend / faces as f64).max(1e-3 * self.edge(faces))
    }

    /// The side of so many equilateral faces.
    fn edge(&self, faces: usize) -> f64 {
        (self.area / faces as f64 / (0.75f64.sqrt() / 2.0)).sqrt()
    }
}
