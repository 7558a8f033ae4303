use super::*;
use crate::io::zip::Packer;

/// A red tetrahedron, a pair of it of which one is mirrored, and an object that is not built.
pub const ASSEMBLY: &str = r##"<model unit="inch" requiredextensions="p" xmlns:p="http://schemas.microsoft.com/3dmanufacturing/production/2015/06">
<metadata name="Title">nuts &amp; bolts</metadata>
<resources><basematerials id="1"><base name="PLA" displaycolor="#FF0000"/><base name="wood" displaycolor="#00FF0080"/></basematerials>
<object id="2" name="tip" pid="1" pindex="0"><mesh><vertices>
<vertex x="0" y="0" z="0"/><vertex x="3" y="0" z="0"/><vertex z="0" y=" 3" x="0"/><vertex x="0" y="0" z="3"/>
</vertices><triangles>
<triangle v1="0" v2="2" v3="1"/><triangle v1="0" v2="1" v3="3" p1="1"/><triangle v1="1" v2="2" v3="3"/><triangle v1="0" v2="3" v3="2"/>
</triangles></mesh></object>
<object id="3" name="pair"><components><component objectid="2"/><component objectid="2" transform="-1 0 0 0 1 0 0 0 1 -1 0 0"/></components></object>
<object id="4"><components><component objectid="3"/></components></object>
</resources><build>
<item objectid="3" transform="0 2 0 -1 0 0 0 0 1 10 20 30"/>
<item objectid="2"/>
</build></model>"##;

fn archive(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut packer = Packer::new(&mut bytes);
    members.iter().for_each(|(name, text)| packer.add(name, Compression::fast(), |sink| sink.write_all(text)).unwrap());
    packer.finish().unwrap();
    bytes
}

pub fn package(model: impl AsRef<[u8]>) -> Vec<u8> {
    archive(&[("3D/a.model", model.as_ref())])
}

#[test]
fn the_build_places_each_component_and_all_of_it_survives() {
    let original = mesh("a.3mf", package(ASSEMBLY));
    assert_eq!([1, 5, 9].map(|row| original.positions[row]), [[10.0, 26.0, 30.0], [10.0, 12.0, 30.0], [3.0, 0.0, 0.0]]);
    assert_eq!(volume(&original), 9.0 + 9.0 + 4.5);
    assert_eq!(values(&original.face_attributes, "Colors")[..8], [255.0, 0.0, 0.0, 255.0, 0.0, 255.0, 0.0, 128.0]);

    let (bytes, warnings) = encoded(&original, &Results::default(), Format::ThreeMf, false);
    assert_eq!(warnings, ["dropped from the 3MF output: the names of materials"]);
    let back = mesh("nameless", bytes);
    assert_eq!(
        (&back.positions, &back.polygons, &back.sections),
        (&original.positions, &original.polygons, &original.sections)
    );
    assert_eq!((&back.face_attributes, &back.remnants), (&original.face_attributes, &original.remnants));
    assert!(encoded(&original, &Results::default(), Format::Stl, false).1[0].contains("the unit"));
}

#[test]
fn the_root_may_have_any_name_and_use_objects_of_other_models() {
    let start = r#"<Relationships><Relationship Target="/3D/Root%20Part.model" Type="http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"/></Relationships>"#;
    let root = r#"<c:model><c:resources><c:object id="2"><c:components><c:component p:path="/3D/A.model" objectid="3"/>
        </c:components></c:object></c:resources><c:build><c:item objectid="2"/></c:build></c:model>"#;
    let file = archive(&[
        ("3D/a.model", ASSEMBLY.as_bytes()),
        ("3D\\root part.model", root.as_bytes()),
        ("_rels/.rels", start.as_bytes()),
    ]);
    assert_eq!(volume(&mesh("nameless", file)), 9.0);
}

#[test]
fn seams_are_closed_and_collapsed_triangles_dropped() {
    let positions = [0, 1, 2, 0, 2, 3].map(|corner| SQUARE[corner]).to_vec();
    let (bytes, warnings) = encoded(
        &Mesh::new(positions, vec![[0, 1, 2], [3, 4, 5], [1, 1, 1]]).unwrap(),
        &Results::default(),
        Format::ThreeMf,
        false,
    );
    assert_eq!(faces(&mesh("nameless", bytes)), [[0, 1, 2], [0, 2, 5]]);
    assert_eq!(warnings, ["dropped from the 3MF output: triangles that repeat a vertex (1)"]);
}

#[test]
fn components_that_multiply_are_bounded() {
    let level = |id: u32| {
        format!(
            "<object id='{id}'><components>{}</components></object>",
            format!("<component objectid='{}'/>", id - 1).repeat(10)
        )
    };
    let objects: String = (2..12).map(level).collect();
    let model =
        format!("<model><resources><object id='1'/>{objects}</resources><build><item objectid='11'/></build></model>");
    refused("a.3mf", package(model), "expands past the limit");
}

#[test]
fn errors_name_the_member_the_line_and_the_cause() {
    for (old, new, cause) in [
        (r#"v3="1""#, r#"v3="4""#, "a.3mf: 3d/a.model:7: a triangle uses vertex 4, but the mesh has 4"),
        (r#"x="3""#, r#"x="3 4""#, "3d/a.model:5: expected a number for `x`, found `3 4`"),
        (r#"x="3" "#, "", "3d/a.model:5: expected a number for `x`, found nothing"),
        (" 20 30", " 20", "3d/a.model:12: expected 12 numbers for `transform`"),
        ("inch", "cubit", "expected a unit such as `millimeter` for `unit`"),
        ("production", "beamlattice", "needs the extension `beamlattice/2015/06`"),
        (r#"<item objectid="2""#, r#"<item objectid="9""#, "object 9 is used, but `3d/a.model` does not have it"),
        (r#"<component objectid="2"/>"#, r#"<component objectid="3"/>"#, "object 3 is a component of itself"),
    ] {
        refused("a.3mf", package(ASSEMBLY.replace(old, new)), cause);
    }
    refused("a.zip", archive(&[("a.stl", b"solid")]), "unpack it first");
}
