use super::*;
use crate::io::save;

fn array(intent: &str, kind: &str, [rows, width]: [usize; 2], attributes: &str, content: &str) -> String {
    format!(
        "<DataArray Intent='NIFTI_INTENT_{intent}' DataType='NIFTI_TYPE_{kind}' Dimensionality='2' Dim0='{rows}' \
        Dim1='{width}' {attributes}>{content}</DataArray>\n"
    )
}

fn triangles() -> String {
    array("TRIANGLE", "INT32", [2, 3], "Encoding='ASCII'", "<Data>0 1 2\n0 2 3</Data>")
}

pub fn with_points(attributes: &str, data: &str) -> String {
    let points = array("POINTSET", "FLOAT32", [4, 3], attributes, &format!("<Data>{data}</Data>"));
    format!("<!DOCTYPE GIFTI SYSTEM 'gifti.dtd'>\n<GIFTI>\n{}{points}</GIFTI>", triangles())
}

/// The square with every choice of indexing order, byte order and encoding.
pub fn forms() -> impl Iterator<Item = Vec<u8>> {
    let by_column = [0f32, 1.0, 1.0, 0.0, 0.0, 0.0, 1.0, 1.0, 0.0, 0.0, 0.0, 0.0];
    let by_row = SQUARE.as_flattened().iter().map(|&x| x as f32).collect();
    [("Row", by_row), ("Column", by_column.to_vec())].into_iter().flat_map(|(order, numbers): (_, Vec<f32>)| {
        [("Little", false), ("Big", true)].into_iter().flat_map(move |(endian, big_endian)| {
            let bytes = packed(&numbers, big_endian);
            let encodings = [
                ("ASCII", numbers.iter().map(|x| format!("{x} ")).collect()),
                ("Base64Binary", base64(&bytes).replace("AAAA", "AA\n AA")),
                ("GZipBase64Binary", base64(&zlib(&bytes))),
                ("GZipBase64Binary", base64(&gzip(&bytes))),
            ];
            encodings.map(|(encoding, data)| {
                let attributes =
                    format!("ArrayIndexingOrder='{order}MajorOrder' Endian='{endian}Endian' Encoding='{encoding}'");
                with_points(&attributes, &data).into()
            })
        })
    })
}

#[test]
fn arrays_are_read_in_every_form() {
    for file in forms() {
        let read = mesh("a.gii", file);
        assert_eq!((&read.positions[..], read.corners()), (&SQUARE[..], &[0, 1, 2, 0, 2, 3][..]));
    }
}

#[test]
fn text_with_a_line_for_each_row_is_row_major_whatever_it_declares() {
    let file = with_points("ArrayIndexingOrder='ColumnMajorOrder' Encoding='ASCII'", "0 0 0\n1 0 0\n1 1 0\n0 1 0");
    let Loaded { mesh, warnings, .. } = loaded("a.gii", file);
    assert_eq!((&mesh.positions[..], warnings.len()), (&SQUARE[..], 1));
}

#[test]
fn an_external_file_is_read_from_its_offset() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("points.dat"), [vec![9; 5], square_bytes(false)].concat()).unwrap();
    let attributes = "Encoding='ExternalFileBinary' ExternalFileName='points.dat' ExternalFileOffset='5'";
    std::fs::write(folder.path().join("a.gii"), with_points(attributes, "")).unwrap();
    assert_eq!(Mesh::read(folder.path().join("a.gii")).unwrap().positions, SQUARE);
}

#[test]
fn metadata_transforms_and_labels_survive() {
    let entry =
        |key, value| format!("<MetaData><MD><Name>{key}</Name><Value><![CDATA[{value}]]></Value></MD></MetaData>");
    let (side, name) = (entry("AnatomicalStructurePrimary", "CortexLeft"), entry("Name", "<parcels>"));
    let table = "<LabelTable><Label Key='7'>insula</Label></LabelTable>";
    let transform = "<CoordinateSystemTransformMatrix><DataSpace>scanner</DataSpace></CoordinateSystemTransformMatrix>";
    let data = "<Data>0 0 0 1 0 0 1 1 0 0 1 0</Data>";
    let points = array("POINTSET", "FLOAT32", [4, 3], "Encoding='ASCII'", &format!("{side}{transform}{data}"));
    let labels = array("LABEL", "INT32", [4, 1], "Encoding='ASCII'", &format!("{name}<Data>7 7 0 7</Data>"));
    let original = mesh("a.gii", format!("<GIFTI>{table}{points}{}{labels}</GIFTI>", triangles()));
    let (bytes, warnings) = encoded(&original, &Results::default(), Format::Gifti, false);
    let text = String::from_utf8(bytes).unwrap();
    assert!([&side, table, transform, "NIFTI_INTENT_LABEL"].iter().all(|part| text.contains(part)), "{text}");
    assert_eq!(
        (values(&mesh("b.gii", text).vertex_attributes, "<parcels>"), warnings),
        (vec![7.0, 7.0, 0.0, 7.0], vec![])
    );
}

#[test]
fn a_shape_file_holds_only_columns_of_values() {
    let folder = tempfile::tempdir().unwrap();
    let (path, square) = (folder.path().join("lh.shape.gii"), mesh("a.gii", forms().next().unwrap()));
    let results = Results { normals: Some(vec![[0.0, 0.0, 1.0]; 4]), ..Results::default() };
    save(&path, &square, &results, Format::Gifti, true).unwrap();
    let text = std::fs::read_to_string(&path).unwrap();
    assert_eq!((text.matches("<DataArray").count(), text.matches("NIFTI_INTENT_SHAPE").count()), (3, 3));
    refused("lh.shape.gii", text, "no array of points");
}

#[test]
fn a_shape_file_names_the_structure_of_its_surface_once() {
    let entry = |key| format!("<MD><Name>{key}</Name><Value>Cortex &amp; more</Value></MD>");
    let metadata = |key| format!("<MetaData>{}</MetaData>", entry(key));
    let side = metadata("AnatomicalStructurePrimary");
    let points =
        array("POINTSET", "FLOAT32", [4, 3], "Encoding='ASCII'", &format!("{side}<Data>{}</Data>", "0 ".repeat(12)));
    let folder = tempfile::tempdir().unwrap();
    for (head, entries) in [("", 1), ("<MetaData/>", 1), ("<LabelTable/>", 1), (&metadata("Subject"), 2), (&side, 1)] {
        let (path, surface) = (
            folder.path().join("lh.shape.gii"),
            mesh("a.gii", format!("<GIFTI>{head}{points}{}</GIFTI>", triangles())),
        );
        save(&path, &surface, &Results::default(), Format::Gifti, true).unwrap();
        let text = std::fs::read_to_string(&path).unwrap();
        assert!(text.contains(&format!("<MetaData>{}", entry("AnatomicalStructurePrimary"))), "{text}");
        assert_eq!(
            ["<MetaData", "</MetaData>", "<MD>"].map(|tag| text.matches(tag).count()),
            [1, 1, entries],
            "{text}"
        );
    }
}

#[test]
fn data_must_match_its_dimensions() {
    refused("a.gii", with_points("Encoding='ASCII'", "0 0 0"), "a.gii:5: the `POINTSET` array: it has 3 numbers");
    refused("a.gii", with_points("Encoding='Base64Binary'", "AAA*"), "the base64 text is damaged");
    refused("a.gii", with_points("Encoding='GZipBase64Binary'", &base64(&zlib(&[0; 47]))), "shorter than the 48 bytes");
    refused("a.gii", with_points("Encoding='GZipBase64Binary'", &base64(&zlib(&[0; 49]))), "longer than the 48 bytes");
}

#[test]
fn a_surface_file_holds_two_arrays_and_a_matrix_of_four_lines() {
    let numbers = "1 0 0 5 0 1 0 6 0 0 1 7 0 0 0 1";
    let transform = format!(
        "<CoordinateSystemTransformMatrix><MatrixData>{numbers}</MatrixData></CoordinateSystemTransformMatrix>"
    );
    let file = with_points("Encoding='ASCII'", "0 0 0 1 0 0 1 1 0 0 1 0")
        .replace("<Data>0 0 0", &format!("{transform}<Data>0 0 0"));
    let results = Results { normals: Some(vec![[0.0, 0.0, 1.0]; 4]), ..Results::default() };
    let (bytes, warnings) = encoded(&mesh("a.gii", file), &results, Format::GiftiSurface, false);
    let text = String::from_utf8(bytes).unwrap();
    assert_eq!(text.matches("<DataArray").count(), 2);
    assert!(text.contains("<MatrixData>\n1 0 0 5\n0 1 0 6\n0 0 1 7\n0 0 0 1\n</MatrixData>"), "{text}");
    assert_eq!(warnings, ["dropped from the GIFTI surface output: vertex normals"]);
}

#[test]
fn freesurfers_hemisphere_and_volume_reach_gifti() {
    let volume = "valid = 1  # volume info valid\nfilename = orig.mgz\nvolume = 256 256 128\nvoxelsize = 1 1 2\n\
        xras   = -1 0 0\nyras   = 0 0 -1\nzras   = 0 1 0\ncras   = 5.25 18 -7\n";
    let body = [packed(&[4, 1], true), square_bytes(true), packed(&[0, 1, 2, 2, 0, 20], true)].concat();
    let surface = mesh("rh.pial", [b"\xFF\xFF\xFEby a test\n\n", &body[..], volume.as_bytes()].concat());
    let written = |format| encoded(&surface, &Results::default(), format, true);
    let (text, warnings) =
        (String::from_utf8(written(Format::GiftiSurface).0).unwrap(), written(Format::GiftiSurface).1);
    for part in [
        ">CortexRight<",
        ">Pial<",
        "VolGeomDepth</Name><Value>128<",
        "VolGeomC_S</Name><Value>-7<",
        "\n1 0 0 5.25\n0 1 0 18\n0 0 1 -7\n",
    ] {
        assert!(text.contains(part) && warnings.is_empty(), "no {part} in {text}");
    }
    assert!(String::from_utf8(written(Format::GiftiShape).0).unwrap().contains(">CortexRight<"));
    assert_eq!(written(Format::Ply).1, ["dropped from the PLY output: FreeSurfer's volume geometry"]);
}
