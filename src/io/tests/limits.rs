//! A file that asks for too much is refused before it gets it.

use serde_json::json;

use super::*;
use crate::io::limits::{ARRAYS, LINE_BYTES, NESTING, POLYGON_CORNERS, SECTIONS};

const EXPANDS: &str = "expands past the limit";

#[test]
fn counts_are_held_against_the_bytes_present() {
    let ply = |encoding| {
        format!(
            "ply\nformat {encoding} 1.0\nelement vertex 4000000000\nproperty float x\nproperty float y\nproperty float z\nend_header\n0 0 0\n"
        )
    };
    let vtk = |encoding| {
        format!("# vtk DataFile Version 4.2\n\n{encoding}\nDATASET POLYDATA\nPOINTS 4000000000 float\n0 0 0\n")
    };
    for text in
        [ply("ascii"), ply("binary_little_endian"), vtk("ASCII"), vtk("BINARY"), "OFF\n4000000000 1 0\n0 0 0\n".into()]
    {
        refused("huge", text, "cut short");
    }
    refused("huge", "MeshVersionFormatted 2\nVertices 4000000000\n0 0 0 0\n", "it declares 4000000000 rows");
    refused(
        "huge",
        "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n4000000000\n1 0 0 0\n",
        "it declares 4000000000 nodes",
    );
    refused("huge.stl", [&[0; 80][..], &[0xFF; 4], &[0; 50]].concat(), "it declares 4294967295 triangles");
    refused("lh.huge", b"\xFF\xFF\xFE\n\n\x7F\xFF\xFF\xFF\0\0\0\0", "it declares 2147483647 vertices");
}

#[test]
fn compression_is_bounded() {
    refused("bomb.obj.gz", gzip(&[b'\n'; 1 << 20]).repeat(2000), EXPANDS);
    let points = gifti::with_points("Encoding='GZipBase64Binary'", &base64(&zlib(&[0; 48])));
    refused("bomb.gii", points.replace("Dim0='4'", "Dim0='1000000000'"), EXPANDS);
    // These are few as bytes, but each becomes a real of eight.
    refused("bytes.gii", points.replace("Dim0='4'", "Dim0='20000000'").replace("FLOAT32", "UINT8"), EXPANDS);
    let bytes = "ply\nformat binary_little_endian 1.0\nelement vertex 20000000\nproperty uchar x\nproperty uchar y\nproperty uchar z\nend_header\n";
    refused("bytes.ply.gz", [gzip(bytes.as_bytes()), gzip(&[0; 1 << 20]).repeat(21)].concat(), EXPANDS);
    let data = base64(&packed(&[1u32, 60_000_000, 0, 0], false));
    let array = format!("<DataArray type='UInt8' format='binary'>{data}</DataArray>");
    let piece = format!("<PolyData><Piece NumberOfPoints='3'><Points>{array}</Points></Piece></PolyData>");
    refused(
        "bomb.vtp",
        format!("<VTKFile type='PolyData' compressor='vtkZLibDataCompressor'>{piece}</VTKFile>"),
        EXPANDS,
    );
}

#[test]
fn instances_and_accessors_without_data_are_bounded() {
    let mut file = gltf::square();
    file["accessors"][0] = json!({ "componentType": 5126, "count": 1_000_000_000, "type": "VEC3" });
    refused("zeros.gltf", file.to_string(), EXPANDS);

    let mut file = gltf::square();
    file["scenes"][0]["nodes"] = (0..1000).collect();
    file["nodes"] = vec![json!({ "mesh": 0 }); 1000].into();
    file["meshes"][0]["primitives"] = vec![file["meshes"][0]["primitives"][0].clone(); 1000].into();
    refused("copies.gltf", file.to_string(), EXPANDS);
}

#[test]
fn values_that_a_long_strip_hands_to_each_face_are_bounded() {
    let (points, strip, values) = ("0 0 0\n1 0 0\n0 1 0", "0 1 2 ".repeat(10_000), "0 ".repeat(4000));
    let cells = format!("TRIANGLE_STRIPS 1 30001\n30000 {strip}\nCELL_DATA 1\nFIELD f 1\nwide 4000 1 double\n{values}");
    refused("a.vtk", format!("# vtk DataFile\n\nASCII\nDATASET POLYDATA\nPOINTS 3 float\n{points}\n{cells}"), EXPANDS);
    let vertices = "element vertex 3\nproperty float x\nproperty float y\nproperty float z";
    let strips =
        format!("element tristrips 1\nproperty list int int vertex_indices\n{}", "property double a\n".repeat(4000));
    refused(
        "a.ply",
        format!("ply\nformat ascii 1.0\n{vertices}\n{strips}end_header\n{points}\n30000 {strip}{values}"),
        EXPANDS,
    );
}

#[test]
fn nesting_is_bounded_and_entities_are_not_expanded() {
    refused("deep.gii", format!("<GIFTI>{}", "<a>".repeat(NESTING)), "levels of XML elements");
    refused("deep.gltf", format!(r#"{{"materials": [{}"#, r#"{"a":"#.repeat(NESTING)), "recursion limit");
    refused("laughs.gii", "<!DOCTYPE GIFTI [<!ENTITY a 'ha'>]><GIFTI>&a;</GIFTI>", "the entity `&a;` is unknown");
}

#[test]
fn a_long_chain_of_nodes_needs_no_stack() {
    let chain = (1..50_000).map(|child| json!({ "children": [child] })).chain([json!({ "mesh": 0 })]);
    assert_eq!(mesh("chain.gltf", gltf::changed("", "nodes", chain.collect())).positions, SQUARE);
}

#[test]
fn names_lists_and_polygons_are_bounded() {
    let long = "a".repeat(LINE_BYTES + 1);
    refused("a.obj", format!("g {long}\n"), "more than the limit of 65536");
    refused("a.ply", format!("ply\ncomment {long}\n"), "more than the limit of 65536");
    refused("a.gii", format!("<GIFTI Version='{long}'/>"), "more than the limit of 65536");
    refused(
        "a.ply",
        format!("ply\nelement vertex 1\n{}", "property int a\n".repeat(ARRAYS + 1)),
        "more than the limit of 4096",
    );
    refused("a.obj", "g\n".repeat(SECTIONS + 1), "objects, groups and materials");
    refused("a.obj", format!("v 0 0 0\nf{}\n", " 1".repeat(POLYGON_CORNERS + 1)), "corners in one polygon");
}
