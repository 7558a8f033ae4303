//! glTF 2.0 and its binary form, GLB. A scene is read as one mesh in world coordinates, with an object for each node.
//!
//! The rows are the vertices of each primitive in turn, in the order in which the scene's nodes are met.

mod accessor;
mod amend;
mod attributes;
mod columns;
mod container;
mod document;
mod json;
mod materials;
mod read;
mod scene;
mod source;
mod split;
mod write;

pub use materials::are_defined as has_materials;
pub use read::read;
pub use write::write;

use crate::mesh::Scalar;

/// A GLB file is its magic, its version and its length, and then chunks that each have a length and a type.
pub const MAGIC: &[u8] = b"glTF";
const JSON_CHUNK: &[u8] = b"JSON";
const BINARY_CHUNK: &[u8] = b"BIN\0";

/// OpenGL's numbers for the types of component.
const TYPES: [(Scalar, u32); 6] = [
    (Scalar::I8, 5120),
    (Scalar::U8, 5121),
    (Scalar::I16, 5122),
    (Scalar::U16, 5123),
    (Scalar::U32, 5125),
    (Scalar::F32, 5126),
];

/// The types of accessor that are 1, 2, 3 and 4 numbers wide.
const WIDTHS: [&str; 4] = ["SCALAR", "VEC2", "VEC3", "VEC4"];

/// The kind and the number of a further set of texture coordinates or colours.
fn further_set(name: &str) -> Option<(&str, u8)> {
    let (kind, set) = name.split_once('_').filter(|(kind, _)| matches!(*kind, "TEXCOORD" | "COLOR"))?;
    Some((kind, set.parse().ok().filter(|&set| set > 0)?))
}
