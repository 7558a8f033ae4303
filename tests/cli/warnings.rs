//! The kinds of warnings and errors in the JSON report.

use std::f64::consts::PI;

use serde_json::json;

use crate::fixtures::{Fixture, Point, sheet, sphere};
use crate::scratch::Scratch;

/// A Möbius strip, and beside it a ball with a reversed face, a repeated one, one without area and an unused vertex.
fn flawed() -> Fixture {
    let mut mesh = sheet(25, 4, false, |u, v| {
        let (turn, across) = (PI * u, 0.6 * (v - 0.5));
        let radius = 1.0 + across * turn.cos();
        [4.0 + radius * (2.0 * turn).cos(), radius * (2.0 * turn).sin(), across * turn.sin()]
    });
    let (mut ball, first) = (sphere(2), mesh.points.len());
    ball.faces[5].reverse();
    ball.faces.extend([ball.faces[9], [0, 0, 1]]);
    mesh.faces.extend(ball.faces.iter().map(|face| face.map(|vertex| first + vertex)));
    mesh.points.extend(ball.points.into_iter().chain([Point::new(9.0, 9.0, 9.0)]));
    mesh
}

#[test]
fn every_command_passes_on_every_warning_of_cleaning() {
    let scratch = Scratch::with("in.obj", flawed().obj());
    let info = scratch.report("info in.obj");
    let kinds = json!(["reversed_faces", "one_sided", "degenerate_faces", "repeated_faces", "unused_vertices"]);
    assert_eq!(info["warning_kinds"], kinds);
    for command in ["normals", "curvature", "smooth", "refine --steps 1", "remesh --tol 2%"] {
        let report = &scratch.run(&format!("{command} in.obj -o out.ply --json")).json_lines()[0];
        let [warnings, kinds] = ["warnings", "warning_kinds"].map(|key| report[key].as_array().unwrap());
        assert!(warnings.starts_with(info["warnings"].as_array().unwrap()), "{command}: {warnings:?}");
        assert_eq!(warnings.len(), kinds.len());
    }
}

#[test]
fn the_warnings_of_readers_and_writers_have_kinds_too() {
    let scratch = Scratch::with("in.obj", sphere(2).obj() + "nonsense 1\n");
    assert_eq!(scratch.report("curvature in.obj -o out.stl")["warning_kinds"][0], "skipped_data");
    let kinds = scratch.report("curvature in.obj --level 1 -o out.obj")["warning_kinds"].clone();
    assert_eq!(kinds, json!(["skipped_data", "ignored_setting", "dropped_data"]));
    scratch.write("coarse.obj", sphere(1).obj());
    scratch.run("refine coarse.obj --steps 1 --project in.obj").ended(0, "warning: in.obj: skipped lines");
}

#[test]
fn a_failed_input_has_the_kind_of_its_error() {
    let scratch = Scratch::with("ball.obj", sphere(1).obj());
    scratch.write("line.obj", "v 0 0 0\nv 1 0 0\nv 2 0 0\nf 1 2 3\n");
    for (arguments, kind) in [
        ("info missing.obj", "read"),
        ("info line.obj", "unusable"),
        ("normals ball.obj --method given", "invalid_setting"),
        ("normals ball.obj -o no/such/folder.ply", "write"),
        ("curvature ball.obj --labels absent", "unusable"),
    ] {
        assert_eq!(scratch.run(&format!("{arguments} --json")).ended(1, "error: ").json_lines()[0]["error_kind"], kind);
    }
}
