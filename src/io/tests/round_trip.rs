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
            let (bytes, _) = encoded(&original, &Results::default(), format, ascii);
            for bytes in [gzip(&bytes), bytes] {
                let Loaded { mesh, format: found, warnings } = loaded("nameless", bytes);
                prop_assert_eq!((found, warnings), (format, vec![]));
                prop_assert_eq!(corner_positions(&mesh), corner_positions(&original), "{}", format);
                prop_assert!(format == Format::Stl || mesh.positions == original.positions, "{}", format);
                let cuts = matches!(format, Format::Stl | Format::Glb | Format::Gifti);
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
    for (format, ascii) in forms().filter(|&(format, _)| format != Format::Stl) {
        let back = rewritten(&rewritten(&original, format, ascii), Format::Ply, false);
        let [attribute] = &back.vertex_attributes[..] else { panic!("{format}: {:?}", back.vertex_attributes) };
        let rows: Vec<&[u8]> = attribute.values.as_bytes().chunks(attribute.width).map(|color| &color[..3]).collect();
        assert_eq!(rows, colors, "{format}");
    }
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
    assert_eq!(crate::io::load(&path).unwrap().mesh.positions, SQUARE);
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
