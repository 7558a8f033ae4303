//! The paper's three matrices, assembled face by face and edge by edge, to be read with the paper in hand.
//!
//! Cenanovic, Hansbo and Larson, "Finite element procedures for computing normals and mean curvature on triangulated
//! surfaces and their use for mesh refinement", arXiv 1703.05745. The estimators use the fused form in `jump`, which
//! is tested against these. `φ_i` is the piecewise linear function that is 1 at node `i` and 0 at all others.

use sprs::TriMat;

use crate::Vec3;
use crate::surface::{HalfEdge, Surface};

/// `M_ij = ∫ φ_i φ_j`.
pub fn mass(surface: &Surface) -> TriMat<f64> {
    assemble(surface, |face, i, j| surface.triangle(face).area() / if i == j { 6.0 } else { 12.0 })
}

/// `S_ij = ∫ ∇φ_i · ∇φ_j`, the weak form of minus the Laplace-Beltrami operator.
pub fn stiffness(surface: &Surface) -> TriMat<f64> {
    assemble(surface, |face, i, j| {
        let gradients = gradients(surface, face);
        surface.triangle(face).area() * gradients[i].dot(&gradients[j])
    })
}

/// `J_ij = Σ_E h ∫_E [t_E · ∇φ_i] [t_E · ∇φ_j]` with `h = 1 / √nodes`, over the edges between two faces of a piece.
///
/// The jump `[t_E · ∇φ]` is the sum over both faces of the slope along the face's outward co-normal `t_E`.
pub fn jump(surface: &Surface) -> TriMat<f64> {
    let h = 1.0 / (surface.node_count() as f64).sqrt();
    let mut matrix = empty(surface);
    for side in surface.edges.all() {
        let Some(twin) = surface.hinge(side) else { continue };
        let ([from, to, apex], [far_to, far_from, far_apex]) = (slopes(surface, side), slopes(surface, twin));
        let jumps = [
            (surface.origin(side), from + far_from),
            (surface.origin(twin), to + far_to),
            (surface.apex(side), apex),
            (surface.apex(twin), far_apex),
        ];
        let length = surface.vector(side).norm();
        for (i, jump_i) in jumps {
            for (j, jump_j) in jumps {
                matrix.add_triplet(i as usize, j as usize, h * length * (jump_i * jump_j));
            }
        }
    }
    matrix
}

/// The gradient of each corner's `φ`. It points from the opposite side to the corner, with the length 1 / height.
fn gradients(surface: &Surface, face: usize) -> [Vec3; 3] {
    let triangle = surface.triangle(face);
    [1, 2, 0].map(|opposite| triangle.normal().cross(&triangle.sides[opposite]) / (2.0 * triangle.area()))
}

/// `t_E · ∇φ` on a side's face, for the side's origin, its end and its apex.
fn slopes(surface: &Surface, side: HalfEdge) -> [f64; 3] {
    let co_normal = surface.vector(side).cross(&surface.triangle(side.face()).normal()).normalize();
    let gradients = gradients(surface, side.face());
    [side, side.next(), side.previous()].map(|corner| co_normal.dot(&gradients[corner.corner()]))
}

/// Adds up the faces' matrices, given the entry of a face for two of its corners.
fn assemble(surface: &Surface, entry: impl Fn(usize, usize, usize) -> f64) -> TriMat<f64> {
    let mut matrix = empty(surface);
    for (face, nodes) in surface.triangles.iter().enumerate() {
        for i in 0..3 {
            for j in 0..3 {
                matrix.add_triplet(nodes[i] as usize, nodes[j] as usize, entry(face, i, j));
            }
        }
    }
    matrix
}

fn empty(surface: &Surface) -> TriMat<f64> {
    TriMat::new((surface.node_count(), surface.node_count()))
}

#[cfg(test)]
mod tests {
    use nalgebra::{DMatrix, DVector};

    use super::*;
    use crate::fem::{Elements, StabilisedMass, curvature_vector_load};
    use crate::shapes::{Meshing, Shape};
    use crate::solve::Matrix;
    use crate::testing::{TORUS, cleaned, cone, meshed};

    fn dense(matrix: TriMat<f64>) -> DMatrix<f64> {
        let mut dense = DMatrix::zeros(matrix.rows(), matrix.cols());
        matrix.triplet_iter().for_each(|(value, place)| dense[place] += value);
        dense
    }

    #[test]
    fn the_fused_form_is_the_plain_one() {
        let open = meshed(Shape::Patch, Meshing::Irregular, 150, 0.1).0;
        for surface in [meshed(TORUS, Meshing::Irregular, 200, 0.0).0, open, cleaned(&cone()).surface] {
            for gamma in [0.0, 0.05] {
                let (plain, elements) =
                    (dense(mass(&surface)) + gamma * dense(jump(&surface)), Elements::new(&surface));
                let fused = StabilisedMass::paper(&elements, gamma);
                let mut difference = &plain - DMatrix::from_diagonal(&DVector::from_column_slice(fused.row_sums()));
                fused.off_diagonal(0..plain.nrows(), |row, column, value| {
                    for (row, column) in [(row, column as usize), (column as usize, row)] {
                        difference[(row, column)] -= value;
                        difference[(row, row)] += value;
                    }
                });
                // The fused form keeps its areas in single precision.
                assert!(difference.amax() < 1e-6 * plain.amax(), "{}", difference.amax() / plain.amax());
            }
        }
    }

    #[test]
    fn the_load_of_the_curvature_vector_is_the_stiffness_times_the_positions() {
        let (surface, _) = meshed(TORUS, Meshing::Irregular, 200, 0.0);
        let as_matrix = |vectors: &[Vec3]| DMatrix::from_fn(vectors.len(), 3, |node, axis| vectors[node][axis]);
        let plain = dense(stiffness(&surface)) * as_matrix(&surface.positions);
        assert!((&plain - as_matrix(&curvature_vector_load(&surface))).amax() < 1e-12 * plain.amax());
    }
}
