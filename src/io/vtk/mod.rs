//! VTK's legacy and XML files. Both readers fill a [`dataset::Dataset`], whose surface becomes the faces.

mod active;
mod cells;
mod dataset;
mod image;
mod read_legacy;
mod read_xml;
mod write_legacy;
mod write_xml;

pub use read_legacy::{has_signature, read as read_legacy};
pub use read_xml::read as read_xml;
pub use write_legacy::write as write_legacy;
pub use write_xml::write as write_xml;

use super::error::Parsed;
use super::image::Request;
use super::source::Reading;
use super::text;
use crate::mesh::Scalar;
use crate::volume::Volume;

/// Whether the start of a file, in either format, is that of an image.
pub fn is_image(head: &[u8]) -> bool {
    if has_signature(head) { read_legacy::is_image(head) } else { memchr::memmem::find(head, b"<ImageData").is_some() }
}

pub fn read_image(bytes: &[u8], stack: Request, reading: &mut Reading) -> Parsed<Volume> {
    let bytes = text::narrowed(bytes);
    let read = if has_signature(&bytes) { read_legacy::read_image } else { read_xml::read_image };
    read(&bytes, stack, reading)
}

/// Each type's name in a legacy file, and in an XML file.
const TYPES: [(Scalar, &str, &str); 10] = [
    (Scalar::I8, "char", "Int8"),
    (Scalar::U8, "unsigned_char", "UInt8"),
    (Scalar::I16, "short", "Int16"),
    (Scalar::U16, "unsigned_short", "UInt16"),
    (Scalar::I32, "int", "Int32"),
    (Scalar::U32, "unsigned_int", "UInt32"),
    (Scalar::I64, "vtktypeint64", "Int64"),
    (Scalar::U64, "vtktypeuint64", "UInt64"),
    (Scalar::F32, "float", "Float32"),
    (Scalar::F64, "double", "Float64"),
];

fn type_names(scalar: Scalar) -> (&'static str, &'static str) {
    TYPES.iter().find(|names| names.0 == scalar).map_or(("", ""), |&(_, legacy, xml)| (legacy, xml))
}

/// The remnant of a legacy file's second line, where 3D Slicer names the coordinate system.
const TITLE: &str = "vtk title";
