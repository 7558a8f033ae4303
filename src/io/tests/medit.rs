use super::*;

/// A tetrahedron, of which two sides are listed.
pub const SOLID: &str = "# made by hand
MeshVersionFormatted 1
Dimension
3
Vertices 4
0 0 0 1
3 0 0 0
0 3 0 0
0 0 3 2
Corners 1 1
Edges 0
Tetrahedra 1
1 2 3 4 9
Triangles 2
1 3 2 5
1 2 4 6
Normals 1 0 0 -1
NormalAtVertices 1 3 1
End
";

#[test]
fn regions_and_normals_survive_in_both_forms() {
    let original = mesh("a.mesh", SOLID);
    let others = [Format::Medit, Format::MeditBinary].map(|format| rewritten(&original, format, false));
    for read in others.iter().chain([&original]) {
        assert_eq!((volume(read), values(&read.face_attributes, "region")), (4.5, vec![0.0, 0.0, 5.0, 6.0]));
        assert_eq!(values(&read.vertex_attributes, "region"), [1.0, 0.0, 0.0, 2.0]);
        assert_eq!(format!("{:?}", &values(&read.vertex_attributes, "Normals")[5..9]), "[NaN, 0.0, 0.0, -1.0]");
    }
    let warnings = encoded(&original, &Results::default(), Format::Medit, true).1;
    assert_eq!(warnings, ["dropped from the Medit output: the section `Corners`, volume cells"]);
}

#[test]
fn without_triangles_the_faces_have_the_regions_of_their_solids() {
    let read = mesh("a.mesh", SOLID.replace("Triangles 2\n1 3 2 5\n1 2 4 6\n", ""));
    assert_eq!(values(&read.face_attributes, "region"), [9.0; 4]);
}

#[test]
fn a_plane_mesh_in_big_endian_singles() {
    let vertices = SQUARE.map(|[x, y, _]| packed(&[x as f32, y as f32, 0.0], true)).concat();
    let file = [
        packed(&[1, 1, 3, 20, 2, 4, 80, 4], true),
        vertices,
        packed(&[13, 96, 1, 1, 7, 128, 1, 1, 2, 3, 4, 8, 54], true),
    ];
    let read = mesh("nameless", file.concat());
    assert_eq!((&read.positions[..], read.corners()), (&SQUARE[..], &[0, 1, 2, 3][..]));
}

#[test]
fn large_polygons_are_cut_and_keep_their_regions() {
    let mut original = mesh("a.off", "OFF 5 2 0\n0 0 0\n2 0 0\n2 2 0\n1 3 0\n0 2 0\n5 0 1 2 3 4\n4 0 1 2 4\n");
    original.face_attributes.push(Attribute::bytes("medit:ref", vec![3, 4]));
    for format in [Format::Medit, Format::Gmsh, Format::Gmsh22] {
        let back = rewritten(&original, format, true);
        assert_eq!((vector_area(&back)[2], values(&back.face_attributes, "region")), (9.0, vec![3.0, 3.0, 3.0, 4.0]));
    }
}

#[test]
fn errors_name_the_line_and_the_cause() {
    for (old, new, cause) in [
        ("1 3 2 5", "1 3 0 5", "a.mesh:15: the section `Triangles`: an element uses vertex 0, but the file has 4"),
        ("Triangles 2", "Triangles 1", "a.mesh:16: expected a keyword"),
        ("Triangles 2", "Triangles 3", "a.mesh:17: the section `Triangles`: expected a whole number, found `Normals`"),
        ("Dimension\n3", "Dimension\n4", "a.mesh:4: the section `Dimension`: it must be 2 or 3"),
        ("MeshVersionFormatted 1", "MFEM mesh v1.0", "a.mesh:2: expected `MeshVersionFormatted`"),
    ] {
        refused("a.mesh", SOLID.replace(old, new), cause);
    }
    assert!(loaded("a.mesh", SOLID.replace("End", "")).warnings[0].contains("may be cut short"));
}
