//! 3D Slicer's mark for a model's axes. Slicer takes a file without one for LPS, so losing `SPACE=RAS` turns the model
//! half way round.

use memchr::memmem;

use super::Format;
use crate::mesh::Mesh;

/// The remnant of `RAS` or `LPS`.
const SPACE: &str = "slicer space";
/// The name of the mark, and of the array that stands for it in a VTP file.
pub const KEY: &str = "SPACE";
const SPACES: [&str; 2] = ["RAS", "LPS"];

/// Looks for the mark in the titles and comments that a file starts with.
pub fn read(bytes: &[u8], format: Format, mesh: &mut Mesh) {
    if format != Format::Vtp && is_held_by(format) {
        let head = super::text::narrowed(&bytes[..bytes.len().min(4096)]);
        find(&head).into_iter().for_each(|space| set(mesh, space.as_bytes()));
    }
}

pub fn is_held_by(format: Format) -> bool {
    matches!(format, Format::Obj | Format::Ply | Format::Stl | Format::Vtk | Format::Vtp)
}

fn find(text: &[u8]) -> Option<&'static str> {
    SPACES.into_iter().find(|space| memmem::find(text, format!("{KEY}={space}").as_bytes()).is_some())
}

pub fn set(mesh: &mut Mesh, space: &[u8]) {
    mesh.add_remnant(SPACE, space);
}

pub fn of(mesh: &Mesh) -> Option<&'static str> {
    mesh.remnants(SPACE).find_map(|own| SPACES.into_iter().find(|space| own.starts_with(space.as_bytes())))
}

/// The mark as a header spells it, unless the mesh has none or `header` holds one already.
pub fn missing_from(header: &[u8], mesh: &Mesh) -> Option<String> {
    of(mesh).filter(|_| find(header).is_none()).map(|space| format!("{KEY}={space}"))
}

/// A title that holds the mesh's mark, if it has one.
pub fn marked(title: &[u8], mesh: &Mesh) -> Vec<u8> {
    missing_from(title, mesh).map_or_else(|| title.to_vec(), |mark| [mark.as_bytes(), b" ", title].concat())
}
