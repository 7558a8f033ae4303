//! Borders, folds and the smallest meshes there are.

use std::f64::consts::PI;

use crate::fixtures::{Fixture, Point, sheet, sphere, tube};
use crate::scratch::{Scratch, assert_all_near, number, table};

#[test]
fn a_flat_sheet_is_flat_up_to_its_border() {
    let result = table("curvature", &sheet(5, 5, false, |u, v| [u, v, 0.3 * u]));
    for name in ["mean_curvature", "gauss_curvature", "k1", "k2"] {
        assert_all_near(result.column(name), 0.0, 1e-5);
    }
}

#[test]
fn an_open_tube_is_right_up_to_its_rim() {
    let result = table("curvature", &tube(2.0, 4.0, 32, 13));
    assert_all_near(result.column("mean_curvature"), 0.25, 0.01);
    assert_all_near(result.column("k1"), 0.5, 0.02);
    assert_all_near(result.column("k2"), 0.0, 0.02);
    assert_all_near(result.column("d1z"), 0.0, 0.05);
}

#[test]
fn a_sphere_has_its_integrals() {
    let integrals = &table("curvature", &sphere(5)).report["integrals"];
    let [gauss, willmore, dirichlet] = ["gauss", "willmore", "dirichlet"].map(|name| number(&integrals[name]));
    assert_all_near([gauss, willmore, dirichlet / 2.0], 4.0 * PI, 0.06);
}

#[test]
fn a_folded_cortex_obeys_gauss_bonnet() {
    let folds = |p: Point| (9.0 * p.x + 2.0 * (5.0 * p.y).sin()).sin() * (8.0 * p.z + 3.0 * p.y).cos();
    let cortex = sphere(5).moved(|point| point * (60.0 + 8.0 * folds(point)));
    let result = Scratch::with("white.gii", cortex.gifti()).table("curvature white.gii");
    assert!(result.column("gauss_curvature").iter().any(|&gauss| gauss < -1e-3));
    assert_all_near([number(&result.report["integrals"]["gauss"])], 4.0 * PI, 0.01);
}

#[test]
fn a_tetrahedron_has_radial_normals() {
    let corners = [[1.0, 1.0, 1.0], [1.0, -1.0, -1.0], [-1.0, 1.0, -1.0], [-1.0, -1.0, 1.0]];
    let mesh = Fixture::new(&corners, &[[0, 1, 2], [0, 3, 1], [0, 2, 3], [1, 3, 2]]);
    let normals = table("normals", &mesh).vectors("n");
    assert_all_near(
        normals.iter().zip(&mesh.points).map(|(normal, point)| (normal - point.normalize()).amax()),
        0.0,
        1e-4,
    );
}

#[test]
fn a_lone_triangle_has_its_own_normal() {
    let mesh = Fixture { points: vec![Point::x(), Point::y(), Point::z()], faces: vec![[0, 1, 2]] };
    assert_all_near(table("normals", &mesh).vectors("n").iter().flatten().copied(), 3f64.sqrt().recip(), 1e-4);
}
