use approx::assert_abs_diff_eq;
use nalgebra::{DMatrix, DVector};

use super::*;
use crate::Vec3;
use crate::shapes::{Meshing, Shape};
use crate::solve::Matrix;
use crate::surface::Surface;
use crate::testing::{TORUS, cleaned, cone, meshed};

fn dense(matrix: &impl Matrix) -> DMatrix<f64> {
    let mut dense = DMatrix::from_diagonal(&DVector::from_column_slice(matrix.row_sums()));
    matrix.off_diagonal(0..dense.nrows(), |row, column, value| {
        dense[(row, column as usize)] += value;
        dense[(row, row)] -= value;
    });
    dense
}

fn local<'a>(elements: &'a Elements<'a>, t: f64) -> Jump<'a> {
    Jump::local(elements, Lengths::new(elements, &elements.local_sizes(), |_| t).of)
}

#[test]
fn the_mass_matrix_adds_up_to_the_area() {
    let (surface, _) = meshed(TORUS, Meshing::Irregular, 200, 0.0);
    let elements = Elements::new(&surface);
    let mass = dense(&Jump::paper(&elements, 0.0));
    assert_abs_diff_eq!(
        mass.sum(),
        (0..surface.face_count()).map(|face| surface.triangle(face).area()).sum(),
        epsilon = 1e-5
    );
    let heights: Vec<f64> = surface.positions.iter().map(|position| position.z).collect();
    assert_abs_diff_eq!(DVector::from(elements.mass_times(&heights)), mass * DVector::from(heights), epsilon = 1e-12);
}

#[test]
fn the_jump_matrix_is_symmetric_and_never_negative() {
    for surface in [
        meshed(TORUS, Meshing::Contour, 200, 0.0).0,
        meshed(Shape::Patch, Meshing::Irregular, 150, 0.0).0,
        cleaned(&cone()).surface,
    ] {
        let elements = Elements::new(&surface);
        for system in [local(&elements, 1.0), Jump::paper(&elements, 0.05)] {
            let jump = dense(&system) - dense(&Jump::paper(&elements, 0.0));
            assert!((&jump - jump.transpose()).amax() < 1e-13 * jump.amax());
            assert!(jump.symmetric_eigenvalues().min() > -1e-12 * jump.amax());
        }
    }
}

#[test]
fn linear_fields_have_no_jumps() {
    let (patch, _) = meshed(Shape::Patch, Meshing::Irregular, 150, 0.0);
    let flat: Vec<Vec3> = patch.positions.iter().map(|point| Vec3::new(point.x, point.y, 0.0)).collect();
    let surface = Surface::new(&flat, patch.triangles.clone());
    let elements = Elements::new(&surface);
    let jump = dense(&local(&elements, 1.0)) - dense(&local(&elements, 0.0));
    let image = |field: fn(&Vec3) -> f64| {
        (&jump * DVector::from_iterator(flat.len(), surface.positions.iter().map(field))).amax()
    };
    assert!(image(|point| 1.0 + 2.0 * point.x - point.y) < 1e-4 * image(|point| point.x * point.x));
    assert!(curvature_vector_load(&surface).iter().all(|load| load.norm() < 1e-12));
}

#[test]
fn both_solvers_agree_across_blocks() {
    let (surface, exact) = meshed(TORUS, Meshing::Irregular, 12_000, 0.0);
    let elements = Elements::new(&surface);
    let load = elements.mass_times(&exact.iter().map(|at| at.normal).collect::<Vec<_>>());
    let [iterated, factored] = [Conditioning::Mild, Conditioning::Stiff].map(|conditioning| {
        let mut field = vec![Vec3::zeros(); load.len()];
        Projection::new(local(&elements, 1.5), conditioning)
            .unwrap()
            .improve(&load, &mut field, Vec3::repeat(1e-5))
            .unwrap();
        field
    });
    assert!(elements.mean(|node| (iterated[node] - factored[node]).norm_squared()).sqrt() < 3e-5);
}

#[test]
fn the_smoothing_follows_the_noise() {
    let chosen = |meshing, noise| {
        let (surface, _) = meshed(TORUS, meshing, 6000, noise);
        Lengths::choose(&Elements::new(&surface), &crate::normals::rough(&surface), Smoothing::Auto).unwrap().0.typical
    };
    let [clean, noisy, voxels] =
        [chosen(Meshing::Structured, 0.0), chosen(Meshing::Irregular, 0.01), chosen(Meshing::Voxels, 0.0)];
    assert!(clean < 0.5 && 0.9 < noisy && noisy < voxels && voxels < 3.0, "{clean} {noisy} {voxels}");
}
