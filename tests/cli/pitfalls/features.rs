//! Creases and non-manifold edges: found where they are, and kept by refinement.

use crate::fixtures::{Fixture, Point, capped_cylinder, ellipsoid, unit_cube};
use crate::scratch::{Scratch, assert_all_near, number, refined};

fn crease_edges(mesh: &Fixture) -> f64 {
    number(&Scratch::with("in.ply", mesh.ply()).report("info in.ply")["crease_edges"])
}

#[test]
fn the_creases_of_a_cad_part_are_found() {
    assert_eq!(crease_edges(&unit_cube()), 12.0);
    assert_eq!(crease_edges(&capped_cylinder(24, 2)), 48.0);
    assert_eq!(crease_edges(&capped_cylinder(48, 24)), 96.0);
}

#[test]
fn a_noisy_scan_has_next_to_no_creases() {
    let mut random = fastrand::Rng::with_seed(1);
    let scan = ellipsoid(5).moved(|point| point + 0.015 * Point::from_fn(|_, _| random.f64() - 0.5));
    assert!(crease_edges(&scan) < 0.002 * scan.edge_uses().len() as f64);
}

#[test]
fn three_faces_on_one_edge_refine() {
    let points = [[0.0, 0.0, 0.0], [0.0, 0.0, 1.0], [1.0, 0.0, 0.5], [-0.5, 0.9, 0.5], [-0.5, -0.9, 0.5]];
    let fine = refined("--uniform --steps 2", &Fixture::new(&points, &[[0, 1, 2], [0, 1, 3], [0, 1, 4]]));
    assert_eq!(fine.faces.len(), 48);
    assert_eq!(fine.edge_uses().into_iter().filter(|&uses| uses == 3).count(), 4);
}

#[test]
fn a_cube_stays_a_cube() {
    let fine = refined("--uniform --steps 2", &unit_cube());
    assert_all_near([fine.volume()], 1.0, 1e-6);
    assert_all_near(fine.points.iter().map(|point| point.add_scalar(-0.5).amax()), 0.5, 1e-6);
    assert_eq!(refined("--tol 1e-3", &unit_cube()).faces.len(), 12);
}

#[test]
fn a_cad_cylinder_becomes_round_and_keeps_flat_caps() {
    let fine = refined("--uniform --steps 3", &capped_cylinder(24, 2));
    let (side, caps): (Vec<Point>, Vec<Point>) =
        fine.points.iter().partition(|point| (1e-3..3.0 - 1e-3).contains(&point.z));
    assert_all_near(side.iter().map(|point| point.xy().norm()), 1.0, 2e-3);
    assert_all_near(caps.iter().map(|point| (point.z - 1.5).abs()), 1.5, 1e-3);
    assert_all_near([fine.volume()], 3.0 * std::f64::consts::PI, 0.015);
    assert!(fine.edge_uses().iter().all(|&uses| uses == 2));
}
