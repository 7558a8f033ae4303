use super::*;
use crate::mesh::{SectionKind, SideNormals};

pub const RICH: &str = "mtllib wood.mtl
v 0 0 0 1 0 0
v 1 0 0 0 1 0
v 1 1 0 0 0 1
v 0 1 0 1 1 1
v 9 9 9 0 0 0
v 2 0.5 1 0.5 0.5 0.5
vt 0 0
vt 1 0
vt 1 1
vt 0 1
vt 0.25 0.5
o table
g top
usemtl oak
f 1/1 2/2 3/3 4/4
o leaf
s 1
usemtl dark pine
f 2/5 6/1 3/4
";

const TRIANGLE: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\n";

#[test]
fn everything_survives_into_obj() {
    let (bytes, warnings) = encoded(&mesh("a.obj", RICH), &Results::default(), Format::Obj, true);
    assert_eq!((String::from_utf8(bytes).unwrap().as_str(), warnings), (RICH, vec![]));
}

#[test]
fn another_format_names_what_it_drops() {
    let (_, warnings) = encoded(&mesh("a.obj", format!("{RICH}l 1 2\n")), &Results::default(), Format::Off, true);
    assert_eq!(
        warnings,
        ["dropped from the OFF output: texture coordinates, objects, groups, materials, lines and points"]
    );
}

#[test]
fn tobj_reads_our_output_with_a_normal_for_each_side() {
    let table = vec![[0.0, 0.0, 1.0], [-0.6, 0.0, 0.8]];
    let side_normals = Some(SideNormals { table, of_corner: vec![0, 0, 0, 0, 1, 1, 1] });
    let results = Results { normals: Some(vec![[0.0, 0.0, 1.0]; 6]), side_normals, ..Results::default() };
    let (bytes, _) = encoded(&mesh("a.obj", RICH), &results, Format::Obj, true);
    let options = tobj::LoadOptions { single_index: true, ..tobj::LoadOptions::default() };
    let (models, _) = tobj::load_obj_buf(&mut &bytes[..], &options, |_| Ok(Default::default())).unwrap();
    let [top, leaf] = &models[..] else { panic!("{models:?}") };
    assert_eq!(top.mesh.face_arities, [4]);
    assert_eq!(top.mesh.normals, [0.0, 0.0, 1.0].repeat(4));
    assert_eq!(leaf.name, "leaf");
    assert_eq!(leaf.mesh.positions, [1.0, 0.0, 0.0, 2.0, 0.5, 1.0, 1.0, 1.0, 0.0]);
    assert_eq!(leaf.mesh.normals, [-0.6, 0.0, 0.8].repeat(3));
    assert_eq!(leaf.mesh.texcoords, [0.25, 0.5, 0.0, 0.0, 0.0, 1.0]);
}

#[test]
fn every_spelling_of_a_corner_is_understood() {
    for face in [
        "1 2 3",
        "-3 -2 -1",
        "1/1 2/1 3/1",
        "1//1 2//1 3//1",
        "1/1/1 2/1/1 3/1/1",
        "1// 2// 3//",
        "1 \\\n2 3",
        "+1 2.0 3",
    ] {
        let text = format!("{TRIANGLE}vt 0 0\nvn 0 0 1\nf {face}\nv 5 5 5\n");
        assert_eq!(faces(&mesh("a.obj", text)), [[0, 1, 2]], "{face}");
    }
}

#[test]
fn relative_indices_and_sections_cross_the_blocks_that_are_parsed_in_parallel() {
    let many = mesh("a.obj", format!("g part\n{TRIANGLE}f -3 -2 -1\n").repeat(50));
    assert_eq!(many.corners(), (0..150).collect::<Vec<_>>());
    assert!(
        many.sections
            .iter()
            .map(|section| (section.kind, section.first_face))
            .eq((0..50).map(|face| (SectionKind::Group, face)))
    );
}

#[test]
fn errors_name_the_line_and_the_cause() {
    for (last, cause) in [
        ("f 1 2 9", "bad.obj:4: face uses vertex 9, but the file has 3"),
        ("f 0 1 2", "bad.obj:4: face uses vertex 0, but OBJ counts from 1"),
        ("f 1 2 -4", "bad.obj:4: face uses vertex -4, but only 3 come before it"),
        ("f 1 2 x", "bad.obj:4: expected a corner"),
        ("v 1 2", "bad.obj:4: expected a number, found the end of the file"),
        ("v 1 nan 2\nf 1 2 4", "bad.obj:4: vertex 3 has a coordinate that is not finite"),
        ("v 1 1e999 2\nf 1 2 4", "bad.obj:4: vertex 3 has a coordinate that is not finite"),
        ("v 1 2 -1.#IND\nf 1 2 4", "bad.obj:4: vertex 3 has a coordinate that is not finite"),
        ("v 1,250 0.5 2", "bad.obj:4: expected a number, found `1,250`; its comma may group thousands"),
        ("v 1, 2, 3", "bad.obj:4: expected a number, found `1,`; numbers are separated by spaces"),
        ("v 1,2,3", "bad.obj:4: expected a number, found `1,2,3`"),
        ("f 1,000 2 3", "bad.obj:4: expected a corner"),
        ("v1 2 3", "bad.obj:4: expected a keyword"),
        ("", "bad.obj: the file has 3 points but no faces; a point cloud"),
    ] {
        refused("bad.obj", format!("{TRIANGLE}{last}\n"), cause);
    }
}

#[test]
fn normals_stay_with_their_corners() {
    let (up, side) = ([0.0, 0.0, 2.0], [1.0, 0.0, 0.0]);
    let mut read = mesh("a.obj", format!("{TRIANGLE}vn 0 0 2\nvn 1 0 0\nf 1 2\nf 1//1 2//-1 3//1\nf 1 2//9 3//2\n"));
    read.reverse_faces(&[0]);
    let normals = read.corner_normals().unwrap();
    assert_eq!((&normals[..3], normals[5]), (&[up, up, side][..], side));
    assert!(normals[3..5].as_flattened().iter().all(|x| x.is_nan()));

    let unnamed = mesh("a.obj", format!("{TRIANGLE}vn 1 0 0\nvn 0 0 2\nvn 0 0 2\nf 2 3 1\n"));
    assert_eq!(unnamed.corner_normals().unwrap(), [up, up, side]);
    assert!(!mesh("a.obj", RICH).has_normals());
}
