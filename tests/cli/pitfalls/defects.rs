//! Wrong winding, useless faces and vertices, cracks and seams.

use std::f64::consts::{PI, TAU};

use super::mean_curvature;
use crate::fixtures::{Point, capped_cylinder, sheet, sphere};
use crate::scratch::{Scratch, assert_all_near, assert_near, number, table, warns_of};

#[test]
fn an_inside_out_sphere_is_turned_with_a_warning() {
    let mut mesh = sphere(4);
    mesh.faces.iter_mut().for_each(|face| face.reverse());
    let result = table("curvature", &mesh);
    assert_all_near(result.column("mean_curvature"), 1.0, 0.03);
    assert!(warns_of(&result.report, "--orient"), "{}", result.report);
    assert_all_near(table("curvature --orient keep", &mesh).column("mean_curvature"), -1.0, 0.03);
}

#[test]
fn some_reversed_faces_change_nothing() {
    let mut mesh = sphere(4);
    mesh.faces.iter_mut().step_by(7).for_each(|face| face.reverse());
    let result = table("curvature", &mesh);
    assert_near(&result.column("mean_curvature"), &mean_curvature(&sphere(4)), 1e-3);
    assert_eq!(result.report["flipped_faces"], mesh.faces.len().div_ceil(7));
}

#[test]
fn collapsed_and_repeated_faces_change_nothing() {
    let mut mesh = sphere(4);
    mesh.faces.push([0, 0, 1]);
    mesh.faces.extend_from_within(..3);
    assert_near(&mean_curvature(&mesh), &mean_curvature(&sphere(4)), 1e-3);
}

#[test]
fn a_spare_vertex_keeps_its_row() {
    let mut mesh = sphere(4);
    mesh.points.insert(0, Point::repeat(9.0));
    mesh.faces.as_flattened_mut().iter_mut().for_each(|vertex| *vertex += 1);
    let result = table("curvature", &mesh);
    let mean = result.column("mean_curvature");
    assert!(mean[0].is_nan());
    assert_eq!(result.column("flags")[0], 8.0);
    assert_near(&mean[1..], &mean_curvature(&sphere(4)), 1e-3);
}

#[test]
fn loose_triangles_are_stitched() {
    let mesh = sphere(4);
    let whole = mean_curvature(&mesh);
    let expected: Vec<f64> = mesh.faces.as_flattened().iter().map(|&vertex| whole[vertex]).collect();
    assert_near(&mean_curvature(&mesh.loosened()), &expected, 1e-3);
}

/// Each face of a CAD model is meshed on its own, so the copies of a corner differ in their last bit.
#[test]
fn a_cad_stl_with_rounding_cracks_is_watertight() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut rounded = |x: f64| f64::from(if random.bool() { x as f32 } else { (x as f32).next_up() });
    let cracked = capped_cylinder(24, 2).loosened().moved(|point| point.map(&mut rounded));
    let report = Scratch::with("part.stl", cracked.stl()).report("info part.stl");
    assert!(number(&report["vertices"]) > 100.0);
    assert_eq!([&report["boundary_edges"], &report["components"]], [0, 1]);
}

#[test]
fn texture_seams_and_groups_are_not_borders() {
    let mesh = sphere(2);
    let mut text = mesh.point_lines("v ").concat();
    for (face, [a, b, c]) in mesh.faces.iter().enumerate() {
        text +=
            &format!("g patch{face}\nvt 0 {face}\nvt 1 {face}\nvt 0.5 0\nf {}/-3 {}/-2 {}/-1\n", a + 1, b + 1, c + 1);
    }
    let report = Scratch::with("toy.obj", text).report("info toy.obj");
    assert_eq!([&report["vertices"], &report["boundary_edges"]], [mesh.points.len(), 0]);
}

#[test]
fn a_concave_polygon_is_not_fanned() {
    let horseshoe = "v 0 0 0\nv 3 0 0\nv 3 3 0\nv 2 3 0\nv 2 1 0\nv 1 1 0\nv 1 3 0\nv 0 3 0\nf 1 2 3 4 5 6 7 8\n";
    let result = Scratch::with("u.obj", horseshoe).table("normals u.obj");
    assert_all_near([number(&result.report["area"])], 7.0, 1e-12);
    assert_all_near(result.column("nz"), 1.0, 1e-6);
}

#[test]
fn a_moebius_band_gets_normals_and_a_warning() {
    const ACROSS: usize = 4;
    let mut band = sheet(41, ACROSS, false, |u, v| {
        let (radius, height) = (2.0 + (v - 0.5) * (PI * u).cos(), (v - 0.5) * (PI * u).sin());
        [radius * (TAU * u).cos(), radius * (TAU * u).sin(), height]
    });
    // The last row of points is the first, upside down.
    let last_row = band.points.len() - ACROSS;
    band.faces.as_flattened_mut().iter_mut().filter(|vertex| **vertex >= last_row).for_each(|vertex| {
        *vertex = band.points.len() - 1 - *vertex;
    });
    band.points.truncate(last_row);
    let result = table("normals", &band);
    assert_all_near(result.vectors("n").iter().map(Point::norm), 1.0, 1e-5);
    assert!(warns_of(&result.report, "orient"), "{}", result.report);
}
