use super::*;

/// A line, a triangle that is in two groups, and a quadrilateral, on nodes with any numbers.
pub const VERSION2: &str = r#"$MeshFormat
2.2 0 8
$EndMeshFormat
$PhysicalNames
2
1 7 "rim"
2 7 "inlet #1"
$EndPhysicalNames
$Nodes
4
10 0 0 0
30 1 0 0
20 1 1 0
1 0 1 0
$EndNodes
$Elements
4
1 1 2 7 1 10 30
2 2 2 7 3 10 30 20
3 2 2 8 3 10 30 20
4 3 4 9 5 1 2 10 30 20 1
$EndElements
$NodeData
1
"heat"
1
0.0
3
0
1
4
1 4
10 1
20 3
30 2
$EndNodeData
"#;

/// The same, with its values on the elements.
pub const VERSION4: &str = r#"$MeshFormat
4.1 0 8
$EndMeshFormat
$Comments
any $text
$EndComments
$PhysicalNames
1
2 7 "inlet #1"
$EndPhysicalNames
$Entities
1 1 2 0
1 0 0 0 0
1 0 0 0 1 0 0 1 7 2 1 -1
3 0 0 0 1 1 0 2 -7 8 1 1
5 0 0 0 1 1 0 1 9 0
$EndEntities
$Nodes
2 4 1 30
0 1 0 1
10
0 0 0
2 3 1 3
30 20 1
1 0 0 0.1 0.2
1 1 0 0.3 0.4
0 1 0 0.5 0.6
$EndNodes
$Elements
3 3 1 4
1 1 1 1
1 10 30
2 3 2 1
2 10 30 20
2 5 3 1
4 10 30 20 1
$EndElements
$ElementData
1
"load"
0
3
0 1 2
4 0.5
2 0.25
$EndElementData
"#;

#[test]
fn regions_names_and_values_survive_in_every_form() {
    for file in [VERSION2, VERSION4] {
        let original = mesh("a.msh", file);
        let forms = [(Format::Gmsh, true), (Format::Gmsh, false), (Format::Gmsh22, true), (Format::Gmsh22, false)];
        for read in forms.map(|(format, ascii)| rewritten(&original, format, ascii)).iter().chain([&original]) {
            assert_eq!((&read.positions[..], faces(read)), (&SQUARE[..], vec![vec![0, 1, 2], vec![0, 1, 2, 3]]));
            assert_eq!(["region", "entity"].map(|name| values(&read.face_attributes, name)), [[7.0, 9.0], [3.0, 5.0]]);
            if file == VERSION2 {
                assert_eq!(values(&read.vertex_attributes, "heat"), [1.0, 2.0, 3.0, 4.0]);
            } else {
                assert_eq!(values(&read.face_attributes, "load"), [0.25, 0.5]);
            }
            let text = String::from_utf8(encoded(read, &Results::default(), Format::Gmsh, true).0).unwrap();
            assert!(text.contains("$PhysicalNames\n1\n2 7 \"inlet #1\"\n"), "{text}");
        }
        let lost = "the names of regions, physical groups after an element's first, the numbers of the nodes, lines and points";
        assert_eq!(
            encoded(&original, &Results::default(), Format::Ply, true).1,
            [format!("dropped from the PLY output: {lost}")]
        );
    }
}

#[test]
fn a_big_endian_file_with_a_run_of_elements() {
    let nodes = (0..4).flat_map(|k| [packed(&[k as i32 + 1], true), packed(&SQUARE[k], true)].concat()).collect();
    let elements = packed(&[2, 2, 1, 1, 6, 1, 2, 3, 2, 6, 1, 3, 4], true);
    let head = b"$MeshFormat\r\n2.2 1 8\r\n\0\0\0\x01\r\n$EndMeshFormat\r\n$Nodes\r\n4\r\n".into();
    let read = mesh(
        "nameless",
        [head, nodes, b"\r\n$EndNodes\r\n$Elements\r\n2\r\n".into(), elements, b"$EndElements".into()].concat(),
    );
    assert_eq!((vector_area(&read)[2], values(&read.face_attributes, "region")), (1.0, vec![6.0; 2]));
}

#[test]
fn errors_name_the_line_and_the_cause() {
    for (file, old, new, cause) in [
        (VERSION2, "2.2 0", "4.0 0", "a.msh:2: this is version 4; save it as version 4.1 or 2.2"),
        (VERSION2, "20 1 1 0", "10 1 1 0", "a.msh:13: `$Nodes`: there are two nodes with the number 10"),
        (VERSION2, "7 1 10 30", "7 1 10 31", "a.msh:18: `$Elements`: an element uses node 31"),
        (VERSION2, "1 1 2 7", "1 140 2 7", "a.msh:18: `$Elements`: the element type 140 is not supported"),
        (VERSION2, "$Elements\n4", "$Elements\n3", "a.msh:21: `$Elements`: expected `$EndElements`"),
        (VERSION4, "2 4 1 30", "2 5 1 30", "a.msh:27: `$Nodes`: it declares 5 nodes, but its blocks have 4"),
        (VERSION4, "$EndComments", "", "it has no `$EndComments`"),
        (VERSION4, "$MeshFormat", "(0 fluent)", "a.msh:1: expected `$MeshFormat`"),
    ] {
        refused("a.msh", file.replace(old, new), cause);
    }
}

#[test]
fn physical_names_are_the_names_of_regions() {
    let read = mesh("a.msh", VERSION4);
    assert_eq!(read.labels("region").unwrap().names[&7], "inlet #1");
    assert!(read.labels("entity").unwrap().names.is_empty());
}
