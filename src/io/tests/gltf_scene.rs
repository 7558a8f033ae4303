//! What a glTF scene does to its meshes, and what stays of it in an output.

use serde_json::{Value, json};

use super::gltf::{changed, scene, square};
use super::*;
use crate::mesh::{Role, SideNormals};

/// Adds an accessor with a buffer of its own, and returns its index.
fn add(file: &mut Value, shape: &str, code: u32, count: usize, bytes: Vec<u8>) -> usize {
    let mut push = |key: &str, item: Value| {
        let list = file[key].as_array_mut().unwrap();
        list.push(item);
        list.len() - 1
    };
    let buffer =
        push("buffers", json!({ "byteLength": bytes.len(), "uri": format!("data:;base64,{}", base64(&bytes)) }));
    let view = push("bufferViews", json!({ "buffer": buffer, "byteLength": bytes.len() }));
    push("accessors", json!({ "bufferView": view, "componentType": code, "count": count, "type": shape }))
}

fn add_reals(file: &mut Value, shape: &str, count: usize, numbers: &[f32]) -> usize {
    add(file, shape, 5126, count, packed(numbers, false))
}

/// The square, skinned and animated. Its joint turns y to z and doubles, and the bind matrix shifts by 1 along x.
pub fn rigged() -> Value {
    let mut file = square();
    let joints = add(&mut file, "VEC4", 5121, 4, vec![0; 16]);
    let weights = add_reals(&mut file, "VEC4", 4, &[1.0, 0.0, 0.0, 0.0].repeat(4));
    let bind = add_reals(&mut file, "MAT4", 1, &[1., 0., 0., 0., 0., 1., 0., 0., 0., 0., 1., 0., 1., 0., 0., 1.]);
    let times = add_reals(&mut file, "SCALAR", 4, &[0.0, 1.0, 2.0, 3.0]);
    file["meshes"][0]["primitives"][0]["attributes"] =
        json!({ "POSITION": 0, "JOINTS_0": joints, "WEIGHTS_0": weights });
    file["meshes"][0]["primitives"][0]["targets"] = json!([{ "POSITION": 3 }]);
    let joint = json!({ "matrix": [2, 0, 0, 0, 0, 0, 2, 0, 0, -2, 0, 0, 0, 0, 0, 1] });
    file["nodes"] = json!([{ "children": [1, 2] }, { "mesh": 0, "skin": 0, "scale": [9, 9, 9] }, joint]);
    file["skins"] = json!([{ "joints": [2], "inverseBindMatrices": bind }]);
    file["animations"] = json!([{ "samplers": [{ "input": times, "output": 2 }], "channels": [] }]);
    file
}

fn json_of(glb: &[u8]) -> Value {
    serde_json::from_slice(&::gltf::Glb::from_slice(glb).unwrap().json).unwrap()
}

/// The mesh as a new scene: moving a vertex parts it from the scene that it came from.
fn rebuilt(file: &Value) -> Vec<u8> {
    let mut moved = mesh("a.gltf", file.to_string());
    moved.positions[0][2] += 0.5;
    encoded(&moved, &Results::default(), Format::Glb, false).0
}

#[test]
fn only_joints_move_a_skinned_mesh() {
    let expected = [[2.0, 0.0, 0.0], [4.0, 0.0, 0.0], [4.0, 0.0, 2.0], [2.0, 0.0, 2.0]];
    assert_eq!(mesh("a.gltf", rigged().to_string()).positions, expected);
}

#[test]
fn gpu_instances_lie_within_their_node() {
    let mut file = square();
    let shifts = add_reals(&mut file, "VEC3", 2, &[0.0, 0.0, 1.0, 5.0, 0.0, 0.0]);
    let turns = add(&mut file, "VEC4", 5120, 2, vec![0, 0, 0, 127, 0, 0, 127, 0]);
    file["accessors"][turns]["normalized"] = json!(true);
    let instancing =
        json!({ "EXT_mesh_gpu_instancing": { "attributes": { "TRANSLATION": shifts, "ROTATION": turns } } });
    file["nodes"][0] = json!({ "mesh": 0, "scale": [2, 2, 2], "extensions": instancing });
    file["extensionsRequired"] = json!(["EXT_mesh_gpu_instancing"]);
    let read = mesh("a.gltf", file.to_string());
    assert_eq!((read.positions[2], read.positions[6]), ([2.0, 2.0, 2.0], [8.0, -2.0, 0.0]));
}

#[test]
fn an_integer_may_be_spelled_as_a_real() {
    let file = changed("/nodes/0", "name", json!("a \" 1.0"))
        .replace(r#""count":4"#, &format!(r#""count":4.{}"#, "0".repeat(70_000)))
        .replace("5126", "5.126e3");
    let read = mesh("a.gltf", file);
    assert_eq!((&read.positions[..], &read.sections[0].name[..]), (&SQUARE[..], &b"a \" 1.0"[..]));
}

#[test]
fn new_normals_leave_the_scene_as_it_was_even_at_a_crease() {
    let (file, table) = (rigged(), vec![[0.0, -1.0, 0.0], [0.6, -0.8, 0.0]]);
    let original = mesh("a.gltf", file.to_string());
    let side_normals = Some(SideNormals { table: table.clone(), of_corner: vec![0, 0, 0, 1, 1, 1] });
    let results = Results { normals: Some(vec![table[0]; 4]), side_normals, ..Results::default() };
    let (bytes, warnings) = encoded(&original, &results, Format::Glb, false);
    let (written, back) = (json_of(&bytes), mesh("b.glb", &bytes));
    assert!(
        ["scenes", "nodes", "skins", "animations"].iter().all(|key| written[key] == file[key]) && warnings.is_empty()
    );
    assert_eq!(back.positions, [0, 1, 2, 3, 0, 2].map(|row| original.positions[row]));
    assert_eq!(
        written["accessors"]
            [written["meshes"][0]["primitives"][0]["targets"][0]["POSITION"].as_u64().unwrap() as usize]["count"],
        6
    );
    for (corner, normal) in back.corner_normals().unwrap().into_iter().enumerate() {
        assert!((Vec3::from(normal) - Vec3::from(table[corner / 3])).norm() < 1e-6, "{normal:?}");
    }
    let results = Results { normals: Some(vec![table[0]; 6]), ..Results::default() };
    assert_eq!(encoded(&back, &results, Format::Glb, false).0.len(), bytes.len());
}

#[test]
fn instances_share_their_normals_but_not_their_curvatures() {
    let nodes = json!([{ "children": [1, 2] }, { "mesh": 0, "scale": [1, 1, -1] }, { "mesh": 0, "scale": [2, 2, 2] }]);
    let mut original = mesh("a.gltf", changed("", "nodes", nodes));
    original.reverse_faces(&[0, 1]);
    let mut results = Results { normals: Some(vec![[0.0, 0.0, 1.0]; 8]), ..Results::default() };
    let back = mesh("b.glb", encoded(&original, &results, Format::Glb, false).0);
    let (areas, normals) = (vector_areas(&back), back.corner_normals().unwrap());
    assert_eq!([areas[0].z, normals[0][2], areas[2].z, normals[6][2]], [0.5, 1.0, -2.0, -1.0]);

    results.vertex_fields.push(Attribute::scalar("k1", (0..8).map(f64::from).collect()));
    let back = mesh("b.glb", encoded(&original, &results, Format::Glb, false).0);
    assert_eq!(values(&back.vertex_attributes, "k1"), [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0]);
}

#[test]
fn map_coordinates_keep_their_digits() {
    let positions: Vec<_> = SQUARE.iter().map(|&[x, y, z]| [x + 6378137.1, y / 3.0 - 512345.7, z]).collect();
    let back = rewritten(&Mesh::new(positions.clone(), vec![[0, 1, 2], [0, 2, 3]]).unwrap(), Format::Glb, false);
    assert!(back.positions.as_flattened().iter().zip(positions.as_flattened()).all(|(a, b)| (a - b).abs() < 1e-7));
}

#[test]
fn colours_are_linear_in_the_file_and_have_three_channels_in_obj() {
    let mut file = square();
    file["meshes"][0]["primitives"][0]["attributes"]["COLOR_0"] =
        add_reals(&mut file, "VEC4", 4, &[0.2159, 0.0, 1.0, 0.5].repeat(4)).into();
    let original = mesh("a.gltf", file.to_string());
    assert_eq!(
        values(&rewritten(&original, Format::Ply, false).vertex_attributes, "Colors")[..4],
        [128.0, 0.0, 255.0, 128.0]
    );
    let (bytes, warnings) = encoded(&original, &Results::default(), Format::Obj, true);
    let colors = &mesh("b.obj", bytes).vertex_attributes[0];
    assert_eq!((colors.role, colors.width), (Role::Color, 3));
    assert_eq!(warnings, ["dropped from the OBJ output: the opacity of colours"]);
}

#[test]
fn a_new_scene_declares_its_extensions_and_needs_none_for_its_attributes() {
    let mut file = scene();
    file["materials"][1]["extensions"] =
        json!({ "MOZ_lightmap": { "index": 0, "extensions": { "KHR_texture_transform": {} } } });
    file["extensionsRequired"] = json!(["KHR_texture_transform", "KHR_mesh_quantization"]);
    let quantised = add(&mut file, "VEC2", 5122, 4, vec![1; 16]);
    file["meshes"][0]["primitives"][0]["attributes"]["TEXCOORD_1"] = quantised.into();
    file["meshes"][0]["primitives"][0]["attributes"]["TEXCOORD_3"] = quantised.into();
    let written = json_of(&rebuilt(&file));
    assert_eq!(written["extensionsUsed"], json!(["KHR_texture_transform", "MOZ_lightmap"]));
    assert_eq!(written["extensionsRequired"], json!(["KHR_texture_transform"]));
    for name in ["TEXCOORD_1", "_TEXCOORD_3"] {
        let accessor = written["meshes"][0]["primitives"][0]["attributes"][name].as_u64().unwrap();
        assert_eq!(written["accessors"][accessor as usize]["componentType"], 5126);
    }
}
