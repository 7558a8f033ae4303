//! The paper's tori with their exact values, and the errors of methods on them.

use std::cell::OnceCell;

use super::search::{self, Search};
use super::{Outcome, published};
use crate::estimate::{CurvatureMethod, Curvatures, Extras, NormalsMethod};
use crate::parallel::pick;
use crate::shapes::{self, Exact, Meshing, Sample, Shape};
use crate::surface::Surface;

/// The paper's `a` for each of its two tori.
pub(super) const SQUASHES: [f64; 2] = [1.0, 4.0];
const QUICK_SIZES: usize = 3;

/// Both tori at the paper's sizes. Experiments share them, and each is made when it is first needed.
pub(crate) struct Tori {
    quick: bool,
    seed: u64,
    series: [OnceCell<Vec<Specimen>>; 2],
}

impl Tori {
    /// `quick` leaves out the largest meshes.
    pub(crate) fn new(quick: bool, seed: u64) -> Self {
        Self { quick, seed, series: Default::default() }
    }

    pub(super) fn is_quick(&self) -> bool {
        self.quick
    }

    pub(super) fn shape(torus: usize) -> Shape {
        Shape::Torus { major: 1.0, minor: 0.5, squash: SQUASHES[torus] }
    }

    /// A mesh with the vertex count of one of the paper's.
    pub(super) fn sample(&self, torus: usize, size: usize, meshing: Meshing) -> Sample {
        let vertices = published::SIZES[torus][size].powi(-2).round() as usize;
        shapes::generate(Self::shape(torus), meshing, vertices, 0.0, self.seed)
    }

    /// The unstructured meshes of a torus, from coarse to fine.
    pub(super) fn series(&self, torus: usize) -> &[Specimen] {
        let sizes = 0..if self.quick { QUICK_SIZES } else { published::SIZES[torus].len() };
        let specimen = |size| Specimen::new(self.sample(torus, size, Meshing::Unstructured));
        self.series[torus].get_or_init(|| sizes.map(specimen).collect())
    }
}

/// A mesh whose exact normals and curvatures are known.
pub(super) struct Specimen {
    surface: Surface,
    exact: Vec<Exact>,
    masses: Vec<f64>,
    best_gamma_n: OnceCell<Search>,
}

impl Specimen {
    pub(super) fn new(sample: Sample) -> Self {
        let surface = Surface::new(&sample.positions, sample.triangles);
        Self {
            exact: pick(&sample.exact, &surface.rows),
            masses: surface.masses(),
            surface,
            best_gamma_n: OnceCell::new(),
        }
    }

    /// The paper's `h`.
    pub(super) fn size(&self) -> f64 {
        (self.surface.node_count() as f64).sqrt().recip()
    }

    /// The paper's norm, which integrates with the vertices as its points.
    fn norm(&self, error: impl Fn(usize, &Exact) -> f64) -> f64 {
        self.exact
            .iter()
            .enumerate()
            .map(|(node, exact)| self.masses[node] * error(node, exact).powi(2))
            .sum::<f64>()
            .sqrt()
    }

    pub(super) fn normal_error(&self, method: NormalsMethod) -> Outcome<f64> {
        let normals = method.estimate(&self.surface)?.values;
        Ok(self.norm(|node, exact| (normals[node] - exact.normal).norm()))
    }

    pub(super) fn best_gamma_n(&self) -> Outcome<&Search> {
        if let Some(search) = self.best_gamma_n.get() {
            return Ok(search);
        }
        let search = search::best_gamma(|gamma| self.normal_error(NormalsMethod::Paper { gamma }))?;
        Ok(self.best_gamma_n.get_or_init(|| search))
    }

    pub(super) fn curvatures(&self, method: CurvatureMethod) -> Outcome<Curvatures> {
        Ok(method.estimate(&self.surface, Extras::default())?)
    }

    /// The paper's method at this γ_H, with its best normals.
    pub(super) fn stabilised_curvatures(&self, gamma: f64) -> Outcome<Curvatures> {
        self.curvatures(CurvatureMethod::Paper { gamma, gamma_normals: self.best_gamma_n()?.gamma })
    }

    pub(super) fn mean_curvature_error(&self, values: &[f64]) -> f64 {
        self.norm(|node, exact| values[node] - exact.mean)
    }
}
