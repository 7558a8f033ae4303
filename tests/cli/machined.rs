//! What CAD parts need: values at faces, the file's own normals, and a refinement that owns up to what it did.

use crate::fixtures::{Fixture, Point, capped_cylinder, sphere, unit_cube};
use crate::scratch::{Scratch, assert_all_near, number, table, warns_of};

/// An OBJ file with a normal for each corner, from its position and its face's normal.
fn with_normals(mesh: &Fixture, normal: impl Fn(Point, Point) -> Point) -> String {
    let mut text = mesh.point_lines("v ").join("\n") + "\n";
    for face in &mesh.faces {
        let [a, b, c] = face.map(|vertex| mesh.points[vertex]);
        for normal in [a, b, c].map(|corner| normal(corner, (b - a).cross(&(c - a)).normalize())) {
            text += &format!("vn {} {} {}\n", normal.x, normal.y, normal.z);
        }
        text += &format!("f {}//-3 {}//-2 {}//-1\n", face[0] + 1, face[1] + 1, face[2] + 1);
    }
    text
}

fn across(point: Point) -> Point {
    Point::new(point.x, point.y, 0.0)
}

#[test]
fn a_face_has_the_curvature_of_its_own_side_of_a_crease() {
    let mut cylinder = capped_cylinder(32, 2);
    cylinder.faces.insert(5, [0, 0, 1]);
    let result = table("curvature --at faces", &cylinder);
    let (mean, normals, radius) =
        (result.column("mean_curvature"), result.vectors("n"), across(cylinder.points[0]).norm());
    assert!(mean.len() == cylinder.faces.len() && mean[5].is_nan() && result.column("flags")[5] == 8.0);
    for (face, centre) in result.vectors("").into_iter().enumerate().filter(|(face, _)| *face != 5) {
        let corners: Point = cylinder.faces[face].iter().map(|&vertex| cylinder.points[vertex]).sum();
        assert_all_near([(corners / 3.0 - centre).norm()], 0.0, 1e-6);
        assert_all_near([mean[face] * radius], if normals[face].z.abs() > 0.5 { 0.0 } else { 0.5 }, 0.01);
    }
    assert_all_near([result.column("area").iter().sum()], number(&result.report["area"]), 1e-9);
}

#[test]
fn given_normals_make_a_hexagonal_prism_round_and_keep_its_caps() {
    let prism = capped_cylinder(6, 2);
    let radius = across(prism.points[0]).norm();
    let scratch =
        Scratch::with("in.obj", with_normals(&prism, |at, face| if face.z.abs() > 0.5 { face } else { across(at) }));
    scratch.run("curvature in.obj").ended(0, "see --method given");
    let result = scratch.table("curvature in.obj --method given --at faces");
    assert_eq!(result.report["crease_edges"], 12);
    let sides = result.column("mean_curvature").into_iter().filter(|mean| mean.abs() > 1e-6);
    assert_all_near(sides.map(|mean| mean * radius), 0.5, 0.05);

    scratch.report("refine in.obj --method given --uniform --steps 2 -o out.obj");
    let heights = |mesh: &Fixture| {
        mesh.points.iter().map(|point| point.z).fold([9.0, -9.0], |[low, high], z| [z.min(low), z.max(high)])
    };
    let (refined, [low, high]) = (Fixture::from_obj(&scratch.text("out.obj")), heights(&prism));
    assert_eq!(heights(&refined), [low, high]);
    let wall = refined.points.iter().filter(|point| low < point.z && point.z < high);
    assert_all_near(wall.map(|&point| across(point).norm() / radius), 1.0, 0.03);
    let on_rim = |point: &&Point| point.z == low && (across(**point).norm() / radius - 1.0).abs() < 1e-3;
    assert_eq!(refined.points.iter().filter(on_rim).count(), 24);
}

#[test]
fn bad_given_normals_are_mended_with_a_warning_or_refused() {
    let ball = sphere(2);
    let run = |normal: &dyn Fn(Point, Point) -> Point| Scratch::with("in.obj", with_normals(&ball, normal));
    for (scratch, warning) in [
        (run(&|at, _| -at * 3.0), "turned round"),
        (run(&|at, _| if at.z > 0.8 { Point::zeros() } else { at }), "missing or zero"),
    ] {
        let result = scratch.table("curvature in.obj --method given");
        assert!(warns_of(&result.report, warning) && result.report["crease_edges"] == 0);
        assert_all_near(result.column("mean_curvature"), 1.0, 0.05);
    }
    assert!(warns_of(&run(&|_, face| face).report("refine in.obj --method given"), "flat faces"));
    run(&|_, _| Point::zeros()).run("refine in.obj --method given").ended(1, "zero or not finite");
    Scratch::with("in.obj", ball.obj())
        .run("refine in.obj --method given")
        .ended(1, "in.obj: --method given: the mesh has no");
}

#[test]
fn the_largest_move_and_new_crossings_are_reported() {
    let report = |mesh: &Fixture| Scratch::with("in.obj", mesh.obj()).report("refine in.obj --uniform --steps 2");
    assert_eq!(report(&unit_cube())["largest_move"], 0.0);
    // A tile floats over the middle of a face, and under the sphere.
    let mut ball = sphere(1);
    let [a, b, c] = ball.faces[3].map(|vertex| ball.points[vertex]);
    let (centre, alone) = ((a + b + c) / 3.0, report(&ball));
    assert_all_near([number(&alone["largest_move"])], 1.0 - centre.norm(), 0.02);
    assert!(alone["crossing_faces"] == 0 && !warns_of(&alone, "pass through"));
    ball.faces.push([0, 1, 2].map(|corner| ball.points.len() + corner));
    ball.points.extend([a, b, c].map(|corner| corner + centre * 0.05));
    let crossed = report(&ball);
    assert!(number(&crossed["crossing_faces"]) > 0.0 && warns_of(&crossed, "pass through"));
}

#[test]
fn refine_writes_the_fields_that_are_asked_for() {
    let scratch = Scratch::with("in.obj", with_normals(&sphere(1), |at, _| at));
    for (fields, expected) in [("none", ""), ("normal", "nx"), ("angle,indicator", "indicator angle")] {
        scratch.report(&format!("refine in.obj --steps 1 --fields {fields} --ascii -o out.ply"));
        let text = scratch.text("out.ply");
        let written: Vec<_> = ["nx", "indicator", "angle"].into_iter().filter(|name| text.contains(name)).collect();
        assert_eq!(written.join(" "), expected);
    }
}

#[test]
fn a_doubt_names_the_flag_that_settles_it() {
    let mut turn = 0.0f64;
    let shards = sphere(3).loosened().moved(|point| {
        turn += 1.0;
        point + Point::new(turn.sin(), (2.3 * turn).sin(), (3.7 * turn).sin()) * 4e-3
    });
    let scratch = Scratch::with("in.ply", shards.ply());
    let report = scratch.report("curvature in.ply");
    let doubt = report["doubts"].as_array().unwrap().iter().find(|doubt| doubt["about"] == "gaps").unwrap();
    let flag = doubt["flag"].as_str().unwrap();
    assert!(warns_of(&report, flag));
    assert_eq!(scratch.report(&format!("curvature in.ply {flag}"))["boundary_edges"], 0);
}

#[test]
fn given_normals_that_round_off_a_sharp_edge_are_doubted() {
    let cylinder = capped_cylinder(32, 4);
    let middle = Point::new(0.0, 0.0, 1.5);
    let scratch = Scratch::with("in.obj", with_normals(&cylinder, |at, _| at - middle));
    scratch.run("curvature in.obj --method given").ended(0, "smoothly across 64 sharp edges");
}
