use ply_rs_bw::parser::Parser;
use ply_rs_bw::ply::{DefaultElement, Property};

use super::*;

pub const RICH: &str = "ply
format ascii 1.0
comment TextureFile skin.png
element face 2
property uchar patch
property list uint8 uint16 vertex_index
property list uchar float texcoord
element vertex 4
property float z
property list uchar int neighbours
property double x
property float y
property short label
element edge 1
property int a
end_header
7 3 0 1 2 6 0 0 1 0 1 1
8 3 0 2 3 6 0 0 0.5 0.5 0 1
0 2 1 3 0 0 -1
0 0 1 0 -2
0 1 0 1 1 -3
0 0 0 1 -4
5
";

fn header(encoding: &str, faces: &str) -> String {
    let vertices = "element vertex 4\nproperty float x\nproperty float y\nproperty float z";
    format!("ply\nformat {encoding} 1.0\n{vertices}\n{faces}\nend_header\n")
}

pub fn strips() -> Vec<u8> {
    let header = header("binary_big_endian", "element tristrips 1\nproperty list int int vertex_indices");
    [header.into(), square_bytes(true), packed(&[8, 0, 1, 3, 2, -1, 0, 1, 2], true)].concat()
}

#[test]
fn elements_and_properties_come_in_any_order() {
    let original = mesh("a.ply", RICH);
    for rich in [rewritten(&original, Format::Ply, false), rewritten(&original, Format::Ply, true), original.clone()] {
        assert_eq!(rich.positions, SQUARE);
        assert_eq!(faces(&rich), [[0, 1, 2], [0, 2, 3]]);
        assert_eq!(values(&rich.vertex_attributes, "label"), [-1.0, -2.0, -3.0, -4.0]);
        assert_eq!(values(&rich.face_attributes, "patch"), [7.0, 8.0]);
        assert_eq!(rich.texture.unwrap().at(4), Some([0.5, 0.5, 0.0]));
        assert_eq!(rich.remnants[0].bytes, b"comment TextureFile skin.png");
    }
    let (_, warnings) = encoded(&original, &Results::default(), Format::Ply, false);
    assert_eq!(warnings, ["dropped from the PLY output: the list property `neighbours`, the element `edge`"]);
}

#[test]
fn strips_restart_and_keep_their_winding() {
    let strips = mesh("a.ply", strips());
    assert_eq!(
        (faces(&strips), vector_area(&strips)),
        (vec![vec![0, 1, 3], vec![3, 1, 2], vec![0, 1, 2]], [0.0, 0.0, 1.5])
    );
}

#[test]
fn a_binary_body_may_start_with_a_line_feed_after_any_line_end() {
    let mut points = square_bytes(false);
    points[0] = b'\n';
    for line_end in ["\n", "\r\n", "\r"] {
        let header = header("binary_little_endian", "element face 2\nproperty list uchar uchar vertex_indices");
        let file = [header.replace('\n', line_end).into(), points.clone(), vec![3, 0, 1, 2, 4, 0, 1, 2, 3]].concat();
        let read = mesh("a.ply", file);
        assert_eq!((&read.positions[1..], faces(&read)), (&SQUARE[1..], vec![vec![0, 1, 2], vec![0, 1, 2, 3]]));
    }
}

#[test]
fn rows_may_wrap_but_not_lose_a_number() {
    let header = header("ascii", "element face 1\nproperty list uchar int vertex_indices");
    assert_eq!(mesh("a.ply", format!("{header}0 0 0 1 0 0\n1 1\n0 0 1 0 3 0 1 2")).positions, SQUARE);
    refused("a.ply", format!("{header}0 0 0\n1 0\n1 1 0\n0 1 0\n3 0 1 2\n"), "a.ply:11: expected a number");
    refused("a.ply", format!("{header}0 0 0\n1 0 0\n1 1 0\n0 1 0\n3 0 1 4\n"), "a.ply:14: face uses vertex 4");
    refused("a.ply", format!("{header}0 0 0\n1 0 0\n1 1 0\n0 1 0\n"), "cut short");
}

#[test]
fn ply_rs_reads_our_output() {
    let results =
        Results { vertex_fields: vec![Attribute::scalar("k1", vec![0.5, 1.5, 2.5, 3.5])], ..Results::default() };
    for ascii in [false, true] {
        let (bytes, _) = encoded(&mesh("a.ply", RICH), &results, Format::Ply, ascii);
        let file = Parser::<DefaultElement>::new().read_ply(&mut &bytes[..]).unwrap();
        let (vertex, face) = (&file.payload["vertex"][2], &file.payload["face"][1]);
        assert_eq!(vertex["y"], if ascii { Property::Double(1.0) } else { Property::Float(1.0) });
        assert_eq!((&vertex["k1"], &vertex["label"]), (&Property::Float(2.5), &Property::Short(-3)));
        assert_eq!((&face["vertex_indices"], &face["patch"]), (&Property::ListInt(vec![0, 2, 3]), &Property::UChar(8)));
    }
}
