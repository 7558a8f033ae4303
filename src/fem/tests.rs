use approx::assert_abs_diff_eq;
use nalgebra::{DMatrix, DVector};

use super::*;
use crate::Vec3;
use crate::shapes::{Meshing, Shape};
use crate::solve::Conditioning;
use crate::solve::Matrix;
use crate::surface::{HalfEdge, Surface};
use crate::testing::{TORUS, cleaned, cone, meshed};

fn dense(matrix: &impl Matrix) -> DMatrix<f64> {
    let mut dense = DMatrix::from_diagonal(&DVector::from_column_slice(matrix.row_sums()));
    // Asked for one row at a time, the matrix gives both of two mirrored entries, so their symmetry can be tested.
    for row in 0..dense.nrows() {
        matrix.off_diagonal(row..row + 1, |row, column, value| {
            dense[(row, column as usize)] += value;
            dense[(row, row)] -= value;
        });
    }
    dense
}

fn local<'a>(elements: &'a Elements<'a>, t: f64) -> StabilisedMass<'a> {
    StabilisedMass::local(elements, elements.local_sizes().iter().map(|size| size * t).collect::<Vec<_>>().into())
}

#[test]
fn the_mass_matrix_adds_up_to_the_area() {
    let (surface, _) = meshed(TORUS, Meshing::Irregular, 200, 0.0);
    let elements = Elements::new(&surface);
    let mass = dense(&StabilisedMass::paper(&elements, 0.0));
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
        for system in [local(&elements, 1.0), StabilisedMass::paper(&elements, 0.05)] {
            let jump = dense(&system) - dense(&StabilisedMass::paper(&elements, 0.0));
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

/// How far the iteration's projection of the faces' normals is from the factor's, in tolerances, and its iterations.
fn iterate(surface: &Surface, smoothing: f64) -> (f64, usize) {
    const TOLERANCE: f64 = 1e-4;
    let elements = Elements::new(surface);
    let load = elements.load(|face| surface.triangle(face).cross / 2.0);
    let [(iterated, iterations), (factored, _)] = [Conditioning::Mild, Conditioning::Stiff].map(|conditioning| {
        let (mut field, mut projection) =
            (elements.lumped(&load), Projection::new(local(&elements, smoothing), conditioning).unwrap());
        projection.improve(&load, &mut field, Vec3::repeat(TOLERANCE)).unwrap();
        (field, projection.iterations())
    });
    (elements.mean(|node| (iterated[node] - factored[node]).norm_squared() / 3.0).sqrt() / TOLERANCE, iterations)
}

#[test]
fn iterations_meet_the_tolerance_at_any_smoothing() {
    for (shape, meshing, noise) in
        [(TORUS, Meshing::Irregular, 0.1), (TORUS, Meshing::Voxels, 0.0), (Shape::Patch, Meshing::Irregular, 0.0)]
    {
        let (surface, _) = meshed(shape, meshing, 10_000, noise);
        for smoothing in [0.6, 2.4, 20.0] {
            let (error, iterations) = iterate(&surface, smoothing);
            assert!(error < 1.5 && iterations <= 30, "{meshing:?} at {smoothing}: {error} after {iterations}");
        }
    }
}

#[test]
fn small_pieces_and_strips_do_not_stall_the_iteration() {
    let (torus, _) = meshed(TORUS, Meshing::Irregular, 5000, 0.0);
    let mut random = fastrand::Rng::with_seed(0);
    let in_tatters = |side: HalfEdge| torus.positions[torus.origin(side) as usize].x > 1.3;
    let creases: Vec<HalfEdge> =
        torus.edges.all().into_iter().filter(|&side| in_tatters(side) && random.f64() < 0.4).collect();
    let surface = Surface::with_features(&torus.positions, torus.triangles.clone(), &creases, &[]);
    assert!(surface.pieces.count > 20);
    let (error, iterations) = iterate(&surface, 5.0);
    assert!(error < 1.5 && iterations <= 60, "{error} after {iterations}");
}
