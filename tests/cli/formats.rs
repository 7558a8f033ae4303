//! Files in and out of the binary: names, formats, streams, and what survives.

use std::io::Read;

use flate2::read::GzDecoder;

use crate::fixtures::{Fixture, ellipsoid, sphere, unit_cube};
use crate::scratch::{Scratch, assert_all_near, assert_near, number, warns_of};

const MESH_FORMATS: [&str; 12] =
    ["ply", "obj", "stl", "off", "vtk", "vtp", "glb", "gii", "mesh", "meshb", "msh", "3mf"];

/// A mesh that 32 bits hold exactly, numbered in order of first appearance as STL is.
fn exact_mesh() -> Fixture {
    let mesh = ellipsoid(2).moved(|point| point.map(|x| f64::from(x as f32)));
    let mut order = Vec::new();
    let mut renumber = |old: usize| {
        order.iter().position(|&seen| seen == old).unwrap_or_else(|| {
            order.push(old);
            order.len() - 1
        })
    };
    let faces = mesh.faces.iter().map(|face| face.map(&mut renumber)).collect();
    Fixture { points: order.iter().map(|&old| mesh.points[old]).collect(), faces }
}

#[test]
fn every_format_gives_the_same_result_by_name_or_by_content() {
    let scratch = Scratch::with("in.ply", exact_mesh().ply());
    let expected = scratch.run("curvature in.ply -o - --format csv").ended(0, "").stdout;
    for extension in MESH_FORMATS {
        for (name, options) in
            [(format!("out.{extension}"), ""), (format!("OUT.{}.GZ", extension.to_uppercase()), "--ascii")]
        {
            scratch.report(&format!("normals in.ply -o {name} {options}"));
            assert_eq!(
                scratch.run(&format!("curvature {name} -o - --format csv")).ended(0, "").stdout,
                expected,
                "{name}"
            );
            assert_eq!(
                scratch.pipe("curvature - -o - --format csv", scratch.bytes(&name)).ended(0, "").stdout,
                expected,
                "{name}"
            );
        }
    }
}

#[test]
fn the_default_output_keeps_the_format_if_that_holds_the_result() {
    let mesh = sphere(1);
    let scratch = Scratch::with("in/a.obj", mesh.obj());
    scratch.write("in/b.STL", mesh.stl());
    scratch.write("in/c.surf.gii", mesh.gifti());
    scratch.write("in/lh.white", mesh.ply());
    for (command, expected) in [
        ("normals", ["a.normals.obj", "b.normals.ply", "c.surf.normals.gii", "lh.white.normals.ply"]),
        ("curvature", ["a.curvature.ply", "b.curvature.ply", "c.surf.curvature.gii", "lh.white.curvature.ply"]),
    ] {
        let run = scratch.run(&format!("{command} in/a.obj in/b.STL in/c.surf.gii in/lh.white --json")).ended(0, "");
        assert_eq!(run.json_lines().iter().map(|line| line["output"].clone()).collect::<Vec<_>>(), expected);
        assert!(expected.iter().all(|name| scratch.path(name).is_file()));
    }
}

#[test]
fn options_override_the_extension() {
    let scratch = Scratch::with("in.obj", sphere(1).obj());
    for (options, start) in [
        ("", "ply\nformat binary_little_endian"),
        ("--ascii", "ply\nformat ascii"),
        ("--format vtk", "# vtk DataFile"),
        ("--format csv", "x,y,z,nx,ny,nz"),
    ] {
        scratch.report(&format!("normals in.obj -o out.ply {options}"));
        assert!(scratch.bytes("out.ply").starts_with(start.as_bytes()), "{options}");
    }
    scratch.run("normals in.obj -o out.xyz").ended(2, "out.xyz");
}

#[test]
fn a_kind_of_gifti_or_a_version_of_gmsh_can_be_chosen() {
    let scratch = Scratch::with("L.surf.gii", sphere(1).gifti());
    for (command, kind, name, arrays) in [
        ("refine --steps 1", "surf.gii", "out/L.refined.surf.gii", 2),
        ("curvature --fields H", "shape.gii", "out/L.curvature.shape.gii", 1),
        ("curvature --fields H,K", "func.gii", "out/L.curvature.func.gii", 2),
    ] {
        assert_eq!(scratch.report(&format!("{command} L.surf.gii --format {kind} -o out/"))["output"], name);
        assert_eq!(scratch.text(name).matches("<DataArray").count(), arrays);
    }
    for (arguments, version) in
        [("L.surf.gii", "4.1"), ("a.msh --format msh22", "2.2"), ("a.msh", "2.2"), ("a.msh --format msh", "4.1")]
    {
        scratch.report(&format!("normals {arguments} -o a.msh --ascii"));
        assert!(scratch.text("a.msh").starts_with(&format!("$MeshFormat\n{version} 0 8\n")), "{arguments}");
    }
}

#[test]
fn materials_and_images_are_found_from_another_folder() {
    let scratch = Scratch::with("in/box.obj", TEXTURED_BOX.replace("box.mtl", "box.mtl more.mtl"));
    ["in/box.mtl", "in/more.mtl", "in/my skin.png"].iter().for_each(|name| scratch.write(name, ""));
    scratch.report("normals in/box.obj -o in/box.ply --ascii");
    scratch.write(
        "in/box.ply",
        scratch.text("in/box.ply").replace("element vertex", "comment TextureFile my skin.png\nelement vertex"),
    );
    let scene = r#"{"asset": {}, "meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}], "materials": [{}],
        "images": [{"uri": "my%20skin.png"}], "accessors": [{"bufferView": 0, "componentType": 5121, "count": 3, "type": "VEC3"}],
        "bufferViews": [{"buffer": 0, "byteLength": 9}], "buffers": [{"uri": "data:;base64,AAAAAQAAAAEA"}]}"#;
    scratch.write("in/box.gltf", scene);
    for (extension, reference) in [
        ("obj", "mtllib ../in/box.mtl ../in/more.mtl\n"),
        ("ply", "TextureFile ../in/my skin.png\n"),
        ("gltf", "\"../in/my%20skin.png\""),
    ] {
        for command in ["normals", "refine --uniform --steps 1"] {
            let report = scratch.report(&format!("{command} in/box.{extension} -o out/"));
            let written = scratch.bytes(report["output"].as_str().unwrap());
            assert!(String::from_utf8_lossy(&written).contains(reference) && !warns_of(&report, "missing"), "{report}");
        }
    }
    std::fs::remove_file(scratch.path("in/more.mtl")).unwrap();
    assert!(warns_of(&scratch.report("normals in/box.obj"), "`more.mtl` is missing"));
}

#[test]
fn a_vertex_without_a_position_costs_only_its_row() {
    let scratch = Scratch::with("in.obj", format!("{}v nan nan nan\nv inf 0 -inf\n", sphere(3).obj()));
    let mut curvatures = scratch.table("curvature in.obj --picture in.png").column("mean_curvature");
    assert!(curvatures.split_off(258).iter().all(|value| value.is_nan()));
    assert_all_near(curvatures, 1.0, 0.03);
    assert_eq!(scratch.report("refine in.obj --project in.obj --steps 1")["unused_vertices"], 2);
}

#[test]
fn csv_may_be_gzipped() {
    let scratch = Scratch::with("in.obj", sphere(1).obj());
    scratch.report("curvature in.obj -o out.csv");
    scratch.report("curvature in.obj -o out.csv.gz");
    let mut text = String::new();
    GzDecoder::new(&scratch.bytes("out.csv.gz")[..]).read_to_string(&mut text).unwrap();
    assert_eq!((text.lines().count(), text), (19, scratch.text("out.csv")));
}

#[test]
fn a_curv_file_holds_mean_curvature_with_our_sign() {
    let scratch = Scratch::with("in.ply", sphere(3).moved(|point| 2.0 * point).ply());
    scratch.report("curvature in.ply -o lh.curv");
    let bytes = scratch.bytes("lh.curv");
    let values: Vec<f64> = bytes[15..].as_chunks().0.iter().map(|&value| f32::from_be_bytes(value).into()).collect();
    assert_near(&values, &[0.5; 258], 0.02);
    for others in ["--fields H,K", "--fields H,d1", "--fields normal,H", "--colors H"] {
        assert!(warns_of(&scratch.report(&format!("curvature in.ply -o lh.curv {others}")), "only `mean_curvature`"));
    }
}

const TEXTURED_BOX: &str = "mtllib box.mtl
v 0 0 0\nv 0 0 1\nv 0 1 0\nv 0 1 1\nv 1 0 0\nv 1 0 1\nv 1 1 0\nv 1 1 1
vt 0 0\nvt 1 0\nvt 1 1\nvt 0 1
g sides
usemtl wood
f 1/1 2/2 4/3 3/4\nf 5/1 7/2 8/3 6/4\nf 1/1 5/2 6/3 2/4\nf 3/1 4/2 8/3 7/4
g ends
usemtl brass
f 1/1 3/2 7/3 5/4\nf 2/1 6/2 8/3 4/4
";

#[test]
fn obj_keeps_polygons_textures_and_materials_and_gains_a_normal_for_each_side() {
    let scratch = Scratch::with("box.obj", TEXTURED_BOX);
    assert_eq!(scratch.report("normals box.obj")["warnings"], serde_json::json!([]));
    let text = scratch.text("box.normals.obj");
    let without_normal = |word: &str| word.split('/').take(2).collect::<Vec<_>>().join("/");
    let lines = text.lines().filter(|line| !line.starts_with("vn "));
    let kept: String =
        lines.map(|line| line.split(' ').map(without_normal).collect::<Vec<_>>().join(" ") + "\n").collect();
    assert_eq!(kept, TEXTURED_BOX);

    let options = tobj::LoadOptions { single_index: true, ..tobj::LoadOptions::default() };
    let (models, _) = tobj::load_obj(scratch.path("box.normals.obj"), &options).unwrap();
    let ends: Vec<f64> = models[1].mesh.normals.iter().map(|&x| x.into()).collect();
    assert_near(&ends, &[[0.0, 0.0, -1.0].repeat(4), [0.0, 0.0, 1.0].repeat(4)].concat(), 1e-6);
}

#[test]
fn glb_has_a_normal_for_each_side() {
    let scratch = Scratch::with("cube.stl", unit_cube().stl());
    scratch.report("normals cube.stl -o cube.glb");
    let file = gltf::Gltf::from_slice(&scratch.bytes("cube.glb")).unwrap();
    let primitive = file.meshes().next().unwrap().primitives().next().unwrap();
    let normals: Vec<_> = primitive.reader(|_| file.blob.as_deref()).read_normals().unwrap().collect();
    assert_eq!(normals.len(), 24);
    assert_all_near(normals.iter().map(|normal| normal.iter().map(|&x| f64::from(x).abs()).sum()), 1.0, 1e-6);
}

#[test]
fn what_a_format_cannot_hold_is_named() {
    let report = Scratch::with("box.obj", TEXTURED_BOX).report("curvature box.obj -o box.vtp");
    assert!(warns_of(&report, "texture coordinates, groups, materials"), "{report}");
}

#[test]
fn ply_properties_survive_and_are_interpolated_by_refinement() {
    let ply = "ply\nformat ascii 1.0\nelement vertex 3\nproperty float x\nproperty float y\nproperty float z\n\
        property float heat\nelement face 1\nproperty list uchar int vertex_indices\nproperty uchar patch\nend_header\n\
        0 0 0 0\n2 0 0 20\n0 2 0 0\n3 0 1 2 7\n";
    let scratch = Scratch::with("in.ply", ply);
    for (command, vertices, faces) in [("curvature", 3, 1), ("refine --uniform --steps 1", 6, 4)] {
        scratch.report(&format!("{command} in.ply -o out.ply"));
        let parser = ply_rs_bw::parser::Parser::<ply_rs_bw::ply::DefaultElement>::new();
        let file = parser.read_ply(&mut &scratch.bytes("out.ply")[..]).unwrap().payload;
        use ply_rs_bw::ply::Property::{Float, UChar};
        assert_eq!((file["vertex"].len(), file["face"].len()), (vertices, faces));
        assert!(
            file["vertex"]
                .iter()
                .all(|row| matches!((&row["x"], &row["heat"]), (Float(x), Float(heat)) if 10.0 * x == *heat))
        );
        assert!(file["face"].iter().all(|row| row["patch"] == UChar(7)));
    }
}

#[test]
fn a_refined_mesh_can_be_written_in_every_format() {
    let scratch = Scratch::with("box.obj", TEXTURED_BOX);
    for extension in MESH_FORMATS {
        scratch.report(&format!("refine box.obj --uniform --steps 1 -o out.{extension}"));
        let report = scratch.report(&format!("info out.{extension}"));
        assert_eq!([&report["faces"], &report["boundary_edges"], &report["flipped_faces"]], [48, 0, 0], "{extension}");
        assert_all_near([number(&report["area"])], 6.0, 1e-9);
    }
}

#[test]
fn a_refusal_names_the_file_and_the_cause_and_writes_nothing() {
    for (name, contents, message) in [
        (
            "bad.obj",
            "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 9\n",
            "error: bad.obj:4: face uses vertex 9, but the file has 3\n",
        ),
        (
            "comma.off",
            "OFF\n3 1 0\n1,250.5 0 0\n1 0 0\n0 1 0\n3 0 1 2\n",
            "comma.off:3: expected a number, found `1,250.5`; its comma may group thousands",
        ),
        ("nan.obj", "v 0 0 nan\nf 1 1 1\n", "nan.obj:1: vertex 0 has a coordinate that is not finite"),
        ("cloud.obj", "v 0 0 0\nv 1 0 0\n", "cloud.obj: the file has 2 points but no faces"),
        ("line.obj", "v 0 0 0\nv 1 0 0\nv 2 0 0\nf 1 2 3\n", "line.obj: no face has any area"),
        ("empty.ply", "", "empty.ply: the file is empty"),
        (
            "draco.gltf",
            r#"{"extensionsRequired": ["KHR_draco_mesh_compression"]}"#,
            "draco.gltf: the mesh is compressed with Draco",
        ),
    ] {
        let scratch = Scratch::with(name, contents);
        assert!(scratch.run(&format!("normals {name}")).ended(1, message).stdout.is_empty());
        assert_eq!(scratch.list(""), [name]);
    }
    Scratch::new().run("info missing.ply").ended(1, "missing.ply: cannot read");
}
