//! The paper's matrices, for callers who solve systems of their own.

use sprs::{CsMat, TriMat};

use crate::api::{Model, Report};
use crate::fem::operators;
use crate::parallel;
use crate::surface::Surface;
use crate::timing::stage;
use crate::warning::warning;
use crate::words::counted;

/// Symmetric matrices in CSR form, with a row for each vertex of the input. `φ_i` is vertex `i`'s hat function.
///
/// The paper's normals solve `(M + γ J) n = ∫ φ n_K`, and its mean curvature vector `(M + γ J) H = S x`.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Operators {
    /// `M_ij = ∫ φ_i φ_j`.
    pub mass: CsMat<f64>,
    /// `S_ij = ∫ ∇φ_i · ∇φ_j`: the cotangent matrix, positive semidefinite.
    pub stiffness: CsMat<f64>,
    /// `J = Σ_E h |E| c_E c_Eᵀ`, where `c_E · u` is the jump of `u`'s slope across edge `E` and `h = 1 / √vertices`.
    /// Borders and creases have no term, and a vertex on a crease counts in `h` once for each side.
    pub jump: CsMat<f64>,
    /// What was repaired. It warns of empty rows, which unused vertices and stitched copies have.
    pub report: Report<()>,
}

impl Model {
    /// Assembles the mass, stiffness and edge-jump matrices of the cleaned surface.
    ///
    /// ```
    /// let operators = surfcurv::Model::read("data/torus.obj", &Default::default())?.operators();
    /// let area: f64 = operators.mass.data().iter().sum();
    /// assert!((area - operators.report.survey.area).abs() < 1e-9);
    /// # Ok::<(), surfcurv::Error>(())
    /// ```
    pub fn operators(&self) -> Operators {
        let (surface, size) = (&self.cleaned.surface, self.mesh.positions.len());
        let in_rows = |assemble: fn(&Surface) -> TriMat<f64>| renumbered(&assemble(surface), &surface.rows, size);
        let mut matrices = [(); 3].map(|()| CsMat::zero((0, 0)));
        let tasks = matrices.iter_mut().zip([operators::jump, operators::mass, operators::stiffness]);
        stage("assembly", || parallel::for_each(tasks, |(matrix, assemble)| *matrix = in_rows(assemble)));
        let [jump, mass, stiffness] = matrices;

        let mut report = self.report.clone();
        if let empty @ 1.. = mass.outer_iterator().filter(|row| row.nnz() == 0).count() {
            let rows = counted(empty, "empty row");
            report.warn([warning!(
                SingularMatrices,
                "unused and stitched vertices leave {rows}, so the matrices are singular"
            )]);
        }
        Operators { mass, stiffness, jump, report }
    }
}

/// Moves each node's entries to its row. Those of the sides of a crease add up.
fn renumbered(matrix: &TriMat<f64>, rows: &[u32], size: usize) -> CsMat<f64> {
    let to_rows = |nodes: &[usize]| nodes.iter().map(|&node| rows[node] as usize).collect::<Vec<_>>();
    let (row_indices, column_indices) = (to_rows(matrix.row_inds()), to_rows(matrix.col_inds()));
    sprs::TriMatIter::new((size, size), matrix.nnz(), row_indices.iter(), column_indices.iter(), matrix.data().iter())
        .into_csr()
}
