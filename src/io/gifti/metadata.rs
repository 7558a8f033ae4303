//! Metadata and transforms as XML.

use quick_xml::escape::escape;

use super::{POINTS, STRUCTURE};
use crate::mesh::Mesh;

pub const STRUCTURE_KEY: &str = "AnatomicalStructurePrimary";

/// From the space of the points to another. The spaces are NIfTI's, such as `SCANNER_ANAT`.
pub struct Transform {
    pub spaces: [&'static str; 2],
    /// Row after row.
    pub matrix: [f64; 16],
}

impl Transform {
    pub const UNKNOWN: Self = Self {
        spaces: ["UNKNOWN"; 2],
        matrix: [1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 1.0],
    };

    pub(super) fn to_xml(&self) -> String {
        let [from, to] = self.spaces;
        format!(
            "<CoordinateSystemTransformMatrix>\n<DataSpace>NIFTI_XFORM_{from}</DataSpace>\n\
             <TransformedSpace>NIFTI_XFORM_{to}</TransformedSpace>\n{}\n</CoordinateSystemTransformMatrix>\n",
            matrix_data(&self.matrix.each_ref().map(f64::to_string).each_ref().map(String::as_str))
        )
    }
}

/// NiBabel takes a matrix's shape from its lines, so each row has its own.
pub(super) fn matrix_data(numbers: &[&str]) -> String {
    let rows: Vec<String> = numbers.chunks(4).map(|row| row.join(" ")).collect();
    format!("<MatrixData>\n{}\n</MatrixData>", escape(rows.join("\n")))
}

pub(super) fn entry(key: &str, value: &str) -> String {
    format!("<MD><Name>{key}</Name><Value>{}</Value></MD>", escape(value))
}

/// For the reader of another format: what a GIFTI output is to say of the points.
pub fn describe_points(mesh: &mut Mesh, metadata: &[(String, String)], transform: &Transform) {
    let entries: String = metadata.iter().map(|(key, value)| entry(key, value) + "\n").collect();
    mesh.add_remnant(POINTS, format!("<MetaData>\n{entries}</MetaData>\n{}", transform.to_xml()));
    for (_, structure) in metadata.iter().filter(|(key, _)| key == STRUCTURE_KEY) {
        mesh.add_remnant(STRUCTURE, structure.as_str());
    }
}
