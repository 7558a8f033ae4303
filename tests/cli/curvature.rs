//! The columns, reports and options of `normals`, `curvature` and `info`.

use std::f64::consts::PI;

use crate::fixtures::{Fixture, Point, capped_cylinder, ellipsoid, sphere, tube, unit_cube};
use crate::scratch::{Scratch, assert_all_near, number, table, warns_of};

fn header(arguments: &str) -> String {
    let output = Scratch::with("in.ply", sphere(2).ply())
        .run(&format!("{arguments} in.ply -o - --format csv"))
        .ended(0, "")
        .stdout;
    String::from_utf8(output).unwrap().lines().next().unwrap().to_owned()
}

#[test]
fn the_columns_are_fixed() {
    let all = "x,y,z,nx,ny,nz,mean_curvature,gauss_curvature,k1,k2,d1x,d1y,d1z,d2x,d2y,d2z,\
        shape_index,curvedness,hx,hy,hz,area,flags";
    assert_eq!(header("curvature"), all);
    assert_eq!(header("curvature --uncertainty"), format!("{all},mean_curvature_error"));
    assert_eq!(header("curvature --method paper"), "x,y,z,nx,ny,nz,mean_curvature,hx,hy,hz,area,flags");
    assert_eq!(header("curvature --fields k1,H"), "x,y,z,mean_curvature,k1");
    assert_eq!(header("normals"), "x,y,z,nx,ny,nz,area,flags");
}

#[test]
fn the_derived_columns_agree() {
    let found = table("curvature", &ellipsoid(3));
    let ([n, d1, d2, h], [mean, k1, k2]) = (
        ["n", "d1", "d2", "h"].map(|name| found.vectors(name)),
        ["mean_curvature", "k1", "k2"].map(|name| found.column(name)),
    );
    assert_all_near((0..n.len()).map(|row| (d1[row].cross(&d2[row]) - n[row]).norm()), 0.0, 1e-12);
    assert_all_near((0..n.len()).map(|row| (h[row] - n[row] * (k1[row] + k2[row])).norm()), 0.0, 1e-12);
    assert!((0..n.len()).all(|row| k1[row] >= mean[row] && mean[row] >= k2[row]));
    assert_all_near([found.column("area").iter().sum()], number(&found.report["area"]), 1e-12);
}

#[test]
fn every_method_runs_and_is_named_in_the_report() {
    let normals =
        "fem best paper jet l2 mwe mwa mwselr mwaat mwelr mwrelr dllb".split(' ').map(|method| ("normals", method));
    let curvature = "fem best paper jet ssf dllb dllb-barycentric".split(' ').map(|method| ("curvature", method));
    for (command, method) in normals.chain(curvature) {
        let found = table(&format!("{command} --method {method}"), &sphere(3));
        assert_eq!(found.report["method"], method);
        assert_all_near(
            found.vectors("n").iter().zip(found.vectors("")).map(|(normal, point)| (normal - point).norm()),
            0.0,
            0.05,
        );
        let cube = table(&format!("{command} --method {method}"), &unit_cube());
        assert!(cube.columns.values().flatten().all(|value| value.is_finite()), "{command} {method}");
    }
}

#[test]
fn a_crease_vertex_has_the_mean_of_its_sides_and_obj_has_each() {
    let found = table("normals", &unit_cube());
    assert_all_near(found.vectors("n").iter().flatten().map(|part| part.abs()), 3f64.sqrt().recip(), 1e-12);
    assert_all_near(found.column("flags"), 2.0, 0.0);

    let mut cube = unit_cube();
    cube.faces[3].swap(0, 1);
    let scratch = Scratch::with("cube.obj", cube.obj());
    scratch.run("normals cube.obj").ended(0, "reversed 1 face");
    let text = scratch.text("cube.normals.obj");
    let normals = Fixture::from_obj(&text.replace("\nv ", "\n# ").replace("\nvn ", "\nv ")).points;
    let written = Fixture::from_obj(&text);
    assert_all_near([written.volume()], 1.0, 1e-12);
    for (line, [a, b, c]) in text.lines().filter_map(|line| line.strip_prefix("f ")).zip(written.faces) {
        let outward = (cube.points[b] - cube.points[a]).cross(&(cube.points[c] - cube.points[a]));
        let of_corner = |corner: &str| {
            normals[normals.len() - text.matches("\nvn ").count()
                + corner.rsplit('/').next().unwrap().parse::<usize>().unwrap()
                - 1]
        };
        assert_all_near(line.split(' ').map(|corner| (of_corner(corner) - outward).norm()), 0.0, 1e-6);
    }
}

#[test]
fn a_strip_along_the_border_can_be_left_out() {
    let report = table("curvature --exclude-border 1.1", &tube(2.0, 4.0, 64, 17)).report;
    let whole = number(&table("curvature", &tube(2.0, 4.0, 64, 17)).report["measured_area"]);
    assert_all_near([number(&report["measured_area"]) / whole], 1.75 / 4.0, 1e-9);
    assert_all_near([number(&report["integrals"]["mean"]) / number(&report["measured_area"])], 0.25, 1e-3);
    assert!(warns_of(&table("curvature --exclude-border 9", &tube(2.0, 4.0, 16, 5)).report, "nothing to measure"));
}

#[test]
fn components_are_reported_in_the_order_of_their_rows() {
    let (mut mesh, other) = (sphere(4).moved(|point| point * 2.0 + Point::x() * 9.0), capped_cylinder(48, 2));
    let count = mesh.points.len();
    mesh.faces.extend(other.faces.iter().map(|face| face.map(|row| row + count)));
    mesh.points.extend(other.points);
    let report = table("curvature --by-component", &mesh).report;
    let [ball, can] = &report["by_component"].as_array().unwrap()[..] else { panic!("{report}") };
    assert_all_near([number(&ball["integrals"]["willmore"])], 4.0 * PI, 0.1);
    assert_all_near(
        [&ball["statistics"]["mean_curvature"]["median"], &can["statistics"]["mean_curvature"]["max"]].map(number),
        0.5,
        0.01,
    );
    assert_all_near([number(&can["integrals"]["mean"])], 3.0 * PI, 0.05);
}

#[test]
fn output_bytes_do_not_depend_on_the_threads() {
    let noisy = sphere(6).moved(|point| point * (1.0 + 2e-4 * (977.0 * point.x + 613.0 * point.y * point.z).sin()));
    let scratch = Scratch::with("in.ply", noisy.ply());
    for command in ["curvature --format csv", "refine --steps 1"] {
        let [one, three] = [1, 3]
            .map(|threads| scratch.run(&format!("{command} in.ply -o - --threads {threads}")).ended(0, "").stdout);
        assert!(one == three, "{command}");
    }
}

#[test]
fn options_that_would_be_ignored_are_refused() {
    let scratch = Scratch::with("in.ply", sphere(1).ply());
    scratch.run("normals in.ply --gamma 0.1").ended(2, "--gamma needs --method paper");
    scratch.run("curvature in.ply --method jet --scale 1").ended(2, "--scale needs --method fem");
    scratch.run("curvature in.ply --method ssf --uncertainty").ended(2, "needs --method fem or best");
    scratch.run("curvature in.ply --fields k3").ended(2, "'k3' is no field");
    scratch.run("normals in.ply --smoothing nan").ended(2, "expected auto");
    assert_eq!(scratch.list("."), ["in.ply"]);
}

#[test]
fn info_describes_a_cube() {
    let scratch = Scratch::with("cube.stl", unit_cube().stl());
    let report = scratch.report("info cube.stl --timings");
    let keys = ["vertices", "faces", "area", "volume", "euler_number", "crease_edges", "boundary_edges"];
    assert_eq!(keys.map(|key| number(&report[key]).round()), [8.0, 12.0, 6.0, 1.0, 2.0, 12.0, 0.0]);
    assert!(report["output"].is_null() && number(&report["timings"]["reading"]) > 0.0);
    assert!(String::from_utf8(scratch.run("info cube.stl").stdout).unwrap().contains("12 on creases"));
}

#[test]
fn the_manual_and_the_completions_know_the_options() {
    for command in ["manual", "completions bash", "completions zsh"] {
        let text = String::from_utf8(Scratch::new().run(command).ended(0, "").stdout).unwrap();
        assert!(text.contains("tessellate") && text.contains("uncertainty"), "{command}");
        assert_eq!(text.contains("SYNOPSIS\nsurfcurv refine [OPTIONS] <MESH>...\n"), command == "manual");
    }
}
