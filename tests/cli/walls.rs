//! Labels that touch, films, the largest pieces, and the columns of shape.

use std::f64::consts::PI;

use crate::fixtures::Point;
use crate::images::rows;
use crate::scratch::{Scratch, assert_all_near, assert_near, warns_of};

/// Frames of 36 x 24 x 24 voxels.
fn film(frames: usize, label: impl Fn(Point, usize) -> u8) -> Vec<u8> {
    let header = format!(
        "NRRD0004\ntype: uchar\ndimension: 4\nsizes: 36 24 24 {frames}\nspacings: 1 1 1 1\n\
         kinds: domain domain domain time\nencoding: raw\n\n"
    );
    let voxel = |k: usize| label(Point::new((k % 36) as f64, (k / 36 % 24) as f64, (k / 864 % 24) as f64), k / 20736);
    header.bytes().chain((0..20736 * frames).map(voxel)).collect()
}

/// Label 1 or 2 for the nearer of two balls of radius 8.
fn balls(at: Point, [first, second]: [f64; 2]) -> u8 {
    let [a, b] = [first, second].map(|x| (at - Point::new(x, 11.4, 11.7)).norm());
    u8::from(a.min(b) < 8.0) * (1 + u8::from(b < a))
}

fn numbers(scratch: &Scratch, table: &str, column: &str) -> Vec<f64> {
    rows(scratch, table).iter().map(|row| row[column].parse().unwrap()).collect()
}

#[test]
fn each_wall_and_each_junction_has_a_row_on_any_number_of_threads() {
    let scratch = Scratch::with("cells.nrrd", film(1, |at, _| balls(at, [13.3, 21.3])));
    let outputs = [1, 3].map(|threads| {
        let options = "--interfaces --table walls.csv --junctions angles.csv --picture walls.png --size 200x200";
        scratch.run(&format!("curvature cells.nrrd {options} --threads {threads} -o out.csv")).ended(0, "1 junction");
        ["walls.csv", "angles.csv", "out.csv"].map(|name| scratch.text(name))
    });
    assert!(outputs[0] == outputs[1] && outputs[0][2].lines().next().unwrap().ends_with("label,neighbour"));
    assert!(outputs[0][1].starts_with("input,label_a,label_b,label_c,length,angle_a,angle_b,angle_c,"));
    assert_eq!(numbers(&scratch, "walls.csv", "neighbour"), [0.0, 0.0, 1.0]);
    assert_near(&numbers(&scratch, "walls.csv", "mean_curvature_mean"), &[0.125, 0.125, 0.0], 0.01);
    assert_all_near(numbers(&scratch, "angles.csv", "angle_a"), 120.0, 6.0);
}

#[test]
fn without_contacts_the_tables_are_empty_and_without_labels_there_are_none() {
    let scratch = Scratch::with("apart.nrrd", film(1, |at, _| balls(at, [8.6, 26.4])));
    let report =
        scratch.report("curvature apart.nrrd --interfaces --table walls.csv --junctions angles.csv -o out.ply");
    assert!(warns_of(&report, "no two labels touch") && scratch.text("walls.csv").contains(",neighbour,"));
    assert_eq!(["walls.csv", "angles.csv"].map(|name| scratch.text(name).lines().count()), [1, 1]);
    for option in ["--interfaces", "--junctions angles.csv"] {
        scratch.run(&format!("curvature apart.nrrd --level 0.5 {option}")).ended(1, "only labels have walls");
        scratch.run(&format!("curvature out.ply {option}")).ended(1, "out.ply: this is a mesh");
    }
}

#[test]
fn a_cut_cell_cannot_pass_for_a_whole_one() {
    let scratch = Scratch::with("cells.nrrd", film(1, |at, _| balls(at, [10.2, 32.0])));
    scratch.run("curvature cells.nrrd --table cells.csv -o /dev/null").ended(0, "edge cuts label 2");
    let [whole, cut] = &rows(&scratch, "cells.csv")[..] else { panic!("expected two rows") };
    assert_eq!([&whole["cut"], &whole["frame"], &cut["cut"], &cut["sphericity"]], ["0", "", "1", ""]);
    let figures = ["centroid_x", "sphericity", "intrinsic_curvature_index", "folding_index", "absolute_mean"]
        .map(|column| whole[column].parse::<f64>().unwrap());
    assert_near(&figures[..3], &[10.2, 1.0, 1.0], 0.05);
    assert!(figures[3] < 0.15 && (figures[4] / (32.0 * PI) - 1.0).abs() < 0.02, "{figures:?}");
}

#[test]
fn a_torus_has_its_folding_index() {
    let scratch = Scratch::new();
    scratch.run("generate torus:3,1 --vertices 6000 -o ring.ply").ended(0, "");
    scratch.run("curvature ring.ply --scale 0.1 --table ring.csv -o /dev/null").ended(0, "");
    let found = ["folding_index", "intrinsic_curvature_index", "smoothing_length"]
        .map(|name| numbers(&scratch, "ring.csv", name)[0]);
    // The tube's curvature is 1, and the other's size has the integral 8π.
    assert_near(&found, &[3.0 * PI - 2.0, 1.0, 0.1], 0.03);
}

#[test]
fn a_film_is_one_table_with_one_smoothing_and_a_file_for_each_frame() {
    let dividing = |at, frame: usize| {
        if frame == 3 { 0 } else { balls(at, [17.3 - 4.5 * frame as f64, 17.3 + 4.5 * frame as f64]) }
    };
    let scratch = Scratch::with("film.nrrd", film(4, dividing));
    scratch
        .run("curvature film.nrrd --frame all --table film.csv -o out/")
        .ended(1, "frame 4: film.nrrd: the image is empty");
    assert_eq!(scratch.list("out"), [1, 2, 3].map(|frame| format!("film.curvature.t{frame}.ply")));
    assert_eq!(numbers(&scratch, "film.csv", "frame"), [1.0, 2.0, 2.0, 3.0, 3.0]);
    let lengths = numbers(&scratch, "film.csv", "smoothing_length");
    assert_all_near(lengths.iter().copied(), lengths[0], 1e-9);
    let [line] = &scratch.run("info film.nrrd --frame all --json").json_lines()[..] else {
        panic!("expected one line")
    };
    assert!(line["frames"][2]["image"]["frame"] == 3 && line["frames"][3]["error_kind"] == "read");
    scratch.pipe("info - --frame all", scratch.bytes("film.nrrd")).ended(1, "save it as a file");
}

#[test]
fn only_the_largest_pieces_are_kept_of_a_mask_and_of_a_soup() {
    let speck = |at: Point| u8::from((at - Point::new(30.0, 11.0, 11.0)).norm() < 3.0);
    let scratch = Scratch::with("mask.nrrd", film(1, |at, _| balls(at, [10.2, 10.2]) + speck(at)));
    scratch.run("smooth mask.nrrd -o both.stl").ended(0, "");
    for input in ["mask.nrrd", "both.stl"] {
        let [all, largest] = ["", "--largest 1"].map(|option| scratch.report(&format!("info {input} {option}")));
        assert!(all["components"] == 2 && largest["components"] == 1 && largest["unused_vertices"] == 0);
        assert_all_near(largest["volume"].as_f64(), 4.0 / 3.0 * PI * 512.0, 30.0);
    }
}
