use super::*;

const POINTS: &str = "0 0 0\n1 0 0\n1 1 0\n0 1 0\n";

#[test]
fn off_headers_come_in_many_forms() {
    for header in ["OFF\n4 1 0", "OFF 4 1 4", "OFF4 1 0", "# made by hand\nOFF\n\n4 1", "4 1 0", "nOFF\n3\n4 1 0"] {
        let read = mesh("a.off", format!("{header}\n{POINTS}4 0 1 2 3\n"));
        assert_eq!((&read.positions[..], vector_area(&read)), (&SQUARE[..], [0.0, 0.0, 1.0]), "{header}");
    }
}

#[test]
fn off_keeps_normals_colours_and_texture_coordinates() {
    let text = "STCNOFF\n3 1 0\n0 0 0 0 0 1 255 0 0 255 0 0\n1 0 0 0 0 1 0 255 0 255 1 0\n0 1 0 0 0 1 0 0 255 9 0 1\n3 0 1 2 10 20 30\n";
    assert_eq!(encoded(&mesh("a.off", text), &Results::default(), Format::Off, true), (text.into(), vec![]));
}

#[test]
fn off_counts_must_match_the_lines() {
    refused("a.off", format!("OFF\n5 1 0\n{POINTS}3 0 1 2\n"), "a.off:7: vertex 4 of 5 has more numbers");
    refused("a.off", format!("OFF\n4 2 0\n{POINTS}3 0 1 2\n"), "it ends after 1 of its 2 faces");
    assert_eq!(loaded("a.off", format!("OFF\n4 1 0\n{POINTS}3 0 1 2\n3 0 2 3\n")).warnings.len(), 1);
}

fn binary_stl(title: &str, count: u32) -> Vec<u8> {
    let record = |corners: [usize; 3], spare: u16| {
        let points = corners.map(|corner| SQUARE[corner].map(|x| x as f32));
        [vec![0; 12], packed(points.as_flattened(), false), packed(&[spare], false)].concat()
    };
    [format!("{title:80}").into(), packed(&[count], false), record([0, 1, 2], 0), record([0, 2, 3], 0x7C00)].concat()
}

#[test]
fn binary_stl_may_start_with_any_word() {
    for title in ["", "solid part", "ply", "# vtk DataFile", "glTF"] {
        for padding in [&b""[..], b"\n"] {
            let read = mesh("nameless", [&binary_stl(title, 2)[..], padding].concat());
            assert_eq!((&read.positions[..], read.corners()), (&SQUARE[..], &[0, 1, 2, 0, 2, 3][..]), "{title}");
        }
    }
}

#[test]
fn binary_stl_keeps_its_title_and_spare_bytes() {
    let (bytes, _) = encoded(&mesh("a.stl", binary_stl("COLOR=", 2)), &Results::default(), Format::Stl, false);
    assert!(bytes.starts_with(b"COLOR=") && bytes.ends_with(&[0, 0x7C]));
}

#[test]
fn a_binary_stl_count_may_be_missing_but_not_too_high() {
    assert_eq!(mesh("a.stl", binary_stl("", 0)).face_count(), 2);
    refused("a.stl", binary_stl("solid", 3), "it declares 3 triangles");
}

#[test]
fn text_stl_has_solids_and_any_case() {
    let facet = "facet normal nan nan nan\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nvertex -0 1 0\nendloop\nendfacet\n";
    let two = mesh("a.stl", format!("solid one\n{facet}endsolid one\nSOLID two\n{}ENDSOLID\n", facet.to_uppercase()));
    assert_eq!((two.positions.len(), two.face_count()), (3, 2));
    assert_eq!(rewritten(&two, Format::Stl, true).sections, two.sections);
    refused(
        "a.stl",
        format!("solid\n{}", facet.replace("vertex 1 0 0\n", "")),
        "a.stl:6: a facet needs three vertices",
    );
    assert!(loaded("a.stl", format!("solid\n{facet}")).warnings[0].contains("may be cut short"));
}

/// The square, with a red face if the layout has room for colours.
pub fn binary_off(big_endian: bool, counts_channels: bool) -> Vec<u8> {
    let color = [packed(&[3], big_endian), packed(&[1f32, 0.0, 0.0], big_endian)].concat();
    let (counts, face) = (packed(&[4, 1, 0], big_endian), packed(&[4, 0, 1, 2, 3], big_endian));
    [b"OFF BINARY\n".into(), counts, square_bytes(big_endian), face, if counts_channels { color } else { vec![] }]
        .concat()
}

#[test]
fn binary_off_is_read_in_each_layout() {
    for (big_endian, counts_channels) in [(true, true), (true, false), (false, true), (false, false)] {
        let file = binary_off(big_endian, counts_channels);
        let read = mesh("nameless", &file);
        assert_eq!((&read.positions[..], read.corners()), (&SQUARE[..], &[0, 1, 2, 3][..]));
        assert!(!counts_channels || values(&read.face_attributes, "Colors") == [1.0, 0.0, 0.0]);
        refused("a.off", &file[..40], "a.off: the file is cut short (at byte 39)");
    }
}
