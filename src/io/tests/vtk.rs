use super::*;

const HEAD: &str = "# vtk DataFile Version 4.2\nSPACE=LPS\nASCII\nDATASET";
const POINTS: &str = "POINTS 4 float\n0 0 0 1 0 0\n1 1 0 0 1 0";

/// A line, a pixel, a cell of no known type and a quadratic triangle, as version 5.1 has them.
pub const GRID: &str = "# vtk DataFile Version 5.1

ASCII
DATASET UNSTRUCTURED_GRID
POINTS 7 double
0 0 0 2 0 0 0 2 0 2 2 0 1 0 0 1 1 0 0 1 0
CELLS 5 16
OFFSETS vtktypeint64
0 2 6 10 16
CONNECTIVITY vtktypeint64
0 1 0 1 2 3 0 1 2 3 0 1 2 4 5 6
CELL_TYPES 4
3 8 99 22
CELL_DATA 4
FIELD FieldData 1
region%20id 1 4 vtkIdType
10 20 30 40
";

/// Strips come first in the file, but last in the cell data.
pub const MIXED: &str = "# vtk DataFile Version 3.0
SPACE=LPS
ASCII
DATASET POLYDATA
FIELD FieldData 1
patient 1 2 string
a%20name

POINTS 4 float
0 0 0 1 0 0 1 1 0 0 1 0
METADATA
INFORMATION 1
NAME L2_NORM_RANGE LOCATION vtkDataArray
DATA 2 0 1.4

TRIANGLE_STRIPS 1 5
4 0 1 3 2
POLYGONS 1 4
3 0 1 2
LINES 1 3
2 0 2
CELL_DATA 3
SCALARS id int
LOOKUP_TABLE default
1 2 3
POINT_DATA 4
COLOR_SCALARS paint 3
1 0 0 0 1 0 0 0 1 0.2 0.2 0.2
TEXTURE_COORDINATES uv 2 float
0 0 1 0 1 1 0 1
VECTORS flow#2 double
1 2 3 4 5 6 7 8 9 10 11 12
LOOKUP_TABLE heat 1
0 0 0 1
";

pub const PIECES: &str = r#"<VTKFile type="UnstructuredGrid"><UnstructuredGrid>
<Piece NumberOfPoints="3" NumberOfCells="1">
<Points><DataArray type="Float32" NumberOfComponents="3" format="ascii">0 0 0 1 0 0 0 1 0</DataArray></Points>
<Cells><DataArray type="Int32" Name="connectivity" format="ascii">0 1 2</DataArray>
<DataArray type="Int32" Name="offsets" format="ascii">3</DataArray>
<DataArray type="UInt8" Name="types" format="ascii">5</DataArray></Cells>
</Piece>
<Piece NumberOfPoints="4" NumberOfCells="1">
<PointData><DataArray type="Int8" Name="a &amp; b" format="ascii">1 2 3 4</DataArray></PointData>
<Points><DataArray type="Float32" NumberOfComponents="3" format="ascii">0 0 1 1 0 1
1 1 1 0 1 1<InformationKey name="range"/> </DataArray></Points>
<Cells><DataArray type="Int32" Name="connectivity" format="ascii">0 1 2 3</DataArray>
<DataArray type="Int32" Name="offsets" format="ascii">4</DataArray>
<DataArray type="UInt8" Name="types" format="ascii">9</DataArray></Cells>
</Piece>
</UnstructuredGrid></VTKFile>"#;

pub fn binary_oddities() -> Vec<u8> {
    let parts: [&[u8]; 7] = [
        b"# vtk DataFile Version 4.2\r\ntitle\r\nBINARY\r\nDATASET POLYDATA\r\nPOINTS 4 float\r\n",
        &square_bytes(true),
        b"POLYGONS 1 5\n",
        &packed(&[4, 0, 1, 2, 3], true),
        b"\nPOINT_DATA 4\nFIELD f 4\nnames 1 4 string\n\xC1a\xC0\x80\x02\r\n\xC1b\nNULL_ARRAY\nmask 1 4 bit\n\xA0\n",
        b"METADATA\nCOMPONENT_NAMES\n\nINFORMATION 0\n\nid 1 4 unsigned_char\n",
        b"\n\r #",
    ];
    parts.concat()
}

/// The square with every choice of byte order, size type, compression and place for its arrays.
pub fn xml_forms() -> impl Iterator<Item = Vec<u8>> {
    let choices =
        (0..8).flat_map(|bits| ["inline", "base64", "raw"].map(|place| ([1, 2, 4].map(|bit| bits & bit > 0), place)));
    choices.map(|([big_endian, wide, compressed], place)| {
        let sizes = |sizes: &[usize]| match wide {
            true => packed(&sizes.iter().map(|&size| size as u64).collect::<Vec<_>>(), big_endian),
            false => packed(&sizes.iter().map(|&size| size as u32).collect::<Vec<_>>(), big_endian),
        };
        let mut appended = Vec::new();
        let mut array = |attributes: &str, bytes: Vec<u8>| {
            let runs = if compressed {
                let blocks: Vec<_> = bytes.chunks(16).map(zlib).collect();
                let head = [blocks.len(), 16, bytes.len() % 16].into_iter().chain(blocks.iter().map(Vec::len));
                vec![sizes(&head.collect::<Vec<_>>()), blocks.concat()]
            } else {
                vec![[sizes(&[bytes.len()]), bytes].concat()]
            };
            let (text, offset) = (runs.iter().map(|run| base64(run)).collect::<String>(), appended.len());
            match place {
                "inline" => return format!("<DataArray {attributes} format='binary'>\n {text}\n</DataArray>"),
                "base64" => appended.extend(text.bytes()),
                _ => appended.extend(runs.concat()),
            }
            format!("<DataArray {attributes} format='appended' offset='{offset}'/>")
        };
        let points = array("type='Float32' NumberOfComponents='3'", square_bytes(big_endian));
        let corners = array("type='Int64' Name='connectivity'", packed(&[0i64, 1, 3, 2], big_endian));
        let ends = array("type='UInt16' Name='offsets'", packed(&[4u16], big_endian));
        let head = format!(
            "<VTKFile type='PolyData' byte_order='{}Endian' header_type='UInt{}' {}><PolyData>
            <Piece NumberOfPoints='4' NumberOfStrips='1'><Points>{points}</Points><Strips>{corners}{ends}</Strips></Piece>
            </PolyData>",
            if big_endian { "Big" } else { "Little" },
            if wide { 64 } else { 32 },
            if compressed { "compressor='vtkZLibDataCompressor'" } else { "" },
        );
        match place {
            "inline" => format!("{head}</VTKFile>").into(),
            _ => [format!("{head}<AppendedData encoding='{place}'>\n _").into(), appended, b"\n</AppendedData></VTKFile>".into()].concat(),
        }
    })
}

#[test]
fn a_grid_gives_its_surface_cells() {
    let Loaded { mesh, warnings, .. } = loaded("a.vtk", GRID);
    assert_eq!((mesh.face_count(), vector_area(&mesh)), (5, [0.0, 0.0, 6.0]));
    assert_eq!(values(&mesh.face_attributes, "region id"), [20.0, 40.0, 40.0, 40.0, 40.0]);
    assert_eq!(warnings, ["skipped cells of unknown types: 1, the first of type 99"]);
}

#[test]
fn every_kind_of_surface_cell_covers_its_outline() {
    let quad = "0 0 0 2 0 0 2 2 0 0 2 0 1 0 0 2 1 0 1 2 0 0 1 0 1 1 0";
    let triangle = "0 0 0 4 0 0 0 2 0 2 0 0 2 1 0 0 1 0 1 0.5 0";
    let six = "0 0 0 2 0 0 2 2 0 0 2 0 1 0 0 1 2 0";
    for (kind, size, points) in [
        (5, 3, triangle),
        (22, 6, triangle),
        (34, 7, triangle),
        (9, 4, quad),
        (23, 8, quad),
        (28, 9, quad),
        (30, 6, six),
    ] {
        let (count, all) = (points.split(' ').count() / 3, &"0 1 2 3 4 5 6 7 8"[..2 * size - 1]);
        let cells = format!("CELLS 1 {}\n{size} {all}\nCELL_TYPES 1\n{kind}", size + 1);
        let read = mesh("a.vtk", format!("{HEAD} UNSTRUCTURED_GRID\nPOINTS {count} float\n{points}\n{cells}"));
        assert_eq!(vector_area(&read), [0.0, 0.0, 4.0], "type {kind}");
        assert!((0..size as u32).all(|point| read.corners().contains(&point)), "type {kind}");
    }
}

#[test]
fn cell_data_follows_its_cells_and_point_data_survives() {
    let original = mesh("a.vtk", MIXED);
    let others = [(Format::Vtk, true), (Format::Vtk, false), (Format::Vtp, true), (Format::Vtp, false)];
    for mixed in others.map(|(format, ascii)| rewritten(&original, format, ascii)).iter().chain([&original]) {
        assert_eq!(faces(mixed), [[0, 1, 2], [0, 1, 3], [3, 1, 2]]);
        assert_eq!(values(&mixed.face_attributes, "id"), [2.0, 3.0, 3.0]);
        assert_eq!(mixed.vertex_attributes, original.vertex_attributes);
    }
    assert_eq!(values(&original.vertex_attributes, "paint")[6..], [0.0, 0.0, 255.0, 51.0, 51.0, 51.0]);
    assert_eq!(mesh("a.vtk", MIXED.replace("0.2", "0,2")).vertex_attributes, original.vertex_attributes);
    let (bytes, warnings) = encoded(&original, &Results::default(), Format::Vtk, true);
    assert!(bytes.starts_with(HEAD.as_bytes()));
    assert_eq!(
        warnings,
        ["dropped from the VTK output: the array `patient`, the lookup table `heat`, lines and points"]
    );
}

#[test]
fn binary_strings_and_bits_do_not_derail_what_follows() {
    let read = mesh("a.vtk", binary_oddities());
    assert_eq!(read.positions, SQUARE);
    assert_eq!(values(&read.vertex_attributes, "mask"), [1.0, 0.0, 1.0, 0.0]);
    assert_eq!(values(&read.vertex_attributes, "id"), [10.0, 13.0, 32.0, 35.0]);
}

#[test]
fn legacy_errors_name_the_cause() {
    for (body, cause) in [
        ("RECTILINEAR_GRID".to_owned(), "a.vtk:4: expected `POLYDATA` or `UNSTRUCTURED_GRID`"),
        (format!("POLYDATA\n{POINTS} 9\nPOLYGONS 1 4\n3 0 1 2"), "a.vtk:7: expected a keyword"),
        (
            format!("POLYDATA\n{POINTS}\nPOLYGONS 2 4\n3 0 1 2"),
            "a.vtk:8: `POLYGONS`: its 4 numbers end after 1 of its 2 cells",
        ),
        (format!("POLYDATA\n{POINTS}\nPOLYGONS 1 4\n3 0 1 4"), "face 0 uses vertex 4, but there are 4"),
        (format!("POLYDATA\n{POINTS}\nPOLYGONS 1 4\n3 0 1 -2"), "face 0 has an index that is negative"),
        (format!("POLYDATA\n{POINTS}\nLINES 1 3\n2 0 1"), "4 points but no faces"),
        (
            format!("POLYDATA\n{POINTS}\nPOLYGONS 1 4\n3 0 1 2\nPOINT_DATA 1\nSCALARS s int\n1"),
            "`s` has 1 rows, but there are 4 points",
        ),
        (format!("UNSTRUCTURED_GRID\n{POINTS}\nCELLS 1 5\n4 0 1 2 3\nCELL_TYPES 1\n99"), "only cells of unknown types"),
        (
            format!("UNSTRUCTURED_GRID\n{POINTS}\nCELLS 1 5\n4 0 1 2 3\nCELL_TYPES 1\n5"),
            "cell 0, of type 5: it has 4 points, but must have 3",
        ),
        (format!("UNSTRUCTURED_GRID\n{POINTS}\nCELLS 1 4\n3 0 1 2"), "1 cells, but 0 cell types"),
    ] {
        refused("a.vtk", format!("{HEAD} {body}\n"), cause);
    }
}

#[test]
fn xml_arrays_are_read_in_every_form() {
    for file in xml_forms() {
        let read = mesh("a.vtp", file);
        assert_eq!((&read.positions[..], read.corners()), (&SQUARE[..], &[0, 1, 3, 3, 1, 2][..]));
    }
}

#[test]
fn pieces_are_joined() {
    let read = mesh("a.vtu", PIECES);
    assert_eq!(faces(&read), [&[0, 1, 2][..], &[3, 4, 5, 6]]);
    assert_eq!(values(&read.vertex_attributes, "a & b"), [0.0, 0.0, 0.0, 1.0, 2.0, 3.0, 4.0]);
}

#[test]
fn xml_errors_name_the_line_and_the_cause() {
    for (old, new, cause) in [
        ("1 1 1 0 1 1", "1 1 x 0 1 1", "a.vtp:11: expected a number, found `x`"),
        (">1 2 3 4<", ">1 2 3<", "a.vtp:9: the array `a & b`: it has 3 numbers, where 4 are needed"),
        (">0 1 2<", ">0 1 3<", "a.vtp:2: face 0 uses vertex 3, but there are 3"),
        (">4<", ">5<", "a.vtp:8: `Cells`: the offsets must rise, and end at 4"),
        ("</Cells>", "</Cell>", "a.vtp:6: not valid XML"),
        ("UnstructuredGrid", "Table", "`PolyData` or `UnstructuredGrid` for `type`, found `Table`"),
    ] {
        refused("a.vtp", PIECES.replace(old, new), cause);
    }
    let compressed = xml_forms().filter_map(|file| String::from_utf8(file).ok()).find(|file| file.contains("ZLib"));
    refused("a.vtp", compressed.unwrap().replace("ZLib", "LZ4"), "`vtkLZ4DataCompressor` is not supported");
}

#[test]
fn the_users_active_arrays_give_way_only_to_a_main_result() {
    let (flags, k1) = (Attribute::bytes("flags", vec![0; 4]), Attribute::scalar("k1", vec![0.0; 4]));
    let others = "FIELD f 1\nother 1 4 int\n1 2 3 4\nVECTORS flow int\n1 2 3 4 5 6 7 8 9 10 11 12";
    for (data, vertex_fields, on_points, on_cells) in [
        ("SCALARS depth int\n1 2 3 4", vec![flags.clone()], r#" Scalars="depth" Vectors="flow""#, ""),
        ("SCALARS depth int\n1 2 3 4", vec![k1, flags.clone()], r#" Scalars="k1" Vectors="flow""#, ""),
        ("CELL_DATA 1\nSCALARS part int\n1", vec![flags], r#" Vectors="flow""#, r#" Scalars="part""#),
    ] {
        let file = format!("{HEAD} POLYDATA\n{POINTS}\nPOLYGONS 1 4\n3 0 1 2\nPOINT_DATA 4\n{others}\n{data}\n");
        let results = Results {
            vertex_fields,
            face_fields: vec![Attribute::scalar("indicator", vec![0.0])],
            ..Results::default()
        };
        for format in [Format::Vtk, Format::Vtp] {
            let original = rewritten(&mesh("a.vtk", &file), format, false);
            let text = String::from_utf8(encoded(&original, &results, Format::Vtp, true).0).unwrap();
            assert!(
                text.contains(&format!("<PointData{on_points}>")) && text.contains(&format!("<CellData{on_cells}>")),
                "{text}"
            );
        }
    }
}

#[test]
fn hidden_cells_and_ghosts_are_no_part_of_the_surface() {
    let file = "# vtk DataFile Version 4.2\n\nASCII\nDATASET POLYDATA\nPOINTS 5 float\n0 0 0 1 0 0 0 1 0 1 1 0 2 2 0
POLYGONS 4 16\n3 0 1 2 3 1 3 2 3 0 1 3 3 1 4 3\nCELL_DATA 4\nSCALARS vtkGhostType unsigned_char\n32 0 1 0
POINT_DATA 5\nSCALARS vtkGhostType unsigned_char\n0 1 0 0 2\n";
    let read = loaded("a.vtk", file);
    assert_eq!(faces(&read.mesh), [[1, 3, 2]]);
    assert!(read.warnings[0].to_string().ends_with("ghosts of others: 3"));
}
