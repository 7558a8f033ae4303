//! `surfcurv patches`, and what the other commands make of the patches.

use crate::fixtures::{Fixture, capped_cylinder, ellipsoid, tube};
use crate::scratch::{Scratch, assert_all_near, number, refined, table};

#[test]
fn each_face_has_its_patch_and_each_patch_a_row() {
    let mut cylinder = capped_cylinder(32, 2);
    let radius = cylinder.points[0].xy().norm();
    cylinder.faces.insert(5, [0, 0, 1]);
    let scratch = Scratch::with("in.obj", cylinder.obj());
    let faces = scratch.table("patches in.obj --table patches.csv --picture p.png --size 200x200");
    let text = scratch.text("patches.csv");
    let rows: Vec<Vec<&str>> = text.lines().map(|line| line.split(',').collect()).collect();
    assert_eq!(rows[0][..5], ["input", "patch", "kind", "radius", "area"]);
    assert_eq!(rows[1..].iter().map(|row| row[2]).collect::<Vec<_>>(), ["cylinder", "other", "plane", "plane"]);
    assert_all_near([rows[1][3].parse().unwrap()], radius, 1e-6);

    let (numbers, patches) = (faces.column("patch"), faces.report["patches"].as_array().unwrap());
    assert_eq!(numbers.len(), cylinder.faces.len());
    for (patch, row) in patches.iter().zip(0..) {
        assert_eq!(patch["faces"], numbers.iter().filter(|&&number| number == f64::from(row)).count());
    }
    assert!(patches[0]["convex"] == true && patches[0]["feature"].is_null() && faces.report["recognised"] == 1.0);
    assert_all_near([number(&patches[0]["sweep"])], 360.0, 1e-6);
    scratch.run("patches in.obj").ended(0, "in.patches.ply: 2 planes, 1 cylinder; 100.0 %");
}

#[test]
fn the_summary_lists_holes_and_says_when_there_is_nothing() {
    let scratch = Scratch::with("bore.obj", tube(1.6, 4.0, 24, 2).obj());
    scratch.run("patches bore.obj --orient flip").ended(0, "holes by diameter: 1 of 3.200");
    scratch.write("egg.obj", ellipsoid(3).obj());
    scratch.run("patches egg.obj").ended(0, "no face lies on");
    scratch.run("patches egg.obj --table egg.obj").ended(2, "another file of this run");
}

#[test]
fn curvatures_are_exact_unless_an_estimate_is_asked_for() {
    let error = |options: &str| {
        let result = table(&format!("curvature {options}"), &tube(2.0, 4.0, 16, 3));
        result.column("mean_curvature").iter().map(|mean| (mean - 0.25).abs()).fold(0.0, f64::max)
    };
    assert!(["", "--at faces", "--method best"].into_iter().all(|options| error(options) < 1e-7));
    assert!(["--patches none", "--smoothing 1", "--method paper"].into_iter().all(|options| error(options) > 1e-6));
}

#[test]
fn an_oblique_cut_is_refined_onto_its_ellipse() {
    let prism = capped_cylinder(16, 2);
    let radius = prism.points[0].xy().norm();
    let cut = prism.moved(|point| point + nalgebra::Vector3::z() * (0.5 * point.x * f64::from(point.z > 1.0)));
    let top = cut.points.iter().map(|point| point.z - 0.5 * point.x).fold(0.0, f64::max);
    for options in ["--uniform --steps 2", "--tessellate 3"] {
        let Fixture { points, .. } = refined(options, &cut);
        let is_on_rim = |point: &&nalgebra::Vector3<f64>| {
            (point.xy().norm() - radius).abs().max((point.z - 0.5 * point.x - top).abs()) < 2e-6
        };
        assert_eq!(points.iter().filter(is_on_rim).count(), 64, "{options}");
    }
}

#[test]
fn a_hole_that_slots_have_parted_is_listed_once() {
    let mut collet = tube(1.6, 4.0, 36, 2);
    collet.faces.retain(|face| face.iter().all(|row| row / 2 % 12 != 0));
    let scratch = Scratch::with("collet.obj", collet.obj());
    scratch.run("patches collet.obj --orient flip").ended(0, "holes by diameter: 1 of 3.200");
}

#[test]
fn remeshing_keeps_the_smooth_border_between_a_wall_and_its_dome() {
    let mut bullet = tube(1.0, 9.0, 32, 10);
    for point in bullet.points.iter_mut().filter(|point| point.z > 0.5) {
        let (rise, radius) = (0.17 * (point.z - 1.0)).sin_cos();
        *point = nalgebra::Vector3::new(radius * point.x, radius * point.y, 1.0 + rise);
    }
    // The wall is too short for its angles to give it away.
    bullet.points.iter_mut().for_each(|point| point.z = point.z.max(0.7));
    let scratch = Scratch::with("in.obj", bullet.obj());
    scratch.run("remesh in.obj --tol 0.02 -o out.obj").ended(0, "out.obj");
    let Fixture { points, faces } = Fixture::from_obj(&scratch.text("out.obj"));
    let has = |face: &[usize; 3], sign: f64| face.iter().any(|&row| sign * (points[row].z - 1.0) > 1e-5);
    assert!(faces.len() > 30 && !faces.iter().any(|face| has(face, 1.0) && has(face, -1.0)));
}
