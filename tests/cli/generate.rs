//! `generate`.

use crate::scratch::{Scratch, assert_all_near, assert_near, number};

/// The rows of a generated table: position, normal, H and K.
fn rows(arguments: &str) -> Vec<Vec<f64>> {
    let text = Scratch::new().run(&format!("generate {arguments} --format csv -o -")).ended(0, "").stdout;
    let text = String::from_utf8(text).unwrap();
    let (header, rows) = text.split_once('\n').unwrap();
    assert_eq!(header, "x,y,z,nx,ny,nz,mean_curvature,gauss_curvature");
    rows.lines().map(|line| line.split(',').map(|cell| cell.parse().unwrap()).collect()).collect()
}

#[test]
fn a_torus_carries_its_closed_forms() {
    let rows = rows("torus:3,1 --vertices 300");
    assert_eq!(rows.len(), 300);
    for row in rows {
        let radius = row[0].hypot(row[1]);
        let (cosine, k2) = (radius - 3.0, (radius - 3.0) / radius);
        let exact = [cosine * row[0] / radius, cosine * row[1] / radius, row[2], (1.0 + k2) / 2.0, k2];
        assert_near(&row[3..], &exact, 1e-12);
    }
}

#[test]
fn every_shape_and_meshing_is_clean_and_has_the_right_topology() {
    let scratch = Scratch::new();
    for (shape, euler_number) in [("torus", 0), ("sphere", 2), ("ellipsoid", 2), ("patch", 1)] {
        for meshing in ["structured", "unstructured", "irregular", "contour", "voxels"] {
            scratch.run(&format!("generate {shape} --meshing {meshing} --vertices 1e3")).ended(0, "faces");
            let report = scratch.report(&format!("info {shape}.ply"));
            assert_eq!(report["euler_number"], euler_number, "{shape} {meshing}");
            assert_eq!(report["warnings"], serde_json::json!([]), "{shape} {meshing}");
            assert_all_near([number(&report["vertices"])], 1000.0, 150.0);
        }
    }
}

#[test]
fn noise_has_its_size_and_follows_the_seed() {
    let noisy = |seed: u32| rows(&format!("sphere --noise 0.1 --seed {seed}"));
    let first = noisy(1);
    assert!(first == noisy(1) && first != noisy(2));
    let squares = first.iter().map(|row| (row[0].hypot(row[1]).hypot(row[2]) - 1.0).powi(2));
    // 2000 vertices on the unit sphere are 0.085 apart.
    assert_all_near([(squares.sum::<f64>() / 2000.0).sqrt()], 0.0085, 0.0006);
}

#[test]
fn the_output_is_named_after_the_shape_and_loses_nothing_unasked() {
    let scratch = Scratch::new();
    for format in ["obj", "stl", "vtp"] {
        assert_eq!(scratch.run(&format!("generate sphere:2 -n 50 --format {format} -o new/ -q")).status, Some(0));
    }
    assert_eq!(scratch.list("new"), ["sphere.obj", "sphere.stl", "sphere.vtp"]);
    assert_eq!(scratch.run("generate patch -n 50 -o patch.obj -q").ended(0, "").stderr, "");
}

#[test]
fn wrong_usage_is_refused_with_its_cause() {
    let scratch = Scratch::new();
    for (arguments, cause) in [
        ("cube", "expected torus"),
        ("torus:1,2", "below its radius"),
        ("torus:1,1e-6 --meshing voxels", "times as wide"),
        ("sphere --vertices 3", "from 20"),
        ("sphere --vertices 1e12", "from 20"),
        ("sphere --noise 1e300", "from 0 to 100"),
        ("sphere -o ball.txt", "names no format"),
    ] {
        scratch.run(&format!("generate {arguments}")).ended(2, cause);
    }
    assert!(scratch.list("").is_empty());
}
