//! GIFTI: an XML list of arrays, of which one holds the points, one the triangles, and the others values on the points.
//!
//! Coordinates are taken as they are stored. A transform to another space is kept, and not applied.

mod metadata;
mod read;
mod write;

pub use metadata::{STRUCTURE_KEY, Transform, describe_points};
pub use read::{read, read_labels};
pub use write::write;

use super::Format;

pub fn is_kind(format: Format) -> bool {
    matches!(format, Format::Gifti | Format::GiftiSurface | Format::GiftiShape | Format::GiftiFunc)
}

/// The remnant of the file's own metadata and label table, as XML.
const HEAD: &str = "gifti head";
/// The remnants of the metadata and transforms of the points, and of the triangles, as XML.
const POINTS: &str = "gifti points";
const TRIANGLES: &str = "gifti triangles";
/// The remnant of the part of the brain that the points are of, such as `CortexLeft`.
const STRUCTURE: &str = "gifti structure";
/// The remnant of another array: its name, its intent and its metadata, with a zero byte after each of the first two.
const ARRAY: &str = "gifti array";
