//! What `remesh` reports and refuses, and what its output inherits.

use crate::fixtures::{Fixture, capped_cylinder, ellipsoid, sheet, sphere};
use crate::scratch::{Scratch, assert_all_near, number, ply_rows, warns_of};

/// The unit square in 200 faces, with values for each vertex and each face. `x` is that of the face's centre.
fn square_ply(vertex: (&str, fn(f64, f64) -> String), face: (&str, fn(f64) -> String)) -> String {
    let Fixture { points, faces } = sheet(11, 11, false, |u, v| [u, v, 0.0]);
    let vertex_lines = points.iter().map(|at| format!("{} {} 0 {}\n", at.x, at.y, vertex.1(at.x, at.y)));
    let centre = |face: &[usize; 3]| face.iter().map(|&corner| points[corner].x / 3.0).sum();
    let face_lines = faces.iter().map(|own @ [a, b, c]| format!("3 {a} {b} {c} {}\n", face.1(centre(own))));
    format!(
        "ply\nformat ascii 1.0\nelement vertex 121\nproperty double x\nproperty double y\nproperty double z\n\
        property {}\nelement face 200\nproperty list uchar int vertex_indices\nproperty {}\nend_header\n{}",
        vertex.0,
        face.0,
        vertex_lines.chain(face_lines).collect::<String>()
    )
}

#[test]
fn loose_triangles_become_a_closed_mesh_with_the_same_bytes_on_any_number_of_threads() {
    let scratch = Scratch::with("in.stl", ellipsoid(5).stl());
    let report = scratch.report("remesh in.stl --threads 1");
    scratch.report("remesh in.stl --threads 3 -o other.ply");
    assert!(scratch.bytes("in.remeshed.ply") == scratch.bytes("other.ply"));
    assert!(report["reached"] == true && number(&report["distance"]) <= number(&report["tolerance"]));
    assert_all_near([number(&report["tolerance"])], 2e-3 * 1.74f64.sqrt(), 1e-9);
    let info = scratch.report("info other.ply");
    assert!(info["closed"] == true && info["euler_number"] == 2 && info["faces"] == report["output_faces"]);
    assert_all_near([number(&info["smallest_angle"]["min"])], number(&report["smallest_angle"]), 1e-2);
}

#[test]
fn values_are_interpolated_and_the_border_between_tags_is_kept() {
    let input =
        square_ply(("float heat", |x, y| (x + 2.0 * y).to_string()), ("int part", |x| u8::from(x > 0.3).to_string()));
    let scratch = Scratch::with("in.ply", input);
    scratch.report("remesh in.ply --max-edge 0.37 --fields none --ascii -o out.ply");
    let text = scratch.text("out.ply");
    let (vertices, faces) = (ply_rows(&text, 4), ply_rows(&text, 5));
    assert_all_near(vertices.iter().map(|at| at[3] - at[0] - 2.0 * at[1]), 0.0, 1e-5);
    let is_on_its_side =
        |face: &Vec<f64>| (1..4).all(|k| (vertices[face[k] as usize][0] - 0.3) * (face[4] - 0.5) >= -1e-9);
    assert!((4..100).contains(&faces.len()) && faces.iter().all(is_on_its_side));
}

#[test]
fn a_narrow_label_on_the_vertices_survives() {
    let stripe = |x: f64, _| if (0.35..0.65).contains(&x) { "7" } else { "2" }.to_owned();
    let scratch = Scratch::with("in.ply", square_ply(("int label", stripe), ("float load", |_| "1.5".to_owned())));
    scratch.report("remesh in.ply --fields none --ascii -o out.ply");
    let text = scratch.text("out.ply");
    let vertices = ply_rows(&text, 4);
    assert!(vertices.iter().any(|at| at[3] == 7.0) && vertices.len() < 121);
    assert!(vertices.iter().all(|at| if at[3] == 7.0 { (0.35..0.65).contains(&at[0]) } else { at[3] == 2.0 }));
    assert_all_near(ply_rows(&text, 5).iter().map(|face| face[4]), 1.5, 0.0);
}

#[test]
fn a_label_on_one_vertex_is_named_as_lost_and_a_real_that_jumps_has_a_border() {
    let dot = |x: f64, y: f64| u8::from(x == 0.5 && y == 0.5).to_string();
    let load = |x: f64| if x > 0.9 { "2.5" } else { "1.5" }.to_owned();
    let scratch = Scratch::with("in.ply", square_ply(("int mark", dot), ("float load", load)));
    let report = scratch.report("remesh in.ply --fields none --ascii -o out.ply");
    let text = scratch.text("out.ply");
    let vertices = ply_rows(&text, 4);
    assert_eq!(warns_of(&report, "dropped 1 label of `mark`"), vertices.iter().all(|at| at[3] == 0.0));
    let is_on_its_side =
        |face: &Vec<f64>| (1..4).all(|k| (vertices[face[k] as usize][0] - 0.9) * (face[4] - 2.0) >= -1e-9);
    assert!(ply_rows(&text, 5).iter().all(is_on_its_side));
}

#[test]
fn materials_keep_their_faces_and_a_texture_is_named_as_lost() {
    let ball = sphere(3);
    let half = |is_upper: bool| -> String {
        let faces = ball.faces.iter().filter(|face| face.iter().any(|&corner| ball.points[corner].z > 0.0) == is_upper);
        faces.map(|[a, b, c]| format!("f {}/1 {}/1 {}/2\n", a + 1, b + 1, c + 1)).collect()
    };
    let points = ball.point_lines("v ").concat();
    let obj = format!("{points}vt 0 0\nvt 1 1\nusemtl lower\n{}usemtl upper\n{}", half(false), half(true));
    let scratch = Scratch::with("in.obj", obj);
    assert!(warns_of(&scratch.report("remesh in.obj --tol 0.03"), "texture coordinates"));
    let text = scratch.text("in.remeshed.obj");
    let (Fixture { points, faces }, lower) =
        (Fixture::from_obj(&text), Fixture::from_obj(text.split_once("usemtl upper").unwrap().0).faces.len());
    let heights =
        |faces: &[[usize; 3]]| faces.as_flattened().iter().map(|&corner| points[corner].z).collect::<Vec<_>>();
    assert!(heights(&faces[..lower]).iter().all(|&z| z <= 0.0) && heights(&faces[lower..]).iter().all(|&z| z >= 0.0));
    assert!(lower > 0 && faces.len() < ball.faces.len());
}

#[test]
fn what_cannot_be_done_is_refused_before_any_output() {
    let scratch = Scratch::with("ball.obj", sphere(2).obj());
    scratch.run("remesh ball.obj --max-edge 1e-5").ended(1, "this --max-edge takes about");
    scratch.run("remesh ball.obj --tol 1e-30").ended(1, "--tol");
    scratch.run("remesh ball.obj --tol 0").ended(2, "--tol");
    scratch.run("remesh ball.obj --faces 500 --max-faces 100").ended(2, "--faces must be");
    scratch.run("remesh ball.obj -o ball.shape.gii").ended(1, "holds values, not a mesh");
    scratch.run("remesh ball.obj --max-faces 20").ended(1, "this --tol takes about");
    assert_eq!(scratch.list("."), ["ball.obj"]);
}

#[test]
fn a_missed_limit_is_explained_and_the_tolerance_still_holds() {
    let scratch = Scratch::with("ball.obj", sphere(3).obj());
    let report =
        &scratch.run("remesh ball.obj --tol 0.02 --faces 20 --json").ended(3, "misses --faces 20").json_lines()[0];
    assert!(report["reached"] == false && number(&report["distance"]) <= 0.02);
    assert_eq!(report["output_faces"], Fixture::from_obj(&scratch.text("ball.remeshed.obj")).faces.len());
}

#[test]
fn a_coarse_export_is_rounded_by_refine_and_made_lean_by_remesh() {
    let scratch = Scratch::with("part.stl", capped_cylinder(24, 2).stl());
    let fine = scratch.run("refine part.stl --measure distance --tol 0.001 -o -").ended(0, "").stdout;
    scratch.pipe("remesh - --tol 0.003 -o part.obj", fine).ended(0, "faces within");
    let result = Fixture::from_obj(&scratch.text("part.obj"));
    let wall = result.points.iter().filter(|at| (1e-6..2.999).contains(&at.z));
    assert_all_near(wall.map(|at| at.xy().norm()), 1.0, 0.004);
    assert!(result.edge_uses().iter().all(|&uses| uses == 2));
}
