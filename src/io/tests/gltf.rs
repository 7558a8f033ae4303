use std::fs;

use serde_json::{Value, json};

use super::*;
use crate::mesh::{SectionKind, SideNormals};

/// The square's points with a spare byte or four after each, two triangles, a changed point, and an image.
fn buffer() -> Vec<u8> {
    let points = square_bytes(false)
        .chunks(12)
        .enumerate()
        .flat_map(|(k, point)| [point, &[85 * k as u8, 0, 0, 0]].concat())
        .collect();
    [points, vec![0, 1, 2, 0, 2, 3, 2, 0], packed(&[1f32, 3.0, 0.0], false), b"\x89PNG".into()].concat()
}

/// One square, as an indexed list of triangles.
pub fn square() -> Value {
    let view = |offset: u32, length: u32| json!({ "buffer": 0, "byteOffset": offset, "byteLength": length });
    let sparse = json!({ "count": 1, "indices": { "bufferView": 1, "byteOffset": 6, "componentType": 5121 }, "values": { "bufferView": 2 } });
    json!({
        "asset": { "version": "2.0" },
        "scenes": [{ "nodes": [0] }],
        "nodes": [{ "mesh": 0 }],
        "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0 }, "indices": 1 }] }],
        "accessors": [
            { "bufferView": 0, "componentType": 5126, "count": 4, "type": "VEC3" },
            { "bufferView": 1, "componentType": 5121, "count": 6, "type": "SCALAR" },
            { "bufferView": 0, "componentType": 5126, "count": 4, "type": "VEC3", "sparse": sparse },
            { "componentType": 5126, "count": 4, "type": "VEC3", "sparse": sparse },
            { "bufferView": 0, "byteOffset": 12, "componentType": 5121, "normalized": true, "count": 4, "type": "VEC2" },
        ],
        "bufferViews": [{ "buffer": 0, "byteLength": 64, "byteStride": 16 }, view(64, 8), view(72, 12), view(84, 4)],
        "buffers": [{ "byteLength": 88, "uri": format!("data:application/octet-stream;base64,{}", base64(&buffer())) }],
    })
}

/// A textured square and a plain one, below a node that moves them.
pub fn scene() -> Value {
    let mut file = square();
    file["asset"]["copyright"] = json!("the authors");
    file["nodes"] = json!([{ "translation": [0, 0, 5], "children": [1] }, { "name": "sign", "mesh": 0, "children": [2] }, { "mesh": 1 }]);
    file["meshes"] = json!([
        { "primitives": [{ "attributes": { "POSITION": 0, "TEXCOORD_0": 4, "_HEAT": 4 }, "indices": 1, "material": 1 }] },
        { "name": "plate", "primitives": [{ "attributes": { "POSITION": 2 }, "mode": 6 }] },
    ]);
    file["materials"] = json!([{ "name": "paint" }, { "name": "paint", "pbrMetallicRoughness": { "baseColorTexture": { "index": 0 } } }]);
    file["textures"] = json!([{ "source": 0 }]);
    file["images"] = json!([{ "bufferView": 3, "mimeType": "image/png" }]);
    file
}

/// The square with one member replaced or added.
pub fn changed(parent: &str, key: &str, value: Value) -> String {
    let mut file = square();
    file.pointer_mut(parent).unwrap()[key] = value;
    file.to_string()
}

const PRIMITIVE: &str = "/meshes/0/primitives/0";

#[test]
fn transforms_apply_from_the_leaf_up_in_64_bits() {
    let half = 0.5f64.sqrt();
    let nodes = json!([
        { "matrix": [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 5000000.125, 0, 0, 1], "children": [1] },
        { "mesh": 0, "scale": [2, 3, 1], "rotation": [0, 0, half, half], "translation": [0, 0, 7] },
    ]);
    let corner = Vec3::from(mesh("a.gltf", changed("", "nodes", nodes)).positions[2]);
    assert!((corner - Vec3::new(5000000.125 - 3.0, 2.0, 7.0)).norm() < 1e-8, "{corner}");
}

#[test]
fn a_mirror_image_still_faces_its_own_way() {
    assert_eq!(vector_area(&mesh("a.gltf", changed("/nodes/0", "scale", json!([-2, 1, 1])))), [0.0, 0.0, 2.0]);
}

#[test]
fn strips_fans_and_lists_without_indices() {
    let with_mode =
        |mode: u32| changed("/meshes/0", "primitives", json!([{ "attributes": { "POSITION": 0 }, "mode": mode }]));
    assert_eq!(faces(&mesh("a.gltf", with_mode(5))), [[0, 1, 2], [2, 1, 3]]);
    assert_eq!(faces(&mesh("a.gltf", with_mode(6))), [[1, 2, 0], [2, 3, 0]]);
    refused("a.gltf", with_mode(4), "4 corners, which is not a multiple of 3");
    refused("a.gltf", with_mode(1), "the scene has no faces");
}

#[test]
fn sparse_accessors_and_default_morph_weights_move_points() {
    assert_eq!(
        mesh("a.gltf", changed(PRIMITIVE, "attributes", json!({ "POSITION": 2 }))).positions[2],
        [1.0, 3.0, 0.0]
    );
    let mut file = square();
    file["meshes"][0]["weights"] = json!([0.5]);
    file["meshes"][0]["primitives"][0]["targets"] = json!([{ "POSITION": 3 }]);
    assert_eq!(mesh("a.gltf", file.to_string()).positions, [SQUARE[0], SQUARE[1], [1.5, 2.5, 0.0], SQUARE[3]]);
}

#[test]
fn a_scene_keeps_its_rows_objects_materials_and_images() {
    let mut original = mesh("a.gltf", scene().to_string());
    assert_eq!(original.positions[6], [1.0, 3.0, 5.0]);
    // A mesh that has changed is written as a new scene.
    original.positions[0][2] = 4.0;
    let names: Vec<_> =
        original.sections.iter().map(|section| (str::from_utf8(&section.name).unwrap(), section.first_face)).collect();
    assert_eq!(names, [("sign", 0), ("paint_2", 0), ("plate", 2), ("default", 2)]);
    assert_eq!(values(&original.vertex_attributes, "TCoords")[4..8], [2.0 / 3.0, 1.0, 1.0, 1.0]);

    let (bytes, warnings) = encoded(&original, &Results::default(), Format::Glb, false);
    let back = mesh("b.glb", &bytes);
    assert_eq!(
        (back.positions, back.polygons, back.sections),
        (original.positions, original.polygons, original.sections)
    );
    assert_eq!((values(&back.vertex_attributes, "heat")[6], warnings), (1.0, vec![]));

    let file = ::gltf::Gltf::from_slice(&bytes).unwrap();
    let material = file.meshes().next().unwrap().primitives().next().unwrap().material();
    let image = material.pbr_metallic_roughness().base_color_texture().unwrap().texture().source();
    let ::gltf::image::Source::View { view, .. } = image.source() else { panic!("the image is not in the buffer") };
    assert_eq!(&file.blob.as_ref().unwrap()[view.offset()..][..view.length()], b"\x89PNG");
    assert_eq!(file.as_json().asset.copyright.as_deref(), Some("the authors"));
}

#[test]
fn the_gltf_crate_finds_a_vertex_for_each_side_of_a_crease() {
    let mut original = mesh("a.obj", obj::RICH);
    original.sections.retain(|section| section.kind != SectionKind::Object);
    let side_normals =
        Some(SideNormals { table: vec![[0.0, 0.0, 1.0], [1.0, 0.0, 0.0]], of_corner: vec![0, 0, 0, 0, 1, 1, 1] });
    let results = Results { normals: Some(vec![[f64::NAN; 3]; 6]), side_normals, ..Results::default() };
    let file = ::gltf::Gltf::from_slice(&encoded(&original, &results, Format::Glb, false).0).unwrap();
    let leaf = file.meshes().next().unwrap().primitives().nth(1).unwrap();
    let reader = leaf.reader(|_| file.blob.as_deref());
    assert_eq!((leaf.material().name(), leaf.bounding_box().max), (Some("dark pine"), [9.0; 3]));
    assert!(reader.read_indices().unwrap().into_u32().eq([6, 5, 7]));
    let positions: Vec<_> = reader.read_positions().unwrap().map(|point| point.map(f64::from)).collect();
    assert_eq!(positions, [&original.positions[..], &SQUARE[1..3]].concat());
    assert!(reader.read_normals().unwrap().eq([[0.0, 0.0, 1.0]; 5].into_iter().chain([[1.0, 0.0, 0.0]; 3])));
    assert_eq!(reader.read_tex_coords(0).unwrap().into_f32().last(), Some([0.0, 0.0]));
}

#[test]
fn external_buffers_lie_in_or_below_the_folder() {
    let scratch = tempfile::tempdir().unwrap();
    let (folder, outside) = (scratch.path().join("model"), scratch.path().join("outside.bin"));
    fs::create_dir_all(folder.join("data")).unwrap();
    fs::write(folder.join("data/a b.bin"), buffer()).unwrap();
    fs::write(&outside, buffer()).unwrap();
    let with_uri = |uri: &str| {
        fs::write(folder.join("a.gltf"), changed("/buffers/0", "uri", json!(uri))).unwrap();
        Mesh::read(folder.join("a.gltf")).map(|mesh| mesh.positions).map_err(|error| error.to_string())
    };
    assert_eq!(with_uri("./data/a%20b.bin").unwrap(), SQUARE);
    for uri in ["../outside.bin", "data/%2E%2E/../outside.bin", outside.to_str().unwrap()] {
        assert!(with_uri(uri).unwrap_err().contains("must lie in or below the folder"), "{uri}");
    }
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink(&outside, folder.join("link.bin")).unwrap();
        assert!(with_uri("link.bin").unwrap_err().contains("must lie in or below the folder"));
    }
    assert!(with_uri(&format!("file://{}", outside.display())).unwrap_err().contains("must be a file beside the mesh"));
    assert!(with_uri("missing.bin").unwrap_err().contains("the external file `missing.bin`: cannot read"));
    refused("-", changed("/buffers/0", "uri", json!("a.bin")), "standard input has no folder");
}

#[test]
fn errors_name_the_cause() {
    for (parent, key, value, cause) in [
        ("", "extensionsRequired", json!(["KHR_draco_mesh_compression"]), "compressed with Draco"),
        ("", "extensionsRequired", json!(["EXT_meshopt_compression"]), "needs the extension `EXT_meshopt_compression`"),
        ("/nodes/0", "children", json!([0]), "node 0 has more than one parent, or is its own ancestor"),
        ("/nodes/0", "mesh", json!(4), "mesh 4 is used, but the file has 1"),
        ("/accessors/0", "count", json!(5), "accessor 0: its 5 rows reach past the end of buffer view 0"),
        ("/accessors/0", "count", json!(3), "mesh 0: face 1 uses vertex 3, but there are 3"),
        ("/bufferViews/1", "byteLength", json!(99), "buffer view 1 reaches past the 88 bytes of buffer 0"),
        ("/accessors/1", "count", json!("six"), "not valid glTF"),
    ] {
        refused("a.gltf", changed(parent, key, value), cause);
    }
    refused("old.gltf", r#"{"meshes": {"box": {}}, "asset": {"version": "1.0"}}"#, "this is glTF `1.0`");
}

#[test]
fn normals_follow_their_transform_even_if_other_parts_have_none() {
    let mut file = scene();
    file["nodes"][1]["scale"] = json!([1, -2, 1]);
    file["meshes"][0]["primitives"][0]["attributes"]["NORMAL"] = json!(0);
    let normals = mesh("a.gltf", file.to_string()).corner_normals().unwrap();
    assert!((Vec3::from(normals[1]) - Vec3::new(2.0, -1.0, 0.0).normalize()).norm() < 1e-6, "{normals:?}");
    assert!(normals[6..].as_flattened().iter().all(|x| x.is_nan()));
}
