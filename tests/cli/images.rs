//! From images and labelled meshes to tables and histograms.

use std::collections::HashMap;
use std::f64::consts::PI;

use crate::scratch::{Scratch, assert_all_near, number, warns_of};

const CELL: &[u8] = include_bytes!("../../data/cell.seg.nrrd");

/// The rows of a table whose cells hold no comma.
pub fn rows(scratch: &Scratch, name: &str) -> Vec<HashMap<String, String>> {
    let text = scratch.text(name);
    let lines: Vec<Vec<String>> = text.lines().map(|line| line.split(',').map(str::to_owned).collect()).collect();
    lines[1..].iter().map(|cells| lines[0].iter().cloned().zip(cells.iter().cloned()).collect()).collect()
}

fn share(row: &HashMap<String, String>, column: &str, exact: f64) -> f64 {
    row[column].parse::<f64>().unwrap() / exact
}

#[test]
fn a_segmentation_gives_a_row_for_each_structure_and_a_bad_input_none() {
    let scratch = Scratch::with("=cell.nrrd", CELL);
    scratch.write("short.nrrd", &CELL[..CELL.len() - 200]);
    scratch.run("curvature short.nrrd =cell.nrrd --table out/all.csv --histogram H.svg").ended(1, "short.nrrd: ");
    let start =
        "input,label,name,vertices,area,volume,mean,gauss,willmore,dirichlet,dirichlet_convex,dirichlet_concave,";
    assert!(scratch.text("out/all.csv").starts_with(&format!("{start}mean_curvature_mean,mean_curvature_median,")));
    let [ring, ball] = &rows(&scratch, "out/all.csv")[..] else { panic!("expected two rows") };
    assert_eq!([&ring["input"], &ring["name"], &ball["label"]], ["'=cell.nrrd", "ring", "2"]);
    let shares = [
        share(ring, "area", 4.0 * PI * PI * 34.0 * 14.0),
        share(ring, "volume", 2.0 * PI * PI * 34.0 * 14.0 * 14.0),
        share(ball, "mean_curvature_median", 1.0 / 25.0),
        share(ball, "dirichlet_convex", 8.0 * PI),
    ];
    assert_all_near(shares, 1.0, 0.01);
    assert!(scratch.text("H.svg").contains("vesicle") && scratch.path("=cell.curvature.ply").exists());
}

#[test]
fn options_choose_the_label_the_spacing_and_the_side() {
    let scratch = Scratch::with("cell.nrrd", CELL);
    let table = scratch.table("curvature cell.nrrd --label Vesicle --spacing 4,4,6 --orient flip");
    assert_all_near(table.column("label"), 2.0, 0.0);
    assert_all_near(table.column("mean_curvature"), -1.0 / 50.0, 2e-3);
    let integrals = &table.report["integrals"];
    assert_eq!(
        (&integrals["dirichlet_concave"], number(&integrals["dirichlet_convex"])),
        (&integrals["dirichlet"], 0.0)
    );
    scratch.run("info cell.nrrd --label 3").ended(1, "the image has 1 ring, 2 vesicle");
    scratch.run("info cell.nrrd --spacing 1,2").ended(2, "--spacing");
    scratch.run("curvature cell.nrrd --table cell.nrrd").ended(2, "another file of this run");
}

#[test]
fn a_missing_spacing_is_warned_of_and_threads_change_no_byte() {
    let voxels = (0..1000)
        .map(|k: i32| u8::from([k % 10, k / 10 % 10, k / 100].map(|i| (i - 4).pow(2)).iter().sum::<i32>() < 11));
    let header = "NRRD0001\ntype: uchar\ndimension: 3\nsizes: 10 10 10\nencoding: raw\n\n";
    let scratch = Scratch::with("ball.nrrd", header.bytes().chain(voxels).collect::<Vec<_>>());
    assert!(warns_of(&scratch.report("info ball.nrrd"), "--spacing"));
    assert!(!warns_of(&scratch.report("info ball.nrrd --spacing 1"), "--spacing"));
    let [one, three] =
        [1, 3].map(|threads| scratch.pipe(&format!("curvature - -o - --threads {threads}"), CELL).stdout);
    assert!(one.len() > 1000 && one == three);
}

#[test]
fn regions_come_from_a_file_or_an_array() {
    let scratch = Scratch::with("cell.nrrd", CELL);
    scratch.run("smooth cell.nrrd -o cell.ply").ended(0, "");
    scratch.run("curvature cell.ply --labels label --table arrays.csv").ended(0, "label 2");
    assert_all_near([share(&rows(&scratch, "arrays.csv")[1], "volume", 4.0 / 3.0 * PI * 15625.0)], 1.0, 0.01);

    scratch.write("cell.label", "#!ascii label\n2\n0 0 0 0 0\n7 0 0 0 0\n");
    let table = scratch.table("curvature cell.ply --labels {stem}.label");
    let (region, areas) = (&table.report["by_label"][0], table.column("area"));
    assert!(region["name"] == "cell" && region["vertices"] == 2 && region["volume"].is_null());
    assert_all_near([number(&region["area"])], areas[0] + areas[7], 1e-9);
    scratch.run("curvature cell.ply --labels region").ended(1, "no array `region`; it has");
}

#[test]
fn inputs_share_a_picture_and_their_names_stay_text() {
    let scratch = Scratch::with("a.nrrd", CELL);
    scratch.write("b&c.nrrd", CELL);
    scratch.run("curvature a.nrrd b&c.nrrd --label 2 --picture all.html --histogram H.svg -o /dev/null").ended(0, "");
    assert!(scratch.text("all.html").contains("2 inputs") && scratch.text("H.svg").contains("b&amp;c.nrrd: vesicle"));
}

/// An image of 24³ voxels with a ball of radius 7 in its middle.
fn ball_in(value: impl Fn(f64) -> u8) -> Vec<u8> {
    let radius =
        |k: i32| [k % 24, k / 24 % 24, k / 576].map(|i| (f64::from(i) - 11.3).powi(2)).iter().sum::<f64>().sqrt();
    let header = "NRRD0001\ntype: uchar\ndimension: 3\nsizes: 24 24 24\nspacings: 1 1 1\nencoding: raw\n\n";
    header.bytes().chain((0..24 * 576).map(|k| value(radius(k) - 7.0))).collect()
}

const BALL: f64 = 4.0 / 3.0 * PI * 343.0;

#[test]
fn a_label_that_covers_the_whole_edge_has_its_own_volume() {
    let scratch = Scratch::with("in.nrrd", ball_in(|height| if height < 0.0 { 2 } else { 1 }));
    scratch.report("curvature in.nrrd --table t.csv");
    let [around, ball] = &rows(&scratch, "t.csv")[..] else { panic!("expected two rows") };
    assert_all_near([share(around, "volume", 13824.0 - BALL), share(ball, "volume", BALL)], 1.0, 0.02);
    assert!(warns_of(&scratch.report("remesh in.nrrd --tol 0.5"), "the result is open"));
}

#[test]
fn a_dark_object_is_a_cavity_until_it_is_flipped() {
    let scratch = Scratch::with("in.nrrd", ball_in(|height| (120.0 + 100.0 * (height / 2.0).tanh()) as u8));
    let [plain, flipped] =
        ["", " --orient flip"].map(|flag| scratch.report(&format!("curvature in.nrrd --level 120{flag}")));
    assert!(warns_of(&plain, "--orient flip") && !warns_of(&flipped, "--orient flip"));
    assert_all_near([-number(&plain["volume"]) / BALL, number(&flipped["volume"]) / BALL], 1.0, 0.03);
}

#[test]
fn a_flipped_dark_object_is_closed_where_it_is_cut_and_has_no_box() {
    let whole = ball_in(|height| (120.0 + 100.0 * (height / 2.0).tanh()) as u8);
    let header = "NRRD0001\ntype: uchar\ndimension: 3\nsizes: 24 24 12\nspacings: 1 1 1\nencoding: raw\n\n";
    let scratch = Scratch::with("cut.nrrd", [header.as_bytes(), &whole[whole.len() - 24 * 576..][..12 * 576]].concat());
    scratch.write("whole.nrrd", &whole);
    let [cut, whole] =
        ["cut", "whole"].map(|name| scratch.report(&format!("info {name}.nrrd --level 120 --orient flip")));
    assert_eq!(whole["image"]["cut_faces"], 0);
    assert_all_near([number(&cut["volume"]) / BALL], 0.52, 0.03);
}

#[test]
fn voxels_of_an_unlikely_shape_are_warned_of() {
    let file = ball_in(|height| u8::from(height < 0.0));
    let header = "NRRD0001\ntype: uchar\ndimension: 3\nsizes: 24 24 24\nspacings: 1 1 50\nencoding: raw\n\n";
    let scratch = Scratch::with("tall.nrrd", [header.as_bytes(), &file[file.len() - 24 * 576..]].concat());
    assert!(warns_of(&scratch.report("info tall.nrrd"), "50 times as long"));
}

#[test]
fn labels_and_units_reach_tables_and_simulation_meshes() {
    let scratch = Scratch::with("cell.nrrd", CELL);
    let faces = scratch.table("curvature cell.nrrd --at faces --table t.tsv");
    let on_ball = faces.column("label").into_iter().zip(faces.column("mean_curvature")).filter(|row| row.0 == 2.0);
    assert_all_near(on_ball.map(|row| row.1), 1.0 / 25.0, 5e-3);
    let text = scratch.text("t.tsv");
    assert!(text.starts_with("input\tlabel\t") && text.contains("\tunit\t") && text.contains("\tnm\t"), "{text}");
    for name in ["cell.msh", "cell.mesh"] {
        scratch.report(&format!("smooth cell.nrrd --fields none -o {name}"));
        let table = scratch.table(&format!("curvature {name} --labels region --at faces"));
        assert_eq!(table.column("label"), faces.column("label"));
    }
}

#[test]
fn an_object_that_the_image_cuts_is_not_closed_but_has_a_volume() {
    let whole = ball_in(|height| u8::from(height < 0.0));
    let lower = &whole[whole.len() - 24 * 576..][..12 * 576];
    let header = "NRRD0001\ntype: uchar\ndimension: 3\nsizes: 24 24 12\nspacings: 1 1 1\nencoding: raw\n\n";
    let scratch = Scratch::with("cut.nrrd", [header.as_bytes(), lower].concat());
    scratch.write("whole.nrrd", &whole);
    let [cut, whole] = ["cut", "whole"].map(|name| scratch.report(&format!("info {name}.nrrd")));
    assert!(cut["closed"] == false && number(&cut["boundary_edges"]) > 0.0);
    assert!(whole["closed"] == true && whole["boundary_edges"] == 0);
    let voxels = lower.iter().filter(|&&voxel| voxel == 1).count();
    assert_all_near([number(&cut["volume"]) / voxels as f64], 1.0, 0.05);
}

#[test]
fn a_repeated_face_counts_once_in_the_table() {
    let scratch = Scratch::with("twice.obj", "v 0 0 0\nv 2 0 0\nv 0 1 0\nf 1 2 3\nf 2 3 1\n");
    scratch.report("curvature twice.obj --table t.csv");
    assert_eq!(share(&rows(&scratch, "t.csv")[0], "area", 1.0), 1.0);
}

#[test]
fn a_membrane_is_named_and_gets_its_thickness_and_its_distance_to_a_neighbour() {
    let shell_and_core = |height: f64| if (0.0..3.0).contains(&height) { 1 } else { 2 * u8::from(height < -3.0) };
    let scratch = Scratch::with("in.nrrd", ball_in(shell_and_core));
    scratch.write("thin.nrrd", ball_in(|height| u8::from((1.5..3.5).contains(&height))));
    scratch.run("curvature thin.nrrd -o /dev/null").ended(0, "both skins: label 1; --mid-surface");
    scratch.report("smooth in.nrrd --label 2 -o core.ply");
    for neighbour in ["2", "core.ply"] {
        let outputs = "--table t.csv --histogram d.svg --histogram-of distance,thickness";
        let table =
            scratch.table(&format!("curvature in.nrrd --mid-surface --label 1 --distance-to {neighbour} {outputs}"));
        assert_all_near(table.column("distance"), 4.5, 0.3);
        let row = &rows(&scratch, "t.csv")[0];
        assert_all_near([share(row, "thickness_median", 3.0), share(row, "mean_curvature_mean", 1.0 / 8.5)], 1.0, 0.05);
    }
    scratch.run("info core.ply --mid-surface").ended(1, "this is a mesh");
    scratch.run("curvature core.ply --distance-to 7").ended(1, "no face has the label `7`");
}
