//! 3MF, for printing: a ZIP archive of XML models, whose build lists the objects to make.
//!
//! The rows are those of each mesh in turn, where the build and the components put it, in the file's own unit. An
//! item of the build is an object, and its components are groups.

mod model;
mod read;
mod write;

pub use read::read;
pub use write::write;

use crate::mesh::Mesh;

/// The remnant of the model's unit, and that of each entry of its metadata, as XML.
const UNIT: &str = "3mf unit";
const METADATA: &str = "3mf metadata";

const UNITS: [&str; 6] = ["millimeter", "micron", "centimeter", "inch", "foot", "meter"];
const RELATIONSHIPS: &str = "_rels/.rels";
/// The type of the relationship that names the root model.
const START: &str = "http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel";

/// `None` unless the mesh came from a 3MF file.
fn unit(mesh: &Mesh) -> Option<&'static str> {
    mesh.remnants(UNIT).find_map(|own| UNITS.into_iter().find(|unit| unit.as_bytes() == own))
}

/// Whether the mesh has a unit other than the millimetre, which slicers assume for the formats that name none.
pub fn has_unusual_unit(mesh: &Mesh) -> bool {
    unit(mesh).is_some_and(|unit| unit != UNITS[0])
}

/// Whether its groups are the components of its objects.
pub fn has_components(mesh: &Mesh) -> bool {
    unit(mesh).is_some()
}
