//! Damaged files are refused or read as a valid mesh, which every writer can then write. Nothing panics.

use std::sync::LazyLock;

use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::*;

/// A file for each way through each reader.
static FILES: LazyLock<Vec<Vec<u8>>> = LazyLock::new(|| {
    let rich = mesh("rich.obj", obj::RICH);
    let normals = Some(vec![[0.0, 0.6, 0.8]; rich.positions.len()]);
    let vertex_fields = vec![Attribute::scalar("k1", vec![0.25; rich.positions.len()])];
    let face_fields = vec![Attribute::scalar("indicator", vec![2.0; rich.face_count()])];
    let results = Results { normals, vertex_fields, face_fields, ..Results::default() };
    let mut files: Vec<_> = forms().map(|(format, ascii)| encoded(&rich, &results, format, ascii).0).collect();
    files.extend([obj::RICH, ply::RICH, vtk::GRID, vtk::MIXED, vtk::PIECES].map(Vec::from));
    files.extend([gzip(obj::RICH.as_bytes()), ply::strips(), vtk::binary_oddities(), gltf::scene().to_string().into()]);
    files.extend([gmsh::VERSION2, gmsh::VERSION4, medit::SOLID, grid::POLYHEDRA].map(Vec::from));
    files.extend([
        gltf_scene::rigged().to_string().into(),
        off_stl::binary_off(true, true),
        off_stl::binary_off(false, false),
    ]);
    files.extend(vtk::xml_forms().chain(gifti::forms()));
    files
});

static IMAGES: LazyLock<Vec<Vec<u8>>> = LazyLock::new(images::forms);
static LABELS: LazyLock<Vec<Vec<u8>>> = LazyLock::new(labels::forms);

fn survives(bytes: &[u8]) {
    let Ok(Loaded { mesh, .. }) = decode(bytes, Path::new("-")) else { return };
    assert_eq!(mesh.check(), Ok(()));
    assert!(!mesh.triangles().is_empty());
    for (format, ascii) in forms() {
        let normals = (format == Format::Glb).then(|| vec![[0.0, 0.6, 0.8]; mesh.positions.len()]);
        let (results, mut written) = (Results { normals, ..Results::default() }, Vec::new());
        if crate::io::write(&mut Output::new(Path::new("-"), &mesh, &results, format, ascii), &mut written).is_ok() {
            let (before, after) = (mesh.triangles().len(), super::mesh("rewritten", written).triangles().len());
            // 3MF forbids a triangle that repeats a vertex.
            assert!(after == before || format == Format::ThreeMf && after < before, "{format}");
        }
    }
}

#[test]
fn a_file_that_is_cut_anywhere_is_handled() {
    for file in FILES.iter() {
        survives(file);
        for length in 0..file.len() {
            if let Ok(cut) = decode(&file[..length], Path::new("-")) {
                assert_eq!(cut.mesh.check(), Ok(()));
            }
        }
    }
}

#[test]
fn binary_files_that_lose_data_are_refused() {
    let original = mesh("rich.obj", obj::RICH);
    for format in [Format::Ply, Format::Stl, Format::Glb, Format::Gifti, Format::ThreeMf] {
        let (file, _) = encoded(&original, &Results::default(), format, false);
        for length in 0..file.len() - 1 {
            assert!(decode(&file[..length], Path::new("-")).is_err(), "{format} cut to {length} bytes");
        }
    }
}

#[derive(Clone, Debug)]
enum Harm {
    Overwrite(Vec<u8>),
    Insert(&'static str),
    Remove(usize),
    /// Replaces the next run of digits, which is likely a count, a size or an index.
    Renumber(&'static str),
}

fn any_harm() -> impl Strategy<Value = Harm> {
    let numbers =
        ["0", "1", "2", "7", "-1", "255", "4294967295", "18446744073709551615", "99999999999", "1e308", "nan"];
    prop_oneof![
        any::<u8>().prop_map(|byte| Harm::Overwrite(vec![byte])),
        select(vec![0, 0x7F, 0xFF]).prop_map(|byte| Harm::Overwrite(vec![byte; 4])),
        select(vec!["\n", " ", "#", "\\\n", "<", "\"", "=", "\r", "\0", "\u{feff}"]).prop_map(Harm::Insert),
        (1..40usize).prop_map(Harm::Remove),
        select(numbers.to_vec()).prop_map(Harm::Renumber),
    ]
}

fn any_harms() -> impl Strategy<Value = Vec<(Harm, Index)>> {
    proptest::collection::vec((any_harm(), any::<Index>()), 1..4)
}

fn harmed(file: &[u8], harms: Vec<(Harm, Index)>) -> Vec<u8> {
    let mut bytes = file.to_vec();
    for (harm, at) in harms {
        apply(harm, at.index(bytes.len() + 1), &mut bytes);
    }
    bytes
}

fn apply(harm: Harm, at: usize, bytes: &mut Vec<u8>) {
    let (start, length, new) = match &harm {
        Harm::Overwrite(new) => (at, new.len(), &new[..]),
        Harm::Insert(new) => (at, 0, new.as_bytes()),
        Harm::Remove(length) => (at, *length, &b""[..]),
        Harm::Renumber(new) => {
            let start = at + bytes[at..].iter().position(u8::is_ascii_digit).unwrap_or(0);
            (start, bytes[start..].iter().take_while(|byte| byte.is_ascii_digit()).count(), new.as_bytes())
        }
    };
    bytes.splice(start..bytes.len().min(start + length), new.iter().copied());
}

proptest! {
    #![proptest_config(seeded(6000))]

    #[test]
    fn a_harmed_file_is_handled(file: Index, harms in any_harms()) {
        survives(&harmed(&FILES[file.index(FILES.len())], harms));
    }

    #[test]
    fn a_harmed_image_is_handled(file: Index, harms in any_harms()) {
        if let Ok((volume, _)) = images::opened("-", &harmed(&IMAGES[file.index(IMAGES.len())], harms), Default::default())
            && let Ok(mesh) = volume.surface(&Default::default())
        {
            prop_assert_eq!(mesh.check(), Ok(()));
        }
    }

    #[test]
    fn harmed_labels_are_handled(file: Index, harms in any_harms()) {
        if let Ok(labels) = labels::labels(&harmed(&LABELS[file.index(LABELS.len())], harms), 4) {
            prop_assert_eq!(labels.values.len(), 4);
        }
    }
}

proptest! {
    #![proptest_config(seeded(600))]

    /// The archive's checksum would stop nearly all harm before it reached the model.
    #[test]
    fn a_harmed_3mf_model_is_handled(harms in any_harms()) {
        survives(&threemf::package(harmed(threemf::ASSEMBLY.as_ref(), harms)));
    }
}
