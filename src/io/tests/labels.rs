//! FreeSurfer's and GIFTI's labels, for a mesh of four vertices.

use super::*;
use crate::mesh::Labels;

/// The last vertex has a colour that the table lacks.
fn annotation(is_old: bool) -> Vec<u8> {
    let words = |words: &[i32]| packed(words, true);
    let entry = |index: i32, name: &str, colour: [i32; 4]| {
        let index = if is_old { Vec::new() } else { words(&[index]) };
        [index, words(&[name.len() as i32 + 1]), format!("{name}\0").into(), words(&colour)].concat()
    };
    let table = words(if is_old { &[1, 2, 0] } else { &[1, -2, 2, 0, 2] });
    let vertices = words(&[4, 0, 0x030201, 2, 9, 1, 0x030201, 3, 0]);
    [vertices, table, entry(0, "insula", [9, 0, 0, 0]), entry(1, "cuneus", [1, 2, 3, 0])].concat()
}

const GIFTI: &str = r#"<GIFTI><LabelTable><Label Key="0">insula</Label><Label Key="1"><![CDATA[cuneus]]></Label>
</LabelTable><DataArray Intent="NIFTI_INTENT_LABEL" DataType="NIFTI_TYPE_FLOAT32" Dimensionality="1" Dim0="4"
Encoding="ASCII"><Data>1 1 0 nan</Data></DataArray></GIFTI>"#;

const REGION: &str = "#!ascii label, from subject\r\n2\r\n3 0.1 0.2 0.3 0.0\r\n1 -4 5 6 0.0\r\n";

pub fn forms() -> Vec<Vec<u8>> {
    vec![annotation(false), annotation(true), gzip(GIFTI.as_bytes()), GIFTI.into(), REGION.into()]
}

pub fn labels(bytes: &[u8], vertices: usize) -> Result<Labels, String> {
    let name = Path::new("lh.V1.txt");
    crate::io::labels::decode(bytes, name, vertices).map_err(|fault| fault.in_file(name).to_string())
}

#[test]
fn each_form_gives_its_numbers_and_names() {
    let on_the_left = |labels| Labels { structure: Some("CortexLeft".to_owned()), ..labels };
    let names = [(0, "insula".to_owned()), (1, "cuneus".to_owned())];
    for file in &forms()[..4] {
        assert_eq!(
            labels(file, 4),
            Ok(on_the_left(Labels::on_vertices(vec![Some(1), Some(1), Some(0), None], names.clone().into())))
        );
    }
    let region = Labels::on_vertices(vec![None, Some(1), None, Some(1)], [(1, "lh.V1".to_owned())].into());
    assert_eq!(labels(REGION.as_bytes(), 4), Ok(on_the_left(region)));
}

#[test]
fn the_labels_of_another_mesh_are_refused() {
    for file in forms() {
        assert!(labels(&file, 3).unwrap_err().contains("but the mesh has 3"));
    }
}
