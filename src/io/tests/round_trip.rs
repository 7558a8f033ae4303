//! What is written comes back.

use proptest::collection::vec;
use proptest::prelude::*;

use super::*;
use crate::io::{save, stem, write_atomically};
use crate::mesh::{Polygons, Role, Values};

/// Any polygons on any points that `f32` holds exactly.
fn any_mesh() -> impl Strategy<Value = Mesh> {
    let coordinate = prop_oneof![-1e3f32..1e3, -1e-20f32..1e-20, -1e20f32..1e20, Just(0.0)].prop_map(f64::from);
    vec([coordinate.clone(), coordinate.clone(), coordinate], 3..30).prop_flat_map(|positions| {
        let corners = vec(0..positions.len() as u32, 3..6);
        vec(corners, 1..30).prop_map(move |faces| {
            Mesh::unchecked(positions.clone(), Polygons::from_sizes(faces.concat(), faces.iter().map(Vec::len)))
        })
    })
}

/// The mesh without what a format is known to change, which has tests of its own.
fn as_held_by(format: Format, mesh: &Mesh) -> Mesh {
    let mut faces = faces(mesh);
    match format {
        Format::Gmsh | Format::Gmsh22 => faces.iter_mut().for_each(|face| face.truncate(4)),
        Format::Medit | Format::MeditBinary => {
            faces.iter_mut().for_each(|face| face.truncate(4));
            faces.sort_by_key(Vec::len);
        }
        Format::ThreeMf => {
            let is_proper = |&&[a, b, c]: &&[u32; 3]| {
                [(a, b), (b, c), (c, a)].iter().all(|&(a, b)| mesh.positions[a as usize] != mesh.positions[b as usize])
            };
            faces = mesh
                .triangles()
                .iter()
                .chain([&[0, 1, 2]])
                .filter(is_proper)
                .map(|triangle| triangle.to_vec())
                .collect();
        }
        _ => {}
    }
    Mesh::unchecked(mesh.positions.clone(), Polygons::from_sizes(faces.concat(), faces.iter().map(Vec::len)))
}

fn corner_positions(mesh: &Mesh) -> Vec<[f64; 3]> {
    mesh.triangles().as_flattened().iter().map(|&vertex| mesh.positions[vertex as usize]).collect()
}

fn square() -> Mesh {
    Mesh::new(SQUARE.to_vec(), vec![[0, 1, 2], [0, 2, 3]]).unwrap()
}

fn with_field(name: &str, field: [f64; 4]) -> Results {
    let vertex_fields = vec![Attribute::scalar(name, field.to_vec())];
    Results { normals: Some(vec![[0.0, 0.0, 1.0]; 4]), vertex_fields, ..Results::default() }
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn every_format_keeps_rows_and_faces(original in any_mesh()) {
        for (format, ascii) in forms() {
            let original = as_held_by(format, &original);
            let (bytes, _) = encoded(&original, &Results::default(), format, ascii);
            for bytes in [gzip(&bytes), bytes] {
                let Loaded { mesh, format: found, warnings } = loaded("nameless", bytes);
                prop_assert_eq!((found, warnings), (format, vec![]));
                prop_assert_eq!(corner_positions(&mesh), corner_positions(&original), "{}", format);
                prop_assert!(format == Format::Stl || mesh.positions == original.positions, "{}", format);
                let cuts = matches!(format, Format::Stl | Format::Glb | Format::Gifti | Format::ThreeMf);
                prop_assert!(cuts || mesh.polygons == original.polygons, "{}", format);
            }
        }
    }

    #[test]
    fn positions_keep_all_64_bits_or_there_is_a_warning(x in 1e5..1e7f64, y in -1.0..1.0f64) {
        let mut original = square();
        original.positions[2] = [x, y, 0.1];
        for (format, ascii) in forms() {
            let (bytes, warnings) = encoded(&original, &Results::default(), format, ascii);
            let rounds = matches!((format, ascii), (Format::Stl | Format::Glb | Format::Gifti, false));
            prop_assert_eq!(mesh("nameless", bytes).positions != original.positions, rounds);
            prop_assert_eq!(warnings.iter().any(|warning| warning.contains("rounded")), rounds);
        }
    }

    #[test]
    fn any_name_stays_a_name(name in r#"[a-z %#<>&"'\\\n\r\t,=é\x00]{0,12}|METADATA|NULL_ARRAY|end_header|x"#) {
        for (format, ascii) in forms().filter(|(format, _)| format.holds_vertex_fields()) {
            let back = mesh("nameless", encoded(&square(), &with_field(&name, [1.0, 2.0, 3.0, 4.0]), format, ascii).0);
            prop_assert_eq!(&back.positions, &SQUARE);
            let field = back.vertex_attributes.iter().find(|attribute| attribute.role == Role::Plain).unwrap();
            prop_assert_eq!(field.values.clone().into_reals(), [1.0, 2.0, 3.0, 4.0], "{}", format);
        }
    }
}

#[test]
fn results_replace_their_own_earlier_values() {
    for (format, ascii) in forms().filter(|(format, _)| format.holds_vertex_fields()) {
        let first = mesh("first", encoded(&square(), &with_field("k1", [9.0; 4]), format, ascii).0);
        let (bytes, warnings) = encoded(&first, &with_field("k1", [0.5, -2.0, 0.0, 1e6]), format, ascii);
        let second = mesh("second", bytes);
        assert_eq!(warnings, [""; 0], "{format}");
        assert_eq!(second.vertex_attributes.len(), 2, "{format}");
        assert_eq!(values(&second.vertex_attributes, "k1"), [0.5, -2.0, 0.0, 1e6], "{format}");
        assert_eq!(values(&second.vertex_attributes, "Normals"), [0.0, 0.0, 1.0].repeat(4), "{format}");
    }
}

#[test]
fn labels_of_every_type_survive_or_are_named() {
    use crate::mesh::Scalar::*;
    for scalar in [I8, U8, I16, U16, I32, U32, I64, U64, F32, F64] {
        let mut original = square();
        let labels = |name, labels: &[f64]| vec![Attribute::new(name, Role::Plain, 1, Values::rounded(scalar, labels))];
        original.vertex_attributes = labels("tooth", &[0.0, 1.0, 100.0, 127.0]);
        original.face_attributes = labels("patch", &[7.0, 8.0]);
        for (format, ascii) in forms() {
            let (bytes, warnings) = encoded(&original, &Results::default(), format, ascii);
            let back = mesh("nameless", bytes);
            for (name, kept, own) in [
                ("tooth", &back.vertex_attributes, &original.vertex_attributes),
                ("patch", &back.face_attributes, &original.face_attributes),
            ] {
                assert_eq!(kept.is_empty(), warnings.concat().contains(name), "{format} {scalar:?} {name}");
                assert!(kept.is_empty() || values(kept, name) == values(own, name), "{format} {scalar:?} {name}");
            }
        }
    }
}

#[test]
fn colours_pass_through_every_format_that_has_them() {
    let mut original = square();
    let colors = [[255, 0, 0], [0, 128, 0], [1, 1, 1], [254, 253, 7]];
    original.vertex_attributes.push(Attribute::colors(colors.to_vec()));
    for (format, ascii) in
        forms().filter(|(format, _)| !matches!(format, Format::Stl | Format::Medit | Format::MeditBinary))
    {
        let back = rewritten(&rewritten(&original, format, ascii), Format::Ply, false);
        let [attribute] = &back.vertex_attributes[..] else { panic!("{format}: {:?}", back.vertex_attributes) };
        let rows: Vec<&[u8]> = attribute.values.as_bytes().chunks(attribute.width).map(|color| &color[..3]).collect();
        assert_eq!(rows, colors, "{format}");
    }
}

#[test]
fn ids_of_64_bits_survive_or_are_named() {
    for ids in [Values::I64(vec![(1 << 60) + 1, -(1 << 60) - 1, i64::MAX, 0]), Values::U64(vec![u64::MAX - 1, 1, 2, 3])]
    {
        let mut original = square();
        original.vertex_attributes.push(Attribute::new("id", Role::Plain, 1, ids.clone()));
        for (format, ascii) in forms() {
            let (bytes, warnings) = encoded(&original, &Results::default(), format, ascii);
            let is_kept = mesh("nameless", bytes).vertex_attributes.iter().any(|attribute| attribute.values == ids);
            assert_eq!(is_kept, matches!(format, Format::Vtk | Format::Vtp), "{format}");
            assert_eq!(is_kept, !warnings.concat().contains("`id`"), "{format}");
        }
    }
    let header = "ply\nformat ascii 1.0\nelement vertex 1\nproperty float x\nproperty float y\nproperty float z\n\
        property int64 id\nproperty float heat\nelement face 1\nproperty list uchar int vertex_indices\nend_header\n";
    let read = mesh("a.ply", format!("{header}0 0 0 -9007199254740993 0.5\n3 0 0 0\n")).vertex_attributes;
    assert_eq!([&read[0].values, &read[1].values], [&Values::I64(vec![-(1 << 53) - 1]), &Values::F32(vec![0.5])]);
}

#[test]
fn names_keep_their_accents_and_other_changes_are_named() {
    for (format, ascii) in forms().filter(|(format, _)| format.holds_vertex_fields()) {
        for name in ["épaisseur", "толщина", "wall depth"] {
            let (bytes, warnings) = encoded(&square(), &with_field(name, [1.0; 4]), format, ascii);
            let is_kept = mesh("nameless", bytes).vertex_attributes.iter().any(|attribute| attribute.name == name);
            assert!(is_kept || name.contains(' '), "{format} {name}");
            assert_eq!(is_kept, !warnings.concat().contains("renamed"), "{format} {name}");
        }
    }
}

#[test]
fn an_unused_vertex_needs_no_position() {
    let mut original = square();
    original.positions.push([f64::NAN, f64::INFINITY, 0.0]);
    for (format, ascii) in forms().filter(|&(format, _)| format != Format::Stl) {
        let (bytes, warnings) = encoded(&original, &Results::default(), format, ascii);
        let back = mesh("nameless", bytes);
        assert_eq!((&back.positions[..4], back.positions.len()), (&SQUARE[..], 5), "{format}");
        assert_eq!(back.is_finite(), warnings.concat().contains("at the origin"), "{format}");
    }
    original.polygons.push(&[0, 1, 4]);
    for (format, line) in [(Format::Obj, 5), (Format::Off, 7), (Format::Ply, 14)] {
        refused(
            "a",
            encoded(&original, &Results::default(), format, true).0,
            &format!("a:{line}: vertex 4 has a coordinate"),
        );
    }
}

#[test]
fn text_that_its_readers_cannot_take_has_no_nan() {
    for (format, undefined) in [(Format::Vtk, "0.0"), (Format::Gifti, "NaN")] {
        let (bytes, warnings) = encoded(&square(), &with_field("k1", [1.0, f64::NAN, 2.0, 3.0]), format, true);
        assert!(!String::from_utf8_lossy(&bytes).contains("nan") && warnings.concat().contains("NaN"), "{format}");
        let back = values(&mesh("nameless", bytes).vertex_attributes, "k1");
        assert_eq!(format!("{back:?}"), format!("[1.0, {undefined}, 2.0, 3.0]"));
    }
}

#[test]
fn slicers_space_survives_or_is_named() {
    let original = mesh("a.obj", "# 3D Slicer output. SPACE=RAS\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n");
    for (format, ascii) in forms() {
        let (bytes, warnings) = encoded(&original, &Results::default(), format, ascii);
        let again = encoded(&mesh("nameless", bytes), &Results::default(), Format::Ply, true).0;
        let marks = String::from_utf8(again).unwrap().matches("comment SPACE=RAS\n").count();
        assert_eq!(
            marks,
            usize::from(matches!(format, Format::Obj | Format::Ply | Format::Stl | Format::Vtk | Format::Vtp))
        );
        // GIFTI's axes are RAS without a mark.
        assert_eq!(
            marks == 0 && !crate::io::gifti::is_kind(format),
            warnings.concat().contains("SPACE=RAS"),
            "{format}"
        );
    }
}

#[test]
fn npz_has_an_array_for_each_field_at_full_precision() {
    let face_fields = vec![Attribute::bytes("k1", vec![7, 8])];
    let (bytes, _) = encoded(&square(), &Results { face_fields, ..with_field("k1", [0.1; 4]) }, Format::Npz, false);
    let archive = crate::io::zip::Archive::open(&bytes).unwrap();
    assert!(archive.names().eq(["face_k1.npy", "faces.npy", "k1.npy", "normals.npy", "vertices.npy"]));
    let array = archive.read("k1.npy", &mut { crate::io::limits::Allowance::AMPLE }).unwrap();
    assert!(array.starts_with(b"\x93NUMPY\x01\0\x76\0{'descr': '<f8', 'fortran_order': False, 'shape': (4,)}"));
    assert_eq!(array[128..], packed(&[0.1; 4], false));
}

#[test]
fn csv_has_full_precision_and_nan() {
    let (bytes, _) = encoded(&square(), &with_field("a,b", [0.1, f64::NAN, 1e-30, 1.0 / 3.0]), Format::Csv, true);
    let expected =
        "x,y,z,nx,ny,nz,a_b\n0,0,0,0,0,1,0.1\n1,0,0,0,0,1,nan\n1,1,0,0,0,1,1e-30\n0,1,0,0,0,1,0.3333333333333333\n";
    assert_eq!(String::from_utf8(bytes).unwrap(), expected);
}

#[test]
fn results_on_faces_alone_are_rows_of_a_table_or_cell_data() {
    let polygons = Mesh::unchecked(SQUARE.to_vec(), Polygons::from_sizes(vec![0, 1, 2, 3, 0, 1, 1], [4, 3]));
    let directions = Attribute::vector("d1", ["d1x", "d1y", "d1z"], vec![[1.0, 0.0, 0.0], [0.0, 1.0, 0.0]]);
    let results =
        Results { face_fields: vec![Attribute::scalar("k1", vec![2.0, 3.0]), directions], ..Results::default() };
    let table = String::from_utf8(encoded(&polygons, &results, Format::Csv, true).0).unwrap();
    assert_eq!(table, "x,y,z,k1,d1x,d1y,d1z\n0.5,0.5,0,2,1,0,0\n0.6666666666666666,0,0,3,0,1,0\n");
    for (format, ascii) in forms() {
        let (bytes, warnings) = encoded(&polygons, &results, format, ascii);
        if format.holds_face_fields() {
            assert_eq!(values(&mesh("nameless", bytes).face_attributes, "k1"), [2.0, 3.0], "{format}");
        } else {
            assert!(warnings.concat().contains("face values `k1`"), "{format}");
        }
    }
}

#[test]
fn freesurfer_surfaces_are_read_and_curv_files_written() {
    let counts = packed(&[4, 2], true);
    let file =
        [b"\xFF\xFF\xFEcreated by a test\n\n", &counts[..], &square_bytes(true), &packed(&[0, 1, 2, 0, 2, 3], true)];
    let surface = mesh("lh.white", file.concat());
    assert_eq!((&surface.positions, &surface.polygons), (&square().positions, &square().polygons));

    let (bytes, _) = encoded(&surface, &with_field("mean_curvature", [1.0, -2.0, 0.5, 0.0]), Format::Curv, false);
    assert_eq!(bytes, [&[0xFF; 3][..], &packed(&[4, 2, 1], true), &packed(&[1f32, -2.0, 0.5, 0.0], true)].concat());
    refused("lh.curv", bytes, "holds values, not a surface");
}

#[test]
fn a_name_gives_its_stem_format_and_compression() {
    for (name, own, format) in [
        ("a/b.PLY.gz", "b", Some(Format::Ply)),
        ("lh.pial", "lh.pial", None),
        ("-", "stdin", None),
        ("x.surf.gii", "x.surf", Some(Format::Gifti)),
    ] {
        assert_eq!((stem(Path::new(name)).to_str(), Format::from_path(Path::new(name))), (Some(own), format));
    }
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("square.off.gz");
    save(&path, &square(), &Results::default(), Format::Off, true).unwrap();
    assert!(std::fs::read(&path).unwrap().starts_with(&[0x1F, 0x8B]));
    assert_eq!(crate::io::sniff(&path), Some(Format::Off));
    assert_eq!(Mesh::read(&path).unwrap().positions, SQUARE);
}

#[test]
fn a_write_that_fails_half_way_leaves_the_old_file_alone() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("kept.ply");
    std::fs::write(&path, "before").unwrap();
    let failed =
        write_atomically(&path, |sink| sink.write_all(&[0; 1 << 20]).and(Err(std::io::Error::other("no room"))));
    assert!(failed.unwrap_err().to_string().ends_with("kept.ply: cannot write: no room"));
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "before");
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}
